"""Workarounds for particular versions of Panel and JupyterLab, each with its reason."""

import base64
import functools
import sys
from collections.abc import Callable
from typing import Any

import panel as pn
import param
from panel.io import resources

from workbench.ui.server.private_names import check_private_names, is_before


class TextOnlyHTML(pn.pane.HTML):
    """With every new text, Panel 1.9 makes and sends the stylesheets again, and then walks the whole document."""

    priority = False

    def _update(self, ref: str, model: Any) -> None:
        model.update(**self._process_param_change({"object": self.object}))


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


def answer_at_once(widget: Any) -> None:
    """Panel waits 50 ms for further changes before it passes one on. The workers drop stale work themselves."""
    widget._debounce = 0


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

    check_private_names()
    _keep_stylesheets_local()
    pn.config.inline = True  # type: ignore[misc]
    current = [hv.Store.current_backend] if hv.Store.current_backend in hv.Store.renderers else []
    hv.extension(*dict.fromkeys([*current, "bokeh"]), inline=True, logo=False)
