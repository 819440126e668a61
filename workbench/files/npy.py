"""Reads NumPy's .npy. The header is parsed as a literal and the rest is raw numbers, so nothing is unpickled."""

import io
import math
from typing import BinaryIO

import numpy as np

from workbench.common.arrays import Floats
from workbench.errors import FileFormatError
from workbench.files.columns import Columns, keep_columns, positions_of
from workbench.quality.checks import as_points

_BLOCK = 2**12


def _read_array(file: BinaryIO) -> Floats:
    size, formats = file.seek(0, io.SEEK_END), np.lib.format
    file.seek(0)
    try:
        read_header = (
            formats.read_array_header_1_0 if formats.read_magic(file) == (1, 0) else formats.read_array_header_2_0
        )
        shape, fortran_order, dtype = read_header(file)
    except Exception as error:  # NumPy lets the tokenizer's and the parser's own errors through.
        raise FileFormatError(f"its .npy header is damaged: {str(error)[:100]}") from None
    if dtype.kind not in "biuf":
        raise FileFormatError(f"it holds {dtype} values; save an array of floats (pickled objects are never loaded)")
    if min(shape, default=0) < 0 or math.prod(shape) * dtype.itemsize != size - file.tell():
        raise FileFormatError(f"it is cut short or damaged: its size does not match the shape {shape}")
    x = np.empty(shape)
    in_file_order = x.T.flat if fortran_order else x.reshape(-1)
    with np.errstate(all="ignore"):
        for start in range(0, x.size, _BLOCK):
            in_file_order[start : start + _BLOCK] = np.frombuffer(file.read(_BLOCK * dtype.itemsize), dtype)
    return x[:, None] if x.ndim == 1 else x


def read_npy(file: BinaryIO, columns: Columns | None) -> Floats:
    try:
        x = _read_array(file)
        if columns and x.ndim == 2:
            x = keep_columns(x, positions_of(columns, [], 0, x.shape[1]))
        return as_points(x, least=0)
    except (ValueError, OverflowError) as error:
        raise FileFormatError(str(error)) from None
