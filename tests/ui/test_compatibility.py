"""The workarounds for Panel that a browser would show only now and then."""

import contextlib

import bokeh
import panel as pn
import param
import pytest
from bokeh.document import Document
from panel.util import edit_readonly
from panel_material_ui.widgets import slider as sliders

from workbench.pages import page
from workbench.pages.points import PointsModel
from workbench.ui.compatibility import unlock_for_one_visitor
from workbench.ui.controls import Control

pytestmark = pytest.mark.panel


def test_one_visitors_work_sends_nothing_to_another():
    shell, changes = page("home"), []
    shell.server_doc(Document())
    shell.param.watch(changes.append, "busy")
    with edit_readonly(pn.state):
        pn.state.busy = True
        pn.state.busy = False
    assert changes == []


def test_a_slider_ignores_a_position_past_its_stops():
    model = PointsModel(dimension=3)
    slider = Control(model, "x").widget
    slider._process_events({"value": 7})
    assert model.x == 1
    slider._process_events({"value": 2, "value_throttled": 7})
    assert model.x == 3


@pytest.mark.skipif(bokeh.__version__.startswith("3.9."), reason="Bokeh 3.9 serves every visitor on one thread")
@pytest.mark.parametrize(("module", "name"), [(sliders, "edit_readonly"), (param, "edit_constant")])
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
