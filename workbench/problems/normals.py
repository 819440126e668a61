"""Normal variables from uniform ones."""

import numpy as np
from numpy.typing import ArrayLike

from workbench.common.arrays import Floats, inside_cube
from workbench.kernels.normals import fill_normals
from workbench.kernels.pool import split_rows

# The normal scores of 2⁻¹⁰⁰ and 1 − 2⁻⁵³, between which a coordinate of the cube is kept, and about that of 1e-300.
CUBE_SCORE_LIMITS, GREATEST_SCORE = (-11.48, 8.2), 37.0


def inverse_normal(u: ArrayLike) -> Floats:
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


def from_scores(z: Floats) -> Floats:
    """The points of the cube that have these normal scores."""
    from scipy.special import ndtr

    return inside_cube(ndtr(z))


def tail_areas(z: Floats) -> Floats:
    """The distance of each such point from the nearer face, which keeps its digits at the upper face too."""
    from scipy.special import ndtr

    return ndtr(-np.abs(z))


def same_score_limits(limits: tuple[float, float], dimension: int) -> Floats:
    """A row of lower limits and a row of upper ones."""
    return np.repeat(np.array(limits)[:, None], dimension, axis=1)


def box_muller(u: Floats) -> Floats:
    """Each pair of columns gives a pair of normals. The angle wraps around, which costs QMC accuracy."""
    radius, angle = np.sqrt(-2 * np.log(u[:, 0::2])), 2 * np.pi * u[:, 1::2]
    return np.stack([radius * np.cos(angle), radius * np.sin(angle)], axis=2).reshape(u.shape)
