"""The parts of `probability`, and the whole on problems that it was not tuned on."""

import numpy as np
import pytest
from scipy import stats
from scipy.special import ndtr

import workbench as wb
from tests import failure_families
from workbench.estimators.pilot import Pilot
from workbench.studies.probability.answer import Answer
from workbench.studies.probability.descent import Descent
from workbench.studies.probability.fitting import Fit, fitted
from workbench.studies.probability.margin import Margin
from workbench.studies.probability.pieces import Mixture, Piece
from workbench.studies.probability.quadratic import Quadratic


def solved(margin, dimension, seed):
    return wb.probability(margin, below=0, measure=[stats.norm()] * dimension, seed=seed)


def plane(distance, slopes):
    return Quadratic(distance, -np.array(slopes, float), np.zeros(len(slopes)))


def test_a_half_space_tilts_to_its_design_point_and_a_sphere_to_its_radius():
    flat = Piece.tilted(Fit(plane(20, [3, 4]), 0.01), 9)
    assert flat.normal.centre == pytest.approx([2.4, 3.2], rel=1e-4) and flat.mass == pytest.approx(ndtr(-4), rel=1e-3)
    round_ = Piece.tilted(Fit(Quadratic(40, np.zeros(10), np.full(10, -2)), 0.01), 9)
    assert round_.normal.spreads == pytest.approx(np.full(10, 2), rel=1e-4)
    assert round_.mass == pytest.approx(stats.chi2.sf(40, 10), rel=0.2)


def test_a_fit_ignores_the_margin_of_another_branch():
    z = np.random.default_rng(1).normal(size=(120, 8)) + 3 * np.eye(8)[0]
    fit = fitted(z, np.minimum(100 * (3 - z[:, 0]), 9 - z[:, 1]), np.ones(120), np.zeros((1, 8)))
    assert Piece.tilted(fit, 9).normal.centre == pytest.approx(3 * np.eye(8)[0], abs=0.02)


@pytest.mark.parametrize("wrong", [plane(3.3, [1, 0]), plane(2.6, [0.95, 0.3])])
def test_an_answer_is_unbiased_though_its_fit_is_wrong_and_sure(wrong):
    answer = Answer(Mixture([Piece.tilted(Fit(wrong, 0.02), 9)]), Pilot(1), 32)
    replicates = [answer.plan() for _ in range(200)]
    answer.add(replicates, np.concatenate([3 - each.chosen.z[:, 0] for each in replicates]))
    assert abs(answer.fitted_value / ndtr(-3) - 1) > 0.5
    assert abs(answer.value - ndtr(-3)) < answer.half_width(0.99) < 0.3 * ndtr(-3)


def test_slopes_in_own_scores_are_exact_for_students_variables_beside_others():
    joint = stats.multivariate_t([1, 2, 3], [[4, 1, 0], [1, 1, 0.3], [0, 0.3, 9]], df=4)
    margin = Margin(wb.Integral(lambda x: x.sum(axis=1), measure=[stats.norm(0, 2), joint]), "above", 0, None)
    z, steps = np.array([[0.3, 2.0, -1.0, 1.5]]), 1e-5 * np.eye(4)
    gradient = (margin.variables(z + steps) - margin.variables(z - steps)).sum(axis=1) / 2e-5
    x, marginals = margin.variables(z)[0, 1:], stats.t(4, [1, 2, 3], [2, 1, 3])
    exact = stats.norm.pdf(stats.norm.ppf(marginals.cdf(x))) / marginals.pdf(x)
    assert margin.own_scores.slopes(z, gradient[None])[0] == pytest.approx([2, *exact], rel=1e-3)


def test_intervals_hold_and_the_slope_leads_to_no_wrong_branch():
    def margin(x):
        a, b = x.T
        return np.minimum(np.where(a <= 3.5, 0.85 - a / 10, 4 - a), np.where(b <= 2, 2.3 - b, 0.5 - b / 10))

    results, exact = [solved(margin, 2, seed) for seed in range(20)], 1 - ndtr(4) * ndtr(5)
    assert sum(each.interval[0] < exact < each.interval[1] for each in results) >= 18
    assert np.median([each.evaluations for each in results]) < 1000


@pytest.mark.parametrize(("dimension", "seed"), [(5, 2), (5, 7), (5, 14), (8, 8)])
def test_a_wedge_whose_margin_is_far_steeper_than_that_of_a_half_space(dimension, seed):
    result = solved(lambda x: np.minimum(3.7 - x[:, 0], 20 * (1.2 - x[:, 1:5].min(axis=1))), dimension, seed)
    assert result.value == pytest.approx(1 - ndtr(3.7) * (1 - ndtr(-1.2) ** 4), rel=0.15)


def test_a_failure_that_no_descent_follows_is_covered_and_warned_of(monkeypatch):
    settle = Descent.settle

    def led_astray(self, known):
        return "known" if known else (yield from settle(self, known))

    monkeypatch.setattr(Descent, "settle", led_astray)
    with pytest.warns(wb.WorkbenchWarning, match="no fit could follow"):
        result = solved(lambda x: np.minimum(3.7 - x[:, 0], 20 * (3.5 + x[:, 0])), 1, 1)
    assert result.value == pytest.approx(ndtr(-3.7) + ndtr(-3.5), rel=0.15)


def test_a_hundred_inputs_whose_failure_is_in_their_spread():
    result = solved(lambda x: 0.1 * np.square(x[:, 1:]).sum(axis=1) - 4.5 - x[:, 0], 100, 1)
    exact = stats.chi2(99).expect(lambda squares: ndtr(4.5 - squares / 10), lb=0, ub=200)
    assert result.value == pytest.approx(exact, rel=0.1) and result.evaluations < 1500


@pytest.mark.parametrize("family", failure_families.FAMILIES)
def test_a_problem_of_each_family(family):
    cases = (failure_families.draw(family, number) for number in range(1, 200, 2))
    margin, dimension, exact = next(case for case in cases if case.dimension <= 6 and case.exact > 1e-5)
    result = solved(margin, dimension, 1)
    assert result.converged and abs(result.value - exact) < 0.15 * min(exact, 1 - exact)
