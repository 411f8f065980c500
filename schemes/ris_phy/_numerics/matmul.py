"""Products of float32 matrices of order 50 to several hundred.

At these sizes BLAS loses time in clearing the result and copying both operands. Here only the right one is
copied, a panel of columns at a time, and each tile of the result is written once. An entry is the sum of its
terms in order, whichever tile holds it, so tiles may overlap at the edges.
"""

import numpy as np
from numba import types

from ris_phy._numerics import matmul_tiles as tiles
from ris_phy._numerics.matmul_tiles import NARROW, SQUARE, WIDE
from ris_phy._numerics.simd.types import LANES
from ris_phy.jit import kernel

_MOST_LEFT_ENTRIES = 2**18  # it is read once for each panel, so it must stay in the cache
_MOST_TERMS = 1024
_ANY_STRIDES = types.Array(types.float32, 2, "A")


def matmul(left: np.ndarray, right: np.ndarray, out: np.ndarray) -> None:
    """As `np.matmul`, which takes over at other sizes. `out` shares no memory with the others."""
    is_single = left.dtype == right.dtype == out.dtype == np.float32
    if not (tiles.HAS_WIDE_VECTORS and is_single and _try_in_tiles(left, right, out)):
        np.matmul(left, right, out=out)


@kernel(locals=dict.fromkeys("abc", _ANY_STRIDES))  # so that one `_multiply` serves all layouts
def _try_in_tiles(left: np.ndarray, right: np.ndarray, out: np.ndarray) -> bool:
    """Make c = a @ b, with contiguous rows in c, if the sizes and strides suit. Tells whether they did."""
    a, b, c = _arrange(left, right, out)  # only once: Numba would add to `locals`, and miss its cache
    (rows, terms), columns = a.shape, c.shape[1]
    suits = (
        b.shape == (terms, columns)
        and len(c) == rows
        and c.strides[1] == c.itemsize
        and b.itemsize in b.strides
        and rows >= NARROW[0]
        and columns >= WIDE[1] * LANES
        and SQUARE <= terms <= _MOST_TERMS
        and a.size <= _MOST_LEFT_ENTRIES
    )
    if suits:
        _multiply(a, b, c)
    return suits


@kernel
def _arrange(left: np.ndarray, right: np.ndarray, out: np.ndarray) -> tuple[np.ndarray, ...]:
    """The product or its transpose, whichever has contiguous rows."""
    if out.strides[1] == out.itemsize:
        return left, right, out
    return right.T, left.T, out.T


@kernel
def _multiply(left: np.ndarray, right: np.ndarray, out: np.ndarray) -> None:
    (rows, terms), columns = left.shape, out.shape[1]
    memory = np.empty((terms * WIDE[1] + 1) * LANES, np.float32)
    aligned = memory[-np.int64(memory.ctypes.data) // memory.itemsize % LANES :]
    # A narrow panel has one vector less, and their mix covers the columns with the least overlap.
    vectors = -(-columns // LANES)
    panels = -(-vectors // WIDE[1])
    wide_panels, column = vectors - panels * NARROW[1], 0
    for number in range(panels):
        height, size = WIDE if number < wide_panels else NARROW
        width = size * LANES
        column = min(column, columns - width)
        panel = aligned[: terms * width].reshape(terms, width)
        _copy_panel(right, column, panel)
        for row in range(0, rows, height):
            if number < wide_panels:
                tiles.write_wide_tile(left, panel, out, terms, min(row, rows - height), column)
            else:
                tiles.write_narrow_tile(left, panel, out, terms, min(row, rows - height), column)
        column += width


@kernel(forceinline=True)
def _copy_panel(right: np.ndarray, column: int, panel: np.ndarray) -> None:
    terms, width = panel.shape
    if right.strides[1] == right.itemsize:
        for term in range(terms):
            for offset in range(0, width, LANES):
                tiles.copy_vector(right, panel, term, column, offset)
    else:
        for offset in range(0, width, SQUARE):
            for term in range(0, terms, SQUARE):
                tiles.copy_square(right, panel, min(term, terms - SQUARE), column, offset)
