"""Measures how often intervals hold on the random integrands of `families`."""

import warnings
from typing import NamedTuple

import numpy as np
from scipy import stats

import workbench as wb
from tests.families import FAMILIES, draw, draw_model

BUDGET = 2**21
MOST_WARNED = {"smooth": 0.02, "kinked": 0.02, "stepped": 0.02, "singular": 0.3}


class Coverage(NamedTuple):
    """Shares of the runs. A run with several outputs misses by the share of its outputs that do."""

    missed: float
    """With no warning."""
    missed_far: float
    """By more than three half-widths, with no warning."""
    warned: float
    width: float
    """The median half-width, over Student's."""
    evaluations: float
    """The geometric mean."""


def quietly(case, seed, **goal):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", wb.WorkbenchWarning)
        return wb.integrate(case.f, dimension=case.dimension, seed=seed, progress=False, **goal)


def student_width(estimates):
    return stats.t.ppf(0.975, len(estimates) - 1) * np.std(estimates, axis=0, ddof=1) / len(estimates) ** 0.5


def tolerance_for(case, number, kind):
    """About the error at the case's own n, from points that the run does not use and by no rule of the workbench's."""
    n, points = min(case.n, 2**11), wb.Sobol(case.dimension, randomize="owen", seed=number)
    values = np.array([case.f(points.replicate(r).points(n)) for r in range(6)], float)
    # Replicates that tie on a jump would ask for the impossible.
    least = 0 if kind in ("smooth", "kinked") else np.maximum(values.std(axis=(0, 1)) / 30, 0.3) / n
    error = np.maximum(values.mean(axis=1).std(axis=0, ddof=1), least)
    return float(np.max(error)) * np.random.default_rng(number).uniform(0.3, 2)


def run(name, number, to_tolerance, estimator=None):
    case = draw(name, number, 2**13 if to_tolerance else None)
    if not to_tolerance:
        return case, quietly(case, number, n=case.n, estimator=estimator)
    tolerance = tolerance_for(case, number, FAMILIES[name].kind)
    return case, quietly(case, number, abs_tol=tolerance, max_evaluations=BUDGET, estimator=estimator)


def measure(name, numbers, to_tolerance, estimator=None):
    rows = []
    for number in numbers:
        case, result = run(name, number, to_tolerance, estimator)
        if result.notes:
            rows.append((0, 0, 1, np.nan, result.evaluations))
            continue
        misses = np.abs(result.value - case.exact) / result.half_width
        width = np.max(result.half_width) / max(np.max(student_width(result.diagnostics.replicates)), 1e-300)
        rows.append((np.mean(misses > 1), np.mean(misses > 3), 0, width, result.evaluations))
    *shares, widths, evaluations = np.transpose(rows)
    return Coverage(*np.mean(shares, axis=1), np.nanmedian(widths), np.exp(np.log(evaluations).mean()))


def measure_indices(kind, numbers):
    """The same for first-order and total Sobol' indices."""
    rows = []
    for number in numbers:
        case = draw_model(kind, number)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", wb.WorkbenchWarning)
            found = wb.sobol_indices(case.f, case.n, dimension=case.dimension, seed=number, progress=False)
        values, errors = np.swapaxes([found.first_order, found.total], 0, 1)
        misses = np.abs(values - case.exact) / errors * (not found.notes)
        rows.append((np.mean(misses > 1), np.mean(misses > 3), bool(found.notes), np.nan, found.evaluations))
    return Coverage(*np.mean(rows, axis=0))


def meets_the_limits(found, kind):
    return found.missed <= 0.07 and found.missed_far <= 0.01 and found.warned <= MOST_WARNED.get(kind, 1)
