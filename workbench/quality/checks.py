"""What every measure asks of its points."""

from typing import Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from workbench.common.arrays import Floats, show_point
from workbench.common.types import Corners
from workbench.errors import warn
from workbench.quality.boxes import box_sides, other_reading, plain_limits


@runtime_checkable
class GivesPoints(Protocol):
    """A point set, as this layer below `points/` knows one."""

    def points(self, n: int) -> Floats: ...


def as_points(x: ArrayLike, least: int = 1) -> Floats:
    """`x` as a finite (n, d) array; a flat one is n points on a line."""
    try:
        if np.iscomplexobj(x):
            raise TypeError
        points = np.asarray(x, np.float64, order="C")
    except (TypeError, ValueError):
        hint = "; call its points(n)" if isinstance(x, GivesPoints) else ""
        raise TypeError(
            f"the points must be an (n, d) array of real numbers, not this {type(x).__name__}{hint}"
        ) from None
    points = points[:, None] if points.ndim == 1 else points
    if points.ndim != 2 or len(points) < least or not points.shape[1]:
        raise ValueError(f"the points must have shape (n, d) with n at least {least}, not {points.shape}")
    if not np.isfinite(points).all():
        row = int(np.argmin(np.isfinite(points).all(axis=1)))
        raise ValueError(
            f"point {row + 1} (counting from 1) is {show_point(points[row])}; every coordinate must be finite"
        )
    return points


def unit_points(x: ArrayLike, bounds: Corners | None = None, least: int = 1) -> Floats:
    """`x` in the closed unit cube, rescaled from `bounds` if they are given."""
    points, bounds = as_points(x, least), plain_limits(bounds, "bounds")
    lower, upper = box_sides(bounds, points.shape[1])
    outside = (points < lower) | (points > upper)
    if outside.any():
        row, j = np.argwhere(outside)[0]
        advice = "; to rescale from a box, give bounds=(lower, upper)" if bounds is None else ""
        raise ValueError(
            f"coordinate {j + 1} of point {row + 1} is {float(points[row, j])!r}, "
            f"outside [{lower[j]:g}, {upper[j]:g}] (both count from 1){advice}"
        )
    if readings := other_reading(bounds, points.shape[1]):
        other_lower, other_upper = np.transpose(bounds)
        if ((points >= other_lower) & (points <= other_upper)).all():
            warn(f"{readings}, which holds the points too")
    return points if bounds is None else (points - lower) / (upper - lower)
