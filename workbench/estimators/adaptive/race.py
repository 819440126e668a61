"""A race of candidates on a pilot, which predicts what each would cost."""

import math
from collections.abc import Sequence

import numpy as np

from workbench.common.arrays import Floats, real_columns
from workbench.estimators.adaptive.pilot_sample import REPLICATES, PilotSample
from workbench.estimators.adaptive.rotation import Rotated
from workbench.estimators.adaptive.separable import Grid
from workbench.points.base import PointSet
from workbench.problems.base import LEAST_EVALUATIONS, Problem
from workbench.transforms.defended import Defended
from workbench.transforms.preintegrated import Preintegrated

FIRST_POINTS, FIRST_LINES = 64, 32
# Student's factor for the replicates, the stopping rule's margin, and what doubling overshoots on average.
_WIDTH_OVER_ERROR, _OVERSHOOT = 2.365 * 1.1, 1.4
# With the interval's allowances, a jump takes about this many evaluations for each half-width in its height.
_EVALUATIONS_FOR_A_JUMP = 20
# Jumps are looked for if one as high as the values' range would take more evaluations than this.
_COSTLY_JUMP = 2**15


def missed_mass(values: Floats, errors: Floats) -> Floats:
    """By method and output: how far each estimate is from a larger one, beyond that one's own error.

    A method that misses a peak has a small spread, and would win a race on spread alone.
    """
    gaps = np.abs(values[:, None] - values) - 3 * errors - 2 * errors[:, None]
    return np.where(np.abs(values[:, None]) < np.abs(values), gaps, 0).max(axis=1).clip(0)


