"""The evaluations from which an estimator learns before it is used."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from workbench.common.arrays import Floats
from workbench.errors import IntegrandError
from workbench.points.base import PointSet, replicate_seeds
from workbench.points.sobol import Sobol
from workbench.problems.base import Problem

Calls = Sequence[Callable[[], Any]]

_POINTS_A_CALL = 512
# Replicates are numbered from 0 and never come near this, so no pilot shares points with one.
_FIRST_PILOT = 2**40


class Goal(NamedTuple):
    """What the run that follows the pilot is for: a tolerance, or else a number of evaluations."""

    absolute: float = 0.0
    relative: float = 0.0
    evaluations: int | None = 2**16
    budget: float = math.inf
    points: PointSet | None = None
    """The user's own choice, if they made one."""


class Pilot:
    """What `Estimator.learn` is given: points of its own, and evaluations that are counted and run on the executor.

    The answer comes from other points, so it stays unbiased whatever is learned. Each run of a study has its own pilot.

    Parameters
    ----------
    seed : int
        That of the integral or the study.
    run : int
        The number of the run.

    Attributes
    ----------
    seed : int
        This pilot's own, for any further random choices.
    evaluations : int
        How many it has made.

    Examples
    --------
    >>> import workbench as wb
    >>> pilot = Pilot(seed=1)
    >>> values = pilot.evaluate(wb.Integral(np.exp, 1), pilot.points(256, 1))
    >>> round(float(values.mean()), 2), pilot.evaluations
    (1.72, 256)
    """

    def __init__(self, seed: int, run: int = 0) -> None:
        self.seed, self.evaluations = int(replicate_seeds(seed, 1, _FIRST_PILOT + run)[0]), 0
        self.goal = Goal()
        self._draws = self._calls = 0
        self._run: Callable[[Calls], Iterable[Floats]] = lambda calls: (call() for call in calls)
        self._record: list[Floats] = []

    def _attach(self, run: Callable[[Calls], Iterable[Floats]], record: list[Floats]) -> None:
        """`record` takes the values of each call. Those that it has already are replayed, which resumes a pilot."""
        self._run, self._record = run, record

    def points(self, n: int, dimension: int) -> Floats:
        """`n` scrambled Sobol' points, scrambled afresh at every call."""
        return Sobol(dimension, randomize="owen", seed=self.new_seed()).points(n)

    def new_seed(self) -> int:
        """Another at every call."""
        self._draws += 1
        return int(replicate_seeds(self.seed, 1, self._draws)[0])

    def evaluate(self, problem: Problem, u: Floats) -> Floats:
        """`problem.evaluate(u)`, for the problem that is being learned or any transform of it."""
        rows = max(1, (problem.block or _POINTS_A_CALL) // problem.evaluations_per_point)
        calls = [partial(problem.evaluate, u[first : first + rows]) for first in range(0, len(u), rows)]
        first, self._calls = self._calls, self._calls + len(calls)
        self.evaluations += len(u) * problem.evaluations_per_point
        try:
            for values in self._run(calls[len(self._record) - first :]):
                self._record.append(values.copy())
        except IntegrandError:
            # An estimator may go on after a failure, and the record must stay in step with its calls.
            self._record += [np.empty(0)] * (self._calls - len(self._record))
            raise
        if not all(map(len, found := self._record[first : self._calls])):
            raise IntegrandError("the integrand failed on the pilot that the checkpoint holds; give another file")
        return np.concatenate(found)
