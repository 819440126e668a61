"""Replicates of one rule, and what they add up to at a given size."""

import functools
import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from workbench.common.arrays import Floats
from workbench.common.types import Json
from workbench.engine.jobs import Job
from workbench.engine.runner import Runner
from workbench.engine.running import run_job
from workbench.engine.sums import Accumulator, Totals
from workbench.estimators.base import Rule
from workbench.estimators.sample_size import POINT_COUNT, SampleSize
from workbench.inference import stopping
from workbench.inference.intervals import HEAVY_SHAPE, Interval, guarded_interval, pooled
from workbench.kernels.sums import WEIGHT
from workbench.points.base import PointSet, replicate_seeds
from workbench.problems.base import Problem
from workbench.studies.integral.readings import OutOfReach, Reading
from workbench.studies.shared.arguments import DEFAULT_BUDGET, extends, sample_size_for, size_advice
from workbench.studies.shared.result import Reason, Result
from workbench.studies.shared.tail_probe import TailProbe
from workbench.transforms.defended import Defended

_MOST_SEGMENTS, _LEAST_SEGMENT_SIZE = 81, 4
# Many replicates need no segments to show a jump or a tail, and would need much memory for them.
_MOST_SUMS = 2**13


class Request(NamedTuple):
    """What was asked for: either `n`, or a `tolerance` and a `budget`."""

    n: int | None
    tolerance: stopping.Tolerance | None
    budget: int
    confidence: float
    replicates: int
    start: int
    floor: int | None = None
    """The fewest evaluations at which the tolerance may be met, if not the usual number."""


def why_no_interval(rule: Rule, points: PointSet) -> str:
    if not points.is_random:
        return f"unrandomized {points.title} points give the same value every time; set randomize="
    if not points.is_unbiased:
        return f"{points.title} points around fixed centres are biased; set randomize="
    return rule.bias


def equal_segments(n: int, replicates: int, radix: int = 2, least: int = 1) -> Floats:
    """Cuts a replicate into equal segments, as many as a power of `radix`, whose sums the interval looks at."""
    count = least
    while count * radix <= min(_MOST_SEGMENTS, n // _LEAST_SEGMENT_SIZE, _MOST_SUMS // replicates):
        count *= radix
    return np.array([n * k // count for k in range(1, count + 1)], float)


class Sampling(ABC):
    """The job of an integral, and the Result that it adds up to so far."""

    job: Job

    def __init__(self, problem: Problem, rule: Rule, points: PointSet, request: Request) -> None:
        self.problem, self.rule, self.points, self.request = problem, rule, points, request
        self._cautions = [rule.caution] if rule.caution else []
        self._learned = rule.transform
        self._probe = TailProbe(self._learned or problem, points.seed)

    @property
    def evaluations(self) -> int:
        return self.job.evaluations

    def _probe_tails(self, runner: Runner, interval: Interval, allowed: float = math.inf) -> None:
        """All faces are probed if the terms hint at a singularity, or if a learned map may have hidden one."""
        # Weights, and a rule that warns of its own tail, give hints that say nothing of the integrand.
        is_rules_own = self.rule.caution or self.job.totals.evaluated < self.job.points_drawn
        hints = interval.tail_shape > HEAVY_SHAPE if is_rules_own else interval.may_be_singular
        if not self.rule.needs_whole_replicate:
            self._probe.run(runner, bool(hints.any()) or self._learned is not None, allowed)

    def _reading(self, totals: Totals, interval: Interval) -> Reading:
        blurred = self._learned.blurred if isinstance(self._learned, Defended) else 0.0
        if not (self._probe.evaluations or blurred):
            return Reading(totals, self.problem.naming, interval.value, interval)
        sizes = totals.evaluated * self.rule.nodes, max(self.request.budget, DEFAULT_BUDGET)
        now, ever = map(self._probe.unseen, (sizes[0], max(sizes)))
        return Reading(totals, self.problem.naming, interval.value, interval, OutOfReach(now, ever, blurred))

    def _new_job(self, segment_ends: Floats, sample_size: SampleSize = POINT_COUNT) -> Job:
        seeds = replicate_seeds(self.points.seed, self.request.replicates if self.points.is_random else 1)
        accumulator = Accumulator(segment_ends, sample_size, self.problem.is_logarithm, keeps_tails=True)
        return Job(self.rule, self.points, seeds, accumulator, self.request.start, self.problem.block, segment_ends[-1])

    @abstractmethod
    def steps(self, runner: Runner) -> Iterator[float]:
        """Do the work in short steps, yielding the fraction done."""

    @property
    def has_estimate(self) -> bool:
        return bool(self.job.totals.sums[..., WEIGHT].any())

    @abstractmethod
    def result(self) -> tuple[Result, list[str]]:
        """The result so far, and those of its notes that are worth a warning."""

    def as_json(self) -> Json:
        return self.job.as_json()

    def restore(self, stored: Json) -> None:
        """Go on from what `as_json` gave."""
        self.job.restore(stored)

    def _guard(self, totals: Totals, **options: Any) -> Interval:
        assert totals.tails is not None
        return guarded_interval(
            totals.sums, totals.tails.values, totals.sizes.min(), self.request.confidence, **options
        )

    def _package(self, reading: Reading, n: int, reason: Reason, notes: list[str]) -> Result:
        probes = None if reason == "running" else self._probe.evaluations
        return reading.result(self.evaluations, reason, self.request.confidence, n, self.points.seed, notes, probes)


class FixedSize(Sampling):
    def __init__(self, problem: Problem, rule: Rule, points: PointSet, request: Request) -> None:
        super().__init__(problem, rule, points, request)
        assert request.n is not None
        self.n, self._radix, sample_size = request.n, points.base, sample_size_for(rule, points)
        # A part of a design of fixed size is no smaller design, and says nothing about the whole.
        segment_ends = equal_segments(self.n, request.replicates, self._radix) if extends(rule, points) else [self.n]
        self.job = self._new_job(np.array(segment_ends, float), sample_size)
        if sample_size.is_known_in_advance and (advice := size_advice(points, self.n)):
            self._cautions.append(advice)

    @functools.cached_property
    def _interval(self) -> Interval:
        """Of the finished job."""
        return self._guard(self.job.totals, radix=self._radix)

    def steps(self, runner: Runner) -> Iterator[float]:
        yield from run_job(self.job, runner)
        if not self._obstacle():
            self._probe_tails(runner, self._interval)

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

    def result(self) -> tuple[Result, list[str]]:
        totals, is_done = self.job.totals, self.job.reached >= self.n
        if obstacle := self._obstacle():
            sums = totals.sums.sum(axis=1)
            if is_done:
                sums[:, WEIGHT] = self.job.sample_size.denominator(self.n, sums[:, WEIGHT])
            reading = Reading(totals, self.problem.naming, pooled(sums).value, None)
        else:
            reading = self._reading(totals, self._interval)
        warnings = [*self._cautions, *reading.reach_advice(), *reading.doubts(self.job.evaluations)]
        notes = list(self._probe.gaps)
        if obstacle:
            # This is a note and no warning: the result says so itself, and it is usually the user's own choice.
            notes.append(f"no interval: {obstacle}")
        if advice := reading.underflow_advice():
            (notes if reading.is_zero.all() else warnings).append(advice)
        notes += reading.remarks()
        reason: Reason = "diverges" if reading.diverges.any() else "n" if is_done else "interrupted"
        return self._package(reading, self.n, reason, warnings + notes), warnings
