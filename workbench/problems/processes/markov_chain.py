"""A Markov chain, whose mean value after some steps is wanted."""

from typing import Any

import numpy as np
import param
from numpy.typing import ArrayLike

from workbench.common import signatures
from workbench.common.arrays import Floats, show_point
from workbench.common.settings import Whole
from workbench.common.types import Function
from workbench.errors import IntegrandError
from workbench.problems.base import Problem, check_exact
from workbench.problems.functions.calling import UserFunction
from workbench.problems.processes.states import StateFunction, as_states

GREATEST_STEPS = 10**6


class MarkovChain(Problem):
    """The mean of `value` at the last state of a chain that uniform numbers drive.

    As an ordinary problem it has `uniforms × steps` dimensions; `ArrayRQMC` needs only those of one step. Every
    function gets many chains at once, one in each row. A sum along the path is one more column of the state.

    Parameters
    ----------
    start : list of float
        The first state, of k numbers.
    step : callable
        `step(state, u, t)` maps (n, k) states and (n, uniforms) numbers to the next states. t counts from 0.
    uniforms : int
        How many uniform numbers a step takes.
    steps : int
        How many steps are taken.
    value : callable, optional
        Maps the (n, k) last states to (n,), or to (n, outputs). By default the state itself.
    key : callable, optional
        `key(state, t)` gives the (n,) or (n, j) numbers that `ArrayRQMC` sorts by before step t: those that say
        most about what is still to come. By default the state itself.
    exact : float or array
        The true value, if it is known.
    **settings
        `title`, `concurrent` and `block`, as for any problem.

    Examples
    --------
    >>> import workbench as wb
    >>> walk = MarkovChain([0.0], lambda state, u, t: state + (2 * u - 1), uniforms=1, steps=30, value=np.square)
    >>> round(wb.integrate(walk, n=4096, estimator=wb.ArrayRQMC(), seed=1).value, 1)
    10.0
    """

    start: Any = param.Parameter(doc="The first state.")
    step: Any = param.Parameter(doc="step(state, u, t), the next states.")
    uniforms = Whole(default=1, bounds=(1, 10_000), doc="How many uniform numbers a step takes.")
    steps = Whole(default=1, bounds=(1, GREATEST_STEPS), doc="How many steps are taken.")
    value: Any = param.Parameter(doc="value(state), whose mean at the last state is wanted.")
    key: Any = param.Parameter(doc="key(state, t), what an array of chains is sorted by.")
    exact: Any = param.Parameter(doc="The true value, if it is known.")
    needs_interior = True

    @signatures.MarkovChain
    def __init__(
        self,
        start: ArrayLike,
        step: Function,
        uniforms: int,
        steps: int,
        value: Function | None = None,
        key: Function | None = None,
        **settings: Any,
    ) -> None:
        super().__init__(start=start, step=step, uniforms=uniforms, steps=steps, value=value, key=key, **settings)

    @param.depends("start", "step", "uniforms", "value", "key", watch=True)
    def check(self) -> None:
        for name, call in (("step", "step(state, u, t)"), ("value", "value(state)"), ("key", "key(state, t)")):
            if not callable(function := getattr(self, name)) and (name == "step" or function is not None):
                raise TypeError(f"{name} must be a function {call}, not {function!r:.80}")
        check_exact(self.exact)
        self._start = as_states(self.start, may_be_infinite=True)
        self._step = StateFunction(self.step, "step(state, u, t)")
        self._key = StateFunction(self.key, "key(state, t)", keeps_shape=False)
        self._value = self.value and UserFunction(self.value, "value(state)", may_be_complex=True)

    @property
    def dimension(self) -> int:  # type: ignore[override]
        return int(self.uniforms * self.steps)

    def first_states(self, n: int) -> Floats:
        """`n` chains at the start."""
        return np.repeat(self._start, n, axis=0)

    def advance(self, states: Floats, u: Floats, t: int) -> Floats:
        """The states after step t. Both arrays may be overwritten."""
        return self._step(states, u, t, when=t)

    def sort_keys(self, states: Floats, t: int) -> Floats:
        """The (n, j) numbers to sort by before step t."""
        return states if self.key is None else self._key(states.copy(), t, when=t)

    def last_values(self, states: Floats) -> Floats:
        """`value` at the last states, checked."""
        values = self._value(states.copy()) if self._value else states[:, 0] if states.shape[1] == 1 else states
        if not (is_finite := np.isfinite(values).reshape(len(values), -1).all(axis=1)).all():
            raise IntegrandError(
                f"the value is not finite at the last state {show_point(states[np.argmin(is_finite)])}; "
                "a chain that grows without bound overflows, and unrandomized points begin with u = 0"
            )
        return values

    def integrand(self, u: Floats) -> Floats:
        states, width = self.first_states(len(u)), self.uniforms
        for t in range(self.steps):
            states = self.advance(states, u[:, t * width : (t + 1) * width].copy(), t)
        return self.last_values(states)
