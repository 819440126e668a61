"""The workarounds for Panel that a browser would show only now and then."""

import contextlib

import bokeh
import param
import pytest
from panel import util

from workbench.pages.points import PointsModel
from workbench.ui.parts.controls import Control
from workbench.ui.server.compatibility import unlock_for_one_visitor

pytestmark = pytest.mark.panel


def test_a_slider_shows_what_holds_after_a_value_past_its_stops():
    model = PointsModel(dimension=3)
    slider = Control(model, "x").widget
    slider._process_events({"value": 7})
    assert model.x == slider.value == 1
    slider._process_events({"value": 3})
    assert model.x == 3


@pytest.mark.skipif(bokeh.__version__.startswith("3.9."), reason="Bokeh 3.9 serves every visitor on one thread")
@pytest.mark.parametrize(("module", "name"), [(util, "edit_readonly"), (param, "edit_constant")])
def test_one_visitor_cannot_lock_what_another_is_setting(module, name):
    class Widget(param.Parameterized):
        end = param.Integer(constant=True)

    unlock_for_one_visitor()
    first, second = Widget(), Widget()
    with contextlib.ExitStack() as first_visitor:
        first_visitor.enter_context(getattr(module, name)(first))
        with getattr(module, name)(second):
            first_visitor.close()
            second.end = 7
    assert second.end == 7
    with pytest.raises(TypeError, match="Constant"):
        second.end = 8
