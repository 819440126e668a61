"""`assess`: measure the points in a file."""

import argparse
import json
import re

from workbench.common.arguments import whole_number
from workbench.common.settings import resolve_seed
from workbench.engine.progress import Progress
from workbench.files.columns import Columns
from workbench.files.points import read_with_notes
from workbench.files.tables import Options
from workbench.problems.formulas.function import constants
from workbench.quality.checks import unit_points
from workbench.studies.assessment import TITLES, Assessment


def add_arguments(command: argparse.ArgumentParser) -> None:
    command.add_argument("file", metavar="FILE")
    command.add_argument("--base", type=int, help="of the t-value (default: the least of which n is a power)")
    command.add_argument("--seed", type=int, default=1, help="of the points that are set beside yours")
    command.add_argument("--delimiter")
    command.add_argument("--decimal", choices=[".", ","], metavar="MARK")
    command.add_argument("--header", action=argparse.BooleanOptionalAction, help="whether the first row is names")
    command.add_argument("--index", action=argparse.BooleanOptionalAction, help="whether the first column is an index")
    command.add_argument(
        "--columns", nargs="+", metavar="COLUMN", help="the coordinates: names, or numbers from 1, such as x,y or 2 3"
    )
    command.add_argument("--sheet", metavar="NAME", help="of an .xlsx workbook")
    command.add_argument(
        "--bounds", nargs=2, metavar=("LOWER", "UPPER"), help="each a number, or a list such as 0,-1,pi"
    )
    command.add_argument("--json", action="store_true")


def _columns(words: list[str]) -> Columns:
    """A name in double quotes may hold commas, or be a number."""
    columns: Columns = []
    for word in (part.strip() for text in words for part in re.findall(r'\s*"[^"]*"|[^,]+', text)):
        is_position = re.fullmatch("-?[0-9]+", word)
        columns.append(whole_number(int(word), "a number in --columns", 1) - 1 if is_position else word.strip('"'))
    if not columns:
        raise ValueError("--columns takes names, or numbers from 1, such as x,y or 2,3")
    return columns


def run(options: argparse.Namespace) -> None:
    columns = options.columns and _columns(options.columns)
    asked = Options(options.delimiter, options.decimal, options.header, options.index, columns, options.sheet)
    try:
        x, notes = read_with_notes(options.file, asked)
        x = unit_points(x, options.bounds and tuple(map(constants, options.bounds)))
    except ValueError as error:
        raise ValueError(_as_flags(str(error))) from None
    base = None if options.base is None else whole_number(options.base, "--base", 2)
    assessment = Assessment(x, base, resolve_seed(options.seed))
    assessment.notes += map(_as_flags, notes.all)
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
    message = re.sub(r"\b(decimal|sheet)=(?=['\"])", r"--\1 ", message)
    message = re.sub(r"\b(columns|sheet)=(?= |$)", r"--\1", message).replace(" (Python counts positions from 0)", "")
    return message.replace("wb.read_generator", "`points --generator`").replace(
        "bounds=(lower, upper)", "--bounds LOWER UPPER"
    )
