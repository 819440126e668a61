"""Reads the points in a table of text, and notes all that it leaves out."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import compress, islice

import numpy as np

from workbench.common.arrays import Floats
from workbench.files.body import Body
from workbench.files.bookkeeping import bookkeeping_columns
from workbench.files.columns import Columns, keep_columns, positions_of
from workbench.files.comments import Content
from workbench.files.delimiters import check_commas, find_delimiter
from workbench.files.fields import DAMAGED, EMPTY, NUMBER, SPACE, WORD, Row, is_number, is_whole
from workbench.files.first_row import is_size, judge_first_row
from workbench.files.layout import Layout, find_layout, stated_sizes
from workbench.files.notes import Notes, listed
from workbench.files.row_index import index_columns
from workbench.files.text import Line, at_line

_STATED_DELIMITER = re.compile(r'"?sep=([,;|\t])"?[,;\s]*')

# Fewer points can share a value by design.
_LEAST_TO_BE_CONSTANT = 4


@dataclass(frozen=True)
class Options:
    """The arguments of `read_points`. None leaves a matter to the evidence in the file."""

    delimiter: str | None = None
    decimal: str | None = None
    header: bool | None = None
    index: bool | None = None
    columns: Columns | None = None
    sheet: str | None = None


class _Rows:
    """The rows from line `start` on, read afresh for each loop."""

    def __init__(self, lines: Iterable[Line], options: Options) -> None:
        self.content, self.start, stated = Content(lines), 0, None
        for number, text in islice(self.content, 1):
            if stated := _STATED_DELIMITER.fullmatch(text):
                self.start = number + 1
        self.delimiter = options.delimiter or (stated[1] if stated else find_delimiter(self.content, options.decimal))

    def __iter__(self) -> Iterator[Row]:
        return (Row(number, text, self.delimiter) for number, text in self.content if number >= self.start)

    def commented_header(self, layout: Layout) -> list[Row]:
        """The comment just above the first row if it has a name for each column, as NumPy's savetxt writes it."""
        for _ in islice(self, 1):
            for number, text in self.content.comments[-1:]:
                for delimiter in (self.delimiter, ",", SPACE):
                    if len((row := Row(number, text.lstrip("#%/! \t"), delimiter)).kinds()) == len(layout.pattern):
                        return [row]
        return []


def _has_only_whole_numbers(row: Row) -> bool:
    return all(is_whole(cell) for cell in row.cells() if is_number(cell))


def _first_row_is_header(layout: Layout, options: Options) -> bool:
    """Whether the options say so. header=True is also satisfied by a line of names above the first row."""
    first, named = layout.first, bool(layout.headers) and not layout.unnamed
    if options.header is None and not layout.headers:
        names = [name for name in options.columns or () if isinstance(name, str)]
        return bool(names) and set(names) <= set(first.cells())
    if not options.header or named:
        return False
    sound = first.kinds().count(NUMBER) >= layout.pattern.count(NUMBER) and not _has_only_whole_numbers(first)
    return not (sound and (layout.headers or layout.titles or layout.sizes)) and not (
        layout.unnamed and layout.first.has_quoted_label()
    )


def _take_header(rows: _Rows, layout: Layout) -> Layout:
    rows.start = layout.first.number + 1
    if (second := next(iter(rows), None)) is None:
        raise at_line(layout.first.number, "there is no row of numbers below the header")
    return replace(layout, first=second, headers=[layout.first], unnamed=0, titles=layout.titles + layout.headers)


def _chosen_places(rows: _Rows, layout: Layout, columns: Columns) -> list[int]:
    headers = layout.headers or rows.commented_header(layout)
    if len(layout.pattern) == 1:
        # With one column there is no delimiter, so a name may have spaces.
        headers = [row._replace(delimiter="\t") for row in headers or layout.titles[-1:]]
    width = max([layout.widest, *(len(row.kinds()) + layout.unnamed for row in headers)])
    return positions_of(columns, headers, layout.unnamed, width)


def _read_body(rows: _Rows, body: Body, notes: Notes) -> Floats:
    starts: list[int] = []
    sets = 0
    for count, row in enumerate(rows):
        if not count or (rows.content.comments and rows.content.begins_a_set()):
            sets, starts = sets + 1, [*starts, row.number][:5]
        body.add(row)
    if sets > 1:
        notes.add(
            f"it seems to hold {'two' if sets == 2 else f'{sets:,}'} sets of points, which begin on "
            f"{listed('line', starts, sets)} and were read as one; to judge them apart, give each a file",
            warn=True,
        )
    return body.points()


def _note_lines_above(layout: Layout, x: Floats, dimension: int, asked: bool, notes: Notes) -> None:
    """`dimension` counts the numeric columns of the file, and `x` may have fewer."""
    numbers = [number for row in layout.sizes for number in stated_sizes(row)]
    if numbers and not asked and not is_size(numbers, len(x), {dimension, x.shape[1]}):
        raise at_line(
            layout.sizes[0].number,
            f"{layout.sizes[0].shown()} is too short for a row, and is not the size of the table below it, "
            f"{len(x):,} × {dimension:,}; mend it, or give header=True to leave it out",
        )
    for row in layout.sizes[:2]:
        notes.add(f"left out line {row.number}, {row.shown()}, as the size of the table", warn=not asked)
    if titles := layout.titles:
        top = min((row.number for row in layout.headers), default=layout.first.number)
        like_data = any(row.number > top or {NUMBER, DAMAGED} & set(row.kinds()) for row in titles)
        lines = listed("line", (f"{row.number} ({row.shown()})" for row in titles), len(titles))
        notes.add(f"left out {lines}, as text above the table", warn=like_data and not asked)
    for rank, row in enumerate(sorted(layout.headers)[:5]):
        # A second line of words may be a point that failed.
        like_data = NUMBER in row.kinds() or (rank > 0 and dimension > 1)
        notes.add(f"left out line {row.number}, {row.shown()}, as a header", warn=like_data and not asked)


