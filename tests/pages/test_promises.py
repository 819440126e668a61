"""What the pages on the papers show at once, to a visitor who brings no settings."""

import numpy as np
import pytest

from workbench.pages import MODELS

SLIDERS = {"bridge": ("steps", "n"), "rejection": ("n", "delta", "h"), "shaking": ("dimension", "n", "rho")}
each_page = pytest.mark.parametrize("route", SLIDERS)


def opened(route, **settings):
    return MODELS[route](view=MODELS[route].opening_view, **settings)


def shown(model):
    scene = model.scene()
    return repr((scene.headline, [layer.columns for chart in scene.charts for layer in chart.layers]))


@each_page
def test_each_promised_slider_is_unfolded_and_changes_what_is_shown(route):
    before = shown(opened(route))
    for name in SLIDERS[route]:
        model = opened(route)
        assert name in model.slider_names() and not model.is_folded(name)
        stops = model.stops(name)
        model.change(**{name: stops[stops.index(getattr(model, name)) - 1 if name != "dimension" else 1]})
        assert shown(model) != before, name


def test_the_bridge_opens_with_the_chosen_discretizations_table_beside_its_plot():
    model = opened("bridge", steps=8, discretization="bridge")
    scene = model.scene()
    assert model.is_relevant("discretization") and not model.is_folded("discretization") and scene.side_by_side
    added = np.array([row[2] for row in scene.tables[0].rows])
    assert added[1] == 0.6875
    np.testing.assert_allclose(scene.charts[0].layers[-1].columns["y"], added[:-1].cumsum() / added[-1])
    assert opened("bridge", discretization="pca").scene().tables[0].columns[-1] == "PCA"


def test_shaking_opens_on_circles_of_the_radius_that_its_slider_gives():
    rims, centres = (layer.columns for layer in opened("shaking", rho=0.05).scene().charts[0].layers[1:3])
    assert rims["x"][0] - centres["x"][0] == pytest.approx(0.05)


@pytest.mark.parametrize(("route", "view"), [("bridge", "error"), ("rejection", "trials"), ("shaking", "spheres")])
def test_a_link_with_settings_keeps_its_view(route, view):
    model = MODELS[route]()
    assert model.apply_text({"seed": "2"}) == [] and model.view == view


@pytest.mark.parametrize(("against", "words"), [("n", "At N = 256"), ("evaluations", "At 256 evaluations")])
def test_rejection_ranks_its_methods_by_the_work_on_its_axis(against, words):
    scene = opened("rejection", n=256, runs=5, against=against).scene()
    assert scene.notes[0].startswith(words) and scene.charts[0].x.label.lower().startswith(against)


@pytest.mark.browser
@each_page
def test_a_laptop_shows_them_without_scrolling(server, visitor, route):
    visitor.open(f"{server.url}/{route}")
    page = visitor.page
    parts = [visitor.slider(MODELS[route].declared(name).label) for name in SLIDERS[route]]
    if route == "bridge":
        parts += [page.get_by_label("Discretization", exact=True), table := page.get_by_role("table")]
        plot, beside = page.locator(".bk-Figure").first.bounding_box(), table.bounding_box()
        assert plot["x"] + plot["width"] <= beside["x"] and beside["y"] < plot["y"] + plot["height"]
    for part in parts:
        box = part.bounding_box()
        assert part.is_visible() and box["y"] + box["height"] <= 768
