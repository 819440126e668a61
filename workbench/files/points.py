"""Reads points from text or .npy."""

import io
import math
from pathlib import Path

import numpy as np

from workbench.arrays import Floats, one_of
from workbench.errors import FileFormatError
from workbench.files.fields import DELIMITERS
from workbench.files.tables import read_table
from workbench.files.text import read_bytes, text_lines
from workbench.quality.checks import as_points

GREATEST_FILE = 2**30


def _from_npy(content: bytes) -> Floats:
    """The header is parsed as a literal and the rest is raw numbers, so nothing is ever unpickled."""
    file, formats = io.BytesIO(content), np.lib.format
    try:
        read_header = (
            formats.read_array_header_1_0 if formats.read_magic(file) == (1, 0) else formats.read_array_header_2_0
        )
        shape, fortran_order, dtype = read_header(file)
    except Exception as error:  # NumPy lets the tokenizer's and the parser's own errors through.
        raise FileFormatError(f"its .npy header is damaged: {str(error)[:100]}") from None
    if dtype.kind not in "biuf":
        raise FileFormatError(f"it holds {dtype} values; save an array of floats (pickled objects are never loaded)")
    if min(shape, default=0) < 0 or math.prod(shape) * dtype.itemsize != len(content) - file.tell():
        raise FileFormatError(f"it is cut short or damaged: its size does not match the shape {shape}")
    try:
        values = np.frombuffer(content, dtype, offset=file.tell()).reshape(shape, order="F" if fortran_order else "C")
        with np.errstate(all="ignore"):
            return as_points(values.astype(np.float64), least=0)
    except (ValueError, OverflowError) as error:
        raise FileFormatError(str(error)) from None


def parse_points(
    content: bytes,
    delimiter: str | None = None,
    decimal: str | None = None,
    header: bool | None = None,
    index: bool | None = None,
) -> Floats:
    if content.startswith(np.lib.format.MAGIC_PREFIX):
        return _from_npy(content)
    return read_table(text_lines(content), delimiter, decimal, header, index)


def read_points(
    path: str | Path,
    *,
    delimiter: str | None = None,
    decimal: str | None = None,
    header: bool | None = None,
    index: bool | None = None,
) -> Floats:
    """An (n, d) array from CSV, TSV, whitespace-separated text or .npy.

    The encoding, a title, a header, comments and a row index are found and left out. Where a file can
    be read in two ways, the error names the line and the option that settles it.
    """
    one_of(delimiter, "delimiter", (None, *DELIMITERS))
    one_of(decimal, "decimal", (None, ".", ","))
    one_of(header, "header", (None, True, False))
    one_of(index, "index", (None, True, False))
    try:
        return parse_points(read_bytes(path, GREATEST_FILE), delimiter, decimal, header, index)
    except FileFormatError as error:
        raise FileFormatError(f"{path}: {error}") from None
