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
from workbench.ui.scene import Scene
from workbench.ui.sketches import script_html

GREATEST_SIZE = 8 * 10**6
_SMALL_HEIGHT = 260

_STYLE = f"""
body {{ font-family: system-ui, sans-serif; color: #1a1a1a; background: #fff; margin: 0 auto; max-width: 940px;
        padding: 16px; }}
.wb h1 {{ font-size: 26px; }}
.wb h2 {{ margin-top: 26px; border-bottom: 1px solid #ccc; break-after: avoid; }}
.wb h3 {{ font-size: 15px; margin: 18px 0 4px; break-after: avoid; }}
.charts {{ display: flex; flex-wrap: wrap; }}
.chart {{ flex: 1 1 380px; min-width: 0; height: {HEIGHT}px; break-inside: avoid; }}
.chart.square {{ flex-basis: 280px; max-width: {SQUARE_WIDTH}px; }}
.chart.small {{ flex: 0 1 max(33.3%, 300px); height: {_SMALL_HEIGHT}px; }}
.chart > img {{ display: none; }}
.beside {{ display: flex; flex-wrap: wrap; gap: 0 24px; margin-top: 10px; }}
.beside > * {{ flex: 1 1 400px; min-width: 0; }}
.beside > .charts {{ flex: 1 1 500px; }}
.beside > .charts:empty {{ display: none; }}
.beside table {{ width: 100%; max-width: 520px; overflow-wrap: anywhere; }}
.beside td + td {{ white-space: nowrap; }}
.slider input {{ width: min(420px, 90%); vertical-align: middle; }}
nav a, .buttons > * {{ display: inline-block; margin: 4px 8px 4px 0; }}
.buttons > * {{ font: inherit; padding: 5px 14px; border: 1px solid #0f629b; border-radius: 4px; background: none;
               text-decoration: none; cursor: pointer; }}
.wb .buttons .next {{ background: #0f629b; color: #fff; }}
@media screen and (min-width: 1100px) {{
  body:has(.lesson-step) {{ max-width: 1500px; }}
  .lesson-step:not([hidden]) {{ display: grid; grid-template-columns: 25% minmax(0, 1fr); gap: 24px; }}
}}
@media print {{
  body {{ padding: 0; }}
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
for (const input of document.querySelectorAll(".slider input")) {
  input.addEventListener("input", () => {
    const frames = input.closest("section").querySelectorAll(".frame");
    frames.forEach((frame, i) => { frame.hidden = i != input.value; });
    const shown = frames[input.value].dataset.value;
    input.setAttribute("aria-valuetext", shown);
    input.parentNode.querySelector("output").textContent = shown;
    draw();
  });
}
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

    def __init__(self, title: str, bokeh_url: str | None = None) -> None:
        """With `bokeh_url`, several documents share one copy of Bokeh."""
        self._title, self._bokeh_url = title, bokeh_url
        self._items: dict[str, Any] = {}

    def charts_html(
        self, charts: Sequence[Chart], on_figure: Callable[[Any], None] | None = None, is_small: bool = False
    ) -> str:
        """`on_figure` may restyle each Bokeh figure. Small charts go three to a row."""
        boxes = []
        for chart in charts:
            name, figure = f"chart-{len(self._items)}", new_figure(chart)
            if is_small:
                figure.update(height=_SMALL_HEIGHT, toolbar_location=None)
            if on_figure:
                on_figure(figure)
            self._items[name] = json_item(figure)
            picture = f'<img alt="{escape(chart.title)}">'
            classes = "chart square" if chart.square else "chart small" if is_small else "chart"
            boxes.append(f'<div class="{classes}"><div id="{name}"></div>{picture}</div>')
        return f'<div class="charts">{"".join(boxes)}</div>'

    def scene_html(self, scene: Scene, folds: bool = True) -> str:
        return f"{markup.above_charts(scene)}{self.charts_html(scene.charts)}{markup.below_charts(scene, folds)}"

    def slider_html(self, label: str, frames: dict[str, Scene], current: str) -> str:
        """A slider that shows one of `frames`, by the text of its value."""
        position = list(frames).index(current)
        control = (
            f'<p class="slider"><label>{escape(label)} <input type="range" min="0" max="{len(frames) - 1}" '
            f'value="{position}" autocomplete="off" aria-valuetext="{escape(current)}"> '
            f"<output>{escape(current)}</output></label></p>"
        )
        shown = (
            f'<div class="frame" data-value="{escape(value)}"{"" if value == current else " hidden"}>'
            f"{self.scene_html(scene)}</div>"
            for value, scene in frames.items()
        )
        return f"<section>{control}{''.join(shown)}</section>"

    def write(self, body: str, path: str | Path, if_too_large: str = "lower N") -> None:
        # No "<" may be left in the data, or a user's text could close the script.
        charts = json.dumps(self._items, separators=(",", ":")).replace("<", "\\u003c")
        bokeh = (
            f'<script src="{self._bokeh_url}"></script>' if self._bokeh_url else f"<script>{bokeh_source()}</script>"
        )
        html = (
            '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
            '<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">'
            f"<title>{escape(self._title)}</title><style>{markup.STYLE}{_STYLE}</style>"
            f"{bokeh}{script_html()}</head>"
            f'<body class="wb"><main><h1>{escape(self._title)}</h1>{body}</main>'
            f'<script type="application/json" id="charts">{charts}</script><script>{_SCRIPT}</script></body></html>\n'
        ).encode(errors="replace")
        if len(html) > GREATEST_SIZE:
            raise LimitError(f"the report would take {len(html) / 1e6:.1f} MB, and may take 8; {if_too_large}")
        with write_atomically(path) as file:
            file.write(html)
