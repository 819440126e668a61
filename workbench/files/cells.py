"""What the cells of a table of runs mean: numbers in any locale, truth values, and text as people retype it."""

import contextlib
import math
import numbers
import re
import unicodedata
from collections.abc import Iterable
from typing import Any

import numpy as np

from workbench.common.arrays import Floats
from workbench.files.fields import to_number
from workbench.files.text import plain_spelling

_TRUE = "true wahr vrai verdadero verdadeiro vero waar sant sand sann tosi prawda pravda igaz doğru истина"
_FALSE = "false falsch faux falso onwaar falskt falsk usann epätosi fałsz nepravda hamis yanlış ложь"
_TRUTH_VALUES = dict.fromkeys(_TRUE.split(), 1.0) | dict.fromkeys(_FALSE.split(), 0.0)
_OTHER_MARK = {".": ",", ",": "."}
# India groups all but the last three digits in twos.
_GROUPED = {
    decimal: re.compile(rf"[-+]?[1-9]\d{{0,2}}([{other} '’])(?:\d{{2,3}}\1)*\d{{3}}(?:[{decimal}]\d*)?")
    for decimal, other in _OTHER_MARK.items()
}
_CURRENCY = re.compile(r" ?[$€£¥] ?")
# Accountants write a negative number as (5) or 5-.
_NEGATIVE = re.compile(r"^\((\d.*)\)$|^(\d.*)-$")
_FROM_FULL_WIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)}


def text_of(cell: Any) -> str:
    """The cell without padding. An empty one, or NaN, has no text."""
    return "" if cell is None or cell != cell else str(cell).strip()


def loose(text: str) -> str:
    """`text` without what changes when it is retyped: case, spaces, underscores and the look of its characters."""
    return re.sub(r"[\s_'\"]+", "", plain_spelling(unicodedata.normalize("NFKC", text))).casefold()


def _reading(text: str, decimal: str) -> float | None:
    if grouped := _GROUPED[decimal].fullmatch(text):
        text = text.replace(grouped[1], "")
    return None if _OTHER_MARK[decimal] in text else to_number(text)


def _readings(cell: Any) -> tuple[float | None, float | None]:
    """The cell's number if the decimal mark is a point, and if it is a comma."""
    if not isinstance(cell, str):
        number = float(cell) if isinstance(cell, numbers.Number | np.bool_) and cell.imag == 0 else None  # type: ignore[arg-type, union-attr]
        return number, number
    text = (cell if cell.isascii() else plain_spelling(cell).translate(_FROM_FULL_WIDTH)).strip().lstrip("'")
    if (truth := _TRUTH_VALUES.get(text.casefold())) is not None:
        return truth, truth
    text = _NEGATIVE.sub(r"-\1\2", _CURRENCY.sub("", text))
    return _reading(text, "."), _reading(text, ",")


def _evident_mark(readings: Iterable[tuple[float | None, float | None]]) -> str | None:
    lead = sum((by_comma is None) - (by_point is None) for by_point, by_comma in readings)
    return None if not lead else "." if lead > 0 else ","


def decimal_mark(cells: Iterable[Any]) -> str | None:
    """The mark that most cells need. A cell such as 1,234 can do with either."""
    return _evident_mark(map(_readings, cells))


def numbers_in(cells: np.ndarray, decimal: str) -> tuple[Floats, str | None]:
    """A column's numbers, with NaN for all else, and a cell such as 1,234 if only `decimal` says how to read it."""
    if cells.dtype != object:
        return cells.astype(float), None
    if decimal == ".":
        with contextlib.suppress(ValueError, TypeError):
            if not any("_" in cell for cell in cells if isinstance(cell, str)):
                return cells.astype(float), None
    readings = [_readings(cell) for cell in cells]
    evident = _evident_mark(readings)
    preferred = readings if (evident or decimal) == "." else [pair[::-1] for pair in readings]
    values = np.array([second if first is None else first for first, second in preferred], float)
    doubtful = (
        cell
        for cell, (by_point, by_comma) in zip(cells, readings, strict=True)
        if by_point is not None and by_comma is not None and by_point != by_comma and not math.isnan(by_point)
    )
    return values, None if evident else next(doubtful, None)
