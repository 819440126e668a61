"""Finds the columns in which Minitab, JMP, Design-Expert and R keep track of a design. They are no coordinates."""

import re
from collections.abc import Iterable
from itertools import islice

from workbench.files.fields import SUMMARY, Row
from workbench.files.layout import Layout

# Names are compared in small letters, without spaces or punctuation. Minitab translates its own.
_SURE = re.compile(
    r"((std|standard|run)order|runno(instdorder|stdrp)|pttype|pointtype|cent(er|re)(pt|point)|wholeplots?|randomblock"
    r"|stdrfolge|dlaufrfolge|punkttyp|ztrlpunkt|ordrestd|ordessai|typept|ptcentr"
    r"|ordenest|ordencorrida|ordempad|ordemens|tipopt|ptcentral)[0-9]?"
)
# These could be factors too, so they need the company of a sure one.
_GROUPS = re.compile(r"blocks?|blk|blöcke|blocs?|bloques?|blocos?|rep|replicates?|replication|wp|subplots?")
_ORDER, _PATTERN = "std", "pattern"
_WHOLE = re.compile(r"-?[0-9]{1,9}([.,]0+)?")
# JMP writes a character for each factor: a sign, 0 for the centre, a or A for an axial point, or a level's number.
_LEVELS = re.compile(r"[-+0-9aA]{2,}")


def _suspects(layout: Layout) -> dict[int, str]:
    found = {}
    for header in layout.headers[:5]:
        for place, cell in enumerate(header.cells(), layout.unnamed):
            name = re.sub(r"[\W_]", "", cell[:40].lower())
            if name in (_ORDER, _PATTERN) or _SURE.fullmatch(name) or _GROUPS.fullmatch(name):
                found[place] = name
    return found


def _filled_cells(rows: Iterable[Row], places: Iterable[int]) -> tuple[dict[int, set[str]], int]:
    """The different cells of each column, and the number of rows. A column with a fraction is given up."""
    found: dict[int, set[str]] = {place: set() for place in places}
    count = 0
    for row in rows:
        count += 1
        for place, cell in enumerate(islice(row.cells(), max(found) + 1)):
            if place in found and cell and not SUMMARY.fullmatch(cell):
                found[place].add(cell)
                if not (_WHOLE.fullmatch(cell) or _LEVELS.fullmatch(cell)):
                    del found[place]
        if not found:
            break
    return found, count


def _counts_from_the_start(cells: set[str]) -> bool:
    if not all(map(_WHOLE.fullmatch, cells)):
        return False
    numbers = {int(re.split("[.,]", cell)[0]) for cell in cells}
    return min(numbers) in (0, 1) and max(numbers) - min(numbers) == len(numbers) - 1


def bookkeeping_columns(rows: Iterable[Row], layout: Layout) -> tuple[set[int], set[int]]:
    """The places of the columns that keep track of a design, and of those that may do so or be factors."""
    if not (names := _suspects(layout)):
        return set(), set()
    columns, count = _filled_cells(rows, names)
    sure, groups = set(), set()
    for place, cells in columns.items():
        if not cells:
            continue
        if names[place] == _PATTERN:
            lengths = set(map(len, cells))
            if len(lengths) == 1 and 1 < min(lengths) < layout.widest and all(map(_LEVELS.fullmatch, cells)):
                sure.add(place)
        elif names[place] == _ORDER:
            if len(cells) == count > 1 and _counts_from_the_start(cells):
                sure.add(place)
        elif _SURE.fullmatch(names[place]):
            sure.add(place)
        elif _counts_from_the_start(cells):
            groups.add(place)
    return (sure | groups, set()) if sure else (set(), groups)
