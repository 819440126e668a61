"""The space of normal scores that is searched, and how far out the tolerance needs it.

A half-space at the distance β has the probability Φ(−β). So a probability p and its tolerance say how far out a region
can still matter, and beyond which score the inputs together have too little probability to be evaluated at all.
"""

import math
from collections.abc import Generator
from typing import TypeAlias, TypeVar

import numpy as np

from workbench.common.arrays import Floats
from workbench.estimators.pilot import Pilot
from workbench.inference.stopping import Tolerance
from workbench.problems.normals import quantiles

Found = TypeVar("Found")
Asking: TypeAlias = Generator[Floats, Floats, Found]
"""A step that yields points, is sent their margins, and returns what it has found."""

LEAST_PROBABILITY = 1e-12
HIT_CHANCE = 0.04
"""The share of a survey's outer points that fall in a half-space which only just matters."""
# The shares of the tolerance that a region may hold and not be looked for, and that may lie beyond the limit of scores.
_SLIGHT, _BEYOND = 0.5, 0.01


def distance_of(mass: float) -> float:
    """β, the distance of a half-space with this probability."""
    return -float(quantiles(np.array([mass]))[0])


def evenly_chosen(sizes: Floats, count: int, shift: float) -> tuple[np.ndarray, Floats]:
    """A systematic sample of at most `count` rows in proportion to `sizes`, and every row's chance to be in it."""
    chances = np.minimum(count * sizes / sizes.sum(), 1)
    return np.flatnonzero(np.diff(np.floor(np.r_[0, np.cumsum(chances)] * (1 - 1e-12) + shift))), chances


def crossing(ends: Floats, margins: Floats, steps: int) -> Asking[Floats]:
    """A failing point near the limit surface, between two `ends` of which the first is safe and the second fails."""
    ends, margins = ends.copy(), margins.copy()
    for step in range(steps):
        if (length := np.linalg.norm(ends[1] - ends[0])) < 0.005:
            break
        with np.errstate(all="ignore"):
            secant = np.nan_to_num(margins[0] / (margins[0] - margins[1]), nan=0.5)
        # Secant steps stall on a margin that is flat or steep, so every other one stays well inside the bracket.
        edge = 0.3 if step % 2 else 0.01
        point = ends[0] + (ends[1] - ends[0]) * np.clip(secant + 0.002 / length, edge, 1 - edge)
        (margin,) = yield point[None]
        ends[int(margin < 0)], margins[int(margin < 0)] = point, margin
    return ends[1]


class Scores:
    """Each row of `directions` gives one input's own normal score: the identity, unless they are correlated."""

    def __init__(self, directions: Floats, tolerance: Tolerance, seed: int) -> None:
        self.directions, self.dimension = directions, len(directions)
        self.tolerance, self.pilot = tolerance, Pilot(seed)
        self.least_level = min(max(2 * tolerance.absolute, LEAST_PROBABILITY), 0.5)
        """A probability below this needs no closer look."""
        self.plan_for(0.5)

    def plan_for(self, level: float) -> None:
        """Set all that depends on the probability, which is thought to be about `level`."""
        self.level = level = max(level, self.least_level)
        self.allowed = min(max(self.tolerance.absolute, self.tolerance.relative * level), level / 2)
        self.slight_mass = _SLIGHT * min(self.allowed, level / 4)
        """A region with less than this is not looked for."""
        self.mass_beyond = _BEYOND * self.allowed
        """A bound on the probability that some input passes `limit`, the greatest score that is evaluated."""
        self.limit = distance_of(self.mass_beyond / (2 * self.dimension))

    def within(self, z: Floats) -> Floats:
        """The same points, but for those that pass the limit, which are drawn in towards the origin."""
        return z / np.maximum(np.abs(z @ self.directions.T).max(axis=1, keepdims=True) / self.limit, 1)

    def normals(self, count: int) -> Floats:
        return quantiles(self.pilot.points(count, self.dimension))

    def survey_points(self, count: int) -> Floats:
        """Half lie on a sphere of which a slight half-space holds `HIT_CHANCE`, and the rest inside it."""
        from scipy.special import betaincinv

        d, distance = self.dimension, distance_of(self.slight_mass)
        cosine = math.sqrt(betaincinv(0.5, (d - 1) / 2, 1 - 2 * HIT_CHANCE)) if d > 1 else 1
        u = self.pilot.points(count, d + 1)
        z = quantiles(u[:, 1:])
        radii = np.interp(u[:, :1], [0, 0.5], [0.6 * math.sqrt(d), max(distance / cosine, distance + 0.5)])
        return self.within((z * radii / np.linalg.norm(z, axis=1, keepdims=True)).clip(-self.limit, self.limit))
