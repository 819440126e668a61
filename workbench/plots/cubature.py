"""Nodes of cubature rules, on [−1, 1]^d."""

import numpy as np

from workbench.common.arrays import Floats
from workbench.plots import chart
from workbench.plots.chart import Axis, Chart
from workbench.plots.styles import GREY, VARIANTS, VERMILION


def orbit_chart(nodes: Floats, title: str, color: str) -> Chart:
    """(samples, nodes, d) in the unit cube: the last sample stands out from those before it."""
    x = 2 * nodes[..., :2] - 1
    earlier, orbit = np.unique(x[:-1].reshape(-1, 2), axis=0), np.unique(x[-1], axis=0)
    spokes = np.stack([np.broadcast_to(x[-1, 0], orbit.shape), orbit], axis=1)
    layers = [
        chart.points(*earlier.T, color=color, size=4, alpha=0.6, line_color=None),
        chart.line(spokes[..., 0], spokes[..., 1], color=GREY, line_dash="dotted", line_width=1),
        chart.points(*orbit.T, color=VARIANTS["rule"].color, marker="square", size=9),
        chart.points(*x[-1, 0], color=VERMILION, size=20, fill_alpha=0, line_width=2),
    ]
    return Chart(title, Axis("x₁", -1.08, 1.08), Axis("x₂", -1.08, 1.08), layers, square=True)


def border_chart(first: Floats, errors: Floats, worst: np.ndarray, title: str, color: str) -> Chart:
    """The relative error of each sample against its free node's first coordinate."""
    layers = [
        chart.points(first, errors, color=color, size=3, alpha=0.6, line_color=None),
        chart.points(first[worst], errors[worst], "worst 1%", color=VARIANTS["rule"].color, size=9, fill_alpha=0),
    ]
    y = Axis.around("relative error of one sample", errors)
    x = Axis("a, the free node's first coordinate", -1.04, 1.04)
    return Chart(title, x, y, layers, hover=("a", "error"))
