"""An array of chains being sorted and moved, and the draws of a sampler."""

from collections.abc import Callable, Mapping

import numpy as np

from workbench.common.arguments import whole_number
from workbench.common.arrays import Floats
from workbench.plots import chart
from workbench.plots.chart import Axis, Chart
from workbench.plots.styles import CYCLE, GREY, METHOD, PLAIN, TRUTH, Style

_MOST_DRAWS_SHOWN, _USUAL_GAP = 512, 0.15


def moves_chart(before: Floats, after: Floats, x: Axis, style: Style, title: str) -> Chart:
    """A row for each chain, with a stroke from where it was to where it goes."""
    rows, size = np.arange(1.0, len(before) + 1), max(3, 11 - len(before).bit_length())
    layers = [
        chart.line(np.column_stack([before, after]), rows[:, None], color=GREY, line_width=1, alpha=0.5),
        chart.points(before, rows, "before the step", color=PLAIN, marker="square", size=size),
        chart.points(after, rows, "after it", color=style.color, marker="circle", size=size + 1),
    ]
    y = Axis("number of the chain, and of its point", 0, len(rows) + 1, integer_ticks=True)
    return Chart(title, x, y, layers, square=True, hover=("wait", "chain"))


def gaps_chart(gaps: Mapping[str, tuple[Floats, Style]], places: Floats, x: Axis) -> Chart:
    """The `share_gaps` of each set of chains. The axis is the same for all but the largest, so that they compare."""
    layers = [chart.line(places, found, label, **style.line) for label, (found, style) in gaps.items()]
    layers.append(chart.line([x.low, x.high], 0, "truth", **TRUTH.line))
    reach = max(_USUAL_GAP, *(1.05 * np.abs(found).max() for found, _ in gaps.values()))
    y = Axis("error in the share that wait no longer", -reach, reach)
    return Chart("The gap to the truth, after the step", x, y, layers, square=True, hover=("wait", "gap"))


def share_gaps(states: Floats, places: Floats, true_shares: Floats) -> Floats:
    """At each place, the share of the states that are no greater, minus the true share."""
    return np.searchsorted(np.sort(states), places, "right") / len(states) - true_shares


def histogram_chart(draws: Floats, x: Axis, color: str, density: Callable[[Floats], Floats] | None = None) -> Chart:
    counts, edges = np.histogram(draws, 40, (x.low, x.high))
    heights, grid = counts / (draws.size * np.diff(edges)), np.linspace(x.low, x.high, 200)
    layers = [chart.boxes(edges[:-1], 0, edges[1:], heights, "draws", color=color, alpha=0.6, line_color=None)]
    if density:
        layers.append(chart.line(grid, density(grid), "true density", **TRUTH.line))
    top = max(heights.max(), density(grid).max() if density else 0) or 1.0
    return Chart("Where the draws are", x, Axis("density", 0, 1.08 * top), layers, square=True)


def running_chart(values: Mapping[str, tuple[Floats, Style]], truth: float, name: str) -> Chart:
    """The average of each chain's values so far."""
    n = max(len(found) for found, _ in values.values())
    counts, layers = np.unique(np.geomspace(8, n, 200).round().astype(int)), []
    for label, (found, style) in values.items():
        averages = found.cumsum()[counts - 1] / counts
        layers.append(chart.line(counts, averages, label, **style.line))
    x = Axis.around("draws", counts, log=True)
    layers.append(chart.line([x.low, x.high], truth, "true value", **TRUTH.line))
    return Chart(f"The average of {name} so far", x, Axis("average", -0.05 * truth, 2 * truth), layers, square=True)


def samples_charts(samples: Floats, coordinate: int) -> list[Chart]:
    draws = samples[..., whole_number(coordinate, "coordinate", 0, samples.shape[2] - 1)]
    shown, axis = draws[:3, :_MOST_DRAWS_SHOWN], Axis.around(f"coordinate {coordinate}", draws.min(), draws.max())
    steps = np.arange(shown.shape[1])
    lines = [chart.line(steps, each, f"chain {k}", color=CYCLE[k].color, line_width=1) for k, each in enumerate(shown)]
    paths = Chart("The first draws", Axis.around("draw", steps), axis, lines)
    return [paths, histogram_chart(draws, axis, METHOD)]
