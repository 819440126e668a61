"""The evaluations from which an estimator learns before it is used."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

import numpy as np

from workbench.arrays import Floats
from workbench.points.base import replicate_seeds
from workbench.points.sobol import Sobol
from workbench.problems.base import Problem

Calls = Sequence[Callable[[], Any]]

_POINTS_A_CALL = 512
# Replicates are numbered from 0 and never come near this, so no pilot shares points with one.
_FIRST_PILOT = 2**40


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
        self._draws = self._calls = 0
        self._run: Callable[[Calls], Iterable[Floats]] = lambda calls: (call() for call in calls)
        self._record: list[Floats] = []

    def _attach(self, run: Callable[[Calls], Iterable[Floats]], record: list[Floats]) -> None:
        """`record` takes the values of each call. Those that it has already are replayed, which resumes a pilot."""
        self._run, self._record = run, record

    def points(self, n: int, dimension: int) -> Floats:
        """`n` scrambled Sobol' points, scrambled afresh at every call."""
        self._draws += 1
        return Sobol(dimension, randomize="owen", seed=self.seed).replicate(self._draws).points(n)

    def evaluate(self, problem: Problem, u: Floats) -> Floats:
        """`problem.evaluate(u)`, for the problem that is being learned or any transform of it."""
        rows = max(1, (problem.block or _POINTS_A_CALL) // problem.evaluations_per_point)
        calls = [partial(problem.evaluate, u[first : first + rows]) for first in range(0, len(u), rows)]
        first, self._calls = self._calls, self._calls + len(calls)
        for values in self._run(calls[len(self._record) - first :]):
            self._record.append(values.copy())
        self.evaluations += len(u) * problem.evaluations_per_point
        return np.concatenate(self._record[first : self._calls])
