"""Reads a `question` block: a prompt, and then a list of answers, each with its reply.

The block's first line may say `number` or `find NAME` in place of a choice, and what the picture does meanwhile.
"""

import math
import re
import textwrap
from collections.abc import Iterable
from decimal import Decimal
from pathlib import Path
from typing import Literal, NamedTuple

from workbench.lessons.decoding import TYPEWRITER, mistake

Span = tuple[float, float]
OTHERWISE = "otherwise"
ANSWER = re.compile(r"^ {0,3}[-*+•–] *\[( *| *[xX×✓] *)\] *(.*)$", re.MULTILINE)
_HEAD = re.compile(r"questions?(?: (?:choice|(number)|find (\w+)))?(?: picture (previous|hidden|shown))?")
_NUMBER = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]+|/[1-9][0-9]*)?"
_SPAN = re.compile(rf"(?:(below|above) )?({_NUMBER})(?: to ({_NUMBER}))?")


class Answer(NamedTuple):
    text: str
    is_right: bool
    reply: str
    line: int
    is_rounded: bool = False
    """Whether a typed number may differ from it by rounding."""

    @property
    def alternatives(self) -> list[str]:
        """Of a number or a setting: the parts between each `or`."""
        return " ".join(self.text.translate(TYPEWRITER).lower().split()).split(" or ")

    def spans(self) -> list[Span]:
        """The numbers that it stands for, ends included."""
        return [_span(text, self.is_rounded) for text in self.alternatives]

    def covers(self, value: float | str) -> bool:
        if isinstance(value, str):
            return value.lower() in self.alternatives or self.alternatives == [OTHERWISE]
        return any(low <= value <= high for low, high in self.spans())


class Question(NamedTuple):
    kind: Literal["choice", "number", "find"]
    prompt: str
    answers: tuple[Answer, ...]
    line: int
    setting: str = ""
    """The one that is to be found."""
    picture: str = "previous"
    """Until it is answered: that of the `previous` step stays, or the step's own is `hidden` or `shown`."""

    @property
    def right_answers(self) -> list[Answer]:
        return [answer for answer in self.answers if answer.is_right]

    def accepts(self, value: float | str) -> bool:
        """Whether this number or setting is right. The first answer that covers it decides."""
        return next((answer.is_right for answer in self.answers if answer.covers(value)), False)

    def best_of(self, values: Iterable[float | str]) -> float | str:
        """The middle one of those that are right, since the ends of a range are only just so."""
        right = list(filter(self.accepts, values))
        return right[(len(right) - 1) // 2]


def _value(text: str) -> float:
    top, _, bottom = text.partition("/")
    return float(top) / float(bottom or 1)


def _rounding(text: str) -> float:
    """1/3 stands for 0.33 too, and 0.33 for 1/3. A whole number, or a decimal of one digit, is exact."""
    if "/" in text:
        return 0.05 * 10 ** math.floor(math.log10(abs(_value(text)))) if _value(text) % 1 else 0.0
    digits, place = Decimal(text).as_tuple()[1:]
    return 0.5 * 10.0 ** int(place) if "." in text and len(digits) > 1 and int(place) < 0 else 0.0


def _span(text: str, is_rounded: bool) -> Span:
    if text == OTHERWISE:
        return -math.inf, math.inf
    if (match := _SPAN.fullmatch(text)) and not (match[1] and match[3]):
        low, high = _value(match[2]), _value(match[3] or match[2])
        if match[1] == "below":
            return -math.inf, math.nextafter(low, -math.inf)
        if match[1] == "above":
            return math.nextafter(low, math.inf), math.inf
        if is_rounded and not match[3]:
            return low - _rounding(match[2]), high + _rounding(match[2])
        if low <= high:
            return low, high
    raise ValueError(
        f"{text[:40]!r} is no number or range; write 0.5, 1/3, 90 to 110, below 3, above 3 or {OTHERWISE}, "
        "with decimal points and no commas, and put the reply on the next line"
    )


def check_numbers(path: Path, question: Question) -> None:
    for answer in question.answers:
        try:
            answer.spans()
        except ValueError as error:
            raise mistake(path, answer.line, str(error)) from None


def _answers(path: Path, content: str, first_line: int) -> tuple[Answer, ...]:
    heads, answers = list(ANSWER.finditer(content)), []
    for head, end in zip(heads, [*(each.start() for each in heads[1:]), len(content)], strict=True):
        reply, line = (
            textwrap.dedent(content[head.end() : end]).strip(),
            first_line + content.count("\n", 0, head.end()),
        )
        answer = Answer(head[2].strip(), bool(head[1].strip()), reply, line)
        if not answer.text:
            raise mistake(path, line, "an answer goes on the line of its box, as in - [x] The Sobol' points")
        if not (answer.is_right or reply):
            raise mistake(path, line, "a wrong answer needs a reply of its own, on the next line")
        answers.append(answer)
    return tuple(answers)


def read_question(path: Path, head: str, content: str, line: int) -> Question:
    """`head` follows the backticks on that `line`, and `content` has at least one answer."""
    if not (match := _HEAD.fullmatch(" ".join(re.findall(r"\w+", head.lower())))):
        forms = "```question, ```question number or ```question find NAME"
        raise mistake(path, line, f"a question begins {forms}, which picture hidden or picture shown may follow")
    content = content.replace("\u00a0", " ")
    prompt, answers = ANSWER.split(content)[0].strip(), _answers(path, content, line + 1)
    question = Question("number" if match[1] else "choice", prompt, answers, line, picture=match[3] or "previous")
    if not prompt:
        raise mistake(path, line, "write the question itself before its answers")
    if not question.right_answers:
        raise mistake(path, line, "no answer is marked as right; mark one with - [x]")
    if match[2]:
        if match[3] not in (None, "shown"):
            raise mistake(path, line, "a setting can only be found with the picture shown")
        return question._replace(kind="find", setting=match[2], picture="shown")
    if question.kind == "number":
        check_numbers(path, question)
        return question._replace(answers=tuple(answer._replace(is_rounded=True) for answer in answers))
    if len(answers) < 2:
        raise mistake(path, line, "a choice needs at least two answers")
    return question
