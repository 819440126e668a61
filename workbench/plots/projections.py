"""Points of the unit cube, seen two or three coordinates at a time."""

import itertools
from dataclasses import replace
from typing import Any

import numpy as np

from workbench.common.arrays import Floats, Ints
from workbench.plots import chart
from workbench.plots.chart import Axis, Chart, Layer
from workbench.plots.styles import FAULT, GREY, METHOD, TRUE

MOST_DOTS = 2**15
MOST_CELLS_A_SIDE = 32
# A cell that lacks points looks the same on every page.
LACKING: dict[str, Any] = {"color": FAULT, "fill_alpha": 0.28, "line_color": None}
_PIXELS = 128
COLORBAR: dict[str, Any] = {"colorbar": True, "clabel": "", "colorbar_opts": {"width": 10}}
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


def coordinate(number: int) -> str:
    """x₁, x₂, …"""
    return f"x{number}".translate(_SUBSCRIPTS)


def dots(x: Floats, y: Floats, color: str, label: str = "", count: int | None = None) -> Layer:
    """Points sized to their number."""
    count = len(x) if count is None else count
    size = 8 if count <= 128 else 5 if count <= 256 else 4 if count <= 1024 else 2.5 if count <= 8192 else 1.5
    layer = chart.points(x, y, label, color=color, size=size, line_color=None)
    # Single precision is finer than any screen and halves what is sent.
    layer.columns.update({name: column.astype(np.float32) for name, column in layer.columns.items()})
    return layer


def projection_chart(x: Floats, title: str, color: str, names: tuple[str, str]) -> Chart:
    """Dots, or past `MOST_DOTS` the count in each cell of a grid."""
    if len(x) <= MOST_DOTS:
        return Chart(title, Axis(names[0]), Axis(names[1]), [dots(x[:, 0], x[:, 1], color)], square=True)
    cells = (x[:, 1] * _PIXELS).astype(np.int32) * _PIXELS + (x[:, 0] * _PIXELS).astype(np.int32)
    density = np.bincount(cells, minlength=_PIXELS**2).reshape(_PIXELS, _PIXELS) * (_PIXELS**2 / len(x))
    layer = chart.image(density, clim=(0, 2), **COLORBAR)
    return Chart(f"{title}: density by cell (1 is even)", Axis(names[0]), Axis(names[1]), [layer], square=True)


def _grid(side: int) -> list[Layer]:
    """The lines of side × side cells, or none for 0."""
    ticks = np.linspace(0, 1, side and side + 1)[:, None]
    return [chart.line(*ends, color=f"{GREY}90", line_width=0.7) for ends in ((ticks, [0, 1]), ([0, 1], ticks))]


def empty_cells(x: Floats, side: int) -> Ints:
    """Those of a side × side grid, numbered row by row."""
    cells = (x[:, 1] * side).astype(int) * side + (x[:, 0] * side).astype(int)
    return np.flatnonzero(np.bincount(cells, minlength=side**2) == 0)


def _shaded(cells: Ints, side: int) -> Layer:
    rows, columns = np.divmod(cells, side)
    return chart.boxes(*np.divide([columns, rows, columns + 1, rows + 1], side), **LACKING)


def empty_cells_chart(x: Floats, side: int, title: str, color: str, names: tuple[str, str]) -> tuple[Chart, int]:
    """The points with the empty cells of a side × side grid shaded, if they can be seen, and how many those are."""
    empty, drawn = empty_cells(x, side), projection_chart(x, title, color, names)
    if len(x) > MOST_DOTS:
        return drawn, len(empty)
    shaded, lines = (empty, side) if side <= MOST_CELLS_A_SIDE else (empty[:0], 0)
    return replace(drawn, layers=[*drawn.layers, _shaded(shaded, side), *_grid(lines)]), len(empty)


def growth_side(count: int) -> int:
    """The first four points are shown in quarters, and later ones in sixteenths."""
    return 2 if count <= 4 else 4


def growth_chart(x: Floats, total: int, title: str, color: str, names: tuple[str, str]) -> Chart:
    newest = chart.points(x[-1, 0], x[-1, 1], color=METHOD, size=20, fill_alpha=0, line_width=2, hover=False)
    side = growth_side(len(x))
    empty = _shaded(empty_cells(x, side), side)
    layers = [dots(x[:, 0], x[:, 1], color, count=total // 4), newest, empty, *_grid(side)]
    return Chart(title, Axis(names[0]), Axis(names[1]), layers, square=True)


def matrix_chart(x: Floats, numbers: list[int], title: str, color: str) -> Chart:
    """Every pair of the columns of `x`, as the lower triangle of one plot."""
    side, pitch = len(numbers) - 1, 1.08
    across, up = np.array(list(itertools.combinations(range(side + 1), 2))).T
    left, bottom = across * pitch, (side - up) * pitch
    places = np.arange(side) * pitch + 0.5
    margin = np.full(side, -0.06 * side)
    names = [coordinate(number) for number in (*numbers[:-1], *numbers[:0:-1])]
    layers = [
        chart.boxes(left, bottom, left + 1, bottom + 1, fill_alpha=0, line_color=GREY),
        dots((x[:, across] + left).ravel(), (x[:, up] + bottom).ravel(), color, count=len(x) * side**2),
        chart.text(np.r_[places, margin], np.r_[margin, places], names, text_font_size="13px"),
    ]
    layers[1].style["hover"] = False
    axis = Axis("", -0.12 * side, side * pitch, ticks=False)
    return Chart(title, axis, axis, layers, square=True)


def histogram_chart(values: Floats, title: str, color: str, name: str, low: float = 0.0) -> Chart:
    """The density of `values` on [low, 1], with the uniform law's as a line."""
    density, edges = np.histogram(values, 16, (low, 1), density=True)
    layers = [
        chart.boxes(edges[:-1], 0, edges[1:], density, color=color, line_color="white", fill_alpha=0.8),
        chart.line([low, 1], 1 / (1 - low), "perfectly even", color=TRUE, line_dash="dashed", line_width=2),
    ]
    y = Axis("density", 0, max(2 / (1 - low), 1.15 * float(density.max())))
    return Chart(title, Axis(name, low - 0.02), y, layers, square=True)


def surface_chart(values: Floats, title: str, **style: Any) -> Chart:
    """A function on the unit square, as colour."""
    layer = chart.image(values, **COLORBAR | {"clim": (float(values.min()), float(values.max()))} | style)
    return Chart(title, Axis("x₁", 0, 1), Axis("x₂", 0, 1), [layer], square=True)
