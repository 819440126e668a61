"""The mathematics of the pages strata and controls, against closed forms."""

import itertools
import math

import numpy as np
import pytest
from scipy import stats

import workbench as wb
from tests.lessons.claims.readings import heights, layer, numbers
from workbench.pages.controls import ControlsModel
from workbench.pages.strata import StrataModel
from workbench.plots import bounds, designs
from workbench.plots.error_curves import times
from workbench.plots.fading import FadingWaves


def assert_near(scene, name, expected, factor=1.35, chart=0):
    """`expected` maps N to the typical error."""
    sizes, errors = layer(scene, name, chart).columns.values()
    assert abs(np.log(errors / expected(sizes)).mean()) < math.log(factor), name


@pytest.mark.parametrize("dimension", [1, 3, 6])
def test_a_grids_error_is_that_of_the_midpoint_rule(dimension):
    scene = StrataModel(view="grid", dimension=dimension).scene()
    sizes, errors = layer(scene, "grid").columns.values()
    angles = np.pi / 2 / sizes ** (1 / dimension)
    np.testing.assert_allclose(errors, (angles / np.sin(angles)) ** dimension - 1, rtol=1e-6)
    assert_near(scene, "random", lambda n: np.sqrt(((np.pi**2 / 8) ** dimension - 1) / n))


@pytest.mark.parametrize("share", [0.0, 0.1, 1.0])
def test_each_design_leaves_the_variance_that_theory_says(share):
    scene = StrataModel(view="gains", interaction=share).scene()
    assert_near(scene, "random", lambda n: n**-0.5)
    assert_near(scene, "strata", lambda n: np.sqrt(1 + share - share / n) / n)
    assert_near(scene, "Latin hypercube", lambda n: np.sqrt(share / (n - 1) + (1 - share) / n**3))


def test_the_empty_parts_are_those_without_a_point():
    x = np.array([[0.1, 0.1], [0.6, 0.2], [0.7, 0.9]])
    assert designs.empty_parts(x, 2, 2).T.tolist() == [[0, 0.5, 0.5, 1]]
    assert designs.empty_parts(x, 4, 1).T.tolist() == [[0.25, 0, 0.5, 1], [0.75, 0, 1, 1]]


def test_both_factors_are_exact_and_their_product_bounds_the_error():
    model, fine = StrataModel(view="factors"), np.linspace(0, 1, 8401)[:, None]
    for crowding, slopes in itertools.product(model.stops("crowding"), model.stops("slopes")):
        x, f = bounds.crowded(16, crowding)[:, None], wb.formula(bounds.wave(slopes))
        error, gap, variation, bound = numbers(model.replace(crowding=crowding, slopes=slopes).scene().headline)
        assert gap == pytest.approx(wb.discrepancy(x, "star"), abs=5e-4)
        assert variation == pytest.approx(np.abs(np.diff(f(fine))).sum(), abs=1e-4)
        assert error == pytest.approx(abs(f(x).mean() - np.trapezoid(f(fine), fine[:, 0])), abs=6e-4) and error <= bound


def test_the_bound_falls_like_one_over_n_and_the_error_faster():
    scene = StrataModel(view="bound", slopes=3).scene()
    assert_near(scene, "bound", lambda n: 3 / n, 1.1)
    assert_near(scene, "Sobol'", lambda n: 3 * np.pi / 96**0.5 * n**-1.5)


@pytest.mark.parametrize("side", [2, 4, 8, 16, 64])
def test_only_a_slanted_jump_has_ever_more_variation(side):
    upright, slanted = (np.abs(bounds.twists(edge, side)).sum() for edge in bounds.EDGES)
    assert (upright, slanted) == (1, 2 * math.floor(0.9 * side) + 1)


@pytest.mark.parametrize("is_additive", [False, True])
@pytest.mark.parametrize("is_reversed", [False, True])
def test_the_shares_of_variance_are_those_of_a_quadrature(is_additive, is_reversed):
    waves = FadingWaves(3, 0.2, is_additive, is_reversed)
    values = wb.formula(waves.formula)(designs.grid(40, 3)).reshape(40, 40, 40)

    def explained(known):
        return values.mean(axis=tuple({0, 1, 2} - set(known))).var() / values.var()

    whole = np.zeros(3)
    for order in itertools.permutations(range(3)):
        whole[list(order)] += np.diff([explained(order[:count]) for count in range(4)]) / 6
    assert values.mean() == pytest.approx(1)
    np.testing.assert_allclose(waves.shares(), [[explained([j]) for j in range(3)], whole], atol=1e-3)


@pytest.mark.parametrize("coefficient", [0.0, 2.0, 3.0])
def test_a_control_leaves_the_spread_to_random_points_and_the_slopes_to_sobols(coefficient):
    spread, slope = ((2 - coefficient) ** 2 / 12 + 0.005) ** 0.5, ((2 - coefficient) ** 2 + 0.32 * np.pi**2) ** 0.5
    assert heights(ControlsModel(coefficient=coefficient).scene(), "what is left").std() == pytest.approx(spread, 1e-3)
    scene = ControlsModel(view="gain", coefficient=coefficient).scene()
    assert_near(scene, "random + control", lambda n: spread / n**0.5, 1.2)
    assert_near(scene, "Sobol' + control", lambda n: slope / 12**0.5 * n**-1.5, 1.2)


@pytest.mark.parametrize("function", ["smooth", "jump", "peak"])
def test_the_fitted_control_is_the_nearest_polynomial(function):
    scene = ControlsModel(view="fit", function=function, degree=6).scene()
    x, values = layer(scene, "function").columns.values()
    np.testing.assert_allclose(heights(scene, "control"), np.polynomial.Legendre.fit(x, values, 6)(x), atol=0.01)


def test_a_line_is_charged_for_every_evaluation_and_leaves_the_error_of_a_slope():
    scene = ControlsModel(view="lines", lines=1, halvings=4).scene()
    assert len(scene.charts[0].layers[-1].columns["x"]) == numbers(scene.headline)[0] == 8
    smoothed = ControlsModel(view="smoothed").scene()
    assert_near(smoothed, "preintegrated", lambda evaluations: 0.63 / 12**0.5 * (evaluations / 16) ** -1.5)


@pytest.mark.parametrize("distance", [1.0, 3.5, 6.0])
def test_the_search_finds_the_normal_tail_and_the_nearest_failure(distance):
    scene = ControlsModel(view="failure", distance=distance).scene()
    _, truth, _, found, _ = numbers(scene.headline)
    assert [truth, found] == pytest.approx([1 / stats.norm.sf(distance)] * 2, rel=0.1)
    *_, evaluated, ring = (each.columns for each in scene.charts[1].layers)
    assert [*ring["x"], *ring["y"]] == pytest.approx([0.8 * distance, -0.6 * distance], abs=0.02)
    assert len(evaluated["x"]) == numbers(scene.charts[1].title)[0]


def test_a_factor_has_two_digits():
    assert [times(each) for each in (0.94, 9.96, 1234)] == ["0.9 times", "10 times", "1,200 times"]


@pytest.mark.parametrize("model", [StrataModel, ControlsModel])
def test_the_main_slider_of_every_view_changes_its_picture(model):
    for view in model.views:
        shown, pictures = model(view=view), set()
        for stop in shown.stops(shown.main_slider)[1:3]:
            shown.change(**{shown.main_slider: stop})
            pictures.add(repr([each.columns for each in shown.scene().charts[0].layers]))
        assert len(pictures) == 2, view
