"""A Chart as ordinary HoloViews elements, with options for Bokeh and Matplotlib."""

import contextlib
import copy
import importlib
import math
from collections.abc import Sequence
from typing import Any

import holoviews as hv
from bokeh.models import CustomJSTickFormatter, LogTickFormatter

from workbench.plots.chart import Axis, Chart, Layer

HEIGHT = 420
# What a user lays beyond the chart's own range must not fall on the frame.
_PADDING = 0.04
# Names on an axis that need more room than this are slanted.
_LETTERS_ACROSS = 60
# Matplotlib's names for Bokeh's markers, and for the options of each kind of layer.
_MARKERS = {"circle": "o", "square": "s", "triangle": "^", "diamond": "d", "inverted_triangle": "v", "hex": "H"}
_MARKERS |= {"star": "*", "plus": "P", "square_pin": "X", "triangle_pin": "<"}
_MATPLOTLIB = {
    "points": {"color": "color", "alpha": "alpha"},
    "line": {"color": "color", "alpha": "alpha", "line_width": "linewidth", "line_dash": "linestyle"},
    "boxes": {"color": "facecolor", "alpha": "alpha", "fill_alpha": "alpha"},
    "text": {"text_color": "color", "text_align": "horizontalalignment"},
}
_LOG_LABEL = """
const [lead, power] = tick.toExponential(11).split("e").map(Number);
if (power >= -2 && power <= 4) return tick.toLocaleString("en", {maximumSignificantDigits: 12});
const raised = [...String(power)].map((c) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[c] ?? "⁻").join("");
return `${lead == 1 ? "" : lead + "×"}10${raised}`;
"""


def load_bokeh() -> None:
    """HoloViews drops the options of a backend that is not loaded. An import loads one without making it current."""
    if not hv.Store.renderers:
        hv.extension("bokeh", inline=True, logo=False)
    importlib.import_module("holoviews.plotting.bokeh")


def plain_text(words: str) -> str:
    """Bokeh would typeset what stands between TeX delimiters."""
    return words.replace("$$", "$\u200b$").replace("\\(", "\\\u200b(").replace("\\[", "\\\u200b[")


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
        low, high = style.pop("bounds", (0, 1))
        drawn = hv.Image(columns["image"][0][::-1], list(axes), bounds=(low, low, high, high))
    return drawn.opts(**style, show_legend=bool(label), backend="bokeh")


def label_log_axes(plot: "hv.plotting.Plot", _: object) -> None:
    """Bokeh would round a label to a power of ten."""
    for axis in plot.state.axis:
        if isinstance(axis.formatter, LogTickFormatter):
            axis.formatter = CustomJSTickFormatter(code=_LOG_LABEL)


def _log_label(tick: float, _: object) -> str:
    lead, power = map(float, f"{tick:.11e}".split("e"))
    raised = f"{lead:.12g}×10$^{{{power:.0f}}}$".removeprefix("1×")
    return f"{tick:,.12g}" if -2 <= power <= 4 else raised


def _tick_log_axis(axis: Any) -> None:
    """Matplotlib would crowd a short axis with minor labels, and label a user's ticks only at powers of ten."""
    from matplotlib import ticker

    class Short(ticker.LogLocator):
        def tick_values(self, vmin: float, vmax: float) -> Any:
            low, high = sorted((vmin, vmax))
            return Axis("", low, high).log_ticks() if 0 < low < high < 100 * low else super().tick_values(low, high)

    if axis.get_scale() == "log":
        axis.set_minor_formatter(ticker.NullFormatter())
        if axis.isDefault_majloc:
            axis.set_major_locator(Short())
        if isinstance(axis.get_major_formatter(), ticker.LogFormatter):
            axis.set_major_formatter(_log_label)


def _tidy_matplotlib(plot: "hv.plotting.Plot", _: object) -> None:
    axes = plot.handles["axis"]
    for text in axes.texts:
        # Matplotlib would typeset what stands between two dollar signs, and write beyond the limits.
        text.set(parse_math=False, clip_on=bool(plot.xaxis))
    # An Overlay resets the scales after its elements' hooks, and then sets the limits.
    axes.callbacks.connect("xlim_changed", lambda axes: _tick_log_axis(axes.xaxis))
    axes.callbacks.connect("ylim_changed", lambda axes: _tick_log_axis(axes.yaxis))


def _without_tex(options: dict[str, Any]) -> dict[str, Any]:
    """For Matplotlib, with the dollar signs of titles and ticks escaped."""

    def escaped(value: Any) -> Any:
        if isinstance(value, list | tuple):
            return type(value)(map(escaped, value))
        return value.replace("$", r"\$") if isinstance(value, str) else value

    return {name: escaped(value) for name, value in options.items()}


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


def _ticks(axis: Axis) -> Sequence[float | tuple[int, str]] | None:
    """None leaves them to Bokeh."""
    if axis.names:
        return list(enumerate(map(plain_text, axis.names), 1))
    if axis.log and axis.high < 100 * axis.low:
        return axis.log_ticks()
    if axis.integer_ticks and axis.high - axis.low < 16:
        return list(range(math.ceil(axis.low), math.floor(axis.high) + 1))
    return None


def _apply_show_grid(plot: "hv.plotting.Plot", _: hv.Overlay) -> None:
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
    if len(chart.x.names) * max(map(len, chart.x.names), default=0) > _LETTERS_ACROSS:
        frame["xrotation"] = 60
    xticks, yticks = _ticks(chart.x), _ticks(chart.y)
    if is_bare := not (chart.x.ticks or chart.y.ticks):
        frame |= {"xaxis": None, "yaxis": None, "show_frame": False}
    own = {"width": width, "height": height, "hooks": [label_log_axes]}
    last.opts(**frame, **own, xticks=xticks, yticks=yticks, show_grid=not is_bare, backend="bokeh")
    if all(math.isnan(each.range("x", dimension_range=False)[0]) for each in elements):
        frame |= {"logx": False, "logy": False}  # Matplotlib refuses a log axis with nothing on it.
    frame |= {"xticks": None if chart.x.log else xticks, "yticks": yticks if chart.y.names else None}
    frame |= {name: axis.label for name, axis in (("xlabel", x), ("ylabel", y)) if "$" in axis.label}
    # HoloViews distorts any other aspect when just one axis is logarithmic.
    last.opts(**_without_tex(frame), aspect="auto", fig_size=140, hooks=[_tidy_matplotlib], backend="matplotlib")
    return hv.Overlay(elements).opts(hooks=[_apply_show_grid], backend="matplotlib")


def side_by_side(charts: Sequence[Chart]) -> hv.Layout:
    return hv.Layout([overlay(chart, 960 // len(charts), 360) for chart in charts])
