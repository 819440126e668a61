"""Points that follow the integrand, and the race between methods."""

from collections.abc import Mapping

import numpy as np

from workbench.common.arrays import Floats
from workbench.plots import chart
from workbench.plots.chart import Axis, Chart
from workbench.plots.integrands import MARK
from workbench.plots.projections import dots
from workbench.plots.styles import BLUE, GREY


def sample_chart(values: Floats, x: Floats, title: str, edges: Floats | None = None) -> Chart:
    """Points on the integrand, whose `shades` are `values`. `edges` are those of a grid's cells, by coordinate."""
    across, up = np.empty((2, 0)) if edges is None else edges
    layers = [
        chart.image(values),
        chart.line(across[:, None], [0, 1], color="#ffffff60", line_width=0.6),
        chart.line([0, 1], up[:, None], color="#ffffff60", line_width=0.6),
        dots(x[:, 0], x[:, 1], MARK, count=4 * len(x)),
    ]
    return Chart(title, Axis("x₁", 0, 1), Axis("x₂", 0, 1), layers, square=True)


def costs_chart(costs: Mapping[str, float], winner: str) -> Chart:
    """The evaluations that each method is predicted to need, least first."""
    names = sorted(costs, key=costs.__getitem__)
    work, rows = np.array([costs[name] for name in names]).clip(max=1e15), -np.arange(len(names), dtype=float)
    x, won = Axis.around("evaluations predicted (fewer is better)", work, 3e3, log=True), np.array(names) == winner
    layers = [
        chart.boxes(x.low, rows[~won] - 0.2, work[~won], rows[~won] + 0.1, color=GREY, line_color=None),
        chart.boxes(x.low, rows[won] - 0.2, work[won], rows[won] + 0.1, color=BLUE, line_color=None),
        chart.row_names(x, rows, [f"{name} (chosen)" if name == winner else name for name in names], "13px"),
    ]
    return Chart("The race", x, Axis("", rows[-1] - 0.5, 0.7, ticks=False), layers)
