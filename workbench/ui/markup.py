"""HTML for the scenes of pages and reports."""

import math
from collections.abc import Sequence
from html import escape

from workbench.ui.scene import Scene, Table

STYLE = """
.wb { font-size: 14px; line-height: 1.5; overflow-wrap: break-word; }
.wb h1 { font-size: 21px; font-weight: 600; margin: 0; }
.wb h2 { font-size: 16px; font-weight: 600; margin: 14px 0 4px; }
.wb p { margin: 4px 0 8px; max-width: 75em; }
.wb math { font-family: "Latin Modern Math", "STIX Two Math", "Cambria Math", "DejaVu Math TeX Gyre", math; }
.wb math[display=block] { margin: 8px 0; overflow-x: auto; overflow-y: hidden; padding: 3px 0; }
.wb ul { margin: 4px 0; padding-left: 20px; }
.wb .help { font-size: 12px; line-height: 1.3; opacity: .78; }
.wb .headline { font-size: 17px; font-weight: 500; }
.wb .notice { border-left: 4px solid #E69F00; background: #E69F0022; padding: 6px 12px; margin: 4px 0; }
.wb .notice pre { background: none; padding: 0; margin: 0; white-space: pre-wrap; }
.wb .scroll { overflow-x: auto; margin: 8px 0; }
.wb summary { cursor: pointer; padding: 4px 0; font-weight: 500; }
.wb .term { all: unset; cursor: help; text-decoration: underline dotted; text-underline-offset: 3px; }
.wb .term:focus-visible { outline: 2px solid #1f83c4; }
.wb .meaning:not([hidden]) { display: block; margin: 4px 0; padding: 4px 8px; font-weight: 400;
                             border-left: 3px solid #1f83c4; background: #1f83c41a; }
.wb .glossary { columns: 320px; }
.wb dt { font-weight: 600; break-after: avoid; }
.wb dd { margin: 0 0 8px; break-inside: avoid; }
.wb .step h2 { margin-top: 0; }
@media (max-width: 700px) { .wb .not-on-a-phone { display: none; } }
.wb a { color: inherit; }
.wb table { border-collapse: collapse; font-variant-numeric: tabular-nums; font-size: 13px; color: inherit; }
.wb th, .wb td { padding: 3px 10px; border-bottom: 1px solid #8884; text-align: left; vertical-align: top; }
.wb .number { text-align: right; white-space: nowrap; }
.wb pre { background: #8882; padding: 10px; overflow-x: auto; font-size: 12.5px; }
@media (min-width: 1700px) { .wb { font-size: 18px; } .wb h1 { font-size: 27px; } .wb h2 { font-size: 22px; }
                             .wb .headline { font-size: 22px; } .wb .help, .wb table { font-size: 15px; } }
"""


def number(value: object, digits: int = 4) -> str:
    if not isinstance(value, float):
        return f"{value:,}" if isinstance(value, int) else str(value)
    if math.isnan(value):
        return "–"
    if value.is_integer() and abs(value) < 1e12:
        return f"{int(value):,}"
    return f"{value:,.0f}" if 10**digits <= abs(value) < 1e12 else f"{value:.{digits}g}"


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
    headline = f'<p class="headline">{escape(scene.headline)}</p>' if scene.headline else ""
    return (
        headline + (notice_html(scene.problem) if scene.problem else "") + (scene.sketch.html() if scene.sketch else "")
    )


def below_charts(scene: Scene, folds: bool = True) -> str:
    """Tables are folded away, unless they are what the scene is about."""
    notes = "".join(f"<li>{escape(note)}</li>" for note in scene.notes)
    tables = "".join(map(table_html, scene.tables))
    if tables and folds and scene.charts and not scene.side_by_side:
        tables = f"<qmc-fold>{fold_html('Show the numbers', tables)}</qmc-fold>"
    return (f"<ul>{notes}</ul>" if notes else "") + tables


def fold_html(title: str, inside: str) -> str:
    return f"<details><summary>{escape(title)}</summary>{inside}</details>"


def code_html(code: str) -> str:
    return f"<pre><code>{escape(code)}</code></pre>"
