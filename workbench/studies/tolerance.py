"""An integral to a tolerance: independent replicates, doubled until their interval is narrow enough."""

import dataclasses
import math
from collections.abc import Iterator
from concurrent.futures import Executor

import numpy as np

from workbench.arrays import Floats
from workbench.estimators.base import Rule
from workbench.kernels.sums import TOTALS, WEIGHT
from workbench.points.base import PointSet, replicate_seeds
from workbench.problems.base import Problem
from workbench.studies.integration import Integration, why_no_interval
from workbench.studies.intervals import Spread, half_width, pooled
from workbench.studies.jobs import Job
from workbench.studies.result import Reason, Result

# An event of probability 1 in 1,000 escapes this many samples 3 times in 10,000.
LEAST_SAMPLES = 2**13
# An integrand that has shown one value only is probed this far before it is taken for a constant.
LEAST_IF_CONSTANT = 2**17
# No scrambled net's error falls faster than N^−3/2; a steeper drop in the spread is luck.
_FASTEST_FALL = 2**-1.5
_MEMORY = 3
# Stopping at the first narrow interval favours spreads that are small by chance.
_MARGIN = 1.1


class ToTolerance(Integration):
    """Here n counts trial points for every estimator, so that doubling keeps a net whole."""

    def __init__(
        self,
        problem: Problem,
        rule: Rule,
        points: PointSet,
        confidence: float,
        tolerances: tuple[float, float],
        budget: int,
        replicates: int,
        start: int,
    ) -> None:
        super().__init__(problem, rule, points, confidence)
        if obstacle := why_no_interval(rule, points):
            raise ValueError(f"a tolerance needs an honest interval, but {obstacle}, or give n= instead")
        if not points.is_sequence:
            raise ValueError(
                f"a tolerance extends the points, but a {points.title} design has a fixed size; "
                "give n=, or use a sequence such as Sobol(randomize='owen')"
            )
        self.tolerances, self.budget = tolerances, budget
        cost = replicates * rule.nodes
        if budget - rule.fixed_nodes < 2 * cost:
            raise ValueError(
                f"max_evaluations = {budget:,} is too few: {replicates} replicates of this method need "
                f"at least {2 * cost + rule.fixed_nodes:,}"
            )
        available = points.greatest_index + 1 - start
        if available < 2:
            points.check_span(range(start, start + 2))
        wanted = -(-LEAST_SAMPLES // min(cost, 8 * replicates))
        self._least = 1 << (max(wanted, 2) - 1).bit_length()
        first = min(self._least, (budget - rule.fixed_nodes) // cost, available).bit_length() - 1
        edges = 2.0 ** np.arange(first - 1, available.bit_length())
        self.job = Job(rule, points, replicate_seeds(points.seed, replicates), edges, start=start, block=problem.block)
        self.job.goal = float(edges[1])
        self.history: list[Result] = []
        self._earlier: dict[int, Floats] = {}
        self._level = 1
        # How many times too wide the last interval is.
        self._shortfall = math.inf
        self.stopped: Reason | None = None

    def _assess(self, level: int) -> None:
        """Add the estimate at one of the sizes that all replicates have reached, if a point was accepted."""
        tally = self.job.tally
        halves = tally.sums[:, :level].sum(axis=1), tally.sums[:, level]
        sums = halves[0] + halves[1]
        if not sums[:, WEIGHT].any():
            return
        value, error = pooled(sums)
        # Each half of a replicate is a replicate of half the size, which shows the spread one doubling ago.
        self._earlier[level] = pooled(np.concatenate(halves)).error * math.sqrt(2)
        for back in range(min(_MEMORY, level)):
            error = np.maximum(error, self._earlier.get(level - back, 0.0) * _FASTEST_FALL ** (back + 1))
        width = half_width(Spread(value, _MARGIN * error), sums, tally.extremes, self.confidence)
        found = self._package(value, width, int(self.job.edges[level]), "running", evaluations=self._cost(sums))
        self.history.append(found)
        absolute, relative = self.tolerances
        allowed = np.maximum(absolute, relative * (np.abs(value) - width))
        self._shortfall = max(float(w) / float(a) if a else math.inf for w, a in zip(width, allowed, strict=True))

    @property
    def _constant(self) -> bool:
        low, high = self.job.tally.extremes
        return bool((low == high).any())

    def _verdict(self) -> Reason | None:
        least = LEAST_IF_CONSTANT if self._constant else LEAST_SAMPLES
        if self._shortfall <= 1 and self.job.goal >= self._least and self.evaluations >= least:
            return "tolerance"
        return None if self._affordable(2) else "budget"

    def _affordable(self, factor: int) -> bool:
        """Whether the budget and the points allow `factor` times the work so far."""
        cost = self.evaluations - self.rule.fixed_nodes
        more = (factor - 1) * cost
        # Rejection evaluates an unknown share of its trials, so its cost is only estimated.
        more += 0 if self.rule.acceptance is None else math.ceil(0.05 * more + 4 * factor * math.sqrt(cost))
        return self.evaluations + more <= self.budget and self.job.goal * factor <= self.job.edges[-1]

    def _growth(self) -> int:
        """Doublings that could not meet the tolerance even at the fastest fall are done in one go."""
        factor = 2
        while factor < 8 and 2 < self._shortfall * (2 * factor) ** -1.5 < math.inf and self._affordable(2 * factor):
            factor *= 2
        return factor

    def steps(self, executor: Executor | None) -> Iterator[float]:
        self.stopped = None
        while True:
            # The guess that errors fall as 1/N gives the bar something to aim at.
            aim = min(self.history[-1].n * self._shortfall if self.history else math.inf, self._greatest_n())
            for fraction in super().steps(executor):
                self._assess_reached()
                yield fraction * self.job.goal / max(aim, self.job.goal)
            self._assess_reached()
            self.stopped = self._verdict()
            if self.stopped:
                yield 1.0
                return
            self.job.goal *= self._growth()

    def _assess_reached(self) -> None:
        while self._level < len(self.job.edges) and self.job.edges[self._level] <= self.job.reached:
            self._assess(self._level)
            self._level += 1

    def _greatest_n(self) -> float:
        return self.budget / (len(self.job.seeds) * self.rule.nodes * (self.rule.acceptance or 1))

    def result(self) -> Result:
        self._assess_reached()
        reason = self.stopped or "interrupted"
        notes = list(self.warnings)
        if self._constant and reason == "tolerance":
            notes.append(
                f"an output had one value at all {self.evaluations:,} points, so it is taken for a constant; "
                "a feature smaller than that would be missed"
            )
        if reason == "budget":
            limit = "the points ran out" if self.job.goal == self.job.edges[-1] else "max_evaluations is spent"
            cause = "before the tolerance was met"
            if self._shortfall <= 1:
                cause = "before enough points were seen to trust the interval"
            elif not self.tolerances[0] and self.history and np.any(self._spans_zero()):
                cause += " (rel_tol cannot be met near 0: add abs_tol)"
            notes.append(f"not converged: {limit} after {self.evaluations:,} evaluations, {cause}")
        extra = {"notes": tuple(notes), "history": tuple(self.history[:-1]), "work": self}
        if not self.history or self.job.tally.sums.shape[2] == TOTALS:
            return self._package(pooled(self.job.tally.sums.sum(axis=1)).value, None, 0, reason, **extra)
        return dataclasses.replace(self.history[-1], evaluations=self.evaluations, reason=reason, **extra)  # type: ignore[arg-type]

    def _spans_zero(self) -> Floats:
        return np.abs(self.history[-1].value) <= self.history[-1].half_width
