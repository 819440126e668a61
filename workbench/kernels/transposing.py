"""Turns columns into rows eight at a time. Numba's compiler would move the numbers one by one.

The arrays are contiguous and indexed as if flat. No index is checked.
"""

from collections.abc import Sequence
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

SIDE = 8
_INDEX, _LANE = ir.IntType(64), ir.IntType(32)


def _lanes(numbers: list[int]) -> ir.Value:
    return ir.Constant(ir.VectorType(_LANE, SIDE), numbers)


def _vector_at(builder: ir.IRBuilder, data: ir.Value, index: ir.Value) -> ir.Value:
    return builder.bitcast(builder.gep(data, [index]), ir.VectorType(data.type.pointee, SIDE).as_pointer())


def _exchanged(builder: ir.IRBuilder, rows: list[ir.Value], places: Any) -> list[ir.Value]:
    """In lane j, row i becomes what row i ^ (places[j] % 8) was."""
    for bit in (1, 2, 4):
        swaps = builder.icmp_unsigned("!=", builder.and_(places, places.type([bit] * SIDE)), places.type([0] * SIDE))
        rows = [builder.select(swaps, rows[i ^ bit], rows[i]) for i in range(SIDE)]
    return rows


def _transposed(builder: ir.IRBuilder, vectors: list[ir.Value]) -> list[ir.Value]:
    """Three perfect shuffles of 64 numbers exchange their row and column."""
    half = SIDE // 2
    riffles = [_lanes([first + lane // 2 + SIDE * (lane % 2) for lane in range(SIDE)]) for first in (0, half)]
    for _ in range(3):
        vectors = [builder.shuffle_vector(vectors[i], vectors[i + half], r) for i in range(half) for r in riffles]
    return vectors


def _data(context: Any, builder: ir.IRBuilder, array_type: Any, array: Any) -> ir.Value:
    return context.make_array(array_type)(context, builder, array).data


def _rows(builder: ir.IRBuilder, data: ir.Value, first: ir.Value, stride: ir.Value) -> list[ir.Value]:
    return [_vector_at(builder, data, builder.add(first, builder.mul(stride, _INDEX(i)))) for i in range(SIDE)]


def _store(builder: ir.IRBuilder, vectors: list[ir.Value], rows: list[ir.Value]) -> None:
    for vector, row in zip(vectors, rows, strict=True):
        builder.store(vector, row, align=8)


@intrinsic
def turn_square(
    _context: object, source: Any, _at: object, _pitch: object, target: Any, _first: object, _stride: object
) -> Any:
    """For i and j below 8: target[first + i·stride + j] = source[at + j·pitch + i]."""

    def build(context: Any, builder: ir.IRBuilder, _signature: object, arguments: Sequence[ir.Value]) -> ir.Value:
        columns = _rows(builder, _data(context, builder, source, arguments[0]), *arguments[1:3])
        rows = _rows(builder, _data(context, builder, target, arguments[3]), *arguments[4:])
        _store(builder, _transposed(builder, [builder.load(column, align=8) for column in columns]), rows)
        return context.get_dummy_value()

    return types.void(source, types.int64, types.int64, target, types.int64, types.int64), build


@intrinsic
def deal_square(
    _context: object, source: Any, places: Any, _row: object, target: Any, _first: object, _stride: object
) -> Any:
    """For i and j below 8: target[first + i·stride + j] = source[places[j] ^ (row + i)]. 8 divides `row`."""

    def build(context: Any, builder: ir.IRBuilder, _signature: object, arguments: Sequence[ir.Value]) -> ir.Value:
        numbers, row = _data(context, builder, source, arguments[0]), arguments[2]
        eight = _data(context, builder, places, arguments[1])
        starts = (builder.and_(builder.load(builder.gep(eight, [_INDEX(j)])), _INDEX(-SIDE)) for j in range(SIDE))
        columns = [builder.load(_vector_at(builder, numbers, builder.xor(start, row)), align=8) for start in starts]
        all_places = builder.load(_vector_at(builder, eight, _INDEX(0)), align=8)
        rows = _rows(builder, _data(context, builder, target, arguments[3]), *arguments[4:])
        _store(builder, _exchanged(builder, _transposed(builder, columns), all_places), rows)
        return context.get_dummy_value()

    return types.void(source, places, types.int64, target, types.int64, types.int64), build
