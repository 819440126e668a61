"""The addresses at which visitors reach the server, from what the user typed."""

import ipaddress
import re
from collections.abc import Sequence
from typing import NamedTuple
from urllib.parse import urlsplit

_DEFAULT_PORTS = {"http": 80, "https": 443}


class Host(NamedTuple):
    """`name` is written as a browser sends it: in lower-case ASCII, and in brackets if it is an IPv6 address."""

    name: str
    port: int | None = None
    scheme: str = "http"

    def url(self, server_port: int) -> str:
        port = self.port or server_port
        return f"{self.scheme}://{self.name}" + ("" if port == _DEFAULT_PORTS[self.scheme] else f":{port}")

    def origins(self, server_port: int) -> set[str]:
        """The entries of Bokeh's allowlist that admit this host."""
        port = self.port or server_port
        if port not in _DEFAULT_PORTS.values():
            return {f"{self.name}:{port}"}
        # A browser leaves out a default port. Bokeh then assumes 80, even for https, but not after an IPv6 address.
        return {f"{self.name}:{port}", self.name if self.name.startswith("[") else f"{self.name}:80"}


def parse_host(text: str, option: str = "--allow-host") -> Host:
    """A name or an IP address, with or without a port, or a whole URL."""
    typed = text.strip()
    try:
        if typed.count(":") > 1 and not re.search(r"[\[/]", typed):
            typed = f"[{typed}]"
        parts = urlsplit(typed if "://" in typed else f"//{typed}")
        name = parts.hostname or ""
        if ":" in name:
            name = f"[{ipaddress.IPv6Address(name).compressed}]"
        elif not re.fullmatch(r"[\w.*-]+", name := name.encode("idna").decode("ascii")):
            raise ValueError(name)
        if parts.scheme not in ("", *_DEFAULT_PORTS) or parts.port == 0 or parts.username is not None:
            raise ValueError(typed)
        port = parts.port or _DEFAULT_PORTS.get(parts.scheme)
    except ValueError:
        raise ValueError(
            f"{option} cannot read {text!r} as a host; write it like room-12.local, 192.168.1.20:8080, [fd00::1]:8080 "
            "or https://example.org"
        ) from None
    return Host(name, port, parts.scheme or ("https" if port == 443 else "http"))


def visitors_hosts(address: str, allowed: Sequence[str]) -> list[Host]:
    """Every host that a visitor may type to reach a server on `address`. The first is the one to announce."""
    hosts = [parse_host(text) for text in allowed]
    # A name without a port may be that of the server itself, or of a proxy on the default port.
    hosts += [host._replace(port=443, scheme="https") for host in hosts if host.port is None]
    if address in ("", "0.0.0.0", "::"):
        if not hosts:
            raise ValueError(
                f"with --address {address}, give --allow-host with the name or number that visitors will type"
            )
    elif address != "127.0.0.1":
        hosts.append(parse_host(address, "--address"))
    return [*hosts, Host("localhost"), Host("127.0.0.1"), Host("[::1]")]


def parse_prefix(text: str) -> str:
    """The path under which the pages are served, as '' or '/like/this'."""
    parts = [part for part in text.split("/") if part]
    if not all(re.fullmatch(r"[\w.~-]+", part, re.ASCII) and part.strip(".") for part in parts):
        raise ValueError(f"--prefix takes a path of letters, digits and - _ . ~, such as /qmc, not {text!r}")
    return "".join(f"/{part}" for part in parts)
