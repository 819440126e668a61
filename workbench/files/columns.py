"""The columns that a user asks for, by name or by position."""

from collections.abc import Iterable
from itertools import islice
from numbers import Integral
from typing import Any

from workbench.common.arrays import Floats
from workbench.errors import FileFormatError
from workbench.files.fields import Row

Columns = list[str | int]


def checked_columns(columns: Any) -> Columns | None:
    if columns is None:
        return None
    example = "columns must list names or positions from 0, such as ['x', 'y'] or [0, 2]"
    asked = [columns] if isinstance(columns, str) or not isinstance(columns, Iterable) else list(columns)
    unordered = isinstance(columns, set | frozenset | bytes)
    if unordered or any(isinstance(each, bool) or not isinstance(each, str | Integral) for each in asked):
        raise TypeError(f"{example}; got {repr(columns)[:60]}")
    if not asked or any(not isinstance(each, str) and each < 0 for each in asked):
        raise ValueError(f"{example}; got {repr(columns)[:60]}")
    return [str(each) if isinstance(each, str) else int(each) for each in asked]


def positions_of(columns: Columns, headers: list[Row], unnamed: int, width: int) -> list[int]:
    """Where `columns` are in a file of `width` columns, whose headers lack the first `unnamed` names."""
    found: dict[str, list[int]] = {name.strip(): [] for name in columns if isinstance(name, str)}
    for header in headers if found else ():
        missing = {name for name, places in found.items() if not places}
        for position, name in enumerate(header.cells(), unnamed):
            if name in missing:
                found[name].append(position)
    for name, places in found.items():
        if not headers:
            raise FileFormatError(f"no header names its columns, so {name!r} is not among them; give their positions")
        if not places:
            names = [repr(cell[:40]) for cell in islice(filter(None, headers[0].cells()), 21)]
            shown = ", ".join(names[:20]) + (", …" if len(names) > 20 else "")
            raise FileFormatError(f"no column is named {name!r}; line {headers[0].number} has {shown}")
        if len(places) > 1:
            raise FileFormatError(f"{len(places):,} columns are named {name!r}; give the position of the one you want")
    positions = [found[each.strip()][0] if isinstance(each, str) else each for each in columns]
    if any(isinstance(each, int) and each >= width for each in columns):
        raise FileFormatError(
            f"it has {width:,} columns, and columns= asks for one past the last (Python counts positions from 0)"
        )
    if len(set(positions)) < len(positions):
        raise FileFormatError("columns= asks for the same column twice; list each once")
    return positions


def keep_columns(x: Floats, columns: list[int] | slice) -> Floats:
    """`x[:, columns]`, written over the contiguous `x` a block at a time so that memory does not double."""
    width = x[:0, columns].shape[1]
    kept, rows = x.reshape(-1)[: len(x) * width].reshape(len(x), width), max(1, 2**10 // x.shape[1])
    for start in range(0, len(x), rows):
        kept[start : start + rows] = x[start : start + rows, columns]
    # A small part should not keep the whole table alive.
    return kept.copy() if 4 * width <= x.shape[1] else kept
