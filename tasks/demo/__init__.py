"""A synthetic country with every kind of input, a known truth and a few planted faults."""

from .files import DemoFile
from .project import write_demo

__all__ = ["DemoFile", "write_demo"]
