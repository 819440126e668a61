"""Reads TOML, and finds the line of each key, which tomllib does not tell."""

import re
import tomllib
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from workbench.common.types import Json
from workbench.files.text import at_line

Place = tuple[str | int, ...]
"""The keys and the positions in lists that lead to a value."""

# tomllib's time, memory or stack would give out on what is far beyond these.
_GREATEST_DEPTH, _LONGEST_WORD = 16, 400
_TOKEN = re.compile(
    r'"""(?:\\.|[^\\])*?(?:"{3,5}|\\?\Z)'
    r"|'''.*?(?:'{3,5}|\Z)"
    r'|"(?:\\[^\n]|[^"\\\n])*"?'
    r"|'[^'\n]*'?"
    r"|#[^\n]*|[][{}=,.\n]|[^][{}=,.\s#\"']+",
    re.DOTALL,
)
_HINTS = {
    "[“”‘’„]": "use straight quotes",
    r"=\s*-?\d+,\d": "decimals take a point, as in 0.5, and thousands no mark",
    r"[=[,]\s*-?\.\d|\d\.\s*($|[],}])": "a decimal point needs a digit on each side, as in 0.5 or 2.0",
    r"^\s*\w*[^\x00-\x7f]\w*\s*=|^\s*\w+ \w[\w ]*=": "a name with spaces or letters beyond A to Z goes in quotes",
    r"=\s*[^\W\d]": "text goes in quotes",
}


class _Token(NamedTuple):
    text: str
    line: int


def _tokens(text: str) -> Iterator[_Token]:
    line, depth, dots = 1, 0, 0
    for word in _TOKEN.findall(text):
        depth += (word in "[{") - (word in "]}")
        dots = 0 if word in "=,\n" else dots + (word == ".")
        if max(depth, dots) > _GREATEST_DEPTH or (len(word) > _LONGEST_WORD and word[0] not in "#'\""):
            raise at_line(line, "this is nested too deeply, or is too long for a name or a number")
        if word[0] != "#":
            yield _Token(word, line)
        line += word.count("\n")
    yield _Token("", line)


class _Lines:
    """Walks the tokens of valid TOML, and notes the line on which each place is first named."""

    def __init__(self, tokens: list[_Token]) -> None:
        self._waiting, self._lengths = tokens[::-1], Counter[Place]()
        self.found: dict[Place, int] = {(): 1}
        table: Place = ()
        while word := self._next_after("\n"):
            if word == "[":
                table = self._header()
            else:
                self._pair(table)

    def _next_after(self, *skipped: str) -> str:
        while self._waiting[-1].text in skipped:
            self._waiting.pop()
        return self._waiting[-1].text

    def _note(self, place: Place) -> Place:
        self.found.setdefault(place, self._waiting[-1].line)
        return place

    def _key(self, place: Place) -> Place:
        while (word := self._next_after(".")) not in ("=", "]"):
            # Below a list of tables, a key belongs to the latest of them.
            place += (self._lengths[place] - 1,) if place in self._lengths else ()
            place = self._note((*place, next(iter(tomllib.loads(f"{word} = 0")))))
            self._waiting.pop()
        return place

    def _header(self) -> Place:
        is_listed = self._waiting[-2].text == "["
        self._next_after("[")
        place = self._key(())
        if is_listed:
            self._lengths[place] += 1
            place = self._note((*place, self._lengths[place] - 1))
        self._next_after("]")
        return place

    def _pair(self, table: Place) -> None:
        place = self._key(table)
        self._waiting.pop()
        self._value(place)

    def _value(self, place: Place) -> None:
        opening, count = self._waiting.pop().text, 0
        if opening not in ("[", "{"):
            while self._waiting[-1].text not in ("", "\n", ",", "]", "}"):
                self._waiting.pop()
            return
        while self._next_after("\n", ",") not in ("]", "}"):
            if opening == "{":
                self._pair(place)
            else:
                self._value(self._note((*place, count)))
                count += 1
        self._waiting.pop()


def read_toml(text: str) -> tuple[Json, dict[Place, int]]:
    """The document, and the line of each place in it."""
    tokens = list(_tokens(text))
    try:
        return tomllib.loads(text), _Lines(tokens).found
    except tomllib.TOMLDecodeError as error:
        reason, _, where = str(error).rpartition(" (at ")
    lines = text.rstrip().split("\n")
    number = min(int(found[1]), len(lines)) if (found := re.match(r"line (\d+)", where)) else len(lines)
    shown = lines[number - 1].strip()[:120]
    hint = next((f"; {hint}" for pattern, hint in _HINTS.items() if re.search(pattern, shown)), "")
    if "overwrite" in reason or "twice" in reason or "Duplicate" in reason:
        hint = "; each name may be given only once"
    raise at_line(number, f"this is not valid TOML ({reason[:1].lower()}{reason[1:]:.100}){hint}:\n{shown}")
