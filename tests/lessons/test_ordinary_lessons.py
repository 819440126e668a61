"""Lessons as teachers type and save them."""

import pytest

from workbench.errors import FileFormatError
from workbench.lessons import library
from workbench.pages import MODELS
from workbench.ui.parts.focus import FADED, curve_name
from workbench.ui.parts.teaching import offer_folder

LESSON = """# Kinks

## In two dimensions

```settings
page = convergence
problem = genz-continuous
n = 256
runs = 4
highlight = Sobol', Owen scrambling
mark = 0.3, 0.7, peak
```

Creases.

## In eight

```settings
dimension = 8
```

The lead has shrunk.
"""
SECOND_BLOCK = "```settings\ndimension = 8\n```"


@pytest.fixture
def offer(tmp_path, monkeypatch):
    monkeypatch.setattr(library, "_ADDED", [])

    def offer(good="", typed="", encoding="utf-8"):
        assert good in LESSON
        (tmp_path / "kinks.md").write_text(LESSON.replace(good, typed), encoding)
        offer_folder(tmp_path, MODELS)
        return library.lessons_of("convergence")["kinks"]

    return offer


@pytest.mark.parametrize(
    ("good", "typed"),
    [
        ("page = convergence", "Page = Convergence"),
        ("problem = genz-continuous", "PROBLEM = “Genz–Continuous”"),
        ("n = 256", "N = 256\nSlider = N\nMethods = Halton, sobol-owen"),
        ("Sobol', Owen scrambling", "Sobol’, Owen scrambling"),
        ("Sobol', Owen scrambling", "sobol´,\u00a0owen Scrambling;"),
    ],
)
def test_capitals_and_typography_change_nothing(offer, good, typed):
    assert offer(good, typed).steps[0].focus.mark == (0.3, 0.7, "peak")
    model = MODELS["convergence"](lesson="kinks")
    assert (model.problem, model.n) == ("genz-continuous", 256)
    dots = [layer for layer in model.scene().charts[0].layers if layer.kind == "points"]
    assert {curve_name(layer) for layer in dots if layer.style["color"] != FADED} == {"Sobol', Owen scrambling"}


@pytest.mark.parametrize("encoding", ["cp1252", "utf-16-le", "utf-16-be", "utf-32"])
def test_other_encodings(offer, encoding):
    text = "Une “arête” créée à 5 € – Größe, AÇÃO, x² ± ½ … ¿qué?"
    assert offer("Creases.", text, encoding).steps[0].prose == text


@pytest.mark.parametrize(
    ("text", "encoding"),
    [("Изломы", "cp1251"), ("błąd", "cp1250"), ("折れ目がある", "shift_jis"), ("créée", "mac_roman")],
)
def test_another_code_page_is_not_garbled(offer, text, encoding):
    with pytest.raises(FileFormatError, match=r"line 14: .*save the file as UTF-8"):
        offer("Creases.", text, encoding)


@pytest.mark.parametrize("mark", ["0,3, 0,7, peak", "0,3,0,7", "0.3, 0,7, peak", "0,3, 1", "0,3; 0,7; peak", "0,3 0,7"])
def test_a_decimal_comma_moves_no_mark(offer, mark):
    with pytest.raises(FileFormatError, match=r"line 11: .*decimal points"):
        offer("0.3, 0.7, peak", mark)


@pytest.mark.parametrize(
    ("mark", "expected"),
    [("0,1,corner", (0, 1, "corner")), ("0.3,0.7,2", (0.3, 0.7, "2")), ("1, 1, 2nd – “top”", (1, 1, "2nd – “top”"))],
)
def test_marks_with_one_reading(offer, mark, expected):
    assert offer("0.3, 0.7, peak", mark).steps[0].focus.mark == expected


@pytest.mark.parametrize("names", ["Sobel", "Halton; Sobol, Owen", "Halton, pseudorandom"])
def test_an_unknown_curve_is_refused_with_those_that_there_are(offer, names):
    with pytest.raises(FileFormatError, match=r"line 10: no curve is named .*choose from .*Sobol', Owen scrambling"):
        offer("Sobol', Owen scrambling", names)


def test_a_curve_that_the_reader_can_add_is_only_mentioned(offer, caplog):
    offer("Sobol', Owen scrambling", "Faure")
    assert "line 10: no curve is named 'Faure'" in caplog.text


@pytest.mark.parametrize(
    "block",
    [
        "```\ndimension = 8\n```",
        "~~~\nDimension = eight\n~~~",
        "```setings\ndimension = 8\n```",
        "```yaml\ndimension: 8\n```",
        "    dimension = 8",
        "'''settings\ndimension = 8\n'''",
        "dimension = 8\nhighlight = Halton",
    ],
)
def test_settings_outside_their_block_are_refused(offer, block):
    with pytest.raises(FileFormatError, match=r"line 18: .*```settings"):
        offer(SECOND_BLOCK, block)


@pytest.mark.parametrize(
    "shown",
    [
        "```python\nn = 1024\n```",
        "```text\ndimension = 8\n```",
        "```\nn = len(x)\n```",
        "```\nn = 8\nh = 1/n\n```",
        "n = 256 points are enough.",
        "Problem: why does it bend?",
    ],
)
def test_code_and_prose_are_still_shown(offer, shown):
    assert offer(SECOND_BLOCK, shown).steps[1].prose.startswith(shown)
