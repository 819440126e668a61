"""Reads `bounds=`, the two corners of a box."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from workbench.common.arrays import Floats


def plain_limits(limits: Any, name: str) -> Any:
    """`ranges` or `bounds`, as `name` says, with any iterator read out."""
    return list(limits) if isinstance(limits, Iterator) else limits


def box_sides(bounds: Any, dimension: int, takes_ranges: bool = False) -> tuple[Floats, Floats]:
    """The lower and upper corners of `bounds`; None is the unit cube. `takes_ranges` lets errors advise ranges=."""

    def refusal(reason: str, advice: str) -> ValueError:
        return ValueError(f"{reason}; {advice}" if takes_ranges else reason)

    pairs = "for a pair a coordinate, as in nquad, give ranges="
    try:
        lower, upper = (
            np.broadcast_to(np.asarray(side, np.float64), dimension) for side in ((0, 1) if bounds is None else bounds)
        )
    except (TypeError, ValueError):
        reason = f"bounds must be (lower, upper), each one number or {dimension} of them, not {bounds!r:.200}"
        raise refusal(reason, pairs) from None
    if not (np.isfinite(lower).all() and np.isfinite(upper).all()):
        advice = "give infinite limits as ranges=[(0, np.inf), …], or a distribution as measure="
        raise refusal("bounds must be finite", advice)
    if not (lower < upper).all():
        j = int(np.argmin(lower < upper))
        reason = f"bounds are (lower, upper), but coordinate {j + 1} would run from {lower[j]:g} to {upper[j]:g}"
        raise refusal(reason, f"{pairs}, which takes reversed limits too")
    return lower, upper


def other_reading(bounds: Any, dimension: int) -> str:
    """Names both boxes if valid `bounds` could be meant as a pair for each coordinate, which gives another."""
    if dimension != 2 or bounds is None or not all(np.shape(side) == (2,) for side in bounds):
        return ""
    (a, b), (c, d) = np.asarray(bounds, float)
    if b == c or not (a < b and c < d):
        return ""
    return (
        f"the bounds are read as the two corners of the box [{a:g}, {c:g}] × [{b:g}, {d:g}], "
        f"and not as the ranges of the box [{a:g}, {b:g}] × [{c:g}, {d:g}]"
    )
