"""The frame that a served page sits in: navigation, the theme, and the URL."""

import functools
import logging
from collections.abc import Iterable
from typing import Any
from urllib.parse import urlencode

import panel as pn
import panel_material_ui as pmui

from workbench.common.arguments import check_option
from workbench.common.dependencies import UnsupportedVersionError
from workbench.ui.compatibility import detach_busy_flag, page_template, unlock_for_one_visitor
from workbench.ui.home import home_html
from workbench.ui.markup import notice_html
from workbench.ui.private_names import check_private_names
from workbench.ui.session import is_served, on_event_loop
from workbench.ui.sockets import let_visitors_leave, send_at_once
from workbench.ui.stage import html_pane, wrap
from workbench.ui.viewer import PageViewer
from workbench.ui.warm_up import warm_up

_NAVIGATION_STYLE = """
.wide { display: flex; white-space: nowrap; font-size: 14px; }
a, a:visited { color: #fff; padding: 9px 10px; text-decoration: none; border-bottom: 3px solid transparent; }
a:hover, a:focus-visible { background: #0003; }
a[aria-current] { border-color: #fff; font-weight: 500; }
button { display: none; font: inherit; font-size: 16px; color: #fff; background: none; border: 0; padding: 10px; }
[popover] { inset: 52px auto auto 8px; background: #0f629b; border: 1px solid #fff; font-size: 16px; }
[popover] a { display: block; min-width: 180px; }
@media (max-width: 1200px) { .wide { display: none; } button { display: block; } }
"""
_REPLACE_URL = "history.replaceState(null, '', '?' + cb_obj.value)"
_THEME = {
    "light": {"chart_style": "standard", "palette": {"primary": {"main": "#0f629b"}}},
    "dark": {"chart_style": "standard", "palette": {"primary": {"main": "#5aabe3"}}},
}

_check_private_names_once = functools.cache(check_private_names)


def _navigation_html(route: str, routes: Iterable[str], suffix: str) -> str:
    links = {"home": "QMC Workbench"} | {name: name.capitalize() for name in routes}
    current = ' aria-current="page"'
    html = "".join(f'<a href="./{name}{suffix}"{current * (name == route)}>{text}</a>' for name, text in links.items())
    return (
        f'<nav aria-label="Pages"><div class="wide">{html}</div><button type="button" popovertarget="pages">'
        f'Pages: {links[route]} ▾</button><div id="pages" popover>{html}</div></nav>'
    )


def _linked_viewer(viewer_type: type[PageViewer], arguments: dict[str, str]) -> tuple[PageViewer, list[Any]]:
    """A viewer that starts from the URL's arguments, and what to show: it, under any notices."""
    model = viewer_type.model_type()
    settings = {k: v for k, v in arguments.items() if k != "theme" and not k.startswith("bokeh-")}
    refused = model.apply_text(settings or {"view": model.opening_view or model.view})
    viewer = viewer_type(model)
    if is_served():
        pn.state.on_session_destroyed(lambda _: viewer.close())
    notices = "".join(notice_html(f"Ignored in the link: {message}") for message in refused[:10])
    return viewer, [html_pane(notices), viewer] if refused else [viewer]


def page_title(route: str, pages: dict[str, type[PageViewer]]) -> str:
    return "QMC Workbench" if route == "home" else f"{pages[route].model_type.title} · QMC Workbench"


def framed_page(route: str, pages: dict[str, type[PageViewer]]) -> Any:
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
    arguments = {name: values[-1].decode(errors="replace") for name, values in pn.state.session_args.items()}
    viewer, content = (None, [html_pane()]) if route == "home" else _linked_viewer(pages[route], arguments)
    navigation = pn.pane.HTML(
        stylesheets=[_NAVIGATION_STYLE], sizing_mode="stretch_width", margin=0, styles={"min-width": "0"}
    )
    # Panel's own Location would add an entry to the browser's history for every move of a slider.
    query = pn.widgets.TextInput(visible=False)
    query.jscallback(value=_REPLACE_URL)
    shell = pmui.Page(
        header=[navigation],
        main=[pn.Column(*content, query, sizing_mode="stretch_width", margin=(8, 4, 110, 4))],
        theme_config=_THEME,
        dark_theme=arguments.get("theme") == "dark",
        sx={
            "& .MuiAppBar-root": {"background": "#0f629b", "color": "#fff"},
            "& .MuiLinearProgress-root": {"display": "none"},
        },
        busy_indicator=None,
        template=page_template(pmui.Page) if is_served() else None,
        meta_title=page_title(route, pages),
    )
    detach_busy_flag(shell)

    def write_links(*_: Any) -> None:
        suffix = "?theme=dark" * shell.dark_theme
        navigation.object = _navigation_html(route, pages, suffix)
        if viewer is None:
            content[0].object = wrap(home_html(tuple(viewer.model_type for viewer in pages.values()), shell.dark_theme))

    def write_url(*_: Any) -> None:
        settings = (viewer.model.as_text() if viewer else {}) | ({"theme": "dark"} if shell.dark_theme else {})
        query.value = urlencode(settings, safe=",")

    write_links()
    shell.param.watch(write_links, "dark_theme")
    shell.param.watch(write_url, "dark_theme")
    if viewer:
        viewer.model.param.watch(write_url, viewer.model.linked_names())
    pn.state.onload(send_at_once)
    pn.state.onload(write_url)
    return shell
