"""Writes a table of runs as CSV or a workbook, or adds rows to one and leaves all else in it as it was."""

import csv
import io
import math
import re
import zipfile
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from workbench.common.output import check_target, csv_text, harmless_cell, write_atomically
from workbench.files.runs import Table

Rows = Iterable[Sequence[Any]]
# Spreadsheets keep 15 digits of a number.
_GREATEST_EXACT = 10**15
_PARTS_THAT_ARE_KEPT = re.compile(
    r"\[Content_Types\]\.xml|.*\.rels|.*/|docProps/.*|xl/(workbook|styles|sharedStrings|theme/\w+|worksheets/\w+)\.xml"
)
_FORMULA_OR_EXTENSION = re.compile(rb"<(\w+:)?(f|extLst)[ >/]")


def check_path(path: str | Path) -> None:
    if Path(path).suffix.lower() not in (".csv", ".xlsx"):
        raise ValueError(f"path must end in .csv or .xlsx, such as 'runs.csv'; got {str(path)!r}")
    check_target(path)


def _set_cell(cell: Any, value: Any) -> None:
    from openpyxl.utils.exceptions import IllegalCharacterError

    if isinstance(value, float) and math.isfinite(value):
        # openpyxl would write 16 digits, one too few to read back the same float.
        cell.value, cell.data_type = repr(float(value)), "n"
    elif isinstance(value, str) or (isinstance(value, int | float) and abs(value) >= _GREATEST_EXACT):
        try:
            # The type keeps text that begins with = from becoming a formula.
            cell.value, cell.data_type = str(value), "s"
        except IllegalCharacterError:
            raise ValueError(f"a workbook cannot hold the control characters in {value!r:.80}; write a .csv") from None
        cell.quotePrefix = harmless_cell(value) != value
    elif value == value:
        cell.value = value


def _write_workbook(path: str | Path, rows: Rows) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    book = Workbook(write_only=True)
    sheet = book.create_sheet("runs")
    sheet.freeze_panes = "A2"
    with write_atomically(path) as file:
        try:
            for row in rows:
                cells = [WriteOnlyCell(sheet) for _ in row]
                for cell, value in zip(cells, row, strict=True):
                    _set_cell(cell, value)
                sheet.append(cells)
        finally:
            # Saving also removes the temporary file that holds the sheet.
            book.save(file)


def write_runs(path: str | Path, rows: Rows) -> None:
    """Write rows of plain Python values, the first of them the header, in the format that the path's ending names."""
    if Path(path).suffix.lower() == ".xlsx":
        _write_workbook(path, rows)
        return
    text = csv_text(rows)
    with write_atomically(path) as file:
        # Without the mark, Excel reads UTF-8 as a legacy code page.
        file.write(text.encode("ascii" if text.isascii() else "utf-8-sig"))


def _append_to_workbook(path: str | Path, sheet_name: str, rows: Rows) -> None:
    from openpyxl import load_workbook

    with zipfile.ZipFile(path) as archive:
        for part in archive.namelist():
            is_sheet = part.startswith("xl/worksheets/")
            if not _PARTS_THAT_ARE_KEPT.fullmatch(part) or (
                is_sheet and _FORMULA_OR_EXTENSION.search(archive.read(part))
            ):
                raise ValueError(
                    f"{path} has formulas, charts or other content that adding runs to it could lose; give another path"
                )
    book = load_workbook(io.BytesIO(Path(path).read_bytes()), rich_text=True)
    filled = [cell for sheet in book.worksheets for row in sheet.iter_rows() for cell in row if cell.value is not None]
    sheet = book[sheet_name]
    last = max(cell.row for cell in filled if cell.parent is sheet)
    for cell in filled:
        if isinstance(cell.value, float):
            _set_cell(cell, cell.value)
    for number, row in enumerate(rows, last + 1):
        for place, value in enumerate(row, 1):
            _set_cell(sheet.cell(number, place), value)
    with write_atomically(path) as file:
        book.save(file)


def _append_to_text(path: str | Path, table: Table, rows: Rows) -> None:
    encoding = table.encoding or "utf-8"
    old = Path(path).read_bytes().decode(encoding, "surrogateescape").rstrip("\x1a")
    ending = next((each for each in ("\r\n", "\n", "\r") if each in old), "\r\n")
    added = io.StringIO()
    csv.writer(added, delimiter=table.delimiter or ",", lineterminator=ending).writerows(
        [repr(cell).replace(".", table.decimal) if isinstance(cell, float) else harmless_cell(cell) for cell in row]
        for row in rows
    )
    text = old + ("" if old.endswith(("\n", "\r")) else ending) + added.getvalue()
    try:
        content = text.encode(encoding, "surrogateescape")
    except UnicodeEncodeError:
        raise ValueError(f"the encoding of {path}, {encoding}, cannot hold the new runs; give another path") from None
    with write_atomically(path) as file:
        file.write(content)


def append_runs(path: str | Path, table: Table, rows: Rows) -> None:
    """Add rows to the file that `table` was read from, in its own locale."""
    if table.sheet is None:
        _append_to_text(path, table, rows)
    else:
        _append_to_workbook(path, table.sheet, rows)
