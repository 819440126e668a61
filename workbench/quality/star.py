"""The star discrepancy: exactly where that is in reach, and between bounds where it is not."""

import functools
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from workbench.common.arguments import whole_number
from workbench.common.arrays import Floats, Ints
from workbench.common.records import same_items
from workbench.common.types import Corners
from workbench.errors import LimitError
from workbench.kernels.discrepancies import climb_boxes, sweep_boxes
from workbench.kernels.pool import parallel_map, split_rows, thread_count
from workbench.quality.checks import unit_points

GREATEST_GRID = 2**32 + 2**18
GREATEST_SECTION = 2**25


class WorstBox(NamedTuple):
    """The box from the origin to `corner` whose share of the points is farthest from its volume."""

    discrepancy: float
    corner: Floats
    closed: bool
    """A closed box holds too many points; an open one too few."""
    inside: int
    volume: float

    __eq__, __ne__, __hash__ = same_items, object.__ne__, tuple.__hash__  # type: ignore[misc]


class Bounds(NamedTuple):
    lower: float
    upper: float


def _box(x: Floats, corner: Floats, closed: bool) -> WorstBox:
    count, volume = int((x <= corner if closed else x < corner).all(axis=1).sum()), float(np.prod(corner))
    return WorstBox(abs(count / len(x) - volume), corner, closed, count, volume)


