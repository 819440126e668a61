"""Panel components around the browser's own controls.

Panel's classic sliders and tabs have no names for a screen reader, and Material's double the time to a first plot.
"""

from collections.abc import Callable
from typing import Any

import panel as pn
import param
from panel.reactive import ReactiveHTML

from workbench.ui.server.compatibility import answer_at_once

_COMMON_STYLE = """
:host { font-size: 14px; --ink: var(--workbench-ink, #0f629b); }
:focus-visible { outline: 2px solid var(--ink) !important; outline-offset: 1px; }
"""
_BUTTON_STYLE = """
:host .bk-btn-group .bk-btn.bk-btn, ::file-selector-button {
  font: inherit; font-size: 13px; white-space: normal; min-width: 64px; height: auto; min-height: 31px;
  padding: 4px 9px; color: var(--ink); background: none; box-shadow: none; cursor: pointer;
  border-radius: 4px; border: 1px solid color-mix(in srgb, var(--ink) 60%, #0000);
}
:host .bk-btn-group .bk-btn.bk-btn:hover { border-color: var(--ink); background: #1f83c414; }
:host(.filled) .bk-btn-group .bk-btn.bk-btn.bk-btn { background: var(--ink); color: Canvas; }
"""
# Bokeh's own arrows are black, and vanish in the dark theme.
FIELD_STYLE = f"""{_COMMON_STYLE}
:host .bk-input {{ font-size: 14px; border-color: #888; color: inherit; }}
:host select.bk-input {{ appearance: auto !important; background-image: none !important; padding: 0 6px; }}
option {{ background: Canvas; color: CanvasText; }}
:host .bk-spin-wrapper > .bk-spin-btn::before {{ border-top-color: #888; border-bottom-color: #888; }}
:host .choices__list--multiple .choices__item {{ background: #0f629b; border-color: #0f629b; color: #fff; }}
"""


def button(label: str, on_click: Callable[[Any], Any], **layout: Any) -> pn.widgets.Button:
    """As wide as its column, unless `layout` says otherwise."""
    layout = {"sizing_mode": "stretch_width", "margin": (3, 10)} | layout
    return pn.widgets.Button(label=label, on_click=on_click, stylesheets=[_COMMON_STYLE + _BUTTON_STYLE], **layout)


class _Native(ReactiveHTML):
    """Its scripts draw it from its parameters, which are text to the browser and never HTML."""

    _style = ""

    def __init__(self, **settings: Any) -> None:
        super().__init__(sizing_mode="stretch_width", stylesheets=[_COMMON_STYLE + self._style], **settings)
        answer_at_once(self)


class Slider(_Native):
    """It sends the value of a stop and not its position, which would mean another once the stops have changed."""

    label: Any = param.String()
    value: Any = param.Number()
    stops: Any = param.List(doc="Pairs of a value and its text.")

    _template = """<div id="title"></div><input id="range" type="range" oninput="${script('move')}"></input>"""
    _style = """
    b { font-variant-numeric: tabular-nums; }
    input { display: block; width: 100%; height: 24px; margin: 0; accent-color: var(--ink); cursor: pointer; }
    """
    _scripts = {  # noqa: RUF012
        "render": """
            const place = data.stops.findIndex(([value]) => value == data.value);
            if (place < 0) return;
            const text = data.stops[place][1], bold = Object.assign(document.createElement("b"), {textContent: text});
            title.replaceChildren(data.label + ": ", bold);
            Object.assign(range, {max: data.stops.length - 1, value: place, disabled: data.stops.length < 2});
            Object.assign(range, {ariaLabel: data.label, ariaValueNow: place, ariaValueText: text});""",
        "value": "self.render()",
        "stops": "self.render()",
        "move": "data.value = data.stops[range.valueAsNumber][0]",
    }


class Tabs(_Native):
    titles: Any = param.List()
    active: Any = param.Integer()

    _template = '<div id="row" role="tablist"></div>'
    _style = """
    [role=tablist] { display: flex; flex-wrap: wrap; }
    button { font: inherit; color: inherit; background: none; padding: 9px 11px; cursor: pointer; white-space: nowrap;
             border: 0; border-bottom: 2px solid #8884; }
    button:hover { background: #1f83c414; }
    button[aria-selected=true] { color: var(--ink); border-color: var(--ink); }
    @media (max-width: 700px) { [role=tablist] { flex-wrap: nowrap; overflow-x: auto; } }
    """
    _scripts = {  # noqa: RUF012
        "render": """
            row.replaceChildren(...data.titles.map((textContent, place) => Object.assign(
              document.createElement("button"), {textContent, role: "tab", onclick: () => { data.active = place }})));
            row.onkeydown = ({key, target}) =>
              ({ArrowLeft: target.previousElementSibling, ArrowRight: target.nextElementSibling})[key]?.focus();
            self.active();""",
        "active": "[...row.children].forEach((tab, place) => { tab.ariaSelected = place == data.active })",
    }


class Upload(_Native):
    """A file that is too large would break the connection, so only its name is sent."""

    label: Any = param.String()
    greatest_size: Any = param.Integer()
    file: Any = param.List(doc="Its name, its content in base 64 or None, and the time, to tell repeats apart.")

    _template = """<label><span id="title"></span>
        <input id="chooser" type="file" onchange="${script('send')}"></input></label>"""
    _style = _BUTTON_STYLE + "input { display: block; width: 100%; margin-top: 3px; font: inherit; }"
    _scripts = {  # noqa: RUF012
        "render": """
            title.textContent = data.label;
            chooser.onclick = () => { chooser.value = "" };""",
        "send": """
            const [file] = chooser.files, reader = new FileReader();
            const send = (content) => { data.file = [file.name, content, Date.now()] };
            reader.onload = () => send(reader.result.split("base64,")[1] ?? "");
            if (file) file.size > data.greatest_size ? send(null) : reader.readAsDataURL(file);""",
    }
