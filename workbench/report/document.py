"""One HTML file with Bokeh inside, which draws with no server and no network."""

import json
from collections.abc import Callable, Sequence
from html import escape
from pathlib import Path
from typing import Any

from bokeh.embed import json_item
from bokeh.util.paths import static_path

from workbench.common.output import write_atomically
from workbench.errors import LimitError
from workbench.plots.chart import Chart
from workbench.plots.drawing import HEIGHT, SQUARE_WIDTH
from workbench.plots.figures import new_figure
from workbench.ui import markup
from workbench.ui.course import assets
from workbench.ui.parts.figure_sizes import is_companion, size_rules
from workbench.ui.parts.figure_tools import buttons_html, tools_script
from workbench.ui.scene import Scene
from workbench.ui.sketches import script_html

GREATEST_SIZE = 8 * 10**6
_SMALL_HEIGHT = 260
_FILLING = ":host { height: 100% !important; max-width: none !important; }"
Frame = tuple[float | str, Scene]
"""The value of a setting, and what it shows."""

_STYLE = f"""
.report {{ margin: 0 auto; max-width: 940px; padding: 1.5rem 1rem; }}
.wb.report h2 {{ border-bottom: 1px solid var(--rule); break-after: avoid; }}
.wb.report h3 {{ break-after: avoid; }}
.charts {{ display: flex; flex-wrap: wrap; }}
.chart {{ flex: 1 1 380px; min-width: 0; height: {HEIGHT}px; break-inside: avoid; }}
.chart.square {{ flex-basis: 280px; max-width: {SQUARE_WIDTH}px; }}
.chart.small {{ flex: 0 1 max(33.3%, 300px); height: {_SMALL_HEIGHT}px; }}
.chart.companion {{ flex: 0 1 240px; height: {_SMALL_HEIGHT}px; }}
.chart > img {{ display: none; }}
.beside {{ display: flex; flex-wrap: wrap; gap: 0 24px; margin-top: 10px; }}
.beside > * {{ flex: 1 1 400px; min-width: 0; }}
.beside > .charts {{ flex: 1 1 500px; }}
.beside > .charts:empty {{ display: none; }}
.beside table {{ width: 100%; max-width: 520px; overflow-wrap: anywhere; }}
.beside td + td {{ white-space: nowrap; }}
.slider input {{ width: min(420px, 60%); vertical-align: middle; accent-color: var(--ink); }}
@media print {{
  .report {{ padding: 0; }}
  .slider input {{ display: none; }}
  .wb .scroll {{ max-height: none; overflow: visible; }}
  .wb pre {{ white-space: pre-wrap; }}
  .wb tr {{ break-inside: avoid; }}
  .chart {{ height: auto; flex-basis: 48%; }}
  .chart.small {{ height: auto; flex-basis: 33%; }}
  .beside > *, .beside > .charts {{ flex-basis: 40%; }}
  .chart > div {{ display: none; }}
  .chart > img {{ display: block; width: 100%; }}
}}
"""

_SCRIPT = """
Bokeh.set_log_level("warn");
const items = JSON.parse(document.getElementById("charts").textContent), views = new Map();
function draw() {
  for (const box of document.querySelectorAll(".chart > div:not([data-drawn])")) {
    if (box.closest("[hidden]")) continue;
    box.dataset.drawn = "";
    Bokeh.embed.embed_item(items[box.id], box.id).then((made) => views.set(box, made.roots[0]));
  }
}
addEventListener("input", ({ target: input }) => {
  if (!input.matches(".slider input")) return;
  const frames = input.closest("section").querySelectorAll(".frame");
  frames.forEach((frame, i) => { frame.hidden = i != input.value; });
  const shown = frames[input.value].dataset.value;
  input.setAttribute("aria-valuetext", shown);
  input.parentNode.querySelector("output").textContent = shown;
  draw();
});
// A canvas keeps the width of the screen on paper, so a picture of it is printed in its place.
addEventListener("beforeprint", () => {
  for (const [box, view] of views) {
    if (!box.closest("[hidden]")) box.nextElementSibling.src = view.export("png").canvas.toDataURL();
  }
});
draw();
"""


