"""The machine code of `matmul`: pieces of a float32 product that stay in vector registers.

Matrices may have any strides unless said otherwise. Nothing here checks bounds.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.registry import cpu_target
from numba.extending import intrinsic

from ris_phy._numerics.simd.types import LANES, call_llvm, shuffle

_FEATURES = cpu_target.target_context.codegen().magic_tuple()[2].split(",")
HAS_WIDE_VECTORS = "+avx2" in _FEATURES and "+fma" in _FEATURES
# The rows of a tile and the vectors in each. Either tile takes three quarters of the registers.
WIDE, NARROW = ((6, 4), (8, 3)) if LANES == 16 else ((4, 3), (6, 2))
SQUARE = 8

_FLOAT_BYTES = 4
_ROWS_AHEAD = 8  # of the left matrix, fetched while a tile is summed; a fetch past its end does nothing
_FLOAT, _WORD, _INDEX = ir.FloatType(), ir.IntType(32), ir.IntType(64)
_VECTOR = ir.VectorType(_FLOAT, LANES)


class _Matrix:
    """Emits addresses in a two-dimensional array."""

    def __init__(self, context: Any, builder: Any, array_type: Any, value: Any) -> None:
        array = context.make_array(array_type)(context, builder, value)
        self._builder, self._data = builder, array.data
        self._strides = cgutils.unpack_tuple(builder, array.strides)

    def entry(self, row: Any, column: Any) -> Any:
        builder = self._builder
        offset = builder.add(builder.mul(row, self._strides[0]), builder.mul(column, self._strides[1]))
        start = builder.bitcast(self._data, ir.IntType(8).as_pointer())
        return builder.bitcast(builder.gep(start, [offset]), self._data.type)

    def step_over_rows(self, height: int) -> Any:
        """The entries to move on by for each column, so as to pass all the memory of `height` rows."""
        step = self._builder.sdiv(self._strides[1], _INDEX(_FLOAT_BYTES))
        return self._builder.select(self._builder.icmp_signed("==", step, _INDEX(1)), _INDEX(height), step)

    def vectors(self, row: Any, column: Any, count: int, kind: Any = _VECTOR) -> list[Any]:
        """Consecutive vectors in a row, which must be contiguous."""
        first = self._builder.bitcast(self.entry(row, column), kind.as_pointer())
        return [self._builder.gep(first, [_INDEX(number)]) for number in range(count)]


def _matrices(context: Any, builder: Any, signature: Any, values: Any, count: int) -> list[_Matrix]:
    return [_Matrix(context, builder, signature.args[index], values[index]) for index in range(count)]


def _add_scaled(builder: Any, sums: list[Any], factor: Any, vectors: list[Any]) -> None:
    first = builder.insert_element(_VECTOR(None), factor, _WORD(0))
    spread = shuffle(builder, first, first, [0] * LANES)
    for total, vector in zip(sums, vectors, strict=True):
        operands = [spread, vector, builder.load(total)]
        builder.store(call_llvm(builder, f"llvm.fmuladd.v{LANES}f32", _VECTOR, operands), total)


def _zeros(builder: Any, count: int) -> list[Any]:
    return [cgutils.alloca_once_value(builder, _VECTOR(None)) for _ in range(count)]


def _prefetch(builder: Any, address: Any) -> None:
    start = builder.bitcast(address, ir.IntType(8).as_pointer())
    call_llvm(builder, "llvm.prefetch.p0", ir.VoidType(), [start, _WORD(0), _WORD(3), _WORD(1)])


def _tile_writer(height: int, vectors: int) -> Any:
    @intrinsic
    def write_tile(_typing: Any, left: Any, panel: Any, out: Any, terms: Any, top: Any, column: Any) -> Any:
        """out[top:, column:] = left[top:] @ panel, for one tile. Rows of `panel` and `out` are contiguous."""

        def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
            left, panel, out = _matrices(context, builder, signature, values, 3)
            terms, top, column = values[3:]
            rows = [builder.add(top, _INDEX(offset)) for offset in range(height)]
            targets = [out.vectors(row, column, vectors) for row in rows]
            for row in targets:  # they have the whole sum's time to arrive
                for target in row:
                    _prefetch(builder, target)
            sums = [_zeros(builder, vectors) for _ in rows]
            later = left.entry(builder.add(top, _INDEX(_ROWS_AHEAD)), _INDEX(0))
            step = left.step_over_rows(height)
            with cgutils.for_range(builder, terms) as term:
                right = [builder.load(at, align=4) for at in panel.vectors(term.index, _INDEX(0), vectors)]
                _prefetch(builder, builder.gep(later, [builder.mul(term.index, step)]))
                for row, totals in zip(rows, sums, strict=True):
                    _add_scaled(builder, totals, builder.load(left.entry(row, term.index)), right)
            for row, totals in zip(targets, sums, strict=True):
                for target, total in zip(row, totals, strict=True):
                    builder.store(builder.load(total), target, align=4)

        return types.void(left, panel, out, types.int64, types.int64, types.int64), emit

    return write_tile


write_wide_tile, write_narrow_tile = _tile_writer(*WIDE), _tile_writer(*NARROW)


@intrinsic
def copy_square(_typing: Any, source: Any, panel: Any, top: Any, column: Any, offset: Any) -> Any:
    """panel[top:, offset:] = source[top:, column + offset:], for a square of contiguous source columns."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        source, panel = _matrices(context, builder, signature, values, 2)
        top, column, offset = values[2:]
        kind, lanes, first = ir.VectorType(_FLOAT, SQUARE), range(SQUARE), builder.add(column, offset)
        starts = [source.entry(top, builder.add(first, _INDEX(lane))) for lane in lanes]
        lines = [builder.load(builder.bitcast(start, kind.as_pointer()), align=4) for start in starts]
        for bit in (1, 2, 4):  # transposing swaps each bit of the line's number with that of the lane's
            low = [(lane ^ bit) + SQUARE if lane & bit else lane for lane in lanes]
            lines = [
                shuffle(builder, lines[line & ~bit], lines[line | bit], [at + (line & bit) for at in low])
                for line in lanes
            ]
        for row, line in enumerate(lines):
            builder.store(line, *panel.vectors(builder.add(top, _INDEX(row)), offset, 1, kind), align=4)

    return types.void(source, panel, types.int64, types.int64, types.int64), emit


@intrinsic
def copy_vector(_typing: Any, source: Any, panel: Any, row: Any, column: Any, offset: Any) -> Any:
    """panel[row, offset:] = source[row, column + offset:], for one vector of a contiguous source row."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        source, panel = _matrices(context, builder, signature, values, 2)
        row, column, offset = values[2:]
        vector = builder.load(*source.vectors(row, builder.add(column, offset), 1), align=4)
        builder.store(vector, *panel.vectors(row, offset, 1), align=4)

    return types.void(source, panel, types.int64, types.int64, types.int64), emit
