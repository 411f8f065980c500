"""The machine code of `matmul` and `matmul_signed`: pieces of a product that stay in vector registers.

Matrices may have any strides unless said otherwise. Nothing here checks bounds.
"""

from itertools import chain
from typing import Any

from llvmlite import binding, ir
from numba import types
from numba.core import cgutils
from numba.core.registry import cpu_target
from numba.extending import intrinsic

from ris_phy._numerics.simd.types import LANES, call_llvm, shuffle

_FEATURES = cpu_target.target_context.codegen().magic_tuple()[2].split(",")
HAS_WIDE_VECTORS = "+avx2" in _FEATURES and "+fma" in _FEATURES
# The rows of a tile and the vectors in each. Either tile takes three quarters of the registers.
WIDE, NARROW = ((6, 4), (8, 3)) if LANES == 16 else ((4, 3), (6, 2))
# A paired tile needs registers for two rows of the panel. A narrow one has one vector less.
PAIRED_HEIGHT, PAIRED_VECTORS = (6, 3) if LANES == 16 else (5, 2)
SQUARE = 8

_FLOAT_BYTES = 4
_ROWS_AHEAD = 8  # of the left matrix, fetched while a tile is summed; a fetch past its end does nothing
_FLOAT, _WORD, _INDEX = ir.FloatType(), ir.IntType(32), ir.IntType(64)
_VECTOR = ir.VectorType(_FLOAT, LANES)

binding.initialize_native_asmparser()  # for `_add_product_in_place`


class _Matrix:
    """Emits addresses in a two-dimensional array."""

    def __init__(self, context: Any, builder: Any, array_type: Any, value: Any) -> None:
        array = context.make_array(array_type)(context, builder, value)
        self._builder, self._data = builder, array.data
        self._strides = list(cgutils.unpack_tuple(builder, array.strides))

    def assume_stride(self, axis: int, floats: int) -> None:
        """A constant stride saves address registers."""
        self._strides[axis] = _INDEX(floats * _FLOAT_BYTES)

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


def _spread(builder: Any, address: Any) -> Any:
    first = builder.insert_element(_VECTOR(None), builder.load(address), _WORD(0))
    return shuffle(builder, first, first, [0] * LANES)


def _add_product(builder: Any, total: Any, first: Any, second: Any) -> None:
    operands = [first, second, builder.load(total)]
    builder.store(call_llvm(builder, f"llvm.fmuladd.v{LANES}f32", _VECTOR, operands), total)


def _add_product_in_place(builder: Any, total: Any, first: Any, second: Any) -> None:
    """In assembly, because LLVM would move the sum to a factor's register, and then run out of them."""
    kind, operands = ir.FunctionType(_VECTOR, [_VECTOR] * 3), [first, second, builder.load(total)]
    builder.store(builder.asm(kind, "vfmadd231ps $1, $2, $0", "=v,v,v,0", operands, side_effect=True), total)


def _prefetch(builder: Any, address: Any) -> None:
    start = builder.bitcast(address, ir.IntType(8).as_pointer())
    call_llvm(builder, "llvm.prefetch.p0", ir.VoidType(), [start, _WORD(0), _WORD(3), _WORD(1)])


