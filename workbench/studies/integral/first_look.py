"""The first points of `Automatic`'s pilot, which give the answer themselves if the integrand looks ordinary.

Eight replicates double from 32 points each. At each size the estimate is their plain mean, or else that of each one
less a control that was fitted to the other seven. What looks rough, peaked or constant is left to the race, and so is
a tolerance that is still far off. The constants were set on the tuning half of tests/families.py.
"""

import dataclasses
import functools
import math
from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from workbench.common.arrays import Floats, real_columns
from workbench.common.findings import TooManyOutputsError
from workbench.engine.checkpoints.recheck import ROUNDING, THOROUGH, Recheck
from workbench.engine.runner import Runner
from workbench.engine.sums import Accumulator, add_up
from workbench.estimators.adaptive.fitted_control import Chaos
from workbench.estimators.adaptive.pilot_sample import POINTS, REPLICATES, can_fit
from workbench.estimators.base import Terms
from workbench.estimators.pilot import Pilot, PilotRecord, batches_of
from workbench.estimators.sample_size import POINT_COUNT
from workbench.inference import stopping
from workbench.inference.intervals import guarded_interval
from workbench.points.sobol import Sobol
from workbench.problems.base import LEAST_EVALUATIONS, Problem
from workbench.studies.integral import screening
from workbench.studies.integral.cross_fit import CrossFit, held_out_interval
from workbench.studies.integral.readings import Reading
from workbench.studies.integral.sampling import equal_segments
from workbench.studies.shared.arguments import pilot_on
from workbench.studies.shared.result import Reason, Result

FIRST_SIZE, LEAST_SIZE = 256, 64
# Below this many points, the tolerance must cover an unseen region of probability `_UNSEEN_POINTS` / N in which the
# integrand is 0. So a finer tolerance gets more points, however good the fit is.
TRUSTED_SIZE, _UNSEEN_POINTS = 2048, 0.4
# The interval allows for the greatest such region that may be unseen, up to this share of the tolerance.
_NEARLY_ALL = 0.95
# The points are kept in memory.
_MOST_DIMENSIONS, _MOST_OUTPUTS = 1024, 256
# Under this budget no race could repay its cost.
_SMALL_BUDGET = 2 * LEAST_EVALUATIONS
# What the probes may take, and what plain points need if they are to begin afresh.
_RESERVE = screening.MOST_PROBES + 32
# The other folds are fitted only if the first one's error is within this many tolerances.
_HOPEFUL = 1.5
# While points are few, twice as many also make the fit about this much better.
_GAIN_OF_A_FIT = 3.0
_SOBOL = "Points: Sobol' with Owen scrambling. Estimator: automatic."


class _Estimate(NamedTuple):
    reading: Reading
    shortfall: float
    """How many times too wide the interval is."""
    is_fitted: bool


def first_size(floor: int | None) -> int:
    return 1 << (max(floor or FIRST_SIZE, LEAST_SIZE) - 1).bit_length()


def allows_a_look(problem: Problem, floor: int | None, budget: float) -> bool:
    fits_budget = (first_size(floor) + _RESERVE) * problem.evaluations_per_point <= budget
    is_small = first_size(floor) <= LEAST_EVALUATIONS and problem.dimension <= _MOST_DIMENSIONS
    return fits_budget and is_small and not problem.is_logarithm and screening.states_nothing_rare(problem)


