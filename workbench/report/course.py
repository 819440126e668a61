"""The whole course as static pages: an index, a page for each lesson, and the glossary."""

from collections.abc import Iterator, Mapping
from html import escape
from pathlib import Path
from urllib.parse import quote

from workbench.common.output import write_atomically
from workbench.engine.progress import Progress
from workbench.lessons.decoding import mistake
from workbench.lessons.library import lessons_of, page_text
from workbench.lessons.reading import Lesson
from workbench.report.document import Document, bokeh_source
from workbench.report.frames import view_html
from workbench.ui.markup import fold_html
from workbench.ui.model import PageModel
from workbench.ui.parts.prose import glossary_html, prose, step_html

_BOKEH, _FRAMES = "bokeh.min.js", 5
_LINKS = '<a href="index.html">All lessons</a> <a href="glossary.html">Glossary</a>'
# One step is shown at a time, and the fragment of the address says which.
_STEPPING = """<script>
function showStep() {
  const steps = [...document.querySelectorAll(".lesson-step")];
  const open = steps.find((step) => `#${step.dataset.name}` == location.hash) ?? steps[0];
  steps.forEach((step) => { step.hidden = step != open; });
  return open;
}
showStep();
addEventListener("hashchange", () => { showStep().querySelector("a.next").focus(); draw(); });
</script>"""


def _file(lesson: Lesson) -> str:
    return f"lesson-{lesson.name}.html"


def _link(lesson: Lesson | None, step: int = 1) -> str:
    return f"{quote(_file(lesson))}#step-{step}" if lesson else "index.html"


def _write_lesson(
    folder: Path, model_type: type[PageModel], before: Lesson | None, lesson: Lesson, after: Lesson | None
) -> None:
    document, steps = Document(lesson.title, bokeh_url=_BOKEH), []
    for number, step in enumerate(lesson.steps, 1):
        is_last = number == len(lesson.steps)
        back = f"#step-{number - 1}" if number > 1 else _link(before, len(before.steps) if before else 1)
        onward, label = (
            (_link(after), "Next lesson" if after else "Finish") if is_last else (f"#step-{number + 1}", "Next")
        )
        try:
            picture = view_html(document, model_type(lesson=lesson.name, step=number), _FRAMES)
        except ValueError as error:
            raise mistake(lesson.path, max(line.number for line in step.lines.values()), str(error)) from None
        steps.append(
            f'<article class="lesson-step" data-name="step-{number}"{" hidden" if number > 1 else ""}>'
            f'<div class="step"><p class="buttons"><a href="{back}">Back</a> '
            f'<a class="next" href="{onward}">{label}</a> '
            '<button type="button" onclick="location.reload()">Reset</button></p>'
            f"{step_html(lesson, number)}</div><div>{picture}</div></article>"
        )
    background = fold_html(f"More about this: {model_type.title}", prose(page_text(lesson.page).explanation))
    document.write(f"<nav>{_LINKS}</nav>{''.join(steps)}{background}{_STEPPING}", folder / _file(lesson))


def _index_html(models: Mapping[str, type[PageModel]]) -> str:
    parts = [f"<nav>{_LINKS}</nav>", prose(page_text("home").explanation)]
    for number, (route, model) in enumerate(models.items(), 1):
        items = (f'<li><a href="{_link(each)}">{escape(each.title)}</a></li>' for each in lessons_of(route).values())
        parts.append(
            f"<h2>{number}. {escape(model.title)}</h2>{prose(page_text(route).claim)}<ul>{''.join(items)}</ul>"
        )
    return "".join(parts)


def write_course(folder: Path, models: Mapping[str, type[PageModel]]) -> None:
    """Other files in `folder` are left alone, and an index that is not the course's own is refused."""
    index = folder / "index.html"
    if index.is_file() and _LINKS.encode() not in index.read_bytes():
        raise ValueError(f"{index} is not a page of the course, and would be overwritten; choose another folder")
    folder.mkdir(parents=True, exist_ok=True)
    with write_atomically(folder / _BOKEH) as file:
        file.write(bokeh_source().encode())
    lessons = [lesson for route in models for lesson in lessons_of(route).values()]

    def written() -> Iterator[float]:
        for place, (before, after) in enumerate(zip([None, *lessons[:-1]], [*lessons[1:], None], strict=True)):
            _write_lesson(folder, models[lessons[place].page], before, lessons[place], after)
            yield (place + 1) / len(lessons)

    Progress("writing lessons", None).follow(written())
    Document("Glossary", bokeh_url=_BOKEH).write(f"<nav>{_LINKS}</nav>{glossary_html()}", folder / "glossary.html")
    Document("A course in quasi-Monte Carlo", bokeh_url=_BOKEH).write(_index_html(models), index)
