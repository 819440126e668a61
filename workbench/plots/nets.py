"""Elementary intervals, t-values and discrepancies."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from workbench.common.arrays import Floats, Ints
from workbench.plots import chart
from workbench.plots.chart import Axis, Chart, Layer
from workbench.plots.projections import COLORBAR, LACKING, dots
from workbench.plots.styles import FAULT, GREY
from workbench.quality.star import WorstBox

MOST_COUNTS_A_SIDE = 32
MOST_LOCAL_DOTS = 1024
# From nearly white to the colour of a fault, and light enough for dark numerals to read on all.
_T_COLORS = ["#f1f3f6", "#f8dce4", "#f5c7d3", "#f2b2c3", "#ee9db3", "#eb88a3", "#e77292", "#e45d82", FAULT]
_GAP_COLORS = [f"{FAULT}{opacity:02x}" for opacity in range(0, 160, 5)]


def _cell_layers(counts: Ints, share: float, corner: tuple[float, float] = (0, 0)) -> list[Layer]:
    """The grid from `corner` on. Cells with too many points are outlined, and those with too few are shaded."""
    up, across = counts.shape
    (left, bottom), (rows, columns) = corner, (each.ravel() for each in np.indices(counts.shape))
    sides = left + columns / across, bottom + rows / up, left + (columns + 1) / across, bottom + (rows + 1) / up
    upright, level = (np.linspace(0, 1, count + 1)[:, None] for count in (across, up))
    over, under = counts.ravel() > share, counts.ravel() < share
    return [
        chart.boxes(*(side[over] for side in sides), fill_alpha=0, line_color=FAULT, line_width=2.5),
        chart.line(left + upright, [bottom, bottom + 1], color=GREY, line_width=0.6),
        chart.line([left, left + 1], bottom + level, color=GREY, line_width=0.6),
        chart.boxes(*(side[under] for side in sides), **LACKING),
    ]


def _numerals(x: Floats, y: Floats, table: Ints, most_a_side: int, **style: Any) -> Layer:
    """The entries of `table`, or none if they would be too crowded to read."""
    count = table.size if max(table.shape) <= most_a_side else 0
    return chart.text(x[:count], y[:count], list(map(str, table.ravel()[:count])), **style)


def intervals_chart(x: Floats, counts: Ints, title: str, color: str, names: tuple[str, str]) -> Chart:
    up, across = counts.shape
    rows, columns = (each.ravel() for each in np.indices(counts.shape))
    *cells, under = _cell_layers(counts, len(x) / counts.size)
    # Off the centre, where the points of a net often lie.
    numbers = _numerals(
        (columns + 0.62) / across, (rows + 0.62) / up, counts, MOST_COUNTS_A_SIDE, text_font_style="bold"
    )
    layers = [*cells, dots(x[:, 0], x[:, 1], color), under, numbers]
    return Chart(title, Axis(names[0]), Axis(names[1]), layers, square=True)


def shapes_chart(x: Floats, counts: list[Ints], title: str, color: str) -> Chart:
    """The same points on a grid of each shape, in rows from the top left."""
    side, pitch = math.ceil(len(counts) ** 0.5), 1.22
    rows, columns = np.divmod(np.arange(len(counts)), side)
    lefts, bottoms = columns * pitch, ((side - 1 + rows[-1]) / 2 - rows) * pitch
    squares = [_cell_layers(each, len(x) / each.size, at) for each, *at in zip(counts, lefts, bottoms, strict=True)]  # type: ignore[arg-type]
    layers = [
        replace(kind[0], columns={name: np.concatenate([e.columns[name] for e in kind]) for name in kind[0].columns})
        for kind in zip(*squares, strict=True)
    ]
    points = dots((x[:, :1] + lefts).ravel(), (x[:, 1:] + bottoms).ravel(), color, count=len(x) * side)
    points.style["hover"] = False
    names = [f"{each.shape[1]} × {each.shape[0]}" for each in counts]
    labels = chart.text(lefts + 0.5, bottoms + 1.08, names, text_font_size="12px")
    axis = Axis("", -0.05, side * pitch, ticks=False)
    return Chart(title, axis, axis, [*layers, points, labels], square=True)


def t_chart(table: Ints, title: str) -> Chart:
    rows, columns = (each.ravel() + 1 for each in np.indices(table.shape))
    scale = {"cmap": _T_COLORS, "clim": (-0.5, 8.5)} | COLORBAR
    layers = [
        chart.boxes(columns - 0.5, rows - 0.5, columns + 0.5, rows + 0.5, "", table.ravel(), line_color=None, **scale),
        _numerals(columns, rows, table, 20, text_color="#222"),
    ]
    axis = Axis("coordinate", 0.5, len(table) + 0.5, integer_ticks=True)
    return Chart(title, axis, axis, layers, square=True)


def local_chart(
    x: Floats, gaps: Floats, box: WorstBox, scale: float, title: str, color: str, names: tuple[str, str]
) -> Chart:
    """`gaps` is the local discrepancy, whose size is drawn as a share of `scale`."""
    shown = x[:MOST_LOCAL_DOTS]
    layers = [
        chart.image(np.abs(gaps) / scale, cmap=_GAP_COLORS),
        dots(shown[:, 0], shown[:, 1], color),
        chart.boxes(0, 0, *box.corner, fill_alpha=0, line_color=FAULT, line_width=3),
    ]
    return Chart(f"{title}: worst gap {box.discrepancy:.3f}", Axis(names[0]), Axis(names[1]), layers, square=True)
