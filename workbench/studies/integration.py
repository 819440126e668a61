"""The work of one integral: replicates of one method, up to a given size or until a tolerance is met."""

import dataclasses
import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from workbench.arrays import Floats
from workbench.engine.executors import Runner
from workbench.engine.jobs import Job
from workbench.engine.running import run_job
from workbench.engine.sums import Accumulator
from workbench.estimators.base import Rule
from workbench.estimators.sample_size import POINT_COUNT, SampleSize
from workbench.inference import stopping
from workbench.inference.intervals import half_width, pooled, sequential_half_width
from workbench.kernels.sums import EVALUATED, WEIGHT
from workbench.points.base import PointSet, replicate_seeds
from workbench.problems.base import Problem
from workbench.studies.methods import sample_size_for, size_advice
from workbench.studies.result import Reason, Result

_UNDERFLOW = "values below 1e-308 underflow, so if they are that small, return their logarithm and give log=True"


def why_no_interval(rule: Rule, points: PointSet) -> str:
    if not points.is_random:
        return f"unrandomized {points.title} points give the same value every time; set randomize="
    if not points.is_unbiased:
        return f"{points.title} points around fixed centres are biased; set randomize="
    return rule.bias


class Integration:
    """Replicates of one method, and the Result that they add up to so far."""

    def __init__(
        self,
        problem: Problem,
        rule: Rule,
        points: PointSet,
        confidence: float,
        replicates: int,
        start: int,
        edges: Floats,
        sample_size: SampleSize,
    ) -> None:
        self.problem, self.rule, self.points, self.confidence = problem, rule, points, confidence
        accumulator = Accumulator(edges, sample_size, problem.is_logarithm)
        self.job = Job(rule, points, replicate_seeds(points.seed, replicates), accumulator, start, problem.block)
        self._cautions = [rule.caution] if rule.caution else []
        self.save: Callable[[], None] | None = None
        """Writes the checkpoint, if there is one."""

    def steps(self, runner: Runner | None = None) -> Iterator[float]:
        """Do the work in short steps, yielding the fraction done."""
        return run_job(self.job, runner or Runner(self.problem))

    def result(self) -> Result:
        raise NotImplementedError

    def warnings(self, result: Result) -> tuple[str, ...]:
        """Those of the result's notes that are worth a warning."""
        return result.notes

    @property
    def has_estimate(self) -> bool:
        return bool(self.job.totals.sums[..., WEIGHT].any())

    def as_json(self) -> dict[str, Any]:
        return {"goal": self.job.goal, "first_edge": self.job.edges[0]} | self.job.as_json()

    def restore(self, stored: dict[str, Any]) -> None:
        """Go on from what `as_json` gave."""
        self.job.restore(stored)

    def _package(self, value: Floats, width: Floats | None, n: int, reason: Reason, **more: Any) -> Result:
        restore, job = self.job.totals.outputs.restore, self.job
        interval = None if width is None else (restore(value - width), restore(value + width))
        evaluations = more.pop("evaluations", job.evaluations)
        return Result(
            restore(value), interval, evaluations, reason, self.confidence, n, len(job.seeds), self.points.seed, **more
        )

    def _underflow_advice(self) -> str:
        """Empty unless an output may have lost its digits, or all of itself, to underflow."""
        totals = self.job.totals
        greatest = totals.outputs.magnitudes(np.abs(totals.extremes).max(axis=0, initial=0))
        return _UNDERFLOW if not self.problem.is_logarithm and (greatest < 1e-300).any() else ""


