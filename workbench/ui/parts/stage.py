"""The part of a page that shows scenes."""

import weakref
from collections.abc import Sequence
from typing import Any

import panel as pn
from bokeh.models import Row as BokehRow

from workbench.plots.chart import Chart
from workbench.plots.drawing import HEIGHT, SQUARE_WIDTH, STYLE, to_holoviews
from workbench.plots.figures import new_figure, refresh
from workbench.plots.palette import PALETTE
from workbench.ui import markup
from workbench.ui.parts.figure_sizes import ROW_STYLES, is_companion, size_rules
from workbench.ui.parts.figure_tools import buttons_html, tools_script
from workbench.ui.parts.pin import Pin, can_pin
from workbench.ui.scene import Scene
from workbench.ui.server.compatibility import TextOnlyHTML
from workbench.ui.server.session import is_served
from workbench.ui.sketches import script_html


def html_pane(html: str = "", **layout: Any) -> pn.pane.HTML:
    layout = {"margin": (0, 10), "sizing_mode": "stretch_width"} | layout
    return TextOnlyHTML(wrap(html), stylesheets=[markup.STYLE], disable_math=True, **layout)


def wrap(html: str) -> str:
    return f'<div class="wb">{html}</div>'


class _ServedChart:
    """A bare Bokeh figure. Adding and removing Panel objects in a session is slow, and loses their stylesheets."""

    def __init__(self, chart: Chart) -> None:
        self.chart, self.item = chart, new_figure(chart)
        self.item.margin = 0

    def fit(self, charts: Sequence[Chart]) -> None:
        self.item.stylesheets = [STYLE, size_rules(self.chart, charts)]

    def show(self, chart: Chart) -> None:
        refresh(self.item, chart, self.chart)
        self.chart = chart


class _NotebookChart:
    """A HoloViews pane, which makes a figure for each place that a Viewer is shown in."""

    def __init__(self, chart: Chart) -> None:
        self.chart = self._first = chart
        self._figures: weakref.WeakSet[Any] = weakref.WeakSet()
        self.item = pn.pane.HoloViews(
            to_holoviews(chart, self._adopt),
            backend="bokeh",
            linked_axes=False,
            sizing_mode="stretch_width",
            height=HEIGHT,
            margin=0,
        )

    def fit(self, charts: Sequence[Chart]) -> None:
        widest = 260 if is_companion(self.chart, charts) else SQUARE_WIDTH if self.chart.square else None
        self.item.max_width = widest
        self.item.styles = {"flex": "1 1 240px" if self.chart.square else "4 1 380px", "min-width": "0"}

    def _adopt(self, figure: Any) -> None:
        self._figures.add(figure)
        if self.chart is not self._first:
            refresh(figure, self.chart, self._first)

    def show(self, chart: Chart) -> None:
        for figure in self._figures:
            refresh(figure, chart, self.chart)
        self.chart = chart


class Stage:
    def __init__(self) -> None:
        self.scene = Scene()
        self.settings: dict[str, str] = {}
        self._pin: Pin | None = None
        self._shown_settings: dict[str, str] = {}
        self._live: list[Any] = []
        self._bar = html_pane(height=4)
        self._above, self.notes = html_pane(), html_pane()
        self._beside = html_pane(styles={"flex": "1 1 360px", "min-width": "0"}, visible=False)
        layout: dict[str, Any] = {"sizing_mode": "stretch_width", "margin": 0, "styles": ROW_STYLES}
        self._row: Any = BokehRow(**layout) if is_served() else pn.Row(**layout)
        charts = pn.pane.Bokeh(self._row, **layout) if is_served() else self._row
        self._middle = pn.Row(charts, self._beside, sizing_mode="stretch_width", styles={"flex-wrap": "wrap"})
        self._tools = html_pane()
        script = TextOnlyHTML(script_html() + tools_script(), disable_math=True, margin=0, height=0)
        self.layout = pn.Column(self._bar, self._above, self._middle, self._tools, script, sizing_mode="stretch_width")

    def hear(self, message: str) -> None:
        """What a button at the figure's corner asks for: `pin` or `unpin`."""
        if message in ("pin", "unpin"):
            self._pin = Pin(self.scene.charts, self._shown_settings) if message == "pin" else None
            self._show_charts()

    def show_progress(self, progress: float) -> None:
        percent = round(100 * progress)
        grey = PALETTE["random"].mark
        bar = (
            f'<div role="progressbar" aria-label="Computing" aria-valuenow="{percent}" style="height: 4px; '
            f'background: linear-gradient(to right, {grey} {max(percent, 3)}%, {grey}33 0)"></div>'
        )
        self._bar.object = bar if progress < 1 else ""

    def show(self, scene: Scene) -> None:
        self.show_progress(scene.progress)
        if scene.is_blank:
            return
        self.scene, self._shown_settings = scene, dict(self.settings)
        self._above.object = wrap(markup.above_charts(scene))
        text = markup.below_charts(scene)
        self.notes.object = wrap("" if scene.side_by_side else text)
        self._beside.object = wrap(text if scene.side_by_side else "")
        self._beside.visible = scene.side_by_side
        self._show_charts()

    def _show_charts(self) -> None:
        scene, charts = self.scene, self.scene.charts
        if self._pin and (charts or scene.sketch) and not self._pin.suits(charts):
            self._pin = None
        if self._pin:
            charts = self._pin.laid_under(charts, self._shown_settings)
        action = "unpin" if self._pin else "pin" if can_pin(charts) else ""
        self._tools.object = buttons_html(action) if charts or scene.sketch else ""
        served, live = isinstance(self._row, BokehRow), []
        for position, chart in enumerate(charts):
            if position < len(self._live) and self._live[position].chart.shape == chart.shape:
                self._live[position].show(chart)
                live.append(self._live[position])
            else:
                live.append(_ServedChart(chart) if served else _NotebookChart(chart))
            live[-1].fit(charts)
        if live != self._live:
            self._live = live
            setattr(self._row, "children" if served else "objects", [each.item for each in live])
