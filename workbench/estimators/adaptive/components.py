"""The distributions that a fitted proposal is made of, in normal scores."""

from typing import NamedTuple

import numpy as np

from workbench.common.arrays import Floats, inside_cube
from workbench.problems.normals import quantiles

_UNIT_LOGISTIC = np.sqrt(3) / np.pi
_LEAST_SPREAD = 1e-9
# Along an axis with a greater spread than this, a fit has found no bound of its peak.
_WIDE = 0.7


def log_normal(z: Floats) -> Floats:
    return -0.5 * (np.square(z).sum(axis=1) + z.shape[1] * np.log(2 * np.pi))


def _log_logistic(t: Floats) -> Floats:
    """With a variance of 1."""
    sizes = np.abs(t) / _UNIT_LOGISTIC
    return -(sizes + 2 * np.log1p(np.exp(-sizes))) - np.log(_UNIT_LOGISTIC)


class Component(NamedTuple):
    """Normal scores of centre + axes·(spreads·t), where t has logistic tails, so that the weights stay bounded."""

    centre: Floats
    axes: Floats
    spreads: Floats

    @classmethod
    def fitted(cls, centre: Floats, covariance: Floats) -> "Component":
        variances, axes = np.linalg.eigh(covariance)
        return cls(centre, axes[:, ::-1].copy(), np.sqrt(variances[::-1].clip(_LEAST_SPREAD**2)))

    @classmethod
    def round(cls, centre: Floats, spread: float) -> "Component":
        return cls(centre, np.eye(len(centre)), np.full(len(centre), spread))

    @property
    def covariance(self) -> Floats:
        return (self.axes * self.spreads**2) @ self.axes.T

    def scores(self, u: Floats) -> Floats:
        u = inside_cube(u)
        return self.centre + (_UNIT_LOGISTIC * np.log(u / (1 - u)) * self.spreads) @ self.axes.T

    def standardized(self, z: Floats) -> Floats:
        return (z - self.centre) @ self.axes / self.spreads

    def log_density(self, z: Floats) -> Floats:
        sizes = np.abs(self.standardized(z)) / _UNIT_LOGISTIC
        # Each factor is at most 2, so a few hundred of them cannot overflow, and one logarithm serves them all.
        own = sizes.sum(axis=1) + 2 * np.log((1 + np.exp(-sizes)).prod(axis=1))
        return -own - np.log(self.spreads * _UNIT_LOGISTIC).sum()

    def log_ratio(self, z: Floats) -> Floats:
        """The logarithm of its density over the standard normal's."""
        return self.log_density(z) - log_normal(z)

    def log_claim(self, z: Floats) -> Floats:
        """The same with normal tails along its wide axes, where logistic ones would account for every far point."""
        t = self.standardized(z)
        own = np.where(self.spreads > _WIDE, -0.5 * (np.square(t) + np.log(2 * np.pi)), _log_logistic(t))
        return own.sum(axis=1) - np.log(self.spreads).sum() - log_normal(z)


class Slab(NamedTuple):
    """The standard normal, with each coordinate put into an interval of its own with a certain `chance`.

    The intervals are given as tail areas, from the upper end where the sign is 1.
    """

    starts: Floats
    widths: Floats
    signs: Floats
    chance: float = 1.0

    def scores(self, u: Floats) -> Floats:
        u, chances = inside_cube(u), np.where(self.widths == 1, 1.0, self.chance)
        others = inside_cube((u - chances) / (1 - chances).clip(1e-300))
        return -self.signs * quantiles(np.where(u <= chances, self.starts + self.widths * u / chances, others))

    def log_density(self, z: Floats) -> Floats:
        low, high = np.sort(self._replace(chance=1.0).scores(np.outer([0.0, 1.0], np.ones(z.shape[1]))), axis=0)
        is_inside = (low <= z) & (z <= high) | (self.widths == 1)
        with np.errstate(divide="ignore"):
            return log_normal(z) + np.log(1 - self.chance + self.chance * is_inside / self.widths).sum(axis=1)


class Mixture(NamedTuple):
    """Several components that share one map. The first coordinate of a point chooses among them, and is used again."""

    components: tuple[Component | Slab, ...]
    shares: Floats

    def scores(self, u: Floats) -> Floats:
        starts = np.r_[0, np.cumsum(self.shares[:-1])]
        chosen, z = np.searchsorted(starts, u[:, 0], "right") - 1, np.empty_like(u)
        for number in np.unique(chosen):
            own = u[chosen == number]
            own[:, 0] = (own[:, 0] - starts[number]) / self.shares[number]
            z[chosen == number] = self.components[number].scores(own)
        return z

    def log_ratio(self, z: Floats) -> Floats:
        total = np.full(len(z), -np.inf)
        for component, share in zip(self.components, self.shares, strict=True):
            total = np.logaddexp(total, np.log(share) + component.log_density(z))
        return total - log_normal(z)
