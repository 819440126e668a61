"""Sums over pairs of points for the L² discrepancies, and the search for the worst anchored box."""

import numpy as np

from workbench.common.arrays import Floats, Ints
from workbench.kernels.jit import helper, inline, kernel

L2_STAR, CENTERED, WRAP_AROUND, MIXTURE = range(4)
_TILE = 256
# Sums may be reordered, so that they can be vectorized.
_REORDER = {"reassoc", "contract", "nsz", "nnan", "ninf"}


@inline
def _factor(kind: int, x: float, y: float) -> float:
    gap = abs(x - y)
    if kind == CENTERED:
        return 1.0 + 0.5 * (abs(x - 0.5) + abs(y - 0.5) - gap)
    if kind == WRAP_AROUND:
        return 1.5 - gap * (1.0 - gap)
    return 1.875 - 0.25 * (abs(x - 0.5) + abs(y - 0.5)) - gap * (0.75 - 0.5 * gap)


@kernel("f8[2] i8 f8 i8 i8", fastmath=_REORDER)
def sum_pairs(columns: Floats, kind: int, scale: float, first: int, stop: int) -> float:
    """Σ over i in [first, stop) and j < i of Π_k scale·factor(x_ik, x_jk). `columns` is (d, n or more).

    For L2_STAR it holds scale·(1 − x), so that a factor is one minimum.
    """
    products, total = np.empty(_TILE), 0.0
    for left in range(0, stop, _TILE):
        subtotal = 0.0
        for i in range(max(first, left + 1), stop):
            count = min(_TILE, i - left)
            for j in range(count):
                products[j] = 1.0
            in_fours = len(columns) // 4 * 4 if kind == L2_STAR else 0
            # Loading and storing the product costs more than this factor, so four factors are applied at a time.
            for k in range(0, in_fours, 4):
                a, b, c, d = columns[k, i], columns[k + 1, i], columns[k + 2, i], columns[k + 3, i]
                for j in range(count):
                    other = np.uint64(left + j)
                    pair = min(a, columns[k, other]) * min(b, columns[k + 1, other])
                    products[j] *= pair * min(c, columns[k + 2, other]) * min(d, columns[k + 3, other])
            for k in range(in_fours, len(columns)):
                own, others = columns[k, i], columns[k, left:]
                # A loop for each kind has no branch inside, so it can be vectorized.
                if kind == L2_STAR:
                    for j in range(count):
                        products[j] *= min(own, others[j])
                elif kind == CENTERED:
                    for j in range(count):
                        products[j] *= scale * _factor(CENTERED, own, others[j])
                elif kind == WRAP_AROUND:
                    for j in range(count):
                        products[j] *= scale * _factor(WRAP_AROUND, own, others[j])
                else:
                    for j in range(count):
                        products[j] *= scale * _factor(MIXTURE, own, others[j])
            row = 0.0
            for j in range(count):
                row += products[j]
            subtotal += row
        total += subtotal
    return total


@helper
def _add_point(counts: Floats, ranks: Ints, shape: Ints) -> None:
    """Count the point in every box of the grid, over axes 1 and on, whose corner is at or past it."""
    last, corner = len(shape) - 1, ranks.copy()
    while True:
        offset = 0
        for axis in range(1, last):
            offset = offset * shape[axis] + corner[axis]
        line = counts[offset * shape[last] + ranks[last] : (offset + 1) * shape[last]]
        for j in range(len(line)):
            line[j] += 1.0
        axis = last - 1
        while axis > 0 and corner[axis] == shape[axis] - 1:
            corner[axis] = ranks[axis]
            axis -= 1
        if axis == 0:
            return
        corner[axis] += 1


@kernel("i8[2] i8[1] f8[1] f8[1] f8 i8 i8", fastmath=_REORDER)
def sweep_boxes(
    ranks: Ints, shape: Ints, sides: Floats, sections: Floats, sign: float, first: int, stop: int
) -> tuple[float, int, int]:
    """The greatest sign·(count − n·volume) over a grid of boxes, with its place on axis 0 and on the rest.

    A point counts in the boxes from its `ranks` on; the points are sorted on axis 0. A box's volume is
    sides[place on axis 0] · sections[place on the rest]. Only places in [first, stop) of axis 0 are tried.
    """
    counts, n, added = np.zeros(len(sections)), len(ranks), 0
    best, best_side, best_section = -1.0, 0, 0
    for place in range(first, stop):
        while added < n and ranks[added, 0] <= place:
            if (ranks[added] < shape).all():
                _add_point(counts, ranks[added], shape)
            added += 1
        expected, better = n * sides[place], 0
        for j in range(len(counts)):
            better += sign * (counts[j] - expected * sections[j]) > best
        for j in range(len(counts) if better else 0):
            excess = sign * (counts[j] - expected * sections[j])
            if excess > best:
                best, best_side, best_section = excess, place, j
    return best, best_side, best_section


@kernel("f8[2] f8 i8 f8[1]!")
def climb_boxes(points: Floats, sign: float, rounds: int, corner: Floats) -> float:
    """Move one side of the box at a time to its best place. Returns sign·(share − volume) where it ends.

    With sign 1 the box is closed, and with −1 open.
    """
    n, d = points.shape
    outside = np.zeros(n, np.int64)
    for i in range(n):
        for k in range(d):
            outside[i] += points[i, k] > corner[k] if sign > 0 else points[i, k] >= corner[k]
    best, stale, heights = -1.0, 0, np.empty(n)
    for turn in range(rounds * d):
        k, count = turn % d, 0
        for i in range(n):
            outside[i] -= points[i, k] > corner[k] if sign > 0 else points[i, k] >= corner[k]
            if outside[i] == 0:
                heights[count] = points[i, k]
                count += 1
        inside = np.sort(heights[:count])
        corner[k] = 1.0
        section, before = corner.prod(), best
        best = sign * ((count if sign > 0 else np.searchsorted(inside, 1.0)) / n - section)
        for place in range(count):
            # Among ties the last is exact for a closed box and the first for an open one; the rest score less.
            gap = sign * ((place + (sign > 0)) / n - section * inside[place])
            if gap > best:
                best, corner[k] = gap, inside[place]
        for i in range(n):
            outside[i] += points[i, k] > corner[k] if sign > 0 else points[i, k] >= corner[k]
        stale = stale + 1 if best <= before + 1e-15 else 0
        if stale >= d:
            break
    return best
