"""Acceptance weights of the rejection family."""

import math

import numpy as np

from workbench.common.arrays import Floats, Ints
from workbench.kernels.jit import inline, kernel

# Below this height the difference of two ramps would cancel to noise, so it is scaled down from here.
_LEAST_HEIGHT = 2.0**-20


@inline
def _ramp(gap: float, spline: bool) -> float:
    """The smoothed step, at `gap` widths below the density."""
    if not spline:
        return min(max(gap + 0.5, 0.0), 1.0)
    gap = min(max(gap, -1.5), 1.5)
    bend = max(abs(gap) - 0.5, 0.0)
    return 0.5 + gap / 2 - math.copysign(bend * bend / 4, gap)


@kernel("f8[1] f8[1] f8 b1 b1 f8[1]!")
def fill_weights(heights: Floats, levels: Floats, width: float, spline: bool, reflect: bool, out: Floats) -> None:
    """Weights of trial points at `levels` y under `heights` q. Reflecting at 0 and 1 makes ∫ w dy = q."""
    steep = 1.0 / width
    for i in range(len(out)):
        q, y = max(heights[i], _LEAST_HEIGHT) if reflect else heights[i], levels[i]
        weight = _ramp((q - y) * steep, spline)
        if reflect:
            weight += _ramp((q + y - 2.0) * steep, spline) - _ramp((-q - y) * steep, spline)
            weight *= min(heights[i] / _LEAST_HEIGHT, 1.0)
        out[i] = min(max(weight, 0.0), 1.0)


@kernel("f8[2] f8[1] b1[1] i8[1]! f8[2]!")
def gather_accepted(u: Floats, weights: Floats, seen: np.ndarray, rows: Ints, x: Floats) -> int:
    """Count the trials with a weight that are not yet `seen`, and give their rows and leading coordinates."""
    count = 0
    for i in range(len(weights)):
        # Writing always and stepping sometimes avoids a branch that could not be predicted.
        rows[np.uint64(count)] = i
        count += (weights[i] != 0.0) & (not seen[i])
    for a in range(count):
        row = np.uint64(rows[a])
        for j in range(x.shape[1]):
            x[a, j] = u[row, j]
    return count


@kernel("f8[1] f8[1] i8[1] f8[2] b1[1]! f8[2]! f8[2]!")
def fill_terms(
    weights: Floats, density: Floats, rows: Ints, found: Floats, seen: np.ndarray, values: Floats, out: Floats
) -> None:
    """Note what was `found` at `rows` as seen, and make w·f/p. A row without a weight gets 0."""
    for row in rows:
        seen[np.uint64(row)] = True
    for k in range(values.shape[1]):
        for a in range(len(rows)):
            values[np.uint64(rows[a]), k] = found[a, k]
    flat_values, flat_out, outputs = values.reshape(values.size), out.reshape(out.size), values.shape[1]
    # Of these loops, only this one can be vectorized.
    if outputs == 1:
        for i in range(len(weights)):
            flat_out[i] = flat_values[i] * (weights[i] / density[i]) if weights[i] != 0.0 else 0.0
        return
    for i in range(len(weights)):
        for k in range(outputs):
            out[i, k] = values[i, k] * (weights[i] / density[i]) if weights[i] != 0.0 else 0.0
