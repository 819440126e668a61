"""The work of one probability: it makes the evaluations that the method asks for, and keeps them.

The method is a pure function of the seed and the margins. So to go on, it is run again on the margins that were kept.
"""

import contextlib
import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from workbench.common.arrays import Floats
from workbench.common.types import Executor
from workbench.engine.runner import Runner
from workbench.inference.stopping import Tolerance
from workbench.studies.probability import reporting
from workbench.studies.probability.margin import Margin
from workbench.studies.probability.method import Method
from workbench.studies.probability.result import ProbabilityResult
from workbench.studies.shared.result import Reason, Result
from workbench.studies.shared.work import Work

_POINTS_A_CALL, _MOST_SPECIMENS = 512, 64
_REASONS: dict[str | None, Reason] = {"tolerance": "tolerance", "no failure": "constant", "too rare": "bias"}


class Record:
    """The margins in the order that they were asked for. A point is known by its mark, a sum of its scores."""

    def __init__(self) -> None:
        self.marks: list[float] = []
        self.margins: list[float] = []
        self.specimens: list[list[float]] = []
        """A few points with their margin after them, by which a checkpoint knows the model."""
        self.evaluations, self.output = 0, ""

    def recall(self, first: int, marks: Floats) -> int:
        """How many of these points, from number `first` on, it has. If it has others there, it forgets them."""
        stored = self.marks[first : first + len(marks)]
        if not np.allclose(stored, marks[: len(stored)], rtol=0, atol=1e-9):
            del self.marks[first:], self.margins[first:]
            return 0
        return len(stored)


class Estimation(Work[ProbabilityResult]):
    label = "seeking failures"
    problem: Margin

    def __init__(self, margin: Margin, tolerance: Tolerance, confidence: float, budget: int, seed: int) -> None:
        self.problem, self.tolerance, self.confidence = margin, tolerance, confidence
        self.budget, self.seed = budget, seed
        self.record, self.provenance = Record(), list[str]()
        self._begin()

    def _begin(self) -> None:
        self._method = Method(
            self.problem.directions, self.problem.own_scores, self.tolerance, self.confidence, self.seed
        )
        self._is_out_of_budget = False

    def finish(self, executor: Executor | None, progress: bool | None) -> ProbabilityResult:
        # As in `analyze`, a pool of threads is leave to run a model side by side, unless it says otherwise.
        stated = self.problem.problem.concurrent
        self.problem.concurrent = isinstance(executor, ThreadPoolExecutor) if stated is None else stated
        return super().finish(executor, progress)

    def steps(self, runner: Runner | None = None) -> Iterator[float]:
        self._begin()
        runner, record, steps, first = runner or Runner(self.problem), self.record, self._method.steps(), 0
        with contextlib.suppress(StopIteration):
            z = next(steps)
            while True:
                marks = z @ np.sqrt(np.arange(2.0, z.shape[1] + 2))
                known = record.recall(first, marks)
                if known < len(z):
                    if record.evaluations + len(z) - known > self.budget:
                        self._is_out_of_budget = True
                        return
                    yield from self._evaluate(z[known:], marks[known:], runner)
                first += len(z)
                z = steps.send(np.array(record.margins[first - len(z) : first]))

    def _evaluate(self, z: Floats, marks: Floats, runner: Runner) -> Iterator[float]:
        margin, record = self.problem, self.record
        size = min(margin.points_a_call or _POINTS_A_CALL, -(-len(z) // runner.workers))
        x, blocks = margin.variables(z), [slice(first, first + size) for first in range(0, len(z), size)]
        calls = [partial(margin.evaluate, z[block], x[block]) for block in blocks]
        with contextlib.closing(runner.run(calls, math.inf, in_step=True)) as answers:  # type: ignore[type-var]
            for block, found in zip(blocks, answers, strict=True):
                record.margins[len(record.marks) :] = found.margins.tolist()
                record.marks += marks[block].tolist()
                record.evaluations, record.output = record.evaluations + found.evaluations, found.output
                yield self._fraction()
        if len(z) > 1 and len(record.specimens) < _MOST_SPECIMENS:
            g = np.array(record.margins[-len(z) :])
            record.specimens.append([*z[np.argmin(g)].tolist(), float(g.min())])

    def _fraction(self) -> float:
        """The search, whose length cannot be foreseen, counts as the first half."""
        method = self._method
        if not method.readings:
            return 0.5 * self.evaluations / (self.evaluations + 500)
        return 0.5 + 0.5 / max(method.shortfall(*method.readings[-1][1:3]), 1) ** 2

    def set_budget(self, budget: int) -> None:
        self.budget = budget

    @property
    def evaluations(self) -> int:
        return self.record.evaluations

    @property
    def has_estimate(self) -> bool:
        return bool(self.record.marks)

    def _stop(self) -> tuple[Reason, list[str]]:
        """Why it stopped, and the warning for that."""
        method = self._method
        if method.ending == "no failure":
            is_met = reporting.bound_if_unseen(method, self.confidence) <= self.tolerance.absolute
            return ("tolerance", []) if is_met else ("constant", [reporting.nothing_found(method, self.confidence)])
        if not self._is_out_of_budget:
            return _REASONS.get(method.ending, "interrupted"), []
        stage = "the tolerance was met" if method.answer else "the search had ended, so regions may be missing"
        spent = (
            f"max_evaluations={self.budget:,} allowed no further step before "
            f"{'the regions were checked' if method.ending else stage}; wb.resume(result, max_evaluations=…) goes on"
        )
        return _REASONS.get(method.ending, "budget"), [spent]

    def result_and_warnings(self) -> tuple[ProbabilityResult, list[str]]:
        method, margin, (reason, warnings) = self._method, self.problem, self._stop()
        (value, interval), places = reporting.estimate_and_places(method, self.confidence)
        warnings += reporting.cautions_of(method)
        notes = [*warnings, *self.provenance]
        if places and method.places is None:
            notes.append("the regions are those of the fits, and no evaluation has checked their points")
        size = method.answer.evaluations_a_replicate if method.answer else 0
        history = [
            Result(
                *reporting.estimate_of(each, method.is_complement),
                each.evaluations,
                "running",
                self.confidence,
                size,
                each.replicates,
                self.seed,
            )
            for each in method.readings
        ]
        units = margin.problem.naming.units
        threshold = f"{margin.threshold:.10g} {units.get(self.record.output, '')}".strip()
        result = ProbabilityResult(
            value,
            interval,
            self.evaluations,
            reason,
            self.confidence,
            size,
            history[-1].replicates if history else 0,
            self.seed,
            notes=tuple(notes),
            history=tuple(history[:-1]),
            work=self,
            method=reporting.account_of(method),
            event=f"{self.record.output} {'>' if margin.side == 'above' else '<'} {threshold}",
            regions=tuple(reporting.region_of(place, margin) for place in places),
            is_complement=method.is_complement,
            input_units={name: units[name] for name in margin.names if name in units},
        )
        return result, warnings
