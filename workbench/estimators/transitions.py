"""The steps of Metropolis and Gibbs samplers. Each takes a fixed count of uniform numbers, by inversion alone."""

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np

from workbench.common.arrays import Floats, show_point
from workbench.common.types import Function
from workbench.errors import IntegrandError
from workbench.problems.domains.measures import Measure
from workbench.problems.functions.calling import UserFunction
from workbench.problems.normals import quantiles
from workbench.problems.processes.states import StateFunction


class Transition(ABC):
    """Moves several chains at once. Beside its state each carries one number, which saves evaluating it again."""

    uniforms: int
    evaluations_at_start = 0
    advice = "use a parametrization in which the variables depend less on each other"
    """What to try if the chains move too slowly."""

    def carried_from(self, states: Floats) -> Floats:
        return np.zeros(len(states))

    @abstractmethod
    def walk(self, states: Floats, carried: Floats, u: Floats, first: int) -> tuple[Floats, Floats]:
        """The state after each step, and what is then carried.

        `states` is (chains, dimension), `u` is (steps, chains, uniforms), and `first` numbers the first of those steps.
        """


class Gibbs(Transition):
    def __init__(self, sweep: Function, uniforms: int) -> None:
        self._sweep, self.uniforms = StateFunction(sweep, "sweep(state, u)"), uniforms

    def walk(self, states: Floats, carried: Floats, u: Floats, first: int) -> tuple[Floats, Floats]:
        if not first:
            self._require_repeatable(states, u[0])
        visited = np.empty((len(u), *states.shape))
        for t, numbers in enumerate(u):
            states = visited[t] = self._sweep(states.copy(), numbers, when=first + t)
        return visited, carried

    def _require_repeatable(self, states: Floats, u: Floats) -> None:
        """Random numbers of its own may be shared by all chains, whose spread then says nothing."""
        once, twice = (self._sweep(states.copy(), u.copy(), when=0).copy() for _ in range(2))
        differences = (once - twice)[:, (once != twice).any(axis=0)]
        if len(states) > 1 and np.isclose(differences, differences[0], rtol=1e-9, atol=0).all(axis=0).any():
            raise IntegrandError(
                "sweep(state, u) draws a random number of its own and gives it to all chains, so they are not "
                "independent; take every random number from u, as in scipy.special.ndtri(u[:, 0])"
            )


class Metropolis(Transition):
    """The last uniform of a step decides whether to accept, and those before it make the proposal."""

    evaluations_at_start = 1

    def __init__(self, log_density: UserFunction, dimension: int) -> None:
        self.target, self.uniforms = log_density, dimension + 1

    def _log_density(self, x: Floats) -> Floats:
        values = self.target(x.copy())
        if values.ndim > 1:
            raise IntegrandError(
                f"log_density returned shape {values.shape}, but must give one number for each row; "
                "add up the terms with .sum(axis=1)"
            )
        if not values.max() < np.inf:
            row = np.argmin(values < np.inf)
            raise IntegrandError(
                f"log_density is {values[row]} at {show_point(x[row])}; it must be a number, or -np.inf where the "
                "density is 0, as in np.where(x[:, 0] > 0, …, -np.inf)"
            )
        return values

    def carried_from(self, states: Floats) -> Floats:
        values = self._log_density(states).copy()
        if values.min() == -np.inf:
            raise IntegrandError(
                f"the density is 0 at the start {show_point(states[values.argmin()])}; "
                "start where log_density is finite"
            )
        return values

    @abstractmethod
    def _proposals(self, u: Floats) -> Callable[[int, Floats], tuple[Floats, Floats]]:
        """A function from a step and its states to the proposals and the numbers that they would carry."""

    def walk(self, states: Floats, carried: Floats, u: Floats, first: int) -> tuple[Floats, Floats]:
        visited, thresholds, propose = np.empty((len(u), *states.shape)), np.log(u[..., -1]), self._proposals(u)
        for t, threshold in enumerate(thresholds):
            proposed, offered = propose(t, states)
            is_accepted = threshold < offered - carried
            states = visited[t] = np.where(is_accepted[:, None], proposed, states)
            carried = np.where(is_accepted, offered, carried)
        return visited, carried


class RandomWalk(Metropolis):
    advice = "change scale so that about a third of the proposals are accepted, or give it the target's covariance"

    def __init__(self, log_density: UserFunction, factor: Floats) -> None:
        """A step is `factor` times standard normals."""
        super().__init__(log_density, len(factor))
        self._factor = factor

    def _proposals(self, u: Floats) -> Callable[[int, Floats], tuple[Floats, Floats]]:
        normals = quantiles(u[..., :-1])
        moves = normals * self._factor if self._factor.ndim == 1 else normals @ self._factor.T

        def propose(t: int, states: Floats) -> tuple[Floats, Floats]:
            proposed = states + moves[t]
            return proposed, self._log_density(proposed)

        return propose


class Independence(Metropolis):
    """A chain carries the logarithm of the target's density over the proposal's."""

    advice = "use a proposal that resembles the target, with tails that are at least as wide"

    def __init__(self, log_density: UserFunction, proposal: Measure) -> None:
        super().__init__(log_density, proposal.dimension)
        self.proposal = proposal

    def carried_from(self, states: Floats) -> Floats:
        ratios = super().carried_from(states) - self.proposal.log_density(states)[1]
        if not np.isfinite(ratios).all():
            raise IntegrandError(
                f"the proposal never reaches the start {show_point(states[np.isfinite(ratios).argmin()])}, so no "
                "move would be accepted; the proposal must cover all of the target"
            )
        return ratios

    def _proposals(self, u: Floats) -> Callable[[int, Floats], tuple[Floats, Floats]]:
        # No proposal depends on a state, so all are evaluated in one call.
        x = self.proposal.from_unit(u[..., :-1].reshape(-1, self.uniforms - 1))
        ratios = (self._log_density(x) - self.proposal.log_density(x)[1]).reshape(u.shape[:2])
        proposed = x.reshape(*u.shape[:2], -1)
        return lambda t, _: (proposed[t], ratios[t])
