"""Sobol' indices and main effects of a fit, corrected by the runs.

With y = g + e, the variance that some inputs explain is Var E[g | kept] + 2·E[e·E[g | kept]] + Var E[e | kept].
Cheap points give the first term, and the runs the second. The third lies between 0 and Var e, whatever the model is,
and the interval holds all of that range.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from workbench.common.arrays import Floats
from workbench.points.sobol import Sobol
from workbench.studies.analysis.fits.choice import Fit, Predictor, Sample
from workbench.studies.analysis.fits.coordinates import Coordinates
from workbench.studies.analysis.means import controlled_means
from workbench.studies.analysis.runs import REPLICATES, derived_seed
from workbench.studies.sensitivity.result import Estimate

# For each fold: about so many values of its function go into the indices, and so many into the correction.
_CHEAP_VALUES, _VALUES_AT_RUNS = 2**15, 2**12
_LEAST_POINTS, _MOST_DRAWS = 64, 16
_NEIGHBOURS = 8
_EFFECT_LEVELS, _EFFECT_POINTS = np.r_[0.01, np.linspace(0.05, 0.95, 13), 0.99], 32


class Shares(NamedTuple):
    first_order: Estimate
    total: Estimate
    cumulative: Estimate
    mean_dimension: Estimate


def _pairs(space: Coordinates, n: int, seed: int, fold: int) -> tuple[Floats, Floats]:
    u = Sobol(2 * len(space.marginals), randomize="owen", seed=seed).replicate(fold).points(n)
    a, b = (space.measure.from_unit(np.ascontiguousarray(u[:, first::2])) for first in (0, 1))
    return a, b


def _kept_sets(d: int) -> np.ndarray:
    """Each input alone, all but each, and each with those before it."""
    return np.vstack([np.eye(d, dtype=bool), ~np.eye(d, dtype=bool), np.tri(d, dtype=bool)])


def _cheap_terms(function: Predictor, space: Coordinates, a: Floats, b: Floats, mean: float) -> Floats:
    """Columns for the variance, what each input explains alone, and what each of the other sets leaves unexplained."""
    d, at_a, at_b = a.shape[1], function(a), function(b)
    spliced = np.transpose([function(space.measure.splice(a, b, kept)) for kept in _kept_sets(d)])
    alone = (at_a - mean)[:, None] * (spliced[:, :d] - at_b[:, None])
    about_the_mean = (at_a - at_b) ** 2 / 2 + (np.mean([at_a, at_b]) - mean) ** 2
    return np.column_stack([about_the_mean, alone, (at_a[:, None] - spliced[:, d:]) ** 2 / 2])


def _parts_at_runs(function: Predictor, space: Coordinates, at: Floats, fresh: Floats, mean: float) -> Floats:
    """The part of the function whose square each of those columns averages, from a few `fresh` draws for each run."""
    (n, d), value = at.shape, function(at)
    repeated = np.repeat(at, len(fresh) // n, axis=0)
    spliced = np.transpose([function(space.measure.splice(repeated, fresh, kept)) for kept in _kept_sets(d)])
    spliced[:, :d] -= function(fresh)[:, None]
    given = spliced.reshape(n, -1, 3 * d).mean(axis=1)
    return np.column_stack([value - mean, given[:, :d], value[:, None] - given[:, d:]])


def _shares_of_residuals(sample: Sample, residuals: Floats) -> Floats:
    """Roughly, each input's first-order index of the residuals, from the runs that are neighbours along it."""
    along = residuals[np.argsort(sample.coordinates, axis=0, kind="stable")]
    products = [(along[lag:] * along[:-lag]).mean(axis=0) for lag in range(1, _NEIGHBOURS + 1)]
    return (np.mean(products, axis=0) / max(np.mean(residuals**2), 1e-300)).clip(0, 1)


