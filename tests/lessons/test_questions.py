"""Questions, tables, images and links in a teacher's lesson: read, checked, served and written as static pages."""

import re

import pytest
from PIL import Image

from tests.browsing import WORKBENCH, serious_findings, serving
from workbench.cli import main
from workbench.lessons import library
from workbench.lessons.reading import read_lesson
from workbench.pages import MODELS
from workbench.ui.parts.prose import prose
from workbench.ui.parts.teaching import offer_folder

LESSON = """# Quiz

## Veiled

```settings
page = convergence
methods = halton, sobol-owen
n = 256
runs = 5
aim = Answer <b>three</b> kinds of question.
minutes = 7
controls = n
```

![A swatch](images/swatch.png)

```question
Which is <i>steeper</i>?

- [ ] The [random points](colour:random)
  They gain only a root.
- [x] The even ones
- [ ] Neither
  One of them is.
```

The first sequel.

## Held

```settings
n = 1024
```

```question number
How many points now?

- [x] 1000 to 1024
- [ ] 256 or 512
  That was before.
- [ ] otherwise
  Count the doublings.
```

The second sequel.

## Sought

```question find n
Go back to 512.

- [x] 512
- [ ] above 512
  Too many.
```

The third sequel.
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(library, "_ADDED", [])
    (tmp_path / "mine" / "images").mkdir(parents=True)
    (tmp_path / "mine" / "quiz.md").write_text(LESSON)
    Image.new("RGB", (30, 20), "teal").save(tmp_path / "mine" / "images" / "swatch.png")
    return tmp_path / "mine"


def test_the_three_kinds_are_read(folder):
    offer_folder(folder, MODELS)
    lesson = library.lessons_of("convergence")["quiz"]
    choice, number, sought = (step.question for step in lesson.steps)
    assert [(each.is_right, each.reply) for each in choice.answers] == [
        (False, "They gain only a root."),
        (True, ""),
        (False, "One of them is."),
    ]
    assert [number.accepts(n) for n in (999, 1000, 1024, 512)] == [False, True, True, False]
    assert [sought.answers[1].covers(n) for n in (512, 513)] == [False, True]
    assert (lesson.minutes, lesson.steps[2].controls, lesson.steps[0].sequel) == (7, ("n",), "The first sequel.")
    assert MODELS["convergence"](lesson="quiz").methods == ["halton", "sobol-owen"]


@pytest.mark.parametrize(
    ("good", "bad", "line", "reason"),
    [
        ("- [x] The even ones", "- [ ] The even ones\n  No.", 17, "no answer is marked as right"),
        ("  One of them is.\n", "", 23, "needs a reply"),
        ("Which is <i>steeper</i>?\n", "", 17, "write the question itself"),
        ("question number", "question numbr", 35, "a question begins"),
        ("1000 to 1024", "1,024", 38, "no number or range"),
        ("1000 to 1024", "1024 to 1000", 38, "no number or range"),
        ("find n", "find colour", 49, "the setting to find must be one of"),
        ("- [x] 512", "- [x] 500", 49, "no right answer can be reached"),
        ("- [x] 512", "- [x] 1024", 49, "begins with a right answer"),
        ("find n", "find problem", 52, "problem cannot be '512'"),
        ("colour:random", "colour:red", 20, "there is no colour"),
        ("colour:random", "term:nonsense", 20, "the glossary has no term"),
        ("controls = n", "controls = n, size", 12, "there is no control 'size'"),
        ("minutes = 7", "minutes = soon", 11, "whole number"),
        ("n = 1024", "minutes = 3", 32, "belongs in its first step"),
        ("The second sequel.", "```question\nAnd?\n- [x] a\n```", 45, "one question"),
    ],
)
def test_a_mistake_in_a_question_names_its_line(folder, good, bad, line, reason):
    (folder / "quiz.md").write_text(LESSON.replace(good, bad))
    with pytest.raises(ValueError, match=f"quiz.md, line {line}: .*{reason}"):
        offer_folder(folder, MODELS)


def test_what_a_released_lesson_could_hold_is_still_shown(folder, caplog):
    text = "# Old\n\n## One\n\n```settings\npage = points\n```\n\n```question\nWhy?\n```\n\n![a plot](gone.png)\n\n"
    (folder / "quiz.md").write_text(text + "## Two\n\nAim: to see why.")
    offer_folder(folder, MODELS)
    first, second = read_lesson(folder / "quiz.md").steps
    assert first.question is None and "Why?" in prose(first.prose) and "a plot" in prose(first.prose, folder)
    assert second.prose == "Aim: to see why." and "line 13: there is no image 'gone.png'" in caplog.text


def test_an_image_is_embedded_only_from_the_lessons_folder(folder):
    Image.new("RGB", (1, 1)).save(outside := folder.parent / "outside.png")
    assert "data:image/png;base64," in prose(r"![a](images\swatch.png)", folder)
    for source in ("../outside.png", outside, "quiz.md", "http://127.0.0.1/a.png"):
        assert "<img" not in prose(f"![a]({source})", folder)


def test_tables_and_display_formulas_under_a_line_of_prose():
    html = prose("The error is\n$$a^2$$\nor\n$$\nb^2\n$$\n\n| N | <b> |\n|---|---|\n| 4 | $c$ |")
    assert html.count('<math display="block"') == 2 and "$" not in html
    assert "<td>4</td>" in html and "<th>&lt;b&gt;</th>" in html


def test_formulas_and_images_as_a_teacher_types_them(folder):
    html = prose(
        "So \\(N^{-1}\\), as in \\[1\\] and `\\(a_1\\)`:\n\\[ \\begin{aligned} a &= b \\\\ &= c \\end{aligned} \\]"
    )
    assert html.count("<math") == 2 and html.count("<mtr>") == 2 and "&amp;" not in html
    assert "[1]" in html and r"<code>\(a_1\)</code>" in html
    assert re.search("<td>.*<math.*<mn>1</mn>.*</td>\n<td>b", prose("| x | y |\n|---|---|\n| $|e| < 1$ | b |"))
    (folder / "images" / "swatch.png").rename(folder / "my plot.png")
    assert "<img" in prose("![plot](my plot.png)", folder)


@pytest.mark.parametrize(
    ("written", "right", "wrong"), [("1/3", 0.33, 0.3), ("0.333", 1 / 3, 0.334), ("0.5", 0.5, 0.51), ("8", 8, 8.1)]
)
def test_a_number_allows_for_rounding(folder, written, right, wrong):
    (folder / "quiz.md").write_text(LESSON.replace("1000 to 1024", written))
    question = read_lesson(folder / "quiz.md").steps[1].question
    assert question.accepts(right) and not question.accepts(wrong)


def test_a_step_waits_only_if_it_is_opened_with_nothing_else(folder):
    offer_folder(folder, MODELS)
    (model := MODELS["convergence"]()).apply_text({"lesson": "quiz", "step": "2", "seed": "4"})
    assert model.waits and model.link_text() == {"lesson": "quiz", "step": "2", "seed": "4"}
    (linked := MODELS["convergence"]()).apply_text(model.as_text())
    model.change(n=1024)
    assert model.waits and not linked.waits
    model.change(n=512)
    assert not model.waits and model.link_text() == model.as_text()


def sizes(visitor):
    return visitor.wait_for_plot()[0][-1]["x"]


def take_the_quiz(visitor):
    """By keyboard, from its first step."""
    page, keyboard = visitor.page, visitor.page.keyboard
    step = page.locator("qmc-step:visible")
    reply, onward = step.locator(".reply"), page.get_by_role("link", name="Next")

    def says(words):
        visitor.until(lambda: words in reply.inner_text())

    page.get_by_text("The picture appears when you have answered.").wait_for()
    assert visitor.plotted() == [] and not onward.count() and "sequel" not in step.inner_text()
    assert "<i>steeper</i>" in step.inner_text() and step.locator("img").evaluate("(e) => e.naturalWidth") == 30
    page.get_by_role("button", name="Neither").press("Enter")
    says("One of them is.")
    assert sizes(visitor)[-1] == 256 and "The first sequel." in step.inner_text()
    page.get_by_role("button", name="random points").press("Space")
    says("They gain only a root.")
    assert serious_findings(page) == []
    page.get_by_role("button", name="see the answer").press("Enter")
    assert step.locator(".choice:visible").all_inner_texts() == ["The even ones"]

    onward.press("Enter")
    page.get_by_text("This is still the last picture.").wait_for()
    visitor.until(lambda: step.locator("h1").evaluate("(e) => e.matches(':focus')"))
    assert sizes(visitor)[-1] == 256 and not visitor.slider("Greatest N").count()
    keyboard.press("Tab")
    for typed, words in (("many", "Type a number"), ("2^9", "That was before."), ("7", "Count"), ("1,024", "Right.")):
        assert words != "That was before." or sizes(visitor)[-1] == 256
        keyboard.press("Control+a")
        keyboard.type(typed + "\n")
        says(words)
    visitor.until(lambda: sizes(visitor)[-1] == 1024)

    onward.press("Enter")
    page.get_by_text("Go back to 512.").wait_for()
    page.get_by_role("button", name="Check").press("Enter")
    says("Too many.")
    assert "sequel" not in step.inner_text()
    page.get_by_role("button", name="Show me the answer").press("Enter")
    visitor.until(lambda: sizes(visitor)[-1] == 512)
    visitor.nudge("Greatest N", "ArrowLeft")
    page.get_by_role("button", name="Check").press("Enter")
    says("Not quite.")
    visitor.nudge("Greatest N")
    page.get_by_role("button", name="Check").press("Enter")
    says("Right.")
    assert "The third sequel." in step.inner_text() and "You had 0 of 3 right at the first try" in step.inner_text()
    page.get_by_role("link", name="Finish").press("Enter")
    page.locator(".chapters a.done", has_text="Quiz").wait_for()


@pytest.mark.browser
def test_questions_on_a_served_page(folder, visitor):
    with serving([*WORKBENCH, "serve", "--lessons", str(folder)]) as server:
        server.stop_warming_up()
        visitor.page.goto(server.url)
        visitor.page.locator(".chapters").get_by_role("link", name="Quiz").click()
        take_the_quiz(visitor)
        visitor.page.goto("about:blank")


@pytest.mark.browser
def test_questions_in_a_static_course_of_a_teachers_lessons_alone(folder, visitor, tmp_path, capsys):
    course = tmp_path / "course"
    assert main(["course", "-o", str(course), "--lessons", str(folder), "--alone"]) == 0
    assert [file.name for file in course.glob("lesson-*")] == ["lesson-quiz.html"]
    assert "lesson 1 of 1: Quiz" in capsys.readouterr().err
    assert re.search("Answer &lt;b&gt;three.*>7<", (course / "syllabus.html").read_text())
    visitor.page.goto((course / "index.html").as_uri())
    visitor.page.get_by_role("link", name="Start, 7 minutes").click()
    take_the_quiz(visitor)


def test_alone_needs_lessons(capsys):
    assert main(["course", "--alone"]) == 2 and "--lessons" in capsys.readouterr().err
