"""Lines across a jump, the evaluations that each takes, and the averages along them."""

import numpy as np

from workbench.common.arrays import Floats
from workbench.plots import chart
from workbench.plots.chart import Axis, Chart
from workbench.plots.integrands import shades
from workbench.plots.styles import METHOD, PLAIN
from workbench.problems.base import Problem


def lines_chart(problem: Problem, places: Floats, visited: Floats) -> Chart:
    """A function that is 1 or 0, with upright lines at `places` and the points that were evaluated on them."""
    layers = [
        chart.image(shades(problem, 200), cmap=[f"{PLAIN}00", f"{PLAIN}70"]),
        chart.text([0.25, 0.25], [0.1, 0.85], ["f = 1", "f = 0"], text_font_size="16px", text_font_style="bold"),
        chart.line(places[:, None], [0, 1], color=METHOD, alpha=0.6, line_width=1.5),
        chart.points(*visited.T, color=METHOD, size=8 if len(places) <= 8 else 4, line_color=None),
    ]
    return Chart("The function, and where it is evaluated", Axis("x₁"), Axis("x₂"), layers, square=True)


def averages_chart(places: Floats, averages: Floats) -> Chart:
    layers = [chart.points(places, averages, color=METHOD, marker="diamond", size=np.clip(400 / len(places), 8, 14))]
    return Chart("The average along each line", Axis("x₁"), Axis("average"), layers, square=True)
