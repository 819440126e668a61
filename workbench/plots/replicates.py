"""Replicates becoming an interval, and many intervals against the truth."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from workbench.plots import chart
from workbench.plots.chart import Axis, Chart
from workbench.plots.styles import FAULT, SOBOL, TRUTH
from workbench.studies.shared.result import Result


def misses(results: Sequence[Result], truth: float) -> np.ndarray:
    return np.array([each.interval is None or not each.interval[0] <= truth <= each.interval[1] for each in results])


def replicates_chart(result: Result, truth: float, color: str = SOBOL) -> Chart:
    assert result.diagnostics is not None
    estimates = result.diagnostics.replicates
    count, ends = len(estimates), result.interval or (result.value, result.value)
    x = Axis("replicate", 0, count + 3.5, integer_ticks=True)
    layers = [
        chart.line([x.low, x.high], truth, "true value", **TRUTH.line),
        chart.points(np.arange(1, count + 1), estimates, "replicates", color=color, size=9, fill_alpha=0.3),
        chart.line(count + 2, ends, "their mean", color=color, line_width=5, alpha=0.6),
        chart.points(count + 2, result.value, "their mean", color=color, marker="square", size=10),
    ]
    y = Axis.around("estimate", estimates, ends, truth)
    return Chart(f"{count} replicates make one interval", x, y, layers, hover=("replicate", "estimate"))


def intervals_chart(results: Sequence[Result], truth: float, planned: int = 0, color: str = SOBOL) -> Chart:
    """It leaves room for `planned` runs in all."""
    count = max(planned, len(results))
    ends = np.array([each.interval or (each.value, each.value) for each in results])
    places, missed = np.arange(1.0, len(results) + 1), misses(results, truth)
    x = Axis("run", 0, count + 1, integer_ticks=True)
    layers = [
        chart.line(places[~missed, None], ends[~missed], "holds", color=color, line_width=1.5, alpha=0.7),
        chart.points(places[~missed], ends[~missed].mean(axis=1), "holds", color=color, size=3 + 80 / count),
        chart.line(places[missed, None], ends[missed], "misses", color=FAULT, line_width=2.5),
        chart.points(places[missed], ends[missed].mean(axis=1), "misses", color=FAULT, marker="x", size=9),
        chart.line([x.low, x.high], truth, "true value", **TRUTH.line),
    ]
    title = f"{len(results) - missed.sum()} of {len(results)} intervals hold the true value"
    return Chart(title, x, Axis.around("estimate", ends, truth), layers, hover=("run", "estimate"))


def coverage_charts(results: Sequence[Result], truth: float, planned: int, color: str) -> list[Chart]:
    """How the first run makes its interval, beside the intervals of all runs, on one scale."""
    charts = replicates_chart(results[0], truth, color), intervals_chart(results, truth, planned, color)
    y = charts[0].y._replace(low=min(each.y.low for each in charts), high=max(each.y.high for each in charts))
    # The level is named once, which leaves the crowded plot more room.
    *bars, level = charts[1].layers
    return [replace(charts[0], y=y), replace(charts[1], y=y, layers=[*bars, replace(level, label="")])]
