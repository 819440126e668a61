"""Tells comments from data, and finds the comments that part one set of points from the next."""

import re
from collections.abc import Iterable, Iterator

from workbench.files.fields import SPREADSHEET_ERROR
from workbench.files.text import Line

_MARK = re.compile(r"(?:^|\s)(?:#|//|!)|^\s*%|\s%\s*[^\s,;|0-9+.-]")
_LOST_VALUE = re.compile(
    rf"\s*(?!###+\s*$|### )(?i:{SPREADSHEET_ERROR})(?=[\s,;|]|$)"
    # In any other language, an error is a word in capitals that stands where a number should.
    r"|\s*#[^\W\da-z]{2,}[,;|\t][-+.0-9]"
)
# Such as the label in `run #3,0.1,0.2`, or the name in `#,x,y`.
_PART_OF_A_CELL = re.compile(r"\s#\w+[,;|\t]\s*[-+]?\.?[0-9]|\s*#[,;]\s*\"?\w")
_OPEN_CELL = re.compile(r'(?:^|[,;|\t])"[^"]+$')
_HOLDS_ROW = re.compile(r'(?:[^"]*[\s,;|])?[-+]?\.?[0-9][-+0-9.eE]{0,40}(?:[,;|\t]|\s+[-+.0-9]|\s*$)')
_CODE_FENCE = re.compile(r"\s*```+\w*\s*")
_FILLED = re.compile(r'[^ \t,;|"]')
_NEXT_SET = re.compile(r"\W+(point ?set|set|replicate|replication|reali[sz]ation|design|shift)\W*\d", re.IGNORECASE)


def _comment_start(line: str) -> int:
    quotes = counted = 0
    for mark in _MARK.finditer(line):
        start = mark.start()
        quotes, counted = quotes + line.count('"', counted, start), start
        in_quotes = quotes % 2 and line.find('"', start) >= 0
        in_cell = _PART_OF_A_CELL.match(line, start) and not line[start - 1 : start].isdigit()
        if not (in_quotes or in_cell or _LOST_VALUE.match(line, start)):
            return start
    return len(line)


def _joined_cells(lines: Iterable[Line]) -> Iterator[Line]:
    """Lines, with those of a quoted cell that holds line breaks as one. A row of numbers is never taken into a cell."""
    waiting: list[Line] = []
    for line in lines:
        text = line[1]
        if waiting and (len(waiting) > 20 or _HOLDS_ROW.match(text)):
            yield from waiting
            waiting = []
        is_odd = text.count('"') % 2
        if waiting and is_odd:
            yield waiting[0][0], " ".join(part for _, part in [*waiting, line])
            waiting = []
        elif waiting or (is_odd and _OPEN_CELL.search(text) and _comment_start(text + '"') > len(text)):
            waiting.append(line)
        else:
            yield line
    yield from waiting


class Content:
    """The lines that hold anything but comments and delimiters.

    During a loop, `comments` has the last few whole-line comments since the line before.
    """

    def __init__(self, lines: Iterable[Line]) -> None:
        self._lines = lines
        self.comments: list[Line] = []

    def __iter__(self) -> Iterator[Line]:
        self.comments = []
        for number, line in _joined_cells(self._lines):
            if "```" in line and _CODE_FENCE.fullmatch(line):
                continue
            marked = "#" in line or "%" in line or "/" in line or "!" in line
            text = line[: _comment_start(line)] if marked else line
            if _FILLED.search(text):
                yield number, text
                self.comments = []
            elif len(text) < len(line):
                self.comments = [*self.comments[-4:], (number, line)]

    def begins_a_set(self) -> bool:
        """Whether the current line follows a lone #, as in UTK's files, or a comment such as `# set 2`."""
        texts = [text.strip(" \t,;") for _, text in self.comments]
        return texts == ["#"] or any(map(_NEXT_SET.match, texts))
