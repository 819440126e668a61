"""Importance sampling that cannot lose what plain sampling would find."""

from typing import Any, Protocol

import numpy as np
import param

from workbench.common.arrays import Floats, weighted_sum
from workbench.transforms.base import Transform

# As many as the stopping rule asks of plain sampling.
LEAST_PLAIN_POINTS = 2**13


class Map(Protocol):
    """Takes uniform points of the cube to points of the cube that have a known density."""

    def forward(self, u: Floats) -> Floats: ...

    def log_density(self, x: Floats) -> Floats: ...


class Defended(Transform):
    """Each point is used as it is and through each map, with the balance heuristic's weights (Veach and Guibas, 1995).

    No weight exceeds 1, so a peak that the maps missed counts as it would in plain sampling. The densities serve as
    control variates too (Owen and Zhou, 2000), so the plain points add no variance where the maps fit.
    """

    maps: Any = param.Parameter(constant=True)
    coefficients: Any = param.Parameter(constant=True, doc="Of the constant and of each map's density, or None.")

    @property
    def image_count(self) -> int:
        return 1 + len(self.maps)

    @property
    def least_points(self) -> int:
        return max(super().least_points, LEAST_PLAIN_POINTS)

    def mixture(self, u: Floats) -> tuple[Floats, Floats, Floats]:
        """The (n, m, d) images, their (n, m) weights, and each density's (n, m, m) share of the mixture at them."""
        images = np.stack([u, *(each.forward(u) for each in self.maps)], axis=1)
        x = images.reshape(-1, u.shape[1])
        logs = np.column_stack([np.zeros(len(x)), *(each.log_density(x) for each in self.maps)])
        shares = np.exp(logs - logs.max(axis=1, keepdims=True))
        shares = (shares / shares.sum(axis=1, keepdims=True)).reshape(*images.shape[:2], -1)
        return images, shares[..., 0], shares

    def images(self, u: Floats) -> tuple[Floats, Floats]:
        return self.mixture(u)[:2]

    def integrand(self, u: Floats) -> Floats:
        images, weights, shares = self.mixture(u)
        values = self.problem.evaluate(images.reshape(-1, u.shape[1]))
        total = weighted_sum(values.reshape(*weights.shape, *values.shape[1:]), weights, self.is_logarithm)
        if self.coefficients is None:
            return total
        return total - np.einsum("nk,k...->n...", shares.sum(axis=1) - 1, self.coefficients)


class Undefended(Transform):
    """Each point goes through the map alone. It is here to show what `Defended` guards against."""

    map: Any = param.Parameter(constant=True)

    def images(self, u: Floats) -> tuple[Floats, Floats]:
        x = self.map.forward(u)
        return x[:, None], np.exp(-self.map.log_density(x))[:, None]
