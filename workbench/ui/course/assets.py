"""The stylesheets, the font and the scripts. They are written into each page, which then needs no other file."""

import base64
import functools
from pathlib import Path

from workbench.plots.palette import PALETTE

_HERE = Path(__file__).parent


@functools.cache
def source(name: str) -> str:
    return (_HERE / name).read_text(encoding="utf-8")


@functools.cache
def text_style() -> str:
    """For everything inside an element of the class `wb`. It falls back on a notebook's own colours."""
    tints = (
        f".wb .tint.{name} {{ color: var(--tint-{name}, {colour.on_light}); background: {colour.mark}1c; }}\n"
        for name, colour in PALETTE.items()
    )
    return source("text.css") + "".join(tints)


@functools.cache
def theme_style() -> str:
    """The variables of both themes, and the font: the Latin, Greek and mathematical signs of Inter 4.1."""
    font = base64.b64encode((_HERE / "inter.woff2").read_bytes()).decode()
    light = "".join(f"--tint-{name}: {colour.on_light};" for name, colour in PALETTE.items())
    dark = "".join(f"--tint-{name}: {colour.on_dark};" for name, colour in PALETTE.items())
    return (
        f"@font-face {{ font-family: Inter; font-weight: 400 700; src: url(data:font/woff2;base64,{font}); }}\n"
        f"html {{ {light} }}\nhtml.dark {{ {dark} }}\n{source('theme.css')}"
    )


def guide_script() -> str:
    return f'<script>if (!customElements.get("qmc-step")) {{ {source("progress.js")}{source("guide.js")} }}</script>'


def frame_head() -> str:
    """What a page with the course's header needs, besides `theme_style` and `text_style`."""
    return f"<style>{source('frame.css')}</style><script>{source('modes.js')}</script>{guide_script()}"
