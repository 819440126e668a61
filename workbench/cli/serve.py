"""`serve`: serve the dashboards."""

import argparse

from workbench.cli.addresses import parse_prefix, visitors_hosts
from workbench.common.arguments import whole_number
from workbench.ui.server.warm_up import helper_process


def add_arguments(command: argparse.ArgumentParser) -> None:
    command.add_argument("--port", type=int, default=5006)
    command.add_argument("--address", default="127.0.0.1", help="where to listen (default: this machine only)")
    command.add_argument(
        "--allow-host", action="append", default=[], metavar="HOST", help="a name, name:port or URL that visitors type"
    )
    command.add_argument("--prefix", default="", metavar="PATH", help="serve the pages under this path, such as /qmc")
    command.add_argument("--lessons", metavar="FOLDER", help="offer the Markdown lessons in this folder too")
    command.add_argument("--show", action="store_true", help="open a browser")


def run(options: argparse.Namespace) -> None:
    port = whole_number(options.port, "--port", 1, 65535)
    address = options.address.removeprefix("[").removesuffix("]")
    hosts, prefix = visitors_hosts(address, options.allow_host), parse_prefix(options.prefix)

    helper_process()

    from workbench.cli import server
    from workbench.pages import MODELS
    from workbench.ui.parts.teaching import offer_folder

    if options.lessons:
        offer_folder(options.lessons, MODELS)
    server.serve(port, address, hosts, prefix, options.show)
