"""The Viewer that every dashboard is: a claim, lessons, controls, and the open view."""

import json
import time
from collections.abc import Callable, Hashable
from functools import partial
from inspect import cleandoc
from pathlib import Path
from typing import Any, ClassVar

import panel as pn

from workbench.lessons.library import lessons_of, page_text
from workbench.ui import markup
from workbench.ui.model import PageModel
from workbench.ui.parts.control_panel import ControlPanel
from workbench.ui.parts.controls import shown_value
from workbench.ui.parts.downloads import report_button
from workbench.ui.parts.guide import Guide
from workbench.ui.parts.prose import prose
from workbench.ui.parts.stage import Stage, html_pane, wrap
from workbench.ui.parts.widgets import Relay, Tabs
from workbench.ui.scene import Scene
from workbench.ui.server.cache import CACHE
from workbench.ui.server.session import is_served, one_message, poster
from workbench.ui.server.sockets import connections, send_every_message
from workbench.ui.server.workers import Worker

_REDRAW_SECONDS = 0.25
# Seconds: the work that is timed to predict its end, and about what the browser needs to draw one picture.
_GUESS_SECONDS, _PICTURE_SECONDS = 0.06, 0.12
_LAYOUT_STYLE = (Path(__file__).parent / "parts" / "layout.css").read_text(encoding="utf-8")
# The clipboard API is missing where a class reaches the server by plain HTTP, so this selects and copies.
_COPY_BUTTON = """<button type="button" class="button" onclick="const t = document.createElement('textarea');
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
        self._shown, self._step = (0, False), (self.model.lesson, self.model.step)
        self._asked_at, self._drawn_at, self._drawn_request = 0.0, 0.0, 0
        self._settings: dict[str, str] = {}
        self.followers: list[Callable[[], None]] = []
        """Called after every change, also one that is no setting, such as an answer."""
        self._layout = self._arrange()
        self.model.param.watch(self._follow, self.model.setting_names())
        if is_served() and not CACHE.get(self._pictured().key()):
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
        model, wide = self.model, {"sizing_mode": "stretch_width"}
        titles = [view.title for view in model.views.values()]
        self._tabs = Tabs(titles=titles, active=list(model.views).index(model.view), margin=(0, 0, 4, 0))
        self._tabs.param.watch(lambda event: model.change(view=list(model.views)[event.new]), "active")
        self._relay = Relay(lessons=["", *lessons_of(model.route)], margin=0, height=0)
        self._relay.param.watch(lambda event: self._hear(json.loads(event.new[0])), "message")
        self.guide = Guide(model)
        self._panel = ControlPanel(model, [*self.extras(), report_button(model)], self._show_settings)
        self._background, self._code = html_pane(margin=0), html_pane(margin=0)
        figure = pn.Column(self._tabs, self.guide.notice, self.stage.layout, css_classes=["figure"], **wide)
        notes = pn.Column(self.stage.notes, self._code, self._background, css_classes=["notes"], **wide)
        parts = self.guide.text, figure, self._panel.layout, notes, self._relay, self.guide.script
        self._layout = pn.Column(*parts, stylesheets=[_LAYOUT_STYLE], **wide)
        self._show_settings()
        return self._layout

    def _hear(self, message: dict[str, Any]) -> None:
        """What the reader did inside the lesson or the figure."""
        if "go" in message:
            self.guide.open(*message["go"])
        elif "settings" in message and not self.model.waits:
            self.model.apply_text({str(name): str(text) for name, text in message["settings"].items()})
        elif "stage" in message:
            with one_message():
                self.stage.hear(str(message["stage"]))
        elif "answered" in message:
            self.guide.note_answer()
            self._follow()

    def _follow(self, *_: object) -> None:
        with one_message():
            self._show_settings()
            self._request(wait=self._post is None)
            for follower in self.followers:
                follower()

    def _show_settings(self) -> None:
        model, step = self.model, self.model.lesson_step
        self.guide.follow()
        self._panel.follow()
        shows_tabs = self._panel.shows_tabs and not model.waits
        self._tabs.param.update(active=list(model.views).index(model.view), visible=shows_tabs)
        self._layout.css_classes = [name for name, holds in (("in-a-lesson", step), ("waiting", model.waits)) if holds]
        self.stage.layout.visible = not self.guide.is_veiled
        self.stage.notes.visible = self._panel.shows_notes
        sought = step.question.setting if step and step.question else ""
        self._relay.sought = json.dumps(getattr(model, sought) if sought else None)
        code = _COPY_BUTTON + markup.code_html(model.shown_code())
        self._code.object = wrap(f"<qmc-fold>{markup.fold_html('Python code that repeats this', code)}</qmc-fold>")
        background = f'<div class="background">{prose(page_text(model.route).explanation)}</div>'
        self._background.object = wrap(
            markup.fold_html("The mathematics behind it", background) if step else background
        )

    def _pictured(self) -> PageModel:
        """A copy of the settings to draw, which no slider can change under a worker."""
        return self.guide.pictured()

    def _request(self, wait: bool) -> None:
        if (key := (model := self._pictured()).key()) == self._key:
            return
        self._settings = {
            model.declared(n).label: shown_value(model, n) for n in model.control_names() if model.is_relevant(n)
        }
        self._key, self._asked_at = key, time.monotonic()
        is_new_step, self._step = self._step != (model.lesson, model.step), (model.lesson, model.step)
        if scene := CACHE.get(key) or (model.scene() if wait else None):
            self._worker.show(None)
            CACHE.put(key, scene)
            # A click can arrive without the document's lock, so a served page draws on its next tick.
            if wait:
                self._draw(scene)
            else:
                self._receive(scene, self._worker.request)
        else:
            self._worker.show(model)
            if is_new_step:
                # The old picture must not pass for the one that the new text describes.
                self.stage.show_progress(0)
                self.stage.layout.styles = {"opacity": "0.3"}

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
            self.stage.settings = self._settings
            self.stage.show(scene)
            if not scene.is_blank:
                self.stage.layout.styles = {"opacity": "1"}
        if not is_served():
            pn.io.push_notebook(self._layout)
