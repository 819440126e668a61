"""How far a weighted sample is from a distribution."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from workbench.common.arrays import Floats
from workbench.errors import LimitError
from workbench.quality.checks import as_points

GREATEST_GRID = 2**28 + 2**16
_CORNERS_AT_ONCE = 2**16


def _shares(weights: ArrayLike, n: int) -> Floats:
    shares = np.ones(n) if weights is None else np.asarray(weights, np.float64)
    if shares.shape != (n,) or not np.isfinite(shares).all() or shares.min() < 0 or not shares.any():
        raise ValueError(f"weights must be {n} finite numbers, none negative and not all zero")
    return shares / shares.sum()


def f_discrepancy(x: ArrayLike, cdf: Callable[[Floats], Any], weights: Any = None, *, upper: Any = 1.0) -> float:
    """sup |F_N − F| between the weighted empirical distribution of `x` and a continuous F, exactly.

    `cdf` maps (m, d) corners to (m,) probabilities, and reaches 1 at `upper`, which may be infinite.
    It is evaluated on the grid of all (n + 1)^d corners: 16,384 points in two dimensions, 640 in three.

    Parameters
    ----------
    x : array of shape (n, d)
        The points.
    cdf : callable
        The distribution function F.
    weights : array of shape (n,), optional
        By default all are equal.
    upper : float or list
        The corner at which F reaches 1.

    Examples
    --------
    >>> f_discrepancy([0.5], lambda t: t[:, 0] ** 2)
    0.75
    """
    points = as_points(x)
    (n, d), shares = points.shape, _shares(weights, len(points))
    top = np.broadcast_to(np.asarray(upper, float), d)
    if (points > top).any():
        raise ValueError("some points lie past upper=, where the distribution ends; raise it, or give math.inf")
    axes = [np.unique(np.append(points[:, j], top[j])) for j in range(d)]
    shape = tuple(map(len, axes))
    if math.prod(shape) > GREATEST_GRID:
        raise LimitError(
            f"in {d} dimensions the F-discrepancy reaches {int(GREATEST_GRID ** (1 / d)) - 1:,} points, not {n:,}"
        )
    order = np.argsort(points[:, 0])
    cells, shares = np.array([np.searchsorted(axes[j], points[order, j]) for j in range(d)]), shares[order]
    rows = max(1, _CORNERS_AT_ONCE // math.prod(shape[1:]))
    worst, carried = 0.0, np.zeros([size + 1 for size in shape[1:]])
    for first in range(0, shape[0], rows):
        corners = np.stack(np.meshgrid(axes[0][first : first + rows], *axes[1:], indexing="ij"), axis=-1)
        law = np.asarray(cdf(corners.reshape(-1, d)), float)
        if law.size != corners.size // d or not ((law > -1e-9) & (law < 1 + 1e-9)).all():
            raise ValueError("cdf must map an (m, d) array of corners to m probabilities between 0 and 1")
        law = law.reshape(corners.shape[:-1])
        # With a margin of zeros in front, one array holds the mass of closed boxes and of open ones.
        mass = np.zeros([size + 1 for size in corners.shape[:-1]])
        inside = slice(*np.searchsorted(cells[0], [first, first + rows]))
        np.add.at(mass, (cells[0, inside] - first + 1, *(cells[1:, inside] + 1)), shares[inside])
        for axis in range(d):
            mass = mass.cumsum(axis)
        mass += carried
        carried = mass[-1]
        worst = max(worst, (mass[(slice(1, None),) * d] - law).max(), (law - mass[(slice(-1),) * d]).max())
    return float(worst)
