"""Finds where the rows of a table begin, and what the lines above them are."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain, compress, islice, repeat
from operator import not_

from workbench.errors import FileFormatError, LimitError
from workbench.files.fields import DAMAGED, EMPTY, NUMBER, SPACE, WORD, Row, is_number, is_whole
from workbench.files.text import at_line

GREATEST_PREAMBLE = 10_000
_ONLY_NUMBERS = str.maketrans(DAMAGED + WORD, EMPTY * 2)
# Such as `Seed: 42` or `n = 8`.
_SETTING = re.compile(r"^[^\W\d][^0-9,;|\t]*(: | ?= ?)\S")
_UNITS = re.compile(r'[\s"]*[-\[(]')
_SCALE_FACTOR = re.compile(r"\s*[-+0-9.eE]+\s+\*\s*")


@dataclass
class Layout:
    """`pattern` has the kinds of a typical row, and `widest` counts the cells of the longest near the top."""

    pattern: str
    widest: int
    first: Row
    headers: list[Row] = field(default_factory=list)
    unnamed: int = 0
    """1 if the header has no cell for the first column, as R writes it."""
    titles: list[Row] = field(default_factory=list)
    sizes: list[Row] = field(default_factory=list)

    def names(self) -> Iterator[str | None]:
        """The name of each column, or None past the header, without end."""
        named = chain(repeat(None, self.unnamed), self.headers[0].cells()) if self.headers else ()
        return chain(named, repeat(None))


def numeric_part(kinds: str) -> str:
    """`kinds` up to its last number, with all other cells as empty."""
    return kinds.translate(_ONLY_NUMBERS).rstrip(EMPTY)


def counts_columns(cells: Iterable[str], start: int) -> bool:
    return all(cell == str(j) for j, cell in enumerate(cells, start))


def stated_sizes(row: Row) -> list[int]:
    """The numbers of a line that could give the table's size, such as `100 3`."""
    matched = re.fullmatch(r'[\s,;|"]*(?:[0-9]{1,12}(?:[\s,;|"]+|$)){1,2}', row.text)
    return [int(word) for word in re.findall("[0-9]+", row.text)] if matched else []


def _typical(rows: Iterable[Row]) -> tuple[str, int]:
    """The kinds of the rows that hold most of the numbers near the top, and the greatest width among those."""
    counts: Counter[str] = Counter()
    examples: dict[str, str] = {}
    widths: Counter[str] = Counter()
    cells, last = 0, None
    for last in rows:
        if part := numeric_part(kinds := last.kinds()):
            counts[part] += 1
            # The first line of its kind may be a title or a header, so it is the example only if it is alone.
            earlier = examples.pop(part, "")
            examples[part] = max(kinds, earlier if counts[part] > 2 else "", key=len)
            widths[part] = max(widths[part], len(kinds))
            cells += len(kinds)
        if counts.total() >= (100 if cells < 20_000 else 5):
            break
    if last is None:
        raise FileFormatError("it holds no points")
    if not counts:
        cell = next(filter(None, last.cells()), "")
        raise at_line(last.number, f"{cell[:40]!r} is not a finite number, and no row of numbers was found")
    # If no two lines are alike, the last is the least likely to be a title.
    best = max(reversed(examples), key=lambda part: counts[part] * part.count(NUMBER) if counts[part] > 1 else 0)
    return examples[best], max(width for part, width in widths.items() if part.startswith(best))


def _has_fraction(row: Row) -> bool:
    return any(is_number(cell) and not is_whole(cell) for cell in row.cells())


def _is_complete(kinds: str, pattern: str) -> bool:
    return all(kinds[j : j + 1] == NUMBER for j, usual in enumerate(pattern) if usual == NUMBER)


def _could_be_point(row: Row, kinds: str, pattern: str) -> bool:
    """A damaged first row must not pass for a title or a header."""
    if _is_complete(kinds, pattern):
        return True
    if _SETTING.search(row.text, 0, 200):
        return False
    labels = chain(pattern[: len(numeric_part(pattern))], repeat(EMPTY))
    tally = Counter(kind for kind, usual in zip(kinds, labels, strict=False) if usual != WORD)
    data, words, d = tally[NUMBER] + tally[DAMAGED], tally[WORD], pattern.count(NUMBER)
    as_wide = len(numeric_part(pattern)) <= len(kinds) <= len(pattern)
    if ((d > 1 and NUMBER * d in kinds) or (as_wide and row.delimiter != SPACE)) and _has_fraction(row):
        return True
    return data > 0 and words <= data and (as_wide or not words or (words < data and kinds[0] != WORD))


