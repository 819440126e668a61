"""The frame that a served page sits in: navigation, the theme, and the URL."""

import functools
import logging
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

import panel as pn
from panel.io.resources import BASE_TEMPLATE
from panel.viewable import Viewable

from workbench.common.arguments import check_option
from workbench.common.dependencies import UnsupportedVersionError
from workbench.lessons.syllabus import syllabus
from workbench.ui.course import assets
from workbench.ui.course.links import ServedLinks
from workbench.ui.course.outline import Dashboards, header_html, sheet_html
from workbench.ui.markup import notice_html
from workbench.ui.parts.stage import html_pane
from workbench.ui.server.compatibility import unlock_for_one_visitor
from workbench.ui.server.private_names import check_private_names
from workbench.ui.server.session import is_served, on_event_loop
from workbench.ui.server.sockets import let_visitors_leave, send_at_once
from workbench.ui.server.warm_up import warm_up
from workbench.ui.viewer import PageViewer

# Panel's own Location would add an entry to the browser's history for every move of a slider.
_REPLACE_URL = "history.replaceState(null, '', (window.withModes ?? String)('?' + cb_obj.value))"
_MODES, _LINKS = ("theme", "projector"), ServedLinks()
# A lesson fills the window under the header. On a phone, a pinned slider covers the foot of the page.
_FRAMED_STYLE = """
:host { --lesson-height: calc(100vh - 3rem); }
@media (max-width: 900px) { :host { padding-bottom: 7rem; } }
"""

_check_private_names_once = functools.cache(check_private_names)


@functools.cache
def _frame() -> Any:
    return BASE_TEMPLATE.environment.from_string(Path(__file__).with_name("frame.html").read_text(encoding="utf-8"))


class _Framed(pn.Column):
    """Gives the document that serves it its title and its header, and a `sheet` of plain HTML that shows at once."""

    def __init__(self, *content: Any, route: str = "home", pages: Any = (), sheet: str = "", **layout: Any) -> None:
        super().__init__(*content, **layout)
        self._route, self._pages, self._sheet = route, pages, sheet

    def server_doc(self, doc: Any = None, title: str | None = None, location: Any = True) -> Any:
        doc = super().server_doc(doc, title or page_title(self._route, self._pages), location=False)
        doc.template = _frame()
        doc.template_variables.update(
            base=BASE_TEMPLATE,
            course_head=f"<style>{assets.theme_style()}{assets.text_style()}</style>{assets.frame_head()}",
            course_header=header_html(syllabus(), _LINKS, _dashboards(self._pages), self._route),
            sheet=self._sheet,
        )
        return doc


def _dashboards(pages: dict[str, type[PageViewer]]) -> Dashboards:
    return {route: viewer.model_type for route, viewer in pages.items()}


def _linked_viewer(viewer_type: type[PageViewer], arguments: dict[str, str]) -> tuple[PageViewer, list[Any]]:
    """A viewer that starts from the URL's arguments, and what to show: it, under any notices."""
    model = viewer_type.model_type()
    settings = {k: v for k, v in arguments.items() if k not in _MODES and not k.startswith("bokeh-")}
    refused = model.apply_text(settings or {"view": model.opening_view or model.view})
    viewer = viewer_type(model)
    if is_served():
        viewer.guide.join_course(_LINKS)
        pn.state.on_session_destroyed(lambda _: viewer.close())
    notices = "".join(notice_html(f"Ignored in the link: {message}") for message in refused[:10])
    return viewer, [html_pane(notices), viewer] if refused else [viewer]


def _url_writer(viewer: PageViewer) -> pn.widgets.TextInput:
    query = pn.widgets.TextInput(visible=False)
    query.jscallback(value=_REPLACE_URL)

    def write_url() -> None:
        query.value = urlencode(viewer.model.link_text(), safe=",")

    viewer.followers.append(write_url)
    pn.state.onload(write_url)
    return query


def page_title(route: str, pages: dict[str, type[PageViewer]]) -> str:
    return "QMC Workbench" if route == "home" else f"{pages[route].model_type.title} · QMC Workbench"


def framed_page(route: str, pages: dict[str, type[PageViewer]]) -> Viewable:
    """The dashboard `route`, or 'home', ready to be served."""
    check_option(route, "the page", ("home", *pages))
    try:
        _check_private_names_once()
    except UnsupportedVersionError as error:
        if not is_served():
            raise
        # `panel serve` would go on after an exception, and show an empty page.
        logging.getLogger("workbench").critical("%s", error)
        return html_pane(notice_html(str(error)))
    if is_served():
        warm_up()
        unlock_for_one_visitor()
        on_event_loop(pn.state.curdoc, let_visitors_leave)
        # The frame applies the theme in the browser, so Panel is not to act on `theme=dark`.
        pn.config.theme = "default"  # type: ignore[misc]
    arguments = {name: values[-1].decode(errors="replace") for name, values in pn.state.session_args.items()}
    sheet, content = "", list[Any]()
    if route == "home":
        sheet = sheet_html(arguments.get("view", "home"), syllabus(), _LINKS, _dashboards(pages))
        content += [] if is_served() else [html_pane(sheet)]
    else:
        viewer, content = _linked_viewer(pages[route], arguments)
        content.append(_url_writer(viewer))
    pn.state.onload(send_at_once)
    layout = {"sizing_mode": "stretch_width", "margin": 0, "stylesheets": [_FRAMED_STYLE]}
    return _Framed(*content, route=route, pages=pages, sheet=sheet if is_served() else "", **layout)
