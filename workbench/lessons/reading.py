"""Reads a lesson: a `#` title, and for each step a `##` title, a `settings` block, prose and perhaps a question.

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

from workbench.lessons.decoding import TYPEWRITER, lesson_text, mistake
from workbench.lessons.questions import ANSWER, Question, read_question

MOST_STEPS = 100
# These say how a step is shown. All other names are settings of its page.
STEP_DIRECTIONS = ("page", "slider", "highlight", "axis", "mark")
DIRECTIONS = (*STEP_DIRECTIONS, "controls", "aim", "minutes")
_MINUTES_A_STEP, _MOST_MINUTES = 1.5, 600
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
    question: Question | None = None
    sequel: str = ""
    """The prose after the question, which waits for an answer."""

    @property
    def controls(self) -> tuple[str, ...] | None:
        """The settings that stand under the picture, if the lesson names them. `view` stands for the tabs."""
        if not ("controls" in self.lines and (text := self.lines["controls"].text.lower())):
            return None
        return tuple(name for name in re.split(r"[,;\s]+", text) if name not in ("", "none"))

    @property
    def texts(self) -> list[str]:
        """All its Markdown, in the order of reading."""
        answers = self.question.answers if self.question else ()
        prompt = [self.question.prompt] if self.question else []
        return [self.prose, *prompt, *(text for each in answers for text in (each.text, each.reply)), self.sequel]

    @property
    def waits(self) -> bool:
        """Whether its picture waits for an answer."""
        return self.question is not None and self.question.picture != "shown"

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

    @property
    def aim(self) -> str:
        return self.steps[0].lines.get("aim", Line(0, "")).text

    @property
    def minutes(self) -> int:
        given = self.steps[0].lines.get("minutes")
        return int(_whole_minutes(given.text)) if given else math.ceil(_MINUTES_A_STEP * len(self.steps))


def _whole_minutes(text: str) -> str:
    return re.sub(r"\s*min\w*\.?$", "", text.lower())


def comparable(name: str) -> str:
    """`name` without the differences that editors and typists make: capitals, quotes, dashes and spaces."""
    return "".join(unicodedata.normalize("NFKC", name.translate(TYPEWRITER)).casefold().split()).strip('"')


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
            first, second = (float(text.translate(TYPEWRITER)) for text in texts)
            if math.isfinite(first + second) and (name != "axis" or first < second):
                return first, second
        except ValueError:
            pass
        raise mistake(path, given[name].number, f"write this as {name} = {form}, with decimal points")

    focus = Focus()
    if "highlight" in given:
        names = (name.strip() for name in given["highlight"].text.translate(TYPEWRITER).split(";"))
        focus = focus._replace(highlight=tuple(filter(None, names)))
    if "axis" in given:
        focus = focus._replace(axis=two_numbers("axis", given["axis"].text.split(","), "low, high"))
    if "mark" in given:
        parts = given["mark"].text.split(",", 2)
        if (place := _PLACE.match(given["mark"].text.translate(TYPEWRITER))) and "," in place[1] + place[2]:
            reason = "a comma here may be a decimal mark; write this with decimal points, as in mark = 0.3, 0.7, peak"
            raise mistake(path, given["mark"].number, reason)
        focus = focus._replace(mark=(*two_numbers("mark", parts[:2], "x, y, name"), "".join(parts[2:]).strip()))
    return focus


def _fenced_lines(path: Path, text: list[str], block: Token) -> range:
    if not block.map or not text[block.map[1] - 1].strip().startswith(block.markup):
        raise mistake(path, _first_line(block), f"this block is never closed by {block.markup}")
    return range(*block.map)


def _fences(tokens: list[Token], label: str) -> list[Token]:
    return [token for token in tokens if token.type == "fence" and token.info.strip().lower().startswith(label)]


def _check_whole_lesson_directions(path: Path, own: dict[str, Line], is_first: bool) -> None:
    if "page" in own and not is_first:
        raise mistake(path, own["page"].number, "a lesson stays on one page, which its first step names")
    for name in () if is_first else {"aim", "minutes"} & set(own):
        raise mistake(path, own[name].number, f"{name} is for the whole lesson, and belongs in its first step")
    if (line := own.get("minutes")) and _whole_minutes(line.text) not in map(str, range(1, _MOST_MINUTES + 1)):
        raise mistake(path, line.number, f"minutes must be a whole number from 1 to {_MOST_MINUTES}")


def _with_question(path: Path, step: Step, prose: dict[int, str], text: list[str], tokens: list[Token]) -> Step:
    """`prose` is by the index of its line. A block with no answers in it is shown as it stands."""
    blocks = [block for block in _fences(tokens, "question") if ANSWER.search(block.content.replace("\u00a0", " "))]
    if len(blocks) > 1:
        raise mistake(path, _first_line(blocks[1]), "a step has one question; begin a new step with ##")
    if not blocks:
        return step._replace(prose="\n".join(prose.values()).strip())
    place = _fenced_lines(path, text, blocks[0])
    return step._replace(
        prose="\n".join(line for i, line in prose.items() if i < place.start).strip(),
        question=read_question(path, blocks[0].info, blocks[0].content, _first_line(blocks[0])),
        sequel="\n".join(line for i, line in prose.items() if i >= place.stop).strip(),
    )


def _steps(path: Path, text: list[str], tokens: list[Token]) -> Iterator[Step]:
    heads = [i for i, token in enumerate(tokens) if token.type == "heading_open" and token.tag == "h2"]
    lines: dict[str, Line] = {}
    for head, end in zip(heads, [*heads[1:], len(tokens)], strict=True):
        prose = dict(enumerate(text[: _first_line(tokens[end]) - 1] if end < len(tokens) else text))
        blocks = _fences(tokens[head:end], "setting")
        if len(blocks) > 1:
            raise mistake(path, _first_line(blocks[1]), "a step has one settings block; begin a new step with ##")
        for block in blocks:
            place, own = _fenced_lines(path, text, block), _assignments(path, block)
            _check_whole_lesson_directions(path, own, head == heads[0])
            lines = lines | own
            prose = {i: line for i, line in prose.items() if i not in place}
        if "page" not in lines:
            reason = "the first step needs a ```settings block that names the page, as in page = convergence"
            raise mistake(path, _first_line(tokens[head]), reason)
        first = (tokens[head].map or [0, 0])[1]
        strays = () if blocks else tuple(_strays(tokens[head:end]))
        step = Step(tokens[head + 1].content, "", lines, _focus(path, lines), strays)
        yield _with_question(path, step, {i: line for i, line in prose.items() if i >= first}, text, tokens[head:end])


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
