"""Separate generators for the parts of a frame."""

from typing import NamedTuple

import numpy as np


class Streams(NamedTuple):
    """A receiver or design that draws more numbers than another still sees the same channels and noise."""

    ris_bs: np.random.Generator
    user_ris: np.random.Generator
    direct: np.random.Generator
    messages: np.random.Generator
    pilot_noise: np.random.Generator
    data_noise: np.random.Generator
    design: np.random.Generator

    @classmethod
    def split(cls, rng: np.random.Generator) -> "Streams":
        seeds = rng.integers(2**32, size=(len(cls._fields), 4), dtype=np.uint32)
        return cls(*(np.random.Generator(np.random.SFC64(seed)) for seed in seeds))
