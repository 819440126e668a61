"""Splits lines into cells and reads numbers, however they were spelled."""

import csv
import re

from workbench.files.text import at_line

Line = tuple[int, str]
SPACE = " "
DELIMITERS = (";", "\t", "|", ",", SPACE)

_NUMBER = re.compile(
    r"(?P<mantissa>[-+]?(?:[0-9]+(?:[.,][0-9]+|\.)?|[.,][0-9]+))"
    # Fortran writes D or Q for E, and leaves the letter out before an exponent of three digits.
    r"(?:(?:[eEdDqQ]|\*\^| ?[×x*] ?10\^)(?P<exponent>[-+]?[0-9]{1,4})|(?<=[0-9]{3})(?P<bare>[-+][0-9]{3}))?"
    r"(?P<percent> ?%)?"
)
_MISSING = re.compile(r"[-+]?(nan|inf|infinity)|na|n/a|null|none|\*+|#{3,}|#(n/a|nv|[a-z/0]+[!?])", re.IGNORECASE)
_COMMENT = re.compile(r"(?:^|\s)(?:#|//|!)|^\s*%|\s%\s*[^\s,;|0-9+.-]")


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def is_datum(cell: str) -> bool:
    """A number, a damaged one or the mark of a missing one: anything that cannot pass for a name."""
    return bool(re.match(r"[-+]?[.,]?[0-9]", cell) or _MISSING.fullmatch(cell))


def to_number(cell: str, line: int) -> float:
    match = _NUMBER.fullmatch(cell)
    if not match:
        raise at_line(line, f"{cell[:40]!r} is not a finite number" if cell else "a value is missing")
    exponent = int(match["exponent"] or match["bare"] or 0) - 2 * bool(match["percent"])
    return float(f"{match['mantissa'].replace(',', '.')}e{exponent}")


def content_lines(lines: list[str]) -> list[Line]:
    """The numbered lines that hold anything but comments and delimiters."""
    kept = []
    for number, line in enumerate(lines, 1):
        if ("#" in line or "%" in line or "/" in line or "!" in line) and (comment := _COMMENT.search(line)):
            rest = line[comment.start() :].strip()
            first = re.split(r"[\s,;|]", rest)[0]
            # A spreadsheet's #N/A or ##### is a lost value, and dropping its row would hide that.
            if (
                not (first.startswith("#") and _MISSING.fullmatch(first))
                or not re.search("[0-9a-zA-Z]", rest)
                or rest.startswith("### ")
            ):
                line = line[: comment.start()]
        if line.strip(' \t,;|"'):
            kept.append((number, line))
    return kept


def split(line: Line, delimiter: str) -> list[str]:
    """The cells, without quotes, padding, or empty ones at the end."""
    number, text = line
    if '"' in text:
        text = text.replace("\t", SPACE).strip() if delimiter == SPACE else text
        try:
            cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
        except csv.Error as error:
            raise at_line(number, f"its quotes cannot be read: {error}") from None
    else:
        cells = text.split(None if delimiter == SPACE else delimiter)
    # MATLAB ends a row with a semicolon, and spreadsheets mark text with an apostrophe.
    cells = [cell.strip().removesuffix(";").strip("'") for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def is_row(cells: list[str]) -> bool:
    """Numbers, with at most a label in front."""
    filled = [cell for cell in cells if cell]
    labelled = len(filled) > 1 and not is_datum(filled[0])
    return bool(filled) and all(map(is_number, filled[labelled:]))


def find_delimiter(lines: list[Line], decimal: str | None) -> str:
    """The delimiter under which the most lines are rows of numbers."""
    sample = lines if len(lines) <= 200 else lines[:100] + lines[-100:]
    tables = {
        d: [split(line, d) for line in sample] for d in DELIMITERS if d == SPACE or any(d in text for _, text in sample)
    }
    scores = {delimiter: sum(map(is_row, table)) for delimiter, table in tables.items()}
    best = max(scores, key=scores.__getitem__)
    if best != "," or scores[SPACE] < scores[","]:
        return best
    # Each line is one number with a decimal comma, or two whole numbers.
    rows = [(line, cells) for line, cells in zip(sample, tables[","], strict=True) if is_row(cells)]
    if decimal or not rows or all(len(cells) == 1 for _, cells in rows):
        return SPACE if decimal == "," else ","
    if any(len(cells) == 1 or re.match("0[0-9]", cells[1]) for _, cells in rows):
        return SPACE
    if (first := sample.index(rows[0][0])) and len(tables[","][first - 1]) == 2:
        return ","
    number, text = next(line for line, cells in rows if len(cells) > 1)
    raise at_line(
        number,
        f"{text.strip()[:40]!r} is one number with a decimal comma, or two whole ones; give decimal=',' or decimal='.'",
    )
