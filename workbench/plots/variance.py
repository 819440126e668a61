"""Variance by dimension, and Brownian paths."""

from collections.abc import Mapping

import numpy as np

from workbench.common.arrays import Floats
from workbench.plots import chart
from workbench.plots.chart import Axis, Chart, Layer, curve
from workbench.plots.styles import GREY, METHOD, MONTE_CARLO, PLAIN, SOBOL, TRUE, VARIANTS, Style
from workbench.studies.recommend.result import Ranking
from workbench.studies.sensitivity.result import SobolIndices

DISCRETIZATION_TITLES = {"standard": "step by step", "bridge": "Brownian bridge", "pca": "PCA"}


def error_bars(x: Floats, value: Floats, error: Floats, color: str) -> Layer:
    return chart.line(np.asarray(x)[:, None], np.column_stack([value - error, value + error]), color=color)


def cumulative_chart(title: str, shares: Mapping[str, Floats], errors: Mapping[str, Floats] | None = None) -> Chart:
    """By discretization, the share of a variance that the leading coordinates carry."""
    layers = []
    for name, share in shares.items():
        counts = np.arange(1, len(share) + 1)
        layers += curve(counts, share, DISCRETIZATION_TITLES[name], VARIANTS[name])
        if errors:
            layers.append(error_bars(counts, share, errors[name], VARIANTS[name].color))
    x = Axis.around("number of coordinates used", 1, max(map(len, shares.values())), 2, log=True)
    return Chart(title, x, Axis("share of the variance", -0.02, 1.04), layers)


def indices_chart(indices: SobolIndices) -> Chart:
    j = np.arange(1, len(indices.total.value) + 1)
    layers = [
        chart.boxes(j - 0.4, 0, j, indices.first_order.value, "alone (first order)", color=METHOD, line_color=None),
        chart.boxes(
            j, 0, j + 0.4, indices.total.value, "with others (total)", color=PLAIN, fill_alpha=0.35, line_color=PLAIN
        ),
        error_bars(j - 0.2, *indices.first_order, GREY),
        error_bars(j + 0.2, *indices.total, GREY),
    ]
    top = float(np.max(indices.total.value + indices.total.error))
    x = Axis("group" if indices.groups else "coordinate", 0.4, len(j) + 0.6, integer_ticks=True)
    if indices.names:
        x = x._replace(label="group" if indices.groups else "input", names=indices.labels)
    y = Axis("share of the variance", -0.02 * top, 1.05 * top)
    return Chart(f"{indices.title}, with 95% intervals", x, y, layers)


def ranking_chart(ranking: Ranking) -> Chart:
    rows = -np.arange(len(ranking.entrants), dtype=float)
    error, low, high = np.array([(each.error, each.low, each.high) for each in ranking.entrants]).T
    x = Axis.around("standard deviation of one run", low, high, log=True)
    names = [each.method if each.error else f"{each.method} (no error)" for each in ranking.entrants]
    shown = error > 0
    layers = [
        chart.line([x.low, x.high], rows[:, None], color=GREY, line_width=0.5),
        chart.line(np.column_stack([low, high])[shown], rows[shown, None], color=SOBOL, line_width=3),
        chart.points(error[shown], rows[shown], color=SOBOL, size=9),
        chart.row_names(x, rows, names, "12px"),
    ]
    y = Axis("", rows[-1] - 0.4, 0.8, ticks=False)
    return Chart(f"Error at {ranking.cost:,} evaluations, with 95% intervals", x, y, layers, hover=("error", "place"))


def solution_charts(
    x: Floats,
    estimates: Mapping[str, tuple[Floats, Style]],
    reference: Floats,
    smooth: tuple[Floats, Floats],
    name: str,
) -> list[Chart]:
    """Estimates on the solution, and their errors, which are too small to see there."""
    across = Axis.around("x", x)
    on_curve = [chart.line(*smooth, name, color=TRUE, line_width=1.5)]
    errors = [chart.line([across.low, across.high], 0, color=TRUE, line_width=1)]
    for label, (values, style) in estimates.items():
        hollow = {"size": 14, "fill_alpha": 0} if style == MONTE_CARLO else {"size": 8}
        on_curve.append(chart.points(x, values, label, color=style.color, marker=style.marker, **hollow))
        errors += curve(x, values - reference, label, style)
    return [
        Chart("The solution at time T", across, Axis.of_heights("u(x, T)", on_curve), on_curve),
        Chart(f"Estimate minus {name}", across, Axis.of_heights("error", errors), errors),
    ]
