"""An interval closing as the points double."""

import numpy as np

from workbench.plots import chart
from workbench.plots.chart import Axis, Chart, curve
from workbench.plots.styles import BLUE, GREEN, MONTE_CARLO, TRUTH, Style
from workbench.studies.shared.result import Result


def _steps(result: Result) -> np.ndarray:
    """Evaluations, value and half-width of the first output, or of its real part, at each doubling."""
    rows = [
        (step.evaluations, np.ravel(step.value)[0].real, np.ravel(step.half_width)[0].real if step.interval else 0.0)
        for step in (*result.history, result)
    ]
    return np.array(rows).T


def interval_chart(result: Result, truth: float | None = None) -> Chart:
    work, value, width = _steps(result)
    ends = np.column_stack([value - width, value + width])
    x = Axis.around("evaluations", work, work[0] / 1.5, work[-1] * 1.5, log=True)
    layers = [
        chart.line(work[:, None], ends, color=BLUE, line_width=4, alpha=0.6),
        chart.points(work, value, color=BLUE, marker="square", size=8),
    ]
    if truth is not None:
        layers.append(chart.line([x.low, x.high], truth, f"true value: {truth:.6g}", **TRUTH.line))
    title = f"The estimate and its {100 * result.confidence:g}% interval"
    y = Axis.around(result.labels[0] if result.names else "value", ends, [] if truth is None else truth)
    return Chart(title, x, y, layers, hover=("evaluations", "value"))


def width_chart(result: Result, label: str, style: Style, monte_carlo: Result, tolerance: float) -> Chart:
    (work, _, width), (random_work, _, random_width) = _steps(result), _steps(monte_carlo)
    x = Axis.around("evaluations", work, random_work, work[0] / 1.5, work[-1] * 1.5, log=True)
    layers = [
        *curve(random_work, random_width, "pseudorandom", MONTE_CARLO),
        *curve(work, width, label, style),
        chart.line([x.low, x.high], tolerance, "tolerance", color=GREEN, line_dash="dashed"),
    ]
    y = Axis.around("half-width", width, random_width, tolerance, log=True)
    return Chart("The half-width against the tolerance", x, y, layers, hover=("evaluations", "half-width"))
