"""The job of one level, what all levels show together, and the doubts about that in words."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, Self

import numpy as np

from workbench.common.arrays import Floats
from workbench.engine.jobs import Job
from workbench.engine.sums import Accumulator, Totals
from workbench.estimators.base import bind
from workbench.estimators.crude import Crude
from workbench.estimators.sample_size import POINT_COUNT
from workbench.inference.intervals import HEAVY_SHAPE, Interval, guarded_interval
from workbench.inference.levels import LEAST_CARRIERS, Levels
from workbench.points.base import PointSet, replicate_seeds
from workbench.problems.base import LEAST_EVALUATIONS, Problem
from workbench.studies.integral.sampling import equal_segments
from workbench.studies.multilevel.result import LevelRow

# Beside the values of level 0, a correction this small is rounding.
_ROUNDING = 1e-12
# A level that a few extreme values decide counts as this many times as uncertain, and so gets more points.
_DISTRUST = 2.0
# Noise that the fine and the coarse value do not share is worth a warning from this share of level 0's variance on.
_COSTLY_NOISE = 0.01
# Milstein's steps divide the variance by 4. A steeper fall is believed once this many jumps should have been seen.
_SUDDEN_FALL, _JUMPS_EXPECTED = 5.0, 4.0


class Level:
    def __init__(self, problem: Problem, points: PointSet, replicates: int, n: int) -> None:
        self.problem, self._points = problem, points.replace(dimension=problem.dimension)
        accumulator = Accumulator(equal_segments(n, replicates, least=2), POINT_COUNT, False, keeps_tails=True)
        seeds = replicate_seeds(points.seed, replicates)
        self.job = Job(bind(Crude(), problem), self._points, seeds, accumulator, 0, problem.block, n)
        self.reading: tuple[Totals, Interval] | None = None
        """At the last size that all replicates reached."""

    @property
    def planned_cost(self) -> int:
        return int(self.job.goal) * len(self.job.seeds) * self.job.rule.nodes * self.problem.dimension

    @property
    def is_read(self) -> bool:
        return self.reading is not None and self.reading[0].sizes[0] == self.job.goal

    @property
    def can_double(self) -> bool:
        return 2 * self.job.goal <= self._points.greatest_index + 1

    def double(self) -> None:
        self.job.extend(equal_segments(2 * int(self.job.goal), len(self.job.seeds), least=2))

    def read(self, confidence: float) -> None:
        totals = self.job.totals
        assert totals.tails is not None
        self.reading = totals, guarded_interval(totals.sums, totals.tails.values, self.job.goal, confidence)


def _may_have_missed_jumps(variances: Floats, ranges: Floats, counts: Floats) -> np.ndarray:
    """Whether a correction varies far less than the last, with too few points to meet what made that one vary.

    Beside a smooth part, such as a call's, the jumps at a barrier leave no other trace when they are missed.
    """
    found = np.zeros(variances.shape, bool)
    is_short = counts[2:] * variances[1:-1] < _JUMPS_EXPECTED * ranges[1:-1] ** 2
    found[2:] = is_short & (_SUDDEN_FALL * variances[2:] < variances[1:-1])
    return found


class Survey(NamedTuple):
    """By level and column."""

    means: Floats
    widths: Floats
    variances: Floats
    gaps: Floats
    carriers: Floats
    roots: Floats
    """These three are as in `Levels`."""
    may_hide_jumps: np.ndarray
    is_flat: np.ndarray
    """Whether the values have all been equal, but for rounding."""
    is_unsupported: np.ndarray
    """Whether a few extreme values decide the mean, although there are many."""

    @classmethod
    def of(cls, levels: Sequence[Level], confidence: float) -> Self:
        totals, intervals = zip(*(level.reading for level in levels if level.reading), strict=True)
        means, widths, shapes, is_heavy, _ = map(np.array, zip(*intervals, strict=True))
        low, high = np.array([each.extremes for each in totals]).swapaxes(0, 1)
        counts = np.array([[each.evaluated] for each in totals])
        absolute_sums, roots = np.array([each.tails.norms for each in totals]).swapaxes(0, 1)
        sizes, is_correction = np.maximum(-low, high), np.arange(len(totals))[:, None] > 0
        is_flat, is_zero = high - low <= _ROUNDING * sizes[0], is_correction & (sizes <= _ROUNDING * sizes[0])
        # A correction that has not varied may yet jump as far as an earlier one did: the rule of three.
        jumps = np.maximum.accumulate((high - low) * (is_correction & ~is_flat))
        carriers = np.where(is_zero, 0, absolute_sums / np.where(roots > 0, roots, 1)) ** 2
        # Many jumps of one sign beside a few of the other are no heavy tail.
        is_heavy &= (shapes > HEAVY_SHAPE) | (carriers < LEAST_CARRIERS / 2)
        widths = np.where(is_heavy, _DISTRUST * widths, widths)
        variances = (roots**2 / counts - means**2).clip(0) * ~is_flat
        return cls(
            np.where(is_zero, 0, means),
            np.where(is_flat & is_correction, -np.log1p(-confidence) * jumps / counts, widths),
            variances,
            np.where(is_zero, 0, absolute_sums / counts),
            carriers,
            np.where(is_zero, 0, roots / np.sqrt(counts)),
            _may_have_missed_jumps(variances, high - low, counts),
            is_flat,
            is_heavy & ~is_flat & (counts >= LEAST_EVALUATIONS),
        )

    @property
    def levels(self) -> Levels:
        return Levels(self.means, self.widths, self.gaps, self.carriers, self.roots)

    @property
    def corrections_vanish(self) -> bool:
        return len(self.means) > 1 and not (self.means[1:].any() or self.widths[1:].any())

    @property
    def untrusted(self) -> list[int]:
        """The levels that a few extreme values decide, and that make up much of the sampling error."""
        is_decisive = self.is_unsupported & (self.widths > self.levels.sampling / 2)
        return [int(number) for number in np.flatnonzero(is_decisive.any(axis=1))]

    def rows(self, levels: Sequence[Level], column: int) -> Iterator[LevelRow]:
        for number, level in enumerate(levels[: len(self.means)]):
            dimension, evaluations = level.problem.dimension, level.job.evaluations
            mean, width, variance = (float(each[number, column]) for each in self[:3])
            yield LevelRow(number, dimension, evaluations, mean, width, variance, evaluations * dimension)

    def doubts(self) -> Iterator[str]:
        levels, is_costly = self.levels, self.variances[-1] > _COSTLY_NOISE * self.variances[0]
        if (levels.has_unshared_noise & is_costly & ~levels.never_shrinks()).any():
            yield (
                "the variance of the corrections does not shrink, so the levels save nothing; compute the fine and "
                "the coarse value of a correction from the same random path"
            )
        if untrusted := self.untrusted:
            yield (
                f"the interval cannot be trusted: a few extreme values decide level {untrusted[0]}, as they "
                "do at a jump or a rare event; smooth the function, or ask for a smaller tolerance"
            )
        if self.is_flat.all(axis=0).any():
            yield "an output had one value at all points of each level; if it has a rare event, that was missed"
