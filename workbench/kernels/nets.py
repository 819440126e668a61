"""Whether every elementary interval of one volume holds its share: by counting, and by rank.

Both walk the shapes depth first. A node adds one digit of one coordinate, never of an earlier
coordinate than its parent did, so each shape is met once and builds on its parent's work.
"""

import numpy as np

from workbench.common.arrays import Ints, Words
from workbench.kernels.bits import trailing_zeros
from workbench.kernels.jit import helper, inline, kernel

EVEN, UNEVEN, GAVE_UP = range(3)


@inline
def _next_shape(axes: Ints, shape: Ints, level: int, depth: int) -> int:
    """Step from the node at `level`, whose last digit is of axes[level]. Returns −1 after the last."""
    if level + 1 < depth:
        level += 1
        axes[level] = axes[level - 1]
    else:
        while level >= 0 and axes[level] == len(shape) - 1:
            shape[axes[level]] -= 1
            level -= 1
        if level < 0:
            return level
        shape[axes[level]] -= 1
        axes[level] += 1
    shape[axes[level]] += 1
    return level


@kernel("i4[3] i8 i8 i8 i8[1]!")
def count_intervals(digits: np.ndarray, base: int, depth: int, most_nodes: int, shape: Ints) -> int:
    """Whether all shapes of `depth` digits are even. `digits` is (d, m, n); an uneven shape is left in `shape`."""
    n = digits.shape[2]
    cells, counts = np.zeros((depth + 1, n), np.int32), np.empty(base**depth, np.int32)
    axes, level = np.zeros(depth, np.int64), 0
    shape[:] = 0
    shape[0] = 1
    for _ in range(most_nodes):
        parent, own, digit = cells[level], cells[level + 1], digits[axes[level], shape[axes[level]] - 1]
        for i in range(n):
            own[i] = parent[i] * base + digit[i]
        if level == depth - 1:
            counts[:] = 0
            for i in range(n):
                counts[np.uint32(own[i])] += 1
            if counts.max() != n // len(counts):
                return UNEVEN
        level = _next_shape(axes, shape, level, depth)
        if level < 0:
            return EVEN
    return GAVE_UP


@helper
def _reduce(row: Ints, basis: Ints, pivots: Ints, level: int, base: int) -> int:
    """Clear the earlier rows' pivots from `row`, and return its own pivot, or −1 if nothing is left."""
    for earlier in range(level):
        factor, lead = base - row[pivots[earlier]], basis[earlier, pivots[earlier]]
        if factor != base:
            for c in range(len(row)):
                row[c] = (row[c] * lead + factor * basis[earlier, c]) % base
    for c in range(len(row)):
        if row[c]:
            return c
    return -1


@kernel("i8[3] u8[2] i8 i8 i8 i8[1]!")
def rank_intervals(matrices: Ints, words: Words, base: int, depth: int, most_nodes: int, shape: Ints) -> int:
    """The same for a digital net in a prime base: a shape is even if its rows are independent.

    In base 2, `words` holds each row as bits.
    """
    basis, pivots = np.zeros((depth, matrices.shape[2]), np.int64), np.zeros(depth, np.int64)
    reduced, axes, level = np.zeros(depth, np.uint64), np.zeros(depth, np.int64), 0
    shape[:] = 0
    shape[0] = 1
    for _ in range(most_nodes):
        axis, row = axes[level], shape[axes[level]] - 1
        if base == 2:
            word = words[axis, row]
            for earlier in range(level):
                word ^= reduced[earlier] * ((word >> np.uint64(pivots[earlier])) & np.uint64(1))
            reduced[level], pivots[level] = word, trailing_zeros(word) if word else -1
        else:
            for c in range(basis.shape[1]):
                basis[level, c] = matrices[axis, row, c]
            pivots[level] = _reduce(basis[level], basis, pivots, level, base)
        if pivots[level] < 0:
            return UNEVEN
        level = _next_shape(axes, shape, level, depth)
        if level < 0:
            return EVEN
    return GAVE_UP
