"""The `qmc-workbench` command. Each subcommand imports what it needs, so that light ones start quickly."""

import argparse
import os
import sys
from collections.abc import Sequence

from workbench.arrays import one_of, whole
from workbench.version import __version__


def _serve(options: argparse.Namespace) -> None:
    from workbench.server import serve

    serve(whole(options.port, "--port", 1, 65535), options.address, options.allow_host, options.show)


def _lab(options: argparse.Namespace) -> None:
    from workbench.lab import start_lab

    start_lab(options.for_jupyter)


def _report(options: argparse.Namespace) -> None:
    from workbench.pages.registry import PAGES
    from workbench.report import write_report

    one_of(options.page, "the page", PAGES)
    model = PAGES[options.page].model_type()
    if malformed := [setting for setting in options.set if "=" not in setting]:
        raise ValueError(f"--set takes name=value, not {malformed[0]!r}")
    if refused := model.apply_text(dict(setting.split("=", 1) for setting in options.set)):
        raise ValueError("\n".join(refused))
    write_report(model, options.output or f"{options.page}-report.html", options.title)
    print(f"wrote {options.output or f'{options.page}-report.html'}")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("qmc-workbench", description="A quasi-Monte Carlo workbench.")
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    serve = commands.add_parser("serve", help="serve the dashboards")
    serve.add_argument("--port", type=int, default=5006)
    serve.add_argument("--address", default="127.0.0.1", help="where to listen (default: this machine only)")
    serve.add_argument("--allow-host", action="append", default=[], metavar="HOST", help="a name that visitors type")
    serve.add_argument("--show", action="store_true", help="open a browser")
    serve.set_defaults(run=_serve)

    lab = commands.add_parser("lab", help="copy the notebooks here and start JupyterLab, which gets any other options")
    lab.set_defaults(run=_lab)

    report = commands.add_parser("report", help="write a page as one HTML file")
    report.add_argument("page", metavar="PAGE")
    report.add_argument("-o", "--output", metavar="FILE")
    report.add_argument(
        "--set", action="extend", nargs="+", default=[], metavar="NAME=VALUE", help="as in a page's URL"
    )
    report.add_argument("--title")
    report.set_defaults(run=_report)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    parser = _parser()
    options, unknown = parser.parse_known_args(arguments)
    if unknown and options.run is not _lab:
        parser.error(f"unrecognized arguments: {' '.join(unknown)}")
    options.for_jupyter = unknown
    try:
        return options.run(options) or 0
    except BrokenPipeError:
        # The reader, such as `head`, has all that it wants.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (ValueError, OSError) as error:
        print(f"qmc-workbench: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
