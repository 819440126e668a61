"""Points that follow the integrand, and the race between methods."""

from collections.abc import Mapping

import numpy as np

from workbench.common.arrays import Floats
from workbench.plots import chart
from workbench.plots.chart import Axis, Chart
from workbench.plots.palette import tone
from workbench.plots.projections import dots
from workbench.plots.styles import GREY, METHOD, PLAIN, SOBOL


def sample_chart(values: Floats, spread: Floats, gathered: Floats, title: str, edges: Floats | None = None) -> Chart:
    """Points on the integrand, whose `shades` are `values`: those that were left alone, and those that were moved.

    `edges` are those of a grid's cells, by coordinate.
    """
    across, up = np.empty((2, 0)) if edges is None else edges
    layers = [
        chart.image(values),
        chart.line(across[:, None], [0, 1], color=GREY, alpha=0.5, line_width=0.6),
        chart.line([0, 1], up[:, None], color=GREY, alpha=0.5, line_width=0.6),
        *(dots(x[:, 0], x[:, 1], color, count=4096) for x, color in ((spread, SOBOL), (gathered, METHOD))),
    ]
    return Chart(title, Axis("x₁", 0, 1), Axis("x₂", 0, 1), layers, square=True)


def costs_chart(costs: Mapping[str, float], winner: str, title: str) -> Chart:
    """The evaluations that each method needs, least first. The first of `costs` is the plain one."""
    names = sorted(costs, key=costs.__getitem__)
    work, rows = np.array([costs[name] for name in names]).clip(max=1e15), -np.arange(len(names), dtype=float)
    x, won = Axis.around("evaluations (fewer is better)", work, 100, log=True), np.array(names) == winner
    plain = ~won & (np.array(names) == next(iter(costs)))
    layers = [
        chart.boxes(x.low, rows[group] - 0.2, work[group], rows[group] + 0.1, color=color, line_color=None)
        for group, color in ((plain, PLAIN), (~plain & ~won, tone("method", 1)), (won, METHOD))
    ]
    layers.append(chart.row_names(x, rows, [f"{name} (chosen)" if name == winner else name for name in names], "15px"))
    return Chart(title, x, Axis("", min(rows[-1], -2) - 0.5, 0.7, ticks=False), layers)
