"""Draws a Chart with HoloViews, and puts another's numbers into the figure that came of it."""

import functools
from collections.abc import Callable
from typing import Any

import holoviews as hv
import numpy as np
from bokeh.core.properties import value

from workbench.plots.chart import Axis, Chart, Layer

HEIGHT = 420
SQUARE_WIDTH = 440


def _plain(words: str) -> str:
    """Bokeh would typeset what stands between TeX delimiters."""
    return words.replace("$$", "$\u200b$").replace("\\(", "\\\u200b(").replace("\\[", "\\\u200b[")


def _element(layer: Layer, chart: Chart) -> Any:
    axes, columns, style = ["x", "y"], layer.columns, dict(layer.style)
    values = ["value"] if "value" in columns else []
    if values:
        style["color"] = "value"
    label = _plain(layer.label)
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
    return hv.Image(columns["image"][0][::-1], bounds=(0, 0, 1, 1)).opts(**style)


def _mark(number: int, plot: Any, _: Any) -> None:
    plot.handles["glyph_renderer"].tags = [number]


def _finish(chart: Chart, on_figure: Callable[[Any], None] | None, plot: Any, _: Any) -> None:
    figure = plot.state
    # WebGL is several times slower where there is no graphics card, and a page may hold only a few contexts.
    figure.output_backend = "canvas"
    figure.min_border_bottom = 62 if chart.x.ticks else 5
    figure.toolbar.logo, figure.toolbar.autohide = None, True
    figure.title.update(text_font_size="13px", text_font_style="normal")
    figure.axis.axis_label_text_font_style = "normal"
    for legend in figure.legend:
        legend.update(label_text_font_size="12px", spacing=0, padding=5, margin=5, label_height=16, glyph_height=16)
        legend.update(glyph_width=30, background_fill_alpha=0.75, border_line_alpha=0)
    for axis, drawn in ((chart.x, figure.xaxis[0]), (chart.y, figure.yaxis[0])):
        if axis.whole and not axis.log:
            drawn.ticker.update(min_interval=1, num_minor_ticks=0)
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
        title=_plain(chart.title).replace("{", "{{").replace("}", "}}"),
        xlabel=chart.x.label,
        ylabel=chart.y.label,
        xlim=chart.x[1:3],
        ylim=chart.y[1:3],
        responsive=True,
        height=HEIGHT,
        max_width=SQUARE_WIDTH if chart.square else None,
        legend_position=chart.legend,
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


def _same(old: dict[str, Any], new: dict[str, Any]) -> bool:
    return all(np.array_equal(old[name], column) for name, column in new.items())


def _move(axis: Axis, before: Axis, span: Any, drawn: Any) -> None:
    drawn.axis_label = axis.label
    # An unchanged range is left alone, which keeps the reader's zoom.
    if axis[1:3] != before[1:3]:
        span.update(start=axis.low, end=axis.high, reset_start=axis.low, reset_end=axis.high)


def refresh(figure: Any, chart: Chart, before: Chart) -> None:
    """Make a figure that shows `before` show `chart`, which has the same shape."""
    figure.title.text = _plain(chart.title)
    _move(chart.x, before.x, figure.x_range, figure.xaxis[0])
    _move(chart.y, before.y, figure.y_range, figure.yaxis[0])
    for renderer in figure.renderers:
        layer = chart.layers[renderer.tags[0]]
        if not _same(before.layers[renderer.tags[0]].columns, layer.columns):
            source = renderer.data_source
            columns = dict(source.data) if layer.kind == "image" else {}
            # HoloViews copies a colouring column under the name of the option.
            copies = {"color": layer.columns["value"]} if "value" in layer.columns else {}
            source.data = columns | layer.columns | copies
    for legend in figure.legend:
        for item in legend.items:
            label = _plain(chart.layers[item.renderers[0].tags[0]].label)
            if item.label.value != label:
                item.label = value(label)
