"""An estimator is a recipe; bound to a problem, it is a rule that turns uniform points into terms."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import ClassVar, NamedTuple, TypeVar

import numpy as np

from workbench.arrays import Floats
from workbench.errors import IntegrandError
from workbench.problems.base import Problem
from workbench.problems.integral import Integral
from workbench.problems.measures import Box
from workbench.settings import Settings

Shared = TypeVar("Shared")


class Block:
    """What a rule may ask of the run that its uniforms belong to. Alone, they belong to none."""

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
    """`terms(u, block)` takes (n, dimension) uniforms, which it must not change."""

    dimension: int
    terms: Callable[[Floats, Block], Terms]
    nodes: int = 1
    """Evaluations for each term that has a weight."""
    fixed_nodes: int = 0
    """Evaluations made once, whatever N is."""
    acceptance: float | None = None
    """The mean weight of a trial point, for rules whose N is the accepted weight."""
    divides_by_n: bool = False
    bias: str = ""
    """Why no interval is honest, if none is."""
    caution: str = ""


class Estimator(Settings):
    """The base of every estimator."""

    title: ClassVar[str]

    def rule(self, problem: Problem) -> Rule:
        """Bind to `problem`, or say why this estimator does not apply to it."""
        raise NotImplementedError


def check_acceptance(trials: int, acceptance: float, goal: float, reached: float) -> None:
    """Stop a run that has made far more trials than its goal should take."""
    if trials * acceptance > 20 * goal + 1000:
        raise IntegrandError(
            f"these points are almost never accepted: {trials:,} trials gave a weight of {reached:.3g}; "
            "use points that fill the cube, such as Sobol(randomize='owen')"
        )


def shared_values(problem: Problem, u: Floats, block: Block) -> Floats:
    """The integrand at the uniforms themselves, evaluated once for all the methods of a study that want that."""
    return block.once(id(problem), lambda: problem.evaluate(u))


def mean_over_nodes(problem: Problem, nodes: Floats, weights: Floats | None = None) -> Floats:
    """For (n, m, d) nodes in the unit cube, the mean of each row's values, or their sum by (n, m) `weights`."""
    n, m, d = nodes.shape
    values = problem.evaluate(nodes.reshape(n * m, d))
    values = values.reshape(n, m, *values.shape[1:])
    return np.einsum("nm...->n...", values) / m if weights is None else np.einsum("nm...,nm->n...", values, weights)


def box_of(problem: Problem, who: str) -> Box:
    """The box of an Integral that has one."""
    if not isinstance(problem, Integral) or not isinstance(problem.domain, Box) or problem.needs_interior:
        raise ValueError(f"{who} needs an Integral over a box; Crude() and Antithetic() take any problem")
    return problem.domain
