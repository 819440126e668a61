"""Does some of the work of restored jobs again, to see whether the function still gives the same sums."""

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from workbench.common.arrays import Floats
from workbench.engine.jobs import Job
from workbench.engine.runner import Runner
from workbench.engine.running import advance
from workbench.engine.sums import Accumulator
from workbench.kernels.sums import TOTALS, WEIGHT

# Another processor may round a function's values differently.
ROUNDING = 1e-9
# A noisy function's sums may differ from the stored ones by this many standard deviations.
_NOISE = 5


class Effort(NamedTuple):
    extremes: int
    """How many of the highest segments to repeat, and as many of the lowest. They hold the extreme points."""
    share: float
    """How much of all the work to repeat besides."""
    least: int
    """The fewest evaluations that this share comes to."""


LIGHT, THOROUGH = Effort(1, 0.0, 0), Effort(8, 1 / 8, 2048)


class Recheck(NamedTuple):
    agrees: bool
    repeated: int
    stored: int
    """Both count evaluations."""
    is_noisy: bool


class _Piece(NamedTuple):
    """Successive segments of one stream."""

    stream: int
    segments: slice
    again: Job


def _can_begin_anywhere(job: Job) -> bool:
    return job.sample_size.is_known_in_advance and job.points.is_sequence and not job.rule.needs_whole_replicate


def _lengths(job: Job) -> Floats:
    """By stream and segment, the size that is done and can be done again."""
    sizes, ends = job.totals.sizes[:, None], job.segment_ends
    if _can_begin_anywhere(job):
        return np.diff(np.minimum(ends, sizes), prepend=0)
    return np.diff(ends, prepend=0) * (ends <= sizes)


def _most_extreme(job: Job, count: int) -> np.ndarray:
    """The flat numbers of the segments that stand furthest above and below the mean in any column."""
    sums = job.totals.sums.reshape(-1, job.totals.sums.shape[2])
    weights, totals = sums[:, WEIGHT, None], sums[:, TOTALS:]
    residuals = totals - weights * totals.sum(axis=0) / max(weights.sum(), 1e-300)
    residuals /= np.abs(residuals).mean(axis=0).clip(1e-300)
    return np.transpose([np.argsort(-residuals.max(axis=1)), np.argsort(residuals.min(axis=1))])[:count].ravel()


def _chosen(job: Job, effort: Effort, least: float) -> np.ndarray:
    """Which segments to repeat: the extreme ones, and then whole streams, whose points are the most even."""
    costs = (_lengths(job) * job.rule.nodes).ravel()
    allowed = max(effort.share * costs.sum(), least)
    chosen = np.cumsum(costs) - costs < allowed
    if _can_begin_anywhere(job) and not job.totals.findings.is_noisy:
        extreme = _most_extreme(job, effort.extremes)
        # A study's last segments are a large part of all its work.
        chosen[extreme[np.cumsum(costs[extreme]) <= max(allowed, costs.sum() / 64)]] = True
    return (chosen & (costs > 0)).reshape(len(job.seeds), -1)


def _pieces(job: Job, chosen: np.ndarray, block: int | None) -> Iterator[_Piece]:
    lengths = _lengths(job)
    for stream, row in enumerate(chosen):
        for is_chosen, run in itertools.groupby(range(len(row)), row.__getitem__):
            if is_chosen:
                first, *_ = numbers = list(run)
                begin, ends = int(lengths[stream, :first].sum()), np.cumsum(lengths[stream, numbers])
                accumulator = Accumulator(ends, job.sample_size, job.accumulator.is_logarithm)
                again = Job(
                    job.rule, job.points, job.seeds[stream, None], accumulator, job.start + begin, block, ends[-1]
                )
                yield _Piece(stream, slice(first, first + len(numbers)), again)


def _agrees(job: Job, pieces: Sequence[_Piece], is_noisy: bool) -> bool:
    differences, sizes = [], []
    for stream, segments, again in pieces:
        stored = job.totals.matching(again.totals)
        fresh = again.totals.matching(stored)
        if fresh.columns != stored.columns:
            return False
        old = stored.sums[stream, segments, TOTALS:]
        with np.errstate(divide="ignore", over="ignore"):
            differences.append((fresh.sums[0, :, TOTALS:] - old) / np.abs(stored.extremes).max(axis=0).clip(1e-300))
            sizes.append(1 + np.abs(old) / np.abs(stored.extremes).max(axis=0).clip(1e-300))
    difference, size = np.concatenate(differences), np.concatenate(sizes)
    slack = max(ROUNDING, 8 * job.totals.findings.epsilon)
    if is_noisy:
        return bool((np.abs(difference.sum(axis=0)) <= _NOISE * np.hypot.reduce(difference) + slack).all())
    return bool((np.abs(difference) <= slack * size).all())


def recheck(jobs: Sequence[Job], effort: Effort, runner: Runner, block: int | None, is_noisy: bool) -> Recheck:
    """A job that has too little work to repeat any loses it, unless the effort is light."""
    jobs = [job for job in jobs if job.totals.columns]
    plans = [(job, list(_pieces(job, _chosen(job, effort, effort.least / len(jobs)), block))) for job in jobs]
    repeats = [piece.again for _, pieces in plans for piece in pieces]
    for _ in advance(repeats, runner):
        if failure := next((each.failure for each in repeats if each.failure), None):
            raise failure
    for job, pieces in plans:
        if effort.share and not pieces:
            job.start_over()
    is_noisy = is_noisy or any(job.totals.findings.is_noisy for job in jobs)
    repeated, stored = (sum(round(job.totals.evaluated * job.rule.nodes) for job in each) for each in (repeats, jobs))
    return Recheck(all(_agrees(job, pieces, is_noisy) for job, pieces in plans if pieces), repeated, stored, is_noisy)