def _sweep(ranks: Ints, sides: list[Floats], sign: float) -> tuple[float, list[int]]:
    """The greatest sign·(share − volume) over the grid of `sides`, and where it is."""
    ranks, shape = ranks[np.argsort(ranks[:, 0], kind="stable")], np.array([len(side) for side in sides])
    sections = functools.reduce(np.multiply.outer, sides[1:]).ravel()
    chunk = -(-shape[0] // thread_count()) if shape[0] * len(sections) > 2**20 else shape[0]
    found = split_rows(lambda *rows: sweep_boxes(ranks, shape, sides[0], sections, sign, *rows), shape[0], chunk)
    best, side, section = max(found, key=lambda each: each[0])
    return best / len(ranks), [side, *map(int, np.unravel_index(section, shape[1:]))]


def _ranks(x: Floats, axes: list[Floats], closed: bool) -> Ints:
    """For each coordinate, the first side of its axis that takes the point in."""
    return np.column_stack(
        [np.searchsorted(axis, x[:, j], "left" if closed else "right") for j, axis in enumerate(axes)]
    )


def _fits(sizes: list[int]) -> bool:
    return len(sizes) == 1 or (math.prod(sizes) <= GREATEST_GRID and math.prod(sizes[1:]) <= GREATEST_SECTION)


def star_reach(dimension: int) -> int | None:
    """The most points in general position whose exact star discrepancy is in reach; None for no limit."""
    if dimension == 1:
        return None
    n = int(GREATEST_GRID ** (1 / dimension))
    while n > 1 and not _fits([n + 1] * dimension):
        n -= 1
    return n


def _axes(x: Floats) -> list[Floats] | None:
    """The sides worth trying on each axis, if their grid is in reach. Ties make it smaller."""
    axes: list[Floats] = []
    for column in x.T:
        axes.append(np.unique(np.append(column, 1.0)))
        if not _fits([len(axis) for axis in axes]):
            return None
    return axes


def _exact(x: Floats, axes: list[Floats]) -> WorstBox:
    boxes = []
    for sign in (1.0, -1.0):
        if len(axes) == 1:
            shares = np.searchsorted(np.sort(x[:, 0]), axes[0], "right" if sign > 0 else "left") / len(x)
            places = [int(np.argmax(sign * (shares - axes[0])))]
        else:
            places = _sweep(_ranks(x, axes, sign > 0), axes, sign)[1]
        boxes.append(_box(x, np.array([axis[place] for axis, place in zip(axes, places, strict=True)]), sign > 0))
    return max(boxes, key=lambda box: box.discrepancy)


def worst_box(x: ArrayLike, *, bounds: Corners | None = None) -> WorstBox:
    """The exact star discrepancy, and the box that attains it.

    Parameters
    ----------
    x : array of shape (n, d)
        The points.
    bounds : (lower, upper), optional
        The corners of the box that the points fill, if it is not the unit cube.

    Examples
    --------
    >>> worst_box([[0.9, 0.9]])[:4]
    (0.9, array([0.9, 1. ]), False, 0)
    """
    points = unit_points(x, bounds)
    if len(points) == 1:
        # The box just short of the point's highest coordinate, or the one that just holds it.
        short = np.where(np.arange(points.shape[1]) == points[0].argmax(), points[0], 1.0)
        return max(_box(points, short, False), _box(points, points[0], True), key=lambda box: box.discrepancy)
    if (axes := _axes(points)) is None:
        n, d = points.shape
        raise LimitError(
            f"the exact star discrepancy reaches {star_reach(d):,} points in {d} dimensions, not {n:,}; "
            "star_discrepancy_bounds(x) gives a lower and an upper bound, and kind='l2-star' is exact at this size"
        )
    return _exact(points, axes)


def _upper_bound(x: Floats, cells: int) -> tuple[float, list[tuple[Floats, float]]]:
    """Any box lies between two neighbouring corners of a coarse grid: pair the count of one with the
    volume of the other (Thiémard's bound). Also gives the corners where that was worst."""
    d = x.shape[1]
    side = min(int(cells ** (1 / d) + 1e-9), int(GREATEST_SECTION ** (1 / (d - 1))), 4 * len(x))
    if side < 2:
        return 1.0, []
    grid = np.linspace(0, 1, side + 1)
    bound, corners = 0.0, []
    for sign, counted, measured in ((1.0, grid[1:], grid[:-1]), (-1.0, grid[:-1], grid[1:])):
        excess, places = _sweep(_ranks(x, [counted] * d, sign > 0), [measured] * d, sign)
        bound = max(bound, excess)
        corners.append((grid[1:][places], sign))
    return min(1.0, bound * (1 + 1e-12)), corners


def star_discrepancy_bounds(x: ArrayLike, *, bounds: Corners | None = None, effort: int = 4, seed: int = 0) -> Bounds:
    """Bounds that always hold the star discrepancy, and are equal where it can be computed exactly.

    The lower is that of an actual box, found by local search. The upper comes from a coarse grid, and
    nears 1 in high dimensions, where nothing better is in reach. `effort`, from 1 to 6, buys four times
    the work at each step.

    Parameters
    ----------
    x : array of shape (n, d)
        The points.
    bounds : (lower, upper), optional
        The corners of the box that the points fill, if it is not the unit cube.
    effort : int
        From 1 to 6.
    seed : int
        That of the local search.

    Examples
    --------
    >>> lower, upper = star_discrepancy_bounds([[0.5, 0.5]])
    >>> lower, upper
    (0.75, 0.75)
    """
    points, effort = unit_points(x, bounds), whole_number(effort, "effort", 1, 6)
    (n, d), cells = points.shape, 4 ** (10 + effort)
    axes = _axes(points)
    if axes and (d == 1 or math.prod(map(len, axes)) <= cells or effort >= 4):
        return Bounds(*[_exact(points, axes).discrepancy] * 2)
    # Each point is added to a whole section of the grid, which a large n must keep small.
    upper, starts = _upper_bound(points, min(cells, int((16 * cells / n) ** (d / (d - 1)))))
    rng, count = np.random.default_rng(seed), int(np.clip(cells // (256 * n * d), 2, 64 * effort**2))
    # Boxes of volume about ½ and up are where large gaps lie.
    starts += [(rng.random(d) ** (rng.random() * 2 / d), (-1.0) ** k) for k in range(count)]
    parallel_map(lambda start: climb_boxes(points, start[1], 8, start[0]), starts)
    lower = max(_box(points, corner, sign > 0).discrepancy for corner, sign in starts)
    return Bounds(lower, max(lower, upper))


def local_discrepancy(x: Floats, side: int) -> Floats:
    """Share minus volume of the open box to the middle of each cell of a grid, by row of x₂."""
    middles = (np.arange(side) + 0.5) / side
    across, up = _ranks(x, [middles, middles], closed=False).T
    counts = np.bincount(up * (side + 1) + across, minlength=(side + 1) ** 2).reshape(side + 1, side + 1)
    return counts.cumsum(0).cumsum(1)[:side, :side] / len(x) - np.outer(middles, middles)
