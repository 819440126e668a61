"""The ways into the course: the header with its menus, the home page, the syllabus and the glossary."""

import json
from collections.abc import Mapping, Sequence
from html import escape

from workbench.lessons.library import page_text
from workbench.lessons.reading import Lesson
from workbench.lessons.syllabus import Chapter, Syllabus, teachers_syllabus
from workbench.ui.course import thumbnails
from workbench.ui.course.links import SHEETS, Links
from workbench.ui.course.steps import notebook_link
from workbench.ui.model import PageModel
from workbench.ui.parts.prose import glossary_html, prose, without_links

Dashboards = Mapping[str, type[PageModel]]
"""By route. Static pages have none."""

_WELCOME = "Your place is kept in this browser, so you can stop at any time."


def duration(lessons: Sequence[Lesson]) -> str:
    minutes = sum(lesson.minutes for lesson in lessons)
    if minutes < 53:
        return f"{minutes} minutes"
    hours = round(minutes / 30) / 2
    return "1 hour" if hours == 1 else f"{hours:g} hours".replace(".5", "½")


def _lessons_html(lessons: Sequence[Lesson], links: Links, is_timed: bool = True) -> str:
    items = (
        f'<li><a href="{escape(links.step(each))}" data-lesson="{escape(each.name)}"><span>{escape(each.title)}</span>'
        f"{f'<small>{each.minutes} min</small>' if is_timed else ''}</a></li>"
        for each in lessons
    )
    return f'<ol class="lessons">{"".join(items)}</ol>'


def _titled(syllabus: Syllabus) -> list[tuple[str, Chapter]]:
    chapters = enumerate(syllabus.chapters, 1)
    return [((f"{k}. " if len(syllabus.chapters) > 1 else "") + escape(each.title), each) for k, each in chapters]


def _dashboards_html(dashboards: Dashboards, here: str = "") -> str:
    cards = []
    for route, model in dashboards.items():
        mark = ' aria-current="page"' if route == here else ""
        claim = without_links(page_text(route).claim)
        cards.append(f'<a href="./{route}"{mark}><b>{escape(model.title)}</b><span class="help">{claim}</span></a>')
    return f'<div class="dashboards">{"".join(cards)}</div>'


def _menu(name: str, inside: str) -> str:
    return f'<button type="button" popovertarget="{name}">{name} ▾</button><div id="{name}" popover>{inside}</div>'


def header_html(syllabus: Syllabus, links: Links, dashboards: Dashboards, here: str = "") -> str:
    parts = [("The short path", syllabus.short_path, ' data-path="short"')] if syllabus.short_path else []
    parts += [(title, chapter.lessons, "") for title, chapter in _titled(syllabus)]
    sections = "".join(
        f"<section{path}><h2>{title}</h2>{_lessons_html(lessons, links, is_timed=False)}</section>"
        for title, lessons, path in parts
    )
    sheets = " · ".join(f'<a href="{links.sheet(name)}">{name.capitalize()}</a>' for name in SHEETS)
    contents = f'<qmc-outline class="contents">{sections}<p>{sheets}</p></qmc-outline>'
    return (
        f'<header class="wb bar"><nav aria-label="Course"><a class="brand" href="{links.sheet()}">{thumbnails.logo()}'
        f'<span class="wide">QMC Workbench</span></a>{_menu("Lessons", contents)}'
        f"{_menu('Dashboards', _dashboards_html(dashboards, here)) if dashboards else ''}</nav>"
        '<button type="button" class="projector" data-mode="projector" onclick="toggleMode(this.dataset.mode)" '
        'title="Large type; Page Down and Page Up turn the steps">Projector</button>'
        '<button type="button" data-mode="dark" onclick="toggleMode(this.dataset.mode)">Dark</button></header>'
    )


