"""Reads a lesson: a `#` title, and for each step a `##` title, a `settings` block and some prose.

A step keeps the settings of the one before, so its block lists only what changes. Nothing in a lesson is ever run.
"""

import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from markdown_it import MarkdownIt
from markdown_it.token import Token

from workbench.errors import FileFormatError

GREATEST_SIZE = 2**18
MOST_STEPS = 100
# These say how a step is shown. All other names are settings of its page.
DIRECTIONS = ("page", "slider", "highlight", "axis", "mark")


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


class Step(NamedTuple):
    title: str
    prose: str
    lines: dict[str, Line]
    """Every name that holds at this step, with the line that gave it."""
    focus: Focus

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


def mistake(path: Path, number: int, reason: str) -> FileFormatError:
    return FileFormatError(f"{path}, line {number}: {reason}")


def _text(path: Path) -> str:
    if path.stat().st_size > GREATEST_SIZE:
        raise mistake(path, 1, f"a lesson may take {GREATEST_SIZE // 1024} KiB; split it")
    content = path.read_bytes()
    encoding = "utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
    try:
        # Some keyboards type a no-break space after #, which would then begin no heading.
        return re.sub(r"\r\n?", "\n", content.decode(encoding)).replace("#\u00a0", "# ")
    except UnicodeDecodeError as error:
        raise mistake(path, content.count(b"\n", 0, error.start) + 1, "save the file as UTF-8") from None


def _assignments(path: Path, block: Token) -> dict[str, Line]:
    found: dict[str, Line] = {}
    for number, text in enumerate(block.content.split("\n"), _first_line(block) + 1):
        if not text.strip():
            continue
        name, equals, value = map(str.strip, text.partition("="))
        if not (name and equals):
            raise mistake(path, number, f"a setting is written name = value, not {text.strip()[:60]!r}")
        if name in found:
            raise mistake(path, number, f"{name[:40]} was already set on line {found[name].number}")
        found[name] = Line(number, value)
    return found


def _first_line(token: Token) -> int:
    return token.map[0] + 1 if token.map else 1


def _focus(path: Path, lines: dict[str, Line]) -> Focus:
    """An empty value clears what an earlier step gave."""
    given = {name: line for name, line in lines.items() if line.text}

    def two_numbers(name: str, texts: list[str], form: str) -> tuple[float, float]:
        try:
            first, second = map(float, texts)
            if math.isfinite(first + second) and (name != "axis" or first < second):
                return first, second
        except ValueError:
            pass
        raise mistake(path, given[name].number, f"write this as {name} = {form}")

    focus = Focus()
    if "highlight" in given:
        focus = focus._replace(highlight=tuple(map(str.strip, given["highlight"].text.split(";"))))
    if "axis" in given:
        focus = focus._replace(axis=two_numbers("axis", given["axis"].text.split(","), "low, high"))
    if "mark" in given:
        parts = given["mark"].text.split(",", 2)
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
        yield Step(tokens[head + 1].content, body, lines, _focus(path, lines))


def read_lesson(path: Path) -> Lesson:
    text = _text(path)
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
