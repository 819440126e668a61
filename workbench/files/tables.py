"""Finds the numbers in a table of text: under a title and a header, and beside a row index."""

import re
from array import array
from collections import Counter

import numpy as np

from workbench.arrays import Floats
from workbench.errors import FileFormatError
from workbench.files.fields import Line, content_lines, find_delimiter, is_datum, is_number, is_row, split, to_number
from workbench.files.text import at_line

_PLAIN = re.compile(r"[-+0-9eE.,;| \t]*")
_INDEX_NAME = re.compile(
    r"|unnamed: \d+|index|idx|id|i|k|n|no\.?|nr\.?|row(names?)?|point|sample|obs|#|\.\.\.1", re.IGNORECASE
)
_COORDINATE_NAME = re.compile(r"[xuv]_?[01]?|(dim|var|col)[ _]?[01]", re.IGNORECASE)
_SUMMARY = re.compile(r"(grand )?totals?|sum|mean|average|min|max|std|count", re.IGNORECASE)


def _in_cube(values: Floats) -> bool:
    return bool(((values >= 0) & (values <= 1)).all())


def _first_row(lines: list[Line], delimiter: str, header: bool | None) -> int:
    """Where the numbers begin. A damaged first row must not pass for a header."""
    tail = [cells for line in lines[-50:] if is_row(cells := split(line, delimiter))]
    if not tail:
        number, text = lines[-1]
        reason = next(
            (f"{cell[:40]!r} is not a finite number" for cell in split(lines[-1], delimiter) if not is_number(cell)), ""
        )
        raise at_line(number, f"{reason or repr(text[:40])}, and no row of numbers was found")
    width = Counter(map(len, tail)).most_common(1)[0][0]
    labelled = not is_number(next(filter(None, tail[-1])))
    for position, line in enumerate(lines):
        cells = split(line, delimiter)
        if re.fullmatch(r"\s*[-+0-9.eE]+\s+\*\s*", line[1]):
            raise at_line(line[0], "this is a display with a common scale factor; save the numbers with writematrix")
        numbers = sum(map(is_datum, cells))
        words = sum(map(bool, cells)) - numbers
        # A title may hold a number too. It is mostly words, or it begins with one and is not as wide as a row.
        titled = words - labelled > numbers or (
            len(cells) != width and words and (words >= numbers or not is_datum(cells[0]))
        )
        if numbers and not titled and not (header and words > labelled):
            return position
    return lines.index(next(line for line in lines if is_row(split(line, delimiter))))


def _numbers(lines: list[Line], delimiter: str, decimal: str | None) -> tuple[Floats, list[int]]:
    """All rows, and which cells of a line they came from. The first row sets the pattern for the rest."""
    first = split(lines[0], delimiter)
    filled = [j for j, cell in enumerate(first) if cell]
    labelled = len(filled) > 1 and not is_datum(first[filled[0]])
    columns, values, marks = filled[labelled:], array("d"), dict.fromkeys({decimal} - {None}, 0)
    for line in lines:
        number, text = line
        cells = split(line, delimiter)
        if len(cells) != len(first):
            raise at_line(number, f"it has {len(cells)} cells, and line {lines[0][0]} has {len(first)}")
        if len(columns) < len(cells):
            if any(cell for j, cell in enumerate(cells) if j not in filled):
                raise at_line(lines[0][0], f"a value is missing that line {number} has")
            if labelled and is_number(cells[filled[0]]):
                raise at_line(lines[0][0], f"{first[filled[0]][:40]!r} is not a finite number")
            if labelled and _SUMMARY.fullmatch(cells[filled[0]]):
                raise at_line(number, f"{cells[filled[0]]!r} looks like a summary, not a point; delete that row")
            cells = [cells[j] for j in columns]
        joined = "".join(cells)
        for mark in ".,":
            if mark in joined:
                marks.setdefault(mark, number)
        if len(marks) > 1:
            raise at_line(
                number, "decimal points and commas are mixed, or a comma groups thousands; use one decimal mark"
            )
        try:
            row = list(map(float, cells)) if _PLAIN.fullmatch(text) else None
        except ValueError:
            row = None
        values.extend(row or [to_number(cell, number) for cell in cells])
    return np.array(values).reshape(len(lines), -1), columns


def _check_commas(lines: list[Line], delimiter: str, names: list[str]) -> None:
    """Refuse commas that could group thousands, or that are both the delimiter and the decimal mark."""
    cells = [cell for line in lines[:200] for cell in split(line, delimiter)]
    with_comma = [cell for cell in cells if "," in cell and is_number(cell)]
    if with_comma and all(re.fullmatch(r"[-+]?[1-9][0-9]{0,2},[0-9]{3}", cell) for cell in with_comma):
        raise at_line(
            lines[0][0], f"the comma in {with_comma[0]!r} may group thousands; if it does not, give decimal=','"
        )
    if delimiter == "," and all(re.fullmatch("[-+]?[0-9]+", cell) for cell in cells):
        doubled = len(names) > 1 and len(split(lines[-1], ",")) == 2 * len(names)
        if doubled or any(re.match("0[0-9]", cell) for cell in cells):
            raise at_line(lines[0][0], "commas seem to mark both decimals and columns; save with semicolons or points")


