"""The arguments and exit codes of the `qmc-workbench` command."""

import argparse
import os
import re
import sys
from collections.abc import Sequence

from workbench.cli import assess, integrate, lab, points, report, reproduce, serve
from workbench.version import __version__

_COMMANDS = {
    "serve": (serve, "serve the dashboards"),
    "lab": (lab, "copy the notebooks here and start JupyterLab with any other options"),
    "report": (report, "write a page as one HTML file"),
    "reproduce": (reproduce, "recompute the five papers, and judge their claims"),
    "points": (points, "stream a point set to CSV or .npy"),
    "assess": (assess, "measure the points in a file"),
    "integrate": (integrate, "integrate a formula"),
}


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("qmc-workbench", description="A quasi-Monte Carlo workbench.")
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    subcommands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, (module, summary) in _COMMANDS.items():
        command = subcommands.add_parser(name, help=summary)
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    parser = _parser()
    words = list(sys.argv[1:] if arguments is None else arguments)
    if words[:1] in (["integrate"], ["assess"]):
        # argparse would take a formula or a bound that begins with a minus for an option; a space hides it.
        words = [f" {word}" if re.match(r"-(?!-|[dnh][0-9]*$)", word) else word for word in words]
    options, unknown = parser.parse_known_args(words)
    if unknown and options.run is not lab.run:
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
