"""Random draws of fading coefficients and noise."""

import numpy as np
from numpy.typing import DTypeLike

__all__ = ["complex_normal", "random_phases"]


def complex_normal(
    rng: np.random.Generator, shape: int | tuple[int, ...], dtype: DTypeLike = np.complex128
) -> np.ndarray:
    """Independent CN(0, 1) values. complex64 gives the complex128 draws, rounded."""
    parts = rng.standard_normal((*np.atleast_1d(shape), 2)) * 0.5**0.5
    return parts.view(np.complex128)[..., 0].astype(dtype, copy=False)


def random_phases(
    rng: np.random.Generator, shape: int | tuple[int, ...], dtype: DTypeLike = np.complex128
) -> np.ndarray:
    """Independent unit-modulus values with uniform phase."""
    return np.exp(2j * np.pi * rng.random(shape)).astype(dtype, copy=False)
