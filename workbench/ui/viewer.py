"""The Viewer that every dashboard is: a claim, lessons, controls, and the open view."""

import time
from collections.abc import Hashable
from functools import partial
from html import escape
from inspect import cleandoc
from typing import Any, ClassVar

import panel as pn

from workbench.lessons.library import page_text
from workbench.ui import markup
from workbench.ui.model import PageModel
from workbench.ui.parts.controls import Control
from workbench.ui.parts.downloads import report_button
from workbench.ui.parts.lesson_panel import LessonPanel
from workbench.ui.parts.prose import glossary_html, prose
from workbench.ui.parts.stage import Stage, html_pane, wrap
from workbench.ui.parts.widgets import Tabs, button
from workbench.ui.scene import Scene
from workbench.ui.server.cache import CACHE
from workbench.ui.server.session import is_served, one_message, poster
from workbench.ui.server.sockets import connections, send_every_message
from workbench.ui.server.workers import Worker

_MORE = "More settings"
_REDRAW_SECONDS = 0.25
# Seconds: the work that is timed to predict its end, and about what the browser needs to draw one picture.
_GUESS_SECONDS, _PICTURE_SECONDS = 0.06, 0.12
# The lessons, the plots and the controls stand in three columns, in two, or one below the other.
_COLUMNS_STYLE = """
:host { display: grid !important; grid-template-columns: minmax(0, 1fr); align-items: start; padding-bottom: 10px; }
@media (min-width: 701px) {
  :host { grid-template-columns: 290px minmax(0, 1fr); grid-template-rows: auto 1fr; }
  .plots { grid-column: 2; grid-row: span 2; }
}
@media (min-width: 1200px) { :host { grid-template-columns: max(290px, 21vw) minmax(0, 1fr) max(250px, 16vw); } }
"""

# The clipboard API is missing where a class reaches the server by plain HTTP, so this selects and copies.
_COPY_BUTTON = """<button type="button" onclick="const t = document.createElement('textarea');
t.value = this.nextElementSibling.innerText; document.body.append(t); t.select();
document.execCommand('copy'); t.remove(); this.textContent = 'Copied'">Copy</button>"""


