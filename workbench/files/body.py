"""Reads the rows of a table into one array, checking each against the layout."""

import math
import re
from array import array
from itertools import chain, compress, islice, repeat

import numpy as np

from workbench.common.arrays import Floats
from workbench.errors import FileFormatError
from workbench.files.fields import DAMAGED, EMPTY, NUMBER, SPACE, SUMMARY, WORD, Row, kind_of, to_number
from workbench.files.layout import Layout, numeric_part
from workbench.files.text import at_line

NO_SAVED_VALUE = "#FORMULA!"
_PLAIN = re.compile(r"[-+0-9eE.,]*")
_GROUPED = re.compile(r"[-+]?[0-9]{1,3}([,. '’][0-9]{3})+([.,][0-9]+)?")
# What Minitab, JMP and R put in a cell that nobody has filled in. NaN is the result of a computation.
_NOT_FILLED_IN = re.compile(r"[*.•]|n/?a|null|none", re.IGNORECASE)
_COMMA_AT_THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2},[0-9]{3}")
_TO_SKIP = "; to leave that column out, list the others in columns="
_SAMPLE = 400


def _numeric_columns(layout: Layout) -> bytearray:
    """A flag for each column that has a number in a typical row or in the first."""
    usual, first = numeric_part(layout.pattern), layout.first.kinds()
    if layout.first.delimiter == SPACE and first[len(usual) :].startswith(WORD):
        first = first[: len(usual)]
    first = numeric_part(first)
    pairs = zip(chain(usual, repeat(EMPTY)), chain(first, repeat(EMPTY)), strict=False)
    return bytearray(NUMBER in pair for pair in islice(pairs, max(len(usual), len(first))))


def _set_flag(flags: bytearray, column: int) -> None:
    flags += bytes(max(0, column + 1 - len(flags)))
    flags[column] = 1


