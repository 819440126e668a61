"""A view with a slider that needs no server, because a few of its stops are computed beforehand."""

from workbench.report.document import Document
from workbench.ui import markup
from workbench.ui.model import PageModel
from workbench.ui.scene import Scene


def _slider_values(model: PageModel, name: str, count: int) -> list[float]:
    """A few stops around the current value: its neighbours, or every so many where the stops are dense."""
    stops = model.stops(name)
    here, stride = stops.index(getattr(model, name)), max(1, min(len(stops) // 16, 8))
    stops = stops[here % stride :: stride]
    first = max(0, min(here // stride - count // 2 - count // 7, len(stops) - count))
    return stops[first : first + count]


def _frame(model: PageModel, name: str, value: float) -> Scene:
    moved = model.snapshot()
    moved.change(**{name: value})
    return moved.scene()


def view_html(document: Document, model: PageModel, count: int = 7) -> str:
    scene = model.scene()
    if scene.problem:
        raise ValueError(scene.problem)
    if (name := model.main_slider) is None:
        return document.scene_html(scene)
    current = getattr(model, name)
    frames = {
        markup.number(value, 6): scene if value == current else _frame(model, name, value)
        for value in _slider_values(model, name, count)
    }
    return document.slider_html(model.declared(name).label, frames, markup.number(current, 6))