class FixedSize(Integration):
    def __init__(
        self, problem: Problem, rule: Rule, points: PointSet, confidence: float, n: int, replicates: int, start: int
    ) -> None:
        replicates, sample_size = replicates if points.is_random else 1, sample_size_for(rule, points)
        super().__init__(problem, rule, points, confidence, replicates, start, np.array([float(n)]), sample_size)
        self.n = n
        if sample_size.is_known_in_advance and (advice := size_advice(points, n)):
            self._cautions.append(advice)

    def _obstacle(self) -> str:
        """Why there can be no interval, if there cannot."""
        if obstacle := why_no_interval(self.rule, self.points):
            return obstacle
        if len(self.job.seeds) == 1:
            return "one replicate shows no spread; raise replicates="
        if self.job.reached < self.n:
            return "the replicates were interrupted at different sizes"
        if not self.job.totals.extremes.any():
            return "every value was 0, so whatever the integrand does was missed; raise n"
        return ""

    def result(self) -> Result:
        totals, done = self.job.totals, self.job.reached >= self.n
        sums = totals.sums[:, 0].copy()
        if done:
            sums[:, WEIGHT] = self.job.sample_size.denominator(self.n, sums[:, WEIGHT])
        spread, obstacle = pooled(sums), self._obstacle()
        width = None if obstacle else half_width(spread, sums, totals.extremes, self.confidence)
        notes = (*self._cautions, *filter(None, [obstacle and f"no interval: {obstacle}", self._underflow_advice()]))
        return self._package(spread.value, width, self.n, "n" if done else "interrupted", notes=notes, work=self)

    def warnings(self, result: Result) -> tuple[str, ...]:
        """A missing interval is a note and no warning, since it is usually the user's own choice of method."""
        lost_digits = self._underflow_advice() if self.job.totals.extremes.any() else ""
        return (*self._cautions, *filter(None, [lost_digits]))


