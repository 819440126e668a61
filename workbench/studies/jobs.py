"""One method's work, cut into tasks that depend on the settings alone.

Tasks are summed in a fixed order, so a result is the same to the bit wherever they ran.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from workbench.arrays import Floats, Words
from workbench.errors import IntegrandError
from workbench.estimators.base import Rule, check_acceptance
from workbench.kernels.sums import TOTALS, drop_weights_past, sum_segments
from workbench.points.base import PointSet

_NUMBERS_IN_CACHE = 2**16
_LEAST_ROWS, _MOST_ROWS = 256, 2**14
_NO_WEIGHTS = np.empty((0, 0))


class Outcome(NamedTuple):
    sizes: Floats
    sums: Floats
    extremes: Floats
    several: bool


@dataclass(frozen=True)
class Task:
    """A run of points from each of a few streams."""

    rule: Rule
    points: PointSet
    span: range
    indices: range
    streams: range
    seeds: Words
    sizes: Floats
    segments: slice
    edges: Floats
    by_weight: bool

    def __call__(self) -> Outcome:
        shape = len(self.seeds), len(self.indices)
        u = np.empty((*shape, self.rule.dimension))
        self.points.fill(u, self.seeds, self.indices.start, self.span)

        def trim(weights: Floats) -> None:
            if self.by_weight:
                drop_weights_past(self.sizes, self.edges[-1], weights.reshape(shape))

        values, weights = self.rule.terms(u.reshape(-1, self.rule.dimension), trim)
        outputs = values.size // (shape[0] * shape[1])
        sums = np.zeros((shape[0], len(self.edges), TOTALS + outputs))
        outcome = Outcome(self.sizes.copy(), sums, _no_extremes(outputs), values.ndim == 2)
        terms = np.ascontiguousarray(values).reshape(*shape, outputs)
        weights = _NO_WEIGHTS if weights is None else weights.reshape(shape)
        sum_segments(terms, weights, self.by_weight, self.edges, *outcome[:3])
        return outcome


def _no_extremes(outputs: int) -> Floats:
    return np.array([[np.inf] * outputs, [-np.inf] * outputs])


class Tally(NamedTuple):
    """All that a job has done. It is replaced whole, so an interrupt never leaves it half updated."""

    offset: int
    """Every stream has used this many points."""
    stream: int
    """The streams before this one have used the next run too."""
    sizes: Floats
    sums: Floats
    extremes: Floats
    several: bool


class Job:
    """Sums over each stream between successive `edges`, which count points or, if `by_weight`, weight."""

    def __init__(
        self,
        rule: Rule,
        points: PointSet,
        seeds: Words,
        edges: Floats,
        *,
        start: int,
        by_weight: bool = False,
        block: int | None = None,
    ) -> None:
        self.rule, self.points, self.seeds, self.edges = rule, points, seeds, edges
        self.start, self.by_weight = start, by_weight
        self.goal = float(edges[-1])
        self.failure: ValueError | None = None
        fitting = min(max(_NUMBERS_IN_CACHE // rule.dimension, _LEAST_ROWS), _MOST_ROWS)
        self._rows = 1 << (max(1, (block or fitting) // rule.nodes).bit_length() - 1)
        empty = np.zeros((len(seeds), len(edges), TOTALS))
        self.tally = Tally(0, 0, np.zeros(len(seeds)), empty, _no_extremes(0), False)
        points.check_span(range(start, start + int(self.goal / self._acceptance)))

    @property
    def _acceptance(self) -> float:
        return (self.by_weight and self.rule.acceptance) or 1.0

    @property
    def reached(self) -> float:
        """The size that every stream has come to."""
        return float(self.tally.sizes.min())

    @property
    def finished(self) -> bool:
        return self.failure is not None or self.reached >= self.goal

    @property
    def fraction(self) -> float:
        return 1.0 if self.finished else float(np.minimum(self.tally.sizes / self.goal, 1).mean())

    def _run_length(self, offset: int) -> int:
        # Runs double, so that small sizes finish first and stay aligned with the blocks of a net.
        length = min(self._rows, max(_LEAST_ROWS, offset, 1 << (int(self.edges[0]) - 1).bit_length()))
        return length if self.by_weight else min(length, int(self.goal) - offset)

    def tasks(self) -> Iterator[Task]:
        """The next tasks, as far as they can be planned before any of them returns."""
        offset, stream, sizes = self.tally[:3]
        while not self.finished and (self.by_weight or offset < self.goal):
            length = self._run_length(offset)
            indices = range(self.start + offset, self.start + offset + length)
            span = indices if self.by_weight else range(self.start, self.start + int(self.goal))
            if self.by_weight:
                self.points.check_span(indices)
                check_acceptance(offset, self._acceptance, self.goal, self.reached)
            batch = max(1, self._rows // length)
            for first in range(stream, len(self.seeds), batch):
                streams = range(first, min(first + batch, len(self.seeds)))
                before = sizes[first : streams.stop] if self.by_weight else np.full(len(streams), float(offset))
                low, high = np.searchsorted(self.edges, [before.min(), before.max() + length], side="right")
                segments = slice(min(low, len(self.edges) - 1), high + 1)
                seeds, edges = self.seeds[first : streams.stop], self.edges[segments]
                yield Task(
                    self.rule,
                    self.points,
                    span,
                    indices,
                    streams,
                    seeds,
                    before,
                    segments,
                    edges,
                    self.by_weight,
                )
            if self.by_weight:
                return
            offset, stream = offset + length, 0

    def absorb(self, task: Task, outcome: Outcome) -> None:
        """Add the outcome of the first task that is still open."""
        offset, _, sizes, sums, extremes, several = self.tally
        width = outcome.sums.shape[2]
        if sums.shape[2] == TOTALS < width:
            # The number of outputs shows at the first evaluation.
            sums = np.concatenate([sums, np.zeros((*sums.shape[:2], width - TOTALS))], axis=2)
            extremes, several = outcome.extremes, outcome.several
        elif width not in (TOTALS, sums.shape[2]):
            raise IntegrandError(
                f"the integrand returned {sums.shape[2] - TOTALS} outputs and then {width - TOTALS}; "
                "it must return (n,) or (n, k) with the same k for every n"
            )
        sizes, sums, rows = sizes.copy(), sums.copy(), slice(task.streams.start, task.streams.stop)
        sizes[rows] = outcome.sizes
        sums[rows, task.segments, :width] += outcome.sums
        if not np.isfinite(sums[rows, task.segments]).all():
            raise IntegrandError("the sum of the integrand's values overflows; scale the integrand down")
        if width > TOTALS:
            low, high = outcome.extremes
            extremes = np.array([np.minimum(extremes[0], low), np.maximum(extremes[1], high)])
        cursor = (offset + len(task.indices), 0) if rows.stop == len(self.seeds) else (offset, rows.stop)
        self.tally = Tally(*cursor, sizes, sums, extremes, several)
