"""The least distance between points."""

import numpy as np
from numpy.typing import ArrayLike

from workbench.common.types import Corners
from workbench.errors import LimitError
from workbench.kernels.pool import thread_count
from workbench.quality.checks import unit_points

# A k-d tree prunes less and less as the dimension grows; past this it compares nearly all pairs.
_TREE_DIMENSIONS = 10
GREATEST_WORK = 2**37


def min_distance(x: ArrayLike, *, bounds: Corners | None = None) -> float:
    """The least Euclidean distance between two of the points, in the unit cube, by a k-d tree.

    Parameters
    ----------
    x : array of shape (n, d)
        The points.
    bounds : (lower, upper), optional
        The corners of the box that the points fill, if it is not the unit cube.

    Examples
    --------
    >>> min_distance([[0, 0], [0.75, 1], [0.375, 0.5]])
    0.625
    """
    from scipy.spatial import KDTree

    points = unit_points(x, bounds, least=2)
    n, d = points.shape
    if d > _TREE_DIMENSIONS and n * n * d > GREATEST_WORK:
        raise LimitError(
            f"in {d} dimensions the least distance reaches {int((GREATEST_WORK / d) ** 0.5):,} points, not {n:,}"
        )
    tree, least, first = KDTree(points, balanced_tree=False, compact_nodes=False), np.inf, 0
    while first < n and least > 0:
        # The least distance so far bounds each later search, and the tree's own order keeps neighbours in cache.
        block = points[tree.indices[first : 2 * first + 256]]
        workers = thread_count() if len(block) > 2048 else 1
        least = min(least, tree.query(block, k=2, distance_upper_bound=least, workers=workers)[0][:, 1].min())
        first += len(block)
    return float(least)
