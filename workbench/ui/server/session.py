"""Where a viewer lives, and how changes reach its browser."""

import asyncio
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from typing import Any

import panel as pn
from panel.io.state import set_curdoc


def is_served() -> bool:
    """Whether this runs for a visitor of a server, as opposed to in a notebook or a script."""
    return bool(pn.state.curdoc and pn.state.curdoc.session_context)


def one_message() -> AbstractContextManager[Any]:
    """Sends all changes to the browser together, so that it repaints once."""
    return pn.io.unlocked() if is_served() else nullcontext()


def poster() -> Callable[[Callable[[], None]], Any] | None:
    """How a worker thread has something run where this viewer lives, if it has an event loop."""
    if is_served():
        return partial(_post_to_session, pn.state.curdoc)
    try:
        return asyncio.get_running_loop().call_soon_threadsafe
    except RuntimeError:
        return None


def on_event_loop(document: Any, callback: Callable[[], None]) -> None:
    """From any thread: run `callback` on the loop that serves `document`, if one still does."""
    if context := document.session_context:
        context.server_context.application_context.io_loop.add_callback(callback)


def _post_to_session(document: Any, callback: Callable[[], None]) -> None:
    def in_session() -> None:
        with set_curdoc(document):
            callback()

    def schedule() -> None:
        if document.session_context:
            document.add_next_tick_callback(in_session)

    # A callback that another thread adds while the document's events are being held can be lost.
    on_event_loop(document, schedule)
