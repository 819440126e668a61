"""Two normal inputs, the half of the plane where they fail, and the points that a method evaluates."""

import numpy as np

from workbench.common.arrays import Floats
from workbench.plots import chart
from workbench.plots.chart import Axis, Chart
from workbench.plots.styles import FAULT, TRUE

_REACH, _PIXELS = 8.0, 256
# Of length 1, so that the margin at the means is the distance to failure in standard deviations.
_SLOPES = np.array([-0.8, 0.6])


def margin_formula(distance: float) -> str:
    return f"{distance:g} - {-_SLOPES[0]}*x1 + {_SLOPES[1]}*x2"


def margin_chart(distance: float, x: Floats, title: str, color: str, found: Floats | None = None) -> Chart:
    """`found` is a most likely failing point, which gets a ring."""
    ticks = _REACH * ((2 * np.arange(_PIXELS) + 1) / _PIXELS - 1)
    fails, ends = distance + np.dstack(np.meshgrid(ticks, ticks)) @ _SLOPES < 0, np.array([-_REACH, _REACH])
    ring = np.empty((2, 0)) if found is None else found
    layers = [
        chart.image(fails.astype(float), cmap=[f"{FAULT}00", f"{FAULT}30"], bounds=tuple(ends.repeat(2).tolist())),
        chart.line(ends, -(distance + _SLOPES[0] * ends) / _SLOPES[1], color=FAULT, line_width=2),
        chart.text([6.3], [-7.0], ["fails"], text_color=FAULT, text_font_size="16px", text_font_style="bold"),
        chart.points(*x.T, color=color, size=4, alpha=0.7, line_color=None),
        chart.points(*ring, color=TRUE, size=30, fill_alpha=0, line_width=2.5),
    ]
    axes = (Axis(f"{name} (standard deviations)", -_REACH, _REACH) for name in ("load", "strength"))
    remark = "Each is one beam." if found is None else "The ring is the most likely failing point."
    return Chart(title, next(axes), next(axes), layers, square=True, hover=("load", "strength"), remark=remark)
