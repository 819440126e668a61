"""Lines across a jump, the evaluations that each takes, and the averages along them."""

import numpy as np

from workbench.common.arrays import Floats
from workbench.plots import chart
from workbench.plots.chart import Axis, Chart
from workbench.plots.styles import METHOD, PLAIN

_START, _SLOPE, _PIXELS = 0.2, 0.63, 200
JUMP, JUMP_INTEGRAL = f"x2 < {_START} + {_SLOPE}*x1", _START + _SLOPE / 2


def lines_chart(places: Floats, visited: Floats) -> Chart:
    """The `JUMP`, with upright lines at `places` and the points that were evaluated on them."""
    ticks = (np.arange(_PIXELS) + 0.5) / _PIXELS
    layers = [
        chart.image((ticks[:, None] < _START + _SLOPE * ticks).astype(float), cmap=[f"{PLAIN}00", f"{PLAIN}70"]),
        chart.line([0, 1], [_START, _START + _SLOPE], color=PLAIN, line_width=3),
        chart.line(places[:, None], [0, 1], color=METHOD, alpha=0.6, line_width=1.5),
        chart.points(*visited.T, color=METHOD, size=8 if len(places) <= 8 else 4, line_color=None),
    ]
    return Chart("The function: 1 where shaded, and 0 above", Axis("x₁"), Axis("x₂"), layers, square=True)


def averages_chart(places: Floats, averages: Floats) -> Chart:
    layers = [chart.points(places, averages, color=METHOD, marker="diamond", size=14 if len(places) <= 16 else 11)]
    return Chart("The average along each line", Axis("x₁"), Axis("average"), layers, square=True)
