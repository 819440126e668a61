"""Feynman–Kac integrals."""

import math
from typing import Any

import numpy as np
import param

from workbench.common import signatures
from workbench.common.arrays import Floats
from workbench.common.types import Function
from workbench.problems.base import check_exact
from workbench.problems.functions.calling import call_elementwise
from workbench.problems.normals import quantiles
from workbench.problems.processes.markov_chain import MarkovChain
from workbench.problems.processes.paths import PathProblem

_POSITIONS_AT_ONCE = 2**16


class FeynmanKac(PathProblem):
    """u(x, t), where ∂u/∂t = ½ ∂²u/∂x² + v·u and u(x, 0) = f(x), as a mean over Brownian paths.

    `initial` is f(x) and `potential` is v(x, t); x is an array and t one number. Every position in
    `x` is an output, and all share the same paths. The integral of v along a path is taken by the
    trapezoidal rule, whose bias shrinks with `steps` and is in no error bar but that of `multilevel`.

    Parameters
    ----------
    initial : list
        The initial condition f(x).
    potential : list
        v(x, t), or None for the heat equation.
    t : float
        The length of the path in time.
    steps : int
        m, the number of equal time steps.
    discretization : {"standard", "bridge", "pca"}
        How a path is built.
    normals : {"inverse-cdf", "box-muller"}
        How uniforms become normals.
    x : float or list
        One position, or a list of them.
    exact : float or array
        The true u at each position, if it is known.
    **settings
        `title`, `concurrent` and `block`, as for every `Problem`.

    Examples
    --------
    >>> heat = FeynmanKac(initial=np.square, x=[0.0, 2.0], t=0.5, steps=4)
    >>> heat.evaluate(np.full((1, 4), 0.5))
    array([[0., 4.]])
    """

    initial: Any = param.Parameter(doc="f(x).")
    potential: Any = param.Parameter(doc="v(x, t), or None for the heat equation.")
    x: Any = param.Parameter(default=0.0, doc="One position, or a list of them.")
    exact: Any = param.Parameter(doc="The true u at each position, if it is known.")

    @signatures.FeynmanKac
    def __init__(self, initial: Function, potential: Function | None = None, **settings: Any) -> None:
        super().__init__(initial=initial, potential=potential, **settings)

    def check(self) -> None:
        if not callable(self.initial) or not (self.potential is None or callable(self.potential)):
            raise TypeError("initial must be a function f(x), and potential a function v(x, t) or None")
        x = np.asarray(self.x)
        if x.dtype.kind not in "iuf" or x.ndim > 1 or x.size == 0 or not np.isfinite(x).all():
            raise ValueError(f"x must be a finite position or a list of them, not {self.x!r}")
        check_exact(self.exact)

    def _path_values(self, paths: Floats) -> Floats:
        positions = np.atleast_1d(np.asarray(self.x, np.float64))
        values = np.empty((paths.shape[1], len(positions)))
        group = max(1, _POSITIONS_AT_ONCE // paths.shape[1])
        for first in range(0, len(positions), group):
            values[:, first : first + group] = self._from(positions[first : first + group, None], paths).T
        return values if np.ndim(self.x) else values[:, 0]

    def _from(self, positions: Floats, paths: Floats) -> Floats:
        end = call_elementwise(self.initial, "the initial condition", (positions + paths[-1]).ravel())
        return (end * np.exp(self._exponents(positions, paths))).reshape(len(positions), -1)

    def _exponents(self, positions: Floats, paths: Floats) -> Floats:
        potential, t, steps = self.potential, self.t, len(paths) - 1
        total = np.zeros(len(positions) * paths.shape[1])
        for step, offsets in enumerate(paths if potential is not None else ()):
            # The potential runs backwards in time along the path.
            rate = call_elementwise(
                potential, "the potential", (positions + offsets).ravel(), t * (steps - step) / steps
            )
            total += rate if 0 < step < steps else rate / 2
        return total * (t / steps)

    def as_chain(self) -> MarkovChain:
        """The state is the path's position, which it is sorted by, and then the exponent so far for each `x`."""
        initial, potential, end, steps = self.initial, self.potential, self.t, self.steps
        x, spacing, is_vector = np.array(self.x, float, ndmin=1), self.t / self.steps, np.ndim(self.x)

        def at_positions(function: Function, role: str, state: Floats, *time: float) -> Floats:
            positions = state[:, :1] + x
            values = call_elementwise(function, role, positions.ravel(), *time)
            return values.reshape(positions.shape) if values.ndim else values

        def step(state: Floats, u: Floats, t: int) -> Floats:
            if potential is not None and t == 0:
                state[:, 1:] += spacing / 2 * at_positions(potential, "the potential", state, end)
            state[:, 0] += math.sqrt(spacing) * quantiles(u[:, 0])
            if potential is not None:
                rates = at_positions(potential, "the potential", state, end * (steps - t - 1) / steps)
                state[:, 1:] += (spacing if t + 1 < steps else spacing / 2) * rates
            return state

        def value(state: Floats) -> Floats:
            values = at_positions(initial, "the initial condition", state) * np.exp(state[:, 1:])
            return values if is_vector else values[:, 0]

        return self._chain(start=[0.0] * (1 + len(x)), step=step, value=value, key=lambda state, _: state[:, 0])
