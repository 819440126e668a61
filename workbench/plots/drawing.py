"""A Chart as the dashboards and reports show it: in Bokeh, with fixed ranges and the legend underneath."""

import functools
from collections.abc import Callable

import holoviews as hv
from bokeh.models import CustomJSTickFormatter, FixedTicker, Plot

from workbench.plots.axes import LOG_LABEL, plain_text, tick_linear_axis
from workbench.plots.chart import Chart
from workbench.plots.elements import HEIGHT, element, frame_options, load_bokeh

SQUARE_WIDTH = 440
# Lets the legend know how wide its figure is.
CONTAINER = {"container-type": "inline-size"}

_LEGEND_STYLE = """
:host { border: none !important; background: none !important; }
.bk-grid { display: flex !important; flex-wrap: wrap; gap: 0 14px !important; max-width: calc(100cqw - 100px); }
.bk-item, .bk-label { font-size: 13px !important; color: var(--bk-text-color, #444) !important; }
"""


def _tag_renderer(number: int, plot: "hv.plotting.Plot", _: object) -> None:
    plot.handles["glyph_renderer"].tags = [number]


def _style_figure(chart: Chart, on_figure: Callable[[Plot], None] | None, plot: "hv.plotting.Plot", _: object) -> None:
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
            drawn.update(ticker=FixedTicker(ticks=axis.log_ticks()), formatter=CustomJSTickFormatter(code=LOG_LABEL))
        else:
            tick_linear_axis(drawn, axis)
    for grid in figure.grid:
        grid.update(visible=not chart.square, ticker=None, axis=(figure.xaxis, figure.yaxis)[grid.dimension][0])
    if on_figure:
        on_figure(figure)


def to_holoviews(chart: Chart, on_figure: Callable[[Plot], None] | None = None) -> hv.Overlay:
    """The chart as an Overlay. `on_figure` is given each Bokeh figure that is rendered from it."""
    load_bokeh()
    frame = frame_options(chart) | {"backend": "bokeh"}
    elements = [
        element(layer, chart.hover).opts(hooks=[functools.partial(_tag_renderer, number)], **frame)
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
        toolbar="right",
        # Wheel zoom stays off until chosen, so that the page scrolls over a plot.
        active_tools=["box_zoom"],
        hooks=[functools.partial(_style_figure, chart, on_figure)],
        xaxis="bottom" if chart.x.ticks else None,
        yaxis="left" if chart.y.ticks else None,
    )
