"""Serves every dashboard from one process."""

import gc
import re
import sys
from collections.abc import Callable, Sequence
from typing import Any

import panel as pn
from bokeh.settings import settings as bokeh_settings
from tornado.web import RedirectHandler

from workbench.cli.addresses import Host
from workbench.pages import PAGES, page
from workbench.ui.server.private_names import check_private_names
from workbench.ui.server.shell import page_title
from workbench.ui.server.warm_up import warm_up


def _app(route: str) -> Callable[[], pn.viewable.Viewable]:
    # Panel calls plain functions only; it would display a partial.
    return lambda: page(route)


def _redirects(prefix: str) -> list[Any]:
    """A page's links are relative, and would break after a trailing slash. The redirects are relative too, so that
    they hold behind a proxy that changes the path."""
    targets = {rf"{re.escape(prefix)}/({'|'.join(('home', *PAGES))})/": "../{0}"}
    if prefix:
        targets |= {re.escape(prefix): f"./{prefix.rpartition('/')[2]}/", "/": f".{prefix}/"}
    return [(path, RedirectHandler, {"url": target, "permanent": False}) for path, target in targets.items()]


def serve(port: int, address: str, hosts: Sequence[Host], prefix: str, show: bool) -> None:
    """`hosts` are what visitors may type to get here, and `prefix` is the path above the pages."""
    check_private_names()
    routes = {"/": "home"} | {route: route for route in ("home", *PAGES)}
    server = pn.serve(
        {path: _app(route) for path, route in routes.items()},
        title={path: page_title(route, PAGES) for path, route in routes.items()},
        port=port,
        address=address,
        prefix=prefix,
        start=False,
        show=False,
        verbose=False,
        check_unused_sessions_milliseconds=1000,
        unused_session_lifetime_milliseconds=30_000,
    )
    # Bokeh's own option for origins refuses IPv6 addresses.
    server._tornado.websocket_origins.update(*(host.origins(port) for host in hosts))
    server._tornado.add_handlers(".*", _redirects(prefix))
    warm_up()
    # This would walk through every visitor's page, only to log advice for its developers.
    bokeh_settings.perform_document_validation.set_value(False)
    # What has been loaded stays for good, so the collector need not stop every visitor to look through it.
    gc.freeze()
    # At the default threshold, the collector looks through each new page many times over.
    gc.set_threshold(20_000)
    # The event loop gets the interpreter back from a worker thread this soon; the default is 5 ms.
    sys.setswitchinterval(0.001)
    print(f"QMC Workbench is at {hosts[0].url(port)}{prefix}/ (Ctrl-C stops it)", flush=True)
    server.start()
    if show:
        server.io_loop.add_callback(server.show, "/")
    server.run_until_shutdown()
