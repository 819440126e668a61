"""The unit of work: a run of points from each of a few streams, turned into terms and added up."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from workbench.arrays import Floats, Words
from workbench.errors import IntegrandError, LimitError
from workbench.estimators.base import Block, Rule, Shared, Terms
from workbench.kernels.pool import keep_heap_warm
from workbench.kernels.sums import TOTALS, drop_weights_past, sum_segments
from workbench.points.base import PointSet

_NO_WEIGHTS = np.empty((0, 0))


class Draw(NamedTuple):
    """Which uniforms a task takes."""

    points: PointSet
    recipe: Hashable
    span: range
    indices: range
    seeds: Words

    @property
    def key(self) -> Hashable:
        return self.recipe, self.span, self.indices, self.seeds.tobytes()

    @property
    def size(self) -> int:
        return len(self.seeds) * len(self.indices)

    def uniforms(self) -> Floats:
        u = np.empty((len(self.seeds), len(self.indices), self.points.dimension))
        self.points.fill(u, self.seeds, self.indices.start, self.span)
        return u.reshape(-1, self.points.dimension)


class Outcome(NamedTuple):
    sizes: Floats
    sums: Floats
    extremes: Floats
    several: bool


def no_extremes(outputs: int) -> Floats:
    return np.array([[np.inf] * outputs, [-np.inf] * outputs])


class Window(NamedTuple):
    """The sizes that a task's streams start from, and the edges that they can reach."""

    sizes: Floats
    segments: slice
    edges: Floats
    by_weight: bool

    def add_up(self, terms: Terms) -> Outcome:
        shape = len(self.sizes), len(terms.values) // len(self.sizes)
        outputs = terms.values.size // len(terms.values)
        sums = np.zeros((len(self.sizes), len(self.edges), TOTALS + outputs))
        outcome = Outcome(self.sizes.copy(), sums, no_extremes(outputs), terms.values.ndim == 2)
        values = np.ascontiguousarray(terms.values).reshape(*shape, outputs)
        weights = _NO_WEIGHTS if terms.weights is None else terms.weights.reshape(shape)
        sum_segments(values, weights, self.by_weight, self.edges, *outcome[:3])
        return outcome


@dataclass(frozen=True)
class Task:
    rule: Rule
    draw: Draw
    streams: range
    window: Window | None
    """None while earlier tasks have yet to fix the sizes; the terms then come back to be added up."""


class _TaskBlock(Block):
    def __init__(self, window: Window | None, shared: dict[Hashable, Any]) -> None:
        self._window, self._shared = window, shared

    def trim(self, weights: Floats) -> None:
        if self._window and self._window.by_weight:
            sizes, _, edges, _ = self._window
            drop_weights_past(sizes, edges[-1], weights.reshape(len(sizes), -1))

    def once(self, key: Hashable, compute: Callable[[], Shared]) -> Shared:
        if key not in self._shared:
            self._shared[key] = compute()
        return self._shared[key]


Answer = Outcome | Terms | ValueError


def run_together(tasks: Sequence[Task]) -> list[Answer]:
    """Run tasks that have the same draw, making its uniforms once. A method's own failure is its answer."""
    keep_heap_warm()
    try:
        u = tasks[0].draw.uniforms()
    except LimitError as error:
        return [error] * len(tasks)
    shared: dict[Hashable, Any] = {}
    answers: list[Answer] = []
    for task in tasks:
        try:
            terms = task.rule.terms(u, _TaskBlock(task.window, shared))
            answers.append(task.window.add_up(terms) if task.window else terms)
        except (IntegrandError, LimitError) as error:
            answers.append(error)
    return answers
