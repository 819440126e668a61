"""Draws a Chart with HoloViews."""

import copy
import functools
from collections.abc import Callable
from typing import Any

import holoviews as hv
from bokeh.models import CustomJSTickFormatter, FixedTicker

from workbench.plots.chart import Chart, Layer

HEIGHT = 420
SQUARE_WIDTH = 440
# Lets the legend know how wide its figure is.
CONTAINER = {"container-type": "inline-size"}

_LEGEND_STYLE = """
:host { border: none !important; background: none !important; }
.bk-grid { display: flex !important; flex-wrap: wrap; gap: 0 14px !important; max-width: calc(100cqw - 100px); }
.bk-item, .bk-label { font-size: 13px !important; color: var(--bk-text-color, #444) !important; }
"""
_LOG_LABEL = """
const [lead, power] = tick.toExponential(0).split("e").map(Number);
if (power >= -2 && power <= 4) return tick.toLocaleString("en");
const raised = [...String(power)].map((c) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[c] ?? "⁻").join("");
return `${lead == 1 ? "" : lead + "×"}10${raised}`;
"""


def plain_text(words: str) -> str:
    """Bokeh would typeset what stands between TeX delimiters."""
    return words.replace("$$", "$\u200b$").replace("\\(", "\\\u200b(").replace("\\[", "\\\u200b[")


def _element(layer: Layer, chart: Chart) -> Any:
    # HoloViews writes into nested options, which would change the shape of the chart.
    axes, columns, style = ["x", "y"], layer.columns, copy.deepcopy(layer.style)
    values = ["value"] if "value" in columns else []
    if values:
        style["color"] = "value"
    label = plain_text(layer.label)
    if layer.kind == "points":
        if style.pop("hover", True):
            tips = [
                (name, f"@{key}{{%.6g}}") for name, key in zip((*chart.hover, "value"), axes + values, strict=False)
            ]
            style |= {"hover_tooltips": tips, "hover_formatters": {f"@{key}": "printf" for key in columns}}
        return hv.Points(columns, axes, values, label=label).opts(**style)
    if layer.kind == "line":
        return hv.Curve(columns, "x", "y", label=label).opts(**style)
    if layer.kind == "boxes":
        corners = dict(zip(("x", "y", "x1", "y1", "value"), columns.values(), strict=False))
        return hv.Rectangles(corners, ["x", "y", "x1", "y1"], values, label=label).opts(**style)
    if layer.kind == "text":
        return hv.Labels(columns, axes, "text").opts(**style)
    low, high = style.pop("bounds", (0, 1))
    return hv.Image(columns["image"][0][::-1], bounds=(low, low, high, high)).opts(**style)


def _mark(number: int, plot: Any, _: Any) -> None:
    plot.handles["glyph_renderer"].tags = [number]


def _finish(chart: Chart, on_figure: Callable[[Any], None] | None, plot: Any, _: Any) -> None:
    figure = plot.state
    # WebGL is several times slower where there is no graphics card, and a page may hold only a few contexts.
    figure.output_backend = "canvas"
    figure.min_border_bottom = 62 if chart.x.ticks else 5
    # Otherwise a small square would give up as much room as the long legend beside it takes.
    figure.frame_align = bool(figure.legend)
    figure.styles = dict(CONTAINER)
    figure.toolbar.logo, figure.toolbar.autohide = None, True
    figure.title.update(text_font_size="13px", text_font_style="bold")
    figure.axis.axis_label_text_font_style = "normal"
    for legend in list(figure.legend):
        # Under the plot and wrapped like text, a legend hides no data at any width.
        legend.update(location="top_left", orientation="horizontal", margin=0, padding=2, stylesheets=[_LEGEND_STYLE])
        figure.center.remove(legend)
        figure.add_layout(legend, "below")
    for axis, drawn in ((chart.x, figure.xaxis[0]), (chart.y, figure.yaxis[0])):
        if axis.log:
            drawn.update(ticker=FixedTicker(ticks=axis.log_ticks()), formatter=CustomJSTickFormatter(code=_LOG_LABEL))
        elif axis.integer_ticks:
            drawn.ticker.update(min_interval=1, num_minor_ticks=0)
    for grid in figure.grid:
        grid.update(visible=not chart.square, ticker=None, axis=(figure.xaxis, figure.yaxis)[grid.dimension][0])
    if on_figure:
        on_figure(figure)


def to_holoviews(chart: Chart, on_figure: Callable[[Any], None] | None = None) -> Any:
    """The chart as an Overlay. `on_figure` is given each Bokeh figure that is rendered from it."""
    if "bokeh" not in hv.Store.renderers:
        hv.extension("bokeh", inline=True, logo=False)
    scales = {"logx": chart.x.log, "logy": chart.y.log}
    elements = [
        _element(layer, chart).opts(hooks=[functools.partial(_mark, number)], show_legend=bool(layer.label), **scales)
        for number, layer in enumerate(chart.layers)
    ]
    return hv.Overlay(elements).opts(
        title=plain_text(chart.title).replace("{", "{{").replace("}", "}}"),
        xlabel=chart.x.label,
        ylabel=chart.y.label,
        xlim=chart.x[1:3],
        ylim=chart.y[1:3],
        responsive=True,
        height=HEIGHT,
        max_width=SQUARE_WIDTH if chart.square else None,
        show_grid=not chart.square,
        shared_axes=False,
        toolbar="right",
        # Wheel zoom stays off until chosen, so that the page scrolls over a plot.
        active_tools=["box_zoom"],
        hooks=[functools.partial(_finish, chart, on_figure)],
        **scales,
        xaxis="bottom" if chart.x.ticks else None,
        yaxis="left" if chart.y.ticks else None,
    )


def side_by_side(charts: list[Chart]) -> Any:
    """Several charts as one Layout. Its grid cannot stretch, so each gets a fixed size."""
    overlays = [to_holoviews(each).opts(responsive=False, width=960 // len(charts), height=360) for each in charts]
    return hv.Layout(overlays).opts(shared_axes=False)
