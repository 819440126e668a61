"""`assess`: measure the points in a file."""

import argparse
import json

from workbench.arrays import whole
from workbench.files.points import read_points
from workbench.problems.formulas import constants
from workbench.quality.checks import unit_points
from workbench.settings import resolve_seed
from workbench.studies.assessment import TITLES, Assessment
from workbench.studies.progress import Progress


def add_arguments(command: argparse.ArgumentParser) -> None:
    command.add_argument("file", metavar="FILE")
    command.add_argument("--base", type=int, help="of the t-value (default: the least of which n is a power)")
    command.add_argument("--seed", type=int, default=1, help="of the points that are set beside yours")
    command.add_argument("--delimiter")
    command.add_argument("--decimal", choices=[".", ","], metavar="MARK")
    command.add_argument("--header", action=argparse.BooleanOptionalAction, help="whether the first row is names")
    command.add_argument("--index", action=argparse.BooleanOptionalAction, help="whether the first column is an index")
    command.add_argument(
        "--bounds", nargs=2, metavar=("LOWER", "UPPER"), help="each a number, or a list such as 0,-1,pi"
    )
    command.add_argument("--json", action="store_true")


def run(options: argparse.Namespace) -> None:
    try:
        x = read_points(
            options.file, **{name: getattr(options, name) for name in ("delimiter", "decimal", "header", "index")}
        )
        x = unit_points(x, options.bounds and tuple(map(constants, options.bounds)))
    except ValueError as error:
        raise ValueError(_as_flags(str(error))) from None
    base = None if options.base is None else whole(options.base, "--base", 2)
    assessment = Assessment(x, base, resolve_seed(options.seed))
    Progress("assessing", None).follow(assessment.steps())
    if options.json:
        print(json.dumps(assessment.as_json(), indent=2, allow_nan=False))
        return
    rows = [TITLES, *assessment.rows()]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    print(f"{len(x):,} points in {x.shape[1]:,} dimensions")
    for row in rows:
        print("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())
    for remark in assessment.remarks():
        print(f"note: {remark}")


def _as_flags(message: str) -> str:
    """The library's advice, in the words of the command line."""
    for name in ("header", "index"):
        message = message.replace(f"{name}=True", f"--{name}").replace(f"{name}=False", f"--no-{name}")
    return message.replace("decimal=", "--decimal ").replace("bounds=(lower, upper)", "--bounds LOWER UPPER")
