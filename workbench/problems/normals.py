"""Normal variables from uniform ones."""

from typing import Any

import numpy as np

from workbench.common.arrays import Floats
from workbench.kernels.normals import fill_normals
from workbench.kernels.pool import split_rows


def inverse_normal(u: Any) -> Floats:
    """The standard normal quantile of each number in `u`: continuous and increasing, to about 1e-15.

    Parameters
    ----------
    u : array
        Probabilities.

    Examples
    --------
    >>> inverse_normal([0.5, 0.975]).round(6)
    array([0.      , 1.959964])
    """
    uniforms = np.asarray(u, np.float64, order="C")
    if uniforms.size and not (uniforms.min() > 0 and uniforms.max() < 1):
        raise ValueError(
            "the inverse normal CDF is finite only strictly between 0 and 1. An unrandomized sequence "
            "begins at the origin: randomize the points, or start at 1 (start=1)"
        )
    return quantiles(uniforms)


def quantiles(u: Floats) -> Floats:
    """`inverse_normal` for callers that report infinities themselves."""
    u, out = np.asarray(u, np.float64, order="C"), np.empty(np.shape(u))
    source, target = u.reshape(-1), out.reshape(-1)
    split_rows(lambda first, stop: fill_normals(source[first:stop], target[first:stop]), u.size, 2**18)
    return out


def box_muller(u: Floats) -> Floats:
    """Each pair of columns gives a pair of normals. The angle wraps around, which costs QMC accuracy."""
    radius, angle = np.sqrt(-2 * np.log(u[:, 0::2])), 2 * np.pi * u[:, 1::2]
    return np.stack([radius * np.cos(angle), radius * np.sin(angle)], axis=2).reshape(u.shape)
