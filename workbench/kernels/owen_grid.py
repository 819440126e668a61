"""The scrambling of `owen.py` for a grid of 256 numbers that share all their later digits: the grid's offset.

A hash serves a whole run of zeros, so the grid needs one only for each 1 of the offset. A table saves those of the
first few digits.
"""

import numpy as np

from workbench.common.arrays import Floats, Words
from workbench.kernels.bits import ALL, ONE, TOP, count_ones, leading_zeros, open_unit
from workbench.kernels.hashing import fold, last_xorshift, mix, spread, xorshift_multiply
from workbench.kernels.jit import inline

GRID_DIGITS = 8
TILE = 1 << GRID_DIGITS
# Up to this many digits, the first step of the hash keeps those of the grid and of the offset apart.
DEEPEST = 30
_BELOW_GRID = ALL >> np.uint64(GRID_DIGITS)
_FOLDED_GRID = ~_BELOW_GRID | ~_BELOW_GRID >> np.uint64(DEEPEST)
_HALF = np.uint64(32)


@inline
def _last_one(word: np.uint64) -> np.uint64:
    return word & (~word + ONE)


@inline
def _spread_offset(key: np.uint64, offset: np.uint64) -> np.uint64:
    """Add this to a grid point's share, and the sum is the hash of the two together, as far as `spread`."""
    return spread(fold(key ^ offset) & ~_FOLDED_GRID)


@inline
def _extend(known: np.ndarray, shares: Words, key: np.uint64, offset: np.uint64, leading: np.ndarray) -> None:
    """The scrambled leading digits for `offset`, less the offset itself, from those `known` without its last 1."""
    added, later = _spread_offset(key, offset), np.uint32((_last_one(offset) - ONE) >> _HALF)
    for t in range(TILE):
        leading[t] = (known[t] & ~later) | (np.uint32(xorshift_multiply(shares[t] + added) >> _HALF) & later)


@inline
def tabulate(columns: Words, key: np.uint64, tabled: int, shares: Words, table: np.ndarray) -> None:
    """Each grid point's share of the hash, and a row of leading digits for each offset of up to `tabled` digits."""
    shares[0] = 0
    for c in range(GRID_DIGITS):
        for t in range(1 << c):
            shares[(1 << c) + t] = shares[t] ^ columns[c]
    for t in range(TILE):
        word = shares[t]
        flips = mix(word ^ key) & _BELOW_GRID
        for c in range(GRID_DIGITS):
            flips |= mix((word & ~(ALL >> np.uint64(c))) ^ key) & (TOP >> np.uint64(c))
        table[0, t], shares[t] = (word ^ flips) >> _HALF, spread(fold(word ^ key) & _FOLDED_GRID)
    for row in range(1, 1 << (tabled - GRID_DIGITS)):
        _extend(table[row & (row - 1)], shares, key, np.uint64(row) << np.uint64(64 - tabled), table[row])


@inline
def _finish(known: np.ndarray, shares: Words, key: np.uint64, offset: np.uint64, ones: int, out: Floats) -> None:
    """Scramble the grid from the leading digits that are `known` for its offset without the last few `ones`."""
    for t in range(TILE):
        prefix, later = offset, (_last_one(offset) - ONE) & _BELOW_GRID
        flips = last_xorshift(xorshift_multiply(shares[t] + _spread_offset(key, prefix)))
        for _ in range(ones - 1):
            prefix ^= _last_one(prefix)
            flips = flips & later | xorshift_multiply(shares[t] + _spread_offset(key, prefix)) & ~later
            later = _last_one(prefix) - ONE
        out[t] = open_unit((flips & later | (np.uint64(known[t]) << _HALF) & ~later) ^ offset)


@inline
def scramble_grid(
    table: np.ndarray, tabled: int, shares: Words, key: np.uint64, offset: np.uint64, out: Floats
) -> None:
    """The grid with `offset`, scrambled. The last two rows of `table` are free for working."""
    prefix = offset & ~(ALL >> np.uint64(tabled))
    row, spare = np.int64(prefix >> np.uint64(64 - tabled)), np.int64(len(table) - 1)
    ones = count_ones(offset ^ prefix)
    while ones > 5:
        prefix |= TOP >> np.uint64(leading_zeros(offset ^ prefix))
        _extend(table[row], shares, key, prefix, table[spare])
        row, spare, ones = spare, spare ^ 1, ones - 1
    # A loop for each count lets the compiler keep the hashes in registers.
    if ones == 5:
        _finish(table[row], shares, key, offset, 5, out)
    elif ones == 4:
        _finish(table[row], shares, key, offset, 4, out)
    elif ones == 3:
        _finish(table[row], shares, key, offset, 3, out)
    elif ones == 2:
        _finish(table[row], shares, key, offset, 2, out)
    else:
        _finish(table[row], shares, key, offset, 1, out)
