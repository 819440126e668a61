"""Importance sampling that cannot lose what plain sampling would find."""

from typing import Any, Protocol

import numpy as np
import param

from workbench.common.arrays import Floats, inside_cube, weighted_sum
from workbench.problems.base import LEAST_EVALUATIONS
from workbench.problems.normals import from_scores, quantiles
from workbench.transforms.base import Transform


class Map(Protocol):
    """Takes uniform points to points of a known density. Those are normal scores, which resolve both tails alike."""

    def scores(self, u: Floats) -> Floats: ...

    def log_ratio(self, z: Floats) -> Floats:
        """The logarithm of their density over the standard normal's."""


class Defended(Transform):
    """Each point is used as it is and through each map, with the balance heuristic's weights (Veach and Guibas, 1995).

    No weight exceeds 1, so a peak that the maps missed counts as it would in plain sampling. The densities serve as
    control variates too (Owen and Zhou, 2000), so the plain points add no variance where the maps fit.
    """

    maps: Any = param.Parameter(constant=True)
    coefficients: Any = param.Parameter(constant=True, doc="Of the constant and of each map's density, or None.")
    blurred = param.Number(default=0.0, doc="The share of the mass that lies too near to a face for floats to place.")
    caution = param.String(default="", doc="Why the maps may have missed a peak, if there is a reason.")

    @property
    def image_count(self) -> int:
        return 1 + len(self.maps)

    @property
    def least_points(self) -> int:
        return max(super().least_points, LEAST_EVALUATIONS)

    def _log_densities(self, z: Floats) -> Floats:
        """A column for plain points and one for each map."""
        return np.column_stack([np.zeros(len(z)), *(each.log_ratio(z) for each in self.maps)])

    def log_visits(self, z: Floats) -> Floats:
        return np.logaddexp.reduce(self._log_densities(z), axis=1) - np.log(self.image_count)

    def mixture(self, u: Floats) -> tuple[Floats, Floats]:
        """The (n, m, d) normal scores of the images, and the logarithm of each density's (n, m, m) share at them.

        The share of the plain points' density is an image's weight.
        """
        z = np.stack([quantiles(inside_cube(u)), *(each.scores(u) for each in self.maps)], axis=1)
        logs = self._log_densities(z.reshape(-1, u.shape[1]))
        logs -= logs.max(axis=1, keepdims=True)
        return z, (logs - np.log(np.exp(logs).sum(axis=1, keepdims=True))).reshape(*z.shape[:2], -1)

    def images(self, u: Floats) -> tuple[Floats, Floats]:
        z, log_shares = self.mixture(u)
        return from_scores(z), np.exp(log_shares[..., 0])

    def integrand(self, u: Floats) -> Floats:
        z, log_shares = self.mixture(u)
        values = self.problem.evaluate_at_scores(z.reshape(-1, u.shape[1]))
        values = values.reshape(*z.shape[:2], *values.shape[1:])
        if self.is_logarithm:
            return np.logaddexp.reduce((values.T + log_shares[..., 0].T).T, axis=1)
        shares = np.exp(log_shares)
        total = weighted_sum(values, shares[..., 0], is_logarithm=False)
        if self.coefficients is None:
            return total
        return total - np.einsum("nk,k...->n...", shares.sum(axis=1) - 1, self.coefficients)


class Undefended(Transform):
    """Each point goes through the map alone. It is here to show what `Defended` guards against."""

    map: Any = param.Parameter(constant=True)

    def images(self, u: Floats) -> tuple[Floats, Floats]:
        z = self.map.scores(u)
        return from_scores(z)[:, None], np.exp(-self.map.log_ratio(z))[:, None]
