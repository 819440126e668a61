"""Long chains, advanced a stretch of steps at a time. The stretches depend on the settings alone."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from workbench.common.arrays import Floats, Words, show_point
from workbench.engine.runner import Runner
from workbench.engine.tasks import Draw
from workbench.errors import IntegrandError, LimitError
from workbench.estimators.transitions import Transition
from workbench.points.base import PointSet

GREATEST_NUMBERS = 2**28
_LEAST_STEPS, _MOST_STEPS, _NUMBERS_IN_A_STRETCH = 8, 256, 2**22


class Sampler(NamedTuple):
    """All that a worker needs. It is sent to each only once."""

    transition: Transition
    value: Callable[[Floats], Floats] | None
    concurrent: bool

    def stretch(self, draw: Draw, position: "Position", measures: bool) -> tuple[Floats, Floats, Floats | None]:
        """The states and, if it `measures`, the values by chain and step, with what the chains carry in between."""
        # A point set of fewer dimensions than a step needs is read several points at a time.
        u = draw.uniforms().reshape(len(draw.seeds), -1, self.transition.uniforms).swapaxes(0, 1).copy()
        with np.errstate(all="ignore"):
            carried = self.transition.carried_from(position.states) if position.carried is None else position.carried
            visited, carried = self.transition.walk(position.states, carried, u, position.step)
            states = visited.swapaxes(0, 1).reshape(-1, visited.shape[2])
            values = self.value(states.copy()) if self.value and measures else None
        for name, found in (("a state", states), ("the value", values)):
            if found is not None and not (is_finite := np.isfinite(found).reshape(len(states), -1).all(axis=1)).all():
                raise IntegrandError(f"{name} is not finite at {show_point(states[is_finite.argmin()])}")
        by_chain = len(draw.seeds), len(u)
        return states.reshape(*by_chain, -1), carried, None if values is None else values.reshape(*by_chain, -1)


class Position(NamedTuple):
    """It is replaced whole, so an interrupt never leaves it half updated."""

    step: int
    states: Floats
    carried: Floats | None = None


class Walk:
    """Takes `length` steps with a chain for each of `seeds`, `block` chains to a task."""

    def __init__(self, points: PointSet, seeds: Words, length: int, block: int, keeps_draws: bool = True) -> None:
        self._points, self._seeds, self.length, self._keeps_draws = points, seeds, length, keeps_draws
        self._groups = [slice(first, first + block) for first in range(0, len(seeds), block)]
        self.position: Position | None = None
        self._kept: dict[str, Floats] = {}

    @property
    def done(self) -> int:
        return self.position.step if self.position else 0

    @property
    def samples(self) -> Floats:
        """By chain, draw and dimension."""
        return self._kept["samples"][:, : self.done]

    @property
    def values(self) -> Floats:
        """By chain, draw and output."""
        return self._kept.get("values", self._kept["samples"])[:, : self.done]

    def _draw(self, steps: range, uniforms: int, group: slice) -> Draw:
        # An unrandomized sequence begins at the origin, which no inverse distribution function takes.
        first, rows = int(not self._points.is_random), uniforms // self._points.dimension
        span, indices = (
            range(rows * (first + each.start), rows * (first + each.stop)) for each in (range(self.length), steps)
        )
        return Draw(self._points, span, indices, self._seeds[group])

    def _keep(self, name: str, steps: range, parts: tuple[Floats, ...]) -> None:
        found = np.concatenate(parts)
        if len(found) * self.length * found.shape[2] > GREATEST_NUMBERS:
            raise LimitError(
                f"{len(found)} chains of {self.length:,} draws with {found.shape[2]:,} outputs are more than the "
                f"{GREATEST_NUMBERS:,} numbers that are kept at most; lower n or replicates, or take fewer outputs"
            )
        kept = self._kept[name] if name in self._kept else np.empty((len(found), self.length, found.shape[2]))
        if found.shape[2] != kept.shape[2]:
            raise IntegrandError(f"value returned {kept.shape[2]} outputs and then {found.shape[2]}")
        self._kept[name] = kept = kept.astype(np.result_type(kept, found), copy=False)
        kept[:, steps.start : steps.stop] = found

    def steps(self, sampler: Sampler, origin: Position, runner: Runner) -> Iterator[None]:
        """Go on from where it is, or else from the states of `origin`."""
        self.position = self.position or origin._replace(step=0)
        width = len(self._seeds) * max(sampler.transition.uniforms, origin.states.shape[1])
        most = min(_MOST_STEPS, max(1, _NUMBERS_IN_A_STRETCH // width))
        while self.done < self.length:
            step, states, carried = self.position
            steps = range(step, min(step + min(max(step, _LEAST_STEPS), most), self.length))
            calls = [
                partial(
                    Sampler.stretch,
                    sampler,
                    self._draw(steps, sampler.transition.uniforms, group),
                    Position(step, states[group], None if carried is None else carried[group]),
                    self._keeps_draws,
                )
                for group in self._groups
            ]
            visited, carried_on, values = zip(*runner.run(calls, math.inf), strict=True)
            if self._keeps_draws:
                self._keep("samples", steps, visited)
                if sampler.value:
                    self._keep("values", steps, values)
            last = np.concatenate([each[:, -1] for each in visited])
            self.position = Position(steps.stop, last, np.concatenate(carried_on))
            yield
