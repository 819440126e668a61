"""How heavy the tails of a sample are, from its most extreme values."""

import math
from typing import NamedTuple

import numpy as np

from workbench.common.arrays import Floats

# The tail is at most a quarter of the sample. With fewer values than this there is no telling its shape.
_LEAST_TAIL = 16
_GAP_RANK, _DOMINANT = 16, 4
# The mean of a tail grows without bound as its shape nears 1.
_GREATEST_SHAPE = 0.8


def pareto_shape(excesses: Floats) -> Floats:
    """The shape k of a generalized Pareto distribution, for each column of excesses over a threshold, in falling order.

    This is the estimator of Zhang and Stephens (2009), which Vehtari and others use as the diagnostic k̂. Moments of
    order 1/k and above are infinite, and a negative k means that the values are bounded. Ties give NaN.
    """
    n = len(excesses)
    quartile = excesses[n - int(n / 4 + 0.5)]
    grid = 1 - np.sqrt((size := 30 + math.isqrt(n)) / (np.arange(size) + 0.5))
    with np.errstate(all="ignore"):
        x = excesses / excesses[0]
        # Candidates for −k/σ are averaged, each weighted by its profile likelihood.
        candidates = 1 + grid[:, None] * (excesses[0] / quartile / 3).clip(max=1e100)
        shapes = np.log1p(-candidates[:, None] * x).mean(axis=1)
        likelihoods = n * (np.log(-candidates / shapes) - shapes)
        weights = np.exp(likelihoods - likelihoods.max(axis=0))
        best = (weights * candidates).sum(axis=0) / weights.sum(axis=0)
        return np.where(quartile > 0, np.log1p(-best * x).mean(axis=0), np.nan)


class TailFit(NamedTuple):
    """Each field has a row for the lower tail and one for the upper, and a column for each output."""

    shape: Floats
    """Pareto's k, or NaN where most of the tail is one value, as an indicator's is."""
    gap: Floats
    """How far the most extreme value stands beyond the 17th."""
    dominance: Floats
    """How far the four most extreme values stand beyond the fifth, added up."""
    shortage: Floats
    """How much less the most extreme eighth of the tail adds up to than the rest of the tail foretells."""


def _shortage(tail: Floats) -> Floats:
    """In a Pareto tail, the means of successive octaves of ranks differ by a constant factor, 2^k.

    Evenly spread points place all but the most extreme values almost exactly, so three octaves tell the sum of those
    even in a sample that has happened to miss them, where k̂ is too low as well.
    """
    eighth = tail.shape[1] // 8
    top, first, second, third = (
        part.mean(axis=1) for part in np.split(tail[:, : 8 * eighth], eighth * np.array([1, 2, 4]), 1)
    )
    with np.errstate(all="ignore"):
        ratio = np.nan_to_num((first - second) / (second - third), posinf=0).clip(max=2**_GREATEST_SHAPE)
    return eighth * (first + (first - second) * 2 * ratio / (2 - ratio) - top).clip(0)


def fit_tails(tails: Floats, sample_size: float) -> TailFit:
    """`tails` is indexed by side, rank and column, with the lower side negated, so that both fall with the rank."""
    count = min(tails.shape[1] - 1, int(sample_size // 4))
    if count < _LEAST_TAIL:
        nothing = np.zeros_like(tails[:, 0])
        return TailFit(nothing + np.nan, nothing, nothing, nothing)
    excesses = np.hstack(tuple(tails[:, :count] - tails[:, count, None]))
    dominance = (tails[:, :_DOMINANT] - tails[:, _DOMINANT, None]).sum(axis=1)
    # Counts, such as a Poisson variable's, fall in steps. Their top step is no rare event unless it dwarfs the others.
    has_steps = (np.diff(tails[:, 7:10], axis=1) == 0).any(axis=1) & (tails[:, 8] > tails[:, count])
    is_gradual = has_steps & (4 * dominance < excesses.sum(axis=0).reshape(2, -1))
    return TailFit(
        pareto_shape(excesses).reshape(2, -1),
        tails[:, 0] - tails[:, _GAP_RANK],
        np.where(is_gradual, 0, dominance),
        _shortage(tails[:, :count]),
    )
