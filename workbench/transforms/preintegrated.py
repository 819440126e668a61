"""Preintegration, or line sampling, for a function of which only the values are known."""

import math
from typing import Any

import numpy as np
import param

from workbench.common import signatures
from workbench.common.arguments import whole_number
from workbench.common.arrays import Floats, Ints, inside_cube, real_columns
from workbench.common.settings import Whole
from workbench.problems.base import LEAST_EVALUATIONS, Problem
from workbench.problems.normals import GREATEST_SCORE, from_scores, quantiles, same_score_limits
from workbench.transforms.base import Transform
from workbench.transforms.lines import BY_WIDTH, Lines

REACH = 4.0
"""The normal score of the outermost nodes of an even scan."""
MOST_CROSSINGS, MOST_STEPS = 16, 32
_MOST_NODES = 1024
# The nodes are probabilities, which floats resolve only so far towards 1.
_FURTHEST_NODE = 7.0
_NUMBERS_AT_ONCE = 2**20


def even_scan(nodes: int) -> Floats:
    """The normal scores of nodes that cut a line into equally likely cells."""
    return np.r_[-REACH, quantiles(np.arange(1, nodes - 1) / (nodes - 1)), REACH]


def _finite_row(value: object) -> Floats | None:
    try:
        row = np.asarray(value)
    except ValueError:
        return None
    return row.astype(float) if row.ndim == 1 and row.dtype.kind in "iuf" and np.isfinite(row).all() else None


