"""Buttons that look like Material's but are Panel's classic ones, which take a fraction of the time to make."""

from collections.abc import Callable
from typing import Any

import panel as pn

_STYLE = """
:host { --ink: var(--mui-palette-primary-main, #0f629b); }
:host .bk-btn-group .bk-btn.bk-btn {
  font: inherit; font-size: 13px; font-weight: 500; line-height: 1.5; letter-spacing: 0; text-transform: none;
  white-space: normal; min-width: 64px; height: auto; min-height: 31px; padding: 4px 9px; box-shadow: none;
  color: var(--ink); background: none; border-radius: 4px; border: 1px solid color-mix(in srgb, var(--ink) 50%, #0000);
}
:host .bk-btn-group .bk-btn.bk-btn:hover { border-color: var(--ink); background: #1f83c414; }
:host .bk-btn-group .bk-btn.bk-btn:focus-visible { outline: 2px solid var(--ink); outline-offset: 1px; }
:host(.filled) .bk-btn-group .bk-btn.bk-btn.bk-btn {
  background: var(--ink); color: var(--mui-palette-primary-contrastText, #fff);
}
"""


def button(label: str, on_click: Callable[[Any], Any], **layout: Any) -> Any:
    """As wide as its column, unless `layout` says otherwise."""
    layout = {"sizing_mode": "stretch_width", "margin": (3, 10)} | layout
    return pn.widgets.Button(label=label, on_click=on_click, stylesheets=[_STYLE], **layout)
