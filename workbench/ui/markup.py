"""HTML for the scenes of pages and reports."""

import math
from collections.abc import Sequence
from html import escape

from workbench.plots.numbers import with_powers
from workbench.ui.course import assets
from workbench.ui.scene import Scene, Table

STYLE = assets.text_style()


def number(value: object, digits: int = 4) -> str:
    if not isinstance(value, float):
        return f"{value:,}" if isinstance(value, int) else str(value)
    if math.isnan(value):
        return "–"
    if value.is_integer() and abs(value) < 1e12:
        return f"{int(value):,}"
    return f"{value:,.0f}" if 10**digits <= abs(value) < 1e12 else with_powers(f"{value:.{digits}g}")


def table_html(table: Table) -> str:
    first = table.rows[0] if table.rows else table.columns
    kinds = ["" if isinstance(cell, str) else ' class="number"' for cell in first]

    def row(tag: str, cells: Sequence[object]) -> str:
        pairs = zip(kinds, cells, strict=True)
        return "<tr>" + "".join(f"<{tag}{k}>{escape(number(c, table.digits))}</{tag}>" for k, c in pairs) + "</tr>"

    body = "".join(row("td", cells) for cells in table.rows)
    return f'<div class="scroll" tabindex="0"><table>{row("th", table.columns)}{body}</table></div>'


def notice_html(message: str) -> str:
    # A message of several lines points at a place in a formula, and needs its columns kept.
    body = f"<pre>{escape(message)}</pre>" if "\n" in message else escape(message)
    return f'<div class="notice" role="alert">{body}</div>'


def above_charts(scene: Scene) -> str:
    headline = f'<p class="headline">{escape(with_powers(scene.headline))}</p>' if scene.headline else ""
    return (
        headline + (notice_html(scene.problem) if scene.problem else "") + (scene.sketch.html() if scene.sketch else "")
    )


def below_charts(scene: Scene, folds: bool = True) -> str:
    """Tables are folded away, unless they are what the scene is about."""
    notes = "".join(f"<li>{escape(with_powers(note))}</li>" for note in scene.notes)
    tables = "".join(map(table_html, scene.tables))
    if tables and folds and scene.charts and not scene.side_by_side:
        tables = f"<qmc-fold>{fold_html('Show the numbers', tables)}</qmc-fold>"
    return (f'<ul class="notes">{notes}</ul>' if notes else "") + tables


def fold_html(title: str, inside: str) -> str:
    return f"<details><summary>{escape(title)}</summary>{inside}</details>"


def code_html(code: str) -> str:
    return f"<pre><code>{escape(code)}</code></pre>"
