"""Estimates and error bars from independent replicates."""

from typing import NamedTuple

import numpy as np

from workbench.arrays import Floats
from workbench.errors import IntegrandError
from workbench.kernels.sums import TOTALS, WEIGHT

_ROUNDING = 16 * np.finfo(float).eps


class Spread(NamedTuple):
    value: Floats
    error: Floats
    """The standard error of `value`."""


def pooled(sums: Floats) -> Spread:
    """Σ totals / Σ weights over replicates. One ratio of sums has less bias than a mean of ratios."""
    weights, totals = sums[:, WEIGHT, None], sums[:, TOTALS:]
    if not weights.any():
        raise IntegrandError("no point was accepted; raise n, or lower the ceiling")
    value = totals.sum(axis=0) / weights.sum()
    residuals = (totals - value * weights) / weights.mean()
    # hypot neither overflows nor underflows where squares would.
    spread = np.hypot.reduce(residuals, axis=0, initial=0.0) / np.sqrt(max(len(sums) - 1, 1))
    return Spread(value, spread / np.sqrt(len(sums)))


def half_width(error: Floats, sums: Floats, extremes: Floats, confidence: float) -> Floats:
    """Student's half-width, kept above what replicates that agree by accident could hide."""
    from scipy.special import stdtrit

    replicates, (low, high) = len(sums), extremes
    width = stdtrit(replicates - 1, (1 + confidence) / 2) * error
    rounding = _ROUNDING * np.maximum(np.abs(low), np.abs(high))
    # If all replicates tie, one more could still differ by a whole jump at one point: the rule of three.
    hidden = -np.log1p(-confidence) * (high - low) / sums[:, WEIGHT].sum()
    return np.maximum(width + np.where(error <= rounding, hidden, 0.0), rounding)
