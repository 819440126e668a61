"""The part of a page that shows scenes."""

import weakref
from typing import Any

import panel as pn

from workbench.pages import markup
from workbench.pages.scene import Scene
from workbench.plots.chart import Chart
from workbench.plots.drawing import HEIGHT, SQUARE_WIDTH, refresh, to_holoviews


def html_pane(html: str = "", **layout: Any) -> pn.pane.HTML:
    layout = {"margin": (0, 10), "sizing_mode": "stretch_width"} | layout
    return pn.pane.HTML(wrap(html), stylesheets=[markup.STYLE], disable_math=True, **layout)


def wrap(html: str) -> str:
    return f'<div class="wb">{html}</div>'


class LiveChart:
    """A drawn chart whose numbers can be replaced."""

    def __init__(self, chart: Chart) -> None:
        self.chart = self._first = chart
        # A notebook may show one Viewer several times.
        self._figures: weakref.WeakSet[Any] = weakref.WeakSet()
        self.pane = pn.pane.HoloViews(
            to_holoviews(chart, self._adopt),
            linked_axes=False,
            sizing_mode="stretch_width",
            height=HEIGHT,
            max_width=SQUARE_WIDTH if chart.square else None,
            margin=0,
            styles={"flex": f"1 1 {300 if chart.square else 380}px", "min-width": "0"},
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
        self._live: list[LiveChart] = []
        self._bar = html_pane(height=4)
        self._above, self._below = html_pane(), html_pane()
        self._charts = pn.Row(sizing_mode="stretch_width", min_height=HEIGHT, styles={"flex-wrap": "wrap"})
        self.layout = pn.Column(self._bar, self._above, self._charts, self._below, sizing_mode="stretch_width")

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
        self._below.object = wrap(markup.below_charts(scene))
        live = []
        for position, chart in enumerate(scene.charts):
            if position < len(self._live) and self._live[position].chart.shape == chart.shape:
                self._live[position].show(chart)
                live.append(self._live[position])
            else:
                live.append(LiveChart(chart))
        if live != self._live or not live:
            self._live = live
            self._charts.param.update(objects=[each.pane for each in live], min_height=HEIGHT if live else 0)
