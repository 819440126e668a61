"""An estimator is a recipe; bound to a problem, it is a rule that turns uniform points into terms."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from workbench.arrays import Floats
from workbench.problems.base import Problem
from workbench.settings import Settings

Trim = Callable[[Floats], None]


class Terms(NamedTuple):
    """The estimate is Σ values / Σ weights. No weights means that each is 1."""

    values: Floats
    weights: Floats | None = None


@dataclass(frozen=True)
class Rule:
    """`terms(u, trim)` takes (n, dimension) uniforms. A rule that counts weight passes its weights to
    `trim` before it evaluates anything, which zeroes those that come after the end of the run."""

    dimension: int
    terms: Callable[[Floats, Trim], Terms]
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