class Body:
    """Takes rows one at a time, and keeps the numbers of the `chosen` columns, or else of all that hold numbers."""

    def __init__(self, layout: Layout, chosen: list[int] | None, decimal: str | None, skipped: set[int]) -> None:
        self._first, self._chosen, self._skipped = layout.first, chosen is not None, skipped
        self.wanted = _numeric_columns(layout)
        self._numeric_width = len(self.wanted)
        self._named = len(layout.headers[0].kinds()) + layout.unnamed if layout.headers else 0
        self._width = max(self._named, len(layout.pattern), len(self.wanted))
        if chosen is not None:
            self.wanted = bytearray(max(chosen) + 1)
            np.frombuffer(self.wanted, np.uint8)[chosen] = 1
        for place in skipped:
            if place < len(self.wanted):
                self.wanted[place] = 0
        self.dimension, self._label = self.wanted.count(1), len(layout.pattern) - len(layout.pattern.lstrip(EMPTY))
        if not self.dimension:
            raise FileFormatError(
                "only columns that number or label the rows are left; list the coordinates in columns="
            )
        self._values, self._marks = array("d"), {decimal} - {None}
        self._damaged: dict[int, FileFormatError] = {}
        self.text = bytearray()
        """A flag for each column in which text was left out."""
        self.unfilled = bytearray()
        """A flag for each column that marks a cell as not filled in."""
        self.possible_thousands: tuple[int, str] | None = None
        """The first number with a comma, and its line, as long as every comma could group thousands."""
        self.sample: list[str] = []
        """How the first numbers below the first row are written."""

    def add(self, row: Row) -> None:
        start, size, width = 0, len(self._values), 0
        for cells in row.pieces():
            flags = self.wanted[start : start + len(cells)]
            if len(flags) < len(cells) or 0 in flags:
                self._check_others(row, cells, flags, start)
                self._take(row, list(compress(cells, flags)))
            else:
                self._take(row, cells)
            start = width = start + len(cells)
        # Between spaces, a missing cell moves the later ones into the wrong columns.
        if len(self._values) - size < self.dimension or (row.delimiter == SPACE and width < self._numeric_width):
            raise self._fault(row)

    def _take(self, row: Row, cells: list[str]) -> None:
        joined = "".join(cells)
        try:
            if not _PLAIN.fullmatch(joined):
                raise ValueError
            values = list(map(float, [cell.replace(",", ".") for cell in cells] if "," in joined else cells))
        except ValueError:
            values = [value for value in map(to_number, cells) if value is not None]
        if len(values) < len(cells):
            raise self._fault(row)
        if math.inf in values or -math.inf in values:
            raise at_line(row.number, "a number is too large for a float")
        if "." in joined:
            self._marks.add(".")
        if "," in joined:
            if "," not in self._marks or self.possible_thousands:
                self._check_thousands(row, [cell for cell in cells if "," in cell])
            self._marks.add(",")
        if len(self._marks) > 1:
            raise at_line(
                row.number, "decimal points and commas are mixed, or a comma groups thousands; use one decimal mark"
            )
        if len(self.sample) < _SAMPLE and row.number > self._first.number:
            self.sample += cells[:_SAMPLE]
        self._values.extend(values)

    def _check_thousands(self, row: Row, with_comma: list[str]) -> None:
        if all(map(_COMMA_AT_THOUSANDS.fullmatch, with_comma)):
            self.possible_thousands = self.possible_thousands or (row.number, with_comma[0])
        else:
            self.possible_thousands = None

    def _check_others(self, row: Row, cells: list[str], flags: bytearray, start: int) -> None:
        """The cells that are left out must hold no number that could be a coordinate."""
        for column, (cell, wanted) in enumerate(zip(cells, chain(flags, repeat(0)), strict=False), start):
            if wanted or not cell:
                continue
            if column == self._label and SUMMARY.fullmatch(cell):
                raise at_line(row.number, f"{cell!r} looks like a summary, not a point; delete that row")
            if column in self._skipped or (self._chosen and column < self._width):
                continue
            kind = kind_of(cell)
            if kind == NUMBER:
                raise self._stray_number(row, column)
            if _NOT_FILLED_IN.fullmatch(cell):
                _set_flag(self.unfilled, column)
            elif kind == DAMAGED and column not in self._damaged and len(self._damaged) < 1000:
                self._damaged[column] = self._not_a_number(row, column, cell)
            elif kind == WORD:
                _set_flag(self.text, column)
                if row.delimiter == SPACE and column >= self._numeric_width:
                    # The rest of the line is one remark.
                    return

    def _not_a_number(self, row: Row, column: int, cell: str) -> FileFormatError:
        if cell == NO_SAVED_VALUE:
            reason = "is a formula with no saved value; open the workbook in a spreadsheet program and save it"
            return at_line(row.number, f"the cell in column {column + 1} {reason}")
        if _GROUPED.fullmatch(cell):
            return at_line(row.number, f"{cell[:40]!r} groups its thousands; save the numbers without grouping")
        fault = f"{cell[:40]!r} is not a finite number" if cell else "a value is missing"
        advice = "" if self._chosen or len(self.wanted) == column + 1 == 1 else _TO_SKIP
        return at_line(row.number, f"{fault}, in column {column + 1}{advice}")

    def _fault(self, row: Row) -> FileFormatError:
        width = len(row.kinds())
        for column, cell in compress(enumerate(islice(row.cells(), width)), self.wanted):
            if kind_of(cell) != NUMBER:
                return self._not_a_number(row, column, cell)
        needed = max(len(self.wanted), self._numeric_width if row.delimiter == SPACE else 0)
        return at_line(row.number, f"a value is missing: a row needs {needed} cells, and line {row.number} has {width}")

    def _stray_number(self, row: Row, column: int) -> FileFormatError:
        first = self._first
        if column >= self._width:
            return at_line(
                row.number, f"it has {len(row.kinds())} cells, and line {first.number} has {len(first.kinds())}"
            )
        error = self._not_a_number(first, column, first.cell(column))
        return FileFormatError(str(error).replace(_TO_SKIP, f", where line {row.number} has a number{_TO_SKIP}"))

    def has_text(self, column: int) -> bool:
        return column < len(self.text) and bool(self.text[column])

    def points(self) -> Floats:
        """The numbers so far. A column of nothing but damaged numbers or NaN is not one of text."""
        for column, error in self._damaged.items():
            if not self.has_text(column):
                raise error
        return np.frombuffer(self._values).reshape(-1, self.dimension)
