"""Reads a lesson: a `#` title, and for each step a `##` title, a `settings` block and some prose.

A step keeps the settings of the one before, so its block lists only what changes. Nothing in a lesson is ever run.
"""

import difflib
import itertools
import math
import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from markdown_it import MarkdownIt
from markdown_it.token import Token

from workbench.lessons.decoding import lesson_text, mistake

MOST_STEPS = 100
# These say how a step is shown. All other names are settings of its page.
DIRECTIONS = ("page", "slider", "highlight", "axis", "mark")
_TYPEWRITER = str.maketrans("‘’′ʼ´`“”„−–‑", "''''''\"\"\"---")
_SETTINGS_LANGUAGES = ("", "ini", "toml", "yaml", "yml", "cfg", "conf", "config", "properties")
_ASSIGNMENT = re.compile(r"(\w+)\s*[=:]\s*(.*)")
# Such as a fence that was typed with apostrophes, or with too few backticks.
_FAILED_FENCE = re.compile(r"\W*(settings?\W*)?", re.IGNORECASE)
_NUMBER = r"[-+]?[0-9]*[.,]?[0-9]+(?:[eE][-+]?[0-9]+)?"
_PLACE = re.compile(rf"({_NUMBER})\s*[,;]\s*({_NUMBER})\s*(?:[,;]|$)")


class Line(NamedTuple):
    number: int
    text: str


class Focus(NamedTuple):
    """What a step adds to the picture."""

    highlight: tuple[str, ...] = ()
    """The curves that keep their colour."""
    axis: tuple[float, float] | None = None
    """The least range of the first plot's vertical axis."""
    mark: tuple[float, float, str] | None = None
    """A place on the picture of the integrand, and its name."""


class StraySettings(NamedTuple):
    """Lines of `name = value` in a step that has no settings block. Only the page can tell what they are."""

    number: int
    texts: dict[str, str]
    is_paragraph: bool


class Step(NamedTuple):
    title: str
    prose: str
    lines: dict[str, Line]
    """Every name that holds at this step, with the line that gave it."""
    focus: Focus
    strays: tuple[StraySettings, ...] = ()

    @property
    def settings(self) -> dict[str, str]:
        return {name: line.text for name, line in self.lines.items() if name not in DIRECTIONS}

    @property
    def slider(self) -> str:
        return self.lines["slider"].text if "slider" in self.lines else ""


class Lesson(NamedTuple):
    name: str
    """What a link calls it: the name of its file, without a leading number."""
    title: str
    steps: tuple[Step, ...]
    path: Path

    @property
    def page(self) -> str:
        return self.steps[0].lines["page"].text


def comparable(name: str) -> str:
    """`name` without the differences that editors and typists make: capitals, quotes, dashes and spaces."""
    return "".join(unicodedata.normalize("NFKC", name.translate(_TYPEWRITER)).casefold().split()).strip('"')


def _assignments(path: Path, block: Token) -> dict[str, Line]:
    found: dict[str, Line] = {}
    for number, text in enumerate(block.content.split("\n"), _first_line(block) + 1):
        if not text.strip():
            continue
        name, equals, value = map(str.strip, text.partition("="))
        if not (name and equals):
            raise mistake(path, number, f"a setting is written name = value, not {text.strip()[:60]!r}")
        if (name := name.lower()) in found:
            raise mistake(path, number, f"{name[:40]} was already set on line {found[name].number}")
        found[name] = Line(number, value)
    return found


def _strays(tokens: list[Token]) -> Iterator[StraySettings]:
    for before, token in itertools.pairwise(tokens):
        is_paragraph, label = before.type == "paragraph_open" and not before.level, token.info.strip().lower()
        is_unlabelled = label in _SETTINGS_LANGUAGES or difflib.get_close_matches(label[:20], ["settings"])
        if is_paragraph or (token.type in ("fence", "code_block") and is_unlabelled):
            lines = [line for line in token.content.split("\n") if not _FAILED_FENCE.fullmatch(line)]
            matches = [match for line in lines if (match := _ASSIGNMENT.fullmatch(line.strip()))]
            if lines and len(matches) == len(lines):
                yield StraySettings(_first_line(token), {each[1].lower(): each[2] for each in matches}, is_paragraph)


