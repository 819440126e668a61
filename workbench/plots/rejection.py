"""Trial points and weights of the rejection family."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from workbench.common.arrays import Floats
from workbench.plots import chart
from workbench.plots.chart import Axis, Chart, curve
from workbench.plots.styles import GREY, MONTE_CARLO, VARIANTS, VERMILION, Style

# From yellow to blue through no white or black, so that both ends show on either theme.
_WEIGHT_COLORS = ["#f0c530", "#d2b64e", "#b0a766", "#8c9a7c", "#668f95", "#3f87ad", "#1f83c4"]


def trials_chart(u: Floats, weights: Floats, outline: tuple[Floats, Floats], title: str) -> Chart:
    kept, size = weights > 0, 6 if len(u) <= 512 else 3
    scale: dict[str, Any] = {"cmap": _WEIGHT_COLORS, "clim": (0, 1), "colorbar": True, "colorbar_position": "bottom"}
    scale["clabel"] = "weight (a grey cross is 0)"
    scale["colorbar_opts"] = {"height": 8, "padding": 2, "title_text_font_style": "normal"}
    layers = [
        chart.points(*u[~kept].T, color=GREY, marker="x", size=size, alpha=0.5),
        chart.points(u[kept, 0], u[kept, 1], value=weights[kept], size=size, line_color=None, **scale),
        chart.line(*outline, color=VERMILION, line_width=2),
    ]
    return Chart(title, Axis("x₁"), Axis("y"), layers, square=True)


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
    layers += curve(widths, errors["printed"], "as printed", Style(style.color, "x", "dotted"))
    for (label, level), rival in zip(levels.items(), (VARIANTS["rejection"], MONTE_CARLO), strict=True):
        layers.append(chart.line([x.low, x.high], level or np.nan, label, **rival.line))
    y = Axis.of_heights(measure, layers, log=True)
    return Chart(title, x, y, layers, hover=(symbol, "error"))
