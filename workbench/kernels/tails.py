"""The most extreme terms and their norms, in one pass."""

import math
from typing import Any

import numpy as np

from workbench.common.arrays import Floats
from workbench.kernels.jit import helper, kernel
from workbench.kernels.sums import MOST_COLUMNS_IN_NUMPY

# Sums that are kept apart can be made in vectors, and still have the same bits on every processor.
LANES = 64
_LEAST_UNIT = 1e-300


@helper
def _replace_least(heap: Floats, value: float) -> None:
    place, child = 0, 1
    while child < len(heap):
        if child + 1 < len(heap) and heap[child + 1] < heap[child]:
            child += 1
        if heap[child] >= value:
            break
        heap[place] = heap[child]
        place, child = child, 2 * child + 1
    heap[place] = value


def _keep_in_numpy(
    columns: Floats, extremes: Floats, floors: Floats, heaps: Floats, units: Floats, lanes: Floats
) -> Any:
    if len(columns) > MOST_COLUMNS_IN_NUMPY:
        return NotImplemented
    for side, k in np.ndindex(floors.shape):
        terms, heap = columns[k] if side else -columns[k], heaps[side, k]
        # Rising order is a heap's order too.
        heap[:] = np.sort(np.concatenate([heap, terms[terms > max(floors[side, k], heap[0])]]))[-len(heap) :]
    units[:] = np.ldexp(0.5, np.frexp(np.abs(extremes).max(axis=0, initial=_LEAST_UNIT))[1])
    padded = np.zeros((len(columns), -(-columns.shape[1] // LANES), LANES))
    padded.reshape(len(columns), -1)[:, : columns.shape[1]] = np.abs(columns) * (1 / units[:, None])
    lanes[:] = padded.sum(axis=1), np.square(padded).sum(axis=1)
    return None


@kernel("f8[2] f8[2] f8[2] f8[3]! f8[1]! f8[3]!", _keep_in_numpy)
def keep_tails(columns: Floats, extremes: Floats, floors: Floats, heaps: Floats, units: Floats, lanes: Floats) -> None:
    """|columns[k, i]| / units[k] is added to lanes[0, k, i % LANES], and its square to lanes[1, k, i % LANES].

    heaps[1, k], a binary heap with its least on top, takes the terms above floors[1, k]; side 0 takes their negatives.
    """
    for k in range(len(columns)):
        # Squares overflow and underflow long before the terms do. Dividing by a power of two is exact.
        units[k] = math.ldexp(0.5, math.frexp(max(-extremes[0, k], extremes[1, k], _LEAST_UNIT))[1])
        terms, lower, upper, totals, squares = columns[k], heaps[0, k], heaps[1, k], lanes[0, k], lanes[1, k]
        below, above, scale = -max(floors[0, k], lower[0]), max(floors[1, k], upper[0]), 1 / units[k]
        for first in range(0, len(terms), LANES):
            chunk, outside = terms[first : first + LANES], 0
            for i in range(len(chunk)):
                scaled = abs(chunk[i]) * scale
                totals[i] += scaled
                squares[i] += scaled * scaled
                outside += (chunk[i] < below) | (chunk[i] > above)
            for i in range(len(chunk) if outside else 0):
                if chunk[i] > above:
                    _replace_least(upper, chunk[i])
                    above = max(above, upper[0])
                if chunk[i] < below:
                    _replace_least(lower, -chunk[i])
                    below = min(below, -lower[0])
