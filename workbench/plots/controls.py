"""A function of one variable, a control for it, and what is left."""

from typing import NamedTuple

import numpy as np

from workbench.common.arrays import Floats
from workbench.estimators.adaptive.controls import RegressionControls, Subtracted
from workbench.estimators.adaptive.pilot_sample import PilotSample
from workbench.plots import chart
from workbench.plots.chart import Axis, Chart, curve
from workbench.plots.styles import METHOD, PLAIN, TRUE, Style

PLACES = ((np.arange(600) + 0.5) / 600)[:, None]


class Subtraction(NamedTuple):
    """Values at `PLACES`."""

    function: Floats
    control: Floats

    @property
    def left(self) -> Floats:
        return self.function - self.control

    @property
    def share_left(self) -> float:
        """Of the standard deviation."""
        return float(self.left.std() / self.function.std())


def fitted_subtraction(sample: PilotSample, degree: int) -> Subtraction:
    """The library's polynomial has no constant term, since that changes no error. Here it is raised to the function."""
    fitted, values = RegressionControls(terms=degree).fit(sample), sample.problem.evaluate(PLACES)
    assert isinstance(fitted, Subtracted)
    return Subtraction(values, fitted.control(PLACES) + values.mean())


def subtraction_chart(parts: Subtraction, title: str, *reach: float) -> Chart:
    """The vertical axis shows at least the heights in `reach`."""
    x = PLACES[:, 0]
    layers = [
        chart.line(x, parts.function, "function", color=PLAIN, line_width=3),
        chart.line(x, parts.control, "control", color=TRUE, line_width=2.5, line_dash="dashed"),
        chart.line(x, parts.left, "what is left", color=METHOD, line_width=4),
    ]
    return Chart(title, Axis("x", 0, 1), Axis.around("value", reach, *parts, parts.left), layers)


def degrees_chart(shares: list[float], degree: int) -> Chart:
    """`shares` are what each degree from 1 leaves, and `degree` is ringed."""
    degrees = np.arange(1, len(shares) + 1)
    layers = [
        *curve(degrees, shares, "", Style(METHOD, "circle")),
        chart.points(degree, shares[degree - 1], color=METHOD, size=20, fill_alpha=0, line_width=2, hover=False),
    ]
    x = Axis("degree", 0.3, len(shares) + 0.7, integer_ticks=True)
    y = Axis.around("share of the spread", shares, 1e-3, 1, log=True)
    return Chart("What each degree leaves", x, y, layers, hover=("degree", "share"))
