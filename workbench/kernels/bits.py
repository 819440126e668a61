"""Single machine instructions that Numba does not expose."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from workbench.kernels.jit import inline

ONE = np.uint64(1)
TOP = np.uint64(1 << 63)
ALL = np.uint64(2**64 - 1)
DIGITS = 52
BELOW_ONE = 1.0 - 2.0**-53
_EXPONENT_OF_ONE = np.uint64(0x3FF << DIGITS)


def _of_one_word(result: Any, emit: Callable[[ir.IRBuilder, ir.Value], ir.Value]) -> Any:
    """A function of a 64-bit word, which compiles to the instruction that `emit` writes."""

    @intrinsic
    def instruction(_context: object, _word: object) -> Any:
        return result(types.uint64), lambda _context, builder, _signature, words: emit(builder, words[0])

    return instruction


_ZERO_IS_DEFINED = ir.Constant(ir.IntType(1), 0)
trailing_zeros = _of_one_word(types.int64, lambda builder, word: builder.cttz(word, _ZERO_IS_DEFINED))
leading_zeros = _of_one_word(types.int64, lambda builder, word: builder.ctlz(word, _ZERO_IS_DEFINED))
count_ones = _of_one_word(types.int64, ir.IRBuilder.ctpop)
reverse_bits = _of_one_word(types.uint64, ir.IRBuilder.bitreverse)
as_float = _of_one_word(types.float64, lambda builder, word: builder.bitcast(word, ir.DoubleType()))


@intrinsic
def high_product(_context: object, _left: object, _right: object) -> Any:
    """The upper 64 bits of a 128-bit product."""

    def build(_context: object, builder: ir.IRBuilder, _signature: object, words: Sequence[ir.Value]) -> ir.Value:
        wide = ir.IntType(128)
        product = builder.mul(builder.zext(words[0], wide), builder.zext(words[1], wide))
        return builder.trunc(builder.lshr(product, wide(64)), ir.IntType(64))

    return types.uint64(types.uint64, types.uint64), build


@intrinsic
def prefetch(_context: object, array: Any, _index: object) -> Any:
    """Start to bring an element, by its flat index, into the second-level cache. Any index is safe."""

    def build(context: Any, builder: ir.IRBuilder, _signature: object, arguments: Sequence[ir.Value]) -> ir.Value:
        data = context.make_array(array)(context, builder, arguments[0]).data
        address, option = builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t), cgutils.int32_t
        declared = ir.FunctionType(ir.VoidType(), [address.type, option, option, option])
        function = builder.module.declare_intrinsic("llvm.prefetch", [address.type], declared)
        for_reading, second_level, is_data = option(0), option(2), option(1)
        builder.call(function, [address, for_reading, second_level, is_data])
        return context.get_dummy_value()

    return types.void(array, types.int64), build


@inline
def one_plus(word: np.uint64) -> float:
    """1 + the binary fraction in the top 52 bits of `word`, exactly."""
    return as_float((word >> np.uint64(64 - DIGITS)) | _EXPONENT_OF_ONE)


@inline
def open_unit(word: np.uint64) -> float:
    """The middle of the cell that the top 52 bits name: never 0 and never 1."""
    return one_plus(word) - BELOW_ONE


@inline
def bit_length(number: int) -> int:
    length = 0
    while number >> length:
        length += 1
    return length
