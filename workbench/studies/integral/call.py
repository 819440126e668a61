"""One integral, from a given number of points or to a tolerance."""

import functools
from collections.abc import Callable
from pathlib import Path

import numpy as np

from workbench.common.arguments import Arguments, explaining_keywords, probability, whole_number
from workbench.common.settings import Seed
from workbench.common.types import Corners, Distributions, Executor, Function, Ranges
from workbench.estimators.base import Estimator
from workbench.points.base import PointSet
from workbench.problems.base import Problem
from workbench.studies.integral.checkpoint import IntegralCheckpoint
from workbench.studies.integral.sampling import Request
from workbench.studies.integral.work import Integration
from workbench.studies.shared.arguments import as_budget, as_method, as_problem, as_tolerance
from workbench.studies.shared.result import Result
from workbench.studies.shared.work import NO_BUDGET

GREATEST_REPLICATES = 100_000


class _Default(int):
    """A number that the user did not give, and which an estimator may therefore replace."""


_DEFAULT_REPLICATES = _Default(16)


def plan_integration(
    problem: Problem,
    n: int | None = None,
    *,
    abs_tol: float | None = None,
    rel_tol: float | None = None,
    confidence: float = 0.95,
    min_evaluations: int | None = None,
    max_evaluations: int | None = None,
    points: PointSet | None = None,
    estimator: Estimator | None = None,
    replicates: int = _DEFAULT_REPLICATES,
    start: int = 0,
    seed: Seed = None,
) -> Integration:
    """Check the arguments of `integrate`, and return its work, not yet begun."""
    if (n is None) == (abs_tol is None and rel_tol is None):
        raise ValueError("give either n=, the points in each replicate, or a tolerance: abs_tol= or rel_tol=")
    confidence = probability(confidence, "confidence")
    points, estimator = as_method(points, estimator)
    has_own_replicates = not isinstance(replicates, _Default)
    replicates = whole_number(replicates, "replicates", 2 if n is None else 1, GREATEST_REPLICATES)
    tolerance = None
    if n is None:
        tolerance = as_tolerance(abs_tol, rel_tol, problem.is_logarithm)
    elif max_evaluations is not None:
        raise ValueError(NO_BUDGET)
    elif min_evaluations is not None:
        raise ValueError("min_evaluations goes with a tolerance; with n= the work is fixed already")
    budget, floor = as_budget(max_evaluations), as_budget(min_evaluations, "min_evaluations", 0) or None
    if floor and floor > budget:
        raise ValueError(
            f"min_evaluations = {floor:,} is above max_evaluations = {budget:,}; lower one or raise the other"
        )
    size = None if n is None else whole_number(n, "n", 1)
    request = Request(size, tolerance, budget, confidence, replicates, whole_number(start, "start"), floor)
    points = points if seed is None else points.replace(seed=seed)
    return Integration(problem, points, estimator, request, has_own_replicates)


