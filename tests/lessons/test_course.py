"""The course's own lessons."""

import itertools
import os
import re

import pytest

from tests import ROOT
from tests.lessons.claims import ANSWERS, CLAIMS
from workbench.lessons.library import glossary, lessons_of, own_lessons, page_text
from workbench.pages import MODELS
from workbench.plots.palette import PALETTE
from workbench.ui.parts.focus import FADED, curve_name
from workbench.ui.parts.prose import prose
from workbench.ui.parts.teaching import check_lesson

each_lesson = pytest.mark.parametrize("lesson", own_lessons(), ids=lambda lesson: lesson.name)
# Each group is one change to the reader: a pair of coordinates, a box, a problem, or a tab with its own settings.
ONE_CHANGE = [{"x", "y"}, {"lower", "upper", "truth"}, {"problem", "dimension"}, {"function", "tolerance"}]
ONE_CHANGE.append({"view", "n", "kappa"})


def check_question(lesson, number, seed, scene, before):
    question, work_out = lesson.steps[number - 1].question, ANSWERS[lesson.name][number]
    if question.kind == "choice":
        assert list(work_out(scene, before)) == [answer.is_right for answer in question.answers], (number, seed)
    elif question.kind == "number":
        assert question.accepts(float(work_out(scene, before))), (number, seed)
    else:
        model = MODELS[lesson.page](lesson=lesson.name, step=number, seed=seed)
        for value in model.choices(question.setting):
            model.change(**{question.setting: value})
            assert question.accepts(value) == bool(work_out(model.scene(), scene)), (number, value)


def colours_in(scene):
    drawn = repr([layer.style for chart in scene.charts for layer in chart.layers])
    if scene.sketch:
        drawn += repr(scene.sketch.data) + (ROOT / f"workbench/ui/sketches/{scene.sketch.kind}.js").read_text()
    return {name for name, colour in PALETTE.items() if colour.mark in drawn or f"COLOURS.{name}" in drawn}


def check_colours(step, scene, before):
    """A word takes a colour only if the picture beside it has that colour."""
    shown = colours_in(scene) | (colours_in(before) if step.waits and before else set())
    assert set(re.findall(r"\]\(colour:(\w+)", " ".join(step.texts))) <= shown, step.title


@pytest.mark.slow
@pytest.mark.parametrize(
    "lesson", [pytest.param(each, id=each.name, marks=pytest.mark.xdist_group(each.name)) for each in own_lessons()]
)
def test_every_step_shows_what_it_says_over_20_seeds(lesson, monkeypatch):
    # Threads give the same bits, and only contend with the other worker.
    monkeypatch.setenv("WORKBENCH_THREADS", "1")
    for seed in range(1, 1 + int(os.environ.get("WORKBENCH_LESSON_SEEDS", 20))):
        before = None
        for number, (step, claim) in enumerate(zip(lesson.steps, CLAIMS[lesson.name], strict=True), 1):
            scene = MODELS[lesson.page](lesson=lesson.name, step=number, seed=seed).scene()
            for value, least, greatest in claim(scene, before):
                assert least <= value <= greatest, (step.title, seed)
            if step.focus.axis:
                assert scene.charts[0].y[1:3] == step.focus.axis, (step.title, seed)
            if step.question and (step.question.kind != "find" or seed == 1):
                check_question(lesson, number, seed, scene, before)
            if seed == 1:
                check_colours(step, scene, before)
            before = scene


@each_lesson
def test_a_step_changes_one_thing_and_highlights_curves_that_are_there(lesson):
    check_lesson(lesson, MODELS)
    for first, second in itertools.pairwise(lesson.steps):
        if second.question and second.question.picture != "previous" and lesson.name.startswith("check-"):
            continue  # Each of a chapter's closing questions may be on a case of its own.
        changed = {name for name, _ in second.settings.items() - first.settings.items()}
        assert len(changed) <= 1 or any(changed <= group for group in ONE_CHANGE), second.title
    for number, step in enumerate(lesson.steps, 1):
        if step.focus.highlight:
            layers = MODELS[lesson.page](lesson=lesson.name, step=number).scene().charts[0].layers
            bright = {curve_name(each) for each in layers if each.kind == "points" and each.style["color"] != FADED}
            assert bright == set(step.focus.highlight)


@pytest.mark.parametrize("route", MODELS)
def test_every_page_has_lessons_and_its_text_is_typeset(route):
    html = prose(page_text(route).explanation)
    assert lessons_of(route) and "<math" in html and "$" not in html and "\\frac" not in html


def test_only_the_terms_that_the_author_links_open_their_meanings():
    html = prose("Heat is added at a rate, and the paths run. Two [runs](term:) of a [scrambled set](term:net)")
    assert re.findall(r">([^<>]+)</span><span", html) == ["runs", "scrambled set"] and "fresh points" in html
    spellings = [each.lower() for term in glossary() for each in term.spellings]
    assert len(set(spellings)) == len(spellings) and {"owen scrambling", "gray order", "sfmt", "rmse"} <= set(spellings)


def test_a_link_opens_a_step_and_other_settings_win():
    model = MODELS["convergence"]()
    assert model.apply_text({"dimension": "5", "step": "3", "lesson": "rates", "seed": "9"}) == []
    assert (model.problem, model.dimension, model.seed) == ("simplex", 5, 9)
    again = MODELS["convergence"]()
    assert again.apply_text(model.as_text()) == [] and again.settings() == model.settings()
    model.go_to("rates", 3)
    assert (model.dimension, model.seed) == (3, 9)
    assert [len(again.apply_text(texts)) for texts in ({"step": "4"}, {"lesson": "nets"})] == [1, 1]
    assert (again.lesson, again.step) == ("rates", 3)
