"""The order of the course: its chapters, and the short path through them. `syllabus.toml` has the facts."""

import functools
import tomllib
from pathlib import Path
from typing import NamedTuple

from workbench.lessons.library import added_lessons, own_lessons
from workbench.lessons.reading import Lesson


class Chapter(NamedTuple):
    name: str
    title: str
    aim: str
    lessons: tuple[Lesson, ...]
    notebooks: tuple[str, ...] = ()
    """The files in which the student builds what it taught."""

    @property
    def minutes(self) -> int:
        return sum(lesson.minutes for lesson in self.lessons)


class Syllabus(NamedTuple):
    chapters: tuple[Chapter, ...]
    short_path: tuple[Lesson, ...] = ()

    @property
    def full_path(self) -> tuple[Lesson, ...]:
        return tuple(lesson for chapter in self.chapters for lesson in chapter.lessons)

    @property
    def paths(self) -> dict[str, tuple[Lesson, ...]]:
        return {name: path for name, path in (("short", self.short_path), ("full", self.full_path)) if path}

    def chapter_of(self, lesson: Lesson) -> Chapter | None:
        return next((chapter for chapter in self.chapters if lesson in chapter.lessons), None)


@functools.cache
def own_syllabus() -> Syllabus:
    stated = tomllib.loads(Path(__file__).with_name("syllabus.toml").read_text(encoding="utf-8"))
    lessons = {lesson.name: lesson for lesson in own_lessons()}

    def named(names: list[str]) -> tuple[Lesson, ...]:
        return tuple(lessons[name] for name in names)

    chapters = (
        Chapter(each["name"], each["title"], each["aim"], named(each["lessons"]), tuple(each.get("notebooks", ())))
        for each in stated["chapter"]
    )
    return Syllabus(tuple(chapters), named(stated["short-path"]))


def teachers_syllabus() -> Syllabus:
    added = added_lessons()
    return Syllabus((Chapter("teacher", "From your teacher", "Lessons for this class.", added),) if added else ())


def syllabus() -> Syllabus:
    """All that is on offer. A teacher's lessons come last."""
    own = own_syllabus()
    return own._replace(chapters=own.chapters + teachers_syllabus().chapters)
