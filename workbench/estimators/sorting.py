"""Sorts for arrays of chains, by one coordinate or by several."""

import functools
import timeit

import numpy as np

from workbench.common.arrays import Floats, Ints
from workbench.kernels.radix import LOWEST_BIT, sort_by_digits

SORTS = ("batch", "split")
_LEAST_FOR_DIGITS, _SLOW_SECONDS = 2048, 15e-9
_MAGNITUDE = np.int64(2**63 - 1)


def _passes(n: int, columns: int, sort: str) -> list[tuple[int, int]]:
    """For each pass: the column to sort by, and the length of the runs that are each sorted on their own."""
    digits = max(1, (n - 1).bit_length())
    if sort == "split" and columns > 1:
        return [(level % columns, 1 << (digits - level)) for level in range(digits)]
    used = min(columns, digits)
    return [(column, 1 << (digits * (used - column) // used)) for column in range(used)]


def _pack(keys: Floats, rows: Ints) -> Ints:
    """Turn `keys` into integers of the same order, whose lowest bits give way to the row. Sorting these is several
    times as fast as an argsort, and breaks ties in the same way on every processor. Keys that agree to nine digits
    may tie."""
    words = keys.view(np.int64)
    negatives = words >> 63
    words ^= np.bitwise_and(negatives, _MAGNITUDE, out=negatives)
    words &= -1 << max(LOWEST_BIT, (len(rows) - 1).bit_length())
    words |= rows
    return words


@functools.cache
def _numpy_sorts_slowly() -> bool:
    """On some processors, such as AMD's Zen 4, it takes ten times as long as on others. The order is the same."""
    words = np.random.default_rng(0).integers(2**62, size=2**12)
    return min(timeit.repeat(lambda: np.sort(words), number=1, repeat=5)) > _SLOW_SECONDS * len(words)


def sorted_rows(keys: Floats, n: int, sort: str) -> Ints:
    """The rows of (arrays × n, j) `keys` in sorted order, each array of n among its own.

    The batch sort orders by the first column, cuts that into equal runs, orders each by the second, and so on. The
    split sort halves the runs again and again, taking the columns in turn.
    """
    rows = np.arange(len(keys))
    for number, (column, length) in enumerate(_passes(n, keys.shape[1], sort)):
        words = _pack(keys[:, column][rows] if number else keys[:, column].copy(), rows)
        arrays, whole = words.reshape(-1, n), n // length * length
        if not number and n >= _LEAST_FOR_DIGITS and _numpy_sorts_slowly():
            for array in arrays:
                sort_by_digits(array, np.empty_like(array))
        else:
            arrays[:, :whole].reshape(len(arrays), whole // length, length).sort()
            arrays[:, whole:].sort()
        rows = np.bitwise_and(words, (1 << (len(rows) - 1).bit_length()) - 1, out=words)
    return rows
