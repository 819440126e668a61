"""What an integral from n points and one to a tolerance share."""

from collections.abc import Iterator
from concurrent.futures import Executor
from typing import Any

from workbench.arrays import Floats
from workbench.estimators.base import Rule
from workbench.kernels.sums import EVALUATED
from workbench.points.base import PointSet
from workbench.problems.base import Problem
from workbench.studies.jobs import Job
from workbench.studies.result import Reason, Result
from workbench.studies.running import run_job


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
        return run_job(self.job, executor, self.problem.concurrent)

    def result(self) -> Result:
        raise NotImplementedError

    def cautions(self, result: Result) -> tuple[str, ...]:
        """Those of the result's notes that are worth a warning."""
        return result.notes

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
