"""The lessons of a page: the open step, which stays in view while sliders move, and the buttons that walk through."""

from functools import partial
from typing import Any

import panel as pn

from workbench.lessons.library import lessons_of
from workbench.ui.model import PageModel
from workbench.ui.parts.prose import step_html
from workbench.ui.parts.stage import html_pane, wrap
from workbench.ui.parts.widgets import button

_INVITATION = (
    "<h2>Lessons</h2><p>Each takes a few short steps. Choose one, or explore with the controls. "
    "When you have done them all, the course goes on with the next page in the menu.</p>"
)
_OTHERS = '<p class="help not-on-a-phone" style="margin: 16px 0 0">All lessons of this page:</p>'
# On a phone the list would part an open step from its plot.
_LIST_STYLE = "@media (max-width: 700px) { :host(.beside-a-step) { display: none; } }"


class LessonPanel:
    def __init__(self, model: PageModel) -> None:
        self._model, self._lessons = model, lessons_of(model.route)
        self._text = html_pane()
        in_a_row: dict[str, Any] = {"sizing_mode": None, "margin": (3, 0, 3, 10)}
        back = button("Back", lambda _: self._move(-1), **in_a_row)
        self._next = button("Next", lambda _: self._move(1), css_classes=["filled"], **in_a_row)
        reset = button("Reset", lambda _: model.go_to(model.lesson, model.step), **in_a_row)
        # The buttons come first, so that they stay under the pointer whatever the length of a step.
        self._buttons = pn.Row(back, self._next, reset)
        choices = (button(each.title, partial(self._open, name)) for name, each in self._lessons.items())
        self._list = pn.Column(*choices, sizing_mode="stretch_width", stylesheets=[_LIST_STYLE])
        self.layout = pn.Column(self._buttons, self._text, self._list, sizing_mode="stretch_width")
        self.follow()

    def _open(self, lesson: str, _: object) -> None:
        self._model.go_to(lesson, 1)

    def _move(self, by: int) -> None:
        """The steps of all lessons of the page follow each other. Past either end, no lesson is open."""
        places = [(name, k) for name, lesson in self._lessons.items() for k in range(1, len(lesson.steps) + 1)]
        if (here := (self._model.lesson, self._model.step)) in places:
            place = places.index(here) + by
            self._model.go_to(*places[place] if 0 <= place < len(places) else ("", 1))

    def follow(self) -> None:
        lesson, number = self._lessons.get(self._model.lesson), self._model.step
        self._buttons.visible = lesson is not None
        self._list.css_classes = ["beside-a-step"] if lesson else []
        inside = step_html(lesson, number) + _OTHERS if lesson else _INVITATION
        self._text.object = wrap(f'<div class="step" aria-live="polite">{inside}</div>')
        if lesson:
            at_end = "Finish" if lesson.name == list(self._lessons)[-1] else "Next lesson"
            self._next.label = "Next" if number < len(lesson.steps) else at_end
