"""The address at which users' programs import `combine`."""

from .targets.combined import combine

__all__ = ["combine"]
