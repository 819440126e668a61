"""Widgets for a model's settings, each with its one line of help."""

from html import escape
from typing import Any

import panel as pn
import param

from workbench.ui.markup import number
from workbench.ui.model import LONGEST_TEXT, PageModel
from workbench.ui.parts.stage import html_pane
from workbench.ui.parts.widgets import FIELD_STYLE, Slider
from workbench.ui.server.compatibility import answer_at_once
from workbench.ui.sketches import MEND_LABELS

# On a phone the controls come below the plots, so the main one is pinned to the foot of the screen.
_PINNED_STYLE = """
.aside { display: var(--aside, block); }
@media (max-width: 900px) {
  :host(.pinned) { position: fixed; inset: auto 0 0 0; z-index: 20; padding: 6px 10px 4px; box-sizing: border-box;
                   background: var(--paper, Canvas); border-top: 1px solid #8888; max-width: none !important; }
}
"""


def shown_value(model: PageModel, name: str) -> str:
    """A setting as its control shows it."""
    value, titles = getattr(model, name), model.declared(name).metadata.get("titles", {})
    return ", ".join(titles.get(each) or number(each, 6) for each in (value if isinstance(value, list) else [value]))


class Control:
    """Keeps one widget and one setting in step, the setting's current limits included."""

    def __init__(self, model: PageModel, name: str) -> None:
        self._model, self.name, self._declared = model, name, model.declared(name)
        self._following = False
        self.widget = self._make()
        answer_at_once(self.widget)
        self.widget.param.watch(self._send_to_model, "value")
        mend = MEND_LABELS if isinstance(self.widget, pn.widgets.IntInput | pn.widgets.MultiChoice) else ""
        help_line = html_pane(
            f'<div class="help">{escape(self._declared.doc)}</div>{mend}', margin=(0, 0, 4, 0), css_classes=["aside"]
        )
        self.layout = pn.Column(
            self.widget,
            help_line,
            sizing_mode="stretch_width",
            visible=model.is_relevant(name),
            stylesheets=[_PINNED_STYLE],
        )

    def _make(self) -> Any:
        declared = self._declared
        common = {"label": declared.label, "margin": (6, 0, 2, 0)} | self._state()
        if "stops" in declared.metadata:
            return Slider(**common)
        common |= {"sizing_mode": "stretch_width", "stylesheets": [FIELD_STYLE]}
        if isinstance(declared, param.Number):
            least, greatest = self._model.allowed(self.name)
            return pn.widgets.IntInput(start=least, end=greatest, **common)
        if isinstance(declared, param.List):
            return pn.widgets.MultiChoice(**common)
        if "titles" in declared.metadata:
            return pn.widgets.Select(**common)
        return pn.widgets.TextInput(max_length=LONGEST_TEXT, **common)

    def _state(self) -> dict[str, Any]:
        metadata, value = self._declared.metadata, getattr(self._model, self.name)
        if "stops" in metadata:
            by_text = {number(stop, 6): stop for stop in (*self._model.stops(self.name), value)}
            return {"stops": sorted([stop, text] for text, stop in by_text.items()), "value": value}
        if "titles" in metadata:
            options = {metadata["titles"][option]: option for option in self._model.allowed(self.name)}
            return {"options": options, "value": value, "disabled": len(options) < 2}
        return {"value": value}

    def _send_to_model(self, event: param.parameterized.Event) -> None:
        if not self._following:
            try:
                # The browser writes 1.0 as 1.
                is_real = isinstance(self._declared.default, float)
                self._model.change(**{self.name: float(event.new) if is_real else event.new})
            except (ValueError, TypeError):
                # An emptied field, or a move that crossed with a change of limits: show what holds.
                self.follow()

    def follow(self, is_offered: bool = True) -> None:
        self.layout.visible = is_offered and self._model.is_relevant(self.name)
        changed = {name: new for name, new in self._state().items() if getattr(self.widget, name) != new}
        self._following = True
        try:
            if changed:
                self.widget.param.update(changed)
        finally:
            self._following = False

    def pin(self, is_main: bool) -> None:
        self.layout.css_classes = ["pinned"] if is_main else []