class FirstLook:
    """It aims at `pilot.goal`. If it ends with no `reason`, it has left its points with the pilot for the race."""

    def __init__(self, problem: Problem, pilot: Pilot, record: PilotRecord, confidence: float, seed: int) -> None:
        self._problem, self._pilot, self._record = problem, pilot, record
        self._confidence, self._seed = confidence, seed
        self._tolerance = stopping.Tolerance(pilot.goal.absolute, pilot.goal.relative)
        self._streams = [Sobol(problem.dimension, randomize="owen", seed=pilot.new_seed()) for _ in range(REPLICATES)]
        self._u, self._values = np.empty((0, problem.dimension)), np.empty(0)
        self._controls: dict[int, Chaos] = {}
        self._fringe: screening.Fringe | None = None
        self._is_rough, self._doubts = False, list[str]()
        self.history: list[Result] = []
        self.reason: Reason | None = None
        self.earned_floor: int | None = None
        """A lower floor for the race's winner, if the integrand looked ordinary to the end."""

    def _batches(self, have: int, size: int) -> list[Floats]:
        """Each replicate has calls of its own, which workers can share."""
        more = (each.points((size - have) // REPLICATES, have // REPLICATES) for each in self._streams)
        return [batch for points in more for batch in batches_of(points, self._problem)]

    def _sizes(self) -> Iterator[tuple[int, int]]:
        """A higher floor passes through the same sizes, so that it finds the values of a checkpoint."""
        have, size = 0, min(first_size(self._pilot.goal.floor), FIRST_SIZE)
        while size <= LEAST_EVALUATIONS:
            yield have, size
            have, size = size, 2 * size

    def recheck(self, runner: Runner, is_noisy: bool) -> Recheck:
        """Evaluate the first of the record's points again, to see whether the function still gives the same values."""
        every = (batch for sizes in self._sizes() for batch in self._batches(*sizes))
        found = ((batch, self._record.values.get(PilotRecord.key(self._problem.evaluate, batch))) for batch in every)
        stored = [(batch, values) for batch, values in found if values is not None]
        counts = np.cumsum([0, *(len(batch) for batch, _ in stored)]) * self._problem.evaluations_per_point
        # The model may be dear, so there is no least number beyond a first batch.
        chosen = stored[: np.searchsorted(counts, THOROUGH.share * counts[-1])]
        if not chosen or is_noisy:
            return Recheck(True, 0, int(counts[-1]), is_noisy)
        pilot = pilot_on(runner, self._seed)
        fresh = pilot.call(self._problem, self._problem.evaluate, [batch for batch, _ in chosen])
        old = np.concatenate([values for _, values in chosen])
        slack = max(ROUNDING, 8 * self._record.findings.epsilon) * np.abs(old).max(axis=0)
        agrees = fresh.shape == old.shape and bool((np.abs(fresh - old) <= slack).all())
        return Recheck(agrees, pilot.evaluations, int(counts[-1]), is_noisy)

    def _grow(self, have: int, size: int) -> None:
        batches = self._batches(have, size)
        more = np.vstack(batches), self._pilot.call(self._problem, self._problem.evaluate, batches)
        self._u, self._values = map(_by_replicate, (self._u, self._values), more) if have else more

    def _can_double(self) -> bool:
        more = (len(self._u) + _RESERVE - self._probes) * self._problem.evaluations_per_point
        return self._pilot.evaluations + more <= self._pilot.goal.budget

    def steps(self) -> Iterator[float]:
        self._pilot.most_outputs, budget = _MOST_OUTPUTS, self._pilot.goal.budget
        can_race = 2 * REPLICATES * POINTS * self._problem.evaluations_per_point <= budget
        for have, size in self._sizes():
            try:
                self._grow(have, size)
            except TooManyOutputsError:
                return
            if size < first_size(self._pilot.goal.floor):
                continue
            shortfall = yield from self._assess()
            if self.reason:
                return
            # An error that falls as 1/N would meet the tolerance at size × shortfall.
            is_near = size * shortfall <= LEAST_EVALUATIONS or (budget <= _SMALL_BUDGET and self.history)
            if not (self._can_double() and (is_near or (can_race and size < REPLICATES * POINTS))):
                break
            yield 1 / max(shortfall, 2)
        if self.history and not self._can_double():
            self.reason = "budget"
        elif self.history and not self._proves_rough():
            self.earned_floor = TRUSTED_SIZE
        self._pilot.first_points = self._u, self._values

    def _assess(self) -> Generator[float, None, float]:
        """Add this size to the history, and give the best shortfall in sight. A doubtful integrand has no history."""
        is_rough = self._is_rough or self._record.findings.is_noisy
        if is_rough or not screening.looks_even(self._columns) or self._tails == "wild":
            self.history.clear()
            return math.inf
        best = self._estimate(self._values)
        in_sight = best.shortfall
        if best.shortfall > 1 and can_fit(self._values) and self._is_worth_a_fit(best.shortfall):
            fit = CrossFit(
                self._problem, self._u, self._values, self._tolerance.allowed(self._magnitudes), self._controls
            )
            foretold = self._shortfall(fit.foretold_error(self._confidence))
            if (foretold <= _HOPEFUL and self._shortfall(self._for_unseen()) < 1) or not self._can_double():
                fitted = yield from self._cross_fitted(fit)
                best = min(best, fitted, key=lambda each: each.shortfall)
            promised = foretold / (_GAIN_OF_A_FIT if len(self._u) < TRUSTED_SIZE else 1)
            in_sight = min(best.shortfall, max(promised, 2))
        if best.shortfall <= 1 and self._proves_rough():
            self.history.clear()
            return math.inf
        self.history.append(self._package(best))
        self.reason = "tolerance" if best.shortfall <= 1 else None
        return in_sight

    def _is_worth_a_fit(self, plain_shortfall: float) -> bool:
        """Whether one could meet the tolerance at this size, or decide between going on and the race."""
        size = len(self._u)
        decides = size >= REPLICATES * POINTS and size * plain_shortfall > LEAST_EVALUATIONS
        return decides or self._shortfall(self._for_unseen()) < 1 or not self._can_double()

    @property
    def _columns(self) -> Floats:
        return real_columns(self._values.reshape(len(self._u), -1))

    @property
    def _magnitudes(self) -> Floats:
        return np.abs(self._columns.mean(axis=0))

    def _screen(self) -> screening.Screen:
        return screening.Screen(self._problem, self._pilot, self._u, self._columns)

    @functools.cached_property
    def _first_screen(self) -> screening.Screen:
        """Its rays do not depend on when they are needed, so resumed work finds their values."""
        return self._screen()

    @property
    def _probes(self) -> int:
        return self._pilot.evaluations - len(self._u) * self._problem.evaluations_per_point

    @functools.cached_property
    def _tails(self) -> screening.Tails:
        return self._first_screen.tails()

    def _proves_rough(self) -> bool:
        self._is_rough = self._screen().is_rough()
        return self._is_rough

    def _for_unseen(self) -> Floats:
        """The least half-width of each column, for regions that no point has hit."""
        if (size := len(self._u)) >= TRUSTED_SIZE:
            return np.zeros(self._columns.shape[1])
        heights = np.hypot.reduce(self._columns) / math.sqrt(size)
        greatest = heights * stopping.unseen_probability(size, self._confidence)
        # The two parts of a complex output share its tolerance.
        share = _NEARLY_ALL / math.sqrt(1 + np.iscomplexobj(self._values))
        affordable = np.minimum(greatest, share * self._tolerance.allowed(self._magnitudes, greatest))
        return np.maximum(affordable, 0 if self._pilot.goal.floor else heights * _UNSEEN_POINTS / size)

    def _shortfall(self, widths: Floats) -> float:
        """For real outputs."""
        return float(self._tolerance.shortfalls(self._magnitudes, widths).max())

    def _cross_fitted(self, fit: CrossFit) -> Generator[float, None, _Estimate]:
        terms = []
        for fold in fit.terms():
            terms.append(fold)
            yield 0.5
        return self._estimate(np.concatenate(terms), fit)

    def _estimate(self, terms: Floats, fit: CrossFit | None = None) -> _Estimate:
        n = len(terms) // REPLICATES
        accumulator = Accumulator(equal_segments(n, REPLICATES, least=2), POINT_COUNT, False, keeps_tails=True)
        empty = accumulator.empty(REPLICATES)
        totals = add_up(accumulator.window(empty.sizes, n, empty.tails), Terms(terms))
        assert totals.tails is not None
        interval = guarded_interval(totals.sums, totals.tails.values, n, self._confidence, is_sequential=True)
        if fit:
            interval = held_out_interval(terms, interval, self._tails == "long", self._confidence)
        width = interval.half_width
        if fit or self._tails == "long":
            self._fringe = self._fringe or self._first_screen.fringe()
            columns = real_columns(terms.reshape(len(terms), -1))
            width = width + self._fringe.unseen_mass(columns, fit.mean_control(self._fringe.u) if fit else 0)
        interval = interval._replace(half_width=np.maximum(width, self._for_unseen()))
        reading = Reading(
            totals._replace(findings=self._record.findings), self._problem.naming, interval.value, interval
        )
        shortfalls = reading.evidence(self._tolerance, len(terms)).shortfalls
        return _Estimate(reading, max(float(shortfalls.max()), 2.0 * reading.is_unsupported.any()), fit is not None)

    def _package(self, found: _Estimate) -> Result:
        reading, size = found.reading, len(self._u)
        how = ", each replicate less a sparse polynomial that was fitted to the others" if found.is_fitted else ""
        spent, n = self._pilot.evaluations, size // REPLICATES
        self._doubts = list(reading.doubts(spent))
        return dataclasses.replace(
            reading.result(spent, "running", self._confidence, n, self._seed, reading.remarks(), self._probes),
            method=f"Automatic answered from its first {size:,} points{how}, and ran no race. {_SOBOL}",
            unseen=stopping.unseen_probability(size, self._confidence),
        )

    def result(self) -> tuple[Result, list[str]]:
        """The result so far, and those of its notes that are worth a warning."""
        *earlier, last = self.history
        spent = f"{stopping.NO_ROOM} after {last.evaluations:,} evaluations"
        warnings = [f"not converged: {spent}, before the tolerance was met"] if self.reason == "budget" else []
        warnings += self._doubts
        reason, notes = self.reason or "interrupted", (*warnings, *last.notes)
        return dataclasses.replace(last, reason=reason, notes=notes, history=tuple(earlier)), warnings


def _by_replicate(earlier: Floats, later: Floats) -> Floats:
    """Each replicate's later rows after its earlier ones."""
    pairs = zip(np.split(earlier, REPLICATES), np.split(later, REPLICATES), strict=True)
    return np.concatenate([part for pair in pairs for part in pair])
