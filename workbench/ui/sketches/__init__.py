"""Figures that move in the browser, and so cost the server nothing and work in reports. Each kind has a script here."""

import base64
import functools
import json
from html import escape
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from workbench.common.arrays import Floats
from workbench.plots.palette import HEAT, PALETTE

_SCRIPTS = ("base", "race", "orbit", "scramble", "box", "cube", "labels", "fold")
MEND_LABELS = "<qmc-labels></qmc-labels>"


class Sketch(NamedTuple):
    kind: str
    data: dict[str, Any]

    def html(self) -> str:
        data = json.dumps(self.data, separators=(",", ":"), allow_nan=False)
        return f'<qmc-{self.kind} data-sketch="{escape(data)}"></qmc-{self.kind}>'


def point_panel(x: Floats, title: str, color: str, digits: int = 6, **more: Any) -> dict[str, Any]:
    """One square of a sketch. Coordinates are rounded down, which keeps each point in its cell."""
    return {"title": title, "color": color, "points": (np.floor(x * 10**digits) / 10**digits).tolist(), **more}


def heat_map(shades: Floats) -> dict[str, Any]:
    """A square array of numbers from 0 to 1, with row 0 at the bottom."""
    return {"side": len(shades), "shades": base64.b64encode(np.rint(255 * shades).astype(np.uint8)).decode()}


@functools.cache
def script_html() -> str:
    sources = "\n".join((Path(__file__).parent / f"{name}.js").read_text(encoding="utf-8") for name in _SCRIPTS)
    palette = f"const PALETTE = {json.dumps(''.join(color[1:] for color in HEAT))};"
    palette += f"const COLOURS = {json.dumps({name: colour.mark for name, colour in PALETTE.items()})};"
    return f'<script>if (!customElements.get("qmc-fold")) {{ {palette}\n{sources} }}</script>'
