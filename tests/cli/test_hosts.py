"""The names, ports and paths by which visitors reach a server."""

import http.client
import socket
from urllib.parse import urlsplit

import numpy as np
import pytest

import workbench as wb
from tests.browsing import WORKBENCH, free_port, serving
from tests.proxy import proxying
from workbench.cli import main
from workbench.cli.addresses import visitors_hosts

pytestmark = [pytest.mark.panel, pytest.mark.slow]

# What is typed after --allow-host, origins that it admits, and origins that it does not. PORT is the server's.
HOSTS = {
    "Room-12.local": (
        ["http://room-12.local:PORT", "http://room-12.local", "https://room-12.local"],
        ["http://room-12.local:81", "http://room-13.local:PORT", "http://a.room-12.local:PORT"],
    ),
    "secure.test:443": (["https://secure.test", "https://secure.test:443"], ["http://secure.test:PORT"]),
    "plain.test:80": (["http://plain.test"], ["http://plain.test:PORT"]),
    "Other.test:81": (["http://other.test:81"], ["http://other.test", "http://other.test:PORT"]),
    "HTTPS://Pasted.test/qmc/?n=4": (["https://pasted.test"], ["http://pasted.test:PORT"]),
    "http://pasted.test:82/": (["http://pasted.test:82"], ["http://pasted.test:83"]),
    "FD00:0:0::1": (["http://[fd00::1]:PORT", "https://[fd00::1]"], ["http://[fd00::1]:81", "http://[fd00::9]"]),
    "[fd00::2]:81": (["http://[fd00::2]:81"], ["http://[fd00::2]", "http://[fd00::2]:PORT"]),
    "https://[fd00::3]/": (["https://[fd00::3]"], ["https://[fd00::3]:81"]),
    "Hörsaal.test": (["http://xn--hrsaal-wxa.test:PORT"], ["http://horsaal.test:PORT"]),
    "*.school.test": (["http://a.school.test:PORT"], ["http://school.test:PORT"]),
    "127.0.0.1:81": (["http://127.0.0.1:PORT", "http://localhost:PORT", "http://[::1]:PORT"], ["http://localhost"]),
}


@pytest.fixture(scope="module")
def proxy_port():
    return free_port()


@pytest.fixture(scope="module")
def prefixed(proxy_port):
    allowed = [f"--allow-host={host}" for host in (*HOSTS, f"http://LocalHost:{proxy_port}/")]
    command = [*WORKBENCH, "serve", "--prefix", "maths/qmc/", *allowed]
    with serving(command, ready="/maths/qmc/static/js/bokeh.min.js") as server:
        server.stop_warming_up()
        yield server
        assert "Traceback" not in server.output(), server.output()


def status(server, path, headers):
    connection = http.client.HTTPConnection(urlsplit(server.url).netloc, timeout=60)
    try:
        connection.request("GET", path, headers=headers)
        return connection.getresponse().status
    finally:
        connection.close()


@pytest.mark.parametrize("typed", HOSTS)
def test_a_host_admits_its_own_origins_only(prefixed, typed):
    # Tornado checks the origin before the version, so 426 means admitted, and no session is begun.
    upgrade = {"Upgrade": "websocket", "Connection": "Upgrade", "Sec-WebSocket-Version": "0"}
    for origins, expected in zip(HOSTS[typed], (426, 403), strict=True):
        for origin in origins:
            sent = origin.replace("PORT", str(urlsplit(prefixed.url).port))
            assert status(prefixed, "/maths/qmc/points/ws", upgrade | {"Origin": sent}) == expected, origin


@pytest.mark.parametrize(
    ("address", "allowed", "url"),
    [
        ("127.0.0.1", [], "http://localhost:5006"),
        ("::1", [], "http://[::1]:5006"),
        ("127.0.0.2", [], "http://127.0.0.2:5006"),
        ("0.0.0.0", ["Room-12.local"], "http://room-12.local:5006"),
        ("127.0.0.1", ["example.test:443"], "https://example.test"),
        ("127.0.0.1", ["example.test:81"], "http://example.test:81"),
    ],
)
def test_the_announced_address(address, allowed, url):
    assert visitors_hosts(address, allowed)[0].url(5006) == url


@pytest.mark.parametrize(
    "option",
    [
        *(
            f"--allow-host={host}"
            for host in ("", "a b", "a,b", "a:port", "a:0", "a:99999", "ftp://a", "[::1", "1::2::3")
        ),
        *(f"--prefix={path}" for path in ("a b", "a/../b", "(a)", "https://example.test/qmc")),
    ],
)
def test_a_mistake_names_its_option(option, capsys):
    # The port is taken, so that a mistake which is let through cannot leave a server running.
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert main(["serve", option, f"--port={taken.getsockname()[1]}"]) == 2
    assert option.partition("=")[0] in capsys.readouterr().err


@pytest.mark.browser
@pytest.mark.parametrize(("path", "strip", "inner"), [("/maths/qmc", False, ""), ("/outer", True, "/maths/qmc")])
def test_the_pages_work_behind_a_proxy(prefixed, proxy_port, visitor, path, strip, inner):
    base, page, requested = f"http://localhost:{proxy_port}{path}{inner}", visitor.page, []
    page.on("request", lambda request: requested.append(request.url))
    page.on("websocket", lambda socket: requested.append(socket.url.replace("ws:", "http:")))
    with proxying(proxy_port, prefixed, path, strip):
        for home in (base, f"{base}/", f"{base}/home/"):
            page.goto(home)
            page.locator('.ways a[data-path="short"]:visible').first.click()
            visitor.wait_for_plot()
            assert page.url.startswith(f"{base}/start")
        visitor.open(f"{base}/points/?sequence=halton")
        visitor.nudge("N")
        visitor.until(lambda: visitor.query()["n"] == "512")
        with page.expect_download() as download:
            page.get_by_role("button", name="Download CSV").click()
        assert np.array_equal(np.loadtxt(download.value.path(), delimiter=",", skiprows=1), wb.Halton(8).points(512))
        page.get_by_role("button", name="Dashboards").click()
        page.get_by_role("link", name="Nets and discrepancy").click()
        page.wait_for_url(f"{base}/nets*")
        visitor.wait_for_plot()
        page.close()
    assert {f"{base}/ws", f"{base}/nets/ws"} <= {url.partition("?")[0] for url in requested}
    assert [url for url in requested if url.startswith("http") and not url.startswith(base)] == []


@pytest.mark.browser
def test_the_root_leads_to_the_prefix(prefixed, visitor):
    visitor.page.goto(prefixed.url)
    visitor.page.locator(".chapters").wait_for()
    assert visitor.page.url.startswith(f"{prefixed.url}/maths/qmc/")
    assert f"http://room-12.local:{urlsplit(prefixed.url).port}/maths/qmc/ " in prefixed.output()
