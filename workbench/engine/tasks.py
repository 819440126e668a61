"""The unit of work: successive points from each of a few streams, turned into terms and added up."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np

from workbench.common.arrays import Floats, Words
from workbench.engine.sums import Totals, Window
from workbench.errors import IntegrandError, LimitError
from workbench.estimators.base import Context, Rule, Shared, Terms
from workbench.kernels.pool import keep_heap_warm
from workbench.points.base import PointSet


class Draw(NamedTuple):
    """Which uniforms a task takes."""

    points: PointSet
    span: range
    indices: range
    seeds: Words

    @property
    def size(self) -> int:
        return len(self.seeds) * len(self.indices)

    def again(self, number: int) -> "Draw":
        """Every randomization hashes its seed, so neighbouring seeds are as good as independent."""
        return self._replace(seeds=self.seeds + np.uint64(number + 1))

    def uniforms(self) -> Floats:
        u = np.empty((len(self.seeds), len(self.indices), self.points.dimension))
        self.points.fill(u, self.seeds, self.indices.start, self.span)
        return u.reshape(-1, self.points.dimension)


class Task(NamedTuple):
    rule: Rule
    draw: Draw
    streams: slice
    window: Window | None
    """None while earlier tasks have yet to fix the sizes; the terms then come back to be added up."""
    parts: int = 1
    """How many tasks of equal size it joins. The integrand still gets them one at a time."""


class _TaskContext(Context):
    def __init__(self, task: Task, shared: dict[Hashable, Any]) -> None:
        self._window, self._shared, self.seed = task.window, shared, int(task.draw.seeds[0])
        self._draw, self.replicates = task.draw, len(task.draw.seeds)

    def redraw(self, number: int) -> Floats:
        return self._draw.again(number).uniforms()

    def trim(self, weights: Floats) -> None:
        if self._window:
            self._window.trim(weights)

    def once(self, key: Hashable, compute: Callable[[], Shared]) -> Shared:
        if key not in self._shared:
            self._shared[key] = compute()
        return self._shared[key]


def _check_shapes(terms: Any, n: int) -> None:
    """A user's own rule may return anything."""
    arrays = [each for each in terms if each is not None] if isinstance(terms, Terms) else []
    if not arrays or not all(isinstance(each, np.ndarray) and each.shape[:1] == (n,) for each in arrays):
        raise IntegrandError(
            f"the rule's terms(u, context) must return wb.Terms of arrays with a row for each of {n} points"
        )


Answer = Totals | Terms | ValueError


def uses_up_its_points(rule: Rule) -> bool:
    """Whether its terms are plain values, and have a way to compute them that overwrites the points."""
    return hasattr(rule.terms, "use_up")


def _run_alone(task: Task) -> Totals:
    assert task.window is not None
    rule: Any = task.rule
    values, streams = None, len(task.draw.seeds) // task.parts
    for part in range(task.parts):
        draw = task.draw._replace(seeds=task.draw.seeds[part * streams : (part + 1) * streams])
        found = rule.terms.use_up(draw.uniforms(), draw.uniforms)
        if task.parts == 1:
            return task.window.add_up(Terms(found))
        values = np.empty((task.parts, *found.shape)) if values is None else values
        if found.shape != values.shape[1:]:
            raise IntegrandError(f"the integrand returned shape {values.shape[1:]} and then {found.shape}")
        values = values.astype(np.result_type(values, found), copy=False)
        values[part] = found
    assert values is not None
    return task.window.add_up(Terms(values.reshape(-1, *values.shape[2:])), task.parts)


def run_together(tasks: Sequence[Task]) -> list[Answer]:
    """Run tasks that have the same draw, making its uniforms once. A method's own failure is its answer."""
    keep_heap_warm()
    try:
        if len(tasks) == 1 and tasks[0].window and uses_up_its_points(tasks[0].rule):
            return [_run_alone(tasks[0])]
        u = tasks[0].draw.uniforms()
    except (IntegrandError, LimitError) as error:
        return [error] * len(tasks)
    shared: dict[Hashable, Any] = {}
    answers: list[Answer] = []
    for task in tasks:
        try:
            terms = task.rule.terms(u, _TaskContext(task, shared))
            _check_shapes(terms, len(u))
            answers.append(task.window.add_up(terms) if task.window else terms)
        except (IntegrandError, LimitError) as error:
            answers.append(error)
    return answers
