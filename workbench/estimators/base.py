"""An estimator is a recipe. Bound to a problem, it is a rule that turns uniform points into terms."""

import dataclasses
from collections.abc import Callable, Hashable
from typing import ClassVar, NamedTuple, TypeVar

from workbench.common.arrays import Floats
from workbench.common.settings import Settings
from workbench.estimators.pilot import Pilot
from workbench.estimators.sample_size import POINT_COUNT, SampleSize
from workbench.points.base import PointSet
from workbench.problems.base import Problem
from workbench.problems.domains.base import Box
from workbench.problems.integral import Integral

Shared = TypeVar("Shared")


class Context:
    """What a rule may ask the engine about the points that it is given. Most rules need none of it.

    To try a rule's `terms` by hand, pass a plain `Context()`.

    Attributes
    ----------
    seed : int
        For a rule that needs a whole replicate, the seed of that replicate.
    replicates : int
        For a rule that redraws, how many whole replicates follow each other in the rows.

    Examples
    --------
    >>> import workbench as wb
    >>> wb.Crude().rule(wb.Integral(wb.formula("2*x1"))).terms([[0.25]], Context()).values
    array([0.5])
    """

    seed = 0
    replicates = 1

    def redraw(self, number: int) -> Floats:
        """The same points under another randomization, which is independent for each `number` from 0 on."""
        raise NotImplementedError("only the engine can redraw points; call wb.integrate")

    def trim(self, weights: Floats) -> None:
        """Set to 0 the weights of points that come after N has been reached, so that they need not be evaluated."""

    def once(self, key: Hashable, compute: Callable[[], Shared]) -> Shared:
        """`compute()`, made once for all the methods of a study that get these same points and give the same `key`."""
        return compute()


class Terms(NamedTuple):
    """What a rule makes of n points. The estimate is Σ values / Σ weights.

    Parameters
    ----------
    values : array of shape (n,) or (n, outputs)
    weights : array of shape (n,), optional
        By default each is 1.
    evaluated : array of shape (n,), optional
        With weights, the share of the rule's nodes that each point evaluated. By default all, or none at weight 0.

    Examples
    --------
    >>> import numpy as np
    >>> terms = Terms(np.array([1.0, 0.0, 3.0]), weights=np.array([1.0, 0.0, 1.0]))
    >>> float(terms.values.sum() / terms.weights.sum())
    2.0
    """

    values: Floats
    weights: Floats | None = None
    evaluated: Floats | None = None


class Preferences(NamedTuple):
    """How a rule that has seen the integrand would like to be run."""

    points: PointSet | None = None
    replicates: int | None = None
    """To a tolerance, in place of the default number."""
    least_points: int = 0
    fastest_rate: float = 0.0
    account: str = ""
    """What was learned, in words."""


@dataclasses.dataclass(frozen=True)
class Rule:
    """An estimator that is bound to a problem.

    Parameters
    ----------
    dimension : int
        How many uniforms a point has, which need not be the problem's dimension.
    terms : callable
        `terms(u, context)` takes (n, dimension) uniforms, which it must not change, and returns `Terms`. The rows
        may come from several replicates, and each row's term must depend on that row alone.
    nodes : int
        How many times the problem is evaluated for each point.
    fixed_nodes : int
        Evaluations that were made once, whatever N is. Those of a pilot are added for you.
    sample_size : optional
        What N counts: points, except in the rejection family.
    bias : str
        Why no interval would be honest, if none would.
    caution : str
        A warning to give with every result.
    needs_whole_replicate : bool
        If true, `terms` gets all points of one replicate at once, with its seed in the context, and the rows may
        affect each other. Each N is then computed afresh.
    redraws : bool
        For a rule that needs a whole replicate and calls `context.redraw`. It may get several replicates at once,
        and takes only randomized sequences.
    preferences : optional
        For the workbench's own estimators that choose their points.
    transform : Problem, optional
        For the workbench's own estimators that learn: the transformed problem of which the rule is the plain mean.

    Examples
    --------
    >>> import workbench as wb
    >>> class Twice(wb.Estimator):
    ...     def rule(self, problem):
    ...         terms = lambda u, context: Terms((problem.evaluate(u / 2) + problem.evaluate((1 + u) / 2)) / 2)
    ...         return Rule(1, terms, nodes=2)
    >>> wb.integrate(wb.formula("x1^2"), n=64, estimator=Twice(), seed=1).evaluations
    2048
    """

    dimension: int
    terms: Callable[[Floats, Context], Terms]
    nodes: int = 1
    fixed_nodes: int = 0
    sample_size: SampleSize = POINT_COUNT
    bias: str = ""
    caution: str = ""
    needs_whole_replicate: bool = False
    redraws: bool = False
    preferences: Preferences = Preferences()  # noqa: RUF009
    transform: Problem | None = None


