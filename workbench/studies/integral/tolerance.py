"""Replicates of one rule, doubled until a tolerance is met."""

import dataclasses
import math
from collections.abc import Iterator

import numpy as np

from workbench.common.arrays import Floats, power_of_two_within, real_columns
from workbench.common.types import Json
from workbench.engine.checkpoints.documents import field
from workbench.engine.runner import Runner
from workbench.engine.running import run_job
from workbench.engine.sums import Totals
from workbench.estimators.base import Rule
from workbench.inference import stopping
from workbench.inference.intervals import NOISE_RATE, Interval, pooled, student_interval
from workbench.points.base import PointSet
from workbench.problems.base import LEAST_EVALUATIONS, Problem
from workbench.studies.integral.readings import Reading
from workbench.studies.integral.sampling import Request, Sampling, equal_segments, why_no_interval
from workbench.studies.shared.arguments import extends
from workbench.studies.shared.result import Reason, Result

# A tolerance that is still far off has its tails looked at after every so many doublings.
_DOUBLINGS_BETWEEN_LOOKS = 4


def _attainable(reading: Reading, tolerance: stopping.Tolerance, evaluations: int) -> stopping.Evidence:
    """The evidence, in which an output that no sample could bring within the tolerance asks for no more points."""
    evidence, is_hopeless = reading.evidence(tolerance, evaluations), reading.is_beyond_reach(tolerance)
    return evidence._replace(
        shortfalls=np.where(is_hopeless | reading.is_beyond_precision(tolerance), 0, evidence.shortfalls),
        is_unsupported=evidence.is_unsupported & ~is_hopeless,
    )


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
        self._floor = request.floor or LEAST_EVALUATIONS
        self._least = stopping.least_points(
            request.replicates, rule.nodes, max(problem.least_points, rule.preferences.least_points), self._floor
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
        if extends(self.rule, self.points):
            return equal_segments(n, self.request.replicates, least=2)
        return np.array([float(n)])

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
        n, tolerance = int(self.job.goal), self.request.tolerance
        assert tolerance is not None
        if self._history and self._history[-1].n == n:
            del self._history[-1], self._shortfalls[-1]
        if self.has_estimate:
            reading = self._read_enough(runner, tolerance)
            evidence = _attainable(reading, tolerance, self.job.evaluations)
            reason: Reason | None = stopping.verdict(evidence, self._shortfalls)
            if reason and (reading.is_beyond_precision(tolerance) | reading.is_beyond_reach(tolerance)).any():
                reason = "diverges" if reading.diverges.any() else "bias"
            self._history.append(self._package(reading, n, "running", []))
            self._shortfalls.append(float(evidence.shortfalls.max()))
            if reason and n >= self._least and self.job.evaluations >= self._floor:
                return reason
        return None if self._can_double() else "budget"

    def _read_enough(self, runner: Runner, tolerance: stopping.Tolerance) -> Reading:
        """The allowances are worth their time only at a size that could be the last, and now and then on the way."""
        self._assessed, self._guarded = self.job.totals, None
        plain = student_interval(self._assessed.sums, self.request.confidence)
        self._probe_tails(runner, plain, self.request.budget - self.evaluations)
        evidence = _attainable(reading := self._reading(self._assessed, plain), tolerance, self.job.evaluations)
        is_due = (len(self._history) + 1) % _DOUBLINGS_BETWEEN_LOOKS == 0 or not self._can_double()
        if is_due or (evidence.shortfalls[~evidence.is_constant] <= 1).all():
            self._probe_tails(runner, self._guarded_interval(), self.request.budget - self.evaluations)
            return self._guarded_reading()
        return reading

    def _guarded_reading(self) -> Reading:
        """At the last size that all replicates reached."""
        assert self._assessed is not None
        return self._reading(self._assessed, self._guarded_interval())

    def _guarded_interval(self) -> Interval:
        assert self._assessed is not None
        rate = max(self.points.fastest_rate, self.problem.fastest_rate, self.rule.preferences.fastest_rate)
        if self._assessed.findings.is_noisy:
            rate = NOISE_RATE
        self._guarded = self._guarded or self._guard(self._assessed, is_sequential=True, fastest_rate=rate)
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
        limit = "the points ran out" if 2 * self.job.goal > self._available else stopping.NO_ROOM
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
            reading = Reading(totals, self.problem.naming, pooled(totals.sums.sum(axis=1)).value, None)
            return self._package(reading, 0, reason, notes), notes
        reading, (*earlier, last) = self._guarded_reading(), self._history
        assert self.request.tolerance is not None
        if reason != "interrupted" and reading.is_beyond_precision(self.request.tolerance).any():
            notes.append(reading.precision_advice(self.request.tolerance))
        # What is out of reach needs no warning if the tolerance was met with it.
        if reason != "tolerance":
            notes += reading.reach_advice(reading.is_beyond_reach(self.request.tolerance))
        notes += filter(None, [*reading.doubts(last.evaluations), reading.underflow_advice()])
        result = self._package(reading, last.n, reason, [*notes, *self._probe.gaps, *reading.remarks()])
        unseen = None
        if max(self._floor, last.evaluations - self.rule.fixed_nodes) < LEAST_EVALUATIONS:
            unseen = stopping.unseen_probability(last.n * last.replicates, last.confidence)
        return dataclasses.replace(result, history=tuple(earlier), unseen=unseen), notes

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
