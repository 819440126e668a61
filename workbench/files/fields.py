"""Splits a line into cells and reads numbers, however they were spelled."""

import csv
import re
from collections.abc import Iterator
from itertools import chain, islice
from typing import NamedTuple

from workbench.files.text import at_line

SPACE = " "
# Where two would serve, the earlier is the delimiter and the later is part of a cell.
DELIMITERS = (";", "\t", "|", ",", SPACE)
# The kinds of cell. A row's kinds are a string with one of these letters a cell, so a wide row stays small.
NUMBER, DAMAGED, WORD, EMPTY = "ndwe"

_NUMBER = re.compile(
    r"(?P<mantissa>[-+]?(?:[0-9]+(?:[.,][0-9]+|\.)?|[.,][0-9]+))"
    # Fortran writes D or Q for E, and leaves the letter out before an exponent of three digits.
    r"(?:(?:[eEdDqQ]|\*\^| ?[×x*] ?10\^)(?P<exponent>[-+]?[0-9]{1,4})|(?<=[0-9]{3})(?P<bare>[-+][0-9]{3}))?"
    r"(?P<percent> ?%)?"
)
# Spreadsheets translate their errors: #N/A, #N/D, #Н/Д, #¡VALOR!, #¿NOMBRE?, #DIV/0!.
SPREADSHEET_ERROR = (
    r"#(?:[¡¿]?[^\W\d][\w/.]*[!?]|[^\W\d]/[^\W\d]|NV|NB|YOK|HIÁNYZIK|NEDOSTUPNÝ|NENÍ_K_DISPOZICI|GETTING_DATA|##+)"
)
_MISSING = re.compile(rf"[-+]?(nan|inf|infinity|∞)|na|n/a|null|none|\*+|err:\d+|{SPREADSHEET_ERROR}", re.IGNORECASE)
_BEGINS_AS_NUMBER = re.compile(r"[\[({<>~$€£]*[-+]?[.,]?\d")
# Dates, times, and labels such as R's [1,] and [,1].
_TEXT_WITH_DIGITS = re.compile(r"\d{1,4}([-/.])\d\d?\1\d{1,4}([ T].*)?|\d\d?:\d\d.*|[\[(](,?\d+|\d+,)[\])]|\d+:")
SUMMARY = re.compile(r"((grand )?totals?|sum|mean|average|median|min|max|std|count):?", re.IGNORECASE)
_PIECE = 2048


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def is_whole(cell: str) -> bool:
    """Whether the cell is written with digits alone, as a count or an index would be."""
    return cell.isascii() and cell.isdigit()


def kind_of(cell: str) -> str:
    """DAMAGED is a spoiled number or the mark of a missing one, neither of which may pass for a name."""
    if not cell:
        return EMPTY
    if _NUMBER.fullmatch(cell):
        return NUMBER
    spoiled = _BEGINS_AS_NUMBER.match(cell) and not _TEXT_WITH_DIGITS.fullmatch(cell)
    return DAMAGED if spoiled or _MISSING.fullmatch(cell) else WORD


def to_number(cell: str) -> float | None:
    if not (match := _NUMBER.fullmatch(cell)):
        return None
    exponent = int(match["exponent"] or match["bare"] or 0) - 2 * bool(match["percent"])
    return float(f"{match['mantissa'].replace(',', '.')}e{exponent}")


class Row(NamedTuple):
    """A line of a table. Cells take ten times the memory of their text, so they are made a few at a time."""

    number: int
    text: str
    delimiter: str

    def pieces(self) -> Iterator[list[str]]:
        """The cells in order, in short lists, without quotes or padding."""
        text, start = self.text, 0
        while len(text) - start > _PIECE and (end := self._end_of_piece(start)):
            yield self._split(text[start:end])
            start = end + 1
        yield self._split(text[start:])

    def _end_of_piece(self, start: int) -> int | None:
        """The first delimiter outside quotes that is a piece's length past `start`."""
        quotes, counted = 0, start
        pattern = re.compile(r"\s" if self.delimiter == SPACE else re.escape(self.delimiter))
        for match in pattern.finditer(self.text, start + _PIECE):
            quotes, counted = quotes + self.text.count('"', counted, match.start()), match.start()
            # A stray quote, such as an inch mark, is never closed.
            if quotes % 2 == 0 or self.text.find('"', counted) < 0:
                return counted
        return None

    def _split(self, text: str) -> list[str]:
        if '"' in text:
            text = text.replace("\t", SPACE).strip() if self.delimiter == SPACE else text
            try:
                cells = next(csv.reader([text], delimiter=self.delimiter, skipinitialspace=True))
            except csv.Error as error:
                raise at_line(self.number, f"its quotes cannot be read: {error}") from None
        else:
            cells = text.split(None if self.delimiter == SPACE else self.delimiter)
        if "'" in text or (self.delimiter != ";" and ";" in text):
            # MATLAB ends a row with a semicolon, and spreadsheets mark text with an apostrophe.
            return [cell.strip().removesuffix(";").strip("'") for cell in cells]
        return list(map(str.strip, cells))

    def cells(self) -> Iterator[str]:
        return chain.from_iterable(self.pieces())

    def cell(self, column: int) -> str:
        return next(islice(self.cells(), column, None), "")

    def kinds(self) -> str:
        """The kind of each cell, up to the last that is filled."""
        return "".join("".join(map(kind_of, cells)) for cells in self.pieces()).rstrip(EMPTY)

    def has_quoted_label(self) -> bool:
        """Whether the first cell is in quotes and some number is not, which is how R writes row names."""
        return bool(re.match(r'\s*"[^"]*"(?:[\s,;|]+"[^"]*"){0,99}[\s,;|]+[-+.0-9]', self.text))

    def shown(self) -> str:
        """The line as a message quotes it."""
        text = " ".join(self.text[:200].replace('"', "").split()).strip(" ,;|")
        return repr(text if len(text) <= 40 else f"{text[:40]}…")
