"""One method's work, cut into tasks that depend on the settings alone.

A stream is the sequence of points under one seed. All streams of a job advance together, one stretch of indices
after another. Tasks are added up in that order, so a result has the same bits wherever they ran.
"""

import dataclasses
import itertools
import math
from collections.abc import Hashable, Iterator
from typing import NamedTuple

import numpy as np

from workbench.common.arrays import Floats, Words, power_of_two_within
from workbench.common.types import Json
from workbench.engine import room
from workbench.engine.sums import Accumulator, Totals, add_up
from workbench.engine.tasks import Draw, Task
from workbench.estimators.base import Rule, Terms
from workbench.points.base import PointSet

# Smaller tasks fit a faster cache, but then threads spend their time handing the interpreter to each other.
_NUMBERS_IN_CACHE = 2**18
_LEAST_ROWS, _MOST_ROWS = 256, 2**16
# Small replicates of a rule that takes many steps go together, to share the cost of each call.
_MOST_ROWS_REDRAWN = 2**14
_MOST_POINTS_AHEAD = 2**19
_USUAL_SECONDS_A_COORDINATE = 2e-8


class State(NamedTuple):
    """All that a job has done. It is replaced whole, so an interrupt never leaves it half updated."""

    offset: int
    """Every stream has used this many points."""
    stream: int
    """The streams before this one have used the next stretch too."""
    length: int
    """The length of that stretch, kept so that a stored state never depends on how stretches are chosen."""
    totals: Totals


