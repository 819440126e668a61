"""`serve`: serve the dashboards."""

import argparse

from workbench.arrays import whole


def add_arguments(command: argparse.ArgumentParser) -> None:
    command.add_argument("--port", type=int, default=5006)
    command.add_argument("--address", default="127.0.0.1", help="where to listen (default: this machine only)")
    command.add_argument("--allow-host", action="append", default=[], metavar="HOST", help="a name that visitors type")
    command.add_argument("--show", action="store_true", help="open a browser")


def run(options: argparse.Namespace) -> None:
    from workbench.cli import server

    server.serve(whole(options.port, "--port", 1, 65535), options.address, options.allow_host, options.show)
