"""How heavy the tails of a sampler's values are, as Pareto's k: from ½ on there is no variance, and from 1 on no mean.

A random walk seldom gets far into a heavy tail, so its draws make the tail look lighter than it is. Where the density
is known, it is therefore also followed along rays that lead beyond the draws.
"""

import math
from typing import NamedTuple, Self

import numpy as np

from workbench.common.arrays import Floats
from workbench.inference.tails import pareto_shape

# Chains linger in a tail, so their intervals begin to fail at a smaller shape than those of independent points do.
DOUBTFUL_SHAPE, HOPELESS_SHAPE = 0.36, 0.55
_BLOCKS, _TOWERING, _LEAST_TAIL, _MOST_FITTED = 16, 2.0, 16, 512
# The stations of a ray, in multiples of the distance at which the draws end.
_STATIONS = np.array([1.0, 2.0, 4.0, 16.0])
# Mass that rises again on a ray matters once it is this share of that where the draws end.
_NOTABLE_RISE = 0.1
_MOST_AXES, _OBLIQUE_RAYS, _DRAWS_FOR_CENTRE = 32, 7, 4096


def _upper_shape(values: Floats, time: float) -> float:
    # The size of the tail is that of Vehtari and others (2024), counted in independent draws.
    count = int(min(3 * math.sqrt(len(values) * time), len(values) / 4))
    if count < _LEAST_TAIL * time:
        return 0.0
    tail = np.partition(values, -count - 1)[-count - 1 :]
    highest = np.array([block.max() for block in np.array_split(values, _BLOCKS)]) - tail[0]
    # A narrow peak looks like a heavy tail from below, but then every block of draws gets about as high.
    if not highest.max() > _TOWERING * np.median(highest):
        return 0.0
    stride = -(-count // _MOST_FITTED)
    shape = float(pareto_shape(np.sort(tail[1:] - tail[0])[::-1][stride // 2 :: stride, None])[0])
    error = (1 + shape) / math.sqrt(count / time)
    return shape if shape - error > DOUBTFUL_SHAPE else 0.0


def shapes_of_draws(columns: Floats, time: float) -> Floats:
    """For each of the (chain, draw, column) values: the shape of its heavier tail if clearly heavy, or else 0."""
    flat = (column.ravel() for column in np.moveaxis(columns, 2, 0))
    return np.array([max(_upper_shape(each, time), _upper_shape(-each, time)) for each in flat])


def _thinned(rows: Floats) -> Floats:
    return rows[:: -(-len(rows) // _DRAWS_FOR_CENTRE)]


class Rays(NamedTuple):
    """They lead from the centre of the draws: some along the axes, and the last through the farthest draws."""

    centre: Floats
    ends: Floats
    """Where the draws end on each ray, less the centre."""
    axial: int

    @classmethod
    def beyond(cls, samples: Floats) -> Self:
        """From (chain, draw, dimension) states."""
        low, centre, high = np.quantile(_thinned(samples.reshape(-1, samples.shape[2])), [0.25, 0.5, 0.75], axis=0)
        units = np.where(high > low, high - low, np.inf)
        reaches = np.stack([samples.min(axis=(0, 1)), samples.max(axis=(0, 1))]) - centre
        axes = np.argsort(-np.abs(reaches).max(axis=0) / units, kind="stable")[:_MOST_AXES]
        ends = [reach * (np.arange(len(centre)) == axis) for axis in axes for reach in reaches]
        if len(centre) > 1:
            farthest = [chain[np.square((chain - centre) / units).sum(axis=1).argmax()] for chain in samples[:_BLOCKS]]
            ends += sorted(np.array(farthest) - centre, key=lambda end: -np.square(end / units).sum())[:_OBLIQUE_RAYS]
        return cls(centre, np.array(ends), 2 * len(axes))

    @property
    def points(self) -> Floats:
        return (self.centre + _STATIONS[:, None, None] * self.ends).reshape(-1, len(self.centre))

    def outlasts(self, of_target: Floats, of_proposal: Floats) -> bool:
        """Whether the target falls like a power along some ray, and the proposal ever faster. Both are logarithms."""
        with np.errstate(invalid="ignore"):
            target, proposal = (
                each[0] - each[1:] for each in np.reshape([of_target, of_proposal], (2, len(_STATIONS), -1))
            )
            # A power falls twice as far to the last station as to the one before, and an exponential five times.
            is_power = (target[0] > 0) & (target[2] < 3 * target[1])
        is_outrun = np.isfinite(proposal[0]) & (proposal[0] > target[0]) & (proposal[2] > 4 * target[2])
        return bool((is_power & is_outrun).any())

    def _log_masses(self, log_densities: Floats) -> Floats:
        """By station and ray. An axis stands for a tube around it, and any other ray for a cone, which grows faster."""
        powers = np.where(np.arange(len(self.ends)) < self.axial, 1, len(self.centre))
        return log_densities.reshape(len(_STATIONS), -1) + np.log(_STATIONS)[:, None] * powers

    def where_mass_rises(self, log_densities: Floats) -> Floats | None:
        """A point beyond the draws at which the target gains mass again: along an axis, or along most other rays."""
        masses = self._log_masses(log_densities)
        rising = np.where(masses[1:] > masses[:-1], masses[1:], -np.inf)
        for rays, summary in (slice(self.axial), np.max), (slice(self.axial, None), np.median):
            found = rising[:, rays]
            if found.size and summary(found.max(axis=0)) > masses[0, rays].max() + math.log(_NOTABLE_RISE):
                station, ray = np.unravel_index(found.argmax(), found.shape)
                return self.centre + _STATIONS[1 + station] * self.ends[rays][ray]
        return None

    def shapes(self, log_densities: Floats, values: Floats, columns: Floats, is_explored: bool) -> Floats:
        """For each column: how fast the value grows along the rays, over how fast the mass beyond them falls.

        `columns` are the values of the draws. Unless those have explored the target, only a fall that keeps its pace
        to the last station counts.
        """
        drawn = _thinned(columns.reshape(-1, columns.shape[2]))
        distances = np.abs(values - np.median(drawn, axis=0)).reshape(len(_STATIONS), len(self.ends), -1)
        masses = self._log_masses(log_densities)
        with np.errstate(all="ignore"):
            sizes = np.log(np.maximum(distances, np.abs(drawn - drawn.mean(axis=0)).mean(axis=0)))
            falls = (masses[0] - masses[1:])[..., None]
            ratios = np.nan_to_num(np.where(falls > 0, (sizes[1:] - sizes[0]) / falls, 0), posinf=0, neginf=0)
        by_ray = (ratios[:-1] if is_explored else ratios).min(axis=0)
        axial, oblique = by_ray[: self.axial].max(axis=0), by_ray[self.axial :]
        return np.maximum(axial, np.median(oblique, axis=0)) if len(oblique) else axial
