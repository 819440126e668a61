"""Reads a table of runs from text, a workbook or memory. Its header is the row that has the expected names."""

import csv
import io
import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice, zip_longest
from typing import Any, BinaryIO

import numpy as np

from workbench.common.arrays import Floats
from workbench.errors import FileFormatError
from workbench.files.cells import decimal_mark, numbers_in, text_of
from workbench.files.fields import DELIMITERS, SPACE, Row, is_number
from workbench.files.notes import Notes
from workbench.files.text import ZIP_MARK, Text, at_line, open_within
from workbench.files.workbooks import open_workbook

GREATEST_FILE = 2**30
_ROWS_ABOVE_HEADER, _SAMPLE_ROWS = 1000, 200
_PROTECTED = re.compile(r"^'(?=\s*[-=+@]|[\t\r])")
_COMMENT_MARK = re.compile(r"^\s*(#+|%|//)\s*(?=[^\W\d])")
_UNIT_AFTER_SPACE = re.compile(r"\s+(?=\[[^\]]*\]|\([^)]*\))")

NumberedRow = tuple[int, list[Any]]
NameCounter = Callable[[Sequence[str]], int]


@dataclass(frozen=True, eq=False)
class Table:
    """Columns of cells as they were written, with None for an empty one."""

    headers: list[str]
    columns: list[np.ndarray]
    labels: np.ndarray
    """Each row's line in its file, or its label in a DataFrame."""
    decimal: str = "."
    delimiter: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    stands_alone: bool = True
    """Whether the file has nothing else, such as a title or another sheet."""
    notes: list[str] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.labels)

    def where(self, row: int | np.integer) -> str:
        return f"{'line' if self.delimiter else 'row'} {self.labels[row]}"

    def rows(self, chosen: np.ndarray) -> "Table":
        return replace(self, columns=[column[chosen] for column in self.columns], labels=self.labels[chosen])

    def texts(self, place: int) -> list[str]:
        return [text_of(cell) for cell in self.columns[place].tolist()]

    def numbers(self, place: int) -> Floats:
        """A column's finite numbers, with NaN for all else."""
        values = numbers_in(self.columns[place], self.decimal)[0]
        return np.where(np.isfinite(values), values, np.nan)

    def doubt(self, place: int) -> str | None:
        """A note if the column is taken to group thousands, though all its cells could have decimals instead."""
        cell = numbers_in(self.columns[place], self.decimal)[1]
        if cell is None or self.decimal in cell:
            return None
        return (
            f"{cell!r} in column {self.headers[place]!r} was read as thousands, since the table's decimal mark is "
            f"{self.decimal!r}; if it has decimals, write them with that mark"
        )

    def values(self, place: int) -> np.ndarray:
        """A column with its numbers as numbers. Other text stays, and so does a label such as 007."""
        cells = self.columns[place]
        if cells.dtype != object or not (self.delimiter or self.sheet):
            return cells
        numbers, texts = self.numbers(place), self.texts(place)
        is_text = np.array([isinstance(cell, str) for cell in cells]) if self.sheet else np.isnan(numbers)
        is_text |= np.isnan(numbers) | [bool(re.match(r"0\d|\d{16,}$|[^\W\d]", text)) for text in texts]
        if (is_text & [bool(text) for text in texts]).any():
            return np.where(is_text, cells, numbers)
        return numbers.astype(np.int64) if all(re.fullmatch(r"-?\d+", text) for text in texts) else numbers


def _unprotected(cell: Any) -> Any:
    """Without the apostrophe that keeps a spreadsheet from running text as a formula."""
    return _PROTECTED.sub("", cell) if isinstance(cell, str) and cell[:1] == "'" else cell


def _names(cells: Iterable[Any], count_names: NameCounter) -> list[str]:
    names = [text_of(cell) for cell in cells]
    # NumPy's savetxt writes the header as a comment.
    bare = [_COMMENT_MARK.sub("", name) for name in names[:1]]
    return bare + names[1:] if count_names(bare) > count_names(names[:1]) else names


def _best_header(rows: Iterable[NumberedRow], count_names: NameCounter) -> tuple[tuple[int, int], int, list[str]]:
    """The merit, number and names of the row with the most expected names, or else with the most words."""
    best: tuple[tuple[int, int], int, list[str]] = ((0, 0), 0, [])
    for number, cells in islice(rows, _ROWS_ABOVE_HEADER):
        if words := sum(isinstance(cell, str) and not is_number(cell.strip()) and bool(cell) for cell in cells):
            names = _names(cells, count_names)
            if (merit := (count_names(names), words)) > best[0]:
                best = merit, number, names
    return best


def _table(rows: Iterable[NumberedRow], header: int, names: list[str], count_names: NameCounter) -> Table:
    labels, body = [], []
    first_names = [[name] for name in names[:1]]
    for number, cells in rows:
        # Files that were joined repeat their header.
        is_header = [text_of(cell) for cell in cells[:1]] in first_names and _names(cells, count_names) == names
        if number > header and any(map(text_of, cells)) and not is_header:
            labels.append(number)
            body.append(cells)
    headers, columns = [], []
    for name, *cells in zip_longest(names, *body):
        headers.append(name or "")
        columns.append(np.array([None if cell == "" else cell for cell in cells], object))
    return Table(headers, columns, np.array(labels, int), stands_alone=header == 1)


