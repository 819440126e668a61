"""Reads `bounds=`, the two corners of a box, and the containers that limits come in."""

import sys
from collections.abc import Iterator, ValuesView
from typing import Any, NamedTuple

import numpy as np

from workbench.common.arrays import Floats
from workbench.common.types import Corners

_LABELS_OF_LIMITS = (("lower", "upper"), ("low", "high"), ("lo", "hi"), ("min", "max"), ("lb", "ub"))


class _Corners(NamedTuple):
    """Bounds that cannot be meant as a pair for each coordinate."""

    lower: list[Any]
    upper: list[Any]


def _is_from_pandas(value: object, kind: str) -> bool:
    """Whoever has such a value has imported pandas, which is slow to load."""
    # Another thread may be halfway through importing it.
    return isinstance(value, getattr(sys.modules.get("pandas"), kind, ()))


def _pairs_in(table: Any, name: str) -> np.ndarray:
    """The limits in a DataFrame, with a row for each coordinate. Its labels or else its shape say which way it lies."""
    for turned in (table, table.T):
        labels = [str(label).lower() for label in turned.columns]
        for pair in _LABELS_OF_LIMITS:
            if set(pair) <= set(labels):
                return turned.iloc[:, [labels.index(label) for label in pair]].to_numpy()
    if table.shape.count(2) != 1:
        raise ValueError(
            f"{name} is a table of shape {table.shape} that does not say where its limits are; give it a row for "
            "each coordinate, and columns that are named 'lower' and 'upper'"
        )
    return table.to_numpy() if table.shape[1] == 2 else table.to_numpy().T


def plain_limits(limits: Any, name: str) -> Any:
    """`ranges` or `bounds`, as `name` says, with tables and iterators turned into lists."""
    if _is_from_pandas(limits, "DataFrame"):
        if list(limits.columns) == list(limits.index) == [0, 1]:
            # Without labels it is read as an array is.
            return limits.to_numpy().tolist()
        pairs = _pairs_in(limits, name)
        return pairs.tolist() if name == "ranges" else _Corners(*pairs.T.tolist())
    if isinstance(limits, Iterator | ValuesView):
        limits = list(limits)
    # The sides of a box go through NumPy, which takes these as they are.
    if name == "ranges" and (_is_from_pandas(limits, "Series") or (isinstance(limits, np.ndarray) and not limits.ndim)):
        limits = limits.tolist()
    if isinstance(limits, list | tuple) and not isinstance(limits, _Corners):
        items = [plain_limits(item, name) for item in limits]
        return items if isinstance(limits, list) else tuple(items)
    return limits


def box_sides(bounds: Corners | None, dimension: int, takes_ranges: bool = False) -> tuple[Floats, Floats]:
    """The lower and upper corners of `bounds`; None is the unit cube. `takes_ranges` lets errors advise ranges=."""

    def refusal(reason: str, advice: str) -> ValueError:
        return ValueError(f"{reason}; {advice}" if takes_ranges else reason)

    bounds = plain_limits(bounds, "bounds")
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
    if isinstance(bounds, _Corners):
        return ""
    if dimension != 2 or bounds is None or [np.shape(side) for side in bounds] != [(2,), (2,)]:
        return ""
    (a, b), (c, d) = np.asarray(bounds, float)
    if b == c or not (a < b and c < d):
        return ""
    return (
        f"the bounds are read as the two corners of the box [{a:g}, {c:g}] × [{b:g}, {d:g}], "
        f"and not as the ranges of the box [{a:g}, {b:g}] × [{c:g}, {d:g}]"
    )