def _explaining_limits(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Users of SciPy write the limits after the function."""

    @functools.wraps(function)
    def checked(*positional: Arguments.args, **named: Arguments.kwargs) -> Result:
        has_limits_for_n = len(positional) == 2 and np.iterable(positional[1])
        if len(positional) > 2 or has_limits_for_n:
            raise TypeError(
                "only the function and n go by position; give the limits by name, as in "
                "integrate(f, ranges=[(a, b)], rel_tol=1e-6), with a pair for each variable"
            )
        return function(*positional, **named)

    return checked


@_explaining_limits
@explaining_keywords
def integrate(
    problem: Problem | Function,
    n: int | None = None,
    *,
    dimension: int | None = None,
    bounds: Corners | None = None,
    ranges: Ranges | None = None,
    measure: Distributions | None = None,
    args: object = None,
    vectorized: bool | None = None,
    log: bool | None = None,
    concurrent: bool | None = None,
    block: int | None = None,
    abs_tol: float | None = None,
    rel_tol: float | None = None,
    confidence: float = 0.95,
    min_evaluations: int | None = None,
    max_evaluations: int | None = None,
    points: PointSet | None = None,
    estimator: Estimator | None = None,
    replicates: int = _DEFAULT_REPLICATES,
    start: int = 0,
    seed: Seed = None,
    checkpoint: str | Path | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> Result:
    """Estimate a Problem, or the integral of a function with `dimension` and `bounds` or `measure`.

    Give `n`, the points in each replicate, or a tolerance. With both `abs_tol` and `rel_tol`, meeting
    either is enough, for each output. Deterministic points are used once, from index `start`, and
    get no interval. `seed` takes the place of the point set's own. Ctrl-C returns what there is,
    and `resume` goes on from it.

    Parameters
    ----------
    problem : Problem or callable
        A function maps (n, d) points to n values, or to (n, k) for several outputs.
    n : int, optional
        The points in each replicate.
    dimension, bounds, ranges, measure, args, vectorized, log, concurrent, block : optional
        For a function, the settings of its `Integral`.
    abs_tol, rel_tol : float, optional
        The half-width to reach, absolute or as a share of the value.
    confidence : float
        That of the interval.
    min_evaluations : int, optional
        The fewest evaluations at which a tolerance counts as met. More of them see rarer events. By default it is
        8,192, and with `Automatic()`, for an integrand that looks smooth, 256 to 2,048 as the tolerance gets finer.
    max_evaluations : int, optional
        The most evaluations that a tolerance may spend; 2²⁶ by default.
    points : PointSet, optional
        By default Sobol' points with linear scrambling.
    estimator : Estimator, optional
        By default the plain mean. `Automatic()` chooses one that saves evaluations.
    replicates : int
        How many independent randomizations the interval comes from. `Automatic()` may take fewer, unless you give it.
    start : int
        The index of the first point.
    seed : int or Generator, optional
        Drawn once, and kept, if none is given or from a NumPy generator.
    checkpoint : str or Path, optional
        A file that the work is saved to as it goes. The same call goes on from it. If the function has been edited,
        some of the stored work is done again, and must agree.
    executor : Executor or Dask client, optional
        Where the work runs; by default the workbench's own threads.
    progress : bool, optional
        Whether to draw a progress bar; by default once the work has taken two seconds.

    Examples
    --------
    >>> result = integrate(lambda x: x.sum(axis=1) ** 2, dimension=3, abs_tol=1e-4, seed=1)
    >>> round(result.value, 3), result.converged
    (2.5, True)
    """
    file = None if checkpoint is None else IntegralCheckpoint(checkpoint)
    if file and seed is None:
        seed = file.seed
    work = plan_integration(
        as_problem(problem, locals()),
        n,
        abs_tol=abs_tol,
        rel_tol=rel_tol,
        confidence=confidence,
        min_evaluations=min_evaluations,
        max_evaluations=max_evaluations,
        points=points,
        estimator=estimator,
        replicates=replicates,
        start=start,
        seed=seed,
    )
    if file:
        file.attach(work, executor)
    return work.finish(executor, progress)


@explaining_keywords
def resume(
    result: Result,
    *,
    max_evaluations: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> Result:
    """Go on with work that Ctrl-C or its budget stopped, as if it never had been.

    Parameters
    ----------
    result : Result
        From `integrate`, `multilevel`, `metropolis` or `gibbs`, or the `partial_result` of an exception.
    max_evaluations : int, optional
        A new limit on what a tolerance may spend. For `multilevel` it takes the place of `max_cost`.
    executor : Executor or Dask client, optional
        Where the work runs; by default the workbench's own threads.
    progress : bool, optional
        Whether to draw a progress bar; by default once the work has taken two seconds.

    Examples
    --------
    >>> import workbench as wb
    >>> f = wb.formula("exp(x1 * x2)")
    >>> resume(integrate(f, abs_tol=1e-3, seed=1)).converged
    True
    """
    if not isinstance(result, Result) or result.work is None:
        raise TypeError(
            "resume takes a Result that was computed in this process; otherwise use integrate's checkpoint="
        )
    if max_evaluations is not None:
        result.work.set_budget(as_budget(max_evaluations))
    return result.work.finish(executor, progress)
