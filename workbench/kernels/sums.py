"""Sums of a stream of terms in segments."""

from typing import Any

import numpy as np

from workbench.common.arrays import Floats
from workbench.kernels.jit import helper, kernel

WEIGHT, EVALUATED, TOTALS = 0, 1, 2
# Short partial sums keep rounding far below a QMC error.
_PARTIAL = 128
_BLOCK = 8 * _PARTIAL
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


@helper
def _add_blocks(terms: Floats, total: float, low: float, high: float) -> tuple[float, float, float]:
    """Each addition waits for the one before it, so eight partial sums are made side by side."""
    for first in range(0, len(terms), _BLOCK):
        block = terms[first : first + _BLOCK]
        a = b = c = d = e = f = g = h = 0.0
        for i in range(_PARTIAL):
            a, b = a + block[i], b + block[i + _PARTIAL]
            c, d = c + block[i + 2 * _PARTIAL], d + block[i + 3 * _PARTIAL]
            e, f = e + block[i + 4 * _PARTIAL], f + block[i + 5 * _PARTIAL]
            g, h = g + block[i + 6 * _PARTIAL], h + block[i + 7 * _PARTIAL]
        total = total + a + b + c + d + e + f + g + h
        # This test runs in vectors, which a running minimum cannot, and few blocks hold a new extreme.
        outside = False
        for i in range(_BLOCK):
            outside |= (block[i] < low) | (block[i] > high)
        for i in range(_BLOCK if outside else 0):
            low, high = min(low, block[i]), max(high, block[i])
    return total, low, high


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
    is_plain = outputs == 1 and not len(weights) and not by_weight
    for stream in range(streams):
        size, first, segment = sizes[stream], 0, 0
        while segment < len(segment_ends) and size >= segment_ends[segment]:
            segment += 1
        while first < n and segment < len(segment_ends):
            count = int(min(n - first, segment_ends[segment] - size)) // _BLOCK * _BLOCK
            if is_plain and count:
                sums, terms = out[stream, segment], values[stream, first : first + count].reshape(count)
                sums[TOTALS], extremes[0, 0], extremes[1, 0] = _add_blocks(
                    terms, sums[TOTALS], extremes[0, 0], extremes[1, 0]
                )
                sums[WEIGHT] += count
                sums[EVALUATED] += count
                first, size = first + count, size + count
            stop = min(n, first + _PARTIAL)
            if not by_weight:
                stop = min(stop, first + int(segment_ends[segment] - size))
                size += stop - first
            weight = evaluated = float(0 if len(weights) else stop - first)
            # The first output is summed along with the weights, since each sum alone would leave the processor idle.
            along = min(outputs, len(weights), 1)
            total, low, high = (0.0, extremes[0, 0], extremes[1, 0]) if along else (0.0, 0.0, 0.0)
            for i in range(first, stop if len(weights) else first):
                weight += weights[stream, i]
                evaluated += weights[stream, i] > 0.0
                if along:
                    value = values[stream, i, 0]
                    total, low, high = total + value, min(low, value), max(high, value)
                if by_weight:
                    size += weights[stream, i]
                    if size >= segment_ends[segment]:
                        stop = i + 1
                        break
            out[stream, segment, WEIGHT] += weight
            out[stream, segment, EVALUATED] += evaluated
            run = values[stream, first:stop]
            for k in range(outputs):
                if k >= along:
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
