"""The charts of an analysis as one HoloViews Layout, two to a row."""

import textwrap
from typing import Any

import holoviews as hv
from bokeh.models import AdaptiveTicker, CustomJSTickFormatter

from workbench.plots.analysis import OutputCharts
from workbench.plots.chart import Chart
from workbench.plots.elements import apply_show_grid, overlay
from workbench.studies.analysis.questions import Questions
from workbench.studies.analysis.result import Analysis

_WIDTH, _HEIGHT, _EFFECT_HEIGHT = 510, 410, 260
# Between Matplotlib's rows, as a share of their height.
_GAP = 0.5
_CROWDED_LETTERS = 32
# The inches that a panel's notes need in Matplotlib, and the letters of a title that fit in one inch.
_FULL_INCHES, _TITLE_LETTERS = 4.2, 11
_NUMBER = """
const value = Number(tick.toPrecision(12)), size = Math.abs(value);
if (size < 1e-9 * Math.abs(ticks[1] - ticks[0]) && ticks.some((each) => each <= 0)) return "0";
const isPlain = size >= 1e-4 && size < 1e6;
const text = isPlain ? value.toLocaleString("en", {maximumSignificantDigits: 12}) : value.toExponential();
return text.replace("e+", "e").replaceAll("-", "−");
"""


def tidy_axes(figure: Any) -> None:
    """Gives a Bokeh figure upright labels, and numbers such as 2.1e11 in place of 2.100e+11."""
    for axis in figure.axis:
        axis.update(axis_label_text_font_style="normal", minor_tick_line_color=None)
        if type(axis.formatter).__name__ == "BasicTickFormatter":
            axis.formatter = CustomJSTickFormatter(code=_NUMBER)
        if isinstance(axis.ticker, AdaptiveTicker):
            axis.ticker.desired_num_ticks = 5
    for axis in figure.xaxis:
        names = list(map(str, axis.major_label_overrides.values()))
        # Bokeh leaves out names that would overlap.
        if len(names) * max(map(len, names), default=0) > _CROWDED_LETTERS:
            axis.major_label_orientation = 0.7


def _tidy_bokeh(plot: "hv.plotting.Plot", _: object) -> None:
    tidy_axes(plot.state)
    plot.state.update(min_border_top=44, min_border_right=20)


def _fit_matplotlib(plot: "hv.plotting.Plot", _: object) -> None:
    """`+` discards the size of a Layout, so each panel fits its words to the room that it gets."""
    axes = plot.handles["axis"]
    inches = axes.get_position().width * axes.figure.get_figwidth()
    axes.title.set_text(textwrap.fill(axes.get_title(), max(20, int(_TITLE_LETTERS * inches))))
    for text in [*axes.texts, *(axes.get_legend().get_texts() if axes.get_legend() else ())]:
        text.set_fontsize(9 * min(1, inches / _FULL_INCHES))


def _panel(chart: Chart, height: int) -> hv.Overlay:
    panel = overlay(chart, _WIDTH, height)
    legend = {"legend_position": "bottom", "legend_opts": {"border_line_color": None, "margin": 0, "padding": 2}}
    panel.opts(**legend, fontsize={"title": "13px", "legend": "12px"}, hooks=[_tidy_bokeh], backend="bokeh")
    if "matplotlib" in hv.Store.renderers:
        sizes = {"title": 11, "labels": 10, "ticks": 9, "legend": 9}
        panel.opts(
            legend_position="bottom",
            legend_opts={"frameon": False, "columnspacing": 0.8, "handlelength": 1.2},
            hooks=[apply_show_grid, _fit_matplotlib],
            show_frame=chart.x.ticks,
            fontsize=sizes,
            backend="matplotlib",
        )
    return panel


def analysis_layout(analysis: Analysis, questions: Questions) -> hv.Layout:
    panels: list[Any] = []
    for output in analysis:
        charts = OutputCharts(analysis, output, questions)
        if len(panels) % 2:
            panels.append(hv.Empty())  # Each output starts a row.
        panels += [
            _panel(e, _HEIGHT) for e in (charts.distribution(), charts.summary(), *charts.indices(), *charts.fit())
        ]
        panels += [_panel(each, _EFFECT_HEIGHT) for each in charts.effects()]
    layout = hv.Layout(panels).cols(2)
    if "matplotlib" in hv.Store.renderers:
        rows = layout.shape[0]
        inches = (13, 3.7 * (rows + _GAP * (rows - 1)))
        layout.opts(sublabel_format="", fig_inches=inches, hspace=0.3, vspace=_GAP, backend="matplotlib")
    return layout
