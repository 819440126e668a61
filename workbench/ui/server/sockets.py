"""Workarounds in the websocket between a visitor and the server, each with its reason."""

import asyncio
import functools
from collections.abc import Callable
from typing import Any

import panel as pn
from bokeh.server.connection import ServerConnection
from bokeh.server.views.ws import WSHandler
from panel.io import document
from tornado.websocket import WebSocketClosedError


def connections() -> set[ServerConnection]:
    """The open sockets of this visitor. Bokeh has no public way to them, and reports a departure late."""
    session = getattr(getattr(pn.state.curdoc, "session_context", None), "session", None)
    return set() if session is None else set(session._subscribed_connections)


def send_at_once() -> None:
    """Bokeh writes a message as several small frames, which TCP would otherwise hold back for 40 ms."""
    for connection in connections():
        if getattr(connection._socket, "ws_connection", None):
            connection._socket.set_nodelay(True)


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


def let_visitors_leave() -> None:
    """A tab that closes at the wrong moment is no fault of the server's, and should print no traceback.

    Call this on the event loop. An exception handler that the loop already has is left in charge.
    """
    _ignore_detached_sockets()
    loop = asyncio.get_running_loop()
    if loop.get_exception_handler() is None:
        loop.set_exception_handler(_report_unless_departed)


def _report_unless_departed(loop: asyncio.AbstractEventLoop, context: dict[str, Any]) -> None:
    """When a socket closes between two frames of a message, Panel 1.9 abandons the failed write."""
    if not isinstance(context.get("exception"), WebSocketClosedError):
        loop.default_exception_handler(context)


@functools.cache
def _ignore_detached_sockets() -> None:
    """A failed ping detaches a socket from its session. Bokeh then fails an assertion on each message that was
    still to be read, and again on the closing."""
    for name in ("on_message", "on_close"):
        setattr(WSHandler, name, _unless_detached(getattr(WSHandler, name)))


def _unless_detached(handle: Callable[..., Any]) -> Callable[..., Any]:
    def guarded(socket: Any, *arguments: Any) -> Any:
        detached = socket.connection is not None and socket.connection._session is None
        return None if detached else handle(socket, *arguments)

    return guarded
