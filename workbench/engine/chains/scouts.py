"""Looks at a Metropolis sampler's target where its chains did not go, since their draws cannot show what is there."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from workbench.common.arrays import Floats, real_columns
from workbench.engine.chains.walks import Sampler
from workbench.estimators.transitions import Independence, Metropolis

SCOUT_STEPS = 32
# A scout's step is 2 to a power in this range times the spread of the draws. Most are short, and so are accepted.
_SHORTEST_STEP, _LONGEST_STEP = -1, 6


def _where_defined(function: Callable[[Floats], Floats], x: Floats, columns: int) -> Floats:
    """(n, columns) real values, or NaN. A function need not work at points that no chain would have asked about."""
    try:
        return real_columns(function(x.copy()).reshape(len(x), -1)).reshape(len(x), columns)
    except Exception:
        if len(x) == 1:
            return np.full((1, columns), np.nan)
        return np.concatenate([_where_defined(function, row[None], columns) for row in x])


def _log_densities(sampler: Sampler, x: Floats) -> Floats:
    assert isinstance(sampler.transition, Metropolis)
    found = _where_defined(sampler.transition.target, x, 1)[:, 0]
    return np.where(np.isfinite(found), found, -np.inf)


def _values(sampler: Sampler, x: Floats, wanted: np.ndarray, columns: int) -> Floats:
    """NaN in the rows that are not `wanted`, and wherever there is no finite value."""
    found = np.full((len(x), columns), np.nan)
    if wanted.any():
        found[wanted] = _where_defined(sampler.value, x[wanted], columns) if sampler.value else x[wanted]
    return np.where(np.isfinite(found), found, np.nan)


def densities_and_values(sampler: Sampler, x: Floats, columns: int) -> tuple[Floats, Floats]:
    """The logarithm of the density at each row, and the real columns of the value where the density is not 0."""
    with np.errstate(all="ignore"):
        logs = _log_densities(sampler, x)
        return logs, _values(sampler, x, logs > -np.inf, columns)


class Uncovered(NamedTuple):
    """The part of the target that an independence proposal reaches never, or too rarely. The figures tend to be low."""

    share: float
    share_never_proposed: float
    shift: Floats
    """How far that part would move the mean of each column."""
    example: Floats
    """Its point of greatest density."""


def _steps(draws: Floats, rng: np.random.Generator) -> Floats:
    """Symmetric steps: half follow the shape of the draws, and half change one coordinate."""
    count, dimension = draws.shape
    along_draws = (draws - draws[rng.permutation(count)]) / np.sqrt(2 * dimension)
    along_axis = draws.std(axis=0) * (rng.integers(dimension, size=(count, 1)) == np.arange(dimension))
    lengths = 2 ** (_SHORTEST_STEP + (_LONGEST_STEP - _SHORTEST_STEP) * rng.random((count, 1)) ** 2)
    return np.where(rng.random((count, 1)) < 0.5, along_draws, along_axis) * lengths * rng.normal(size=(count, 1))


def uncovered_part(sampler: Sampler, draws: Floats, mean: Floats, greatest_excess: float, seed: int) -> Uncovered:
    """A random walk goes on from each of `draws`, and shows how much of its time the target spends out of reach.

    A point is out of reach if its ratio of target to proposal is over `greatest_excess` times a typical draw's.
    """
    assert isinstance(sampler.transition, Independence)
    proposal, rng = sampler.transition.proposal, np.random.default_rng(seed)
    totals, example, greatest = np.zeros(2 + len(mean)), draws[0], -np.inf
    with np.errstate(all="ignore"):
        states, logs = draws, _log_densities(sampler, draws)
        limit = np.median(logs - proposal.log_density(draws)[1]) + np.log(greatest_excess)
        held = np.zeros((len(draws), len(totals)))
        for _ in range(SCOUT_STEPS):
            tried = states + _steps(draws, rng)
            offered, proposed = _log_densities(sampler, tried), proposal.log_density(tried)[1]
            chances = np.nan_to_num(np.exp((offered - logs).clip(max=0)))
            is_out = (chances > 0) & ~(offered - proposed <= limit)
            shifts = np.nan_to_num(_values(sampler, tried, is_out, len(mean)) - mean)
            found = np.column_stack([is_out, is_out & ~(proposed > -np.inf), shifts])
            # Counting both outcomes of a step by their chances shows shares far below one visit.
            totals += chances @ found + (1 - chances) @ held
            if (best := np.where(is_out, offered, -np.inf)).max() > greatest:
                example, greatest = tried[best.argmax()], best.max()
            moves = rng.random(len(draws)) < chances
            states, logs = np.where(moves[:, None], tried, states), np.where(moves, offered, logs)
            held = np.where(moves[:, None], found, held)
    totals /= SCOUT_STEPS * len(draws)
    return Uncovered(totals[0], totals[1], totals[2:], example)
