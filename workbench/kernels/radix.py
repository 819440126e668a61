"""A sort whose time does not depend on the processor's vector instructions."""

import numpy as np

from workbench.common.arrays import Ints
from workbench.kernels.jit import inline, kernel

_BITS, _DIGITS = 11, 4
LOWEST_BIT = 64 - _BITS * _DIGITS


@inline
def _slot(word: int, digit: int) -> np.uint64:
    """Where that digit of the word is counted. Flipping the sign puts the negatives first."""
    value = ((word ^ (-1 << 63)) >> (LOWEST_BIT + _BITS * digit)) & ((1 << _BITS) - 1)
    return np.uint64((digit << _BITS) + value)


@kernel("i8[1]! i8[1]!")
def sort_by_digits(words: Ints, spare: Ints) -> None:
    """Sort `words` by their bits from LOWEST_BIT up. Ties keep their order."""
    places = np.zeros(_DIGITS << _BITS, np.uint32)
    for word in words:
        for digit in range(_DIGITS):
            places[_slot(word, digit)] += 1
    for digit in range(_DIGITS):
        source, target, total = (spare, words, 0) if digit % 2 else (words, spare, 0)
        for slot in range(digit << _BITS, (digit + 1) << _BITS):
            total, places[slot] = total + places[slot], total
        for word in source:
            target[places[_slot(word, digit)]] = word
            places[_slot(word, digit)] += 1
