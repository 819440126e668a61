"""The worst two-dimensional projections of a point set."""

import itertools
from typing import NamedTuple

from numpy.typing import ArrayLike

from workbench.common.arguments import whole_number
from workbench.common.types import Corners
from workbench.errors import LimitError
from workbench.kernels.pool import parallel_map
from workbench.quality.checks import unit_points
from workbench.quality.l2 import expected_discrepancy, l2_discrepancy
from workbench.quality.moments import collinear_pairs

GREATEST_WORK = 2**38


class Projection(NamedTuple):
    coordinates: tuple[int, int]
    """Columns, counted from 0."""
    discrepancy: float
    """Centered."""
    against_random: float
    """Above 1 is worse than random points."""
    on_a_line: bool


def projection_work(n: int, d: int) -> int:
    # Each pair costs about as much to set up as 500 points cost to compare.
    return d * (d - 1) // 2 * (n + 500) ** 2


def worst_projections(x: ArrayLike, count: int = 10, *, bounds: Corners | None = None) -> list[Projection]:
    """The `count` worst pairs of coordinates: any that lie on a line, then by centered discrepancy.

    Parameters
    ----------
    x : array of shape (n, d)
        The points.
    count : int
        How many pairs to list.
    bounds : (lower, upper), optional
        The corners of the box that the points fill, if it is not the unit cube.

    Examples
    --------
    >>> import workbench as wb
    >>> worst = worst_projections(wb.Halton(8).points(16))[0]
    >>> worst.coordinates, worst.on_a_line
    ((6, 7), True)
    """
    points, count = unit_points(x, bounds), whole_number(count, "count", 1)
    n, d = points.shape
    if projection_work(n, d) > GREATEST_WORK:
        raise LimitError(
            f"ranking every pair of {d:,} coordinates of {n:,} points is past the limit; pass fewer columns"
        )
    pairs = list(itertools.combinations(range(d), 2))
    scores = parallel_map(lambda pair: l2_discrepancy(points[:, pair], "centered"), pairs)
    random, lines = expected_discrepancy(n, 2), {(i - 1, j - 1) for i, j in collinear_pairs(points)}
    found = [Projection(pair, score, score / random, pair in lines) for pair, score in zip(pairs, scores, strict=True)]
    return sorted(found, key=lambda each: (each.on_a_line, each.discrepancy), reverse=True)[:count]
