"""Workarounds for particular versions of Panel and JupyterLab, each with its reason."""

import base64
import functools
from typing import Any

import panel as pn
import param
from panel.io import document, resources


class TextOnlyHTML(pn.pane.HTML):
    """With every new text, Panel 1.9 makes and sends the stylesheets again, and then walks the whole document."""

    priority = False

    def _update(self, ref: str, model: Any) -> None:
        model.update(**self._process_param_change({"object": self.object}))


def detach_busy_flag(page: Any) -> None:
    """On Panel 1.9 a Page follows the busy flag of the whole process, so one visitor's callback would
    send an update to every visitor."""
    if "busy" in page._param__private.refs:
        with param.parameterized.edit_constant(page):
            page.param.busy.readonly = False
            page.busy = False


@functools.cache
def send_every_message() -> None:
    """Panel 1.9 queues messages while a socket is busy, and closes the queue when a write ends. What was queued
    during that write would wait for the visitor's next move, and it is often the finished plot."""
    panel = vars(document)
    if "_WRITE_MSGS" not in panel:
        return
    send_queued = panel["_dispatch_msgs"]

    async def reopen_and_send(doc: Any) -> None:
        if doc in panel["_WRITE_MSGS"]:
            panel["_WRITE_BLOCK"][doc] = True
        await send_queued(doc)

    panel["_dispatch_msgs"] = reopen_and_send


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


def connections() -> set[Any]:
    """The open sockets of this visitor. Bokeh has no public way to them, and reports a departure late."""
    session = getattr(getattr(pn.state.curdoc, "session_context", None), "session", None)
    return getattr(session, "_subscribed_connections", set())


def send_at_once() -> None:
    """Bokeh writes a message as several small frames, which TCP would otherwise hold back for 40 ms."""
    for connection in connections():
        if getattr(connection._socket, "ws_connection", None):
            connection._socket.set_nodelay(True)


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
    """Prepare a notebook for Viewers and plots, with nothing fetched from the internet."""
    import holoviews as hv
    import panel_material_ui  # noqa: F401  (its components must be known before the extension loads)

    from workbench.kernels.jit import compile_kernels

    compile_kernels()
    _keep_stylesheets_local()
    pn.config.inline = True  # type: ignore[misc]
    hv.extension("bokeh", inline=True, logo=False)
