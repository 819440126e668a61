"""Checks a teacher's lessons against the pages, and puts them on offer."""

import re
from collections.abc import Mapping
from pathlib import Path

from workbench.lessons.library import add_lessons, read_folder
from workbench.lessons.reading import Lesson, Step, mistake
from workbench.ui.model import LESSON_NAMES, PageModel
from workbench.ui.prose import prose


def _check_step(lesson: Lesson, step: Step, model_type: type[PageModel]) -> None:
    for name in set(LESSON_NAMES) & set(step.lines):
        raise mistake(lesson.path, step.lines[name].number, f"{name} belongs in a link, and not in a lesson")
    model = model_type()
    for name, reason in model.refusals(step.settings).items():
        raise mistake(lesson.path, step.lines[name].number, f"in the step {step.title!r}, {reason}")
    if step.slider and step.slider not in (sliders := model.slider_names()):
        raise mistake(lesson.path, step.lines["slider"].number, f"slider must be one of {', '.join(sliders)}")
    try:
        prose(step.prose)
    except ValueError as error:
        formula = re.search(r"\$([^$\n]*)", str(error))
        before = lesson.path.read_bytes().partition(formula[1].encode() if formula else b"$")[0]
        raise mistake(lesson.path, before.count(b"\n") + 1, str(error)) from None


def check_lesson(lesson: Lesson, models: Mapping[str, type[PageModel]]) -> None:
    if lesson.page not in models:
        raise mistake(lesson.path, lesson.steps[0].lines["page"].number, f"page must be one of {', '.join(models)}")
    for step in lesson.steps:
        _check_step(lesson, step, models[lesson.page])


def offer_folder(folder: str | Path, models: Mapping[str, type[PageModel]]) -> None:
    if not Path(folder).is_dir():
        raise ValueError(f"--lessons takes a folder of Markdown files, and {folder} is not a folder")
    if not (lessons := read_folder(Path(folder))):
        raise ValueError(f"{folder} holds no lessons; each is a file whose name ends in .md")
    for lesson in lessons:
        check_lesson(lesson, models)
    add_lessons(lessons)