class Contender:
    """One candidate's replicates so far."""

    def __init__(
        self, name: str, problem: Problem, points: PointSet, sample: PilotSample, values: Floats | None = None
    ) -> None:
        self.name, self.problem, self._sample = name, problem, sample
        self.points = points.replace(dimension=problem.dimension)
        self._seeded = self.points.replace(seed=sample.pilot.new_seed())
        self._is_logarithm, self._is_extensible = problem.is_logarithm, values is None
        self._values = np.empty((REPLICATES, 0, 1)) if values is None else self._by_replicate(values)
        self._crosses_jumps = isinstance(problem, Rotated) and isinstance(problem.problem, Preintegrated)
        self.estimate = self.error = np.zeros(1)
        self.rate, self.cost, self.least_cost = 1.0, math.inf, math.inf

    @staticmethod
    def _by_replicate(values: Floats) -> Floats:
        return real_columns(values.reshape(REPLICATES, len(values) // REPLICATES, -1))

    @property
    def n(self) -> int:
        return int(self._values.shape[1])

    @property
    def evaluations(self) -> int:
        return REPLICATES * self.n * self.problem.evaluations_per_point

    @property
    def least_points(self) -> int:
        """Enough to hit every peak that the pilot has found, for an entry whose maps were not fitted to those."""
        is_fitted = isinstance(self.problem, Defended) and not isinstance(self.problem.maps[0], Grid)
        return max(self.problem.least_points, 0 if is_fitted else int(self._sample.points_to_see_all))

    def advance(self) -> None:
        """Double the points. The pilot sample's belong to no stream that could go on, and are replaced."""
        have = self.n * self._is_extensible
        count = max(2 * self.n, FIRST_LINES if self._crosses_jumps else FIRST_POINTS) - have
        u = np.vstack([self._seeded.replicate(r).points(count, have) for r in range(REPLICATES)])
        more = self._by_replicate(self._sample.pilot.evaluate(self.problem, u))
        self._values, self._is_extensible = np.concatenate([self._values, more], axis=1) if have else more, True

    @property
    def greatest(self) -> Floats:
        return self._values.max(axis=(0, 1))

    def measure(self, log_scale: Floats) -> None:
        """The standard error, and its rate of fall, from a line through the spreads of whole, half, … replicates."""
        values = np.exp(self._values - log_scale) if self._is_logarithm else self._values
        self.estimate, unit = values.mean(axis=(0, 1)), np.abs(values).max(axis=(0, 1)).clip(1e-300)
        halvings = np.arange(4)
        spreads = [
            (values / unit).reshape(REPLICATES << k, self.n >> k, -1).mean(axis=1).std(axis=0, ddof=1) for k in halvings
        ]
        rates, logs = np.polyfit(halvings, np.log2(np.clip(spreads, 1e-17, None)), 1)
        self.error, self._rates = unit * 2**logs / math.sqrt(REPLICATES), rates

    def predict(self, error: Floats, allowed: Floats) -> None:
        """The evaluations that an `allowed` half-width would take: at the rate seen, and at the best conceivable."""
        shortfall = np.maximum(_WIDTH_OVER_ERROR * error / allowed, 1e-9)
        fastest = max(self.problem.fastest_rate, self.points.fastest_rate)
        # A rate from four noisy spreads is drawn towards the usual one.
        rates = (0.6 * self._rates + 0.4 * 0.9).clip(0.5, fastest)
        floor = self._sample.pilot.goal.floor or LEAST_EVALUATIONS
        least = max(floor, self.least_points * self.problem.evaluations_per_point)
        if (jumps := self._sample.jumps).any() and not self._crosses_jumps:
            # A few points may happen to straddle a jump evenly, but no net keeps up more than this rate across one.
            rates = np.where(jumps > 0, rates.clip(max=0.5 + 0.5 / self.problem.dimension), rates)
            least = max(least, _EVALUATIONS_FOR_A_JUMP * (jumps / allowed).max())
        with np.errstate(over="ignore"):
            costs = (
                _OVERSHOOT * self.evaluations * shortfall ** (1 / each)
                for each in (rates, (rates + 0.5).clip(max=fastest))
            )
            self.cost, self.least_cost = (float(max(each.max(), least)) for each in costs)
        self.rate = float(rates[np.argmax(shortfall)])
        if self.cost > REPLICATES * (self.points.greatest_index + 1) / 4:
            self.cost = math.inf


def could_have_costly_jump(sample: PilotSample, allowed: Floats) -> bool:
    """Whether it is worth looking for one, given the half-widths that are `allowed`."""
    ranges = np.ptp(sample.columns(sample.values), axis=0)
    return sample.suits_lines and bool((_EVALUATIONS_FOR_A_JUMP * ranges > _COSTLY_JUMP * allowed).any())


def judge(contenders: Sequence[Contender], sample: PilotSample) -> Floats:
    """Give every entry its predicted cost. This returns the half-width that is aimed at, by `sample.columns`."""
    goal, log_scale = sample.pilot.goal, np.max([each.greatest for each in contenders], axis=0).clip(-1e300)
    for each in contenders:
        each.measure(log_scale)
    values, errors = np.array([each.estimate for each in contenders]), np.array([each.error for each in contenders])
    errors = np.maximum(errors, missed_mass(values - sample.baseline, errors))
    sizes = np.abs(values[errors.argmin(axis=0), np.arange(values.shape[1])])
    if np.iscomplexobj(sample.values):
        sizes = np.hypot(sizes[0::2], sizes[1::2]).repeat(2)
    if goal.evaluations is None:
        absolute = goal.absolute * sizes if sample.problem.is_logarithm else goal.absolute
        allowed = np.maximum(absolute, goal.relative * np.maximum(sizes, errors.min(axis=0)))
    else:
        # With a given n, the tolerance is taken to be what the best entry would reach with those evaluations.
        reach = [
            error * (each.evaluations / goal.evaluations) ** 0.9 for each, error in zip(contenders, errors, strict=True)
        ]
        allowed = _WIDTH_OVER_ERROR * np.min(reach, axis=0)
    for each, error in zip(contenders, errors, strict=True):
        each.predict(error, allowed.clip(1e-300))
    return (allowed * (sample.columns(log_scale[None])[0] if sample.problem.is_logarithm else 1)).clip(1e-300)
