"""The controls of a page: those that matter now in plain view, and the rest behind a button."""

from collections.abc import Callable, Sequence

import panel as pn

from workbench.ui.model import PageModel
from workbench.ui.parts.controls import Control
from workbench.ui.parts.widgets import button
from workbench.ui.server.session import is_served, one_message

# Under a lesson's figure they stand in rows, and without a lesson in one column.
# Panel's hidden button for scrolling would take a place.
_ROWS = """
:host { flex-flow: row wrap !important; align-items: start; gap: 0 1.5rem; }
.scroll-button { display: none !important; }
:host > * { flex: 1 1 13rem !important; min-width: 0 !important; max-width: 30rem !important; }
"""
_BUTTONS = ":host { flex-wrap: wrap; gap: .4rem; padding: .35rem 0; }"


class ControlPanel:
    """`extras` are widgets of this page alone. `on_fold` is called when the reader folds or unfolds the rest."""

    def __init__(self, model: PageModel, extras: Sequence[pn.viewable.Viewable], on_fold: Callable[[], None]) -> None:
        self._model, self._on_fold, self._is_unfolded = model, on_fold, False
        self._controls: dict[str, Control] = {}
        self._lesson = model.lesson
        self._fields = pn.Column(sizing_mode="stretch_width", stylesheets=[_ROWS])
        self._extras = pn.Column(*extras, sizing_mode="stretch_width", stylesheets=[_ROWS])
        self._more = button("More settings", self._fold_or_unfold, sizing_mode=None, margin=0)
        self._reset = button("Reset", lambda _: model.reset(), sizing_mode=None, margin=0)
        buttons = pn.Row(self._more, self._reset, sizing_mode="stretch_width", stylesheets=[_BUTTONS])
        parts = self._fields, buttons, self._extras
        self.layout = pn.Column(*parts, sizing_mode="stretch_width", css_classes=["controls"])

    @property
    def _named_by_step(self) -> tuple[str, ...] | None:
        if not (step := self._model.current_step) or step.controls is None:
            return None
        return *step.controls, step.question.setting if step.question else ""

    @property
    def shows_tabs(self) -> bool:
        named = self._named_by_step
        return len(self._model.views) > 1 and (self._is_unfolded or named is None or "view" in named)

    @property
    def shows_notes(self) -> bool:
        """A step's own text explains its picture. Any other picture needs its notes, which may hold a warning."""
        return self._is_unfolded or self._named_by_step is None or not self._model.is_as_the_step_has_it

    def follow(self) -> None:
        """A control is made when it is first seen, since most visitors never see most of them."""
        model, named = self._model, self._named_by_step
        self._is_unfolded &= model.lesson == self._lesson
        self._lesson, step = model.lesson, model.current_step
        relevant = [name for name in model.control_names() if model.is_relevant(name)]
        sought = step.question.setting if step and step.question else ""
        in_view = [n for n in relevant if (n == sought or not model.is_folded(n) if named is None else n in named)]
        shown = in_view + [name for name in relevant if name not in in_view and self._is_unfolded]
        for name in set(shown) - set(self._controls):
            self._controls[name] = Control(model, name)
        for name, control in self._controls.items():
            control.follow(name in shown)
            control.pin(is_served() and not model.lesson and name == model.main_slider)
        layouts = [self._controls[name].layout for name in shown]
        if [each for each in self._fields if each in layouts] != layouts:
            self._fields.objects = [*layouts, *(each for each in self._fields if each not in layouts)]
        folded = "More settings" if named is None else "All settings"
        self._more.param.update(
            label="Fewer settings" if self._is_unfolded else folded, visible=named is not None or in_view != relevant
        )
        self._extras.visible = self._is_unfolded or named is None

    def _fold_or_unfold(self, _: object) -> None:
        self._is_unfolded = not self._is_unfolded
        with one_message():
            self._on_fold()
