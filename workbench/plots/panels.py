"""The charts of an analysis as one HoloViews Layout, two to a row."""

import dataclasses
import textwrap
from functools import partial
from typing import Any

import holoviews as hv
import numpy as np
from bokeh.models import AdaptiveTicker

from workbench.plots.analysis import OutputCharts
from workbench.plots.axes import without_tex, write_numbers
from workbench.plots.chart import Axis, Chart, Layer, line
from workbench.plots.elements import apply_show_grid, overlay
from workbench.studies.analysis.questions import Questions
from workbench.studies.analysis.result import Analysis

_WIDTH, _HEIGHT, _EFFECT_HEIGHT = 510, 410, 260
# Between Matplotlib's rows, as a share of their height.
_GAP = 0.5
_CROWDED_LETTERS, _SLANT = 32, 0.7
# In pixels, the thickness of a bar times the number of rows.
_BARS_THICKNESS = 95
# The inches that a panel's notes need in Matplotlib, and the letters of a title that fit in one inch.
_FULL_INCHES, _TITLE_LETTERS = 4.2, 11


def tidy_axes(figure: Any) -> None:
    """Gives a Bokeh figure upright labels, and numbers such as 2.1×10¹¹ in place of 2.100e+11."""
    for axis in figure.axis:
        axis.update(axis_label_text_font_style="normal", minor_tick_line_color=None)
        write_numbers(axis)
        if isinstance(axis.ticker, AdaptiveTicker):
            axis.ticker.desired_num_ticks = 5
    for axis in figure.xaxis:
        names = list(map(str, axis.major_label_overrides.values()))
        # Bokeh leaves out names that would overlap.
        if len(names) * max(map(len, names), default=0) > _CROWDED_LETTERS:
            axis.major_label_orientation = _SLANT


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


def _place_in_bokeh(side: str, axis: Axis, shift: float, plot: "hv.plotting.Plot", _: object) -> None:
    figure, data, is_across = plot.state, plot.handles["source"].data, (side == "x") != plot.invert_axes
    drawn = figure.x_range if is_across else figure.y_range
    drawn.update(range_padding=0.5 - axis.low, range_padding_units="absolute")
    if shift:
        data[side] = [(name, shift) if isinstance(name, str) else name for name in data[side]]
    if is_across and len(axis.names) * max(map(len, axis.names)) > _CROWDED_LETTERS:
        figure.xaxis[0].major_label_orientation = _SLANT


def _place_in_matplotlib(side: str, axis: Axis, shift: float, plot: "hv.plotting.Plot", _: object) -> None:
    from matplotlib.category import StrCategoryFormatter
    from matplotlib.transforms import Affine2D

    axes, is_across = plot.handles["axis"], (side == "x") != plot.invert_axes
    drawn, margin = axes.xaxis if is_across else axes.yaxis, (1 - axis.low) / max(len(axis.names) - 1, 1)
    (axes.set_xmargin if is_across else axes.set_ymargin)(margin)
    if isinstance(name_at := drawn.get_major_formatter(), StrCategoryFormatter):
        drawn.set_major_formatter(lambda at, _: without_tex(name_at(at)))
    if shift:
        moved = Affine2D().translate(*((shift, 0) if is_across else (0, shift)))
        plot.handles["artist"].set(transform=moved + axes.transData, solid_capstyle="butt")


def _as_stroke(layer: Layer, rows: float) -> Layer:
    """A rectangle cannot stand at a name, so a bar is a thick line."""
    if layer.kind != "boxes":
        return layer
    left, bottom, right, top = layer.columns.values()
    style = {"color": layer.style["color"], "alpha": 0.8, "line_width": _BARS_THICKNESS / rows}
    return line(np.column_stack([left, right]), (bottom + top)[:, None] / 2, layer.label, **style)


def _with_names(chart: Chart, height: int) -> hv.Overlay:
    """The names are the coordinates, so that whatever is laid over it by name finds its place, in any order."""
    # Both backends count names from the left or from the bottom, as they first appear.
    side, axis, step = ("x", chart.x, 1) if chart.x.names else ("y", chart.y, -1)
    layers = [_as_stroke(layer, axis.high - axis.low) for layer in chart.layers]
    unnamed: dict[str, Any] = {side: axis._replace(names=())}

    def at_names(element: hv.Element) -> hv.Element:
        # The gap between two strokes needs a name too.
        places = np.where(np.isnan(element[side]), np.roll(element[side], 1), element[side])
        rows = np.rint(places).astype(int)
        columns = element.columns() | {side: np.array(axis.names)[rows - 1]}
        named = element.clone({name: each[::step] for name, each in columns.items()})
        named, shift = named.redim.soft_range(**{side: (None, None)}), step * float(places[0] - rows[0])
        for backend, place in (("bokeh", _place_in_bokeh), ("matplotlib", _place_in_matplotlib)):
            if backend in hv.Store.renderers:
                hooks = hv.Store.lookup_options(backend, named, "plot").kwargs.get("hooks", [])
                named.opts(hooks=[*hooks, partial(place, side, axis, shift)], backend=backend)
        return named

    return overlay(dataclasses.replace(chart, layers=layers, **unnamed), _WIDTH, height).map(at_names, hv.Element)


def _panel(chart: Chart, height: int) -> hv.Overlay:
    panel = _with_names(chart, height) if chart.x.names or chart.y.names else overlay(chart, _WIDTH, height)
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
