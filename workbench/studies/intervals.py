"""Estimates and error bars from independent replicates."""

from typing import NamedTuple

import numpy as np

from workbench.arrays import Floats
from workbench.errors import IntegrandError
from workbench.kernels.sums import TOTALS, WEIGHT

# Values are lopsided if their mean lies within 1/12 of their range of one end. The allowance for them was
# set on the singular integrands of benchmarks/coverage.py.
_LOPSIDED, _TAIL_POINTS = 12, 0.7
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


def student_factor(replicates: int, confidence: float) -> float:
    from scipy.special import stdtrit

    return float(stdtrit(replicates - 1, (1 + confidence) / 2))


def half_width(error: Floats, sums: Floats, extremes: Floats, confidence: float) -> Floats:
    """Student's half-width, kept above what replicates that agree by accident could hide, or a long tail."""
    low, high = extremes
    width = student_factor(len(sums), confidence) * error
    rounding = _ROUNDING * np.maximum(np.abs(low), np.abs(high))
    # If all replicates tie, one more could still differ by a whole jump at one point: the rule of three.
    one_point = (high - low) / sums[:, WEIGHT].sum()
    hidden = np.where(error <= rounding, -np.log1p(-confidence) * one_point, 0.0)
    # A long tail on one side skews the replicates, and those that missed it look precise.
    place = sums[:, TOTALS:].sum(axis=0) / sums[:, WEIGHT].sum() - low
    lopsided = np.minimum(place, high - low - place) * _LOPSIDED < high - low
    tail = np.where(lopsided, np.minimum(_TAIL_POINTS * one_point, width / 2), 0.0)
    return np.maximum(width + hidden + tail, rounding)
