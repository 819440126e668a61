"""Replicates of one rule, up to a given size or until a tolerance is met."""

import dataclasses
import functools
import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from workbench.common.arrays import Floats, power_of_two_within, real_columns
from workbench.common.types import Json
from workbench.engine.checkpoints.documents import field
from workbench.engine.jobs import Job
from workbench.engine.runner import Runner
from workbench.engine.running import run_job
from workbench.engine.sums import Accumulator, Totals
from workbench.estimators.base import Rule
from workbench.estimators.sample_size import POINT_COUNT, SampleSize
from workbench.inference import stopping
from workbench.inference.intervals import HEAVY_SHAPE, Interval, guarded_interval, pooled, student_interval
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
# A tolerance that is still far off has its tails looked at after every so many doublings.
_DOUBLINGS_BETWEEN_LOOKS = 4


class Request(NamedTuple):
    """What was asked for: either `n`, or a `tolerance` and a `budget`."""

    n: int | None
    tolerance: stopping.Tolerance | None
    budget: int
    confidence: float
    replicates: int
    start: int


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


def _attainable(reading: Reading, tolerance: stopping.Tolerance, evaluations: int) -> stopping.Evidence:
    """The evidence, in which an output that no sample could bring within the tolerance asks for no more points."""
    evidence, is_hopeless = reading.evidence(tolerance, evaluations), reading.is_beyond_reach(tolerance)
    return evidence._replace(
        shortfalls=np.where(is_hopeless | reading.is_beyond_precision(tolerance), 0, evidence.shortfalls),
        is_unsupported=evidence.is_unsupported & ~is_hopeless,
    )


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
            return Reading(totals, interval.value, interval)
        sizes = totals.evaluated * self.rule.nodes, max(self.request.budget, DEFAULT_BUDGET)
        now, ever = map(self._probe.unseen, (sizes[0], max(sizes)))
        return Reading(totals, interval.value, interval, OutOfReach(now, ever, blurred))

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
        return Result(
            reading.value,
            reading.interval,
            self.evaluations,
            reason,
            self.request.confidence,
            n,
            len(self.job.seeds),
            self.points.seed,
            tuple(notes),
            diagnostics=None if reason == "running" else reading.diagnostics(self._probe.evaluations),
        )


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
            reading = Reading(totals, pooled(sums).value, None)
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


