"""The words of a drawn chart: its title, a label at the end of each curve, and a key to whatever has no end.

Only a browser knows how wide they are, so this says what goes where, and lettering.js paints it.
"""

import functools
import json
from pathlib import Path
from typing import Any

import numpy as np

from workbench.plots.chart import Chart, Layer
from workbench.plots.numbers import with_powers
from workbench.plots.palette import FADED, PALETTE, ROLES


@functools.cache
def script() -> str:
    """Every figure carries it, so it goes without its comments and indents."""
    lines = map(str.strip, Path(__file__).with_suffix(".js").read_text(encoding="utf-8").splitlines())
    return "\n".join(line for line in lines if line and not line.startswith("//"))


def is_curve(layer: Layer) -> bool:
    """Whether it is one labelled stroke from left to right."""
    if layer.kind != "line" or not layer.label or layer.aside:
        return False
    x = layer.columns["x"]
    return bool(len(x) and np.all(np.diff(x) >= 0) and (len(x) == 1 or x[0] < x[-1]))


def _end(chart: Chart, layer: Layer) -> list[float] | None:
    """The last of its points that is in sight."""
    x, y = layer.columns["x"], layer.columns["y"]
    seen = np.flatnonzero((chart.y.low <= y) & (y <= chart.y.high) & np.isfinite(x))
    return [min(float(x[seen[-1]]), chart.x.high), float(y[seen[-1]])] if len(seen) else None


def _tint(colour: object) -> dict[str, Any]:
    """Words take their role's colour for the page's theme, or else that for white paper."""
    role = ROLES.get(str(colour))
    return {"role": role, "tint": role and PALETTE[role].on_light}


def _label(text: str, layer: Layer, end: list[float] | None, numbers: list[int]) -> dict[str, Any]:
    name, _, figures = text.partition(": ")
    figures = with_powers(figures)
    colour = layer.style.get("color") or layer.style.get("line_color")
    label = {"name": name, "figures": figures, "end": end, "layers": numbers, "colour": colour}
    return label | _tint(colour) | {"quiet": colour == FADED}


def _labels(chart: Chart) -> list[dict[str, Any]]:
    labels = []
    for text in dict.fromkeys(layer.label for layer in chart.layers if layer.label and not layer.aside):
        numbers = [number for number, layer in enumerate(chart.layers) if layer.label == text]
        layers = [chart.layers[number] for number in numbers]
        curves = [] if chart.square else list(filter(is_curve, layers))
        labels.append(_label(text, layers[-1], _end(chart, curves[0]) if curves else None, numbers))
    for layer in chart.layers:
        if layer.aside and layer.kind == "text":
            for words, x, y in zip(*(layer.columns[name] for name in ("text", "x", "y")), strict=True):
                if chart.y.low <= y <= chart.y.high:
                    labels.append(_label(words, layer, [float(x), float(y)], []) | {"quiet": True, "guide": True})
    return labels


def _text_style(layer: Layer) -> dict[str, Any]:
    return _tint(layer.style["text_color"]) | {"size": float(layer.style["text_font_size"].removesuffix("px"))}


def _ghost(chart: Chart, layer: Layer) -> dict[str, Any]:
    points = np.column_stack([layer.columns["x"], layer.columns["y"]])
    label = _label(layer.label, layer, None if chart.square else _end(chart, layer), [])
    return label | {"quiet": True, "points": points[np.isfinite(points).all(axis=1)].tolist()}


def lettering(chart: Chart) -> str:
    """What the script is to paint, as JSON."""
    ghosts = [_ghost(chart, layer) for layer in chart.ghosts]
    words = {"title": chart.title, "remark": chart.remark, "labels": _labels(chart), "ghosts": ghosts}
    texts = {n: _text_style(each) for n, each in enumerate(chart.layers) if each.kind == "text"}
    return json.dumps(words | {"texts": texts, "square": chart.square}, separators=(",", ":"), ensure_ascii=False)
