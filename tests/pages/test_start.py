"""The `start` page's peak is the same in its picture, its repeats and its code."""

import numpy as np
import pytest

from workbench.pages.start import StartModel


def test_a_moved_peak_is_the_one_that_is_repeated_and_shown_as_code():
    model, names = StartModel(peak_x=0.9, peak_y=0.12, n=64), {}
    sketch = model.scene().sketch.data
    exec(model.code(), names)
    assert names["f"](np.array([[0.9, 0.12]])) == 1
    assert names["f"](names["x"]) == pytest.approx(sketch["panels"][1]["values"])
    model.change(view="typical")
    exec(model.code(), names)
    assert names["problem"].exact == sketch["truth"] != StartModel().scene().sketch.data["truth"]
    assert model.scene().charts[0].layers[-1].columns["y"].tolist() == names["study"].table.rmse.tolist()[-4:]


def test_a_function_with_no_error_claims_no_lead():
    scene = StartModel(view="typical", function="typed", formula="2 + 0*x1").scene()
    assert scene.charts and not scene.headline and not scene.problem
