"""A step of a lesson, with its question and the way onward. `guide.js` brings it to life."""

import json
import math
from collections.abc import Sequence
from html import escape
from pathlib import Path
from string import ascii_uppercase
from typing import NamedTuple

from workbench.lessons.notebooks import notebook_title
from workbench.lessons.questions import Answer, Question
from workbench.lessons.reading import Lesson
from workbench.lessons.syllabus import Syllabus
from workbench.ui.course.links import Links
from workbench.ui.model import PageModel
from workbench.ui.parts.controls import shown_value
from workbench.ui.parts.prose import phrase, prose

VEIL = '<p class="veil">The picture appears when you have answered.</p>'
HELD = '<p class="held"><b>This is still the last picture.</b> It changes when you have answered.</p>'
_AGAIN = '<p class="again help">Read on, try again, or <button type="button" class="term">see the answer</button>.</p>'


class Course(NamedTuple):
    """The lessons that a page can lead to. Without `links`, as in a notebook, those are its own."""

    syllabus: Syllabus
    links: Links | None = None

    def anchor(self, words: str, lesson: Lesson | None, number: int = 1, attributes: str = "") -> str:
        """A link to a step, or with no lesson to the home page. `words` are HTML."""
        go = escape(json.dumps([lesson.name, number] if lesson else ["", 1]))
        if self.links is None:
            return f'<a href="#" data-go="{go}" {attributes}>{words}</a>'
        if lesson is None:
            return f'<a href="{self.links.sheet()}" {attributes}>{words}</a>'
        return f'<a href="{escape(self.links.step(lesson, number))}" data-go="{go}" {attributes}>{words}</a>'


def notebook_link(name: str, links: Links) -> str:
    return f'<a href="{links.notebook(name)}" download="{escape(name)}">{escape(notebook_title(name))}</a>'


def _covered(answer: Answer, is_menu: bool) -> str:
    """As JSON, which has no infinity."""
    if is_menu:
        return json.dumps(answer.alternatives)
    return json.dumps([[end if math.isfinite(end) else None for end in span] for span in answer.spans()])


def _spelled_out(question: Question, model: PageModel) -> tuple[str, dict[str, str]]:
    """What a student who asks for the answer is told, and the setting that is then made for them."""
    if question.kind == "find":
        value = question.best_of(model.choices(question.setting))
        (found := model.snapshot()).change(**{question.setting: value})
        words = f"{model.declared(question.setting).label} is now {shown_value(found, question.setting)}."
        return words, {question.setting: str(value)}
    if question.kind == "choice":
        return "", {}
    first = question.right_answers[0].alternatives[0]
    if first.startswith(("below", "above")) or " to " in first:
        return f"Any number {'from ' if ' to ' in first else ''}{first} counts as right.", {}
    return f"The answer is {first}.", {}


def _question_html(question: Question, folder: Path, model: PageModel) -> str:
    if question.kind == "choice":
        entry = "".join(
            f'<button class="choice" data-letter="{ascii_uppercase[place % 26]}">'
            f"<span>{phrase(answer.text, folder)}</span></button>"
            for place, answer in enumerate(question.answers)
        )
    elif question.kind == "number":
        field = '<input aria-label="Your answer" placeholder="a number" autocomplete="off">'
        entry = f'<div class="entry">{field}<button class="button filled">Check</button></div>'
    else:
        hint = f"Change <b>{escape(model.declared(question.setting).label)}</b> at the picture, then check."
        entry = f'<div class="entry"><span class="help">{hint}</span><button class="button filled">Check</button></div>'
    is_menu, replies = question.kind == "find" and model.is_menu(question.setting), []
    for answer in question.answers:
        covers = "" if question.kind == "choice" else f' data-covers="{escape(_covered(answer, is_menu))}"'
        right = " data-right" if answer.is_right else ""
        replies.append(f"<template{covers}{right}>{prose(answer.reply, folder)}</template>")
    words, settings = _spelled_out(question, model)
    return (
        f'<form class="question" data-answer="{escape(words)}" data-settings="{escape(json.dumps(settings))}">'
        f"<fieldset><legend>{prose(question.prompt, folder)}</legend>{entry}</fieldset>"
        f'<div class="reply" role="status"></div>{_AGAIN}{"".join(replies)}</form>'
    )


