"""Interleavers."""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike

__all__ = ["Interleaver"]


class Interleaver:
    """A permutation of the last axis: output i is input `permutation[i]`.

    >>> interleaver = Interleaver.block(rows=2, columns=3)
    >>> interleaver.interleave([0, 1, 2, 3, 4, 5]).tolist()
    [0, 3, 1, 4, 2, 5]
    >>> interleaver.deinterleave([0, 3, 1, 4, 2, 5]).tolist()
    [0, 1, 2, 3, 4, 5]
    """

    def __init__(self, permutation: ArrayLike) -> None:
        order = np.array(permutation)
        if order.ndim != 1 or order.size == 0 or order.dtype.kind not in "iu":
            raise ValueError("a permutation is a list of at least one integer")
        self.length = len(order)
        self.permutation = order.astype(np.intp, copy=False)
        self._inverse = np.full(self.length, -1, np.intp)
        if order.min() >= 0 and order.max() < self.length:
            self._inverse[order] = np.arange(self.length)
        if self._inverse.min() < 0:
            raise ValueError(f"a permutation must hold each of 0 to {self.length - 1} once")

    @classmethod
    def random(cls, rng: np.random.Generator, length: int) -> Self:
        """A uniformly random permutation."""
        return cls(rng.permutation(length))

    @classmethod
    def block(cls, rows: int, columns: int) -> Self:
        """Write row by row, read column by column."""
        return cls(np.arange(rows * columns).reshape(rows, columns).T.ravel())

    def interleave(self, values: ArrayLike) -> np.ndarray:
        """Permute values of shape (..., length)."""
        return self._take(values, self.permutation)

    def deinterleave(self, values: ArrayLike) -> np.ndarray:
        """Undo `interleave`."""
        return self._take(values, self._inverse)

    def _take(self, values: ArrayLike, order: np.ndarray) -> np.ndarray:
        given = np.asarray(values)
        if given.shape[-1:] != (self.length,):
            raise ValueError(f"expected {self.length} values along the last axis, got shape {given.shape}")
        return given.take(order, axis=-1, mode="clip")  # the order is valid, and "clip" is the quickest mode
