"""What a SciPy distribution of one variable says about its own tails and rare values, classic or new."""

import contextlib
from collections.abc import Callable
from typing import Any

import numpy as np

from workbench.common.arrays import Floats
from workbench.common.types import Distribution
from workbench.problems.normals import CUBE_SCORE_LIMITS, GREATEST_SCORE, tail_areas

_FAR_SCORES = (11.5, 16.0, 24.0, GREATEST_SCORE)
_TAIL_AREAS = 2.0 ** -np.arange(6, 43, 4)
# A tail is slow if it reaches this many interquartile ranges, or makes a step this many times the next one.
_LONG_REACH, _LEAP = 1000, 3
# The values of a discrete distribution are listed if there are no more than this, or if one has nearly all the mass.
_MOST_ATOMS, _NEARLY_ALL, _ATOMS_BESIDE_THE_MODE = 4096, 0.9, 8


def method(distribution: Distribution, *names: str) -> Any:
    """The first of these methods that it has, or None. SciPy's two interfaces name them differently."""
    return next((getattr(distribution, name) for name in names if hasattr(distribution, name)), None)


def quantile_function(distribution: Distribution) -> Any:
    """Its inverse distribution function, or None.

    SciPy's new truncated distributions compute that from 1 − ε in a far upper tail, and the inverse of the complement
    then takes its place.
    """
    if hasattr(distribution, "ppf") or not hasattr(distribution, "iccdf"):
        return method(distribution, "ppf", "icdf")
    with contextlib.suppress(TypeError, AttributeError), np.errstate(all="ignore"):
        close = 0.5 + 1e-9 * np.arange(8)[:, None]
        from_below, from_above = (len(np.unique(each(close))) for each in (distribution.icdf, distribution.iccdf))
        if from_below < from_above / 2:
            return lambda u: distribution.iccdf(1 - u)
    return distribution.icdf


def is_discrete(distribution: Distribution, medians: Floats) -> bool:
    """SciPy's new distributions all have both a mass function and a density, which is infinite for a discrete one."""
    if not hasattr(distribution, "pmf") or not hasattr(distribution, "logpdf"):
        return hasattr(distribution, "pmf")
    with np.errstate(all="ignore"):
        return bool(np.isposinf(distribution.logpdf(medians)).all() and (distribution.pmf(medians) > 0).all())


def far_score_limits(distribution: Distribution, dimension: int) -> Floats:
    """How far out its quantiles are right, by its own distribution function: (2, dimension) normal scores."""
    limits = np.repeat(np.abs(CUBE_SCORE_LIMITS)[:, None], dimension, axis=1)
    sides = (("ppf", "icdf"), ("cdf",)), (("isf", "iccdf"), ("sf", "ccdf"))
    for limit, (inverse, direct) in zip(limits, sides, strict=True):
        holds = np.ones(dimension, bool)
        # A distribution may be the user's own, and fail in any way so far out.
        with contextlib.suppress(Exception), np.errstate(all="ignore"):
            # A bounded variable has no far tail, and SciPy's beta warns if it is asked for one.
            if np.isfinite(distribution.support()).all():
                break
            for score in _FAR_SCORES:
                area = tail_areas(np.array([score]))
                x = method(distribution, *inverse)(area)
                holds &= np.isfinite(x) & (np.abs(method(distribution, *direct)(x) / area - 1) < 1e-6)
                if not holds.any():
                    break
                limit[holds] = score
    return limits * [[-1], [1]]


def slow_tails(quantiles: Callable[[Floats], Floats], dimension: int) -> np.ndarray:
    """For the lower and the upper tail of each variable: whether it falls like a power, or leaps to a rare value."""
    areas = np.r_[0.25, _TAIL_AREAS][:, None]
    with contextlib.suppress(Exception), np.errstate(all="ignore"):
        x = quantiles(np.vstack([areas, 1 - areas]).repeat(dimension, axis=1)).reshape(2, len(areas), dimension)
        steps, spread = np.abs(np.diff(x, axis=1)), x[1, 0] - x[0, 0]
        leaps = steps[:, 1:-1] > _LEAP * np.maximum(steps[:, :-2], steps[:, 2:])
        return ~(steps.sum(axis=1) <= _LONG_REACH * spread) | leaps.any(axis=1)
    return np.zeros((2, dimension), bool)


def atom_probabilities(distribution: Distribution, medians: Floats) -> dict[int, Floats]:
    """For each discrete variable whose values are few, or gather on one, their probabilities in order.

    The first and the last of those that gather stand for all further values.
    """
    listed = getattr(getattr(distribution, "dist", distribution), "pk", None)
    if listed is not None:
        return dict.fromkeys(range(len(medians)), np.asarray(listed, float))
    found = {}
    lows, highs = (np.broadcast_to(end, medians.shape) for end in distribution.support())
    for j, (low, high, median) in enumerate(zip(lows, highs, medians, strict=True)):
        if high - low >= _MOST_ATOMS:
            if distribution.pmf(medians)[j] < _NEARLY_ALL:
                continue
            low, high = max(low, median - _ATOMS_BESIDE_THE_MODE), min(high, median + _ATOMS_BESIDE_THE_MODE)
        values = np.arange(low, high + 1)[:, None]
        found[j] = probabilities = np.array(distribution.pmf(values)[:, j])
        probabilities[0] = distribution.cdf(values[:1])[0, j]
        if len(values) > 1:
            probabilities[-1] = method(distribution, "sf", "ccdf")(values[-2:-1])[0, j]
    return found
