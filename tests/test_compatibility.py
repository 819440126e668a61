"""The workarounds for Panel that a browser would show only now and then."""

from workbench.pages.controls import Control
from workbench.pages.points import PointsModel


def test_a_slider_ignores_a_position_past_its_stops():
    model = PointsModel(dimension=3)
    slider = Control(model, "x").widget
    slider._process_events({"value": 7})
    assert model.x == 1
    slider._process_events({"value": 2, "value_throttled": 7})
    assert model.x == 3
