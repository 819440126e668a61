"""What `recommend` returns."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

from workbench.common.records import Summary, Tabular, reduce_with_functions, same
from workbench.estimators.base import Estimator
from workbench.points.base import PointSet
from workbench.problems.base import Problem
from workbench.problems.naming import with_unit

_COLUMNS = ("method", "error", "low", "high", "value", "evaluations", "tied_with")


class Entrant(NamedTuple):
    """A method, ready for `integrate(problem, points=, estimator=)`, and how it did."""

    method: str
    problem: Problem
    points: PointSet
    estimator: Estimator
    error: float = math.nan
    """The standard deviation of one run, at the cost that all are compared at, with any mass that it misses."""
    low: float = math.nan
    high: float = math.nan
    value: Any = math.nan
    evaluations: float = math.nan
    tied_with: tuple[str, ...] = ()

    def __eq__(self, other: object) -> bool:
        """The same method with the same figures. Problems hold functions, which cannot be compared."""
        return isinstance(other, Entrant) and all(same(getattr(self, name), getattr(other, name)) for name in _COLUMNS)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(self.method)


@dataclass(frozen=True, eq=False, repr=False)
class Ranking(Tabular):
    """The methods from least error to most. `low` and `high` bound each error at 95%.

    Attributes
    ----------
    entrants : tuple
        Each has `method`, `error`, `low`, `high`, and the `problem`, `points` and `estimator` for `integrate`.
    cost : int
        The evaluations of one run, at which the errors are compared.
    evaluations : int
        What the whole race spent.
    seed : int
        Repeats the race.
    failures : dict
        The message of each method that failed.

    Examples
    --------
    >>> import workbench as wb
    >>> ranking = wb.recommend(wb.formula("exp(x1 * x2)"), budget=2**16, seed=1)
    >>> ranking.best.error < ranking.entrants[-1].error
    True
    """

    entrants: tuple[Entrant, ...]
    cost: int
    evaluations: int
    seed: int
    failures: dict[str, str]

    __reduce__ = reduce_with_functions

    @property
    def best(self) -> Entrant:
        return self.entrants[0]

    @property
    def advice(self) -> str:
        best = self.best
        if not self.entrants[-1].error:
            return "Every run of every method gave the same value, so none can be told apart."
        ties = f" It cannot be told apart from: {'; '.join(best.tied_with)}." if best.tied_with else ""
        return f"Least error at {self.cost:,} evaluations: {best.method}.{ties}"

    def columns(self) -> dict[str, list[Any]]:
        return {name: [getattr(entrant, name) for entrant in self.entrants] for name in _COLUMNS}

    table = property(Tabular.to_frame)

    def summary(self) -> Summary:
        rows = [(e.method, f"{e.error:.2g}", f"{e.low:.2g} to {e.high:.2g}") for e in self.entrants]
        notes = [f"{method} failed: {message}" for method, message in self.failures.items()]
        error = with_unit("error", self.best.problem.naming.common_unit)
        return Summary(self.advice, [("method", error, "95% interval"), *rows], notes)
