"""The arguments and exit codes of the `qmc-workbench` command."""

import argparse
import contextlib
import importlib
import os
import re
import sys
from collections.abc import Sequence

from workbench.common.dependencies import UnsupportedVersionError
from workbench.common.streams import PrintableStream
from workbench.kernels.compilation import is_compiling
from workbench.version import __version__

# Each is a module of this package. They are imported inside `main`, where Ctrl-C prints no traceback.
_COMMANDS = {
    "serve": "serve the dashboards",
    "lab": "copy the notebooks here and start JupyterLab with any other options",
    "notebooks": "write the notebooks, with or without their solutions",
    "report": "write a page as one HTML file",
    "course": "write the whole course as static pages",
    "reproduce": "recompute the five papers, and judge their claims",
    "points": "stream a point set to CSV or .npy",
    "assess": "measure the points in a file",
    "integrate": "integrate a formula",
    "design": "write the runs of a model to make elsewhere",
    "analyze": "analyse a model, or its finished runs",
}


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("qmc-workbench", description="A quasi-Monte Carlo workbench.")
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    subcommands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, summary in _COMMANDS.items():
        module = importlib.import_module(f"workbench.cli.{name}")
        command = subcommands.add_parser(name, help=summary)
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    return parser


def _run(words: list[str]) -> int:
    parser = _parser()
    if words[:1] in (["integrate"], ["assess"]):
        # argparse would take a formula or a bound that begins with a minus for an option; a space hides it.
        words = [f" {word}" if re.match(r"-(?!-|[dnh][0-9]*$)", word) else word for word in words]
    elif words[:1] == ["analyze"]:
        # It would do the same to a threshold such as -1e-3.
        words = [f" {word}" if re.fullmatch(r"-[0-9.]+[eE][-+]?[0-9]+", word) else word for word in words]
    options, unknown = parser.parse_known_args(words)
    if unknown and "lab" not in words[:1]:
        parser.error(f"unrecognized arguments: {' '.join(unknown)}")
    options.for_jupyter = unknown
    try:
        return options.run(options) or 0
    except BrokenPipeError:
        # The reader, such as `head`, has all that it wants.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (ValueError, OSError, UnsupportedVersionError) as error:
        print(f"qmc-workbench: {error}", file=sys.stderr)
        return 2


def main(arguments: Sequence[str] | None = None) -> int:
    # A program without a console has None for its streams.
    output, errors = (stream and PrintableStream(stream) for stream in (sys.stdout, sys.stderr))
    try:
        with contextlib.redirect_stdout(output), contextlib.redirect_stderr(errors):  # type: ignore[type-var]
            code = _run(list(sys.argv[1:] if arguments is None else arguments))
    except KeyboardInterrupt:
        code = 130
    if arguments is None and is_compiling():
        # An ordinary exit would wait for the compilation that Ctrl-C has left behind.
        for stream in filter(None, (output, errors)):
            with contextlib.suppress(OSError):
                stream.flush()
        os._exit(code)
    return code
