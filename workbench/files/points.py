"""Reads points from text, .xlsx or .npy."""

import io
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from workbench.common.arguments import check_option
from workbench.common.arrays import Floats
from workbench.errors import FileFormatError, warn
from workbench.files.columns import checked_columns
from workbench.files.fields import DELIMITERS
from workbench.files.generators import generator_format
from workbench.files.notes import Notes
from workbench.files.npy import read_npy
from workbench.files.tables import Options, read_table
from workbench.files.text import ZIP_MARK, Text, open_within
from workbench.files.workbooks import sheet_lines

GREATEST_FILE = 2**30
BINARY_MARKS = (np.lib.format.MAGIC_PREFIX, ZIP_MARK)


def _read(file: BinaryIO, options: Options, notes: Notes, greatest: int) -> Floats:
    mark = file.read(8)
    if mark.startswith(ZIP_MARK):
        return read_table(sheet_lines(file, options.sheet, greatest, notes), replace(options, delimiter="\t"), notes)
    if options.sheet is not None:
        raise FileFormatError("it is no .xlsx workbook, so it has no sheets; leave out sheet=")
    if mark.startswith(np.lib.format.MAGIC_PREFIX):
        return read_npy(file, options.columns)
    lines = Text(file)
    try:
        x = read_table(lines, options, notes)
    except FileFormatError as error:
        if generator_format(lines):
            raise FileFormatError(f"{error}. If it describes a generator, use wb.read_generator") from None
        raise
    if not (x[:100, :100] % 1).any() and generator_format(lines):
        notes.add("it looks like a generator, not like points; wb.read_generator reads those", warn=True)
    return x


def parse_points(content: bytes, notes: Notes | None = None, greatest: int = GREATEST_FILE, **options: Any) -> Floats:
    """The points in a file's content. `greatest` limits the size to which a workbook unpacks."""
    return _read(io.BytesIO(content), Options(**options), notes or Notes(), greatest)


def read_with_notes(path: str | Path, options: Options) -> tuple[Floats, Notes]:
    check_option(options.delimiter, "delimiter", (None, *DELIMITERS))
    check_option(options.decimal, "decimal", (None, ".", ","))
    check_option(options.header, "header", (None, True, False))
    check_option(options.index, "index", (None, True, False))
    if not isinstance(options.sheet, str | None):
        raise TypeError(f"sheet must be the name of a sheet, such as 'Sheet1'; got {options.sheet!r}")
    notes = Notes()
    try:
        with open_within(path, GREATEST_FILE) as file:
            return _read(file, options, notes, GREATEST_FILE), notes
    except FileFormatError as error:
        raise FileFormatError(f"{path}: {error}") from None


def read_points(
    path: str | Path,
    *,
    delimiter: str | None = None,
    decimal: str | None = None,
    header: bool | None = None,
    index: bool | None = None,
    columns: Iterable[str | int] | None = None,
    sheet: str | None = None,
) -> Floats:
    """An (n, d) array from CSV, TSV, whitespace-separated text, .xlsx or .npy.

    `columns` lists the coordinates in the order wanted, by name or by position in the file, from 0.
    A title, a header, comments, a row index and columns of text are found and left out, with a
    WorkbenchWarning for whatever could be taken for data. Where a file can be read in two ways, the
    error names the line and the option that settles it.

    Parameters
    ----------
    path : str or Path
        The file.
    delimiter : str, optional
        What separates the cells.
    decimal : {".", ","}, optional
        The decimal mark.
    header, index : bool, optional
        Whether the first row holds names, and whether the first column numbers the rows.
    columns : list, optional
        Names or positions.
    sheet : str, optional
        The sheet of a workbook.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> folder = tempfile.TemporaryDirectory()
    >>> file = pathlib.Path(folder.name) / "points.csv"
    >>> _ = file.write_text("x;y\\n0,25;0,5\\n")
    >>> read_points(file, columns=["y", "x"]).tolist()
    [[0.5, 0.25]]
    >>> folder.cleanup()
    """
    x, notes = read_with_notes(path, Options(delimiter, decimal, header, index, checked_columns(columns), sheet))
    if notes.warnings:
        warn(f"{path}: {'; '.join(notes.warnings)}")
    return x
