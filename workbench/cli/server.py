"""Serves every dashboard from one process."""

import gc
import ipaddress
import sys
from collections.abc import Callable, Sequence
from typing import Any

import panel as pn

from workbench.kernels.jit import compile_kernels
from workbench.pages.cache import CACHE
from workbench.pages.registry import PAGES
from workbench.pages.shell import page, page_title
from workbench.plots.figures import template_for


def _is_loopback(address: str) -> bool:
    try:
        return ipaddress.ip_address(address).is_loopback
    except ValueError:
        return address == "localhost"


def _app(route: str) -> Callable[[], Any]:
    # Panel calls plain functions only; it would display a partial.
    return lambda: page(route)


def _warm_up() -> None:
    """Compile, compute each view as it opens and draw it once, so that no visitor waits for any of that."""
    compile_kernels()
    for viewer in PAGES.values():
        for view in viewer.model_type.views:
            model = viewer.model_type(view=view)
            CACHE.put(model.key(), scene := model.scene())
            for chart in scene.charts:
                template_for(chart)
    # What has been loaded stays for good, so the collector need not stop every visitor to look through it.
    gc.collect()
    gc.freeze()


def serve(port: int, address: str, hosts: Sequence[str], show: bool) -> None:
    """`hosts` are the names, beside this machine's loopback ones, that visitors may type to get here."""
    names = ["localhost", "127.0.0.1", *hosts]
    if not _is_loopback(address) and address not in ("0.0.0.0", "::"):
        names.append(address)
    elif not _is_loopback(address) and not hosts:
        raise ValueError(f"with --address {address}, give --allow-host with the name or number that visitors will type")
    routes = {"/": "home"} | {route: route for route in ("home", *PAGES)}
    server = pn.serve(
        {path: _app(route) for path, route in routes.items()},
        title={path: page_title(route) for path, route in routes.items()},
        port=port,
        address=address,
        websocket_origin=[name if ":" in name else f"{name}:{port}" for name in names],
        start=False,
        show=False,
        verbose=False,
        check_unused_sessions_milliseconds=1000,
        unused_session_lifetime_milliseconds=30_000,
    )
    _warm_up()
    # The event loop gets the interpreter back from a worker thread this soon; the default is 5 ms.
    sys.setswitchinterval(0.001)
    print(
        f"QMC Workbench is at http://{names[2] if len(names) > 2 else 'localhost'}:{port}/ (Ctrl-C stops it)",
        flush=True,
    )
    server.start()
    if show:
        server.io_loop.add_callback(server.show, "/")
    server.run_until_shutdown()
