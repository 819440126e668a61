"""Elementary intervals, t-values and discrepancies."""

from dataclasses import replace

import numpy as np

from workbench.common.arrays import Floats, Ints
from workbench.plots import chart
from workbench.plots.chart import Axis, Chart
from workbench.plots.projections import dots, surface_chart
from workbench.plots.styles import GREEN, GREY, VERMILION
from workbench.quality.star import WorstBox

MOST_COUNTS_A_SIDE = 32
# Lightness falls steadily, so the order shows without colour vision, and dark numerals read on all.
_T_COLORS = ["#dbe9f6", "#f6e8b1", "#f3d078", "#eeb14c", "#e58f33", "#db7330", "#d25f45", "#c75465", "#b55a8c"]


def intervals_chart(x: Floats, counts: Ints, title: str, color: str, names: tuple[str, str]) -> Chart:
    """Cells that miss their share are shaded and outlined."""
    up, across = counts.shape
    rows, columns = (each.ravel() for each in np.indices(counts.shape))
    failing = counts.ravel() * counts.size != len(x)
    sides = columns / across, rows / up, (columns + 1) / across, (rows + 1) / up
    written = slice(None if max(up, across) <= MOST_COUNTS_A_SIDE else 0)
    upright, level = (np.linspace(0, 1, count + 1)[:, None] for count in (across, up))
    layers = [
        chart.boxes(
            *(side[failing] for side in sides), color=VERMILION, fill_alpha=0.3, line_color=VERMILION, line_width=2
        ),
        chart.line(upright, [0, 1], color=GREY, line_width=0.6),
        chart.line([0, 1], level, color=GREY, line_width=0.6),
        dots(x[:, 0], x[:, 1], color),
        chart.text(
            (columns[written] + 0.5) / across,
            (rows[written] + 0.5) / up,
            list(map(str, counts.ravel()[written])),
            text_color=GREY,
            text_font_size="11px",
            text_font_style="bold",
        ),
    ]
    return Chart(title, Axis(names[0]), Axis(names[1]), layers, square=True)


def t_chart(table: Ints, title: str) -> Chart:
    rows, columns = (each.ravel() + 1 for each in np.indices(table.shape))
    written = slice(None if len(table) <= 20 else 0)
    scale = {"cmap": _T_COLORS, "clim": (-0.5, 8.5), "colorbar": True, "clabel": "", "colorbar_opts": {"width": 10}}
    layers = [
        chart.boxes(columns - 0.5, rows - 0.5, columns + 0.5, rows + 0.5, "", table.ravel(), line_color=None, **scale),
        chart.text(
            columns[written],
            rows[written],
            list(map(str, table.ravel()[written])),
            text_color="#222",
            text_font_size="11px",
        ),
    ]
    axis = Axis("coordinate", 0.5, len(table) + 0.5, integer_ticks=True)
    return Chart(title, axis, axis, layers, square=True)


def local_chart(x: Floats, gaps: Floats, box: WorstBox, title: str, names: tuple[str, str]) -> Chart:
    """`gaps` is the local discrepancy, which is drawn as a share of the worst."""
    drawn = surface_chart(gaps / box.discrepancy, f"{title}: D* = {box.discrepancy:.4f}", cmap="RdBu_r", clim=(-1, 1))
    outline = chart.boxes(0, 0, *box.corner, fill_alpha=0, line_color=GREEN, line_width=3)
    layers = [*drawn.layers, dots(x[:1024, 0], x[:1024, 1], "#222", count=4 * len(x[:1024])), outline]
    return replace(drawn, x=Axis(names[0], 0, 1), y=Axis(names[1], 0, 1), layers=layers)
