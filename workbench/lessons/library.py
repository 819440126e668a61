"""The lessons that are on offer, the texts of the pages, and the glossary."""

import functools
import re
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from workbench.lessons.decoding import mistake
from workbench.lessons.reading import Lesson, read_lesson

_HERE = Path(__file__).parent
# A teacher's, which are added before a server starts.
_ADDED: list[Lesson] = []


def read_folder(folder: Path) -> list[Lesson]:
    """Its lessons, in the order of the numbers that their files begin with."""
    files = [file for file in folder.iterdir() if file.suffix.lower() == ".md" and file.name[0] != "."]
    files.sort(key=lambda file: (int("0" + re.split(r"[^0-9]", file.name)[0]), file.name))
    return [read_lesson(file) for file in files if file.is_file() and file.stem.lower() != "readme"]


@functools.cache
def own_lessons() -> tuple[Lesson, ...]:
    return tuple(read_folder(_HERE / "course"))


def added_lessons() -> tuple[Lesson, ...]:
    return tuple(_ADDED)


def lessons_of(route: str) -> dict[str, Lesson]:
    return {lesson.name: lesson for lesson in (*own_lessons(), *_ADDED) if lesson.page == route}


def add_lessons(lessons: Iterable[Lesson]) -> None:
    """All of them or none. They take the place of any that were added before."""
    known = {lesson.name.lower(): lesson for lesson in own_lessons()}
    for lesson in (lessons := list(lessons)):
        if (other := known.setdefault(lesson.name.lower(), lesson)) is not lesson:
            raise mistake(lesson.path, 1, f"the lesson {other.title!r} has the name {other.name!r}; rename this file")
    _ADDED[:] = lessons


class PageText(NamedTuple):
    claim: str
    explanation: str


@functools.cache
def page_text(route: str) -> PageText:
    claim, _, explanation = (_HERE / "pages" / f"{route}.md").read_text(encoding="utf-8").partition("\n\n")
    return PageText(claim, explanation)


class Term(NamedTuple):
    spellings: tuple[str, ...]
    """The first is its name."""
    meaning: str


@functools.cache
def glossary() -> tuple[Term, ...]:
    entries = re.findall(r"^- \*\*(.+?)\*\*: (.+)$", (_HERE / "glossary.md").read_text(encoding="utf-8"), re.MULTILINE)
    return tuple(Term(tuple(spellings.split(" | ")), meaning) for spellings, meaning in entries)