class _Tile:
    """Emits the sums for out[top:, column:], from the arguments (left, panel, out, terms, top, column)."""

    def __init__(
        self, shape: tuple[int, int], context: Any, builder: Any, signature: Any, values: Any
    ) -> None:
        (height, self._size), self._builder = shape, builder
        self.left, self._panel, out = _matrices(context, builder, signature, values, 3)
        self._panel.assume_stride(0, self._size * LANES)
        self.terms, top, column = values[3:6]
        self.rows = [builder.add(top, _INDEX(offset)) for offset in range(height)]
        self._targets = [out.vectors(row, column, self._size) for row in self.rows]
        for target in chain(*self._targets):  # they have the whole sum's time to arrive
            _prefetch(builder, target)
        self.sums = [
            [cgutils.alloca_once_value(builder, _VECTOR(None)) for _ in row] for row in self._targets
        ]
        self._later = self.left.entry(builder.add(top, _INDEX(_ROWS_AHEAD)), _INDEX(0))
        self._step = self.left.step_over_rows(height)

    def panel_row(self, row: Any) -> list[Any]:
        return [self._builder.load(at, align=4) for at in self._panel.vectors(row, _INDEX(0), self._size)]

    def fetch_ahead(self, term: Any) -> None:
        _prefetch(self._builder, self._builder.gep(self._later, [self._builder.mul(term, self._step)]))

    def add_term(self, term: Any, add: Any = _add_product) -> None:
        right = self.panel_row(term)
        for row, totals in zip(self.rows, self.sums, strict=True):
            factor = _spread(self._builder, self.left.entry(row, term))
            for total, vector in zip(totals, right, strict=True):
                add(self._builder, total, factor, vector)

    def add_pair(self, term: Any, other: Any) -> None:
        """Add (a0 + b1)(a1 + b0). The panel holds steps from vector to vector, which saves two registers."""
        builder, steps = self._builder, list(zip(self.panel_row(other), self.panel_row(term), strict=True))
        for row, totals in zip(self.rows, self.sums, strict=True):
            first, second = (_spread(builder, self.left.entry(row, each)) for each in (term, other))
            for total, step in zip(totals, steps, strict=True):
                first, second = builder.fadd(first, step[0]), builder.fadd(second, step[1])
                _add_product_in_place(builder, total, first, second)

    def write(self, scales: list[Any] | None = None) -> None:
        builder = self._builder
        for targets, totals in zip(self._targets, self.sums, strict=True):
            for number, target in enumerate(targets):
                total = builder.load(totals[number])
                builder.store(builder.fmul(total, scales[number]) if scales else total, target, align=4)


def _tile_writer(shape: tuple[int, int]) -> Any:
    @intrinsic
    def write_tile(_typing: Any, left: Any, panel: Any, out: Any, terms: Any, top: Any, column: Any) -> Any:
        """out[top:, column:] = left[top:] @ panel, for one tile. Rows of `panel` and `out` are contiguous."""

        def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
            tile = _Tile(shape, context, builder, signature, values)
            with cgutils.for_range(builder, tile.terms) as term:
                tile.fetch_ahead(term.index)
                tile.add_term(term.index)
            tile.write()

        return types.void(left, panel, out, types.int64, types.int64, types.int64), emit

    return write_tile


def _paired_tile_writer(shape: tuple[int, int]) -> Any:
    @intrinsic
    def write_tile(
        _typing: Any, left: Any, panel: Any, out: Any, terms: Any, top: Any, column: Any, excess: Any
    ) -> Any:
        """The same for contiguous rows of `left`, with `panel` and `excess` as `matmul_signed` makes them."""

        def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
            tile = _Tile(shape, context, builder, signature, values)
            tile.left.assume_stride(1, 1)
            of_rows = context.make_array(excess)(context, builder, values[6]).data
            of_columns = tile.panel_row(tile.terms)
            for row, totals in zip(tile.rows, tile.sums, strict=True):
                of_row = builder.fneg(_spread(builder, builder.gep(of_rows, [row])))
                for total, of_column in zip(totals, of_columns, strict=True):
                    builder.store(builder.fsub(of_row, of_column), total)
            triples = builder.udiv(tile.terms, _INDEX(3))
            with cgutils.for_range(builder, triples) as triple:
                first = builder.mul(triple.index, _INDEX(3))
                tile.add_pair(first, builder.add(first, _INDEX(1)))
                tile.add_term(builder.add(first, _INDEX(2)), _add_product_in_place)
            with cgutils.for_range(builder, tile.terms, start=builder.mul(triples, _INDEX(3))) as term:
                tile.add_term(term.index)
            tile.write(scales=tile.panel_row(builder.add(tile.terms, _INDEX(1))))

        return types.void(left, panel, out, types.int64, types.int64, types.int64, excess), emit

    return write_tile


write_wide_tile, write_narrow_tile = _tile_writer(WIDE), _tile_writer(NARROW)
write_paired_wide_tile, write_paired_narrow_tile = (
    _paired_tile_writer((PAIRED_HEIGHT, PAIRED_VECTORS - less)) for less in (0, 1)
)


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