def _ways_html(syllabus: Syllabus, links: Links) -> str:
    def described(lesson: Lesson) -> dict[str, object]:
        steps = [links.step(lesson, number) for number in range(1, len(lesson.steps) + 1)]
        return {"name": lesson.name, "title": lesson.title, "steps": steps}

    paths = syllabus.paths
    words = {"short": "Start: the short path", "full": "The full course"} if len(paths) > 1 else {"full": "Start"}
    starts = "".join(
        f'<a class="button{"" if place else " filled"}" data-path="{name}" href="{escape(links.step(lessons[0]))}">'
        f"{words[name]}, {duration(lessons)}</a>"
        for place, (name, lessons) in enumerate(paths.items())
    )
    data = escape(json.dumps({name: list(map(described, lessons)) for name, lessons in paths.items()}))
    return (
        f'<qmc-ways data-paths="{data}"><p class="finished" hidden></p>'
        f'<div class="ways"><a class="button filled" hidden></a>{starts}</div>'
        f'<p class="help"><span data-welcome="{_WELCOME}">{_WELCOME}</span> '
        '<button type="button" class="term" hidden>Start afresh</button></p></qmc-ways>'
    )


def home_html(syllabus: Syllabus, links: Links, dashboards: Dashboards) -> str:
    title, introduction = page_text("home") if syllabus.short_path else ("# Lessons in quasi-Monte Carlo", "")
    parts = [
        f'<div class="hero"><div>{prose(title)}{prose(introduction)}{_ways_html(syllabus, links)}</div>'
        f"{thumbnails.hero() if syllabus.short_path else ''}</div>"
    ]
    if short := syllabus.short_path:
        parts += [
            f'<qmc-outline class="short-path" data-path="full"><h2>{escape(each.title)}</h2>'
            f"{_lessons_html(each.lessons, links)}</qmc-outline>"
            for each in teachers_syllabus().chapters
        ]
        parts.append(
            '<qmc-outline class="short-path" data-path="short"><h2>The short path</h2>'
            f"<p>The main ideas in {duration(short)}, with questions to close.</p>{_lessons_html(short, links)}"
            "</qmc-outline><h2>The full course</h2>"
        )
    cards = "".join(
        f"<section>{thumbnails.of_chapter(chapter.name)}"
        f'<h3><a href="{escape(links.step(chapter.lessons[0]))}">{title}</a></h3><p>{escape(chapter.aim)}</p>'
        f"{_lessons_html(chapter.lessons, links)}</section>"
        for title, chapter in _titled(syllabus)
    )
    parts.append(
        f'<p>The <a href="{links.sheet("syllabus")}">syllabus</a> has the aims and times, and the '
        f'<a href="{links.sheet("glossary")}">glossary</a> has the words.</p>'
        f'<qmc-outline class="chapters" data-path="full">{cards}</qmc-outline>'
    )
    if dashboards:
        parts.append(f"<h2>Dashboards</h2><p>Every control, with no lesson.</p>{_dashboards_html(dashboards)}")
    return "".join(parts)


def syllabus_html(syllabus: Syllabus, links: Links) -> str:
    def table(lessons: Sequence[Lesson]) -> str:
        rows = (
            f'<tr><td><a href="{escape(links.step(each))}">{escape(each.title)}</a></td><td>{escape(each.aim)}</td>'
            f'<td class="number">{each.minutes}</td></tr>'
            for each in lessons
        )
        return f'<table><tr><th>Lesson</th><th>Aim</th><th class="number">Minutes</th></tr>{"".join(rows)}</table>'

    parts = [f"<h1>Syllabus</h1><p>{len(syllabus.full_path)} lessons take {duration(syllabus.full_path)}.</p>"]
    for title, chapter in _titled(syllabus):
        notebooks = " · ".join(notebook_link(name, links) for name in chapter.notebooks)
        parts.append(
            f"<section><h2>{title}</h2><p>{escape(chapter.aim)} It takes {duration(chapter.lessons)}. "
            f"{f'In a notebook: {notebooks}' if notebooks else ''}</p>{table(chapter.lessons)}</section>"
        )
    if short := syllabus.short_path:
        parts.append(f"<section><h2>The short path</h2><p>It takes {duration(short)}.</p>{table(short)}</section>")
    return "".join(parts)


def sheet_html(name: str, syllabus: Syllabus, links: Links, dashboards: Dashboards) -> str:
    """The home page, or one of `SHEETS`."""
    if name == "syllabus":
        inside = syllabus_html(syllabus, links)
    elif name == "glossary":
        inside = f"<h1>Glossary</h1>{glossary_html()}"
    else:
        inside = home_html(syllabus, links, dashboards)
    return f'<div class="wb sheet">{inside}</div>'