class Estimator(Settings):
    """The base of every estimator. A subclass implements `rule`, or `learn` if it needs to see the integrand first.

    Parameters
    ----------
    **settings
        Any that the subclass declares as Param parameters.

    Attributes
    ----------
    takes_logarithms : bool
        Set it if the terms are logarithms whenever the problem's values are, as with `log=True`.

    Examples
    --------
    >>> import workbench as wb
    >>> class Plain(Estimator):
    ...     def rule(self, problem):
    ...         return Rule(problem.dimension, lambda u, context: Terms(problem.evaluate(u)))
    >>> round(wb.integrate(wb.formula("x1*x2"), n=256, estimator=Plain(), seed=1).value, 3)
    0.25
    """

    title: ClassVar[str] = "your estimator"
    takes_logarithms = False
    answers_early: ClassVar[bool] = False
    """For the workbench's own: whether a tolerance may be met by the first points of its pilot."""

    @property
    def learns(self) -> bool:
        """Whether it needs a pilot."""
        return type(self).learn is not Estimator.learn

    def rule(self, problem: Problem) -> Rule:
        """Bind to `problem`, or raise a ValueError that says why this estimator does not apply to it."""
        if self.learns:
            return self.learn(problem, Pilot(seed=0))
        raise NotImplementedError(f"{type(self).__name__} must implement rule(problem) or learn(problem, pilot)")

    def learn(self, problem: Problem, pilot: Pilot) -> Rule:
        """Like `rule`, after looking at the integrand through `pilot.evaluate`."""
        return self.rule(problem)


def bind(estimator: Estimator, problem: Problem, pilot: Pilot | None = None) -> Rule:
    """The rule of `estimator` for `problem`, with its nodes counted in evaluations of the user's function."""
    if problem.is_logarithm and not estimator.takes_logarithms:
        raise ValueError(f"{type(estimator).__name__} does not take an integrand with log=True; Crude() does")
    rule = estimator.learn(problem, pilot) if pilot else estimator.rule(problem)
    if not isinstance(rule, Rule):
        raise TypeError(f"{type(estimator).__name__} must return a wb.Rule, not {rule!r:.80}")
    return in_evaluations(rule, problem, pilot.evaluations if pilot else 0)


def in_evaluations(rule: Rule, problem: Problem, spent: int) -> Rule:
    cost = problem.evaluations_per_point
    return dataclasses.replace(rule, nodes=rule.nodes * cost, fixed_nodes=rule.fixed_nodes * cost + spent)


def box_of(problem: Problem, estimator: str) -> Box:
    """The box of an Integral that has one."""
    if not isinstance(problem, Integral) or not isinstance(problem.domain, Box) or problem.needs_interior:
        raise ValueError(f"{estimator} needs an Integral over a box; Crude() and Antithetic() take any problem")
    if (problem.domain.width <= 0).any():
        raise ValueError(f"{estimator} needs each lower limit to be below its upper one; Crude() takes reversed limits")
    return problem.domain
