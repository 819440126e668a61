"""A view with a slider that needs no server, because a few of its stops are computed beforehand."""

from collections.abc import Sequence
from typing import Any

from workbench.lessons.questions import Question
from workbench.report.document import Document
from workbench.ui.model import PageModel
from workbench.ui.parts.controls import shown_value


def _slider_values(model: PageModel, name: str, count: int) -> list[float]:
    """A few stops around the current value: its neighbours, or every so many where the stops are dense."""
    stops = model.stops(name)
    here, stride = stops.index(getattr(model, name)), max(1, min(len(stops) // 16, 8))
    stops = stops[here % stride :: stride]
    first = max(0, min(here // stride - count // 2 - count // 7, len(stops) - count))
    return stops[first : first + count]


def _values_to_search(model: PageModel, question: Question, count: int) -> list[Any]:
    """A few from end to end, with the current one and a right one among them."""
    choices = model.choices(question.setting)
    spread = {choices[round(k * (len(choices) - 1) / (count - 1))] for k in range(count)}
    kept = {*spread, getattr(model, question.setting), question.best_of(choices)}
    return [value for value in choices if value in kept]


def _with_slider(document: Document, model: PageModel, name: str | None, values: Sequence[Any]) -> str:
    scene = model.scene()
    if scene.problem:
        raise ValueError(scene.problem)
    if name is None:
        return document.scene_html(scene)
    frames = {}
    for value in values:
        (moved := model.snapshot()).change(**{name: value})
        frames[shown_value(moved, name)] = value, scene if value == getattr(model, name) else moved.scene()
    return document.slider_html(model.declared(name).label, frames, shown_value(model, name))


def view_html(document: Document, model: PageModel, count: int = 7) -> str:
    name = model.main_slider
    return _with_slider(document, model, name, _slider_values(model, name, count) if name else [])


def step_view_html(document: Document, model: PageModel, count: int) -> str:
    """A step that names no slider among its controls gets none, and a setting to find gets one, even for a menu."""
    step = model.lesson_step
    if step and step.question and step.question.kind == "find":
        return _with_slider(document, model, step.question.setting, _values_to_search(model, step.question, count + 2))
    if step and step.controls is not None and model.main_slider not in (*step.controls, step.slider):
        return _with_slider(document, model, None, [])
    return view_html(document, model, count)
