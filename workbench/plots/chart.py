"""A plot as plain data.

HoloViews' option store is not safe across threads, and rebuilding an overlay takes tens of
milliseconds. So workers compute a Chart, HoloViews draws it once, and later charts of the same
shape only replace the numbers.
"""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from workbench.common.arrays import Floats
from workbench.plots.palette import HEAT
from workbench.plots.styles import GREY, Style

# Styles that a drawn figure can take on, and the glyph properties that each sets.
CHANGEABLE = {"size": ["size"], "marker": ["marker"], "color": ["fill_color", "line_color"], "line_dash": ["line_dash"]}
# The leading digits that get a tick, on a log axis of more than so many decades.
LOG_LEADS = ((2.5, (1,)), (1.6, (1, 3)), (0.7, (1, 2, 5)), (0.4, (1, 1.5, 2, 3, 5, 7)))


class Axis(NamedTuple):
    label: str
    low: float = -0.02
    high: float = 1.02
    log: bool = False
    integer_ticks: bool = False
    """Whether only whole numbers are worth a tick."""
    ticks: bool = True
    names: tuple[str, ...] = ()
    """Words that stand at 1, 2, … in place of numbers. They read from the left, or from the top."""

    @classmethod
    def around(cls, label: str, *values: ArrayLike, log: bool = False) -> "Axis":
        """An axis that shows all of `values`."""
        flat = np.concatenate([np.empty(0), *map(np.ravel, values)])
        flat = flat[np.isfinite(flat) & (flat > 0 if log else True)]
        scaled = np.log10(flat) if log else flat
        low, high = (scaled.min(), scaled.max()) if len(flat) else (0.0, 1.0)
        margin = 0.05 * (high - low) or 0.1 * abs(high) or 0.5
        low, high = low - margin, high + margin
        return cls(label, float(10**low if log else low), float(10**high if log else high), log)

    @classmethod
    def of_heights(cls, label: str, layers: "list[Layer]", log: bool = False) -> "Axis":
        return cls.around(label, *(layer.columns["y"] for layer in layers), log=log)

    def log_ticks(self) -> list[float]:
        """Bokeh's own turn linear, and bunch up, on a range of under two decades."""
        low, high = np.log10([self.low, self.high])
        if not (leads := next((leads for decades, leads in LOG_LEADS if high - low > decades), ())):
            half = (self.high - self.low) / 2
            power = int(np.floor(np.log10(half)))
            step = max(lead for lead in (1, 2, 3, 5) if lead == 1 or lead * 10.0**power <= half)
            first = int(self.low / 10.0**power / step)
            return [float(f"{k * step}e{power}") for k in range(max(first, 1), first + 7)]
        powers = range(int(np.floor(low)), int(np.ceil(high)) + 1, 1 + int((high - low) / 10))
        return [float(f"{lead}e{power}") for power in powers for lead in leads]


@dataclass(frozen=True)
class Layer:
    """`kind` is points, line, boxes, text or image. `columns` are named as Bokeh's glyphs name them."""

    kind: str
    columns: dict[str, Any]
    style: dict[str, Any]
    label: str = ""
    aside: bool = False
    """For guides. Where curves carry labels, such a line has none, and such a text stands among the labels."""

    @property
    def fixed_style(self) -> dict[str, Any]:
        return {name: value for name, value in self.style.items() if name not in CHANGEABLE}


def _numbers(**columns: ArrayLike | None) -> dict[str, Floats]:
    return {name: np.array(values, float, ndmin=1) for name, values in columns.items() if values is not None}


def points(x: ArrayLike, y: ArrayLike, label: str = "", value: ArrayLike | None = None, **style: Any) -> Layer:
    style = {name: each.item() if isinstance(each, np.generic) else each for name, each in style.items()}
    return Layer("points", _numbers(x=x, y=y, value=value), style, label)


def line(x: ArrayLike, y: ArrayLike, label: str = "", **style: Any) -> Layer:
    """Rows of two-dimensional `x` and `y` are drawn as separate strokes."""
    x, y = np.broadcast_arrays(np.asarray(x, float), np.asarray(y, float))
    if x.ndim == 2:
        x, y = (np.column_stack([each, np.full(len(each), np.nan)]).ravel() for each in (x, y))
    return Layer("line", _numbers(x=x, y=y), style, label)


def curve(x: ArrayLike, y: ArrayLike, label: str, style: Style, size: float = 8) -> list[Layer]:
    """A line with markers, under one label."""
    size *= 1.3 if style.marker.startswith(("diamond", "star")) else 1  # These have little area for their size.
    return [line(x, y, label, **style.line), points(x, y, label, color=style.color, marker=style.marker, size=size)]


def boxes(
    left: ArrayLike,
    bottom: ArrayLike,
    right: ArrayLike,
    top: ArrayLike,
    label: str = "",
    value: ArrayLike | None = None,
    **style: Any,
) -> Layer:
    left, bottom, right, top = np.broadcast_arrays(left, bottom, right, top)
    return Layer("boxes", _numbers(left=left, bottom=bottom, right=right, top=top, value=value), style, label)


def text(x: ArrayLike, y: ArrayLike, words: list[str], **style: Any) -> Layer:
    return Layer("text", _numbers(x=x, y=y) | {"text": words}, {"text_color": GREY, "text_font_size": "12px"} | style)


def row_names(x: Axis, rows: Floats, names: list[str], size: str) -> Layer:
    """A name above each row, at the left end of a log axis."""
    left = np.full(len(rows), x.low * (x.high / x.low) ** 0.01)
    return text(left, rows + 0.3, names, text_align="left", text_font_size=size)


def image(values: Floats, **style: Any) -> Layer:
    """`values[row, column]` between `bounds` (left, bottom, right, top), with row 0 at the bottom."""
    style = {"cmap": list(HEAT[::3]), "clim": (0, 1)} | style
    return Layer("image", {"image": [np.ascontiguousarray(values, np.float32)]}, style)


@dataclass(frozen=True)
class Chart:
    title: str
    x: Axis
    y: Axis
    layers: list[Layer] = field(repr=False)
    square: bool = False
    hover: tuple[str, str] = ("x", "y")
    ghosts: tuple[Layer, ...] = field(default=(), repr=False)
    """Earlier curves, drawn faintly for comparison."""
    remark: str = ""
    """A quiet line under the title."""

    @property
    def shape(self) -> tuple[object, ...]:
        """All that cannot change without drawing anew."""
        layers = [(e.kind, tuple(e.columns), e.fixed_style, sorted(e.style), e.aside) for e in self.layers]
        return self.x[3:], self.y[3:], self.square, self.hover, layers

    @property
    def size(self) -> int:
        """About how many bytes it holds."""
        return sum(np.asarray(column).nbytes + 200 for each in self.layers for column in each.columns.values())
