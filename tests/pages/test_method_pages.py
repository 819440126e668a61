"""The pages adapt, chains and levels."""

import pytest

import workbench as wb
from workbench.pages import MODELS


@pytest.mark.parametrize(
    ("function", "tolerance"), [("peak", 1e-2), ("smooth", 1e-4), ("kink", 1e-2), ("valley", 1e-4)]
)
def test_the_race_is_the_one_that_its_code_runs(function, tolerance):
    model = MODELS["adapt"](view="race", function=function, tolerance=tolerance)
    exec(model.code(), names := {})
    assert isinstance(names["result"], wb.Result) and names["result"].method.startswith(model.scene().notes[0])


def test_gathering_shows_one_picture_until_there_is_an_after_to_put_on_its_right():
    titles = [[chart.title.split()[0] for chart in MODELS["adapt"](passes=k).scene().charts] for k in (0, 1)]
    assert titles == [["Before:"], ["Before:", "After"]]


@pytest.mark.parametrize(("route", "view"), [("adapt", "second-peak"), ("chains", "bias"), ("levels", "levels")])
def test_the_first_picture_comes_early_and_has_the_final_shape(route, view):
    first, *_, last = (scene for scene in MODELS[route](view=view).scenes() if not scene.is_blank)
    assert first.progress <= 0.15 and last.progress == 1
    assert [chart.shape for chart in first.charts] == [chart.shape for chart in last.charts]
