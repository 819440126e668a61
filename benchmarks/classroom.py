"""A class on one machine: thirty visitors move sliders while one more runs the heaviest study allowed.

Visitors speak Bokeh's websocket protocol directly, since thirty browsers would measure the browsers.
The server is started here, on loopback, and every loop is bounded.
"""

import asyncio
import json
import random
import re
import statistics
import sys
import time

import psutil
from tornado.httpclient import AsyncHTTPClient
from tornado.websocket import websocket_connect

from benchmarks.timing import print_table, verdict
from tests.browsing import serving
from workbench.pages import PAGES
from workbench.ui.shared import SAMPLER_TITLES

VISITORS, MOVES, PAUSE, VISITS, PATIENCE = 30, 30, 2.0, 200, 30.0
HEAVIEST = "convergence?problem=feynman-kac&dimension=8&n=262144&runs=200&methods=" + ",".join(
    name for name in SAMPLER_TITLES if name != "random"
)
_NEW_PICTURE = ('"ColumnDataChanged"', '"ColumnDataSource"', "data-sketch")


def _models(node):
    if isinstance(node, dict) and node.get("type") == "object":
        yield node
    for child in node.values() if isinstance(node, dict) else node if isinstance(node, list) else ():
        yield from _models(child)


class Visit:
    def __init__(self):
        self.drawn, self._pulled, self._count = asyncio.Event(), asyncio.get_running_loop().create_future(), 0
        self.errors, self._taken = [], False

    async def open(self, base, path):
        self._path = path
        client = AsyncHTTPClient(max_clients=VISITORS)
        html = (await client.fetch(f"{base}/{path}", request_timeout=120)).body.decode()
        token = re.search(r'"token":"([^"]+)"', html)[1]
        address = f"{base.replace('http', 'ws')}/{path.partition('?')[0]}/ws"
        self._socket = await websocket_connect(address, subprotocols=["bokeh", token])
        self._socket.protocol.set_nodelay(True)
        self._reader = asyncio.create_task(self._read())
        document = await asyncio.wait_for(self._pulled, 120)
        self.sliders = {
            model["attributes"]["label"]: model
            for model in _models(document)
            if model["name"].startswith("DiscreteSlider") and "label" in model.get("attributes", {})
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
            if '"msgtype": "ERROR"' in frame or "fault of the workbench" in frame:
                self.errors.append(frame[:200])

    async def move(self, label, position):
        """Seconds until new plot data arrives."""
        self.drawn.clear()
        self._taken = False
        began = time.perf_counter()
        self._patch(
            {"kind": "ModelChanged", "model": {"id": self.sliders[label]["id"]}, "attr": "value", "new": position}
        )
        try:
            await asyncio.wait_for(self.drawn.wait(), PATIENCE)
        except TimeoutError:
            self.errors.append(f"{self._path}: no answer to {label} at {position}")
        return time.perf_counter() - began

    def close(self):
        self._socket.close()
        self._reader.cancel()


def _places():
    """Every view of every page, with its main slider and the stops near its default."""
    for route, viewer in PAGES.items():
        for name, view in viewer.model_type.views.items():
            if view.slider is None:
                continue
            model = viewer.model_type(view=name)
            stops = model.stops(view.slider)
            yield (
                f"{route}?view={name}",
                model.declared(view.slider).label,
                stops.index(getattr(model, view.slider)),
                len(stops),
            )


async def _student(visit, label, home, count, rng):
    times, position = [], home
    await asyncio.sleep(rng.random() * PAUSE)
    for _ in range(MOVES):
        position = rng.choice([p for p in range(max(0, home - 4), min(count, home + 3)) if p != position])
        times.append(await visit.move(label, position))
        await asyncio.sleep(max(0, PAUSE - times[-1]))
    return times


async def _lesson(base, heavy, seeds):
    rng, places = random.Random(seeds[0]), list(_places())
    chosen = [places[i * len(places) // VISITORS] for i in range(VISITORS)]
    visits = [await Visit().open(base, f"{path}&seed={seed}") for (path, *_), seed in zip(chosen, seeds, strict=True)]
    await asyncio.sleep(5)
    others = [await Visit().open(base, HEAVIEST)] if heavy else []
    students = (
        _student(visit, *place[1:], random.Random(rng.random())) for visit, place in zip(visits, chosen, strict=True)
    )
    times = sorted(time for each in await asyncio.gather(*students) for time in each)
    errors = [error for visit in visits + others for error in visit.errors]
    print(*errors, sep="\n", file=sys.stderr)
    for visit in visits + others:
        visit.close()
    median, slow = statistics.median(times), times[int(0.95 * len(times))]
    met = verdict(median < 0.2 and slow < 1 and not errors)
    return (
        f"median {median * 1e3:.0f} ms, 95th percentile {slow * 1e3:.0f} ms, worst {times[-1]:.1f} s, "
        f"{len(errors)} errors",
        f"200 ms, 1 s: {met}",
    )


async def _arrival(base):
    routes, began = list(PAGES), time.perf_counter()
    arrivals = (Visit().open(base, routes[i % len(routes)]) for i in range(VISITORS))
    visits = [each for each in await asyncio.gather(*arrivals, return_exceptions=True) if isinstance(each, Visit)]
    for visit in visits:
        visit.close()
    lost = f", and {VISITORS - len(visits)} timed out" * (len(visits) < VISITORS)
    return f"the last is in after {time.perf_counter() - began:.0f} s{lost}", ""


async def _seconds_until_idle(process):
    began = time.perf_counter()
    process.cpu_percent()
    for _ in range(120):
        await asyncio.sleep(0.5)
        if process.cpu_percent() < 15:
            break
    return time.perf_counter() - began


async def _memory(base, process):
    readings, routes = [], list(PAGES)
    for visit in range(1, 50 + VISITS + 1):
        (await Visit().open(base, routes[visit % len(routes)])).close()
        if visit % 100 == 50:
            # The server keeps a closed session for 30 s.
            await asyncio.sleep(35)
            readings.append(process.memory_info().rss / 1e6)
    flat = readings[-1] - readings[0] < 0.05 * readings[0]
    return ", ".join(f"{each:.0f}" for each in readings) + " MB", f"flat: {verdict(flat)}"


async def _measure(server):
    process, rows = psutil.Process(server.process.pid), []
    rows.append(
        ("30 visitors, each with a seed of their own", *await _lesson(server.url, False, range(100, 100 + VISITORS)))
    )
    rows.append(("the same, beside the heaviest study", *await _lesson(server.url, True, range(200, 200 + VISITORS))))
    await _seconds_until_idle(process)
    heavy = await Visit().open(server.url, HEAVIEST)
    await asyncio.sleep(3)
    heavy.close()
    idle = await _seconds_until_idle(process)
    rows.append(("work stops after its visitor leaves", f"within {idle:.1f} s", verdict(idle < 5)))
    rows.append(("30 visitors open a page at the same moment", *await _arrival(server.url)))
    rows.append(("memory after 50, 150 and 250 more visits", *await _memory(server.url, process)))
    return rows


def main():
    with serving() as server:
        print_table(("case", "measured", "goal"), asyncio.run(asyncio.wait_for(_measure(server), 1500)))
        assert "Traceback" not in server.output(), server.output()


if __name__ == "__main__":
    main()