def _fits_as_header(row: Row, kinds: str, pattern: str, widest: int) -> bool:
    if len(kinds) < len(numeric_part(pattern)) or (row.delimiter == SPACE and (len(kinds) > widest or NUMBER in kinds)):
        return False
    if re.search(r"((?<!Unnamed): | = )[0-9]", row.text):
        return False
    return 2 * kinds.count(WORD) >= pattern.count(NUMBER) and not _has_fraction(row)


def _numbers_its_columns(row: Row, kinds: str, pattern: str) -> bool:
    """Whether this is pandas' 0, 1, 2, … above rows that have an index in front."""
    kinds, pattern = kinds[:1] + kinds[1:].rstrip(WORD), pattern[: len(numeric_part(pattern))]
    if kinds[:1] == pattern[:1] == WORD or kinds[1:].strip(NUMBER):
        return False
    if len(kinds) == len(pattern) and kinds[0] in (EMPTY, WORD):
        names = len(kinds) - 1
        starts = range(min(names, 2))
        return any(counts_columns(islice(row.cells(), 1, len(kinds)), start) for start in starts)
    return len(kinds) == len(pattern) - 1 > 0 and counts_columns(islice(row.cells(), len(kinds)), 0)


def _split_preamble(rows: Iterable[Row], pattern: str, widest: int, header: bool | None) -> tuple[list[Row], Row]:
    """The lines above the first row, and that row."""
    above: list[Row] = []
    doubtful = None
    for row in rows:
        kinds = row.kinds()
        if _SCALE_FACTOR.fullmatch(row.text):
            raise at_line(row.number, "this is a display with a common scale factor; save the numbers with writematrix")
        complete = _is_complete(kinds, pattern)
        states_size = not complete and len(kinds) < pattern.count(NUMBER) and stated_sizes(row)
        numbered = header is not False and _numbers_its_columns(row, kinds, pattern)
        if states_size or numbered or not _could_be_point(row, kinds, pattern):
            # Lines such as `seed,42` are no damaged points if a header follows them.
            doubtful = None if _fits_as_header(row, kinds, pattern, widest) else doubtful
        elif (not complete and kinds[0] == WORD != pattern[0]) or (
            WORD in kinds[len(pattern) :] and not _has_fraction(row)
        ):
            doubtful = len(above) if doubtful is None else doubtful
        else:
            return (above, row) if doubtful is None else (above[:doubtful], above[doubtful])
        above.append(row)
        if len(above) > GREATEST_PREAMBLE:
            raise LimitError(f"no row of numbers begins in the first {GREATEST_PREAMBLE:,} lines of text")
    start = -1 if doubtful is None else doubtful
    return above[:start], above[start]


def _choose_headers(layout: Layout) -> None:
    """The header is the last line that fits, with those of the same width above it. The one with the names is first."""
    shapes = [row.kinds() for row in layout.headers]
    alike = [len(shape) == len(shapes[-1]) and NUMBER not in shape for shape in shapes[:-1]] + [True]
    layout.titles = sorted(layout.titles + list(compress(layout.headers, map(not_, alike))))
    layout.headers = list(compress(layout.headers, alike))
    layout.headers.sort(key=lambda row: (row.kinds().count(EMPTY), bool(_UNITS.match(row.text)), -row.number))


def find_layout(rows: Iterable[Row], header: bool | None) -> Layout:
    pattern, widest = _typical(rows)
    above, first = _split_preamble(rows, pattern, widest, header)
    layout, width = Layout(pattern, widest, first), len(numeric_part(pattern))
    for row in above:
        kinds = row.kinds()
        numbered = _numbers_its_columns(row, kinds, pattern) and not (
            kinds[0] == NUMBER and is_number(first.cell(0)) and not is_whole(first.cell(0))
        )
        lacks_one = len(kinds) == width - 1 or (len(kinds) == len(pattern) - 1 and first.has_quoted_label())
        # One name alone is more likely a title, unless the rows have labels.
        is_names = not kinds.strip(WORD) and (len(kinds) > 1 or pattern[0] == WORD or first.has_quoted_label())
        if row is above[-1] and lacks_one and (numbered or (is_names and not layout.headers)):
            layout.titles, layout.headers, layout.unnamed = layout.titles + layout.headers, [row], 1
        elif numbered or _fits_as_header(row, kinds, pattern, widest):
            layout.headers.append(row)
        elif stated_sizes(row):
            layout.sizes.append(row)
        elif layout.headers and pattern[0] == WORD and row.delimiter != SPACE and not kinds[1:width].strip(EMPTY):
            raise at_line(row.number, f"the row {row.shown()} has no values; delete it, or fill it in")
        else:
            layout.titles.append(row)
    _choose_headers(layout)
    return layout
