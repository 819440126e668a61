"""The way through the course."""

import json
import re
from pathlib import Path

import numpy as np
import pytest

import workbench as wb
from tests import ROOT
from tests.browsing import serious_findings
from workbench.lessons.library import own_lessons
from workbench.lessons.syllabus import own_syllabus
from workbench.ui.course import thumbnails

SYLLABUS = own_syllabus()
# Each idea, as a pattern for the words that use it, and the lesson that teaches it.
TAUGHT_IN = {
    r"Latin hypercube|strat(a|um|ified)": "strata",
    r"discrepancy": "count-a-box",
    r"scrambl": "scrambling",
    r"\bnets?\b": "nets",
    r"α": "rates",
    r"95%|confidence": "error-bars",
    r"Halton": "haltons-lines",
    r"effective dimension": "effective-dimension",
    r"Brownian": "building-a-path",
    r"preintegrat": "preintegration",
    r"control variate": "control-variates",
    r"lattice": "lattices",
    r"Array-RQMC|Markov": "sort-and-move",
    r"multilevel": "coarse-and-fine",
}


def words(lesson):
    return re.sub(r"\]\([^)]*\)", "", " ".join(text for step in lesson.steps for text in (step.title, *step.texts)))


def test_every_lesson_has_its_place_its_aim_and_a_question():
    placed = [lesson.name for lesson in SYLLABUS.full_path]
    assert len(set(placed)) == len(placed)
    assert {*placed, *(each.name for each in SYLLABUS.short_path)} == {each.name for each in own_lessons()}
    for lesson in own_lessons():
        assert lesson.aim and any(step.question for step in lesson.steps), lesson.name
        assert not re.search(r"Predict\.|next page|\((orange|purple|pink|grey|blue|green)\)", words(lesson)), (
            lesson.name
        )
    assert 50 <= sum(lesson.minutes for lesson in SYLLABUS.short_path) <= 65


@pytest.mark.parametrize("lessons", [*(each.lessons for each in SYLLABUS.chapters), SYLLABUS.short_path])
def test_each_chapter_and_the_short_path_end_with_questions(lessons):
    assert lessons[-1].name.startswith("check-") and sum(bool(step.question) for step in lessons[-1].steps) >= 3


def test_every_notebook_belongs_to_a_chapter():
    linked = {name for chapter in SYLLABUS.chapters for name in chapter.notebooks}
    assert linked == {path.name for path in (ROOT / "notebooks").glob("*.ipynb")}


@pytest.mark.parametrize("path", SYLLABUS.paths)
def test_no_idea_is_used_before_it_is_taught(path):
    early, passed = [], set()
    for lesson in SYLLABUS.paths[path]:
        passed.add(lesson.name)
        untaught = (pattern for pattern, teacher in TAUGHT_IN.items() if teacher not in passed)
        early += [(lesson.name, match[0]) for each in untaught if (match := re.search(each, words(lesson), re.I))]
    assert early == []


def test_the_even_points_of_the_thumbnails_are_sobol_points():
    assert sorted(map(tuple, thumbnails._even(6).T - 0.5 / 64)) == sorted(map(tuple, wb.Sobol(2).points(64)))
    assert len({thumbnails.of_chapter(chapter.name) for chapter in SYLLABUS.chapters}) == len(SYLLABUS.chapters)


def answer(visitor, question):
    """Rightly, or for a setting by asking to be shown."""
    page, right = visitor.page, question.right_answers[0]
    if question.kind == "choice":
        page.locator(".choice").nth(question.answers.index(right)).click()
    elif question.kind == "number":
        page.get_by_label("Your answer").fill(str(np.mean(list(filter(np.isfinite, right.spans()[0])))))
        page.get_by_role("button", name="Check").click()
    else:
        return page.get_by_role("button", name="Show me the answer").click()
    return page.locator(".reply.right").wait_for()


@pytest.mark.browser
def test_a_new_student_is_led_from_the_home_page_to_the_end_of_the_short_path(server, visitor):
    page, short = visitor.page, SYLLABUS.short_path
    page.goto(server.url)
    assert serious_findings(page) == [] and not page.get_by_role("link", name="Continue").count()
    page.get_by_role("link", name="Start: the short path").click()
    for lesson in short:
        for number, step in enumerate(lesson.steps, 1):
            page.locator(f"qmc-step[data-lesson='{lesson.name}'][data-step='{number}']").wait_for()
            if (lesson, number) == (short[1], 2):
                page.get_by_role("button", name="Lessons").click()
                assert page.locator(".contents [aria-current]").first.inner_text() == lesson.title
                assert page.locator(".contents .done").first.inner_text() == short[0].title
                assert serious_findings(page) == []
                page.get_by_role("link", name="QMC Workbench").click()
                page.get_by_role("link", name=f"Continue: {lesson.title}").click()
                page.get_by_role("heading", name=step.title).wait_for()
            if step.question:
                answer(visitor, step.question)
            assert visitor.wait_for_plot() and not page.get_by_role("alert").count()
            if (lesson, number) == (short[0], len(lesson.steps)):
                with page.expect_download() as download:
                    page.locator(".ending a").first.click()
                assert json.loads(Path(download.value.path()).read_bytes())["cells"]
            onward = page.locator("a.next:visible")
            assert onward.bounding_box()["y"] + onward.bounding_box()["height"] <= 768
            onward.click()
    page.get_by_text("You have finished the short path.").wait_for()
    assert page.locator(".short-path .done").count() == len(short)
    first_left = next(lesson for lesson in SYLLABUS.full_path if lesson not in short)
    page.get_by_role("link", name=f"Continue with the full course: {first_left.title}").click()
    page.locator(f"qmc-step[data-lesson='{first_left.name}']").wait_for()
    page.goto(f"{server.url}/{first_left.page}?lesson={first_left.name}&step={len(first_left.steps)}")
    page.get_by_role("button", name="Show me the answer").click()
    second_left = next(lesson for lesson in SYLLABUS.full_path if lesson not in (*short, first_left))
    assert page.locator("a.next:visible small").inner_text() == second_left.title


@pytest.mark.browser
def test_a_projector_has_large_type_that_follows_links_and_a_clickers_keys_turn_the_steps(server, visitor):
    page = visitor.page
    visitor.open(f"{server.url}/start?lesson=first-integral&n=16")

    def size():
        return page.locator("qmc-step").evaluate("(e) => parseFloat(getComputedStyle(e).fontSize)")

    usual = size()
    page.get_by_role("button", name="Projector").click()
    assert size() > 1.2 * usual
    while visitor.query().get("step", "1") == "1":
        page.keyboard.press("PageDown")
        page.wait_for_timeout(300)
    assert visitor.query()["projector"] == "on"
    page.get_by_role("link", name="QMC Workbench").click()
    page.get_by_role("link", name="syllabus").click()
    page.get_by_role("heading", name="Syllabus").wait_for()
    assert visitor.query()["projector"] == "on" and serious_findings(page) == []
