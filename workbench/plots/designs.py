"""Grids, strata and Latin hypercubes: their shadows, their cells, and the functions that tell them apart."""

import math

import numpy as np

from workbench.common.arrays import Floats
from workbench.plots import chart
from workbench.plots.chart import Axis, Chart
from workbench.plots.error_curves import Errors
from workbench.plots.styles import FAULT, GREY
from workbench.problems.base import Problem

HILL = "prod(pi/2 * sin(pi*x))"
"""Its integral is 1 in every dimension."""
_SHADOW = (-0.12, -0.04)


def grid(side: int, dimension: int) -> Floats:
    """The middles of side^dimension equal cells."""
    return (np.indices([side] * dimension).reshape(dimension, -1).T + 0.5) / side


def grid_sides(sizes: list[int], dimension: int) -> list[int]:
    """Those of the largest grid within each size, unless that is smaller than all of them."""
    sides = {int(size ** (1 / dimension) + 1e-9) for size in sizes}
    return sorted(side for side in sides if side**dimension >= sizes[0])


def grid_errors(problem: Problem, sides: list[int]) -> Errors:
    averages = np.array([problem.evaluate(grid(side, problem.dimension)).mean() for side in sides])
    return np.array(sides, float) ** problem.dimension, np.abs(averages - problem.exact)


def blend(interaction: float) -> str:
    """A function of two variables with mean 1 and variance 1, of which that share is in its product."""
    added, multiplied = (6 * (1 - interaction)) ** 0.5, 12 * interaction**0.5
    return f"1 + {added:.6g}*(x1 + x2 - 1) + {multiplied:.6g}*(x1 - 0.5)*(x2 - 0.5)"


def cell_lines(side: int) -> list[chart.Layer]:
    ticks = np.linspace(0, 1, side + 1)[:, None]
    return [chart.line(*ends, color=GREY, alpha=0.6, line_width=0.7) for ends in ((ticks, [0, 1]), ([0, 1], ticks))]


def _dots(x: Floats, color: str) -> chart.Layer:
    return chart.points(*x.T, color=color, size=float(np.clip(80 / len(x) ** 0.5, 3, 11)), line_color=None)


def shadows_chart(x: Floats, name: str, color: str, has_shadows: bool) -> Chart:
    """The points, and under them their places on the first axis."""
    cast = x if has_shadows else x[:0]
    places, side = np.unique(cast[:, 0]), 1 if has_shadows else math.isqrt(len(x))
    layers = [
        *cell_lines(side),
        chart.line(cast[:, :1], np.column_stack([cast[:, 1], 0 * cast[:, 1]]), color=color, alpha=0.2, line_width=1),
        chart.line(places[:, None], _SHADOW, color=color, line_width=1.5),
        _dots(x, color),
    ]
    title = f"{name}: {len(places):,} shadows" if has_shadows else name
    return Chart(title, Axis("x₁", -0.08, 1.08), Axis("x₂", -0.14, 1.02), layers, square=True)


def empty_parts(x: Floats, across: int, up: int) -> Floats:
    """The left, bottom, right and top of those of across × up equal boxes that hold no point."""
    columns, rows = (x * [across, up]).astype(int).T
    rows, columns = np.divmod(np.setdiff1d(np.arange(across * up), rows * across + columns), across)
    return np.array([columns / across, rows / up, (columns + 1) / across, (rows + 1) / up])


def parts_chart(x: Floats, name: str, color: str, cuts: list[tuple[int, int]]) -> tuple[Chart, int]:
    """The points on a square that is cut in each of these ways, and how many of the parts are empty."""
    empty = np.hstack([empty_parts(x, *cut) for cut in cuts])
    layers = [
        chart.boxes(*empty, color=FAULT, fill_alpha=0.25, line_color=None),
        *cell_lines(int(np.max(cuts))),
        _dots(x, color),
    ]
    return Chart(name, Axis("x₁"), Axis("x₂"), layers, square=True), empty.shape[1]
