"""A sort whose time does not depend on the processor's vector instructions."""

import numpy as np

from workbench.common.arrays import Ints
from workbench.kernels.jit import kernel

_BITS = 11


@kernel("i8 i8[1]! i8[1]!")
def sort_by_digits(lowest: int, words: Ints, spare: Ints) -> None:
    """Sort `words` by their bits from `lowest` up. Ties keep their order."""
    places, source, target, mask = np.empty(1 << _BITS, np.uint32), words, spare, (1 << _BITS) - 1
    for shift in range(lowest, 64, _BITS):
        # The shift keeps the sign, so flipping the top bit of the last digit puts the negatives first.
        flip = 1 << (_BITS - 1) if shift + _BITS >= 64 else 0
        for digit in range(len(places)):
            places[digit] = 0
        for word in source:
            places[np.uint64((word >> shift) & mask ^ flip)] += 1
        total = 0
        for digit in range(len(places)):
            total, places[digit] = total + places[digit], total
        for word in source:
            slot = np.uint64((word >> shift) & mask ^ flip)
            target[places[slot]] = word
            places[slot] += 1
        source, target = target, source
    for i in range(len(words)):
        words[i] = source[i]
