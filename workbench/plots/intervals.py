"""An interval closing as the points double."""

import numpy as np

from workbench.common.arguments import check_option, whole_number
from workbench.plots import chart
from workbench.plots.chart import Axis, Chart, curve
from workbench.plots.styles import GREY, MONTE_CARLO, SOBOL, TRUTH, Style
from workbench.studies.shared.result import Result


def _steps(result: Result, output: int = 0, part: str = "real") -> np.ndarray:
    """Evaluations, value and half-width at each doubling."""
    steps = (*result.history, result)
    found = np.array([[step.columns()[name][output] for step in steps] for name in ("value", "half_width")])
    value, width = getattr(found, part)
    return np.array([[step.evaluations for step in steps], value, np.where(np.isnan(width), 0, width)])


def output_in_words(result: Result, output: int = 0, part: str = "real") -> str:
    """Empty for a lone real number with no name."""
    name = result.labels[output] if result.names else f"output {output}" if np.size(result.value) > 1 else ""
    side = "real part" if part == "real" else "imaginary part"
    return f"{name}, {side}".removeprefix(", ") if np.iscomplexobj(result.value) else name


def interval_chart(
    result: Result, truth: float | None = None, output: int | str = 0, part: str = "real", color: str = SOBOL
) -> Chart:
    if isinstance(output, str) and result.names:
        check_option(output, "output", result.names)
        output = result.names.index(output)
    output = whole_number(output, "output", 0, np.size(result.value) - 1)
    check_option(part, "part", ("real", "imag") if np.iscomplexobj(result.value) else ("real",))
    work, value, width = _steps(result, output, part)
    ends = np.column_stack([value - width, value + width])
    x = Axis.around("evaluations", work, work[0] / 1.5, work[-1] * 1.5, log=True)
    layers = [
        chart.line(work[:, None], ends, color=color, line_width=4, alpha=0.6),
        chart.points(work, value, color=color, marker="square", size=8),
    ]
    if truth is not None:
        layers.append(chart.line([x.low, x.high], truth, f"true value: {truth:.6g}", **TRUTH.line))
    title = f"and its {100 * result.confidence:g}% interval" if result.interval else "(no interval)"
    y = Axis.around(output_in_words(result, output, part) or "value", ends, [] if truth is None else truth)
    return Chart(f"The estimate {title}", x, y, layers, hover=("evaluations", "value"))


def width_chart(result: Result, label: str, style: Style, monte_carlo: Result, tolerance: float) -> Chart:
    (work, _, width), (random_work, _, random_width) = _steps(result), _steps(monte_carlo)
    x = Axis.around("evaluations", work, random_work, work[0] / 1.5, work[-1] * 1.5, log=True)
    layers = [
        *curve(random_work, random_width, "pseudorandom", MONTE_CARLO),
        *curve(work, width, label, style),
        chart.line([x.low, x.high], tolerance, "tolerance", color=GREY, line_dash="dashed"),
    ]
    name = f"half-width, {output_in_words(result)}".removesuffix(", ")
    y = Axis.around(name, width, random_width, tolerance, log=True)
    return Chart("The half-width against the tolerance", x, y, layers, hover=("evaluations", "half-width"))
