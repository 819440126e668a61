"""One integral, from a given number of points or to a tolerance."""

import math
import warnings
from typing import Any

from workbench.arrays import real, whole
from workbench.errors import WorkbenchWarning
from workbench.estimators.base import Estimator
from workbench.kernels.sums import WEIGHT
from workbench.points.base import PointSet
from workbench.studies.fixed_size import FixedSize
from workbench.studies.integration import Integration
from workbench.studies.methods import as_method, as_problem
from workbench.studies.progress import Progress
from workbench.studies.result import Result
from workbench.studies.running import as_executor
from workbench.studies.tolerance import ToTolerance

DEFAULT_BUDGET = 2**26
GREATEST_REPLICATES = 100_000
_NO_BUDGET = "max_evaluations goes with a tolerance; with n= the work is fixed already"


def _tolerance(value: Any, name: str) -> float:
    tolerance = 0.0 if value is None else real(value, name)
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
    if not 0 < real(confidence, "confidence") < 1:
        raise ValueError(f"confidence must be above 0 and below 1, such as 0.95, not {confidence}")
    points, estimator = as_method(points, estimator)
    rule = estimator.rule(problem)
    points = points.replace(dimension=rule.dimension, seed=points.seed if seed is None else seed)
    replicates = whole(replicates, "replicates", 2 if n is None else 1, GREATEST_REPLICATES)
    start = whole(start, "start")
    if n is not None:
        if max_evaluations is not None:
            raise ValueError(_NO_BUDGET)
        return FixedSize(problem, rule, points, confidence, whole(n, "n", 1), replicates, start)
    tolerances = _tolerance(abs_tol, "abs_tol"), _tolerance(rel_tol, "rel_tol")
    if not any(tolerances):
        raise ValueError("a tolerance of 0 can never be met; give a positive abs_tol or rel_tol")
    return ToTolerance(problem, rule, points, confidence, tolerances, _budget(max_evaluations), replicates, start)


def _budget(max_evaluations: Any) -> int:
    if isinstance(max_evaluations, float) and max_evaluations.is_integer():
        max_evaluations = int(max_evaluations)
    return DEFAULT_BUDGET if max_evaluations is None else whole(max_evaluations, "max_evaluations", 1)


def integrate(
    problem: Any,
    n: int | None = None,
    *,
    dimension: int | None = None,
    bounds: Any = None,
    measure: Any = None,
    abs_tol: float | None = None,
    rel_tol: float | None = None,
    confidence: float = 0.95,
    max_evaluations: int | None = None,
    points: PointSet | None = None,
    estimator: Estimator | None = None,
    replicates: int = 16,
    start: int = 0,
    seed: int | None = None,
    executor: Any = None,
    progress: bool | None = None,
) -> Result:
    """Estimate a Problem, or the integral of a function with `dimension` and `bounds` or `measure`.

    Give `n`, the points in each replicate, or a tolerance. With both `abs_tol` and `rel_tol`, meeting
    either is enough, for each output. Deterministic points are used once, from index `start`, and
    get no interval. `seed` takes the place of the point set's own. Ctrl-C returns what there is,
    and `resume` goes on from it.

    >>> result = integrate(lambda x: x.sum(axis=1) ** 2, dimension=3, abs_tol=1e-4, seed=1)
    >>> round(result.value, 3), result.converged
    (2.5, True)
    """
    work = plan_integration(
        as_problem(problem, dimension=dimension, bounds=bounds, measure=measure),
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
    return _finish(work, executor, progress)


def resume(
    result: Result, *, max_evaluations: int | None = None, executor: Any = None, progress: bool | None = None
) -> Result:
    """Go on with an integral that Ctrl-C or its budget stopped, as if it never had been."""
    if not isinstance(result, Result) or result.work is None:
        raise TypeError("resume takes a Result that integrate returned in this process")
    if max_evaluations is not None:
        if not isinstance(result.work, ToTolerance):
            raise ValueError(_NO_BUDGET)
        result.work.budget = _budget(max_evaluations)
    return _finish(result.work, executor, progress)


def _finish(work: Integration, executor: Any, progress: bool | None) -> Result:
    cautions = []
    try:
        with Progress("integrating", progress) as bar:
            for fraction in work.steps(as_executor(executor)):
                bar.update(fraction, f"{work.evaluations:,} evaluations")
    except KeyboardInterrupt:
        if not work.job.tally.sums[..., WEIGHT].any():
            raise
        cautions.append("interrupted: this is the estimate so far, and wb.resume(result) goes on from it")
    result = work.result()
    for message in (*work.cautions(result), *cautions):
        warnings.warn(message, WorkbenchWarning, stacklevel=3)
    return result
