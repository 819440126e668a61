"""The course as static pages: the home page, the syllabus, the glossary, a page for each lesson, and the notebooks."""

from collections.abc import Callable, Mapping
from html import escape
from pathlib import Path

from workbench.common.output import write_atomically
from workbench.lessons.decoding import mistake
from workbench.lessons.library import page_text
from workbench.lessons.notebooks import notebook_bytes
from workbench.lessons.reading import Lesson
from workbench.lessons.syllabus import Syllabus, syllabus
from workbench.report.document import Document, bokeh_source
from workbench.report.frames import step_view_html
from workbench.ui.course import assets
from workbench.ui.course.links import SHEETS, StaticLinks, lesson_file
from workbench.ui.course.outline import header_html, sheet_html
from workbench.ui.course.steps import HELD, VEIL, Course, step_html
from workbench.ui.markup import fold_html
from workbench.ui.model import PageModel
from workbench.ui.parts.prose import prose

_BOKEH, _FRAMES, _LINKS = "bokeh.min.js", 5, StaticLinks()
# Every index of the course links to its glossary.
_MARK = b'<a href="glossary.html">Glossary</a>'
_HERE = Path(__file__).parent


def _write_bytes(path: Path, content: bytes) -> None:
    with write_atomically(path) as file:
        file.write(content)


def _picture_html(document: Document, model: PageModel, lesson: Lesson) -> str:
    step = lesson.steps[model.step - 1]
    try:
        picture = step_view_html(document, model, _FRAMES)
    except ValueError as error:
        raise mistake(lesson.path, max(line.number for line in step.lines.values()), str(error)) from None
    sought = step.question.setting if step.question else ""
    if absent := [n for n in step.controls or () if n not in (sought or model.main_slider, "view")]:
        labels = ", ".join(model.declared(name).label for name in absent)
        picture += f'<p class="help">Only the served workbench can change: {escape(labels)}.</p>'
    return f'<div class="picture" hidden>{picture}<button type="button" class="button reset">Reset</button></div>'


def _write_lesson(folder: Path, model_type: type[PageModel], lesson: Lesson, plan: Syllabus) -> None:
    document, texts, pictures = Document(lesson.title, bokeh_url=_BOKEH, is_staged=True), [], []
    for number, step in enumerate(lesson.steps, 1):
        meanwhile = step.question.picture if step.question else "shown"
        text = step_html(Course(plan, _LINKS), model_type, lesson, number)
        texts.append(f'<article class="lesson-step" data-picture="{meanwhile}" hidden>{text}</article>')
        pictures.append(_picture_html(document, model_type(lesson=lesson.name, step=number), lesson))
    background = f'<div class="background">{prose(page_text(lesson.page).explanation)}</div>'
    body = (
        f'<div class="lesson"><div class="text">{"".join(texts)}</div>'
        f'<div class="figure">{HELD}{VEIL}{"".join(pictures)}</div>'
        f'<div class="more">{fold_html("The mathematics behind it", background)}</div></div>'
    )
    style = assets.source("step.css") + (_HERE / "course.css").read_text(encoding="utf-8")
    script = f"<script>{(_HERE / 'course.js').read_text(encoding='utf-8')}</script>"
    frame = f"{assets.frame_head()}<style>{style}</style>", header_html(plan, _LINKS, {})
    document.write_framed(body + script, folder / lesson_file(lesson), *frame)


def write_course(
    folder: Path,
    models: Mapping[str, type[PageModel]],
    plan: Syllabus | None = None,
    on_lesson: Callable[[int, int, Lesson], None] = lambda number, count, lesson: None,
) -> None:
    """Other files in `folder` are left alone, and an index that is not the course's own is refused.

    The index comes first and the lessons in their order, so a student can begin while the rest are being written.
    """
    plan, index = plan or syllabus(), folder / "index.html"
    if index.is_file() and _MARK not in index.read_bytes():
        raise ValueError(f"{index} is not a page of the course, and would be overwritten; choose another folder")
    folder.mkdir(parents=True, exist_ok=True)
    _write_bytes(folder / _BOKEH, bokeh_source().encode())
    for name in ("home", *SHEETS):
        document = Document("A course in quasi-Monte Carlo" if name == "home" else name.capitalize(), bokeh_url=_BOKEH)
        frame = assets.frame_head(), header_html(plan, _LINKS, {})
        document.write_framed(sheet_html(name, plan, _LINKS, {}), folder / _LINKS.sheet(name), *frame)
    for name in {name for chapter in plan.chapters for name in chapter.notebooks}:
        # Someone may have worked in an earlier copy.
        if not (path := folder / "notebooks" / name).exists():
            path.parent.mkdir(exist_ok=True)
            _write_bytes(path, notebook_bytes(name))
    lessons = {lesson.name: lesson for lesson in (*plan.short_path, *plan.full_path)}
    for number, lesson in enumerate(lessons.values(), 1):
        on_lesson(number, len(lessons), lesson)
        _write_lesson(folder, models[lesson.page], lesson, plan)