class ToTolerance(Sampling):
    """Doubles n until the interval is narrow enough. Here n counts points for every rule, so that a net stays whole."""

    def __init__(self, problem: Problem, rule: Rule, points: PointSet, request: Request) -> None:
        super().__init__(problem, rule, points, request)
        if obstacle := why_no_interval(rule, points):
            raise ValueError(f"a tolerance needs an honest interval, but {obstacle}, or give n= instead")
        if not points.is_sequence:
            raise ValueError(
                f"a tolerance extends the points, but a {points.title} design has a fixed size; "
                "give n=, or use a sequence such as Sobol(randomize='owen')"
            )
        cost, self._available = request.replicates * rule.nodes, points.greatest_index + 1 - request.start
        if request.budget - rule.fixed_nodes < 2 * cost:
            raise ValueError(
                f"max_evaluations = {request.budget:,} is too few: {request.replicates} replicates of this method need "
                f"at least {2 * cost + rule.fixed_nodes:,}"
            )
        points.check_span(range(request.start, request.start + 2))
        self._least = stopping.least_points(
            request.replicates, rule.nodes, max(problem.least_points, rule.preferences.least_points)
        )
        self._begin(power_of_two_within(min(self._least, (request.budget - rule.fixed_nodes) // cost, self._available)))
        self._history: list[Result] = []
        self._shortfalls: list[float] = []
        self._assessed: Totals | None = None
        self._guarded: Interval | None = None
        self._reason: Reason | None = None

    @property
    def evaluations(self) -> int:
        """The probes count too, since the budget must hold them."""
        return self.job.evaluations + self._probe.evaluations

    def _segment_ends(self, n: int) -> Floats:
        return (
            equal_segments(n, self.request.replicates, least=2)
            if extends(self.rule, self.points)
            else np.array([float(n)])
        )

    def _begin(self, n: int) -> None:
        self.job = self._new_job(self._segment_ends(n))

    def _double(self) -> None:
        n = 2 * int(self.job.goal)
        if extends(self.rule, self.points):
            self.job.extend(self._segment_ends(n))
        else:
            self.rule = dataclasses.replace(self.rule, fixed_nodes=self.job.evaluations)
            self._begin(n)

    def _assess(self, runner: Runner) -> Reason | None:
        """Add the size that has just been reached to the history, and say why to stop there, if it is time to."""
        n, evaluations, totals, tolerance = (
            int(self.job.goal),
            self.job.evaluations,
            self.job.totals,
            self.request.tolerance,
        )
        assert tolerance is not None
        if self._history and self._history[-1].n == n:
            del self._history[-1], self._shortfalls[-1]
        if totals.sums[..., WEIGHT].any():
            plain = student_interval(totals.sums, self.request.confidence)
            self._assessed, self._guarded = totals, None
            self._probe_tails(runner, plain, self.request.budget - self.evaluations)
            evidence = _attainable(reading := self._reading(totals, plain), tolerance, evaluations)
            # The allowances are worth their time only at a size that could be the last, and now and then on the way.
            is_due = (len(self._history) + 1) % _DOUBLINGS_BETWEEN_LOOKS == 0 or not self._can_double()
            if is_due or (evidence.shortfalls[~evidence.is_constant] <= 1).all():
                self._probe_tails(runner, self._guarded_interval(), self.request.budget - self.evaluations)
                evidence = _attainable(reading := self._guarded_reading(), tolerance, evaluations)
            reason: Reason | None = stopping.verdict(evidence, self._shortfalls)
            if reason and (reading.is_beyond_precision(tolerance) | reading.is_beyond_reach(tolerance)).any():
                reason = "diverges" if reading.diverges.any() else "bias"
            self._history.append(self._package(reading, n, "running", []))
            self._shortfalls.append(float(evidence.shortfalls.max()))
            if reason and n >= self._least and evaluations >= stopping.LEAST_EVALUATIONS:
                return reason
        return None if self._can_double() else "budget"

    def _guarded_reading(self) -> Reading:
        """At the last size that all replicates reached."""
        assert self._assessed is not None
        return self._reading(self._assessed, self._guarded_interval())

    def _guarded_interval(self) -> Interval:
        assert self._assessed is not None
        self._guarded = self._guarded or self._guard(
            self._assessed,
            is_sequential=True,
            fastest_rate=max(self.points.fastest_rate, self.problem.fastest_rate, self.rule.preferences.fastest_rate),
        )
        return self._guarded

    def _can_double(self) -> bool:
        more = cost = self.job.evaluations - self.rule.fixed_nodes
        if not extends(self.rule, self.points):
            more = 2 * cost
        if not self.rule.sample_size.is_known_in_advance:
            # Such a rule evaluates a random share of its points.
            more += math.ceil(0.05 * more + 8 * math.sqrt(cost))
        return self.evaluations + more <= self.request.budget and 2 * self.job.goal <= self._available

    def _expected_n(self) -> float:
        """The guess that errors fall as 1/N gives a progress bar something to aim at."""
        affordable = self.request.budget / (len(self.job.seeds) * self.rule.nodes * self.rule.sample_size.per_point)
        needed = self._history[-1].n * self._shortfalls[-1] if self._history else math.inf
        return max(min(needed, affordable), self.job.goal)

    def steps(self, runner: Runner) -> Iterator[float]:
        self._reason = None
        while not self._reason:
            share = self.job.goal / self._expected_n()
            for fraction in run_job(self.job, runner):
                if fraction < 1:
                    yield fraction * share
            self._reason = self._assess(runner)
            if not self._reason:
                self._double()
            yield 1.0 if self._reason else min(share, 0.99)

    @property
    def has_estimate(self) -> bool:
        return self._assessed is not None or super().has_estimate

    def _why_not_converged(self) -> str:
        assert self.request.tolerance is not None
        limit = "the points ran out" if 2 * self.job.goal > self._available else "max_evaluations is spent"
        cause = "before the tolerance was met"
        if self._history and self._shortfalls[-1] <= 1:
            cause = "before enough points were seen to trust the interval"
        elif self._assessed and not (self.request.tolerance.absolute or self.problem.is_logarithm):
            reading = self._guarded_reading()
            last = self._package(reading, 0, "budget", [])
            # More points are the cure for an event that has hardly been seen, and abs_tol would only hide it.
            if np.any((abs(last.value) <= abs(last.half_width)) & reading.changes_sign & ~reading.is_unsupported):
                cause += " (rel_tol cannot be met near 0: add abs_tol)"
        return f"not converged: {limit} after {self.evaluations:,} evaluations, {cause}"

    def result(self) -> tuple[Result, list[str]]:
        reason, notes = self._reason or "interrupted", list(self._cautions)
        if reason == "budget":
            notes.append(self._why_not_converged())
        if self._assessed is None or not self._history:
            totals = self.job.totals
            return self._package(Reading(totals, pooled(totals.sums.sum(axis=1)).value, None), 0, reason, notes), notes
        reading, (*earlier, last) = self._guarded_reading(), self._history
        assert self.request.tolerance is not None
        if reason != "interrupted" and reading.is_beyond_precision(self.request.tolerance).any():
            notes.append(reading.precision_advice(self.request.tolerance))
        # What is out of reach needs no warning if the tolerance was met with it.
        if reason != "tolerance":
            notes += reading.reach_advice(reading.is_beyond_reach(self.request.tolerance))
        notes += filter(None, [*reading.doubts(last.evaluations), reading.underflow_advice()])
        result = self._package(reading, last.n, reason, [*notes, *self._probe.gaps, *reading.remarks()])
        return dataclasses.replace(result, history=tuple(earlier)), notes

    def as_json(self) -> Json:
        # JSON has no infinity, which a logarithm or a shortfall may be.
        history = [
            {
                "n": step.n,
                "evaluations": step.evaluations,
                "shortfall": min(shortfall, 1e300),
                "estimate": np.nan_to_num(real_columns(np.reshape([step.value, *step.interval], (3, -1)))).tolist(),
            }
            for step, shortfall in zip(self._history, self._shortfalls, strict=True)
            if step.interval
        ]
        return {"goal": int(self.job.goal), "spent": self.rule.fixed_nodes, "history": history} | super().as_json()

    def restore(self, stored: Json) -> None:
        goal, spent = field(stored, "goal", int), field(stored, "spent", int)
        if goal != power_of_two_within(goal) or spent < self.rule.fixed_nodes:
            raise ValueError("the goal is damaged")
        self.rule = dataclasses.replace(self.rule, fixed_nodes=spent)
        self._begin(goal)
        super().restore(stored)
        outputs, head = self.job.totals.outputs._replace(log_scale=None), self.request
        for step in stored["history"]:
            value, low, high = map(outputs.restore, np.array(step["estimate"], float))
            sizes = step["n"], head.replicates, self.points.seed
            self._history.append(Result(value, (low, high), step["evaluations"], "running", head.confidence, *sizes))
            self._shortfalls.append(float(step["shortfall"]))