def _place(course: Course, path: str, lessons: Sequence[Lesson], lesson: Lesson) -> str:
    chapter, chapters = course.syllabus.chapter_of(lesson), course.syllabus.chapters
    if path == "short" or chapter is None:
        return f"Short path, lesson {lessons.index(lesson) + 1} of {len(lessons)}"
    number = f"Chapter {chapters.index(chapter) + 1}, lesson" if len(chapters) > 1 else "Lesson"
    return f"{number} {chapter.lessons.index(lesson) + 1} of {len(chapter.lessons)}"


def _onward(course: Course, path: str, lessons: Sequence[Lesson], lesson: Lesson, number: int) -> str:
    """Back and Next, for a student on this path."""
    place = lessons.index(lesson)
    back, onward = (f'class="button {kind}" data-on-path="{path}"' for kind in ("back", "filled next"))
    before, after = lessons[place - 1] if place else None, lessons[place + 1] if place + 1 < len(lessons) else None
    if number > 1:
        backward = course.anchor("Back", lesson, number - 1, back)
    else:
        backward = course.anchor("Back", before, len(before.steps) if before else 1, back)
    if number < len(lesson.steps):
        return backward + course.anchor("Next", lesson, number + 1, onward)
    if after:
        return backward + course.anchor(f"Next lesson<small>{escape(after.title)}</small>", after, 1, onward)
    return backward + course.anchor("Finish the short path" if path == "short" else "Finish", None, 1, onward)


def _ending(course: Course, lesson: Lesson) -> str:
    chapter, links = course.syllabus.chapter_of(lesson), course.links
    notebooks = [notebook_link(name, links) for name in chapter.notebooks] if chapter and links else []
    more = f" Build it in Python with the notebook {' or '.join(notebooks)}" if notebooks else ""
    # A wrong prediction is part of learning, so only a lesson of questions is scored.
    count = sum(bool(step.question) for step in lesson.steps)
    score = (
        f' <span class="score" data-questions="{count}"></span>'
        if lesson.title.startswith(("Questions", "Quiz"))
        else ""
    )
    return f'<div class="after ending"><p><b>✓ Lesson finished.</b>{score}{more}</p></div>'


def step_html(course: Course, model_type: type[PageModel], lesson: Lesson, number: int, asks: bool = True) -> str:
    """Unless it `asks`, what follows the question is shown at once."""
    step, folder, count = lesson.steps[number - 1], lesson.path.parent, len(lesson.steps)
    paths = {name: lessons for name, lessons in course.syllabus.paths.items() if lesson in lessons}
    places = "".join(f'<span data-on-path="{p}">{_place(course, p, each, lesson)}</span>' for p, each in paths.items())
    pips = "".join('<i class="reached"></i>' if k < number else "<i></i>" for k in range(count))
    facts = {"last": number == count, "waits": step.waits, "framed": course.links is not None}
    question = (
        _question_html(step.question, folder, model_type(lesson=lesson.name, step=number)) if step.question else ""
    )
    skip = '<button type="button" class="button skip">Show me the answer</button>' if step.question else ""
    return (
        f'<qmc-step class="step{" asking" if asks and step.question else ""}" data-lesson="{escape(lesson.name)}" '
        f'data-step="{number}"{"".join(f" data-{name}" for name, holds in facts.items() if holds)}><div class="before">'
        f'<p class="place">{places}: <b>{escape(lesson.title)}</b></p>'
        f'<div class="pips" role="img" aria-label="Step {number} of {count}">{pips}</div>'
        f'<h1 tabindex="-1">{escape(step.title)}</h1>{prose(step.prose, folder)}'
        f'</div><div class="{"after" if step.question and step.question.kind == "find" else "before"}">{question}</div>'
        f'<div class="after sequel">{prose(step.sequel, folder)}</div>'
        f"{_ending(course, lesson) if number == count else ''}"
        f'<nav class="after onward" aria-label="Steps">'
        f"{''.join(_onward(course, name, each, lesson, number) for name, each in paths.items())}{skip}</nav></qmc-step>"
    )


def plain_step_html(lesson: Lesson, number: int) -> str:
    """For a report, which is only read: the question stands without its answers."""
    step = lesson.steps[number - 1]
    texts = step.prose, step.question.prompt if step.question else "", step.sequel
    return (
        f'<h2>{escape(step.title)}</h2><p class="help">{escape(lesson.title)}: step {number} of {len(lesson.steps)}</p>'
        + "".join(prose(text, lesson.path.parent) for text in texts)
    )
