"""The free node of the `cubature` page, which comes from a sequence or is put in place by hand."""

import re

import numpy as np
import pytest

import workbench as wb
from workbench.pages.cubature import CubatureModel


def nodes(model):
    return np.array(model.scene().sketch.data["tracks"])[:, 0].T


def test_an_index_gives_that_point_of_the_sequence_and_the_sliders_follow():
    model = CubatureModel()
    assert model.apply_text({"rule": "center", "dimension": "2", "node": "5"}) == []
    free = 2 * wb.Halton(2).points(1, 5)[0] - 1
    np.testing.assert_allclose(nodes(model), [free, -free], atol=1e-6)
    assert [model.x1, model.x2] == pytest.approx(free, abs=5e-4)


@pytest.mark.parametrize("rule", CubatureModel().allowed("rule"))
def test_a_node_set_by_hand_stays_until_another_is_chosen(rule):
    model = CubatureModel(x1=0.3, x2=-0.55)
    model.change(rule=rule, dimension=3, sampler="random", seed=4)
    again = CubatureModel()
    assert again.apply_text(model.as_text()) == []
    np.testing.assert_allclose(nodes(again)[0], [0.3, -0.55], atol=1e-6)
    model.node = 2
    assert np.array_equal(nodes(model), nodes(CubatureModel(rule=rule, dimension=3, sampler="random", seed=4, node=2)))


@pytest.mark.parametrize("rule", CubatureModel().allowed("rule"))
def test_the_nodes_shown_during_a_drag_are_those_that_the_page_then_draws(rule):
    across, up = np.array(CubatureModel(rule=rule).scene().sketch.data["tracks"])
    dragged = np.column_stack([across[9], up[30]])
    np.testing.assert_allclose(nodes(CubatureModel(rule=rule, x1=dragged[0, 0], x2=dragged[0, 1])), dragged, atol=1e-6)


@pytest.mark.browser
def test_the_dragged_node_is_in_the_link_agrees_with_its_sliders_survives_and_is_reset(server, visitor):
    visitor.open(f"{server.url}/cubature?lesson=mirrors&seed=1")
    page, square = visitor.page, visitor.page.get_by_role("application")

    def drawn():
        x, y = map(float, re.findall(r"-?[\d.]+", square.locator("circle").get_attribute("transform")))
        return [x / 50 - 1, 1 - y / 50]

    def wait_until_at(*place):
        visitor.until(lambda: [float(visitor.query().get(name, "nan")) for name in ("x1", "x2")] == list(place))
        visitor.until(lambda: drawn() == pytest.approx(place, abs=1e-3))
        for label, value in zip(("x₁", "x₂"), place, strict=True):
            visitor.until(lambda a=label, b=value: visitor.slider(a).get_attribute("aria-valuetext") == f"{b:g}")

    first = CubatureModel(lesson="mirrors")
    wait_until_at(first.x1, first.x2)
    box, before = square.bounding_box(), visitor.plotted()
    for (x, y), then in (((0.3, 0.3), page.mouse.down), ((0.75, 0.4), page.mouse.up)):
        page.mouse.move(box["x"] + x * box["width"], box["y"] + y * box["height"], steps=3)
        then()
    wait_until_at(0.5, 0.2)
    before = visitor.wait_for_plot(unlike=before)
    for key, place in (("ArrowRight", (0.55, 0.2)), ("ArrowDown", (0.55, 0.15))):
        page.keyboard.press(key)
        wait_until_at(*place)
        before = visitor.wait_for_plot(unlike=before)
    assert "x₁² averages 0.333" in page.locator("figcaption").inner_text()
    visitor.nudge("x₁")
    wait_until_at(0.6, 0.15)
    page.get_by_role("button", name="All settings").click()
    visitor.nudge("Dimension")
    visitor.until(lambda: visitor.query().get("dimension") == "3")
    visitor.open(page.url)
    wait_until_at(0.6, 0.15)
    visitor.click("button", "Reset")
    wait_until_at(first.x1, first.x2)
