"""An estimator is a recipe; bound to a problem, it is a rule that turns uniform points into terms."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import ClassVar, NamedTuple, TypeVar

import numpy as np

from workbench.arrays import Floats
from workbench.estimators.sample_size import POINT_COUNT, SampleSize
from workbench.problems.base import Problem
from workbench.problems.domains import Box
from workbench.problems.integral import Integral
from workbench.settings import Settings

Shared = TypeVar("Shared")


class Context:
    """What a rule may ask of the engine about the points that it is given. Outside the engine, use it as it is."""

    def trim(self, weights: Floats) -> None:
        """Zero the weights that come after the end of the run. Call it before evaluating anything."""

    def once(self, key: Hashable, compute: Callable[[], Shared]) -> Shared:
        """`compute()`, shared among the methods that get these same uniforms."""
        return compute()


class Terms(NamedTuple):
    """The estimate is Σ values / Σ weights. No weights means that each is 1."""

    values: Floats
    weights: Floats | None = None


@dataclass(frozen=True)
class Rule:
    """`terms(u, context)` takes (n, dimension) uniforms, which it must not change."""

    dimension: int
    terms: Callable[[Floats, Context], Terms]
    nodes: int = 1
    """Evaluations for each term that has a weight."""
    fixed_nodes: int = 0
    """Evaluations made once, whatever N is."""
    sample_size: SampleSize = POINT_COUNT
    """What N counts."""
    bias: str = ""
    """Why no interval is honest, if none is."""
    caution: str = ""


class Estimator(Settings):
    """The base of every estimator."""

    title: ClassVar[str]
    takes_logarithms: ClassVar[bool] = False
    """Whether its terms are logarithms when the problem's values are, as with `Integral(…, log=True)`."""

    def rule(self, problem: Problem) -> Rule:
        """Bind to `problem`, or say why this estimator does not apply to it."""
        raise NotImplementedError


def bind(estimator: Estimator, problem: Problem) -> Rule:
    """The rule of `estimator` for `problem`. Averaging logarithms as if they were values would be silently wrong."""
    if problem.is_logarithm and not estimator.takes_logarithms:
        raise ValueError(f"{type(estimator).__name__} does not take an integrand with log=True; Crude() does")
    return estimator.rule(problem)


def shared_values(problem: Problem, u: Floats, context: Context) -> Floats:
    """The integrand at the uniforms themselves, evaluated once for all the methods of a study that want that."""
    return context.once(id(problem), lambda: problem.evaluate(u))


def mean_over_nodes(problem: Problem, nodes: Floats, weights: Floats | None = None) -> Floats:
    """For (n, m, d) nodes in the unit cube, the mean of each row's values, or their sum by (n, m) `weights`."""
    n, m, d = nodes.shape
    values = problem.evaluate(nodes.reshape(n * m, d))
    values = values.reshape(n, m, *values.shape[1:])
    return combine(values, weights, problem.is_logarithm)


def combine(values: Floats, weights: Floats | None, is_logarithm: bool) -> Floats:
    """The mean of (n, m, …) values over their second axis, or their sum by (n, m) `weights`."""
    if is_logarithm:
        log_scale = values.max(axis=1).clip(-np.finfo(float).max)
        with np.errstate(divide="ignore"):
            return log_scale + np.log(combine(np.exp(values - log_scale[:, None]), weights, False))
    if weights is None:
        return np.einsum("nm...->n...", values) / values.shape[1]
    return np.einsum("nm...,nm->n...", values, weights)


def box_of(problem: Problem, who: str) -> Box:
    """The box of an Integral that has one."""
    if not isinstance(problem, Integral) or not isinstance(problem.domain, Box) or problem.needs_interior:
        raise ValueError(f"{who} needs an Integral over a box; Crude() and Antithetic() take any problem")
    if (problem.domain.width <= 0).any():
        raise ValueError(f"{who} needs each lower limit to be below its upper one; Crude() takes reversed limits")
    return problem.domain