def _is_numeric_header(cells: list[str], x: Floats, rest: list[list[str]], number: int) -> bool:
    """pandas names columns 0, 1, 2, … and some programs begin with the size of the table."""
    (n, d), texts = x.shape, [cell for row in rest for cell in row[-len(cells) :]]
    if sorted(cells) == sorted([str(n), str(d)]) and _in_cube(x) and n > 1:
        return True
    if cells not in ([str(j) for j in range(d)], [str(j + 1) for j in range(d)]):
        return False
    # A program that writes 0.0 for zero would not have written a coordinate as 0.
    if any(re.fullmatch(r"[-+]?[0-9]+[.,]0", text) for text in texts) or (int(cells[-1]) > 1 and _in_cube(x)):
        return True
    if not (x % 1).any() or (d == 1 and min(map(len, texts)) < 16):
        return False
    raise at_line(number, f"{', '.join(cells[:4])} may be column names or a point; give header=True or header=False")


def _is_index(x: Floats, name: str | None, number: int) -> bool:
    first, whole = x[:, 0], not (x[:, 0] % 1).any()
    if name is not None and _INDEX_NAME.fullmatch(name) and (whole or not name) and len(np.unique(first)) == len(x):
        return True
    if len(x) == 1 or not whole or (np.diff(first) != 1).any():
        return False
    named_as_coordinate = name is not None and _COORDINATE_NAME.fullmatch(name)
    if named_as_coordinate and _in_cube(first):
        return False
    if (
        not named_as_coordinate
        and not _in_cube(first)
        and (_in_cube(x[:, 2:]) and (_in_cube(x[:, 1]) or (x[:, 1] == first).all()))
    ):
        return True
    raise at_line(
        number, "the first column counts up, and may be a row index or a coordinate; give index=True or index=False"
    )


def _filled(line: Line, delimiter: str) -> list[str]:
    return [cell for cell in split(line, delimiter) if cell]


def _names_indexed_columns(lines: list[Line], delimiter: str) -> bool:
    """Whether the first line is pandas' 0, 1, 2, … over rows that have an index in front."""
    top, below = _filled(lines[0], delimiter), _filled(lines[1], delimiter)
    has_gap = not split(lines[0], delimiter)[0] or below[:1] == ["0"]
    return has_gap and len(below) > len(top) and top == [str(j) for j in range(len(top))]


def _body(
    lines: list[Line], delimiter: str, decimal: str | None, header: bool | None
) -> tuple[Floats, list[str | None], list[Line]]:
    """The numbers, the name of each of their columns where there is one, and their lines."""
    start = _first_row(lines, delimiter, header)
    names, lines = split(lines[start - 1], delimiter) if start else [], lines[start:]
    top = _filled(lines[0], delimiter)
    in_doubt = len(lines) > 1 and header is not False and all(cell.isascii() and cell.isdigit() for cell in top)
    if (header and not names and len(lines) > 1) or (in_doubt and _names_indexed_columns(lines, delimiter)):
        names, lines, in_doubt = split(lines[0], delimiter), lines[1:], False
    # Under a header of words, a row of whole numbers is a point.
    in_doubt = in_doubt and not len(names) == len(top) > 1
    if decimal is None:
        _check_commas(lines, delimiter, names)
    x, columns = _numbers(lines[in_doubt:], delimiter, decimal)
    if in_doubt and _is_numeric_header(top, x, [split(line, delimiter) for line in lines[1:200]], lines[0][0]):
        names, lines = [], lines[1:]
    elif in_doubt:
        x = np.vstack([_numbers(lines[:2], delimiter, decimal)[0][:1], x])
    if not np.isfinite(x).all():
        raise at_line(lines[int(np.argmin(np.isfinite(x).all(axis=1)))][0], "a number is too large for a float")
    is_header = len(names) == lines[0][1].count(delimiter) + 1 and sum(map(bool, names)) > 1
    cells = [*split(lines[0], delimiter), *[""] * len(names)]
    if is_header and (
        empty := next((name for name, cell in zip(names, cells, strict=False) if name and not cell), None)
    ):
        raise at_line(lines[0][0], f"the column {empty[:40]!r} has no values; delete it, or fill it in")
    # R leaves out the name of its column of row names.
    if len(names) == columns[-1] > 0 and lines[0][1].lstrip().startswith('"1"'):
        names = ["", *names]
    return x, [names[j] if len(names) == columns[-1] + 1 else None for j in columns], lines


def read_table(
    text: list[str], delimiter: str | None, decimal: str | None, header: bool | None, index: bool | None
) -> Floats:
    lines = content_lines(text)
    if lines and (stated := re.fullmatch(r'"?sep=([,;|\t])"?[,;\s]*', lines[0][1])):
        delimiter, lines = delimiter or stated[1], lines[1:]
    if not lines:
        raise FileFormatError("it holds no points")
    delimiter = delimiter or find_delimiter(lines, decimal)
    x, names, lines = _body(lines, delimiter, decimal, header)
    # An index of words has been left out already.
    if index and x.shape[1] == len(_filled(lines[0], delimiter)):
        if x.shape[1] == 1:
            raise FileFormatError("index=True leaves no column")
        x = x[:, 1:]
    while index is None and x.shape[1] > 1 and _is_index(x, names[-x.shape[1]], lines[0][0]):
        x = x[:, 1:]
    return np.ascontiguousarray(x)
