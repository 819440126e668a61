"""A page as one HTML file to hand out."""

from html import escape
from pathlib import Path
from typing import Any

from workbench.report.document import Document
from workbench.ui import markup
from workbench.ui.model import PageModel
from workbench.ui.scene import Scene, Table
from workbench.version import __version__

__all__ = ["write_report"]

_FRAMES = 7


def _slider_values(model: PageModel, name: str) -> list[Any]:
    """A few stops around the current value: its neighbours, or every so many where the stops are dense."""
    stops = model.stops(name)
    here, stride = stops.index(getattr(model, name)), max(1, min(len(stops) // 16, 8))
    stops = stops[here % stride :: stride]
    first = max(0, min(here // stride - _FRAMES + 3, len(stops) - _FRAMES))
    return stops[first : first + _FRAMES]


def _frame(model: PageModel, name: str, value: Any) -> Scene:
    moved = model.snapshot()
    moved.change(**{name: value})
    return moved.scene()


def _main_html(document: Document, model: PageModel) -> str:
    scene = model.scene()
    if scene.problem:
        raise ValueError(scene.problem)
    movable = (
        name
        for name in (model.views[model.view].slider, "n", *model.linked_names())
        if name in model.linked_names() and "stops" in model.declared(name).metadata
        if model.is_relevant(name) and len(model.stops(name)) > 1
    )
    if (name := next(movable, None)) is None:
        return document.scene_html(scene)
    current = getattr(model, name)
    frames = {
        markup.number(value, 6): scene if value == current else _frame(model, name, value)
        for value in _slider_values(model, name)
    }
    return document.slider_html(model.declared(name).label, frames, markup.number(current, 6))


def write_report(model: PageModel, path: str | Path, title: str | None = None) -> None:
    """Write the open view of a Viewer's `model`, with a slider over its main setting.

    Parameters
    ----------
    model : PageModel
        The `model` of a Viewer.
    path : str or Path
        The file.
    title : str, optional
        By default that of the page.

    Examples
    --------
    >>> from workbench.pages import PointsViewer
    >>> write_report(PointsViewer(sequence="halton").model, "halton.html")  # doctest: +SKIP
    """
    document = Document(title or model.title)
    settings = [
        (name, text, model.declared(name).doc) for name, text in model.as_text().items() if model.is_relevant(name)
    ]
    body = [
        markup.prose(model.claim),
        f"<h2>{escape(model.views[model.view].title)}</h2>",
        _main_html(document, model),
        markup.prose(model.explanation),
        "<h2>Settings</h2>",
        markup.table_html(Table(["setting", "value", "meaning"], settings)),
        f"<p>Made by QMC Workbench {__version__}, page {model.route}, with seed {model.settings()['seed']}.</p>",
        "<h2>Python code that repeats this</h2>",
        markup.code_html(model.code()),
    ]
    document.write("".join(body), path)
