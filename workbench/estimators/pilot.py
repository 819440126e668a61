"""The evaluations from which an estimator learns before it is used."""

import hashlib
import math
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from workbench.common.arrays import Floats
from workbench.common.findings import Findings, Listener, TooManyOutputsError
from workbench.errors import IntegrandError
from workbench.points.base import PointSet, replicate_seeds
from workbench.points.sobol import Sobol
from workbench.problems.base import Problem

Calls = Sequence[Callable[[], Any]]

Caller = Callable[[Calls], Iterable[tuple[Floats, Findings]]]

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
    floor: int | None = None
    """The fewest evaluations at which the tolerance may be met, if not the usual number."""


class PilotRecord:
    """The values of a pilot's calls, by their points, so that a pilot that begins again need not make them twice."""

    def __init__(self) -> None:
        self.values: dict[str, Floats] = {}
        self.findings = Findings()
        self.in_order: deque[Floats] = deque()
        """Values whose points are not known, for the next calls in turn. Those of a call that failed are empty."""

    @staticmethod
    def key(function: Callable[[Floats], Floats], points: Floats) -> str:
        return hashlib.sha256(function.__qualname__.encode() + np.asarray(points, float).tobytes()).hexdigest()[:32]

    def recall(self, keys: Sequence[str], batches: Sequence[Floats]) -> list[Floats | None]:
        listed = [self.in_order.popleft() for _ in keys[: len(self.in_order)]]
        if not all(map(len, listed)):
            raise IntegrandError("the integrand failed on the pilot that the checkpoint holds; give another file")
        if any(len(values) != len(batch) for values, batch in zip(listed, batches, strict=False)):
            raise ValueError("the pilot's values do not fit its points")
        self.values.update(zip(keys, listed, strict=False))
        return [self.values.get(key) for key in keys]


def _in_turn(calls: Calls) -> Iterable[tuple[Floats, Findings]]:
    return (call() for call in calls)


class Pilot:
    """What `Estimator.learn` is given: points of its own, and evaluations that are counted and run on the executor.

    The answer comes from other points, so it stays unbiased whatever is learned. Each run of a study has its own pilot.

    Parameters
    ----------
    seed : int
        That of the integral or the study.
    run : int
        The number of the run.
    caller, record : optional
        The engine's: what makes the calls, and what keeps their values so that a pilot can be resumed.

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

    def __init__(
        self, seed: int, run: int = 0, *, caller: Caller = _in_turn, record: PilotRecord | None = None
    ) -> None:
        self.seed, self.evaluations = int(replicate_seeds(seed, 1, _FIRST_PILOT + run)[0]), 0
        self.goal, self.most_outputs, self._draws = Goal(), math.inf, 0
        self._run, self._record, self._answered = caller, record, set[str]()
        self.first_points: tuple[Floats, Floats] | None = None
        """Replicates of plain points, one after the other, and their values, if the engine has evaluated some."""

    def points(self, n: int, dimension: int) -> Floats:
        """`n` scrambled Sobol' points, scrambled afresh at every call."""
        return Sobol(dimension, randomize="owen", seed=self.new_seed()).points(n)

    def new_seed(self) -> int:
        """Another at every call."""
        self._draws += 1
        return int(replicate_seeds(self.seed, 1, self._draws)[0])

    def evaluate(self, problem: Problem, u: Floats) -> Floats:
        """`problem.evaluate(u)`, for the problem that is being learned or any transform of it."""
        return self._in_calls(problem, problem.evaluate, u)

    def evaluate_at_scores(self, problem: Problem, z: Floats) -> Floats:
        """The same for `problem.evaluate_at_scores(z)`."""
        return self._in_calls(problem, problem.evaluate_at_scores, z)

    def _in_calls(self, problem: Problem, function: Callable[[Floats], Floats], points: Floats) -> Floats:
        return self.call(problem, function, batches_of(points, problem))

    def call(self, problem: Problem, function: Callable[[Floats], Floats], batches: Sequence[Floats]) -> Floats:
        """The values of a function that evaluates `problem` once for each point, from a call for each batch."""
        keys = [self._record.key(function, batch) for batch in batches] if self._record else []
        found: list[Floats | None] = self._record.recall(keys, batches) if self._record else [None] * len(batches)
        missing = [number for number, values in enumerate(found) if values is None]
        calls = [partial(_values_of, function, batches[number], self.most_outputs) for number in missing]
        # What this pilot has had before comes from the record, and is counted once.
        repeated = sum(len(batch) for key, batch in zip(keys, batches, strict=False) if key in self._answered)
        self.evaluations += (cost := (sum(map(len, batches)) - repeated) * problem.evaluations_per_point)
        try:
            for number, (values, findings) in zip(missing, self._run(calls), strict=True):
                found[number] = values
                if self._record:
                    self._record.values[keys[number]] = values
                    self._record.findings = self._record.findings.joined(findings)
        except TooManyOutputsError:
            # It stops a call before the points are evaluated.
            self.evaluations -= cost
            raise
        self._answered.update(keys)
        return np.concatenate(found)  # type: ignore[arg-type]


def batches_of(points: Floats, problem: Problem) -> list[Floats]:
    rows = max(1, (problem.block or _POINTS_A_CALL) // problem.evaluations_per_point)
    return [points[first : first + rows] for first in range(0, len(points), rows)]


def _values_of(function: Callable[[Floats], Floats], points: Floats, most_outputs: float) -> tuple[Floats, Findings]:
    with Listener(most_outputs) as listener:
        return function(points).copy(), listener.findings
