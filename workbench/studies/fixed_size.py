"""An integral from a given number of points."""

from collections.abc import Iterator
from concurrent.futures import Executor
from typing import Any

import numpy as np

from workbench.arrays import Floats
from workbench.estimators.base import Rule
from workbench.kernels.sums import EVALUATED, WEIGHT
from workbench.points.base import PointSet, replicate_seeds
from workbench.problems.base import Problem
from workbench.studies.intervals import half_width, pooled
from workbench.studies.jobs import Job
from workbench.studies.methods import counts_weight, size_advice
from workbench.studies.result import Reason, Result
from workbench.studies.running import advance


def why_no_interval(rule: Rule, points: PointSet) -> str:
    if not points.is_random:
        return f"unrandomized {points.title} points give the same value every time; set randomize="
    if not points.is_unbiased:
        return f"{points.title} points around fixed centres are biased; set randomize="
    return rule.bias


class Integration:
    """Replicates of one method, and the Result that they add up to so far."""

    job: Job

    def __init__(self, problem: Problem, rule: Rule, points: PointSet, confidence: float) -> None:
        self.problem, self.rule, self.points, self.confidence = problem, rule, points, confidence
        self.warnings = [rule.caution] if rule.caution else []

    def steps(self, executor: Executor | None) -> Iterator[float]:
        """Do the work in short steps, yielding the fraction done."""
        for _ in advance([self.job], executor, self.problem.concurrent):
            if self.job.failure:
                raise self.job.failure
            yield self.job.fraction

    def result(self) -> Result:
        raise NotImplementedError

    @property
    def evaluations(self) -> int:
        return self._cost(self.job.tally.sums)

    def _cost(self, sums: Floats) -> int:
        return int(sums[..., EVALUATED].sum()) * self.rule.nodes + self.rule.fixed_nodes

    def _package(self, value: Floats, width: Floats | None, n: int, reason: Reason, **extra: Any) -> Result:
        def shaped(values: Floats) -> Any:
            return values if self.job.tally.several else float(values[0])

        interval = None if width is None else (shaped(value - width), shaped(value + width))
        replicates, seed = len(self.job.seeds), self.points.seed
        evaluations = extra.pop("evaluations", None) or self.evaluations
        return Result(shaped(value), interval, evaluations, reason, self.confidence, n, replicates, seed, **extra)


class FixedSize(Integration):
    def __init__(
        self,
        problem: Problem,
        rule: Rule,
        points: PointSet,
        confidence: float,
        n: int,
        replicates: int,
        start: int,
    ) -> None:
        super().__init__(problem, rule, points, confidence)
        self.n, by_weight = n, counts_weight(rule, points)
        seeds = replicate_seeds(points.seed, replicates if points.is_random else 1)
        edges = np.array([float(n)])
        self.job = Job(rule, points, seeds, edges, start=start, by_weight=by_weight, block=problem.block)
        if not by_weight and (advice := size_advice(points, n)):
            self.warnings.append(advice)

    def result(self) -> Result:
        tally, done = self.job.tally, self.job.finished
        sums = tally.sums[:, 0].copy()
        if self.rule.divides_by_n and self.job.by_weight and done:
            sums[:, WEIGHT] = self.n
        spread = pooled(sums)
        obstacle = why_no_interval(self.rule, self.points)
        if not obstacle and len(sums) == 1:
            obstacle = "one replicate shows no spread; raise replicates="
        if not obstacle and not done:
            obstacle = "the replicates were interrupted at different sizes"
        width = None if obstacle else half_width(spread, sums, tally.extremes, self.confidence)
        if width is not None and not tally.extremes.any():
            obstacle, width = "every value was 0, so whatever the integrand does was missed; raise n", None
        notes = (*self.warnings, *([f"no interval: {obstacle}"] if obstacle else []))
        return self._package(spread.value, width, self.n, "n" if done else "interrupted", notes=notes, work=self)
