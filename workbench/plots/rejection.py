"""Trial points and weights of the rejection family."""

from collections.abc import Mapping

import numpy as np

from workbench.common.arrays import Floats
from workbench.plots import chart
from workbench.plots.chart import Axis, Chart, curve
from workbench.plots.styles import FAULT, GREY, MONTE_CARLO, TRUE, VARIANTS, Style

_GAP = 0.08
_DOT_SIZES = 5


def trials_chart(u: Floats, weights: Mapping[str, tuple[str, Floats]], outline: tuple[Floats, Floats]) -> Chart:
    """The same trials in a box for each method's colour and weights. The area of a dot is about its weight."""
    layers, full_size = [], min(9.0, 260 / (len(u) * len(weights)) ** 0.5 + 1)
    for column, (name, (color, weight)) in enumerate(weights.items()):
        left, grade = column * (1 + _GAP), np.ceil(weight.clip(0, 1) * _DOT_SIZES)
        x, y = left + u[:, 0], u[:, 1]
        layers.append(chart.line(left + np.array([0, 1, 1, 0, 0]), [0, 0, 1, 1, 0], color=GREY, line_width=0.6))
        layers.append(
            chart.points(x[grade == 0], y[grade == 0], color=GREY, marker="x", size=4, alpha=0.5, hover=False)
        )
        for k in range(1, _DOT_SIZES + 1):
            size = round(full_size * ((k - 0.5) / (_DOT_SIZES - 0.5)) ** 0.5, 1)
            dot = {"color": color, "size": size, "line_color": None, "hover": False}
            layers.append(chart.points(x[grade == k], y[grade == k], **dot))
        layers.append(chart.line(left + outline[0], outline[1], color=TRUE, line_width=3))
        layers.append(chart.text(left + 0.5, 1.045, [name], text_color=color, text_font_size="14px"))
    across = Axis("x₁, from 0 to 1 in each box", -0.02, len(weights) * (1 + _GAP) - _GAP + 0.02, ticks=False)
    title = f"{len(u):,} trial points and the density: the larger a dot, the more it counts"
    return Chart(title, across, Axis("y, the height of a trial", -0.02, 1.1), layers)


def weight_charts(grid: Floats, q: float, weights: Mapping[str, tuple[Style, Floats, Floats]]) -> list[Chart]:
    """For each method: its weight against y at height `q`, and the excess of ∫ w dy at every height."""
    ramps, excesses = [], []
    for label, (style, ramp, excess) in weights.items():
        stroke = style.line | {"line_width": 2.5}
        ramps.append(chart.line(grid, ramp, label, **stroke))
        excesses.append(chart.line(grid, excess, label, **stroke))
    reach = Axis.around("area minus q", *(excess for _, _, excess in weights.values()), 0.03, -0.03)
    return [
        Chart(f"The weight where q = {q:g}", Axis("y, the height of a trial"), Axis("weight", -0.05, 1.05), ramps),
        Chart("Bias of the accepted density", Axis("q, the height of the density"), reach, excesses),
    ]


def widths_chart(
    method: str,
    symbol: str,
    widths: Floats,
    errors: Mapping[str, Floats],
    levels: Mapping[str, float],
    measure: str,
    title: str,
) -> Chart:
    """The error of both forms against the width, with rejection's and plain Monte Carlo's as levels."""
    style, x = VARIANTS[method], Axis.around(symbol, widths, log=True)
    layers = curve(widths, errors["repaired"], "repaired", style)
    layers += curve(widths, errors["printed"], "as printed", Style(FAULT, "x", "dotted"))
    for (label, level), rival in zip(levels.items(), (VARIANTS["rejection"], MONTE_CARLO), strict=True):
        layers.append(chart.line([x.low, x.high], level or np.nan, label, **rival.line))
    y = Axis.of_heights(measure, layers, log=True)
    return Chart(title, x, y, layers, hover=(symbol, "error"))
