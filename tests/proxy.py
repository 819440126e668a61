"""A reverse proxy on loopback, for pages and websockets."""

import asyncio
import contextlib
import threading

from tornado import httpclient, httpserver, netutil, web, websocket


class Forwarder(websocket.WebSocketHandler):
    """Like nginx by default, it passes the Origin on, and gives the server's own address as the Host."""

    upstream = None

    def initialize(self, target):
        self.target = target

    def check_origin(self, origin):
        return True

    def select_subprotocol(self, offered):
        return offered[0]

    async def get(self, _):
        url = self.target + self.request.uri.removeprefix(self.settings["stripped"])
        if "Upgrade" in self.request.headers:
            request = httpclient.HTTPRequest(f"ws://{url}", headers={"Origin": self.request.headers["Origin"]})
            offered = self.request.headers["Sec-WebSocket-Protocol"].split(", ")
            self.upstream = await websocket.websocket_connect(request, subprotocols=offered)
            await super().get()
            return
        reply = await httpclient.AsyncHTTPClient().fetch(
            f"http://{url}", follow_redirects=False, raise_error=False, request_timeout=120
        )
        self.set_status(reply.code)
        for name in ("Content-Type", "Location"):
            if name in reply.headers:
                self.set_header(name, reply.headers[name])
        self.finish(reply.body)

    def open(self):
        self.relay = asyncio.create_task(self._relay())

    async def _relay(self):
        with contextlib.suppress(websocket.WebSocketClosedError):
            while (message := await self.upstream.read_message()) is not None:
                await self.write_message(message, binary=isinstance(message, bytes))

    def on_message(self, message):
        self.upstream.write_message(message, binary=isinstance(message, bytes))

    def on_close(self):
        self.upstream.close()


@contextlib.contextmanager
def proxying(port, server, path, strip):
    """Forwards what is under `path`, and nothing else. With `strip`, the server does not see that path."""
    sockets, stop = netutil.bind_sockets(port, "127.0.0.1"), threading.Event()

    async def forward():
        routes = [(f"{path}(/.*)?", Forwarder, {"target": server.url.removeprefix("http://")})]
        proxy = httpserver.HTTPServer(web.Application(routes, stripped=path * strip))
        proxy.add_sockets(sockets)
        await asyncio.to_thread(stop.wait)
        proxy.stop()

    thread = threading.Thread(target=lambda: asyncio.run(forward()))
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()
