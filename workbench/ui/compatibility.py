"""Workarounds for particular versions of Panel and JupyterLab, each with its reason."""

import base64
import functools
import re
import sys
from collections.abc import Callable
from typing import Any

import panel as pn
import param
from panel.io import resources

from workbench.ui.private_names import check_private_names, is_before


class TextOnlyHTML(pn.pane.HTML):
    """With every new text, Panel 1.9 makes and sends the stylesheets again, and then walks the whole document."""

    priority = False

    def _update(self, ref: str, model: Any) -> None:
        model.update(**self._process_param_change({"object": self.object}))


def detach_busy_flag(page: Any) -> None:
    """A Page follows the busy flag of the whole process, so one visitor's callback would send an update to every
    visitor. It does so by a watcher on Panel 1.11, and by a reference on 1.9."""
    if hasattr(page, "_watch_busy"):
        page._watch_busy = lambda: None
        while page._busy_watchers:
            pn.state.param.unwatch(page._busy_watchers.pop())
    if "busy" in page._param__private.refs:
        with param.parameterized.edit_constant(page):
            page.param.busy.readonly = False
            page.busy = False


def _on_own_parameters(unlock: Callable[[Any], Any]) -> Callable[[Any], Any]:
    @functools.wraps(unlock)
    def unlock_own(parameterized: Any) -> Any:
        for name, declared in list(parameterized.param.objects("existing").items()):
            if declared.readonly or declared.constant:
                parameterized.param[name]  # Asking for a parameter gives the object a copy of its own.
        return unlock(parameterized)

    return unlock_own


@functools.cache
def unlock_for_one_visitor() -> None:
    """From 3.10, Bokeh serves visitors on threads. Panel and Param unlock a read-only parameter for a whole class,
    so one visitor could lock it again while another's page was setting it, and that page would fail."""
    if is_before("bokeh", 3, 10):
        return
    for unlock in (pn.util.edit_readonly, param.parameterized.edit_constant):
        mended = _on_own_parameters(unlock)
        for name, module in list(sys.modules.items()):
            if name.startswith(("panel", "param")) and vars(module).get(unlock.__name__) is unlock:
                setattr(module, unlock.__name__, mended)


# Panel would begin to load Material's script only once the document has come, and would parse it twice.
_EARLY_BUNDLE = """{% extends "base.html" %}
{% block preamble %}{{ super() }}<link rel="modulepreload" href="BUNDLE">{% endblock %}
{% block postamble %}{{ super() }}<script>{
  const bundle = import("BUNDLE"), shim = importShim;
  window.importShim = Object.assign((url, ...rest) => url == "BUNDLE" ? bundle : shim(url, ...rest), shim);
}</script>{% endblock %}"""


def page_template(page_type: Any) -> Any:
    """The HTML around a served page."""
    return _template_for_bundle(page_type._render_esm(server=True))


@functools.lru_cache(maxsize=8)
def _template_for_bundle(url: str) -> Any:
    from panel_material_ui.base import BASE_TEMPLATE

    # With `panel serve --dev` there is no bundle, and under a proxy the path is up to the request.
    is_plain = re.fullmatch(r"\.{1,2}/[\w./-]+\.js", url)
    return BASE_TEMPLATE.environment.from_string(_EARLY_BUNDLE.replace("BUNDLE", url)) if is_plain else None


def answer_at_once(widget: Any) -> None:
    """Panel waits 50 ms for further changes before it passes one on. The workers drop stale work themselves."""
    widget._debounce = 0


def ignore_stale_positions(slider: Any) -> Any:
    """On Panel 1.9 a DiscreteSlider raises at a position past its stops. A move that crosses with a change of stops
    can give one, and so can `value_throttled`, which nothing here uses and which is sent back as a value."""
    convert = slider._process_property_change

    def convert_current(changes: dict[str, Any]) -> Any:
        stale = {"value_throttled"} | ({"value"} if changes.get("value") not in range(len(slider.options)) else set())
        return convert({name: new for name, new in changes.items() if name not in stale})

    slider._process_property_change = convert_current
    return slider


@functools.cache
def _as_data(url: str) -> str:
    file = resources.DIST_DIR / url.removeprefix(resources.CDN_DIST).partition("?")[0]
    return f"data:text/css;base64,{base64.b64encode(file.read_bytes()).decode()}" if file.is_file() else url


def _embed_stylesheet(stylesheet: Any, dist_url: str) -> None:
    resources.patch_stylesheet(stylesheet, dist_url)
    if stylesheet.url.startswith(resources.CDN_DIST):
        stylesheet.url = _as_data(stylesheet.url)


def _keep_stylesheets_local() -> None:
    """Even with `inline=True`, Panel links the stylesheets of bare plots, and on 1.9 of updates, to its CDN."""
    vars(pn.reactive)["patch_stylesheet"] = vars(pn.theme.base)["patch_stylesheet"] = _embed_stylesheet


def extension() -> None:
    """Prepare a notebook for Viewers and plots, with nothing fetched from the internet.

    Examples
    --------
    >>> extension()  # doctest: +SKIP
    """
    import holoviews as hv
    import panel_material_ui  # noqa: F401  (its components must be known before the extension loads)

    check_private_names()
    _keep_stylesheets_local()
    pn.config.inline = True  # type: ignore[misc]
    hv.extension("bokeh", inline=True, logo=False)
