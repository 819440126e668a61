"""The text beside a page's figure: the open step of a lesson, or else the page's claim and its lessons."""

import functools
from html import escape

from workbench.lessons.library import lessons_of, page_text
from workbench.lessons.syllabus import Chapter, Syllabus, syllabus
from workbench.ui.course import assets
from workbench.ui.course.links import Links
from workbench.ui.course.steps import HELD, VEIL, Course, step_html
from workbench.ui.model import PageModel
from workbench.ui.parts.prose import prose
from workbench.ui.parts.stage import html_pane, wrap
from workbench.ui.server.compatibility import TextOnlyHTML

# On a phone the parts of a step are laid out among the figure and the controls, so what holds them takes no box.
_PANE_STYLE = """
@media (max-width: 900px) { :host > div, .wb:has(qmc-step) { display: contents !important; } }
@media (min-width: 901px) { :host > div { height: auto !important; } }
"""


def _lessons_here(route: str) -> Syllabus:
    """Those of one page, in the order of the course."""
    order = [lesson.name for lesson in syllabus().full_path]
    lessons = sorted(lessons_of(route).values(), key=lambda each: [*order, each.name].index(each.name))
    return Syllabus((Chapter(route, "", "", tuple(lessons)),))


@functools.cache
def _style() -> str:
    return assets.source("step.css") + _PANE_STYLE


class Guide:
    """It remembers which questions this visitor has answered, and which picture stays up until the next one is."""

    def __init__(self, model: PageModel) -> None:
        self._model, self._here = model, _lessons_here(model.route)
        self._course = Course(self._here)
        self._answered: set[tuple[str, int]] = set()
        self._written: tuple[str, int] | None = None
        self._last_pictured: PageModel | None = None
        self.text, self.notice = html_pane(margin=0, css_classes=["text"]), html_pane(margin=0, visible=False)
        for pane in (self.text, self.notice):
            pane.stylesheets = [*pane.stylesheets, _style()]
        self.script = TextOnlyHTML(assets.guide_script(), disable_math=True, margin=0, height=0)

    def join_course(self, links: Links) -> None:
        """Lead on to the lessons of other pages too."""
        self._course, self._written = Course(syllabus(), links), None
        self.follow()

    def open(self, lesson: str, step: int) -> None:
        if not lesson or (lesson, step) in self._answered or self._place == (lesson, step):
            self._model.go_to(lesson, step)
        else:
            self._model.change(lesson=lesson, step=step)

    def note_answer(self) -> None:
        self._answered.add(self._place)
        self._model.waits = False

    @property
    def _place(self) -> tuple[str, int]:
        return self._model.lesson, self._model.step

    @property
    def is_veiled(self) -> bool:
        """Whether there is no picture until the question is answered."""
        step = self._model.lesson_step
        is_hidden = step and step.question and (step.question.picture == "hidden" or self._model.step == 1)
        return bool(self._model.waits and is_hidden)

    def pictured(self) -> PageModel:
        """The settings to draw: while a step waits, those of the step before, as the reader left them."""
        model, last = self._model, self._last_pictured
        if not model.waits or self.is_veiled:
            self._last_pictured = model.snapshot()
        elif last is None or (last.lesson, last.step) != (model.lesson, model.step - 1):
            self._last_pictured = model.snapshot()
            self._last_pictured.go_to(model.lesson, model.step - 1)
        assert self._last_pictured is not None
        return self._last_pictured

    def _opening_html(self) -> str:
        links = " ".join(self._course.anchor(escape(each.title), each) for each in self._here.full_path)
        return (
            f'<div class="opening"><h1>{escape(self._model.title)}</h1>'
            f'<div class="claim">{prose(page_text(self._model.route).claim)}</div>'
            f'<p class="lessons-here"><qmc-links>Lessons here: {links}</qmc-links></p></div>'
        )

    def follow(self) -> None:
        model = self._model
        self.notice.param.update(visible=model.waits, object=wrap(VEIL if self.is_veiled else HELD))
        # The browser holds the reader's answer, so a step is written only once.
        if self._place == self._written:
            return
        self._written = self._place
        if not (step := model.lesson_step):
            self.text.object = wrap(self._opening_html())
            return
        asks = model.waits if step.waits else self._place not in self._answered
        lesson = lessons_of(model.route)[model.lesson]
        self.text.object = wrap(step_html(self._course, type(model), lesson, model.step, asks))
