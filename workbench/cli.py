"""The arguments and exit codes of the `qmc-workbench` command."""

import argparse
import os
import re
import sys
from collections.abc import Sequence

from workbench import commands
from workbench.points.registry import RANDOMIZATIONS, SEQUENCES
from workbench.version import __version__


def _add_points(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "name", nargs="?", default="sobol", choices=SEQUENCES, metavar="SEQUENCE", help=", ".join(SEQUENCES)
    )
    command.add_argument("--sequence", choices=SEQUENCES, metavar="SEQUENCE", help="the same, as an option")
    command.add_argument("--generator", metavar="FILE", help="a Joe–Kuo, dnet or lattice file, in place of SEQUENCE")
    command.add_argument("-n", "--n", type=int, default=1024, help="how many points (default: 1024)")
    command.add_argument("-d", "--dimension", type=int)
    command.add_argument("--start", type=int, default=0, help="the first index")
    command.add_argument("--randomize", default="none", choices=RANDOMIZATIONS)
    command.add_argument("--seed", type=int)
    command.add_argument("--base", type=int, help="for van-der-corput and niederreiter")
    command.add_argument("--order", choices=["natural", "gray"])
    command.add_argument("-o", "--output", metavar="FILE", help=".npy, or else CSV (default: CSV on standard output)")
    command.set_defaults(run=commands.points)


def _add_bounds_and_json(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--bounds", nargs=2, metavar=("LOWER", "UPPER"), help="each a number, or a list such as 0,-1,pi"
    )
    command.add_argument("--json", action="store_true")


def _add_assess(command: argparse.ArgumentParser) -> None:
    command.add_argument("file", metavar="FILE")
    command.add_argument("--base", type=int, help="of the t-value (default: the least of which n is a power)")
    command.add_argument("--seed", type=int, default=1, help="of the points that are set beside yours")
    command.add_argument("--delimiter")
    command.add_argument("--decimal", choices=[".", ","], metavar="MARK")
    command.add_argument("--header", action=argparse.BooleanOptionalAction, help="whether the first row is names")
    command.add_argument("--index", action=argparse.BooleanOptionalAction, help="whether the first column is an index")
    _add_bounds_and_json(command)
    command.set_defaults(run=commands.assess)


def _add_integrate(command: argparse.ArgumentParser) -> None:
    command.add_argument("formula", metavar="FORMULA", help="such as 'exp(x1 + 2*x2)'")
    command.add_argument("-d", "--dimension", type=int, help="default: the highest coordinate that is named")
    command.add_argument("--abs-tol", type=float, help="with no tolerance and no -n: 1e-6, or 1e-4 relative")
    command.add_argument("--rel-tol", type=float)
    command.add_argument("-n", "--n", type=int, help="points in each replicate, in place of a tolerance")
    command.add_argument("--confidence", type=float, default=0.95)
    command.add_argument("--max-evaluations", type=_count)
    command.add_argument("--sequence", default="sobol", choices=SEQUENCES, metavar="SEQUENCE")
    command.add_argument("--randomize", choices=RANDOMIZATIONS)
    command.add_argument("--start", type=int, default=0, help="the first index")
    command.add_argument("--seed", type=int)
    command.add_argument("--scheduler", metavar="ADDRESS", help="of a Dask cluster")
    _add_bounds_and_json(command)
    command.set_defaults(run=commands.integrate_formula)


def _count(text: str) -> int:
    """Takes 1e9 too."""
    if not float(text).is_integer():
        raise ValueError(text)
    return int(float(text))


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("qmc-workbench", description="A quasi-Monte Carlo workbench.")
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    subcommands = parser.add_subparsers(required=True, metavar="COMMAND")

    serve = subcommands.add_parser("serve", help="serve the dashboards")
    serve.add_argument("--port", type=int, default=5006)
    serve.add_argument("--address", default="127.0.0.1", help="where to listen (default: this machine only)")
    serve.add_argument("--allow-host", action="append", default=[], metavar="HOST", help="a name that visitors type")
    serve.add_argument("--show", action="store_true", help="open a browser")
    serve.set_defaults(run=commands.serve)

    lab = subcommands.add_parser("lab", help="copy the notebooks here and start JupyterLab with any other options")
    lab.set_defaults(run=commands.lab)

    report = subcommands.add_parser("report", help="write a page as one HTML file")
    report.add_argument("page", metavar="PAGE")
    report.add_argument("-o", "--output", metavar="FILE")
    report.add_argument(
        "--set", action="extend", nargs="+", default=[], metavar="NAME=VALUE", help="as in a page's URL"
    )
    report.add_argument("--title")
    report.add_argument("--file", help="for nets: points or a generator, in place of an upload")
    report.add_argument("--file-name", help="what the report calls that file")
    report.set_defaults(run=commands.report)

    reproduce = subcommands.add_parser("reproduce", help="recompute the five papers, and judge their claims")
    reproduce.add_argument("-o", "--output", default="papers.html", metavar="FILE")
    reproduce.add_argument("--runs", type=int, default=75)
    reproduce.add_argument("--seed", type=int, default=1)
    reproduce.add_argument("--scheduler", metavar="ADDRESS", help="of a Dask cluster")
    reproduce.set_defaults(run=commands.reproduce)
    _add_points(subcommands.add_parser("points", help="stream a point set to CSV or .npy"))
    _add_assess(subcommands.add_parser("assess", help="measure the points in a file"))
    _add_integrate(subcommands.add_parser("integrate", help="integrate a formula"))
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    parser = _parser()
    words = list(sys.argv[1:] if arguments is None else arguments)
    if words[:1] in (["integrate"], ["assess"]):
        # argparse would take a formula or a bound that begins with a minus for an option; a space hides it.
        words = [f" {word}" if re.match(r"-(?!-|[dnh][0-9]*$)", word) else word for word in words]
    options, unknown = parser.parse_known_args(words)
    if unknown and options.run is not commands.lab:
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
