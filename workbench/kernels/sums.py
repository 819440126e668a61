"""Sums of a stream of terms in segments."""

from typing import Any

import numpy as np

from workbench.common.arrays import Floats
from workbench.kernels.jit import kernel

WEIGHT, EVALUATED, TOTALS = 0, 1, 2
# Short partial sums keep rounding far below a QMC error.
_PARTIAL = 128
# A stand-in loops over the columns in Python, so with more of them one call costs more than loading the kernel.
MOST_COLUMNS_IN_NUMPY = 1024


def _sum_in_numpy(
    values: Floats,
    weights: Floats,
    by_weight: bool,
    segment_ends: Floats,
    sizes: Floats,
    out: Floats,
    extremes: Floats,
) -> Any:
    """For plain terms, in streams of one size. `bincount` adds in the kernel's order, which `sum` would not."""
    streams, n, outputs = values.shape
    if by_weight or len(weights) or np.ptp(sizes) or sizes[0] + n > segment_ends[-1] or outputs > MOST_COLUMNS_IN_NUMPY:
        return NotImplemented
    ends = (segment_ends - sizes[0]).clip(0, n).astype(np.int64)
    lengths = np.diff(ends, prepend=0)
    firsts = np.concatenate([np.arange(end - length, end, _PARTIAL) for end, length in zip(ends, lengths, strict=True)])
    runs, segments = np.repeat(np.arange(len(firsts)), np.diff(firsts, append=n)), ends.searchsorted(firsts, "right")
    out[..., :TOTALS] += lengths[:, None]
    for stream, k in np.ndindex(streams, outputs):
        out[stream, :, TOTALS + k] += np.bincount(segments, np.bincount(runs, values[stream, :, k]), len(ends))
    extremes[:] = np.minimum(extremes[0], values.min(axis=(0, 1))), np.maximum(extremes[1], values.max(axis=(0, 1)))
    sizes += n
    return None


@kernel("f8[3] f8[2] b1 f8[1] f8[1]! f8[3]! f8[2]!", _sum_in_numpy)
def sum_segments(
    values: Floats,
    weights: Floats,
    by_weight: bool,
    segment_ends: Floats,
    sizes: Floats,
    out: Floats,
    extremes: Floats,
) -> None:
    """Add each stream's terms to the segment that its size lies in, and advance `sizes`.

    A term adds its weight to the size if `by_weight`, else 1. No weights means that all are 1.
    out[stream, segment] holds the weight, the count of terms with a weight, and the totals.
    """
    streams, n, outputs = values.shape
    for stream in range(streams):
        size, first, segment = sizes[stream], 0, 0
        while segment < len(segment_ends) and size >= segment_ends[segment]:
            segment += 1
        while first < n and segment < len(segment_ends):
            stop = min(n, first + _PARTIAL)
            if not by_weight:
                stop = min(stop, first + int(segment_ends[segment] - size))
                size += stop - first
            weight = evaluated = float(0 if len(weights) else stop - first)
            for i in range(first, stop if len(weights) else first):
                weight += weights[stream, i]
                evaluated += weights[stream, i] > 0.0
                if by_weight:
                    size += weights[stream, i]
                    if size >= segment_ends[segment]:
                        stop = i + 1
                        break
            out[stream, segment, WEIGHT] += weight
            out[stream, segment, EVALUATED] += evaluated
            run = values[stream, first:stop]
            for k in range(outputs):
                total, low, high = 0.0, extremes[0, k], extremes[1, k]
                for i in range(len(run)):
                    total += run[i, k]
                    low, high = min(low, run[i, k]), max(high, run[i, k])
                out[stream, segment, TOTALS + k] += total
                extremes[0, k], extremes[1, k] = low, high
            first = stop
            while segment < len(segment_ends) and size >= segment_ends[segment]:
                segment += 1
        sizes[stream] = size


@kernel("f8[1] f8 f8[2]!")
def drop_weights_past(sizes: Floats, goal: float, weights: Floats) -> None:
    """Zero each stream's weights after the one that brings its size to `goal`."""
    for stream in range(len(weights)):
        size = sizes[stream]
        for i in range(weights.shape[1]):
            if size >= goal:
                weights[stream, i] = 0.0
            size += weights[stream, i]
