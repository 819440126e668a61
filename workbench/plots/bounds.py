"""The two factors of the Koksma–Hlawka inequality: a discrepancy, and a variation."""

import numpy as np

from workbench.common.arrays import Floats
from workbench.plots import chart
from workbench.plots.chart import Axis, Chart
from workbench.plots.designs import cell_lines
from workbench.plots.error_curves import Errors
from workbench.plots.styles import FAULT, METHOD, OTHER, PLAIN, TRUE
from workbench.problems.base import Problem
from workbench.problems.formulas.function import Formula

SLANTED = "x1 + x2 < 0.9"
EDGES = {"An upright jump": "x1 < 0.7 and x2 < 0.6", "A slanted jump": SLANTED}


def wave(slopes: int) -> str:
    """It climbs or falls by 1 so many times, which is its variation. Its integral is ½."""
    return f"(1 - cos({slopes}*pi*x1)) / 2"


def crowded(count: int, crowding: float) -> Floats:
    """The middles of equal intervals, pushed towards 0."""
    return ((np.arange(count) + 0.5) / count) ** (1 + crowding)


def widest_gap(x: Floats) -> tuple[float, float]:
    """Where the staircase of the points is furthest from the diagonal, and its height there."""
    x, heights = np.sort(x), np.arange(len(x) + 1) / len(x)
    places, corners = np.tile(x, 2), np.r_[heights[:-1], heights[1:]]
    widest = np.abs(corners - places).argmax()
    return float(places[widest]), float(corners[widest])


def star_discrepancy(x: Floats) -> float:
    place, height = widest_gap(x)
    return abs(height - place)


def staircase_chart(x: Floats) -> Chart:
    place, height = widest_gap(x)
    stairs = np.r_[0, x.repeat(2), 1], (np.arange(len(x) + 1) / len(x)).repeat(2)
    layers = [
        chart.line([0, 1], [0, 1], color=TRUE, line_dash="dashed", line_width=2),
        chart.line(*stairs, color=OTHER, line_width=2.5),
        chart.line(place, [place, height], color=FAULT, line_width=6),
        chart.points(x, np.full(len(x), -0.04), color=OTHER, size=8),
    ]
    title = f"Discrepancy: {star_discrepancy(x):.3f}"
    return Chart(title, Axis("x"), Axis("share of the points left of x", -0.08, 1.08), layers)


def variation_chart(problem: Problem, slopes: int, x: Floats) -> Chart:
    """The `wave`, with the running total of its ups and downs at the end of each."""
    fine, turns = np.linspace(0, 1, 401), np.arange(1, slopes + 1)
    totals = turns / slopes, np.where(turns % 2, 1.045, -0.045), [str(each) for each in turns]
    layers = [
        chart.line(fine, problem.evaluate(fine[:, None]), color=PLAIN, line_width=3),
        chart.points(x, problem.evaluate(x[:, None]), color=OTHER, size=8),
        chart.text(*totals, text_font_size="15px", text_font_style="bold"),
    ]
    return Chart(f"Variation: {slopes}", Axis("x", -0.02, 1.04), Axis("the function", -0.08, 1.08), layers)


def errors_and_bounds(problem: Problem, variation: float, runs: Floats, sizes: list[int]) -> tuple[Errors, Errors]:
    """Root mean squares over the rows of `runs`, each of which is a sequence of points on a line."""
    misses = problem.evaluate(runs.reshape(-1, 1)).reshape(runs.shape) - problem.exact
    errors = [misses[:, :size].mean(axis=1) for size in sizes]
    bounds = [[variation * star_discrepancy(x[:size]) for x in runs] for size in sizes]
    typical_error, typical_bound = np.sqrt(np.square([errors, bounds]).mean(axis=2))
    return (np.array(sizes, float), typical_error), (np.array(sizes, float), typical_bound)


def _table(edge: str, ticks: Floats) -> Floats:
    """The function's values, with a row for each x₂."""
    return Formula(EDGES[edge])(np.dstack(np.meshgrid(ticks, ticks)).reshape(-1, 2)).reshape(len(ticks), -1)


def twists(edge: str, side: int) -> Floats:
    """For each of side × side cells, by row, the alternating sum of the function at its four corners."""
    return np.diff(np.diff(_table(edge, np.linspace(0, 1, side + 1)), axis=0), axis=1)


def twists_chart(edge: str, side: int) -> Chart:
    """A function that is 1 or 0, the corners at which it is 1, and the cells that add to its variation."""
    rows, columns = np.nonzero(found := twists(edge, side))
    cells, pixels = np.divide([columns, rows, columns + 1, rows + 1], side), (np.arange(200) + 0.5) / 200
    up, across = np.divide(np.nonzero(_table(edge, np.linspace(0, 1, side + 1))), side)
    layers = [
        chart.image(_table(edge, pixels), cmap=[f"{PLAIN}00", f"{PLAIN}70"]),
        *cell_lines(side),
        chart.boxes(*cells, color=METHOD, fill_alpha=0.25, line_color=METHOD, line_width=2),
        chart.points(across, up, color=PLAIN, size=min(12, 64 / side), hover=False),
    ]
    return Chart(f"{edge}: total {np.abs(found).sum():.0f}", Axis("x₁"), Axis("x₂"), layers, square=True)
