"""Readers of family planning's inputs: the plain layouts, and Track20's and fpet2's files as issued."""

from . import emu, population, priors, services, supply, surveys

READERS = (
    *services.READERS,
    *emu.READERS,
    *surveys.READERS,
    *population.READERS,
    *priors.READERS,
    *supply.READERS,
)
