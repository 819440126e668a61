"""The private names of Panel, Bokeh and Param that the pages use, checked before any page is shown.

A workaround that sets or overrides a name which has gone would do nothing, and say nothing.
"""

import importlib
import inspect
from collections.abc import Callable, Iterator
from importlib import metadata
from typing import Any
from unittest.mock import MagicMock

from workbench.common.dependencies import unsupported

# Each is `module:attribute`. Brackets mark an attribute that only instances have.
_ON_EVERY_VERSION = (
    "bokeh.server.connection:ServerConnection()._session",
    "bokeh.server.connection:ServerConnection()._socket",
    "bokeh.server.contexts:BokehSessionContext.session",
    "bokeh.server.server:BaseServer()._tornado",
    "bokeh.server.session:ServerSession()._subscribed_connections",
    "bokeh.server.tornado:BokehTornado.websocket_origins",
    "bokeh.server.views.ws:WSHandler.on_close",
    "bokeh.server.views.ws:WSHandler.on_message",
    "panel.io.resources:CDN_DIST",
    "panel.io.resources:DIST_DIR",
    "panel.io.resources:patch_stylesheet",
    "panel.pane:HTML._process_param_change",
    "panel.pane:HTML._update",
    "panel.reactive:Reactive._debounce",
    "panel.reactive:patch_stylesheet",
    "panel.util:edit_readonly",
    "panel.widgets:FileDownload._transfer",
    "param:Parameter._validate",
)


def is_before(library: str, *release: int) -> bool:
    return tuple(int(part) for part in metadata.version(library).split(".")[:2]) < release


def names_in_use() -> Iterator[str]:
    yield from _ON_EVERY_VERSION
    if is_before("panel", 1, 10):
        yield from (f"panel.io.document:{name}" for name in ("_WRITE_BLOCK", "_WRITE_MSGS", "_dispatch_msgs"))


def _instance(kind: Callable[..., Any]) -> Any:
    """An object to look at, with a stand-in for each argument that it needs."""
    needed = [
        parameter
        for parameter in inspect.signature(kind).parameters.values()
        if parameter.default is parameter.empty and parameter.kind is parameter.POSITIONAL_OR_KEYWORD
    ]
    return kind(*(MagicMock() for _ in needed))


def _exists(name: str) -> bool:
    module, _, path = name.partition(":")
    try:
        found = importlib.import_module(module)
        for step in path.split("."):
            found = _instance(getattr(found, step[:-2])) if step.endswith("()") else getattr(found, step)
    except (ImportError, AttributeError):
        return False
    return True


def check_private_names() -> None:
    """Raise an error that names the first missing name, the library's version and the cure."""
    for name in names_in_use():
        if not _exists(name):
            library = name.partition(":")[0].partition(".")[0]
            raise unsupported(library, name.replace(":", ".").replace("()", ""))