class Preintegrated(Transform):
    """A problem that is integrated along a line through each point, which smooths the jumps and kinks that it crosses.

    Each line is scanned, and then halved again and again where it is rough. The value is the exact integral of an
    interpolant through those nodes, corrected by random points, which may fall anywhere on the line. So the mean is
    right whatever the direction, and whatever the search misses. A jump that runs along the lines stays a jump.
    `Preintegration()` learns all the settings from a pilot.

    A point costs `scan + crossings * steps + samples` evaluations. Those that a line's search does not need go to more
    random points.

    Parameters
    ----------
    problem : Problem
        Any problem, or another transform, but not one with `log=True`.
    direction : int, str or array, optional
        A coordinate, by its number from 0 or its name, or a vector in the normal scores of the coordinates. It is best
        at right angles to the jump. By default all coordinates rise together.
    crossings : int
        How many jumps or kinks on a line to allow for.
    steps : int
        The halvings for each of them. Every further one halves the noise that is left of a jump.
    scan : int or array
        How many nodes the search starts from, evenly in probability and out to ±4σ; or their normal scores. A band
        that lies between two of them is left to the random points.
    samples : int
        The least number of random points on a line. Half of them are spread evenly, and a tolerance is not met before
        8,192 of those have been, as with plain points.
    **settings
        `title`, `concurrent` and `block`, which are otherwise those of `problem`.

    Examples
    --------
    >>> import workbench as wb
    >>> from scipy import stats
    >>> event = wb.Integral(lambda x: np.exp(x / 4).mean(axis=1) > 1, 6, measure=stats.norm())
    >>> smoothed = wb.integrate(Preintegrated(event, crossings=1, scan=2, steps=6), n=256, seed=1)
    >>> plain = wb.integrate(event, n=4096, seed=1)
    >>> smoothed.evaluations == plain.evaluations, smoothed.half_width < plain.half_width / 10
    (True, True)
    """

    direction: Any = param.Parameter(constant=True, doc="A coordinate, or a vector in normal scores.")
    crossings = Whole(default=2, bounds=(1, MOST_CROSSINGS), doc="How many jumps or kinks on a line to allow for.")
    steps = Whole(default=6, bounds=(0, MOST_STEPS), doc="The halvings for each of them.")
    scan: Any = param.Parameter(default=9, constant=True, doc="The number of first nodes, or their normal scores.")
    samples = Whole(default=8, bounds=(1, _MOST_NODES), doc="The least number of random points on a line.")

    @signatures.Preintegrated
    def __init__(self, problem: Problem, direction: Any = None, **settings: Any) -> None:
        super().__init__(problem, direction=direction, **settings)
        if problem.is_logarithm:
            raise ValueError(
                "a corrected integral along a line may be negative and has no logarithm; give Preintegrated the "
                "function itself, scaled so that it does not overflow, in place of log=True"
            )
        self.unit_vector, self.first_places = self._unit_vector(), from_scores(self._scan_scores())

    def _unit_vector(self) -> Floats:
        direction, names, d = self.direction, list(self.naming.variables), self.dimension
        if isinstance(direction, str):
            if direction not in names:
                known = f"it has {', '.join(names)}" if names else "give the number of a coordinate, from 0"
                raise ValueError(f"the problem has no variable {direction!r} to take as the direction; {known}")
            direction = names.index(direction)
        if np.isscalar(direction):
            return np.eye(1, d, whole_number(direction, "direction, as a coordinate,", 0, d - 1))[0]
        vector = np.ones(d) if direction is None else _finite_row(direction)
        if vector is None or len(vector) != d or not vector.any():
            raise ValueError(
                f"direction must be a coordinate, or {d} finite numbers that are not all 0; got {direction!r:.80}"
            )
        vector /= np.abs(vector).max()
        return vector / np.linalg.norm(vector)

    def _scan_scores(self) -> Floats:
        if np.isscalar(self.scan):
            return even_scan(whole_number(self.scan, "scan", 2, _MOST_NODES))
        scores = _finite_row(self.scan)
        if scores is None or not 2 <= len(np.unique(scores)) <= _MOST_NODES or np.abs(scores).max() > _FURTHEST_NODE:
            raise ValueError(
                f"scan must be a number of nodes, or 2 to {_MOST_NODES:,} different normal scores within "
                f"±{_FURTHEST_NODE:g}; got {self.scan!r:.80}"
            )
        return np.unique(scores)

    @property
    def image_count(self) -> int:
        return int(len(self.first_places) + self.crossings * self.steps + self.samples)

    @property
    def least_points(self) -> int:
        return max(super().least_points, math.ceil(LEAST_EVALUATIONS / (BY_WIDTH * self.samples)))

    @property
    def score_limits(self) -> Floats:
        """Past the inner problem's: a probe that ended where a smoothed jump sets in would take it to diverge."""
        return same_score_limits((-GREATEST_SCORE, GREATEST_SCORE), self.dimension)

    @property
    def in_scores(self) -> bool:
        """A function on a box is smooth in its own coordinate, and any other is taken to be so in normal scores."""
        return bool(self.problem.needs_interior or np.count_nonzero(self.unit_vector) > 1)

    def split(self, z: Floats) -> tuple[Floats, Floats]:
        """Normal scores as two independent parts: the origin of their line, and their distance along it."""
        distances = np.einsum("nd,d->n", z, self.unit_vector)
        return z - distances[:, None] * self.unit_vector, distances

    def scores_on(self, origins: Floats, distances: Floats) -> Floats:
        """The normal scores at (n, m) distances along the lines from n `origins`, a row for each."""
        return (origins[:, None] + distances[..., None] * self.unit_vector).reshape(-1, self.dimension)

    def integrand(self, u: Floats) -> Floats:
        return self.evaluate_at_scores(quantiles(inside_cube(u)))

    def evaluate_at_scores(self, z: Floats) -> Floats:
        # All nodes of all lines at once could be more than memory holds.
        rows = max(1, _NUMBERS_AT_ONCE // (self.image_count * max(self.dimension, self.image_count)))
        return np.concatenate([self._integrals(z[first : first + rows]) for first in range(0, len(z), rows)])

    def _integrals(self, z: Floats) -> Floats:
        (origins, shifts), found = self.split(z), np.empty(0)

        def along(numbers: Ints, distances: Floats) -> Floats:
            nonlocal found
            found = self.problem.evaluate_at_scores(self.scores_on(origins[numbers], distances))
            return real_columns(found.reshape(*distances.shape, -1)).copy()

        lines = Lines.scanned(along, len(z), self.first_places, self.in_scores)
        integrals = np.empty_like(lines.values[:, 0])
        for done, left in lines.searched(self.crossings * self.steps, self.crossings):
            integrals[done.numbers] = done.integrals(shifts[done.numbers], self.samples + left)
        return integrals.view(found.dtype).reshape(len(z), *found.shape[1:])
