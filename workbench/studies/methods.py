"""Reads the arguments that every study shares: the problem, and a method of points and estimator."""

from typing import Any

from workbench.estimators.base import Estimator, Rule
from workbench.estimators.crude import Crude
from workbench.estimators.sample_size import POINT_COUNT, SampleSize
from workbench.points.base import PointSet
from workbench.points.sobol import Sobol
from workbench.problems.base import Problem
from workbench.problems.integral import Integral

Method = tuple[PointSet, Estimator]


def as_problem(problem: Any, **settings: Any) -> Problem:
    """`problem` itself, or the Integral of a function with these settings. None stands for one that is not given."""
    given = {name: value for name, value in settings.items() if value is not None}
    if not isinstance(problem, Problem):
        return Integral(problem, **given)
    if given.get("dimension") == problem.dimension:
        del given["dimension"]
    if own := [name for name in given if name not in ("concurrent", "block")]:
        raise TypeError(
            f"{' and '.join(own)} can go with a plain function only; this {type(problem).__name__} has its own"
        )
    return problem.replace(**given) if given else problem


def as_method(points: Any, estimator: Any) -> Method:
    """Check a method, and fill in scrambled Sobol' points and the crude estimator where it has none."""
    points = Sobol(randomize="linear") if points is None else points
    estimator = Crude() if estimator is None else estimator
    if not isinstance(points, PointSet):
        raise TypeError(f"points must be a point set such as wb.Sobol(randomize='owen'), not {points!r:.80}")
    if not isinstance(estimator, Estimator):
        raise TypeError(f"estimator must be an estimator such as wb.Crude(), not {estimator!r:.80}")
    return points, estimator


def sample_size_for(rule: Rule, points: PointSet) -> SampleSize:
    """What N counts. A design of fixed size cannot go on until a weight is reached, so there N counts its points."""
    return rule.sample_size if points.is_sequence else POINT_COUNT


def size_advice(points: PointSet, n: int) -> str:
    good = points.good_size(n)
    if good == n:
        return ""
    return f"{points.title} points lose some of their evenness at n = {n}; use n = {good}"
