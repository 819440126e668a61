"""The most extreme terms and their norms, in one pass."""

import math

from workbench.common.arrays import Floats
from workbench.kernels.jit import helper, kernel

_CHUNK = 64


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


@kernel("f8[2] f8[2] f8[2] f8[3]! f8[2]!", fastmath={"reassoc", "nsz"})
def keep_tails(columns: Floats, extremes: Floats, floors: Floats, heaps: Floats, norms: Floats) -> None:
    """For each row of `columns`, put Σ|term| and the root of Σ term² in `norms`.

    heaps[1, k], a binary heap with its least on top, takes the terms above floors[1, k]; side 0 takes their negatives.
    """
    for k in range(len(columns)):
        lower, upper = heaps[0, k], heaps[1, k]
        below, above = -floors[0, k], floors[1, k]
        # Squares overflow and underflow long before the terms do.
        size = max(-extremes[0, k], extremes[1, k], 1e-300)
        scale, total, squares = 1 / size, 0.0, 0.0
        for first in range(0, columns.shape[1], _CHUNK):
            chunk, outside = columns[k, first : first + _CHUNK], 0
            for i in range(len(chunk)):
                scaled = abs(chunk[i]) * scale
                total, squares = total + scaled, squares + scaled * scaled
                outside += (chunk[i] < below) | (chunk[i] > above)
            for i in range(len(chunk) if outside else 0):
                if chunk[i] > above:
                    _replace_least(upper, chunk[i])
                    above = max(above, upper[0])
                if chunk[i] < below:
                    _replace_least(lower, -chunk[i])
                    below = min(below, -lower[0])
        norms[0, k], norms[1, k] = total * size, math.sqrt(squares) * size