def _terms(sample: Sample, fit: Fit, space: Coordinates, mean: float, seed: int) -> tuple[Floats, Floats]:
    """At the cheap points of each fold, and at the runs."""
    d, cheap = len(space.marginals), []
    points = max(_LEAST_POINTS, 2 ** int(np.log2(_CHEAP_VALUES / (3 * d + 2))))
    parts = np.empty((len(sample.y), 1 + 3 * d))
    for fold, function in enumerate(fit.without_fold):
        cheap.append(_cheap_terms(function, space, *_pairs(space, points, seed, fold), mean))
        at = sample.coordinates[sample.folds == fold]
        draws = 2 ** int(np.log2(np.clip(_VALUES_AT_RUNS / (3 * d * len(at)), 1, _MOST_DRAWS)))
        fresh = _pairs(space, draws * len(at), derived_seed(seed, "runs"), fold)[0]
        fresh = fresh.reshape(len(at), draws, d)[np.random.default_rng([seed, fold]).permutation(len(at))]
        parts[sample.folds == fold] = _parts_at_runs(function, space, at, fresh.reshape(-1, d), mean)
    return np.array(cheap), 2 * (sample.y - fit.predictions)[:, None] * parts


def shares_of_variance(
    sample: Sample, fit: Fit, space: Coordinates, mean: float, unchecked: float, seed: int
) -> Shares:
    """The variance that is `unchecked`, beyond all runs, may go to any input, as far as the fit depends on it."""
    d, residuals = len(space.marginals), sample.y - fit.predictions
    cheap, at_runs = _terms(sample, fit, space, mean, seed)
    at_runs[:, 0] += residuals**2
    sizes = cheap.mean(axis=(0, 1)) + at_runs.mean(axis=0)
    # Where a few runs disagree wildly with the fit, the correction may overshoot, and the intervals are then wide.
    variance = sizes[0] if sizes[0] > 0 else sample.y.var()
    unexplained = np.mean(residuals**2) / variance
    ends = []
    for side, rest in ((-1, 0 * residuals), (1, residuals**2)):
        ratios = (sizes[1:] + rest.mean()) / variance
        linear_cheap, linear_runs = (each[..., 1:] - ratios * each[..., :1] for each in (cheap, at_runs))
        errors = controlled_means(linear_cheap, linear_runs + rest[:, None], sample.folds).error
        ends.append((ratios + side * errors / variance).clip(0, 1))
    # The third term is guessed: the residuals are taken to depend on the inputs as much as the fit does.
    of_fit = cheap.mean(axis=(0, 1))[1:] / max(cheap[..., 0].mean(), 1e-300)
    guessed = np.r_[_shares_of_residuals(sample, residuals), of_fit[d:].clip(0, 1)]
    values = (sizes[1:] / variance + unexplained * guessed).clip(0, 1)
    if space.measure.has_independent_variables():
        values[d : 2 * d] = np.maximum(values[:d], values[d : 2 * d])
    errors = np.maximum(values - ends[0], ends[1] - values) + np.sqrt(values) * unchecked / (variance + unchecked)
    first, total, left = map(Estimate, np.split(values, 3), np.split(errors, 3))
    left.value[-1] = left.error[-1] = 0
    dimension = Estimate(float(total.value.sum()), float(total.error.sum()))
    return Shares(first, total, Estimate(1 - left.value, left.error), dimension)


class MainEffect(NamedTuple):
    """The mean of the fitted output when one input is known, at some of that input's values."""

    x: Floats
    mean: Floats


def main_effects(fit: Fit, space: Coordinates, mean: float, seed: int) -> Iterator[MainEffect]:
    d = len(space.marginals)
    draws = [_pairs(space, _EFFECT_POINTS, seed, fold) for fold in range(REPLICATES)]
    for j, (stated, marginal) in enumerate(zip(space.inputs, space.marginals, strict=True)):
        x, first = np.unique(stated.quantiles(_EFFECT_LEVELS), return_index=True)
        coordinates = marginal.from_unit(_EFFECT_LEVELS[first, None])[:, 0]
        if stated.categories:
            x = coordinates = np.arange(len(stated.categories), dtype=float)
        known, changes = np.repeat(coordinates, _EFFECT_POINTS), []
        for function, (a, b) in zip(fit.without_fold, draws, strict=True):
            given = np.tile(a, (len(x), 1))
            given[:, j] = known
            spliced = space.measure.splice(given, np.tile(b, (len(x), 1)), np.arange(d) == j)
            changes.append((function(spliced).reshape(len(x), -1) - function(b)).mean(axis=1))
        yield MainEffect(x, mean + np.mean(changes, axis=0))
