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
:host { font-size: .9375rem; font-family: var(--font, inherit); }
:focus-visible { outline: 2px solid var(--ink, #1b2230) !important; outline-offset: 1px; }
"""
_BUTTON_STYLE = """
:host .bk-btn-group .bk-btn.bk-btn, ::file-selector-button {
  font: inherit; font-size: .8125rem; white-space: normal; min-width: 4rem; height: auto; min-height: 1.9rem;
  padding: .25rem .7rem; color: var(--ink, inherit); background: none; box-shadow: none; cursor: pointer;
  border-radius: .4rem; border: 1px solid var(--rule, #8888);
}
:host .bk-btn-group .bk-btn.bk-btn:hover { border-color: currentColor; }
"""
# Bokeh's own arrows are black, and vanish in the dark theme.
FIELD_STYLE = f"""{_COMMON_STYLE}
:host .bk-input {{ font: inherit; min-height: 2rem; color: inherit; }}
:host :is(.bk-input, .choices__inner) {{ border-color: var(--edge, #888); border-radius: .4rem; }}
:host select.bk-input {{ appearance: auto !important; background-image: none !important; padding: 0 6px; }}
option {{ background: Canvas; color: CanvasText; }}
:host .bk-spin-wrapper > .bk-spin-btn::before {{ border-top-color: #888; border-bottom-color: #888; }}
:host .choices__list--multiple .choices__item {{ background: #4a5261; border-color: #4a5261; color: #fff; }}
"""


def button(label: str, on_click: Callable[[Any], Any], **layout: Any) -> pn.widgets.Button:
    """As wide as its column, unless `layout` says otherwise."""
    layout = {"sizing_mode": "stretch_width", "margin": (3, 0)} | layout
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
    b { font-weight: 650; font-variant-numeric: tabular-nums; }
    input { display: block; width: 100%; height: 24px; margin: 0; accent-color: var(--ink, gray); cursor: pointer; }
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
    button { font: inherit; color: var(--quiet, inherit); background: none; padding: .35rem .7rem; cursor: pointer;
             white-space: nowrap; border: 0; border-bottom: 2px solid var(--rule, #8884); }
    button:hover { background: #8882; }
    button[aria-selected=true] { color: var(--ink, inherit); border-color: currentColor; }
    @media (max-width: 900px) { [role=tablist] { flex-wrap: nowrap; overflow-x: auto; } }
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


class Relay(_Native):
    """Passes on the `qmc-message` events from within the layout that holds it."""

    message: Any = param.List(doc="Its JSON, and a count that tells repeats apart.")
    lessons: Any = param.List(doc="Those that the page can open without being loaded anew.")
    sought: Any = param.String(doc="As JSON, the value of the setting that a question asks for.")

    _template = '<span id="anchor"></span>'
    _scripts = {  # noqa: RUF012
        "render": """
            state.count = 0;
            state.hear = (event) => {
              const {detail} = event;
              if (!event.composedPath().includes(view.parent.el)) return;
              if (detail.read) return void (detail.value = JSON.parse(data.sought));
              if (detail.go && !data.lessons.includes(detail.go[0])) return;
              data.message = [JSON.stringify(detail), ++state.count];
              detail.isHeard = true;
            };
            addEventListener("qmc-message", state.hear);""",
        "remove": 'removeEventListener("qmc-message", state.hear)',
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
