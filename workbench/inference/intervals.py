"""Estimates and intervals from independent replicates, with allowances for what a few of them can hide.

The constants were set on the tuning half of tests/families.py; docs/error-bars.md explains each allowance.
"""

import functools
import math
from typing import NamedTuple

import numpy as np

from workbench.common.arrays import Floats
from workbench.errors import IntegrandError
from workbench.inference.tails import fit_tails
from workbench.kernels.sums import EVALUATED, TOTALS, WEIGHT

_ROUNDING = 16 * np.finfo(float).eps
# A jump shows as segments that all differ this many times more than those of twice their length do.
_CLIFF = 3.0
_SKEW_SEGMENTS, _LOPSIDED, _SKEW_ALLOWANCE = 32, 2.0, 0.3
# The allowance for a long tail grows from nothing to its whole between these shapes.
_LIGHT_SHAPE, _LONG_SHAPE, _GAP_ALLOWANCE = 0.1, 0.35, 2.0
# Above this shape no allowance is enough, if the most extreme values also make up this share of Student's half-width.
HEAVY_SHAPE, _DOMINANT_SHARE = 0.65, 0.2
# With fractional weights, the most extreme term must also be this many times the least of the tail.
_TOWERING = 3.0
# No scrambled net's error falls faster than N^−3/2, so a steeper drop in the spread is luck.
NET_RATE = 1.5
# No points make the average of noise fall faster than this.
NOISE_RATE = 0.5
_DOUBLINGS_REMEMBERED, _LEAST_REMEMBERED = 3, 256
# Stopping at the first narrow interval favours spreads that are small by chance, and tails that are short by chance.
_STOPPING_MARGIN, _TAIL_MARGIN = 1.1, 1.6
# The fit of a tail needs some 10,000 numbers for each column, so many columns are taken in parts.
_COLUMNS_AT_ONCE = 32


class Pooled(NamedTuple):
    value: Floats
    standard_error: Floats


def pooled(sums: Floats) -> Pooled:
    """Σ totals / Σ weights over replicates. One ratio of sums has less bias than a mean of ratios."""
    if not sums[:, WEIGHT].any():
        raise IntegrandError("no point was accepted; raise n, or lower the ceiling")
    replicates, totals = len(sums), np.add.accumulate(sums)[-1]
    value = totals[TOTALS:] / totals[WEIGHT]
    # hypot neither overflows nor underflows where squares would.
    spread = np.hypot.reduce(sums[:, TOTALS:] - value * sums[:, WEIGHT, None], initial=0.0)
    return Pooled(value, spread / abs(totals[WEIGHT]) * math.sqrt(replicates / max(replicates - 1, 1)))


@functools.lru_cache(maxsize=64)
def student_factor(replicates: int, confidence: float) -> float:
    from scipy.special import stdtrit

    return float(stdtrit(replicates - 1, (1 + confidence) / 2))


class Interval(NamedTuple):
    """Each field has an entry for each column of the sums."""

    value: Floats
    half_width: Floats
    tail_shape: Floats
    is_unsupported: np.ndarray
    """Whether a few extreme values decide the estimate, so that no interval can be trusted."""
    may_be_singular: np.ndarray
    """Whether a tail is heavy or adds much to the width, or a lopsided segment hints at a hidden one."""


def student_interval(segments: Floats, confidence: float) -> Interval:
    """Without any allowance, and so never wider than `guarded_interval`, but much quicker."""
    value, error = pooled(segments.sum(axis=1))
    never = np.zeros(len(value), bool)
    return Interval(value, student_factor(len(segments), confidence) * error, value * np.nan, never, never)


