"""Turns columns into rows eight at a time. Numba's compiler would move the numbers one by one."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

SIDE = 8
_INDEX, _LANE = ir.IntType(64), ir.IntType(32)


def _lanes(numbers: list[int]) -> Any:
    return ir.Constant(ir.VectorType(_LANE, SIDE), numbers)


def _vector_at(builder: Any, data: Any, index: Any) -> Any:
    return builder.bitcast(builder.gep(data, [index]), ir.VectorType(data.type.pointee, SIDE).as_pointer())


def _exchanged(builder: Any, rows: list[Any], places: Any) -> list[Any]:
    """In lane j, row i becomes what row i ^ (places[j] % 8) was."""
    for bit in (1, 2, 4):
        swaps = builder.icmp_unsigned("!=", builder.and_(places, places.type([bit] * SIDE)), places.type([0] * SIDE))
        rows = [builder.select(swaps, rows[i ^ bit], rows[i]) for i in range(SIDE)]
    return rows


def _transposed(builder: Any, vectors: list[Any]) -> list[Any]:
    """Three perfect shuffles of 64 numbers exchange their row and column."""
    half = SIDE // 2
    riffles = [_lanes([first + lane // 2 + SIDE * (lane % 2) for lane in range(SIDE)]) for first in (0, half)]
    for _ in range(3):
        vectors = [builder.shuffle_vector(vectors[i], vectors[i + half], r) for i in range(half) for r in riffles]
    return vectors


@intrinsic
def deal_square(_context: Any, source: Any, places: Any, _row: Any, target: Any, _first: Any, _stride: Any) -> Any:
    """For i and j below 8: target[first + i·stride + j] = source[places[j] ^ (row + i)].

    `row` is a multiple of 8, and the arrays are contiguous and indexed as if flat. Nothing is checked.
    """

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        source, places, target = (
            context.make_array(signature.args[k])(context, builder, arguments[k]).data for k in (0, 1, 3)
        )
        row, first, stride = arguments[2], arguments[4], arguments[5]
        starts = (builder.and_(builder.load(builder.gep(places, [_INDEX(j)])), _INDEX(-SIDE)) for j in range(SIDE))
        columns = [builder.load(_vector_at(builder, source, builder.xor(start, row)), align=8) for start in starts]
        all_places = builder.load(_vector_at(builder, places, _INDEX(0)), align=8)
        for i, vector in enumerate(_exchanged(builder, _transposed(builder, columns), all_places)):
            index = builder.add(first, builder.mul(stride, _INDEX(i)))
            builder.store(vector, _vector_at(builder, target, index), align=8)
        return context.get_dummy_value()

    return types.void(source, places, types.int64, target, types.int64, types.int64), build
