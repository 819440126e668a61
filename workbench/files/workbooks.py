"""Turns a sheet of an .xlsx workbook into lines of text. Formulas give their saved values, and are never evaluated."""

import threading
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, BinaryIO

from workbench.errors import FileFormatError, LimitError
from workbench.files.body import NO_SAVED_VALUE
from workbench.files.fields import NUMBER, WORD, kind_of
from workbench.files.notes import Notes, listed
from workbench.files.text import Line, plain_spelling

GREATEST_ROW = 2**20
# An XML element takes some hundred bytes once it is parsed, so their number is limited along with the size.
BYTES_AN_ELEMENT = 32
# Two threads inside `catch_warnings` at once could leave each other's filters behind.
_READING = threading.Lock()


def _check_archive(file: BinaryIO, greatest: int) -> None:
    """Refuse a small archive that unpacks to a huge one. `zipfile` never reads past a member's stated size."""
    too_large = LimitError(
        f"the workbook unpacks to more than {greatest >> 20:,} MiB or {greatest // BYTES_AN_ELEMENT:,} XML elements; "
        "save the sheet as CSV"
    )
    with zipfile.ZipFile(file) as archive:
        members, elements = archive.infolist(), 0
        if "[Content_Types].xml" not in archive.namelist():
            raise FileFormatError("it is a zip archive but no .xlsx workbook; save the numbers as .xlsx, CSV or .npy")
        if sum(member.file_size for member in members) > greatest:
            raise too_large
        for member in members:
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise ValueError("it is compressed in a way that workbooks are not")
            with archive.open(member) as part:
                while block := part.read(2**16):
                    if b"<!ENTITY" in block:
                        raise ValueError("it declares XML entities")
                    elements += block.count(b"<") - block.count(b"</")
        if elements > greatest // BYTES_AN_ELEMENT:
            raise too_large


def _open(file: BinaryIO, saved_values: bool) -> Any:
    from openpyxl.reader.excel import ExcelReader

    reader = ExcelReader(file, read_only=True, data_only=saved_values, keep_links=False)
    reader.read_manifest()
    reader.read_workbook()
    parts = [relation.target for _, relation in reader.parser.find_sheets()]
    # Sheets that share a part would multiply the work past the limit on the archive.
    if len(set(parts)) < len(parts):
        raise ValueError("several sheets have the same content")
    reader.read()
    return reader.wb


def _rows(sheet: Any) -> Iterator[Any]:
    # Some programs state the extent of a sheet wrongly, and rows beyond it would be lost.
    sheet.reset_dimensions()
    return sheet.iter_rows()


def _spelling(value: object, begins_row: bool) -> str:
    if value is None:
        return ""
    if type(value) in (int, float):
        return repr(value)
    text = " ".join(plain_spelling(str(value)[:200]).replace('"', "'").split())
    # Quotes keep a name such as "% of load" from being taken for a comment.
    return f'"{text}"' if kind_of(text) == WORD and not (begins_row and text.startswith("# ")) else text


class Workbook:
    def __init__(self, file: BinaryIO, greatest: int) -> None:
        self._file, self._room = file, greatest
        self.book = _open(file, saved_values=False)

    def _counted(self, sheet: Any) -> Iterator[tuple[int, Any]]:
        """A far cell stands for all the empty ones before it, which take no room in the archive."""
        for number, cells in enumerate(_rows(sheet), 1):
            self.spend(4 * (1 + len(cells)))
            if number > GREATEST_ROW:
                raise ValueError(f"a sheet has more than {GREATEST_ROW:,} rows")
            yield number, cells

    def spend(self, size: int) -> None:
        self._room -= size
        if self._room < 0:
            raise LimitError("the workbook has too many cells, counting empty ones; save the sheet as CSV")

    def rows_with_numbers(self, name: str) -> int:
        """How many rows of a sheet hold a number or a formula: 0, 1, or 2 for more."""
        count = 0
        for _, cells in self._counted(self.book[name]):
            count += any(
                cell.value is not None and (cell.data_type == "f" or kind_of(str(cell.value)[:200]) == NUMBER)
                for cell in cells
            )
            if count == 2:
                break
        return count

    def values(self, name: str, notes: Notes) -> Iterator[tuple[int, list[Any]]]:
        """The rows of a sheet under their own numbers."""
        saved_rows, formulas, zeros = None, 0, 0
        for number, cells in self._counted(self.book[name]):
            values = [cell.value for cell in cells]
            if places := [j for j, cell in enumerate(cells) if cell.data_type == "f"]:
                saved_rows = saved_rows or enumerate(_rows(_open(self._file, saved_values=True)[name]), 1)
                saved = next(row for saved_number, row in saved_rows if saved_number == number)
                for j in places:
                    is_lost = saved[j].value is None and saved[j].data_type == "n"
                    values[j] = NO_SAVED_VALUE if is_lost else saved[j].value
                formulas, zeros = formulas + len(places), zeros + sum(values[j] == 0 for j in places)
            yield number, values
        if formulas and formulas == zeros:
            # Programs that write formulas without computing them save 0 for each.
            advice = "if no spreadsheet program has computed them, open the workbook in one and save it"
            notes.add(f"the saved value of every formula is 0; {advice}", warn=True)

    def lines(self, name: str, notes: Notes) -> list[Line]:
        lines = []
        for number, values in self.values(name, notes):
            if text := "\t".join(_spelling(value, j == 0) for j, value in enumerate(values)).rstrip("\t"):
                self.spend(len(text))
                lines.append((number, text))
        return lines


def _choose_sheet(workbook: Workbook, asked: str | None, notes: Notes) -> str:
    names = [sheet.title for sheet in workbook.book.worksheets]
    if asked is not None:
        if asked not in names:
            raise FileFormatError(f"no sheet is named {asked!r}; it has the {_sheets(names)}")
        return asked
    if len(names) == 1:
        return names[0]
    counts = {name: workbook.rows_with_numbers(name) for name in names}
    most = max(counts.values())
    tables = [name for name in names if counts[name] == most]
    if most and len(tables) > 1:
        raise FileFormatError(f"the {_sheets(tables)} hold numbers; give sheet={tables[0][:40]!r} or another")
    others = [name for name in names if name != tables[0]]
    notes.add(f"read the {_sheets(tables[:1])} and left out the {_sheets(others)}", warn=any(map(counts.get, others)))
    return tables[0]


def _sheets(names: list[str]) -> str:
    return listed("sheet", (repr(name[:40]) for name in names), len(names))


@contextmanager
def open_workbook(file: BinaryIO, greatest: int) -> Iterator[Workbook]:
    """A workbook to read within the block. `greatest` limits what is unpacked."""
    try:
        _check_archive(file, greatest)
        with _READING, warnings.catch_warnings():
            # openpyxl warns of styles and extensions that it would lose in saving, which is never done here.
            warnings.filterwarnings("ignore", category=UserWarning, module=r"openpyxl\.")
            yield Workbook(file, greatest)
    except (FileFormatError, LimitError, ImportError):
        raise
    except Exception as error:  # The archive, the XML parser and openpyxl each have errors of their own.
        raise FileFormatError(f"it is a damaged workbook ({str(error)[:100]}); save it again, or as CSV") from None


def sheet_lines(file: BinaryIO, sheet: str | None, greatest: int, notes: Notes) -> list[Line]:
    """The rows of a sheet under their own numbers, with tabs between the cells."""
    with open_workbook(file, greatest) as workbook:
        return workbook.lines(_choose_sheet(workbook, sheet, notes), notes)
