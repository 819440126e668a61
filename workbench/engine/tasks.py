"""The unit of work: successive points from each of a few streams, turned into terms and added up."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np

from workbench.common.arrays import Floats, Words
from workbench.common.findings import Listener, TooManyOutputsError, report_outputs
from workbench.engine.room import GREATEST_OUTPUTS
from workbench.engine.sums import Totals, Window, add_up
from workbench.errors import IntegrandError, LimitError
from workbench.estimators.base import Context, Rule, Shared, Terms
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
        return u.reshape(-1, u.shape[2])


class Task(NamedTuple):
    rule: Rule
    draw: Draw
    streams: slice
    window: Window | None
    """None while earlier tasks have yet to fix the sizes; the terms then come back to be added up."""
    most_outputs: int = GREATEST_OUTPUTS
    """With more, its answer is a TooManyOutputsError."""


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


def _check_shapes(terms: object, n: int) -> None:
    """A user's own rule may return anything."""
    arrays = [each for each in terms if each is not None] if isinstance(terms, Terms) else []
    if not arrays or not all(isinstance(each, np.ndarray) and each.shape[:1] == (n,) for each in arrays):
        raise IntegrandError(
            f"the rule's terms(u, context) must return wb.Terms of arrays with a row for each of {n} points"
        )


Answer = Totals | Terms | ValueError


def _run_on(task: Task, u: Floats, shared: dict[Hashable, Any]) -> Totals | Terms:
    with Listener(task.most_outputs) as listener:
        terms = task.rule.terms(u, _TaskContext(task, shared))
        _check_shapes(terms, len(u))
        report_outputs(terms.values[0].size)
    return add_up(task.window, terms)._replace(findings=listener.findings) if task.window else terms


def _answer(task: Task, u: Floats, shared: dict[Hashable, Any]) -> Answer:
    try:
        return _run_on(task, u, shared)
    except (IntegrandError, LimitError) as error:
        # Its traceback would keep the task's values alive.
        return error.with_traceback(None) if isinstance(error, TooManyOutputsError) else error
    except MemoryError:
        # A user's own Problem is not probed, so this may be the first sign of its many outputs.
        if not task.rule.needs_whole_replicate and task.rule.sample_size.is_known_in_advance:
            point = task.draw._replace(indices=task.draw.indices[:1], seeds=task.draw.seeds[:1]).uniforms()
            if (outputs := task.rule.terms(point, Context()).values.size) > task.most_outputs:
                return TooManyOutputsError(outputs)
        raise


def run_together(tasks: Sequence[Task]) -> list[Answer]:
    """Run tasks that have the same draw, making its uniforms once. A method's own failure is its answer."""
    try:
        u = tasks[0].draw.uniforms()
    except (IntegrandError, LimitError) as error:
        return [error] * len(tasks)
    shared: dict[Hashable, Any] = {}
    return [_answer(task, u, shared) for task in tasks]