class PageViewer(pn.viewable.Viewer):
    """A dashboard. A subclass names its `model_type`, and may add `extras`.

    Parameters
    ----------
    model : PageModel, optional
        One to share with another Viewer. It stays live as the attribute `model`.
    **settings
        For a new model, the same as in the page's URL.
    """

    model_type: ClassVar[type[PageModel]]

    def __init_subclass__(cls) -> None:
        """Give a dashboard that has no help of its own the one above."""
        super().__init_subclass__()
        if cls.__doc__ is None and "model_type" in vars(cls):
            arguments = cleandoc(PageViewer.__doc__ or "").partition("\n\n")[2]
            example = f"Examples\n--------\n>>> {cls.__name__}(seed=3).model.seed\n3"
            cls.__doc__ = f"The `{cls.model_type.route}` dashboard.\n\n{arguments}\n\n{example}"

    def __init__(self, model: PageModel | None = None, **settings: Any) -> None:
        super().__init__()
        send_every_message()
        self.model: Any = model or self.model_type()
        self.model.change(**settings)
        self.stage = Stage()
        self._worker, self._post = Worker(self._receive, draws=is_served()), poster()
        self._key: Hashable = None
        self._shown = 0, False
        self._asked_at, self._drawn_at, self._drawn_request = 0.0, 0.0, 0
        self._code = html_pane()
        self._controls: dict[str, Control] = {}
        self._layout = self._arrange()
        self.model.param.watch(self._follow, self.model.setting_names())
        if is_served() and not CACHE.get(self.model.key()):
            self.stage.show_progress(0)
            pn.state.onload(partial(self._request, wait=False))
        else:
            self._request(wait=True)

    def __panel__(self) -> pn.Column:
        return self._layout

    def extras(self) -> list[pn.viewable.Viewable]:
        """Widgets of this page alone, under the controls."""
        return []

    def close(self) -> None:
        """Stop all work for this viewer."""
        self._worker.show(None)
        self._key = None

    def _arrange(self) -> pn.Column:
        model = self.model
        titles = [view.title for view in model.views.values()]
        self._tabs = Tabs(titles=titles, active=list(model.views).index(model.view), margin=(0, 10, 4, 10))
        self._tabs.param.watch(lambda event: model.change(view=list(model.views)[event.new]), "active")
        self._unfolded = pn.Column(sizing_mode="stretch_width")
        self._folded = pn.Column(sizing_mode="stretch_width", visible=False)
        self._more = button(_MORE, self._fold_or_unfold, margin=(6, 10))
        self._show_code()
        self._show_controls()
        side = pn.Column(
            self._unfolded,
            self._more,
            self._folded,
            *self.extras(),
            report_button(model),
            sizing_mode="stretch_width",
        )
        main = pn.Column(
            self._tabs, self.stage.layout, self.stage.notes, sizing_mode="stretch_width", css_classes=["plots"]
        )
        self._lessons = LessonPanel(model)
        text = page_text(model.route)
        return pn.Column(
            html_pane(f"<h1>{escape(model.title)}</h1>{prose(text.claim)}"),
            pn.Row(self._lessons.layout, main, side, sizing_mode="stretch_width", stylesheets=[_COLUMNS_STYLE]),
            html_pane(prose(text.explanation) + markup.fold_html("Glossary", glossary_html())),
            self._code,
            sizing_mode="stretch_width",
        )

    def _show_controls(self) -> None:
        """A control is made when it is first seen, since most visitors never see most of them."""
        model, main = self.model, self.model.main_slider
        relevant = [name for name in model.control_names() if model.is_relevant(name)]
        for name in relevant:
            if name not in self._controls and (self._folded.visible or not model.is_folded(name)):
                self._controls[name] = Control(model, name)
        for name, control in self._controls.items():
            control.pin(is_served() and name == main)
            control.follow()
        for column, is_folded in ((self._unfolded, False), (self._folded, True)):
            names = [n for n in model.control_names() if n in self._controls and model.is_folded(n) == is_folded]
            if len(names) != len(column):
                column.objects = [self._controls[name].layout for name in names]
        self._more.visible = any(map(model.is_folded, relevant))

    def _fold_or_unfold(self, _: object) -> None:
        with one_message():
            self._folded.visible = not self._folded.visible
            self._more.label = "Fewer settings" if self._folded.visible else _MORE
            self._show_controls()

    def _show_code(self) -> None:
        code = _COPY_BUTTON + markup.code_html(self.model.shown_code())
        self._code.object = wrap(markup.fold_html("Python code that repeats this", code))

    def _follow(self, *_: object) -> None:
        with one_message():
            self._show_settings()
            self._request(wait=self._post is None)

    def _show_settings(self) -> None:
        self._show_controls()
        self._tabs.active = list(self.model.views).index(self.model.view)
        self._lessons.follow()
        self._show_code()

    def _request(self, wait: bool) -> None:
        if (key := self.model.key()) == self._key:
            return
        self._key, self._asked_at = key, time.monotonic()
        if scene := CACHE.get(key) or (self.model.scene() if wait else None):
            self._worker.show(None)
            CACHE.put(key, scene)
            # A click can arrive without the document's lock, so a served page draws on its next tick.
            if wait:
                self._draw(scene)
            else:
                self._receive(scene, self._worker.request)
        else:
            self._worker.show(self.model.snapshot())

    def _receive(self, scene: Scene, request: int) -> bool:
        """From any thread. A first picture and a last are drawn at once; those between, now and then.

        Returns whether the scene is held back in the hope of the finished one.
        """
        if scene.progress < 1 and self._may_end_soon(scene.progress):
            return True
        first = request != self._drawn_request and not scene.is_blank
        if self._post and (first or scene.progress >= 1 or time.monotonic() - self._drawn_at > _REDRAW_SECONDS):
            self._drawn_at = time.monotonic()
            self._drawn_request = request if first else self._drawn_request
            self._post(partial(self._draw_if_current, scene, request))
        return False

    def _may_end_soon(self, progress: float) -> bool:
        """If so, a picture of the work so far would only delay the finished one."""
        spent = time.monotonic() - self._asked_at
        return spent < _GUESS_SECONDS or (spent < 1 and spent * (1 - progress) < _PICTURE_SECONDS * progress)

    def _draw_if_current(self, scene: Scene, request: int) -> None:
        if is_served() and not connections():
            self.close()
        # Bokeh does not promise to run callbacks in order, so an earlier scene must not follow a later one.
        elif request == self._worker.request and (request, scene.progress >= 1) >= self._shown:
            self._shown = request, scene.progress >= 1
            self._draw(scene)

    def _draw(self, scene: Scene) -> None:
        with one_message():
            self.stage.show(scene)
        if not is_served():
            pn.io.push_notebook(self._layout)
