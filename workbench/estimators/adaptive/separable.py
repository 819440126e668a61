"""A map for each coordinate on its own, as in Lepage's vegas."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from workbench.common import signatures
from workbench.common.arrays import Floats, inside_cube
from workbench.common.settings import Whole
from workbench.estimators.adaptive.base import Adaptation, defended
from workbench.estimators.adaptive.pilot_sample import PilotSample, effective_share
from workbench.problems.base import Problem
from workbench.problems.normals import from_scores, quantiles

# A power of two, so that the cells' edges are also those of a net's intervals.
CELLS = 32
POINTS = 1024
# This share of the mass is spread evenly over the old cells, so that no cell is lost for good.
_FLOOR = 0.01


class Grid(NamedTuple):
    """In each coordinate, every cell gets an equal share of the points."""

    edges: Floats
    """By coordinate."""

    @classmethod
    def even(cls, dimension: int) -> "Grid":
        return cls(np.tile(np.linspace(0, 1, CELLS + 1), (dimension, 1)))

    def forward(self, u: Floats) -> Floats:
        cells, rows = (u * CELLS).astype(int).clip(max=CELLS - 1), np.arange(u.shape[1])
        return inside_cube(self.edges[rows, cells] + (u * CELLS - cells) * np.diff(self.edges)[rows, cells])

    def log_density(self, x: Floats) -> Floats:
        logs = -np.log(CELLS * np.diff(self.edges))
        return np.sum(
            [
                own[np.searchsorted(edges[1:-1], column, "right")]
                for own, edges, column in zip(logs, self.edges, x.T, strict=True)
            ],
            axis=0,
        )

    def scores(self, u: Floats) -> Floats:
        return quantiles(self.forward(u))

    def log_ratio(self, z: Floats) -> Floats:
        return self.log_density(from_scores(z))

    def refined(self, u: Floats, log_weights: Floats) -> "Grid":
        """The grid whose cells would carry equal shares of the weights that the points `forward(u)` had."""
        weights, count = np.exp(log_weights - log_weights.max()), effective_share(log_weights) * len(u)
        # A histogram of few effective points is mostly noise, and is smoothed over more cells.
        width = max(0.5, CELLS / count**0.6 / 1.5)
        kernel = np.exp(-0.5 * np.square(np.subtract.outer(*[np.arange(CELLS)] * 2) / width))
        edges = []
        for old, column in zip(self.edges, u.T, strict=True):
            mass = kernel @ np.bincount((column * CELLS).astype(int), weights, CELLS) / kernel.sum(axis=1)
            cumulative = np.r_[0, np.cumsum((1 - _FLOOR) * mass / mass.sum() + _FLOOR / CELLS)]
            edges.append(np.interp(np.linspace(0, cumulative[-1], CELLS + 1), cumulative, old))
        return Grid(np.array(edges))


def passes(sample: PilotSample) -> Iterator[tuple[Grid, Floats]]:
    """Each grid in turn from the even one on, with the points of its pass."""
    grid, u, log_weights = Grid.even(sample.dimension), sample.u, sample.log_importance(sample.values)
    yield grid, u
    while np.isfinite(log_weights).any():
        grid, u = grid.refined(u, log_weights), sample.pilot.points(POINTS, sample.dimension)
        yield grid, (x := grid.forward(u))
        log_weights = sample.log_importance(sample.evaluate(x)) - grid.log_density(x)


class AdaptiveMap(signatures.AdaptiveMap, Adaptation):
    """Gathers the points where the integrand is large, in each coordinate separately, as vegas does.

    It suits a peak that is nearly a product of functions of one coordinate. Every point is also used as it is, so a
    second peak is not lost, and a point costs two evaluations.

    Parameters
    ----------
    passes : int
        How many times the map is refined, on 1,024 points each.

    Examples
    --------
    >>> import workbench as wb
    >>> peak = wb.formula("prod(1 / (0.01 + (x - 0.3)^2))")
    >>> mapped, plain = (wb.integrate(peak, 4096, dimension=5, estimator=e, seed=1) for e in (AdaptiveMap(), None))
    >>> mapped.half_width < plain.half_width / 20
    True
    """

    title = "separable adaptive map"
    passes = Whole(default=4, bounds=(1, 32), doc="How many times the map is refined.")

    def cost(self, sample: PilotSample) -> int:
        return int(self.passes - 1) * POINTS + 256

    def fit(self, sample: PilotSample) -> Problem | None:
        *_, (_, (grid, _)) = zip(range(self.passes + 1), passes(sample), strict=False)
        return defended(sample, [grid]) if sample.share else None
