"""Probabilities and quantiles of an output.

The fit's distribution function is corrected by the runs that it puts on the wrong side:
F(t) = P(g ≤ t) + (#{y ≤ t} − #{g ≤ t}) / n, with g held out at the runs. That is unbiased for any fit.
"""

from typing import NamedTuple

import numpy as np

from workbench.common.arrays import Floats
from workbench.inference.intervals import student_factor
from workbench.studies.analysis.means import CONFIDENCE
from workbench.studies.analysis.runs import REPLICATES
from workbench.studies.sensitivity.result import Estimate

# With fewer runs than this beyond it, a threshold is in a tail where they cannot check the fit.
FEW_RUNS = 3
_Z = 1.96
_GRID, _LEAST_NEIGHBOURS = 513, 12


class Band(NamedTuple):
    """A distribution function with its 95% limits. Entry k holds up to knot k, and the last one from the last knot."""

    knots: Floats
    value: Floats
    low: Floats
    high: Floats

    def at(self, threshold: float, inclusive: bool) -> Estimate:
        k = np.searchsorted(self.knots, threshold, "right" if inclusive else "left")
        value, low, high = np.clip([self.value[k], self.low[k], self.high[k]], 0, 1)
        return Estimate(float(value), float(max(value - low, high - value)))

    def quantile(self, level: float) -> Estimate:
        value, low, high = (self._inverse(each, level) for each in (self.value, self.high, self.low))
        return Estimate(value, max(value - low, high - value))

    def _inverse(self, function: Floats, level: float) -> float:
        """Corrections make it rise and fall, so the length of line on which it is below `level` is measured."""
        if not function[0] < level <= function[-1]:
            return np.inf if level > function[0] else -np.inf
        is_below = function[1:-1] < level
        # Measuring from the crossing keeps the digits, and gives a discrete value exactly.
        crossing, lengths = int(is_below.sum()), np.diff(self.knots)
        beyond, before = lengths[crossing:] @ is_below[crossing:], lengths[:crossing] @ ~is_below[:crossing]
        return float(self.knots[crossing] + beyond - before)


def _counts(values: Floats, knots: Floats) -> Floats:
    return np.r_[0, np.searchsorted(np.sort(values), knots, "right")]


def plain_band(y: Floats) -> Band:
    """From the runs alone, with Wilson's limits. Those are for independent runs, and cautious for a design."""
    knots, n = np.unique(y), len(y)
    share = _counts(y, knots) / n
    centre, reach = n * share + _Z**2 / 2, _Z * np.sqrt(n * share * (1 - share) + _Z**2 / 4)
    low, high = (centre - reach) / (n + _Z**2), (centre + reach) / (n + _Z**2)
    # Beyond all runs, only one side is open.
    low[-1] = (1 - CONFIDENCE) ** (1 / n)
    high[0] = 1 - low[-1]
    return Band(knots, share, low, high)


def _expected_crossings(grid: Floats, cheap: Floats, y: Floats, predictions: Floats) -> Floats:
    """How many runs a fit with these residuals usually puts on the wrong side of each threshold in `grid`."""
    order, count = np.argsort(predictions), min(len(y), max(_LEAST_NEIGHBOURS, int(np.sqrt(len(y)))))
    first = (np.searchsorted(predictions[order], grid) - count // 2).clip(0, len(y) - count)
    nearby = (y - predictions)[order][first[:, None] + np.arange(count)]
    ordered, levels = np.sort(cheap, axis=None), np.linspace(0, 1, cheap.size)
    moved = np.interp(grid[:, None] - nearby, ordered, levels) - np.interp(grid, ordered, levels)[:, None]
    return len(y) * np.abs(moved).mean(axis=1)


def fitted_band(cheap: Floats, y: Floats, predictions: Floats) -> Band:
    """`cheap` has a row for each fold, with the values of its function at cheap points."""
    knots, n = np.unique(np.r_[cheap.ravel(), y, predictions]), len(y)
    value = _counts(cheap.ravel(), knots) / cheap.size + (_counts(y, knots) - _counts(predictions, knots)) / n
    crossings = _counts(np.minimum(y, predictions), knots) - _counts(np.maximum(y, predictions), knots)
    # The grid is denser towards the ends, as the tails change faster.
    grid = np.unique(np.quantile(cheap, np.sin(np.linspace(0, np.pi / 2, _GRID)) ** 2))
    spread = np.std([_counts(row, grid)[1:] / len(row) for row in cheap], axis=0, ddof=1)
    of_cheap_points = student_factor(REPLICATES, CONFIDENCE) * spread / np.sqrt(REPLICATES) + FEW_RUNS / cheap.size
    left_ends = np.r_[knots[0], knots]
    expected = np.interp(left_ends, grid, _expected_crossings(grid, cheap, y, predictions))
    error = np.hypot(_Z * np.sqrt(np.maximum(crossings, expected)) / n, np.interp(left_ends, grid, of_cheap_points))
    return Band(knots, value, value - error, value + error)


class Distribution(NamedTuple):
    """Each answer comes from the band that gives it the narrower interval."""

    y: Floats
    bands: tuple[Band, ...]

    def probability(self, threshold: float, is_above: bool) -> tuple[Estimate, int]:
        """Of a value strictly above or below `threshold`, and how many runs lie on its rarer side."""
        value, error = min((band.at(threshold, is_above) for band in self.bands), key=lambda each: each.error)
        count = int(np.count_nonzero(self.y > threshold if is_above else self.y < threshold))
        if (rarer := min(count, len(self.y) - count)) < FEW_RUNS:
            error = max(error, FEW_RUNS / len(self.y))
        return Estimate(1 - value if is_above else value, error), rarer

    def quantile(self, level: float) -> Estimate:
        value, error = min((band.quantile(level) for band in self.bands), key=lambda each: each.error)
        of_runs = float(np.quantile(self.y, level, method="inverted_cdf"))
        if np.count_nonzero(self.y == of_runs) >= FEW_RUNS and abs(of_runs - value) <= error:
            # Several runs share this value, so the output is discrete here, and a fit only blurs it.
            alone = self.bands[-1].quantile(level)
            blur, step = error + abs(of_runs - value), min(np.abs(self.y[self.y != of_runs] - of_runs), default=0.0)
            # Unless the fit is sharp, the next value may be the true one.
            reach = blur if blur < step / 4 else max(blur, float(step))
            value, error = of_runs, min(reach, alone.error + abs(of_runs - alone.value))
        return Estimate(value, max(error, value - float(self.y.max()), float(self.y.min()) - value))
