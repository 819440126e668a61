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
# No scrambled net's error falls faster than N^−3/2; a steeper drop in the spread is luck.
_FASTEST_FALL = 2**-1.5
_MEMORY = 3
# Stopping at the first narrow interval favours spreads that are small by chance.
_MARGIN = 1.1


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


def sequential_half_width(segments: Floats, extremes: Floats, confidence: float) -> tuple[Floats, Floats]:
    """The value and half-width for a rule that stops when this is small. `segments` doubles along its second axis."""
    sums = segments[:, :-1].sum(axis=1) + segments[:, -1]
    value, error = pooled(sums)
    for back in range(min(_MEMORY, segments.shape[1] - 1)):
        # Each half of a replicate is a replicate of half the size, which shows the spread one doubling ago.
        halves = np.concatenate([segments[:, : -1 - back].sum(axis=1), segments[:, -1 - back]])
        if halves[:, WEIGHT].any():
            error = np.maximum(error, pooled(halves).error * math.sqrt(2) * _FASTEST_FALL ** (back + 1))
    return value, half_width(Spread(value, _MARGIN * error), sums, extremes, confidence)
