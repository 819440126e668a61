"""The workarounds for Panel that a browser would show only now and then."""

import asyncio
from types import SimpleNamespace

import pytest
from bokeh.document import Document
from panel.io import document

from workbench.pages.compatibility import send_every_message
from workbench.pages.controls import Control
from workbench.pages.points import PointsModel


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


def test_a_slider_ignores_a_position_past_its_stops():
    model = PointsModel(dimension=3)
    slider = Control(model, "x").widget
    slider._process_events({"value": 7})
    assert model.x == 1
    slider._process_events({"value": 2, "value_throttled": 7})
    assert model.x == 3
