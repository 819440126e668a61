"""One function for every kind of discrepancy."""

from numpy.typing import ArrayLike

from workbench.common.arguments import check_option
from workbench.common.types import Corners
from workbench.quality import l2
from workbench.quality.checks import unit_points
from workbench.quality.star import worst_box

KINDS = ("star", *l2.KINDS)


def discrepancy(x: ArrayLike, kind: str = "star", *, bounds: Corners | None = None) -> float:
    """How far (n, d) points are from filling the unit cube, or the box `bounds`, evenly. Never squared.

    "star" is exact, and refuses sizes past its reach. The others are "l2-star", "centered",
    "wrap-around" and "mixture"; compare them with `expected_discrepancy`.

    Parameters
    ----------
    x : array of shape (n, d)
        The points.
    kind : {"star", "l2-star", "centered", "wrap-around", "mixture"}
        Which discrepancy.
    bounds : (lower, upper), optional
        The corners of the box that the points fill, if it is not the unit cube.

    Examples
    --------
    >>> discrepancy([[0.5]]), round(discrepancy([[0.5]], "centered"), 6)
    (0.5, 0.288675)
    """
    check_option(kind, "kind", KINDS)
    return (
        worst_box(x, bounds=bounds).discrepancy if kind == "star" else l2.l2_discrepancy(unit_points(x, bounds), kind)
    )
