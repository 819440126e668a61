"""A plot as plain data.

HoloViews' option store is not safe across threads, and rebuilding an overlay takes tens of
milliseconds. So workers compute a Chart, HoloViews draws it once, and later charts of the same
shape only replace the numbers.
"""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from workbench.arrays import Floats


class Axis(NamedTuple):
    label: str
    low: float = -0.02
    high: float = 1.02
    log: bool = False
    whole: bool = False
    """Whether only whole numbers are worth a tick."""
    ticks: bool = True

    @classmethod
    def around(
        cls, label: str, *values: Any, log: bool = False, room_below: float = 0.0, whole: bool = False
    ) -> "Axis":
        """An axis that shows all of `values`, with `room_below` as a share of it left free for a legend."""
        flat = np.concatenate([np.empty(0), *map(np.ravel, values)])
        flat = flat[np.isfinite(flat) & (flat > 0 if log else True)]
        scaled = np.log10(flat) if log else flat
        low, high = (scaled.min(), scaled.max()) if len(flat) else (0.0, 1.0)
        margin = 0.05 * (high - low) or 0.1 * abs(high) or 0.5
        low, high = low - margin - room_below * (high - low), high + margin
        return cls(label, float(10**low if log else low), float(10**high if log else high), log, whole)


@dataclass(frozen=True)
class Layer:
    """`kind` is points, line, boxes, text or image. `columns` are named as Bokeh's glyphs name them."""

    kind: str
    columns: dict[str, Any]
    style: dict[str, Any]
    label: str = ""


def _numbers(**columns: Any) -> dict[str, Floats]:
    return {name: np.array(values, float, ndmin=1) for name, values in columns.items() if values is not None}


def points(x: Any, y: Any, label: str = "", value: Any = None, **style: Any) -> Layer:
    return Layer("points", _numbers(x=x, y=y, value=value), style, label)


def line(x: Any, y: Any, label: str = "", **style: Any) -> Layer:
    """Rows of two-dimensional `x` and `y` are drawn as separate strokes."""
    x, y = np.broadcast_arrays(np.asarray(x, float), np.asarray(y, float))
    if x.ndim == 2:
        x, y = (np.column_stack([each, np.full(len(each), np.nan)]).ravel() for each in (x, y))
    return Layer("line", _numbers(x=x, y=y), style, label)


def boxes(left: Any, bottom: Any, right: Any, top: Any, label: str = "", value: Any = None, **style: Any) -> Layer:
    left, bottom, right, top = np.broadcast_arrays(left, bottom, right, top)
    return Layer("boxes", _numbers(left=left, bottom=bottom, right=right, top=top, value=value), style, label)


def text(x: Any, y: Any, words: list[str], **style: Any) -> Layer:
    return Layer("text", _numbers(x=x, y=y) | {"text": words}, style)


def image(values: Floats, **style: Any) -> Layer:
    """`values[row, column]` over the unit square, with row 0 at the bottom."""
    return Layer("image", {"image": [np.ascontiguousarray(values, np.float32)]}, style)


@dataclass(frozen=True)
class Chart:
    title: str
    x: Axis
    y: Axis
    layers: list[Layer] = field(repr=False)
    square: bool = False
    legend: str = "bottom_left"
    hover: tuple[str, str] = ("x", "y")

    @property
    def shape(self) -> Any:
        """All that cannot change without drawing anew."""
        layers = [(each.kind, tuple(each.columns), each.style, bool(each.label)) for each in self.layers]
        return self.x[3:], self.y[3:], self.square, self.legend, self.hover, layers

    @property
    def size(self) -> int:
        """About how many bytes it holds."""
        return sum(np.asarray(column).nbytes + 200 for each in self.layers for column in each.columns.values())
