"""Tells a column that numbers the rows from one that is a coordinate."""

import re
from collections.abc import Iterator
from itertools import compress

import numpy as np

from workbench.common.arrays import Floats
from workbench.files.fields import SPACE, is_whole
from workbench.files.first_row import in_cube
from workbench.files.layout import Layout
from workbench.files.text import at_line

_UNNAMED = re.compile(r"|unnamed: \d+(\.\d+)?|\.\.\.1", re.IGNORECASE)
_INDEX = re.compile(r"(?i:(.*[ _.-])?(id|idx)|index|row[ _.]?(names?)?|obs|#|(run|std)[ _]?order)|.*[a-z](Id|ID)")
_LIKELY_INDEX = re.compile(
    r"(run|point|sample|trial|case|row|experiment|sim|simulation)([ _.-]?(no\.?|nr\.?|number|num|index|id|#))?"
    r"|i|no\.?|nr\.?|n[°º]|№|nummer|num[eé]ro|número|lauf|versuch|punkt|punto|essai",
    re.IGNORECASE,
)
_COORDINATE = re.compile(r"[xuv]_?[01]?|(dim|var|col)[ _]?[01]", re.IGNORECASE)
_MOST_LEADING = 8


class _Column:
    """What the values of a column look like. They are read in blocks, to spare memory."""

    def __init__(self, values: Floats) -> None:
        self.values, self.whole, self.rises, self.counts = values, True, len(values) > 1, len(values) > 1
        for start in range(0, len(values), 2**10):
            block = values[start : start + 2**10 + 1]
            self.whole &= not (block % 1).any() and np.abs(block).max() < 2**63
            self.rises &= self.whole and bool((block[1:] > block[:-1]).all())
            self.counts &= self.rises and bool((np.diff(block) == 1).all())

    def is_distinct(self) -> bool:
        if self.rises or not self.whole:
            return self.rises
        ordered = np.sort(self.values)
        return bool((ordered[1:] != ordered[:-1]).all())

    def is_ordering(self) -> bool:
        """Whether it rises, or is a count in another order."""
        return self.rises or (self.is_distinct() and np.ptp(self.values) == len(self.values) - 1)


def _by_name(column: _Column, name: str, beside_cube: bool) -> bool | None:
    if _UNNAMED.fullmatch(name):
        return column.whole or None
    if not column.whole:
        return False
    if _INDEX.fullmatch(name):
        return column.is_distinct() or None
    if _LIKELY_INDEX.fullmatch(name):
        return column.is_ordering() or None
    if _COORDINATE.fullmatch(name):
        return None if column.counts and not in_cube(column.values) else False
    # Any other name may be a factor's, even k or n, and a short design can take its levels in order.
    is_letter = name.lower() in ("j", "k", "n")
    if column.counts:
        return (beside_cube and column.values[0] in (0, 1) and (is_letter or len(column.values) >= 8)) or None
    return None if is_letter and beside_cube and column.rises else False


def _without_name(column: _Column, layout: Layout, place: int, beside_cube: bool) -> bool | None:
    if column.counts:
        return beside_cube or None
    n = len(column.values)
    # A few whole numbers can rise by chance, but an index is seldom written with decimals.
    if n < 5 and not is_whole(layout.first.cell(place)):
        return False
    if layout.unnamed and n > 1 and column.is_distinct():
        return None if beside_cube or column.rises or layout.first.delimiter != SPACE else False
    has_few_gaps = n >= 5 and column.rises and np.ptp(column.values) < 3 * n
    return None if has_few_gaps or (beside_cube and n > 2 and column.is_ordering()) else False


def index_columns(x: Floats, layout: Layout, wanted: bytearray) -> Iterator[tuple[int, int, str | None]]:
    """For each column of `x` that is an index: its place there, its place in the file, and its name."""
    leading, found = True, 0
    for j, (place, name) in enumerate(compress(enumerate(layout.names()), wanted)):
        if j + 1 == x.shape[1] == found + 1:
            return
        verdict: bool | None = False
        if leading:
            column = _Column(x[:, j])
            # pandas adds one more index each time that a table is read and saved.
            repeated = j + 2 < x.shape[1] and np.array_equal(x[:, j], x[:, j + 1])
            beside_cube = in_cube(x[:, j + 1 + repeated :]) and not in_cube(x[:, j])
            if place == 0 and layout.first.has_quoted_label() and column.is_distinct():
                verdict = True
            elif name is None:
                verdict = _without_name(column, layout, place, beside_cube)
            else:
                verdict = _by_name(column, name, beside_cube)
        elif name and (_INDEX.fullmatch(name) or _LIKELY_INDEX.fullmatch(name)):
            column = _Column(x[:, j])
            verdict = len(x) > 1 and (column.is_distinct() if _INDEX.fullmatch(name) else column.counts)
        # Each leading column costs a look at the whole table, so a long run of them is left to the user.
        if verdict is None or (verdict and leading and found == _MOST_LEADING):
            which = f"column {place + 1}" + (f" ({name[:40]!r})" if name else "")
            advice = "list the coordinates in columns=" if j or place else "give index=True or index=False"
            raise at_line(layout.first.number, f"{which} may be a row index or a coordinate; {advice}")
        if verdict:
            found += 1
            yield j, place, name
        leading = leading and verdict
        if not (leading or layout.headers):
            return