class Job:
    """Brings a stream for each of `seeds` to the size `goal`, the accumulator's last edge.

    `first_size` is the least size whose result is wanted early, by default the first edge.
    """

    def __init__(
        self,
        rule: Rule,
        points: PointSet,
        seeds: Words,
        accumulator: Accumulator,
        start: int,
        block: int | None,
        first_size: float | None = None,
    ) -> None:
        self.rule, self.points, self.seeds, self.accumulator, self.start = rule, points, seeds, accumulator, start
        self.segment_ends, self.sample_size = accumulator.segment_ends, accumulator.sample_size
        self.goal, self._first_size = float(self.segment_ends[-1]), int(first_size or self.segment_ends[0])
        self.start_over()
        self.failure: ValueError | None = None
        # This is a guess until a round has been timed. A function that was given a `block` is taken to be slow.
        self.seconds_a_point = math.inf if block else _USUAL_SECONDS_A_COORDINATE * rule.dimension * rule.nodes
        fitting = min(max(_NUMBERS_IN_CACHE // rule.dimension, _LEAST_ROWS), _MOST_ROWS)
        self._rows = power_of_two_within((block or fitting) // rule.nodes)
        self._rows_redrawn = min(self._rows, _MOST_ROWS_REDRAWN)
        if rule.needs_whole_replicate:
            self._rows = int(self.goal)
            room.check_whole_replicate(self._rows, rule.dimension)
        self._outputs_planned = 1
        self.most_outputs = room.outputs_that_fit(self._rows * rule.nodes, len(seeds) * len(self.segment_ends))
        if rule.redraws and not (points.is_unbiased and points.is_sequence):
            raise ValueError(
                f"this estimator needs a sequence that is randomized afresh for every step, which {points.title} "
                "points with these settings are not; use one such as Sobol(randomize='linear')"
            )
        settings = (value for name, value in points.settings().items() if name != "seed")
        self._recipe = type(points), *(each if isinstance(each, str | int | float) else id(each) for each in settings)
        points.check_span(range(start, start + int(self.goal / self.sample_size.per_point)))

    @property
    def totals(self) -> Totals:
        return self.state.totals

    @property
    def evaluations(self) -> int:
        return round(self.totals.evaluated * self.rule.nodes) + self.rule.fixed_nodes

    @property
    def points_drawn(self) -> int:
        offset, stream, length, _ = self.state
        return offset * len(self.seeds) + stream * length

    @property
    def reached(self) -> float:
        """The size that every stream has come to."""
        return float(self.totals.sizes.min())

    @property
    def finished(self) -> bool:
        return self.failure is not None or self.reached >= self.goal

    @property
    def fraction(self) -> float:
        return 1.0 if self.finished else float(np.minimum(self.totals.sizes / self.goal, 1).mean())

    @property
    def seconds_left(self) -> float:
        """At the pace of the last round."""
        return self.seconds_a_point * (self.goal - self.reached) / self.sample_size.per_point * len(self.seeds)

    def extend(self, segment_ends: Floats) -> None:
        """Go on to a greater goal, in longer segments."""
        self.points.check_span(range(self.start, self.start + int(segment_ends[-1])))
        self._regroup(segment_ends)

    def start_over(self) -> None:
        """Forget all work."""
        self.state = State(0, 0, 0, self.accumulator.empty(len(self.seeds)))

    def make_room(self, outputs: int) -> None:
        """Plan again for more than `most_outputs`, with smaller tasks and fewer segments."""
        room.check_outputs(outputs, len(self.seeds) * (1 if self.accumulator.keeps_tails else len(self.segment_ends)))
        self._plan_tasks_for(outputs)
        self._regroup(self.segment_ends)

    def _plan_tasks_for(self, outputs: int) -> None:
        rows = room.rows_that_fit(outputs, self.rule.nodes)
        self._rows_redrawn = min(self._rows_redrawn, rows)
        if not self.rule.needs_whole_replicate:
            self._rows = min(self._rows, rows)
        self.most_outputs = self._outputs_planned = outputs

    def _regroup(self, segment_ends: Floats) -> None:
        # Where tails are kept the segments serve the interval, which can do with fewer. Elsewhere they are results.
        if self.accumulator.keeps_tails:
            segment_ends = room.segments_that_fit(segment_ends, len(self.seeds), self._outputs_planned)
        accumulator = dataclasses.replace(self.accumulator, segment_ends=segment_ends)
        state = self.state._replace(totals=accumulator.regrouped(self.totals, self.segment_ends))
        self.accumulator, self.segment_ends, self.goal, self.state = (
            accumulator,
            segment_ends,
            float(segment_ends[-1]),
            state,
        )

    def draw_key(self, task: Task) -> Hashable:
        """Equal for tasks of any jobs that take the same uniforms."""
        return self._recipe, task.draw.span, task.draw.indices, task.draw.seeds.tobytes()

    def tasks(self) -> Iterator[Task]:
        """The next tasks, as far as they can be planned before any of them returns."""
        if self.finished:
            return iter(())
        tasks = self._tasks_to_the_goal() if self.sample_size.is_known_in_advance else self._tasks_short_of_the_goal()
        return itertools.islice(tasks, room.tasks_that_fit(self._outputs_planned))

    def _stretches(self, last: float) -> Iterator[tuple[range, int]]:
        """The offsets of each stretch up to `last`, and the first stream that has yet to take it."""
        offset, stream, length, _ = self.state
        while offset < last:
            if not stream:
                # Stretches double, so that small sizes finish first and stay aligned with the blocks of a net.
                doubling = max(_LEAST_ROWS, offset, 1 << (self._first_size - 1).bit_length())
                length = int(min(self._rows, doubling, last - offset))
            yield range(offset, offset + length), stream
            offset, stream = offset + length, 0

    def _tasks_to_the_goal(self) -> Iterator[Task]:
        span = range(self.start, self.start + int(self.goal))
        for offsets, stream in self._stretches(self.goal):
            yield from self._tasks_of(offsets, stream, span, np.full(len(self.seeds), float(offsets.start)))

    def _tasks_short_of_the_goal(self) -> Iterator[Task]:
        """Where the goal falls shows only as terms come in, so work goes a stretch at a time."""
        begun, sizes = self.state.offset, self.totals.sizes
        self.sample_size.check_progress(begun, self.reached, self.goal)
        for offsets, stream in self._stretches(math.inf):
            # No point adds more than 1, so a lone stream can run ahead while that cannot take it to its goal.
            ahead = offsets.start - begun
            if ahead and (len(sizes) > 1 or sizes[0] + offsets.stop - begun >= self.goal or ahead > _MOST_POINTS_AHEAD):
                return
            span = range(self.start + offsets.start, self.start + offsets.stop)
            self.points.check_span(span)
            yield from self._tasks_of(offsets, stream, span, None if ahead else sizes)

    def _tasks_of(self, offsets: range, first_stream: int, span: range, sizes: Floats | None) -> Iterator[Task]:
        length, indices = len(offsets), range(self.start + offsets.start, self.start + offsets.stop)
        # A stretch that would just fill one task makes two, so that a second thread has work.
        together = max(1, min(self._rows, max(self._rows, length * len(self.seeds)) // 2) // length)
        if self.rule.needs_whole_replicate:
            together = max(1, self._rows_redrawn // length) if self.rule.redraws else 1
        for first in range(first_stream, len(self.seeds), together):
            streams = slice(first, min(first + together, len(self.seeds)))
            window = None if sizes is None else self.accumulator.window(sizes[streams], length, self.totals.tails)
            draw = Draw(self.points, span, indices, self.seeds[streams])
            yield Task(self.rule, draw, streams, window, self.most_outputs)

    def absorb(self, task: Task, answer: Totals | Terms) -> None:
        """Add the answer to the first task that is still open."""
        offset, length = self.state.offset, len(task.draw.indices)
        window = task.window or self.accumulator.window(self.totals.sizes, length, self.totals.tails)
        part = add_up(window, answer) if isinstance(answer, Terms) else answer
        totals = self.accumulator.merge(self.totals, part, task.streams, window)
        stream = task.streams.stop % len(self.seeds)
        self.state = State(offset if stream else offset + length, stream, length, totals)

    def as_json(self) -> Json:
        offset, stream, length, totals = self.state
        return {"offset": offset, "stream": stream, "length": length} | totals.as_json()

    def restore(self, stored: Json) -> None:
        """Go on from what `as_json` gave."""
        offset, stream, length = (int(stored[name]) for name in State._fields[:3])
        outputs = np.size(stored["extremes"]) // (4 if stored.get("complex") else 2)
        if outputs > self.most_outputs:
            self._plan_tasks_for(outputs)
            # Earlier releases kept all segments, whatever the outputs.
            if np.shape(stored["sums"])[1:2] != self.segment_ends.shape:
                self._regroup(self.segment_ends)
        totals = Totals.from_json(stored, len(self.seeds), len(self.segment_ends), self.accumulator.keeps_tails)
        used = offset + length * (np.arange(len(self.seeds)) < stream)
        fits = totals.sizes == used if self.sample_size.is_known_in_advance else totals.sizes <= used
        scale_fits = not totals.columns or (totals.outputs.log_scale is not None) == self.accumulator.is_logarithm
        if not (0 <= stream < len(self.seeds) and fits.all() and scale_fits):
            raise ValueError("the position does not fit the sums")
        self.state = State(offset, stream, length, totals)
