"""HTML to hand out, which needs no server: a page as one file, or the whole `course` as a folder.

A `document` holds the charts and Bokeh itself, and `frames` computes a few stops of a slider beforehand.
"""

from html import escape
from pathlib import Path

from workbench.lessons.library import lessons_of, page_text
from workbench.report.document import Document
from workbench.report.frames import view_html
from workbench.ui import markup
from workbench.ui.course.steps import plain_step_html
from workbench.ui.model import PageModel
from workbench.ui.parts.prose import prose
from workbench.ui.scene import Table
from workbench.version import __version__

__all__ = ["write_report"]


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
    document, text = Document(title or model.title), page_text(model.route)
    settings = [
        (name, value, model.declared(name).doc) for name, value in model.as_text().items() if model.is_relevant(name)
    ]
    body = [
        prose(text.claim),
        plain_step_html(lessons_of(model.route)[model.lesson], model.step) if model.current_step else "",
        f"<h2>{escape(model.views[model.view].title)}</h2>",
        view_html(document, model),
        prose(text.explanation),
        "<h2>Settings</h2>",
        markup.table_html(Table(["setting", "value", "meaning"], settings)),
        f"<p>Made by QMC Workbench {__version__}, page {model.route}, with seed {model.settings()['seed']}.</p>",
        "<h2>Python code that repeats this</h2>",
        markup.code_html(model.code()),
    ]
    document.write("".join(body), path)
