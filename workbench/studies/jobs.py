"""One method's work, cut into tasks that depend on the settings alone.

Tasks are summed in a fixed order, so a result is the same to the bit wherever they ran.
"""

import math
from collections.abc import Hashable, Iterator
from typing import NamedTuple

import numpy as np

from workbench.arrays import Floats, Words, power_of_two_within
from workbench.errors import IntegrandError
from workbench.estimators.base import Rule, Terms, check_acceptance
from workbench.kernels.sums import TOTALS
from workbench.points.base import PointSet
from workbench.studies.tasks import Draw, Outcome, Task, Window, no_extremes

# Smaller tasks fit a faster cache, but then threads spend their time handing the interpreter to each other.
_NUMBERS_IN_CACHE = 2**18
_LEAST_ROWS, _MOST_ROWS = 256, 2**16
_MOST_AHEAD = 2**19
_FIRST_GUESS = 2e-8


def _recipe(points: PointSet) -> Hashable:
    """Equal for point sets that give the same points under the same seeds."""
    values = (value for name, value in points.settings().items() if name != "seed")
    return type(points), *(value if isinstance(value, str | int | float) else id(value) for value in values)


class Tally(NamedTuple):
    """All that a job has done. It is replaced whole, so an interrupt never leaves it half updated."""

    offset: int
    """Every stream has used this many points."""
    stream: int
    """The streams before this one have used the next run too."""
    length: int
    """The length of that run, kept so that a stored tally never depends on how runs are chosen."""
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
        self._recipe = _recipe(points)
        self.goal = float(edges[-1])
        self.failure: ValueError | None = None
        # Seconds for one point, as last measured. A function that was given a `block` is taken to be slow.
        self.pace = math.inf if block else _FIRST_GUESS * rule.dimension * rule.nodes
        fitting = min(max(_NUMBERS_IN_CACHE // rule.dimension, _LEAST_ROWS), _MOST_ROWS)
        self._rows = power_of_two_within((block or fitting) // rule.nodes)
        empty = np.zeros((len(seeds), len(edges), TOTALS))
        self.tally = Tally(0, 0, 0, np.zeros(len(seeds)), empty, no_extremes(0), False)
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

    def _window(self, sizes: Floats, length: int) -> Window:
        """The edges that streams of these sizes can reach in `length` more points."""
        low, high = np.searchsorted(self.edges, [sizes.min(), sizes.max() + length], side="right")
        segments = slice(min(low, len(self.edges) - 1), high + 1)
        return Window(sizes, segments, self.edges[segments], self.by_weight)

    def tasks(self) -> Iterator[Task]:
        """The next tasks, as far as they can be planned before any of them returns."""
        first_offset, stream, begun, sizes = self.tally[:4]
        offset = first_offset
        while not self.finished and (self.by_weight or offset < self.goal):
            length, ahead = (
                begun if stream else self._run_length(offset),
                offset - first_offset if self.by_weight else 0,
            )
            indices = range(self.start + offset, self.start + offset + length)
            span = indices if self.by_weight else range(self.start, self.start + int(self.goal))
            # No weight exceeds 1, so a lone stream can run ahead for as long as that cannot take it past its goal.
            if ahead and (len(sizes) > 1 or sizes[0] + ahead + length >= self.goal or ahead > _MOST_AHEAD):
                return
            if self.by_weight:
                self.points.check_span(indices)
                check_acceptance(first_offset, self._acceptance, self.goal, self.reached)
            # A run that would just fill one task makes two, so that a second thread has work.
            batch = max(1, min(self._rows, max(self._rows, length * len(self.seeds)) // 2) // length)
            for first in range(stream, len(self.seeds), batch):
                streams = range(first, min(first + batch, len(self.seeds)))
                before = sizes[first : streams.stop] if self.by_weight else np.full(len(streams), float(offset))
                draw = Draw(self.points, self._recipe, span, indices, self.seeds[first : streams.stop])
                yield Task(self.rule, draw, streams, None if ahead else self._window(before, length))
            offset, stream = offset + length, 0

    def absorb(self, task: Task, result: Outcome | Terms) -> None:
        """Add the result of the first task that is still open."""
        length = len(task.draw.indices)
        window = task.window or self._window(self.tally.sizes, length)
        outcome = result if isinstance(result, Outcome) else window.add_up(result)
        offset, _, _, sizes, sums, extremes, several = self.tally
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
        sums[rows, window.segments, :width] += outcome.sums
        if not np.isfinite(sums[rows, window.segments]).all():
            raise IntegrandError("the sum of the integrand's values overflows; scale the integrand down")
        if width > TOTALS:
            low, high = outcome.extremes
            extremes = np.array([np.minimum(extremes[0], low), np.maximum(extremes[1], high)])
        cursor = (offset + length, 0) if rows.stop == len(self.seeds) else (offset, rows.stop)
        self.tally = Tally(*cursor, length, sizes, sums, extremes, several)
