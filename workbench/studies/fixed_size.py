"""An integral from a given number of points."""

import numpy as np

from workbench.estimators.base import Rule
from workbench.kernels.sums import WEIGHT
from workbench.points.base import PointSet, replicate_seeds
from workbench.problems.base import Problem
from workbench.studies.integration import Integration, why_no_interval
from workbench.studies.intervals import half_width, pooled
from workbench.studies.jobs import Job
from workbench.studies.methods import counts_weight, size_advice
from workbench.studies.result import Result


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

    def cautions(self, result: Result) -> tuple[str, ...]:
        """Having no interval is what whoever chose such a method expects."""
        return tuple(self.warnings)
