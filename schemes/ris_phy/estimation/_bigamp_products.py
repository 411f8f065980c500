"""The matrix products of a layer. Their operands are views, so they follow the factors' updates."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ris_phy._numerics.matmul import matmul
from ris_phy._numerics.simd.memory import load, load_span, store, store_span
from ris_phy._numerics.simd.operations import multiply_add, spread
from ris_phy._numerics.simd.types import LANES, lean_kernel

_SPARSE_SHARE = 0.2  # of nonzero entries; with more, a dense product is as fast
_BLOCK = 6  # vectors of a row of the result that are summed at once: `a` to `f` below


class Product(NamedTuple):
    """out = left @ right, and then whatever `finish` adds."""

    left: np.ndarray
    right: np.ndarray
    out: np.ndarray
    finish: Callable[[], None] | None = None

    def run(self) -> None:
        matmul(self.left, self.right, self.out)
        if self.finish:
            self.finish()


class Sparsity:
    """Where a matrix may be nonzero, as a list of columns for each row."""

    def __init__(self, occupied: np.ndarray) -> None:
        self.counts = occupied.sum(axis=1)
        self.columns = np.argsort(~occupied, axis=1, kind="stable")[:, : self.counts.max()].astype(np.uint32)

    def values_of(self, matrix: np.ndarray) -> np.ndarray:
        return np.ascontiguousarray(np.take_along_axis(matrix, self.columns, axis=1))


class KnownRows:
    """Makes the products with planes of a left factor. If its known rows are mostly zero, they go apart."""

    def __init__(self, occupied: np.ndarray) -> None:
        self._count = len(occupied)
        self._is_sparse = bool(occupied.size and occupied.mean() <= _SPARSE_SHARE)
        if self._is_sparse:
            self._by_rows, self._by_columns = Sparsity(occupied), Sparsity(occupied.T)

    def _goes_apart(self, right: np.ndarray, out: np.ndarray) -> bool:
        return self._is_sparse and right.flags.c_contiguous and out.flags.c_contiguous

    def times(self, plane: np.ndarray, right: np.ndarray, out: np.ndarray) -> Product:
        if not self._goes_apart(right, out):
            return Product(plane, right, out)
        count, lists = self._count, self._by_rows
        known = lists.counts, lists.columns, lists.values_of(plane[:count])
        return Product(plane[count:], right, out[count:], lambda: _sparse_product(*known, right, out, False))

    def transposed_times(self, plane: np.ndarray, right: np.ndarray, out: np.ndarray) -> Product:
        if not self._goes_apart(right, out):
            return Product(plane.T, right, out)
        count, lists = self._count, self._by_columns
        known = lists.counts, lists.columns, lists.values_of(plane[:count].T)
        return Product(plane[count:].T, right[count:], out, lambda: _sparse_product(*known, right, out, True))


@lean_kernel
def _sparse_product(
    counts: np.ndarray,
    columns: np.ndarray,
    values: np.ndarray,
    dense: np.ndarray,
    out: np.ndarray,
    adds: bool,
) -> None:
    """out = S @ dense, or += if it `adds`. Row r of S has counts[r] `values`, in these `columns`."""
    width, zero = out.shape[1], spread(np.float32(0))
    blocks_end = width - width % (_BLOCK * LANES)
    for start in range(0, blocks_end, _BLOCK * LANES):
        for row in range(len(counts)):
            sums = out[row, start:]
            a = b = c = d = e = f = zero
            if adds:
                a, b, c = load(sums, 0), load(sums, 1), load(sums, 2)
                d, e, f = load(sums, 3), load(sums, 4), load(sums, 5)
            for k in range(counts[row]):
                value, line = values[row, k], dense[columns[row, k], start:]
                a, b = multiply_add(value, load(line, 0), a), multiply_add(value, load(line, 1), b)
                c, d = multiply_add(value, load(line, 2), c), multiply_add(value, load(line, 3), d)
                e, f = multiply_add(value, load(line, 4), e), multiply_add(value, load(line, 5), f)
            for number, total in enumerate((a, b, c, d, e, f)):
                store(sums, number, total)
    for start in range(blocks_end, width, LANES):
        for row in range(len(counts)):
            a = load_span(out[row], start, width) if adds else zero
            for k in range(counts[row]):
                a = multiply_add(values[row, k], load_span(dense[columns[row, k]], start, width), a)
            store_span(out[row], start, width, a)
