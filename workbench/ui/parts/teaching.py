"""Checks a teacher's lessons against the pages, and puts them on offer."""

import itertools
import logging
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import param

from workbench.lessons.decoding import lesson_text, mistake
from workbench.lessons.library import add_lessons, read_folder
from workbench.lessons.questions import OTHERWISE, Question, check_numbers
from workbench.lessons.reading import STEP_DIRECTIONS, Lesson, Line, Step, StraySettings, comparable
from workbench.ui.model import LESSON_NAMES, PageModel
from workbench.ui.parts.focus import curve_name, has_curves
from workbench.ui.parts.prose import ProseError, prose, unshown_images

_log = logging.getLogger("workbench")


def _as_listed(text: str, options: Iterable[str]) -> str:
    return next((option for option in options if comparable(option) == comparable(text)), text)


def _menu_titles(model_type: type[PageModel], name: str) -> dict[str, str]:
    return model_type.declared(name).metadata.get("titles", {}) if name in model_type.linked_names() else {}


def _respelled(name: str, text: str, model_type: type[PageModel]) -> str:
    """A choice from a menu as the page spells it, whatever its capitals."""
    fixed = {"page": [model_type.route], "view": list(model_type.views), "slider": model_type.linked_names()}
    if not (options := fixed.get(name) or list(_menu_titles(model_type, name))):
        return text
    is_list = name not in fixed and isinstance(model_type.declared(name), param.List)
    return ",".join(_as_listed(item, options) for item in (text.split(",") if is_list else [text]))


def _in_the_pages_spelling(step: Step, model_type: type[PageModel]) -> Step:
    return step._replace(
        lines={name: Line(number, _respelled(name, text, model_type)) for name, (number, text) in step.lines.items()}
    )


def _is_meant_as_settings(stray: StraySettings, model_type: type[PageModel]) -> bool:
    """A teacher may also show code, or begin a sentence with `n = 256`."""
    texts = {name: _respelled(name, t, model_type) for name, t in stray.texts.items() if name not in STEP_DIRECTIONS}
    refused = model_type().refusals(texts)
    if stray.is_paragraph:
        return not refused
    unknown = texts.keys() - model_type.linked_names()
    return 2 * len(unknown) < len(stray.texts) and not any(re.search(r"[(\[]", texts[name]) for name in refused)


def _check_step(lesson: Lesson, step: Step, model_type: type[PageModel]) -> None:
    for name in set(LESSON_NAMES) & set(step.lines):
        raise mistake(lesson.path, step.lines[name].number, f"{name} belongs in a link, and not in a lesson")
    for stray in step.strays:
        if _is_meant_as_settings(stray, model_type):
            reason = (
                "these settings would be shown as prose; put them in a ```settings block, or in ```text to keep it so"
            )
            raise mistake(lesson.path, stray.number, reason)
    model = model_type()
    for name, reason in model.refusals(step.settings).items():
        raise mistake(lesson.path, step.lines[name].number, f"in the step {step.title!r}, {reason}")
    model.apply_text(step.settings)
    if step.slider and step.slider not in (sliders := model.slider_names()):
        raise mistake(lesson.path, step.lines["slider"].number, f"slider must be one of {', '.join(sliders)}")
    for name in set(step.controls or ()) - {"view", *model.control_names()}:
        reason = f"there is no control {name[:40]!r}; write none, or some of view, {', '.join(model.control_names())}"
        raise mistake(lesson.path, step.lines["controls"].number, reason)
    if step.question and step.question.kind == "find":
        _check_setting_to_find(lesson, step.question, model)
    _check_prose(lesson, step)


