"""Where the parts of the course are: on a server, or in a folder of static pages."""

import base64
from abc import ABC, abstractmethod
from urllib.parse import quote, urlencode

from workbench.lessons.notebooks import notebook_bytes
from workbench.lessons.reading import Lesson

SHEETS = ("syllabus", "glossary")


class Links(ABC):
    @abstractmethod
    def step(self, lesson: Lesson, number: int = 1) -> str: ...

    @abstractmethod
    def sheet(self, name: str = "home") -> str:
        """The home page, or one of `SHEETS`."""

    @abstractmethod
    def notebook(self, name: str) -> str: ...


class ServedLinks(Links):
    def step(self, lesson: Lesson, number: int = 1) -> str:
        return f"./{lesson.page}?{urlencode({'lesson': lesson.name} | ({'step': number} if number > 1 else {}))}"

    def sheet(self, name: str = "home") -> str:
        return "./home" if name == "home" else f"./home?view={name}"

    def notebook(self, name: str) -> str:
        """The link holds the file, since `panel serve` has no route for one."""
        return f"data:application/x-ipynb+json;base64,{base64.b64encode(notebook_bytes(name)).decode()}"


def lesson_file(lesson: Lesson) -> str:
    return f"lesson-{lesson.name}.html"


class StaticLinks(Links):
    def step(self, lesson: Lesson, number: int = 1) -> str:
        return f"{quote(lesson_file(lesson))}#step-{number}"

    def sheet(self, name: str = "home") -> str:
        return "index.html" if name == "home" else f"{name}.html"

    def notebook(self, name: str) -> str:
        return f"notebooks/{quote(name)}"
