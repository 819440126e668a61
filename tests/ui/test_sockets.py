"""Races on the websocket, which a browser would lose only now and then."""

import asyncio
import contextlib
import gc
import socket
import struct
from types import SimpleNamespace

import pytest
from bokeh.document import Document
from bokeh.server.server import Server
from bokeh.util.token import generate_jwt_token
from panel.io import document
from tornado import websocket

from workbench.ui.server.sockets import let_visitors_leave, send_every_message

pytestmark = pytest.mark.panel


class SlowConnection:
    """Its writes end when the test says so."""

    def __init__(self):
        self._socket, self.sent, self.writes = self, [], []
        self.protocol = SimpleNamespace(create=lambda _, events: events)

    def write(self, msg):
        self.sent += msg
        self.writes.append(asyncio.get_running_loop().create_future())
        return self.writes[-1:]


@pytest.mark.skipif(not hasattr(document, "_WRITE_MSGS"), reason="later versions of Panel have another queue")
def test_a_message_queued_as_a_write_ends_is_sent(monkeypatch):
    monkeypatch.setitem(document.extra_socket_handlers, SlowConnection, SlowConnection.write)
    send_every_message()

    async def visit():
        doc, connection = Document(), SlowConnection()
        document.schedule_write_events(doc, [connection], ["first curves"])
        await asyncio.sleep(0)
        connection.writes[0].set_result(None)
        document.schedule_write_events(doc, [connection], ["finished plot"])
        for _ in range(5):
            await asyncio.sleep(0)
        return connection.sent

    assert asyncio.run(visit()) == ["first curves", "finished plot"]


@contextlib.asynccontextmanager
async def reset_tab():
    """A server, and its connection to a tab that has asked for the page and closed. The server is yet to notice."""
    server = Server(lambda _: None, address="127.0.0.1", port=0)
    server.start()
    address, protocols = f"ws://127.0.0.1:{server.port}/ws", ["bokeh", generate_jwt_token("visit")]
    tab = await websocket.websocket_connect(address, subprotocols=protocols)
    tab.protocol.set_nodelay(True)
    await tab.read_message()
    [connection] = server._tornado._clients
    for frame in ('{"msgid": "1", "msgtype": "PULL-DOC-REQ"}', "{}", "{}"):
        tab.write_message(frame)
    connection._socket.ws_connection.stream._read_to_buffer()
    tab.stream.socket.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
    tab.stream.close()
    yield server, connection
    while connection._socket.ws_connection:
        await asyncio.sleep(0)
    server.stop()


def logged_errors(caplog, visit):
    # asyncio reports an abandoned task when it is collected, so earlier tests' must go first.
    gc.collect()
    caplog.clear()
    asyncio.run(asyncio.wait_for(visit(), 60))
    gc.collect()
    return {record.exc_info[0] for record in caplog.records if record.exc_info}


@pytest.mark.parametrize("mended", [False, True])
def test_leaving_during_a_message_is_no_error_and_other_errors_still_show(caplog, mended):
    async def fail():
        raise ZeroDivisionError

    async def visit():
        if mended:
            let_visitors_leave()
        async with reset_tab() as (_, connection):
            with contextlib.suppress(websocket.WebSocketClosedError):
                document.dispatch_tornado(connection, msg=connection.protocol.create("ACK"))
        await asyncio.wait([asyncio.create_task(fail())])

    assert logged_errors(caplog, visit) == {ZeroDivisionError, *[websocket.WebSocketClosedError] * (not mended)}


def test_leaving_just_before_a_ping_is_no_error(caplog):
    async def visit():
        let_visitors_leave()
        async with reset_tab() as (server, connection):
            # The first ping finds that the socket is dead, and the second drops it.
            server._tornado._keep_alive()
            server._tornado._keep_alive()
            assert connection._session is None

    assert logged_errors(caplog, visit) == set()