class ToTolerance(Integration):
    """Doubles n until the interval is narrow enough. Here n counts points for every rule, so that a net stays whole."""

    def __init__(
        self,
        problem: Problem,
        rule: Rule,
        points: PointSet,
        confidence: float,
        tolerance: stopping.Tolerance,
        budget: int,
        replicates: int,
        start: int,
    ) -> None:
        if obstacle := why_no_interval(rule, points):
            raise ValueError(f"a tolerance needs an honest interval, but {obstacle}, or give n= instead")
        if not points.is_sequence:
            raise ValueError(
                f"a tolerance extends the points, but a {points.title} design has a fixed size; "
                "give n=, or use a sequence such as Sobol(randomize='owen')"
            )
        cost, self._available = replicates * rule.nodes, points.greatest_index + 1 - start
        if budget - rule.fixed_nodes < 2 * cost:
            raise ValueError(
                f"max_evaluations = {budget:,} is too few: {replicates} replicates of this method need "
                f"at least {2 * cost + rule.fixed_nodes:,}"
            )
        points.check_span(range(start, start + 2))
        self.tolerance, self.budget = tolerance, budget
        self._least = stopping.least_points(replicates, rule.nodes)
        first = min(self._least, (budget - rule.fixed_nodes) // cost, self._available)
        super().__init__(problem, rule, points, confidence, replicates, start, self._edges(first // 2), POINT_COUNT)
        self.job.goal = float(self.job.edges[1])
        self.history: list[Result] = []
        self._level, self._shortfall = 1, math.inf
        self._reason: Reason | None = None

    def _edges(self, first: float) -> Floats:
        return 2.0 ** np.arange(int(first).bit_length() - 1, self._available.bit_length())

    def restore(self, stored: dict[str, Any]) -> None:
        # A small budget makes the first segment short, and the stored work may have begun under another budget.
        job, edges = self.job, self._edges(stored["first_edge"])
        accumulator = dataclasses.replace(job.accumulator, edges=edges)
        self.job = Job(job.rule, job.points, job.seeds, accumulator, job.start, self.problem.block)
        self.job.goal = float(edges[edges.tolist().index(stored["goal"])])
        super().restore(stored)

    def _assess_reached(self) -> None:
        """Add to the history each size that all replicates have newly reached, if a point was accepted by then."""
        totals, edges = self.job.totals, self.job.edges
        while self._level < len(edges) and edges[self._level] <= self.job.reached:
            segments = totals.sums[:, : self._level + 1]
            if segments[..., WEIGHT].any():
                value, width = sequential_half_width(segments, totals.extremes, self.confidence)
                spent = int(segments[..., EVALUATED].sum()) * self.rule.nodes + self.rule.fixed_nodes
                self.history.append(self._package(value, width, int(edges[self._level]), "running", evaluations=spent))
                self._shortfall = self.tolerance.shortfall(*map(totals.outputs.magnitudes, (value, width)))
            self._level += 1

    @property
    def _has_constant_output(self) -> bool:
        low, high = self.job.totals.extremes
        return not self.job.totals.outputs.magnitudes(high - low).all()

    def _verdict(self) -> Reason | None:
        least = stopping.LEAST_EVALUATIONS_IF_CONSTANT if self._has_constant_output else stopping.LEAST_EVALUATIONS
        if self._shortfall <= 1 and self.job.goal >= self._least and self.job.evaluations >= least:
            return "tolerance"
        return None if self._can_afford(2) else "budget"

    def _can_afford(self, factor: int) -> bool:
        """Whether the budget and the points allow `factor` times the work so far."""
        cost = self.job.evaluations - self.rule.fixed_nodes
        more = (factor - 1) * cost
        if not self.rule.sample_size.is_known_in_advance:
            # Such a rule evaluates a random share of its points.
            more += math.ceil(0.05 * more + 4 * factor * math.sqrt(cost))
        return self.job.evaluations + more <= self.budget and self.job.goal * factor <= self.job.edges[-1]

    def _expected_n(self) -> float:
        """The guess that errors fall as 1/N gives a progress bar something to aim at."""
        affordable = self.budget / (len(self.job.seeds) * self.rule.nodes * self.rule.sample_size.per_point)
        return max(min(self.history[-1].n * self._shortfall if self.history else math.inf, affordable), self.job.goal)

    def steps(self, runner: Runner | None = None) -> Iterator[float]:
        self._reason = None
        while not self._reason:
            share = self.job.goal / self._expected_n()
            for fraction in super().steps(runner):
                self._assess_reached()
                yield fraction * share
            self._assess_reached()
            self._reason = self._verdict()
            if not self._reason:
                factor = stopping.growth(self._shortfall)
                while not self._can_afford(factor):
                    factor //= 2
                self.job.goal *= factor
        yield 1.0

    def _why_not_converged(self) -> str:
        limit = "the points ran out" if self.job.goal == self.job.edges[-1] else "max_evaluations is spent"
        cause = "before the tolerance was met"
        if self._shortfall <= 1:
            cause = "before enough points were seen to trust the interval"
        elif not self.tolerance.absolute and not self.problem.is_logarithm and self.history:
            last = self.history[-1]
            cause += " (rel_tol cannot be met near 0: add abs_tol)" * bool(
                np.any(abs(last.value) <= abs(last.half_width))
            )
        return f"not converged: {limit} after {self.job.evaluations:,} evaluations, {cause}"

    def result(self) -> Result:
        self._assess_reached()
        reason, notes = self._reason or "interrupted", list(self._cautions)
        if reason == "tolerance" and self._has_constant_output:
            notes.append(
                f"an output had one value at all {self.job.evaluations:,} points, so it is taken for a constant; "
                "a feature smaller than that would be missed"
            )
        if reason == "budget":
            notes.append(self._why_not_converged())
        notes += filter(None, [self._underflow_advice()])
        more: dict[str, Any] = {"notes": tuple(notes), "history": tuple(self.history[:-1]), "work": self}
        if not self.history:
            return self._package(pooled(self.job.totals.sums.sum(axis=1)).value, None, 0, reason, **more)
        return dataclasses.replace(self.history[-1], evaluations=self.job.evaluations, reason=reason, **more)
