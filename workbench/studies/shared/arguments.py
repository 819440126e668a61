"""Reads the arguments that every study shares: the problem, and a method of points and estimator."""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from workbench.common.arguments import real_number, whole_number
from workbench.common.arrays import Floats
from workbench.common.findings import Findings
from workbench.common.types import Function
from workbench.engine.checkpoints.documents import saving
from workbench.engine.runner import Runner
from workbench.errors import LimitError
from workbench.estimators.base import Estimator, Rule, bind
from workbench.estimators.crude import Crude
from workbench.estimators.pilot import Calls, Goal, Pilot, PilotRecord
from workbench.estimators.sample_size import POINT_COUNT, SampleSize
from workbench.inference.stopping import Tolerance
from workbench.points.base import GREATEST_DIMENSION, PointSet
from workbench.points.registry import RANDOMIZATIONS
from workbench.points.sobol import Sobol
from workbench.problems.base import Problem
from workbench.problems.integral import Integral

Method = tuple[PointSet, Estimator]
DEFAULT_BUDGET = 2**26
_INTEGRAL_SETTINGS = ("dimension", "bounds", "ranges", "measure", "args", "vectorized", "log", "concurrent", "block")


def as_problem(problem: Problem | Function, arguments: Mapping[str, Any]) -> Problem:
    """`problem` itself, or the Integral of a function with those `arguments` of a call that are its settings."""
    given = {name: arguments[name] for name in _INTEGRAL_SETTINGS if arguments[name] is not None}
    if not isinstance(problem, Problem):
        return Integral(problem, **given)
    if given.get("dimension") == problem.dimension:
        del given["dimension"]
    if own := [name for name in given if name not in ("concurrent", "block")]:
        raise TypeError(
            f"{' and '.join(own)} can go with a plain function only; this {type(problem).__name__} has its own"
        )
    return problem.replace(**given) if given else problem


def as_method(points: PointSet | None, estimator: Estimator | None) -> Method:
    """Check a method, and fill in scrambled Sobol' points and the crude estimator where it has none."""
    points = Sobol(randomize="linear") if points is None else points
    estimator = Crude() if estimator is None else estimator
    if not isinstance(points, PointSet):
        raise TypeError(f"points must be a point set such as wb.Sobol(randomize='owen'), not {points!r:.80}")
    if not isinstance(estimator, Estimator):
        raise TypeError(f"estimator must be an estimator such as wb.Crude(), not {estimator!r:.80}")
    return points, estimator


def as_tolerance(abs_tol: object, rel_tol: object, is_logarithm: bool = False) -> Tolerance:
    parts = []
    for name, value in (("abs_tol", abs_tol), ("rel_tol", rel_tol)):
        parts.append(0.0 if value is None else real_number(value, name))
        if not 0 <= parts[-1] < math.inf:
            raise ValueError(f"{name} must be positive and finite, or be left out; got {value}")
    if not any(parts):
        raise ValueError("a tolerance of 0 can never be met; give a positive abs_tol or rel_tol")
    return Tolerance(parts[0], parts[1], is_logarithm)


def as_budget(limit: object, name: str = "max_evaluations", default: int = DEFAULT_BUDGET) -> int:
    if isinstance(limit, float) and limit.is_integer():
        limit = int(limit)
    return default if limit is None else whole_number(limit, name, 1)


def extends(rule: Rule, points: PointSet) -> bool:
    """Whether the work at one size is the beginning of that at a greater one."""
    return points.is_sequence and not rule.needs_whole_replicate


def pilot_on(
    runner: Runner, seed: int, run: int = 0, record: PilotRecord | None = None, save: Callable[[], None] | None = None
) -> Pilot:
    """A pilot that `runner` evaluates. Its values go into `record`, which `save` stores."""

    def evaluated(calls: Calls) -> Iterator[tuple[Floats, Findings]]:
        answers = runner.run(calls, math.inf, in_step=True)
        return saving(answers, save) if save and calls else answers

    return Pilot(seed, run, caller=evaluated, record=record)


def learned_rule(estimator: Estimator, problem: Problem, seed: int, runner: Runner, goal: Goal, run: int = 0) -> Rule:
    """The rule for one run, after a pilot if the estimator needs one."""
    if not estimator.learns:
        return bind(estimator, problem)
    pilot = pilot_on(runner, seed, run)
    pilot.goal = goal
    return bind(estimator, problem, pilot)


def own_choice(points: PointSet) -> PointSet | None:
    """`points`, unless they are the default ones, which an estimator may replace."""
    is_default = type(points) is Sobol and repr(points.replace(dimension=1, seed=0)) == "Sobol(1, randomize='linear')"
    return None if is_default else points


def points_for(rule: Rule, points: PointSet, seed: int) -> PointSet:
    return with_dimension(rule.preferences.points or points, rule.dimension, seed)


def with_dimension(points: PointSet, dimension: int, seed: int) -> PointSet:
    if dimension > (greatest := type(points).param.dimension.bounds[1]):
        raise LimitError(
            f"one sample takes {dimension:,} uniform numbers, and {points.title} points have at most {greatest:,} "
            f"dimensions; PseudoRandom() has {GREATEST_DIMENSION:,}. A MarkovChain takes uniforms × steps of them, "
            "but with estimator=wb.ArrayRQMC() only those of one step"
        )
    return points.replace(dimension=dimension, seed=seed)


def method_in_words(points: PointSet, estimator: Estimator, rule: Rule) -> str:
    randomize = points.settings().get("randomize", "none")
    randomized = "" if randomize == "none" else f" with {RANDOMIZATIONS.get(randomize, randomize)}"
    return f"{rule.preferences.account} Points: {points.title}{randomized}. Estimator: {estimator.title}.".strip()


def sample_size_for(rule: Rule, points: PointSet) -> SampleSize:
    """What N counts. A design of fixed size cannot go on until a weight is reached, so there N counts its points."""
    return rule.sample_size if extends(rule, points) else POINT_COUNT


def size_advice(points: PointSet, n: int) -> str:
    good = points.good_size(n)
    if good == n:
        return ""
    return f"{points.title} points lose some of their evenness at n = {n}; use n = {good}"
