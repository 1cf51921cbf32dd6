"""Random numbers that depend on the seed and on what they are for, and on nothing else."""

from zlib import crc32

import numpy as np


def generator(seed: int, *purpose: object) -> np.random.Generator:
    return np.random.default_rng([seed, *(crc32(str(part).encode()) for part in purpose)])
