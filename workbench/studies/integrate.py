"""One integral, from a given number of points or to a tolerance."""

import math
from pathlib import Path
from typing import Any

from workbench.common.arguments import real_number, whole_number
from workbench.engine.checkpoints import saving
from workbench.engine.executors import runner_for
from workbench.engine.progress import Progress
from workbench.errors import warn
from workbench.estimators.base import Estimator
from workbench.inference.stopping import Tolerance
from workbench.points.base import PointSet
from workbench.studies.checkpoints import IntegralCheckpoint
from workbench.studies.integration import Integration
from workbench.studies.methods import as_method, as_problem
from workbench.studies.result import Result
from workbench.studies.sampling import Request

DEFAULT_BUDGET = 2**26
GREATEST_REPLICATES = 100_000
_NO_BUDGET = "max_evaluations goes with a tolerance; with n= the work is fixed already"


def _tolerance(value: Any, name: str) -> float:
    tolerance = 0.0 if value is None else real_number(value, name)
    if not 0 <= tolerance < math.inf:
        raise ValueError(f"{name} must be positive and finite, or be left out; got {value}")
    return tolerance


def plan_integration(
    problem: Any,
    n: int | None = None,
    *,
    abs_tol: float | None = None,
    rel_tol: float | None = None,
    confidence: float = 0.95,
    max_evaluations: int | None = None,
    points: PointSet | None = None,
    estimator: Estimator | None = None,
    replicates: int = 16,
    start: int = 0,
    seed: int | None = None,
) -> Integration:
    """Check the arguments of `integrate`, and return its work, not yet begun."""
    if (n is None) == (abs_tol is None and rel_tol is None):
        raise ValueError("give either n=, the points in each replicate, or a tolerance: abs_tol= or rel_tol=")
    if not 0 < real_number(confidence, "confidence") < 1:
        raise ValueError(f"confidence must be above 0 and below 1, such as 0.95, not {confidence}")
    points, estimator = as_method(points, estimator)
    replicates = whole_number(replicates, "replicates", 2 if n is None else 1, GREATEST_REPLICATES)
    tolerance = None
    if n is None:
        tolerance = Tolerance(_tolerance(abs_tol, "abs_tol"), _tolerance(rel_tol, "rel_tol"), problem.is_logarithm)
        if not (tolerance.absolute or tolerance.relative):
            raise ValueError("a tolerance of 0 can never be met; give a positive abs_tol or rel_tol")
    elif max_evaluations is not None:
        raise ValueError(_NO_BUDGET)
    size = None if n is None else whole_number(n, "n", 1)
    request = Request(size, tolerance, _budget(max_evaluations), confidence, replicates, whole_number(start, "start"))
    return Integration(problem, points if seed is None else points.replace(seed=seed), estimator, request)


def _budget(max_evaluations: Any) -> int:
    if isinstance(max_evaluations, float) and max_evaluations.is_integer():
        max_evaluations = int(max_evaluations)
    return DEFAULT_BUDGET if max_evaluations is None else whole_number(max_evaluations, "max_evaluations", 1)


def integrate(
    problem: Any,
    n: int | None = None,
    *,
    dimension: int | None = None,
    bounds: Any = None,
    ranges: Any = None,
    measure: Any = None,
    args: Any = None,
    vectorized: bool | None = None,
    log: bool | None = None,
    concurrent: bool | None = None,
    block: int | None = None,
    abs_tol: float | None = None,
    rel_tol: float | None = None,
    confidence: float = 0.95,
    max_evaluations: int | None = None,
    points: PointSet | None = None,
    estimator: Estimator | None = None,
    replicates: int = 16,
    start: int = 0,
    seed: int | None = None,
    checkpoint: str | Path | None = None,
    executor: Any = None,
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
    max_evaluations : int, optional
        The most evaluations that a tolerance may spend; 2²⁶ by default.
    points : PointSet, optional
        By default Sobol' points with linear scrambling.
    estimator : Estimator, optional
        By default the plain mean. `Automatic()` chooses one that saves evaluations.
    replicates : int
        How many independent randomizations the interval comes from.
    start : int
        The index of the first point.
    seed : int, optional
        Drawn once, and kept, if none is given.
    checkpoint : str or Path, optional
        A file that the work is saved to as it goes. The same call goes on from it.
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
        as_problem(
            problem,
            dimension=dimension,
            bounds=bounds,
            ranges=ranges,
            measure=measure,
            args=args,
            vectorized=vectorized,
            log=log,
            concurrent=concurrent,
            block=block,
        ),
        n,
        abs_tol=abs_tol,
        rel_tol=rel_tol,
        confidence=confidence,
        max_evaluations=max_evaluations,
        points=points,
        estimator=estimator,
        replicates=replicates,
        start=start,
        seed=seed,
    )
    if file:
        file.attach(work)
    return _finish(work, executor, progress)


def resume(
    result: Result, *, max_evaluations: int | None = None, executor: Any = None, progress: bool | None = None
) -> Result:
    """Go on with an integral that Ctrl-C or its budget stopped, as if it never had been.

    Parameters
    ----------
    result : Result
        From `integrate`, or the `partial_result` of an exception.
    max_evaluations : int, optional
        The most evaluations that a tolerance may spend; 2²⁶ by default.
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
        raise TypeError("resume takes a Result that integrate returned in this process; otherwise use checkpoint=")
    if max_evaluations is not None:
        if result.work.request.n is not None:
            raise ValueError(_NO_BUDGET)
        result.work.set_budget(_budget(max_evaluations))
    return _finish(result.work, executor, progress)


def _finish(work: Integration, executor: Any, progress: bool | None) -> Result:
    interruption = []
    try:
        with runner_for(work.problem, executor) as runner:
            steps = saving(work.steps(runner), work.save) if work.save else work.steps(runner)
            Progress("integrating", progress).follow(steps, lambda: f"{work.evaluations:,} evaluations")
    except KeyboardInterrupt:
        if not work.has_estimate:
            raise
        interruption.append("interrupted: this is the estimate so far, and wb.resume(result) goes on from it")
    except Exception as error:
        if work.has_estimate:
            vars(error)["partial_result"] = work.result()
            error.add_note(
                f"The first {work.evaluations:,} evaluations are kept: wb.resume(error.partial_result) goes on."
            )
        raise
    result, warnings = work.result_and_warnings()
    for message in (*warnings, *interruption):
        warn(message)
    return result
