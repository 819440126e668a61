"""The most extreme terms and their norms, in one pass."""

import numpy as np

from workbench.common.arrays import Floats
from workbench.kernels.jit import helper, kernel

# Sums that are kept apart can be made in vectors, and still have the same bits on every processor.
LANES = 64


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


def _keep_in_numpy(columns: Floats, scales: Floats, floors: Floats, heaps: Floats, lanes: Floats) -> None:
    for side, k in np.ndindex(floors.shape):
        terms = columns[k] if side else -columns[k]
        found = np.sort(terms[terms > floors[side, k]])[-heaps.shape[2] :]
        heaps[side, k, : len(found)] = found
    for sums, terms in zip(lanes, np.split(columns, len(lanes), axis=1), strict=True):
        padded = np.zeros((len(terms), -(-terms.shape[1] // LANES), LANES))
        padded.reshape(len(terms), -1)[:, : terms.shape[1]] = np.abs(terms) * scales[:, None]
        sums[:] = padded.sum(axis=1), np.square(padded).sum(axis=1)


@kernel("f8[2] f8[1] f8[2] f8[3]! f8[4]!", _keep_in_numpy)
def keep_tails(columns: Floats, scales: Floats, floors: Floats, heaps: Floats, lanes: Floats) -> None:
    """Row k of `columns` is cut into equal parts, and scaled. |Term i| of part p is added to lanes[p, 0, k, i % LANES],
    and its square to lanes[p, 1, k, i % LANES].

    heaps[1, k], a binary heap with its least on top, takes the terms above floors[1, k]; side 0 takes their negatives.
    """
    length = columns.shape[1] // len(lanes)
    for piece in range(len(columns) * len(lanes)):
        k, part = piece // len(lanes), piece % len(lanes)
        lower, upper, totals, squares = heaps[0, k], heaps[1, k], lanes[part, 0, k], lanes[part, 1, k]
        below, above, scale = -max(floors[0, k], lower[0]), max(floors[1, k], upper[0]), scales[k]
        terms = columns[k, part * length : (part + 1) * length]
        for first in range(0, length, LANES):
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