def _first_line(token: Token) -> int:
    return token.map[0] + 1 if token.map else 1


def _focus(path: Path, lines: dict[str, Line]) -> Focus:
    """An empty value clears what an earlier step gave."""
    given = {name: line for name, line in lines.items() if line.text}

    def two_numbers(name: str, texts: list[str], form: str) -> tuple[float, float]:
        try:
            first, second = (float(text.translate(_TYPEWRITER)) for text in texts)
            if math.isfinite(first + second) and (name != "axis" or first < second):
                return first, second
        except ValueError:
            pass
        raise mistake(path, given[name].number, f"write this as {name} = {form}, with decimal points")

    focus = Focus()
    if "highlight" in given:
        names = (name.strip() for name in given["highlight"].text.translate(_TYPEWRITER).split(";"))
        focus = focus._replace(highlight=tuple(filter(None, names)))
    if "axis" in given:
        focus = focus._replace(axis=two_numbers("axis", given["axis"].text.split(","), "low, high"))
    if "mark" in given:
        parts = given["mark"].text.split(",", 2)
        if (place := _PLACE.match(given["mark"].text.translate(_TYPEWRITER))) and "," in place[1] + place[2]:
            reason = "a comma here may be a decimal mark; write this with decimal points, as in mark = 0.3, 0.7, peak"
            raise mistake(path, given["mark"].number, reason)
        focus = focus._replace(mark=(*two_numbers("mark", parts[:2], "x, y, name"), "".join(parts[2:]).strip()))
    return focus


def _steps(path: Path, text: list[str], tokens: list[Token]) -> Iterator[Step]:
    heads = [i for i, token in enumerate(tokens) if token.type == "heading_open" and token.tag == "h2"]
    lines: dict[str, Line] = {}
    for head, end in zip(heads, [*heads[1:], len(tokens)], strict=True):
        prose = dict(enumerate(text[: _first_line(tokens[end]) - 1] if end < len(tokens) else text))
        blocks = [t for t in tokens[head:end] if t.type == "fence" and t.info.strip().lower().startswith("setting")]
        if len(blocks) > 1:
            raise mistake(path, _first_line(blocks[1]), "a step has one settings block; begin a new step with ##")
        for block in blocks:
            if not block.map or not text[block.map[1] - 1].strip().startswith(block.markup):
                raise mistake(path, _first_line(block), f"this block is never closed by {block.markup}")
            own = _assignments(path, block)
            if "page" in own and head != heads[0]:
                raise mistake(path, own["page"].number, "a lesson stays on one page, which its first step names")
            lines = lines | own
            prose = {i: line for i, line in prose.items() if i not in range(*block.map)}
        if "page" not in lines:
            reason = "the first step needs a ```settings block that names the page, as in page = convergence"
            raise mistake(path, _first_line(tokens[head]), reason)
        first = (tokens[head].map or [0, 0])[1]
        body = "\n".join(line for i, line in prose.items() if i >= first).strip()
        strays = () if blocks else tuple(_strays(tokens[head:end]))
        yield Step(tokens[head + 1].content, body, lines, _focus(path, lines), strays)


def read_lesson(path: Path) -> Lesson:
    text = lesson_text(path)
    tokens = MarkdownIt().parse(text)
    if not tokens or tokens[0].tag != "h1":
        raise mistake(path, _first_line(tokens[0]) if tokens else 1, "a lesson begins with its title, as in # Jumps")
    if len(tokens) < 4 or tokens[3].tag != "h2":
        number = _first_line(tokens[3] if len(tokens) > 3 else tokens[0])
        raise mistake(path, number, "after the title comes the first step, as in ## A smooth function")
    if len(heads := [token for token in tokens if token.type == "heading_open" and token.tag == "h2"]) > MOST_STEPS:
        raise mistake(path, _first_line(heads[MOST_STEPS]), f"a lesson may have {MOST_STEPS} steps; split it")
    name = re.sub(r"^\d+[-_ .]+(?=.)", "", path.stem)
    return Lesson(name, tokens[1].content, tuple(_steps(path, text.split("\n"), tokens)), path)
