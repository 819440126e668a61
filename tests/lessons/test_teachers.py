"""A teacher's own lessons, and the course as static pages."""

import re
from urllib.parse import unquote

import pytest

from tests import ROOT
from tests.browsing import WORKBENCH, serious_findings, serving
from workbench.cli import main
from workbench.lessons import library
from workbench.lessons.reading import read_lesson
from workbench.pages import MODELS
from workbench.report.course import write_course
from workbench.ui.parts.prose import prose
from workbench.ui.parts.teaching import offer_folder

HOSTILE = r"<script>window.ran = 1</script> <img src=x onerror='window.ran = 1'> $\text{<img src=x onerror=ran=1>}$"
LESSON = f"""# Week 3: <b>kinks</b>

## Look

```settings
page = convergence
problem = genz-continuous
n = 256
```

It costs $5 or $10. {HOSTILE}

## Again

```settings
dimension = 2
axis = 1e-9, 1
```

Now $N^{{-1}}$.
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(library, "_ADDED", [])
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine" / "03 week three.md").write_text(LESSON)
    return tmp_path / "mine"


@pytest.mark.parametrize(
    ("encoding", "newline"), [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("utf-8", "\r")]
)
def test_a_step_keeps_the_settings_before_it_however_the_file_was_saved(folder, encoding, newline):
    (file := folder / "03 week three.md").write_text(LESSON.replace("## A", "##\u00a0A"), encoding, newline=newline)
    lesson = read_lesson(file)
    assert lesson.name == "week three" and lesson.steps[1].prose == "Now $N^{-1}$."
    assert lesson.steps[1].settings == {"problem": "genz-continuous", "n": "256", "dimension": "2"}


@pytest.mark.parametrize(
    ("good", "bad", "line", "reason"),
    [
        ("# Week", "Week", 1, "begins with its title"),
        ("## Look", "Look", 3, "first step"),
        ("page = convergence", "page = convergance", 6, "page must be one of"),
        ("page = convergence\n", "", 3, "names the page"),
        ("n = 256", "n: 256", 8, "name = value"),
        ("n = 256", "n = many", 8, "whole number"),
        ("n = 256", "colour = red", 8, "no such setting"),
        ("n = 256", "problem = simplex", 8, "already set on line 7"),
        ("n = 256", "slider = problem", 8, "slider must be one of"),
        ("n = 256", "step = 2", 8, "belongs in a link"),
        ("dimension = 2", "dimension = 500", 16, "from 1 to 100"),
        ("dimension = 2", "page = nets", 16, "stays on one page"),
        ("1e-9, 1", "1, 0", 17, "axis = low, high"),
        ("1e-9, 1\n```", "1e-9, 1", 15, "never closed"),
        ("$N^{-1}$", "$N^$", 20, "cannot be read as TeX"),
    ],
)
def test_a_mistake_names_its_file_and_line(folder, capsys, good, bad, line, reason):
    (folder / "03 week three.md").write_text(LESSON.replace(good, bad))
    assert main(["serve", "--lessons", str(folder)]) == 2
    assert re.search(f"week three.md, line {line}: .*{reason}", capsys.readouterr().err)
    assert "week three" not in library.lessons_of("convergence")


def test_a_name_that_is_taken_and_a_folder_without_lessons(folder):
    (folder / "03 week three.md").rename(folder / "rates.md")
    with pytest.raises(ValueError, match="rename this file"):
        offer_folder(folder, MODELS)
    with pytest.raises(ValueError, match="holds no lessons"):
        offer_folder(folder.parent, MODELS)


def test_text_stays_text():
    html = prose(HOSTILE + r" [a](javascript:alert(1)) ![b](http://127.0.0.1/b.png) $\href{javascript:f()}{c}$")
    assert not re.search("<script|<img|href=.javascript", html)
    assert "$5 or $10" in prose("It costs $5 or $10.")


@pytest.mark.browser
def test_a_served_lesson_and_its_report(folder, visitor, tmp_path):
    with serving([*WORKBENCH, "serve", "--lessons", str(folder)]) as server:
        server.stop_warming_up()
        visitor.open(f"{server.url}/convergence")
        shown = visitor.click("link", "Week 3: <b>kinks</b>")
        assert "<script>" in visitor.page.locator(".step").inner_text()
        with visitor.page.expect_download() as download:
            visitor.page.get_by_role("button", name="Download report").click()
        download.value.save_as(tmp_path / "report.html")
        assert visitor.page.evaluate("window.ran") is None
        assert visitor.open((tmp_path / "report.html").as_uri()) == shown
    assert "<script>" in visitor.page.inner_text("body") and visitor.page.evaluate("window.ran") is None


def test_the_course_refuses_to_overwrite_another_index(tmp_path):
    (tmp_path / "index.html").write_text("my home page")
    with pytest.raises(ValueError, match="choose another folder"):
        write_course(tmp_path, MODELS)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["my home page"]


@pytest.mark.browser
def test_the_whole_course_works_from_disk(folder, visitor, tmp_path, monkeypatch):
    monkeypatch.setattr("workbench.report.course._FRAMES", 2)
    course, page = tmp_path / "course", visitor.page
    assert main(["course", "-o", str(course), "--lessons", str(folder)]) == 0
    assert len(list(course.glob("lesson-*.html"))) == len(library.own_lessons()) + 1
    for file in course.glob("*.html"):
        assert all((course / unquote(to)).is_file() for to in re.findall(r'<a [^>]*href="([^"#]+)', file.read_text()))
    page.goto((course / "index.html").as_uri())
    assert serious_findings(page) == []
    page.get_by_role("link", name="Your first integral").first.click()
    page.get_by_role("button", name="Step", exact=True).click()
    assert page.get_by_role("slider", name="Points so far").input_value() == "1"
    for _ in range(2):
        visitor.go_on()
    assert page.url.endswith("#step-3") and serious_findings(page) == []
    page.goto((course / "lesson-week three.html").as_uri())
    shown = visitor.wait_for_plot()
    page.get_by_role("slider").press("ArrowLeft")
    visitor.wait_for_plot(unlike=shown)
    page.get_by_role("button", name="Reset").click()
    visitor.until(lambda: visitor.plotted() == shown)


def test_the_example_in_the_docs_is_a_lesson(folder):
    (folder / "kinks.md").write_text((ROOT / "docs/teaching.md").read_text().split("````")[1].removeprefix("markdown"))
    offer_folder(folder, MODELS)
    assert MODELS["convergence"](lesson="kinks", step=2).dimension == 8