def _with_decimal_mark(table: Table) -> Table:
    step = max(1, len(table) // _SAMPLE_ROWS)
    sample = [cell for column in table.columns if column.dtype == object for cell in column[::step]]
    has_commas = any(isinstance(cell, str) and re.fullmatch(r"-?\d+,\d+", cell) for cell in sample)
    usual = "," if has_commas and table.delimiter not in (",", None) else "."
    return replace(table, decimal=decimal_mark(sample) or usual)


def _text_rows(text: str, delimiter: str) -> Iterator[NumberedRow]:
    lines = io.StringIO(text, newline="")
    if delimiter == SPACE:
        for number, line in enumerate(lines, 1):
            joined = _UNIT_AFTER_SPACE.sub("", _COMMENT_MARK.sub("#", line))
            yield number, list(Row(number, joined, SPACE).cells())
        return
    reader, number = csv.reader(lines, delimiter=delimiter, skipinitialspace=True), 1
    try:
        for cells in reader:
            yield number, list(map(_unprotected, cells))
            number = reader.line_num + 1
    except csv.Error as error:
        raise at_line(number, f"its quotes cannot be read: {error}") from None


def _check_rows(table: Table, named: int) -> None:
    """Refuse cells that have slipped into other columns, and rows that an open quote has swallowed."""
    for place, column in enumerate(table.columns):
        for row, cell in enumerate(column):
            if cell and place >= named and table.delimiter == "," and cell.strip().isdigit():
                raise FileFormatError(
                    f"{table.where(row)} has more cells than the header; if commas mark both decimals and columns, "
                    "save with semicolons or points, and otherwise give each column a name"
                )
            if cell and "\n" in cell and cell.split("\n")[1].count(str(table.delimiter)) >= max(named - 1, 2):
                raise FileFormatError(
                    f"{table.where(row)} opens a quote that takes in the next rows; close or remove it"
                )


def _read_text(file: BinaryIO, count_names: NameCounter) -> Table:
    encoding = Text(file).encoding
    file.seek(0)
    text = file.read().decode(encoding, "replace").lstrip("\ufeff").rstrip("\x1a")
    top = "".join(islice(io.StringIO(text, newline=""), _ROWS_ABOVE_HEADER))
    found = {delimiter: _best_header(_rows_of_names(top, delimiter), count_names) for delimiter in DELIMITERS}
    delimiter = max(found, key=lambda each: (found[each][0][0], each != SPACE, found[each][0][1]))
    _, header, names = found[delimiter]
    table = replace(_table(_text_rows(text, delimiter), header, names, count_names), delimiter=delimiter)
    first_line = "".join(islice(io.StringIO(top, newline=""), header, header + 1))
    if len(table.headers) == len(names) + 1 and Row(0, first_line, delimiter).has_quoted_label():
        # R gives its row names no header.
        names = ["", *names]
        table = replace(table, headers=names)
    _check_rows(table, len(names))
    return replace(table, encoding=encoding)


def _rows_of_names(text: str, delimiter: str) -> Iterator[NumberedRow]:
    """The rows as far as they can be split, which under a wrong delimiter may not be far."""
    try:
        yield from _text_rows(text, delimiter)
    except FileFormatError:
        return


def _read_workbook(file: BinaryIO, count_names: NameCounter) -> Table:
    notes = Notes()
    with open_workbook(file, GREATEST_FILE) as workbook:
        sheets = [sheet.title for sheet in workbook.book.worksheets]
        found = {sheet: _best_header(workbook.values(sheet, Notes()), count_names) for sheet in sheets}
        most = max(merit[0] for merit, _, _ in found.values())
        best = [sheet for sheet in sheets if found[sheet][0][0] == most]
        if most and len(best) > 1:
            raise FileFormatError(
                f"the sheets {best[0]!r} and {best[1]!r} both hold runs; gather them on one sheet, or save that as CSV"
            )
        table = _table(workbook.values(best[0], notes), *found[best[0]][1:], count_names)
    return replace(table, sheet=best[0], stands_alone=table.stands_alone and len(sheets) == 1, notes=notes.all)


def _of_frame(columns: Any) -> Table:
    import pandas as pd

    try:
        frame = pd.DataFrame(columns)
    except ValueError as error:
        raise ValueError(f"each column of the runs needs one value for every run ({error})") from None
    labels = frame.index.to_numpy()
    if indices := [name for name in frame.index.names if name is not None and name not in frame.columns]:
        frame = frame.reset_index(indices)
    cells: list[Any] = [
        column.to_numpy()
        if isinstance(column.dtype, np.dtype) and column.dtype.kind in "biuf"
        else np.where(column.isna(), None, column.astype(object))
        for _, column in frame.items()
    ]
    return Table([str(name) for name in frame.columns], cells, labels)


def read_runs(source: Any, count_names: NameCounter) -> Table:
    """The table of a path, a DataFrame or a dict of columns. `count_names` counts the expected names in a row."""
    import pandas as pd

    if isinstance(source, pd.DataFrame | Mapping):
        return _with_decimal_mark(_of_frame(source if isinstance(source, pd.DataFrame) else dict(source)))
    if not isinstance(source, str | os.PathLike):
        raise TypeError(f"runs must be a DataFrame, a dict of columns or the path of a file, not {source!r:.80}")
    try:
        with open_within(os.fspath(source), GREATEST_FILE) as file:
            read = _read_workbook if file.read(len(ZIP_MARK)) == ZIP_MARK else _read_text
            return _with_decimal_mark(read(file, count_names))
    except FileFormatError as error:
        raise FileFormatError(f"{source}: {str(error).replace('CSV or .npy', 'CSV')}") from None
