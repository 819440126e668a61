"""A probability of failure: its interval, its regions, and the inputs that drive them."""

from dataclasses import replace

import numpy as np

from workbench.plots import chart
from workbench.plots.chart import Axis, Chart
from workbench.plots.intervals import interval_chart
from workbench.plots.styles import GREY, nth_style
from workbench.studies.probability.result import ProbabilityResult

_MOST_BARS, _MOST_COLOURS = 12, 5


def _colour(number: int) -> str:
    return nth_style(number).color if number < _MOST_COLOURS else GREY


def _bars(label: str, names: list[str]) -> tuple[np.ndarray, Axis]:
    """The places of named bars, and their axis."""
    return np.arange(1, len(names) + 1), Axis(label, 0.4, len(names) + 0.6, names=tuple(names))


def share_chart(result: ProbabilityResult) -> Chart:
    shown = result.regions[:_MOST_BARS]
    rows, y = _bars("region", [f"{number}: β = {each.distance:.2f}" for number, each in enumerate(shown, 1)])
    layers = [
        chart.boxes(0, row - 0.35, region.share, row + 0.35, color=_colour(number), line_color=None)
        for number, (row, region) in enumerate(zip(rows, shown, strict=True))
    ]
    title = "Regions of the complement" if result.is_complement else "Regions of failure"
    if len(shown) < len(result.regions):
        title += f": {len(shown)} of {len(result.regions)}"
    return Chart(title, Axis("share of the probability", 0, 1.05 * shown[0].share), y, layers)


def importance_chart(result: ProbabilityResult) -> Chart:
    """Each region adds its importance factors times its share, in its own colour."""
    parts = np.array([[region.share * each for each in region.importance.values()] for region in result.regions])
    order, names = np.argsort(-parts.sum(axis=0))[:_MOST_BARS], list(result.regions[0].importance)
    rows, y = _bars("input", [names[j] for j in order])
    ends = np.cumsum(
        [np.zeros(len(order)), *parts[:_MOST_COLOURS, order], parts[_MOST_COLOURS:, order].sum(axis=0)], axis=0
    )
    layers = [
        chart.boxes(ends[number], rows - 0.35, ends[number + 1], rows + 0.35, color=_colour(number), line_color="white")
        for number in range(min(len(parts), _MOST_COLOURS + 1))
    ]
    return Chart("What drives them", Axis("importance × share", 0, 1.05 * ends.max()), y, layers)


def failure_charts(result: ProbabilityResult) -> list[Chart]:
    closing = interval_chart(result)
    closing = replace(closing, y=closing.y._replace(label=f"P({result.event})", low=max(closing.y.low, 0)))
    return [closing, share_chart(result), importance_chart(result)] if result.regions else [closing]