def _shown_column(place: int, name: str | None) -> str:
    return f"{place + 1} ({name[:40]!r})" if name else str(place + 1)


def _note_other_columns(layout: Layout, body: Body, skipped: set[int], notes: Notes) -> None:
    named = len(layout.headers[0].kinds()) + layout.unnamed if layout.headers else 0
    shown: dict[str, list[str]] = {"text": [], "no values": []}
    counts = dict.fromkeys(shown, 0)
    for place, name in enumerate(islice(layout.names(), max(named, len(body.text), len(body.unfilled)))):
        is_there = name or body.has_text(place) or any(body.unfilled[place : place + 1])
        if is_there and place not in skipped and not any(body.wanted[place : place + 1]):
            content = "text" if body.has_text(place) else "no values"
            counts[content] += 1
            shown[content] = [*shown[content], _shown_column(place, name)][:5]
    for content, count in counts.items():
        if count:
            notes.add(f"left out {listed('column', shown[content], count)}, with {content}", warn=True)


def _shown_columns(layout: Layout, places: set[int]) -> str:
    names = enumerate(islice(layout.names(), max(places) + 1))
    return listed("column", (_shown_column(place, name) for place, name in names if place in places), len(places))


def _skipped_columns(rows: _Rows, layout: Layout, index: bool | None, notes: Notes) -> tuple[set[int], set[int]]:
    """The columns that are not read at all, and those that are read although they may only group the runs."""
    if index is False:
        return set(), set()
    asked = {len(layout.pattern) - len(layout.pattern.lstrip(EMPTY))} if index else set()
    sure, doubtful = bookkeeping_columns(rows, layout)
    if sure - asked:
        shown = _shown_columns(layout, sure - asked)
        notes.add(f"left out {shown}, as the bookkeeping of a design (columns= chooses the coordinates)", warn=True)
    return asked | sure, doubtful - asked


def _note_doubtful_columns(x: Floats, layout: Layout, body: Body, groups: set[int], notes: Notes) -> None:
    """`x` has all the columns that `body` kept."""
    constant = set()
    if len(x) >= _LEAST_TO_BE_CONSTANT and x.shape[1] > 1:
        is_constant = x.min(axis=0) == x.max(axis=0)
        if not is_constant.all():
            constant = set(np.flatnonzero(np.frombuffer(body.wanted, np.uint8))[is_constant].tolist())
    for places, doubt in (
        (constant, "the value never changes"),
        (groups - constant, "the name suggests groups of runs"),
    ):
        if places:
            shown = _shown_columns(layout, places)
            notes.add(f"kept {shown}, though {doubt} (columns= chooses the coordinates)", warn=True)


def _without_index(x: Floats, layout: Layout, body: Body, notes: Notes) -> Floats:
    if not (found := list(index_columns(x, layout, body.wanted))):
        return x
    shown = listed("column", (_shown_column(place, name) for _, place, name in found), len(found))
    notes.add(f"left out {shown}, as a row index (index=False keeps it)", warn=True)
    dropped = {j for j, _, _ in found}
    leading = max(dropped) < len(dropped)
    return keep_columns(x, slice(len(dropped), None) if leading else [j for j in range(x.shape[1]) if j not in dropped])


def _without_false_point(
    x: Floats, layout: Layout, body: Body, options: Options, places: list[int] | None, notes: Notes
) -> Floats:
    first = layout.first
    if len(x) == 1 or options.header is False or not _has_only_whole_numbers(first):
        return x
    what, verdict = judge_first_row(x, layout, places and sorted(places), body.sample)
    if verdict is None and not options.header:
        raise at_line(first.number, f"{first.shown()} may be {what} or a point; give header=True or header=False")
    if verdict is False:
        return x
    note = f"left out line {first.number}, {first.shown()}, as {what} (header=False keeps it)"
    notes.add(note, warn=not options.header)
    return x[1:]


def read_table(lines: Iterable[Line], options: Options, notes: Notes) -> Floats:
    """`lines` is looped over several times."""
    rows = _Rows(lines, options)
    layout = find_layout(rows, options.header)
    if taken := _first_row_is_header(layout, options):
        layout = _take_header(rows, layout)
    rows.start = layout.first.number
    places = _chosen_places(rows, layout, options.columns) if options.columns else None
    skipped, groups = (set(), set()) if places else _skipped_columns(rows, layout, options.index, notes)
    body = Body(layout, places, options.decimal, skipped)
    x = _read_body(rows, body, notes)
    if options.decimal is None:
        above = [row.kinds() for row in layout.titles[-1:] + layout.headers]
        doubled = any(1 < len(kinds) == kinds.count(WORD) == len(layout.pattern) / 2 for kinds in above)
        sample = [*islice(compress(layout.first.cells(), body.wanted), 400), *body.sample]
        check_commas(sample, layout.first, doubled, body.possible_thousands)
    if not taken:
        x = _without_false_point(x, layout, body, options, places, notes)
    if places:
        x = x if places == sorted(places) else keep_columns(x, np.argsort(np.argsort(places)).tolist())
    else:
        _note_other_columns(layout, body, skipped, notes)
        _note_doubtful_columns(x, layout, body, groups, notes)
        x = _without_index(x, layout, body, notes) if options.index is None else x
    _note_lines_above(layout, x, layout.pattern.count(NUMBER), taken or bool(options.header), notes)
    return x
