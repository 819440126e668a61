"""Estimates and error bars from independent replicates."""

import functools
import math
from typing import NamedTuple

import numpy as np

from workbench.arrays import Floats
from workbench.errors import IntegrandError
from workbench.kernels.sums import TOTALS, WEIGHT, pool_replicates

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
    if not sums[:, WEIGHT].any():
        raise IntegrandError("no point was accepted; raise n, or lower the ceiling")
    out = np.empty((2, sums.shape[1] - TOTALS))
    pool_replicates(np.ascontiguousarray(sums), out)
    return Spread(*out)


@functools.lru_cache(maxsize=64)
def student_factor(replicates: int, confidence: float) -> float:
    from scipy.special import stdtrit

    return float(stdtrit(replicates - 1, (1 + confidence) / 2))


def half_width(spread: Spread, sums: Floats, extremes: Floats, confidence: float) -> Floats:
    """Student's half-width, with allowances for what a few replicates can hide."""
    (value, error), (low, high) = spread, extremes
    width = student_factor(len(sums), confidence) * error
    rounding, one_point = _ROUNDING * np.maximum(-low, high), (high - low) / sums[:, WEIGHT].sum()
    # If all replicates tie, one more could still differ by a whole jump at one point: the rule of three.
    hidden = (error <= rounding) * -math.log1p(-confidence) * one_point
    # A long tail on one side skews the replicates, and those that missed it look precise. Where the spread
    # is far below what one point could do, no single points are driving it.
    lopsided = (np.minimum(value - low, high - value) * _LOPSIDED < high - low) & (one_point < 1.5 * width)
    return np.maximum(width + hidden + lopsided * np.minimum(_TAIL_POINTS * one_point, width / 2), rounding)
