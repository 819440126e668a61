"""A Chart as the dashboards and reports show it: in Bokeh, with fixed ranges and labels on the curves."""

import functools
from collections.abc import Callable
from typing import Any

import holoviews as hv
from bokeh.models import AdaptiveTicker, CustomJS, FixedTicker, HoverTool, Plot

from workbench.plots.axes import plain_text, tick_linear_axis, write_numbers
from workbench.plots.chart import Chart
from workbench.plots.elements import HEIGHT, element, frame_options, load_bokeh
from workbench.plots.lettering import lettering, script
from workbench.plots.palette import PALETTE

SQUARE_WIDTH = 440
_FONT = "Inter, system-ui, sans-serif"
# Every size of text follows this one, so that a projector's scale reaches them all.
STYLE = f""":host {{ font-size: calc(13px * var(--scale, 1)); font-family: var(--font, {_FONT});
  --bk-major-label-text-font: var(--font, {_FONT}); --bk-axis-label-text-font: var(--font, {_FONT}); }}"""
_MUTED, _RULE = PALETTE["random"].on_light, PALETTE["random"].mark
_AXIS = {
    "axis_line_color": _RULE,
    "major_tick_line_color": _RULE,
}
_AXIS_SIZES = {"major_tick_in": 0, "major_tick_out": 4, "axis_label_standoff": 6}
_AXIS_TEXT = {"major_label_text_color": _MUTED, "axis_label_text_color": _MUTED, "axis_label_text_font_style": "normal"}


def _style_renderer(number: int, chart: Chart, plot: "hv.plotting.Plot", _: object) -> None:
    layer = chart.layers[number]
    plot.handles["glyph_renderer"].update(tags=[number], visible=not (layer.aside and layer.kind == "text"))


def _style_axes(chart: Chart, figure: Any) -> None:
    for axis, drawn in ((chart.x, figure.xaxis[0]), (chart.y, figure.yaxis[0])):
        write_numbers(drawn)
        if axis.log:
            drawn.ticker = FixedTicker(ticks=axis.log_ticks())
        else:
            tick_linear_axis(drawn, axis)
        if isinstance(drawn.ticker, AdaptiveTicker):
            drawn.ticker.update(desired_num_ticks=3 if chart.square else 5, num_minor_ticks=0)
        if axis.ticks:
            drawn.update(**_AXIS, **_AXIS_SIZES, **_AXIS_TEXT)
    for grid in figure.grid:
        axis = (figure.xaxis, figure.yaxis)[grid.dimension][0]
        grid.update(visible=not chart.square, ticker=None, axis=axis, grid_line_color="#eceef1")


def _style_figure(chart: Chart, on_figure: Callable[[Plot], None] | None, plot: "hv.plotting.Plot", _: object) -> None:
    figure = plot.state
    # WebGL is several times slower where there is no graphics card, and a page may hold only a few contexts.
    figure.update(output_backend="canvas", frame_align=False, stylesheets=[STYLE], min_border=5)
    figure.update(min_border_left=None, min_border_right=None, min_border_top=None, min_border_bottom=None)
    # The edge of a square is the edge of the region.
    figure.update(outline_line_color=_RULE, outline_line_alpha=0.4 if chart.square and chart.x.ticks else 0)
    figure.tools = [tool for tool in figure.tools if isinstance(tool, HoverTool)]
    figure.toolbar.update(active_drag=None, active_scroll=None)
    _style_axes(chart, figure)
    figure.update(name="lettered", tags=[lettering(chart)], title_location=None)
    paint = CustomJS(code=script(), module=False)
    figure.js_property_callbacks = {"change:inner_width": [paint], "change:tags": [paint]}
    if on_figure:
        on_figure(figure)


def to_holoviews(chart: Chart, on_figure: Callable[[Plot], None] | None = None) -> hv.Overlay:
    """The chart as an Overlay. `on_figure` is given each Bokeh figure that is rendered from it."""
    load_bokeh()
    frame = frame_options(chart) | {"backend": "bokeh", "show_legend": False}
    elements = [
        element(layer, chart.hover).opts(hooks=[functools.partial(_style_renderer, number, chart)], **frame)
        for number, layer in enumerate(chart.layers)
    ]
    return hv.Overlay(elements).opts(
        **frame,
        xlabel=plain_text(chart.x.label),
        ylabel=plain_text(chart.y.label),
        xlim=chart.x[1:3],
        ylim=chart.y[1:3],
        invert_yaxis=bool(chart.y.names),
        responsive=True,
        height=HEIGHT,
        max_width=SQUARE_WIDTH if chart.square else None,
        show_grid=not chart.square,
        shared_axes=False,
        toolbar=None,
        active_tools=[],
        hooks=[functools.partial(_style_figure, chart, on_figure)],
        xaxis="bottom" if chart.x.ticks else None,
        yaxis="left" if chart.y.ticks else None,
    )
