"""Random draws of fading coefficients and noise."""

import numpy as np
from numpy.typing import DTypeLike

from ris_phy.jit import kernel

__all__ = ["complex_normal", "random_phases"]


@kernel
def _fill_normal(rng: np.random.Generator, out: np.ndarray, deviation: float) -> None:
    # About twice as fast as Generator.standard_normal, which calls through a function pointer.
    for index in range(out.size):
        out[index] = deviation * rng.standard_normal()


def complex_normal(
    rng: np.random.Generator, shape: int | tuple[int, ...], dtype: DTypeLike = np.complex128
) -> np.ndarray:
    """Independent CN(0, 1) values. complex64 gives the complex128 draws, rounded."""
    values = np.empty(shape, dtype)
    _fill_normal(rng, values.reshape(-1).view(values.real.dtype), 0.5**0.5)
    return values


def random_phases(
    rng: np.random.Generator, shape: int | tuple[int, ...], dtype: DTypeLike = np.complex128
) -> np.ndarray:
    """Independent unit-modulus values with uniform phase."""
    return np.exp(2j * np.pi * rng.random(shape)).astype(dtype, copy=False)
