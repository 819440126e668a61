"""A Chart as ordinary HoloViews elements, with options for Bokeh and Matplotlib."""

import contextlib
import copy
import importlib
import math
from collections.abc import Sequence
from functools import partial
from typing import Any

import holoviews as hv

from workbench.plots.axes import finish_bokeh, finish_matplotlib, plain_text, without_tex
from workbench.plots.chart import Chart, Layer

HEIGHT = 420
# What a user lays beyond the chart's own range must not fall on the frame.
_PADDING = 0.04
# Matplotlib's names for Bokeh's markers, and for the options of each kind of layer.
_MARKERS = {"circle": "o", "square": "s", "triangle": "^", "diamond": "d", "inverted_triangle": "v", "hex": "H"}
_MARKERS |= {"star": "*", "plus": "P", "square_pin": "X", "triangle_pin": "<"}
_MATPLOTLIB = {
    "points": {"color": "color", "alpha": "alpha"},
    "line": {"color": "color", "alpha": "alpha", "line_width": "linewidth", "line_dash": "linestyle"},
    "boxes": {"color": "facecolor", "alpha": "alpha", "fill_alpha": "alpha"},
    "text": {"text_color": "color", "text_align": "horizontalalignment"},
}


def load_bokeh() -> None:
    """HoloViews drops the options of a backend that is not loaded. An import loads one without making it current."""
    if not hv.Store.renderers:
        hv.extension("bokeh", inline=True, logo=False)
    importlib.import_module("holoviews.plotting.bokeh")


def frame_options(chart: Chart) -> dict[str, Any]:
    """HoloViews reads a title as a format string."""
    title = plain_text(chart.title).replace("{", "{{").replace("}", "}}")
    return {"title": title, "logx": chart.x.log, "logy": chart.y.log}


def element(layer: Layer, hover: tuple[str, str], axes: Sequence[str | hv.Dimension] = ("x", "y")) -> hv.Element:
    """One layer, styled for Bokeh. `hover` names the coordinates in a tooltip."""
    # HoloViews writes into nested options, which would change the shape of the chart.
    columns, style, label = layer.columns, copy.deepcopy(layer.style), plain_text(layer.label)
    values = ["value"] if "value" in columns else []
    if values:
        style["color"] = "value"
    if layer.kind == "points":
        if style.pop("hover", True):
            tips = [(name, f"@{key}{{%.6g}}") for name, key in zip((*hover, "value"), columns, strict=False)]
            style |= {"hover_tooltips": tips, "hover_formatters": {f"@{key}": "printf" for key in columns}}
        drawn = hv.Points(columns, list(axes), values, label=label)
    elif layer.kind == "line":
        drawn = hv.Curve(columns, *axes, label=label)
    elif layer.kind == "boxes":
        corners = dict(zip(("x", "y", "x1", "y1", "value"), columns.values(), strict=False))
        # In a Layout, dimensions with equal labels share a range.
        far = [
            hv.Dimension(f"{key}1", label=f"{hv.Dimension(axis).label}1") for key, axis in zip("xy", axes, strict=True)
        ]
        drawn = hv.Rectangles(corners, [*axes, *far], values, label=label)
    elif layer.kind == "text":
        drawn = hv.Labels(columns, list(axes), "text")
    else:
        drawn = hv.Image(columns["image"][0][::-1], list(axes), bounds=style.pop("bounds", (0, 0, 1, 1)))
    return drawn.opts(**style, show_legend=bool(label), backend="bokeh")


def _matplotlib_style(layer: Layer) -> dict[str, Any]:
    style = {new: layer.style[old] for old, new in _MATPLOTLIB[layer.kind].items() if old in layer.style}
    if layer.kind == "points":
        # Bokeh takes a width in pixels, and Matplotlib an area in square points.
        style |= {"marker": _MARKERS[layer.style.get("marker", "circle")], "s": (0.75 * layer.style["size"]) ** 2}
    elif layer.kind == "boxes":
        style["edgecolor"] = layer.style.get("line_color") or "none"
    elif layer.kind == "text":
        style["size"] = 0.75 * float(layer.style["text_font_size"].removesuffix("px"))
    return style


def apply_show_grid(plot: "hv.plotting.Plot", _: hv.Overlay) -> None:
    """HoloViews' Matplotlib backend ignores this option on an Overlay."""
    plot.handles["axis"].grid(plot.show_grid)


def overlay(chart: Chart, width: int = 800, height: int = HEIGHT) -> hv.Overlay:
    """The chart as an Overlay that composes with any other."""
    load_bokeh()
    with contextlib.suppress(ImportError):
        importlib.import_module("holoviews.plotting.mpl")
    # Soft ranges grow to hold whatever is laid over the chart.
    x = hv.Dimension("x", label=plain_text(chart.x.label), soft_range=(chart.x.low, chart.x.high))
    y = hv.Dimension("y", label=plain_text(chart.y.label), soft_range=(chart.y.low, chart.y.high))
    elements = [element(layer, chart.hover, (x, y)) for layer in chart.layers]
    # Matplotlib's legend would leave out an empty element, such as that of a method that failed.
    elements = [each.clone([(math.nan, math.nan)]) if each.label and not len(each) else each for each in elements]
    # Matplotlib's legend shows one element for each label. The last has the marker.
    in_legend = {layer.label: layer for layer in chart.layers if layer.label}
    for layer, drawn in zip(chart.layers, elements, strict=True):
        drawn.opts(**_matplotlib_style(layer), show_legend=in_legend.get(layer.label) is layer, backend="matplotlib")
        if layer.kind in ("points", "boxes"):
            drawn.opts(legend_position="right", backend="bokeh")
    # `*` discards an Overlay's own options, and inherits these from its elements. Matplotlib would apply those of the
    # first element even against the Overlay's, so they go on the last.
    frame, last = frame_options(chart) | {"padding": _PADDING}, elements[-1]
    if is_bare := not (chart.x.ticks or chart.y.ticks):
        frame |= {"xaxis": None, "yaxis": None, "show_frame": False}
    own = {"width": width, "height": height, "hooks": [partial(finish_bokeh, chart.x, chart.y)]}
    last.opts(**frame, **own, show_grid=not is_bare, backend="bokeh")
    if all(math.isnan(each.range("x", dimension_range=False)[0]) for each in elements):
        frame |= {"logx": False, "logy": False}  # Matplotlib refuses a log axis with nothing on it.
    words = {name: axis.label for name, axis in (("xlabel", x), ("ylabel", y)) if "$" in axis.label}
    frame |= {name: without_tex(each) for name, each in (words | {"title": str(frame["title"])}).items()}
    # HoloViews distorts any other aspect when just one axis is logarithmic.
    last.opts(**frame, aspect="auto", fig_size=140, backend="matplotlib")
    last.opts(hooks=[partial(finish_matplotlib, chart.x, chart.y)], backend="matplotlib")
    return hv.Overlay(elements).opts(hooks=[apply_show_grid], backend="matplotlib")


def side_by_side(charts: Sequence[Chart]) -> hv.Layout:
    return hv.Layout([overlay(chart, 960 // len(charts), 360) for chart in charts])
