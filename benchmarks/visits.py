"""Visitors who speak Bokeh's websocket protocol directly, since thirty browsers would measure the browsers."""

import asyncio
import json
import re
import time

import psutil
from tornado.httpclient import AsyncHTTPClient, HTTPClientError, HTTPRequest
from tornado.websocket import websocket_connect

VISITORS, PATIENCE, OPENING_PATIENCE = 30, 30.0, 120.0
# New data, a new figure, one figure fewer, or a new sketch.
_NEW_PICTURE = ('"ColumnDataChanged"', '"ColumnDataSource"', '"attr":"children"', "data-sketch")


def _models(node):
    if isinstance(node, dict) and node.get("type") == "object":
        yield node
    for child in node.values() if isinstance(node, dict) else node if isinstance(node, list) else ():
        yield from _models(child)


class Visit:
    def __init__(self):
        self.drawn, self._pulled, self._count = asyncio.Event(), asyncio.get_running_loop().create_future(), 0
        self.errors, self._taken, self.is_computing = [], False, False

    async def open(self, base, path):
        self._path = path
        client = AsyncHTTPClient(max_clients=VISITORS)
        html = (
            await client.fetch(f"{base}/{path}", connect_timeout=OPENING_PATIENCE, request_timeout=OPENING_PATIENCE)
        ).body.decode()
        token = re.search(r'"token":"([^"]+)"', html)[1]
        address = f"{base.replace('http', 'ws')}/{path.partition('?')[0]}/ws"
        self._socket = await websocket_connect(
            HTTPRequest(address, connect_timeout=OPENING_PATIENCE, request_timeout=OPENING_PATIENCE),
            subprotocols=["bokeh", token],
        )
        self._socket.protocol.set_nodelay(True)
        self._reader = asyncio.create_task(self._read())
        document = await asyncio.wait_for(self._pulled, OPENING_PATIENCE)
        self.sliders = {
            model["attributes"]["label"]: model for model in _models(document) if "stops" in model.get("attributes", {})
        }
        ready = {"type": "event", "name": "document_ready", "values": {"type": "map"}}
        self._patch({"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": ready})
        return self

    def _send(self, kind, content):
        self._count += 1
        for part in ({"msgid": str(self._count), "msgtype": kind}, {}, content):
            self._socket.write_message(json.dumps(part))

    def _patch(self, event):
        self._send("PATCH-DOC", {"events": [event]})

    async def _read(self):
        while (frame := await self._socket.read_message()) is not None:
            if isinstance(frame, bytes):
                continue
            if frame.startswith('{"doc"'):
                self._pulled.set_result(json.loads(frame))
            elif len(frame) < 200 and '"ACK"' in frame:
                self._send("PULL-DOC-REQ", {})
            elif '"new":"view=' in frame:
                # The server writes a move into the URL; plots that come before that answer an earlier one.
                self._taken = True
            elif self._taken and any(mark in frame for mark in _NEW_PICTURE):
                self.drawn.set()
            if "aria-valuenow" in frame and "progressbar" in frame:
                self.is_computing = True
            elif '"attr":"text","new":""' in frame:
                self.is_computing = False
            if '"msgtype": "ERROR"' in frame or "fault of the workbench" in frame:
                self.errors.append(frame[:200])

    async def move(self, label, position):
        """Seconds until new plot data arrives, which may show the work so far."""
        self.drawn.clear()
        self._taken = False
        began = time.perf_counter()
        slider = self.sliders[label]
        value = slider["attributes"]["stops"][position][0]
        self._patch({"kind": "ModelChanged", "model": {"id": slider["id"]}, "attr": "value", "new": value})
        try:
            await asyncio.wait_for(self.drawn.wait(), PATIENCE)
        except TimeoutError:
            self.errors.append(f"{self._path}: no answer to {label} at {position}")
        return time.perf_counter() - began

    def close(self):
        self._socket.close()
        self._reader.cancel()


def wait_until_warm(server):
    """A teacher starts the server a minute before the class. Its helper process has ended by then."""
    psutil.wait_procs(psutil.Process(server.process.pid).children(), timeout=300)
    time.sleep(8)


async def try_to_visit(base, path):
    """The open visit, or None if the server took too long."""
    try:
        return await Visit().open(base, path)
    except (OSError, HTTPClientError):
        return None


async def arrival(base, paths):
    """All open their pages at once: the seconds until the last has its document, and how many gave up."""
    began = time.perf_counter()
    visits = await asyncio.gather(*(try_to_visit(base, paths[i % len(paths)]) for i in range(VISITORS)))
    seconds = time.perf_counter() - began
    for visit in filter(None, visits):
        visit.close()
    return seconds, visits.count(None)
