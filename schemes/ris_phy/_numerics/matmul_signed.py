"""Products of float32 matrices with entries of either sign, in two thirds of the multiplications.

Winograd's inner product (1968) takes a0 b0 + a1 b1 as (a0 + b1)(a1 + b0) - a0 a1 - b0 b1. The last two, the
excess, are summed once for a row and once for a column. Pairing two terms in three gives as many additions as
multiply-adds, which pays where the processor has separate units for them, as AMD's Zen has.

An entry's rounding error goes with the sizes of its row and column, not with those of its own terms. A small
sum of positive terms could thus turn negative, so variances must use `matmul`.
"""

import numpy as np
from llvmlite.binding import get_host_cpu_name

from ris_phy._numerics import matmul_tiles as tiles
from ris_phy._numerics.matmul import (
    aligned_floats,
    arrange,
    arranging_kernel,
    copy_panel,
    matmul,
    suits_tiles,
)
from ris_phy._numerics.matmul_tiles import PAIRED_HEIGHT, PAIRED_VECTORS
from ris_phy._numerics.simd.memory import load, load_span, store
from ris_phy._numerics.simd.operations import lane_sum, multiply_add, spread, where
from ris_phy._numerics.simd.types import LANES, lean_kernel
from ris_phy.jit import kernel

_PAIRS_PAY = tiles.HAS_WIDE_VECTORS and get_host_cpu_name().startswith("znver")
_FEWEST_ROWS = 128  # to repay the preparation of the panels
_ZERO = np.float32(0)
# A size is a sum of magnitudes. Columns are scaled to the rows' size, so the rows must be alike,
_MOST_SIZE_RATIO = 64
_SMALLEST_SIZE, _LARGEST_SIZE = 1e-9, 1e9  # and their squares far from underflow and overflow.
_SMALLEST_SCALE = np.float32(1e-37)


def signed_matmul(left: np.ndarray, right: np.ndarray, out: np.ndarray) -> None:
    """As `matmul`, which takes over where pairs do not suit. A zero row or column gives exact zeros."""
    is_single = left.dtype == right.dtype == out.dtype == np.float32
    if not (_PAIRS_PAY and is_single and _try_in_pairs(left, right, out)):
        matmul(left, right, out)


@arranging_kernel
def _try_in_pairs(left: np.ndarray, right: np.ndarray, out: np.ndarray) -> bool:
    a, b, c = arrange(left, right, out)
    suits = suits_tiles(a, b, c) and len(a) >= _FEWEST_ROWS and a.strides[1] == a.itemsize
    return suits and _multiply_if_balanced(a, b, c)


@kernel
def _multiply_if_balanced(left: np.ndarray, right: np.ndarray, out: np.ndarray) -> bool:
    (rows, terms), columns = left.shape, out.shape[1]
    excess, sizes = np.empty(rows, np.float32), np.empty(rows, np.float32)
    _measure_rows(left, excess, sizes)
    least, most = sizes.min(), sizes.max()
    if not _SMALLEST_SIZE < least <= most < min(_MOST_SIZE_RATIO * least, _LARGEST_SIZE):
        return False

    aligned = aligned_floats((terms + 3) * PAIRED_VECTORS * LANES)
    vectors = -(-columns // LANES)
    panels = -(-vectors // PAIRED_VECTORS)
    wide_panels, column = vectors - panels * (PAIRED_VECTORS - 1), 0
    for number in range(panels):
        is_wide = number < wide_panels
        width = (PAIRED_VECTORS - 1 + is_wide) * LANES
        column = min(column, columns - width)
        panel = aligned[: (terms + 3) * width].reshape(terms + 3, width)
        copy_panel(right, column, panel[:terms])
        _prepare_panel(panel, np.sqrt(least * most))
        for row in range(0, rows, PAIRED_HEIGHT):
            top = min(row, rows - PAIRED_HEIGHT)
            if is_wide:
                tiles.write_paired_wide_tile(left, panel, out, terms, top, column, excess)
            else:
                tiles.write_paired_narrow_tile(left, panel, out, terms, top, column, excess)
        column += width
    return True


@kernel
def _measure_rows(left: np.ndarray, excess: np.ndarray, sizes: np.ndarray) -> None:
    """Write each row's excess and size."""
    rows, terms = left.shape
    starts_pair = np.zeros(terms + LANES, np.float32)
    starts_pair[: terms - 2 : 3] = 1
    for row in range(rows):
        line, products, magnitudes = left[row], spread(_ZERO), spread(_ZERO)
        for number in range(-(-terms // LANES)):
            values = load_span(line, number * LANES, terms)
            products += values * load(starts_pair, number) * load_span(line, number * LANES + 1, terms)
            magnitudes += abs(values)
        excess[row], sizes[row] = lane_sum(products), lane_sum(magnitudes)


@lean_kernel
def _prepare_panel(panel: np.ndarray, size: np.float32) -> None:
    """Scale the columns to `size`, and make steps of the paired rows, as the tiles expect.

    The three rows after the terms get each column's excess, the scale that restores it, and its inverse.
    """
    terms, count = len(panel) - 3, panel.shape[1] // LANES
    excess, scales, inverses = panel[terms], panel[terms + 1], panel[terms + 2]
    for number in range(count):
        magnitudes = abs(load(panel, number)) * np.float32(terms % 2)
        for term in range(terms % 2, terms, 2):  # two at a time, or each addition would wait for the last
            magnitudes += abs(load(panel[term], number)) + abs(load(panel[term + 1], number))
        scale = max(magnitudes / size, _SMALLEST_SCALE)
        store(excess, number, _ZERO)
        store(scales, number, where(magnitudes == _ZERO, _ZERO, scale))
        store(inverses, number, np.float32(1) / scale)
    for term in range(0, terms - 2, 3):
        last_first = last_second = spread(_ZERO)
        for number in range(count):
            at, inverse = term * count + number, load(inverses, number)
            first, second = load(panel, at) * inverse, load(panel, at + count) * inverse
            store(excess, number, multiply_add(first, second, load(excess, number)))
            store(panel, at, first - last_first)
            store(panel, at + count, second - last_second)
            store(panel, at + 2 * count, load(panel, at + 2 * count) * inverse)
            last_first, last_second = first, second
    for at in range((terms - terms % 3) * count, terms * count):
        store(panel, at, load(panel, at) * load(inverses, at % count))