def bokeh_source() -> str:
    return (static_path() / "js" / "bokeh.min.js").read_text(encoding="utf-8")


class Document:
    """Collects charts as scenes are turned into HTML, then writes the whole."""

    def __init__(self, title: str, bokeh_url: str | None = None, is_staged: bool = False) -> None:
        """With `bokeh_url`, documents share one copy of Bokeh. If `is_staged`, charts are sized as on a served page."""
        self._title, self._bokeh_url, self._is_staged = title, bokeh_url, is_staged
        self._items: dict[str, Any] = {}

    def charts_html(
        self, charts: Sequence[Chart], on_figure: Callable[[Any], None] | None = None, is_small: bool = False
    ) -> str:
        """`on_figure` may restyle each Bokeh figure. Small charts go three to a row."""
        boxes = []
        for chart in charts:
            name, figure = f"chart-{len(self._items)}", new_figure(chart)
            if is_small or is_companion(chart, charts):
                figure.update(height=_SMALL_HEIGHT, toolbar_location=None)
            if self._is_staged:
                figure.stylesheets = [*figure.stylesheets, _FILLING]
                boxes.append(f"<style>{size_rules(chart, charts).replace(':host', f'.chart:has(> #{name})')}</style>")
            if on_figure:
                on_figure(figure)
            self._items[name] = json_item(figure)
            picture = f'<img alt="{escape(chart.title)}">'
            classes = "chart square" if chart.square else "chart small" if is_small else "chart"
            classes += " companion" if is_companion(chart, charts) else ""
            boxes.append(f'<div class="{classes}"><div id="{name}"></div>{picture}</div>')
        return f'<div class="charts">{"".join(boxes)}</div>'

    def scene_html(self, scene: Scene, folds: bool = True) -> str:
        figure = markup.above_charts(scene) + self.charts_html(scene.charts)
        return f'<div>{figure}{buttons_html()}</div><div class="below">{markup.below_charts(scene, folds)}</div>'

    def slider_html(self, label: str, frames: dict[str, Frame], current: str) -> str:
        """A slider that shows one of `frames`, by the text of its value."""
        position = list(frames).index(current)
        control = (
            f'<p class="slider"><label>{escape(label)} <input type="range" min="0" max="{len(frames) - 1}" '
            f'value="{position}" autocomplete="off" aria-valuetext="{escape(current)}"> '
            f"<output>{escape(current)}</output></label></p>"
        )
        shown = (
            f'<div class="frame" data-value="{escape(text)}" data-setting="{escape(json.dumps(value))}"'
            f"{'' if text == current else ' hidden'}>{self.scene_html(scene)}</div>"
            for text, (value, scene) in frames.items()
        )
        return f"<section>{control}{''.join(shown)}</section>"

    def write(self, body: str, path: str | Path, if_too_large: str = "lower N") -> None:
        self._write("", f'<main class="wb report"><h1>{escape(self._title)}</h1>{body}</main>', path, if_too_large)

    def write_framed(self, body: str, path: Path, head: str, header: str) -> None:
        """As a page of the course, under its `header`."""
        self._write(head, f'{header}<main class="wb">{body}</main>', path, "lower N, or split the lesson")

    def _write(self, head: str, body: str, path: str | Path, if_too_large: str) -> None:
        # No "<" may be left in the data, or a user's text could close the script.
        charts = json.dumps(self._items, separators=(",", ":")).replace("<", "\\u003c")
        bokeh = (
            f'<script src="{self._bokeh_url}"></script>' if self._bokeh_url else f"<script>{bokeh_source()}</script>"
        )
        html = (
            '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
            '<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">'
            f"<title>{escape(self._title)}</title><style>{assets.theme_style()}{markup.STYLE}{_STYLE}</style>"
            f"{head}{bokeh}{script_html()}{tools_script()}</head><body>{body}"
            f'<script type="application/json" id="charts">{charts}</script><script>{_SCRIPT}</script></body></html>\n'
        ).encode(errors="replace")
        if len(html) > GREATEST_SIZE:
            raise LimitError(f"the report would take {len(html) / 1e6:.1f} MB, and may take 8; {if_too_large}")
        with write_atomically(path) as file:
            file.write(html)
