"""The part of a page that shows scenes."""

import weakref
from typing import Any

import panel as pn
from bokeh.models import Row as BokehRow

from workbench.plots.chart import Chart
from workbench.plots.drawing import CONTAINER, HEIGHT, SQUARE_WIDTH, to_holoviews
from workbench.plots.figures import new_figure, refresh
from workbench.ui import markup
from workbench.ui.scene import Scene
from workbench.ui.server.compatibility import TextOnlyHTML
from workbench.ui.server.session import is_served
from workbench.ui.sketches import script_html

_LEAST_HEIGHT = 280


def html_pane(html: str = "", **layout: Any) -> pn.pane.HTML:
    layout = {"margin": (0, 10), "sizing_mode": "stretch_width"} | layout
    return TextOnlyHTML(wrap(html), stylesheets=[markup.STYLE], disable_math=True, **layout)


def wrap(html: str) -> str:
    return f'<div class="wb">{html}</div>'


def _flex(chart: Chart) -> dict[str, str]:
    return {"flex": "1 1 260px" if chart.square else "4 1 380px", "min-width": "0"}


def _sized_to_the_screen(chart: Chart) -> str:
    """Only a stylesheet can override the height that Bokeh sets."""
    height = "clamp(340px, 100vh - 330px, 820px)"
    if chart.square:
        square = f"height: auto !important; aspect-ratio: 20 / 21; max-width: {height} !important; align-self: start;"
        return f":host {{ {square} }}"
    on_a_phone = "@media (max-width: 700px) { :host { height: 380px !important; } }"
    return f":host {{ height: {height} !important; }} {on_a_phone}"


class _ServedChart:
    """A bare Bokeh figure. Adding and removing Panel objects in a session is slow, and loses their stylesheets."""

    def __init__(self, chart: Chart) -> None:
        self.chart, self.item = chart, new_figure(chart)
        self.item.update(styles=self.item.styles | _flex(chart), margin=0, stylesheets=[_sized_to_the_screen(chart)])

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
            max_width=SQUARE_WIDTH if chart.square else None,
            margin=0,
            styles=_flex(chart) | CONTAINER,
        )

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
        self._live: list[Any] = []
        self._bar = html_pane(height=4)
        self._above, self.notes = html_pane(), html_pane()
        self._beside = html_pane(styles={"flex": "1 1 330px", "min-width": "0"}, visible=False)
        layout: dict[str, Any] = {"sizing_mode": "stretch_width", "margin": 0}
        layout["styles"] = {"flex-wrap": "wrap", "flex": "1 1 380px", "min-width": "0"}
        self._row: Any = BokehRow(**layout) if is_served() else pn.Row(**layout)
        charts = pn.pane.Bokeh(self._row, **layout) if is_served() else self._row
        self._middle = pn.Row(
            charts, self._beside, min_height=_LEAST_HEIGHT, sizing_mode="stretch_width", styles={"flex-wrap": "wrap"}
        )
        script = TextOnlyHTML(script_html(), disable_math=True, margin=0, height=0)
        self.layout = pn.Column(self._bar, self._above, self._middle, script, sizing_mode="stretch_width")

    def hear(self, message: str) -> None:
        """What a button at the figure's corner asks for."""

    def show_progress(self, progress: float) -> None:
        percent = round(100 * progress)
        bar = (
            f'<div role="progressbar" aria-label="Computing" aria-valuenow="{percent}" style="height: 4px; '
            f'background: linear-gradient(to right, #1f83c4 {max(percent, 3)}%, #1f83c433 0)"></div>'
        )
        self._bar.object = bar if progress < 1 else ""

    def show(self, scene: Scene) -> None:
        self.show_progress(scene.progress)
        if scene.is_blank:
            return
        self.scene = scene
        self._above.object = wrap(markup.above_charts(scene))
        text = markup.below_charts(scene)
        self.notes.object = wrap("" if scene.side_by_side else text)
        self._beside.object = wrap(text if scene.side_by_side else "")
        self._beside.visible, self._middle.min_height = scene.side_by_side, _LEAST_HEIGHT if scene.charts else 0
        served, live = isinstance(self._row, BokehRow), []
        for position, chart in enumerate(scene.charts):
            if position < len(self._live) and self._live[position].chart.shape == chart.shape:
                self._live[position].show(chart)
                live.append(self._live[position])
            else:
                live.append(_ServedChart(chart) if served else _NotebookChart(chart))
        if live != self._live:
            self._live = live
            setattr(self._row, "children" if served else "objects", [each.item for each in live])
