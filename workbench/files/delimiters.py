"""Finds the delimiter of a table, and refuses commas that can be read in two ways."""

import re
from collections.abc import Iterable
from itertools import islice

from workbench.files.fields import DELIMITERS, NUMBER, SPACE, WORD, Row, is_number
from workbench.files.text import Line, at_line

_SAMPLE_LINES, _SAMPLE_LENGTH = 100, 1000


def _is_unsplit(cell: str, delimiter: str) -> bool:
    """Whether the cell seems to be several, which another delimiter would part."""
    if not cell or is_number(cell):
        return False
    earlier = re.escape("".join(DELIMITERS[: DELIMITERS.index(delimiter)]))
    beside_digit = earlier and re.search(rf"[0-9][{earlier}](?!\])|[{earlier}][-+.]?[0-9]", cell)
    return bool(beside_digit) or all(map(is_number, re.split(r"[\s,;|]+", cell)))


def _rows_of_numbers(sample: list[Line], delimiter: str) -> list[Row]:
    rows = []
    for row in (Row(*line, delimiter) for line in sample if delimiter == SPACE or delimiter in line[1]):
        kinds = row.kinds()
        # Any sentence splits at its spaces.
        is_prose = delimiter == SPACE and kinds[:1] != NUMBER and kinds.count(WORD) > kinds.count(NUMBER)
        if NUMBER in kinds and not is_prose and not any(_is_unsplit(cell, delimiter) for cell in row.cells()):
            rows.append(row)
    # A first line such as "Run 7" is no evidence for spaces.
    return rows[1:] if delimiter == SPACE and rows and rows[0].kinds()[0] == WORD else rows


def _comma_or_space(sample: list[Line], rows: list[Row], decimal: str | None) -> str:
    """Each row is one number with a decimal comma, or two whole numbers."""
    if decimal or not any(row.cell(1) for row in rows):
        return SPACE if decimal == "," else ","
    if any(re.match("0[0-9]", row.cell(1)) for row in rows):
        return SPACE
    above = [line for line in sample if line[0] < rows[0].number]
    if above and len(Row(*above[-1], ",").kinds()) == 2:
        return ","
    raise at_line(
        rows[0].number,
        f"{rows[0].shown()} is one number with a decimal comma, or two whole ones; give decimal=',' or decimal='.'",
    )


def find_delimiter(lines: Iterable[Line], decimal: str | None) -> str:
    """The delimiter under which the most lines near the top are rows of numbers."""
    starts = ((number, text[:_SAMPLE_LENGTH]) for number, text in lines)
    while sample := list(islice(starts, _SAMPLE_LINES)):
        rows = {delimiter: _rows_of_numbers(sample, delimiter) for delimiter in DELIMITERS}
        best = max(rows, key=lambda delimiter: len(rows[delimiter]))
        if best == "," and rows[best] and set(rows[best]) <= {row._replace(delimiter=",") for row in rows[SPACE]}:
            return _comma_or_space(sample, rows[best], decimal)
        if rows[best]:
            return best
    # No line is a sound row. The delimiter that is there gives the clearest message.
    last = next((text for _, text in lines if re.match(r"[^a-zA-Z]*[0-9]", text)), "")
    return next((delimiter for delimiter in DELIMITERS if delimiter in last), SPACE)


def check_commas(cells: list[str], first: Row, doubled: bool, thousands: Line | None) -> None:
    """Refuse commas that could group thousands, or that are both the delimiter and the decimal mark.

    `cells` is a sample of the numbers, and `doubled` says that rows have twice as many cells as the header.
    `thousands` is the first number with a comma, if all such numbers in the file could be grouped ones.
    """
    if thousands:
        number, cell = thousands
        raise at_line(number, f"the comma in {cell!r} may group thousands; if it does not, give decimal=','")
    all_whole = all(re.fullmatch("[-+]?[0-9]+", cell) for cell in cells)
    if first.delimiter == "," and all_whole and (doubled or any(re.match("0[0-9]", cell) for cell in cells)):
        raise at_line(first.number, "commas seem to mark both decimals and columns; save with semicolons or points")