def _coarser(residuals: Floats, radix: int) -> Floats:
    replicates, segments, columns = residuals.shape
    return residuals.reshape(replicates, segments // radix, radix, columns).sum(axis=2)


def _quantile(values: Floats, share: float) -> Floats:
    """Along the first axis, without interpolation."""
    rank = int(share * len(values))
    return np.partition(values, rank, axis=0)[rank]


def hidden_jump(residuals: Floats, radix: int) -> Floats:
    """The height of a jump on which the replicates tie, or 0. `residuals` is by replicate, segment and column.

    A net puts one of two successive numbers of points on one side of a jump, and if one of the two is much the likelier
    then all replicates may agree. In halves, quarters or smaller segments the numbers cannot all be equal any more,
    and every segment is off by half of the jump. A smooth integrand's segments differ more only by degrees.
    """
    height, finer = np.zeros(residuals.shape[2]), None
    while True:
        sizes = np.abs(residuals).reshape(-1, residuals.shape[2])
        if finer is not None:
            height = np.maximum(height, 2 * finer * (finer > _CLIFF * _quantile(sizes, 0.7)))
        if residuals.shape[1] % radix:
            return height
        finer, residuals = _quantile(sizes, 0.1), _coarser(residuals, radix)


def lopsidedness(residuals: Floats, radix: int) -> Floats:
    """How far the most extreme segment of a typical replicate stands out on one side, beyond what the other side does.

    A singularity gives every replicate one such segment, even where a larger smooth term hides it among the values.
    """
    while residuals.shape[1] >= radix * _SKEW_SEGMENTS:
        residuals = _coarser(residuals, radix)
    if (rank := residuals.shape[1] // 5) < 3:
        return np.zeros(residuals.shape[2])
    ordered = np.sort(residuals, axis=1)
    up, down = ordered[:, -1] - ordered[:, -1 - rank], ordered[:, rank] - ordered[:, 0]
    return np.maximum(_quantile(up - _LOPSIDED * down, 0.49), _quantile(down - _LOPSIDED * up, 0.49)).clip(0)


def _remembered_error(segments: Floats, n: float, fastest_rate: float) -> Floats:
    """The least standard error that the spread at the last few doublings allows."""
    least = np.zeros(segments.shape[2] - TOTALS)
    for back in range(1, _DOUBLINGS_REMEMBERED + 1):
        if not (count := segments.shape[1] >> back) or (back > 1 and n / 2**back < _LEAST_REMEMBERED):
            break
        # The first two stretches of that length serve as twice as many replicates of the earlier size.
        halves = np.concatenate([segments[:, :count].sum(axis=1), segments[:, count : 2 * count].sum(axis=1)])
        if halves[:, WEIGHT].any():
            least = np.maximum(least, pooled(halves).standard_error * math.sqrt(2) * 2 ** (-fastest_rate * back))
    return least


def guarded_interval(
    segments: Floats,
    tails: Floats,
    n: float,
    confidence: float,
    *,
    radix: int = 2,
    is_sequential: bool = False,
    fastest_rate: float = NET_RATE,
) -> Interval:
    """Student's interval and its allowances, from each replicate's sums in equal segments and the sample's tails.

    The number of segments is a power of `radix`, the base of the points. `is_sequential` is for a rule that stops
    when the interval is narrow.
    """
    parts = []
    for chosen in np.array_split(np.arange(tails.shape[2]), -(-tails.shape[2] // _COLUMNS_AT_ONCE)):
        sums = segments.take(np.r_[:TOTALS, TOTALS + chosen], axis=2)
        ranked = np.ascontiguousarray(tails[..., chosen[0] : chosen[-1] + 1])
        parts.append(_guarded_columns(sums, ranked, n, confidence, radix, is_sequential, fastest_rate))
    return Interval(*map(np.concatenate, zip(*parts, strict=True)))


def _guarded_columns(
    segments: Floats, tails: Floats, n: float, confidence: float, radix: int, is_sequential: bool, fastest_rate: float
) -> Interval:
    replicates, weight = len(segments), segments[..., WEIGHT].sum()
    value, error = pooled(segments.sum(axis=1))
    low, high = -tails[0, 0], tails[1, 0]
    rounding, factor = _ROUNDING * np.maximum(-low, high), student_factor(replicates, confidence)
    if is_sequential:
        error = np.maximum(error, _remembered_error(segments, n, fastest_rate))
    residuals = segments[..., TOTALS:] - value * segments[..., WEIGHT, None]

    # If all replicates tie, the next could still differ by one point's jump: the rule of three.
    jump = np.where(error <= rounding, high - low, hidden_jump(residuals, radix))
    # Values that never varied show no jump, so it is taken to be as high as they are, or to be an indicator's.
    jump = np.where(low == high, np.where(high == 0, 1.0, np.abs(high)), jump)
    width = np.maximum(factor * error, -math.log1p(-confidence) * jump / weight)

    # A long tail skews the replicates, and those that missed its end are both too low and too close together.
    fit = fit_tails(tails, replicates * n)
    length = np.nan_to_num((fit.shape - _LIGHT_SHAPE) / (_LONG_SHAPE - _LIGHT_SHAPE), nan=1).clip(0, 1)
    by_gap = (length * np.maximum(_GAP_ALLOWANCE * fit.gap, fit.shortage)).max(axis=0)
    by_segments = _SKEW_ALLOWANCE * 4 * math.sqrt(replicates) * lopsidedness(residuals, radix)
    for_tail = np.maximum(by_gap, by_segments) / weight * factor / student_factor(replicates, 0.95)
    is_heavy = ~(fit.shape <= HEAVY_SHAPE) & (fit.dominance / weight > _DOMINANT_SHARE * width)
    if (segments[..., WEIGHT] != segments[..., EVALUATED]).any():
        # Fractional weights give the terms a shape of their own, which the division by their sum takes out again.
        is_heavy &= tails[:, 0] > _TOWERING * np.abs(tails[:, min(tails.shape[1] - 1, int(replicates * n) // 4)])

    shape = np.fmax(*fit.shape)
    is_skewed = (shape > _LIGHT_SHAPE) | (by_segments > 0)
    may_be_singular = (shape > HEAVY_SHAPE) | is_skewed & (for_tail > _DOMINANT_SHARE * width)
    width = _STOPPING_MARGIN * width + _TAIL_MARGIN * for_tail if is_sequential else width + for_tail
    width = np.maximum(width, rounding)
    return Interval(value, width, shape, is_heavy.any(axis=0), may_be_singular)