def _check_setting_to_find(lesson: Lesson, question: Question, model: PageModel) -> None:
    name, sliders = question.setting, model.slider_names()
    menus = [each for each in model.control_names() if model.is_relevant(each) and model.is_menu(each)]
    if name not in (*sliders, *menus):
        raise mistake(lesson.path, question.line, f"the setting to find must be one of {', '.join(sliders + menus)}")
    if name in sliders:
        check_numbers(lesson.path, question)
    for answer in question.answers if name in menus else ():
        if unknown := set(answer.alternatives) - {OTHERWISE, *map(str.lower, model.allowed(name))}:
            options = ", ".join(model.allowed(name))
            raise mistake(lesson.path, answer.line, f"{name} cannot be {min(unknown)[:40]!r}; choose from {options}")
    if not any(map(question.accepts, model.choices(name))):
        offered = ", ".join(map(str, model.choices(name)))[:300]
        raise mistake(lesson.path, question.line, f"no right answer can be reached; {name} offers {offered}")
    if question.accepts(getattr(model, name)):
        raise mistake(lesson.path, question.line, f"the step begins with a right answer; give it another {name}")


def _check_prose(lesson: Lesson, step: Step) -> None:
    def line_of(text: str) -> int:
        return lesson_text(lesson.path).partition(text.split("\n")[0])[0].count("\n") + 1

    for markdown in step.texts:
        try:
            prose(markdown, lesson.path.parent)
        except ProseError as error:
            raise mistake(lesson.path, line_of(error.source), str(error)) from None
        for source, reason in unshown_images(markdown, lesson.path.parent):
            _log.warning("%s. Its description is shown instead.", mistake(lesson.path, line_of(source), reason))


def _check_highlight(lesson: Lesson, steps: Sequence[Step], model_type: type[PageModel]) -> None:
    """`steps` share one line of curves to highlight. Only drawing them tells which curves there are."""
    names, line = steps[0].focus.highlight, steps[0].lines["highlight"]
    drawn: dict[str, None] = {}
    for step in steps:
        (model := model_type()).apply_text(step.settings)
        for scene in model.scenes():
            if any(has_curves(chart, names) for chart in scene.charts):
                return
            drawn |= dict.fromkeys(curve_name(layer) for chart in scene.charts for layer in chart.layers if layer.label)
    missing = [name for name in names if _as_listed(name, drawn) not in drawn]
    fault = f"no curve is named {missing[0][:60]!r}" if missing else "no one plot has all of these curves"
    cure = f"choose from {'; '.join(drawn)}" if drawn else "this step has no legend, so leave highlight out"
    error = mistake(lesson.path, line.number, f"{fault}; {cure}")
    offered = [title for name in model_type.linked_names() for title in _menu_titles(model_type, name).values()]
    if not (missing and drawn and all(_as_listed(name, offered) in offered for name in missing)):
        raise error
    # The prose may ask the reader to turn that curve on.
    _log.warning("%s. Nothing is highlighted until a reader adds that curve.", error)


def check_lesson(lesson: Lesson, models: Mapping[str, type[PageModel]]) -> Lesson:
    """The lesson, with every choice spelled as its page spells it."""
    if (route := _as_listed(lesson.page, models)) not in models:
        raise mistake(lesson.path, lesson.steps[0].lines["page"].number, f"page must be one of {', '.join(models)}")
    lesson = lesson._replace(steps=tuple(_in_the_pages_spelling(step, models[route]) for step in lesson.steps))
    for step in lesson.steps:
        _check_step(lesson, step, models[route])
    highlighting = (step for step in lesson.steps if step.focus.highlight)
    for _, steps in itertools.groupby(highlighting, lambda step: step.lines["highlight"]):
        _check_highlight(lesson, list(steps), models[route])
    return lesson


def offer_folder(folder: str | Path, models: Mapping[str, type[PageModel]]) -> None:
    if not Path(folder).is_dir():
        raise ValueError(f"--lessons takes a folder of Markdown files, and {folder} is not a folder")
    if not (lessons := read_folder(Path(folder))):
        raise ValueError(f"{folder} holds no lessons; each is a file whose name ends in .md")
    add_lessons(check_lesson(lesson, models) for lesson in lessons)
