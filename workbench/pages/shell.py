"""The frame that a served page sits in: navigation, the theme, and the URL."""

from html import escape
from typing import Any
from urllib.parse import urlencode

import panel as pn
import panel_material_ui as pmui

from workbench.kernels.jit import compile_kernels
from workbench.pages.compatibility import detach_busy_flag
from workbench.pages.home import home_html
from workbench.pages.markup import notice_html
from workbench.pages.registry import PAGES
from workbench.pages.stage import html_pane
from workbench.pages.viewer import PageViewer

_NAVIGATION_STYLE = """
nav { display: flex; overflow-x: auto; white-space: nowrap; font-size: 14px; scrollbar-width: thin; }
nav a, nav a:visited { color: #fff; padding: 9px 11px; text-decoration: none; border-bottom: 3px solid transparent; }
nav a:hover, nav a:focus-visible { background: #fff3; }
nav a[aria-current] { border-color: #fff; font-weight: 500; }
"""
_REPLACE_URL = """
const theme = new URLSearchParams(location.search).get("theme");
history.replaceState(null, "", `?${cb_obj.value}${theme ? "&theme=" + encodeURIComponent(theme) : ""}`);
"""
_THEME = {
    "light": {"chart_style": "standard", "palette": {"primary": {"main": "#0f629b"}}},
    "dark": {"chart_style": "standard", "palette": {"primary": {"main": "#3a93cf"}}},
}


def _navigation(route: str) -> Any:
    links = {"home": "QMC Workbench"} | {name: name.capitalize() for name in PAGES}
    current = ' aria-current="page"'
    html = "".join(f'<a href="./{name}"{current * (name == route)}>{escape(text)}</a>' for name, text in links.items())
    return pn.pane.HTML(
        f'<nav aria-label="Pages">{html}</nav>',
        stylesheets=[_NAVIGATION_STYLE],
        sizing_mode="stretch_width",
        margin=0,
        styles={"min-width": "0"},
    )


def _linked_viewer(viewer_type: type[PageViewer]) -> list[Any]:
    """A viewer that starts from the URL, and keeps the URL up to date."""
    model = viewer_type.model_type()
    arguments = {name: values[-1].decode(errors="replace") for name, values in pn.state.session_args.items()}
    refused = model.apply_text({k: v for k, v in arguments.items() if k != "theme" and not k.startswith("bokeh-")})
    viewer = viewer_type(model)
    # Panel's own Location would add an entry to the browser's history for every move of a slider.
    query = pn.widgets.TextInput(visible=False)
    query.jscallback(value=_REPLACE_URL)

    def write_url(*_: Any) -> None:
        query.value = urlencode(model.as_text(), safe=",")

    model.param.watch(write_url, model.linked_names())
    pn.state.onload(write_url)
    if pn.state.curdoc and pn.state.curdoc.session_context:
        pn.state.on_session_destroyed(lambda _: viewer.close())
    notices = "".join(notice_html(f"Ignored in the link: {message}") for message in refused[:10])
    return [*([html_pane(notices)] if refused else []), viewer, query]


def page_title(route: str) -> str:
    return "QMC Workbench" if route == "home" else f"{PAGES[route].model_type.title} · QMC Workbench"


def page(route: str) -> Any:
    """The dashboard `route`, or 'home', ready to be served."""
    compile_kernels()
    content = [html_pane(home_html())] if route == "home" else _linked_viewer(PAGES[route])
    shell = pmui.Page(
        header=[_navigation(route)],
        main=[pn.Column(*content, sizing_mode="stretch_width", margin=(8, 4))],
        theme_config=_THEME,
        busy_indicator=None,
        meta_title=page_title(route),
    )
    detach_busy_flag(shell)
    return shell
