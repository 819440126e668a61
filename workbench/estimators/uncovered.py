"""Looks at the integrand where the importance function is 0, or too low for a trial ever to be accepted."""

import numpy as np

from workbench.common.arrays import Floats, show_point
from workbench.errors import IntegrandError
from workbench.estimators.base import Context, Terms
from workbench.estimators.importance import NORMALIZATION_SLACK, Density
from workbench.points.sobol import Sobol
from workbench.problems.base import Problem

_LEAST_DENSITY = 1e-12
# The spot checks add about this share to the calls of the integrand.
_EXTRA_WORK = 0.02
_PROBES = 1024
_NUDGE = 1e-5
# Too small to change any sum of weights.
_TOKEN_WEIGHT = 1e-300


class SpotChecks:
    """Evaluates some of the trials that the density does not cover: all of them if they are rare."""

    def __init__(self, problem: Problem, density: Density, acceptance: float) -> None:
        self._problem, self._density = problem, density
        # Beside an exact value, what a thin tail loses shows as a bias.
        self._least = _LEAST_DENSITY if problem.exact is None else 0.0
        probes = Sobol(problem.dimension, randomize="linear", seed=0).points(_PROBES)
        uncovered = float(np.mean(density(probes) <= self._least))
        self._share = min(1.0, _EXTRA_WORK * acceptance / uncovered) if uncovered else 1.0
        self._towards = probes[0]

    def trim(self, u: Floats, p: Floats, weights: Floats, context: Context) -> np.ndarray:
        """Trim the weights, and return the rows to check, of which none is past the end of its stream."""
        rows = np.flatnonzero(p <= self._least)
        # The low digits of a coordinate choose, so that the choice is the same in any batch.
        rows = rows[(weights[rows] == 0) & (u[rows, -1] * 1e5 * np.pi % 1 < self._share)]
        if len(x := u[rows, : self._problem.dimension]):
            # A lone zero, such as that of 2x at the origin, loses nothing.
            rows = rows[self._density(x + _NUDGE * (self._towards - x)) <= self._least]
        weights[rows] = _TOKEN_WEIGHT
        context.trim(weights)
        rows = rows[weights[rows] != 0]
        weights[rows] = 0
        return rows

    def checked(self, values: Floats, weights: Floats, u: Floats, p: Floats, rows: np.ndarray) -> Terms:
        """The terms, with the checks counted. It is an error if they find a part of the integral."""
        if not len(rows):
            return Terms(values, weights)
        x, evaluated = u[rows, : self._problem.dimension], (weights != 0).astype(float)
        evaluated[rows] = 1
        try:
            with np.errstate(all="ignore"):
                found = np.abs(self._problem.evaluate(x)).reshape(len(rows), -1)
        except Exception:
            # The integrand need not be defined where the density is 0.
            return Terms(values, weights, evaluated)
        if total := weights.sum():
            covered = np.abs(values).reshape(len(u), -1).sum(axis=0) / total
            if (is_lost := found.sum(axis=0) / self._share / len(u) > NORMALIZATION_SLACK * covered).any():
                worst, box = found[:, np.argmax(is_lost)].argmax(), self._density.box
                raise IntegrandError(
                    f"the importance function is {p[rows[worst]] / box.volume:.3g} at "
                    f"{show_point(box.from_unit(x)[worst])}, where the integrand is not 0, so that part of the "
                    "integral would be lost; mix in a uniform density, or make the integrand 0 there"
                )
        return Terms(values, weights, evaluated)
