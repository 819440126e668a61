"""Sobol' indices and the race of methods."""

import numpy as np
import pytest

import workbench as wb
from workbench.problems.examples.papers import feynman_kac_example


def assert_within(estimate, exact, width):
    assert np.all(np.abs(estimate.value - exact) <= 2 * estimate.error + 1e-12) and np.max(estimate.error) < width


def test_the_g_function_in_closed_form():
    parts = 1 / (3 * (1 + np.arange(8) / 2) ** 2)
    variance = np.prod(1 + parts) - 1
    total = parts * np.prod(1 + parts) / (1 + parts) / variance
    found = wb.sobol_indices(wb.catalogue["sobol-g"], seed=1)
    assert_within(found.variance, variance, 0.03)
    assert_within(found.first_order, parts / variance, 0.02)
    assert_within(found.total, total, 0.02)
    assert_within(found.cumulative, (np.cumprod(1 + parts) - 1) / variance, 0.02)
    assert_within(found.mean_dimension, total.sum(), 0.03)
    assert found.truncation_dimension == 8 and list(found.table.coordinate) == list(range(1, 9))


def test_ishigamis_function_with_an_offset_and_idle_coordinates():
    f = wb.formula("1e6 + sin(x1) + 7*sin(x2)^2 + 0.1*x3^4*sin(x1)")
    found = wb.sobol_indices(f, dimension=5, bounds=(-np.pi, np.pi), seed=1)
    first, second, mixed = (1 + 0.1 * np.pi**4 / 5) ** 2 / 2, 49 / 8, 0.01 * np.pi**8 * 8 / 225
    assert_within(found.first_order, np.array([first, second, 0, 0, 0]) / (first + second + mixed), 0.02)
    assert_within(found.total, np.array([first + mixed, second, mixed, 0, 0]) / (first + second + mixed), 0.02)
    assert found.truncation_range() == (3, 3, 3)


def test_the_bridge_lowers_the_effective_dimension():
    standard, bridge = (
        wb.sobol_indices(feynman_kac_example(discretization=name), 32, seed=1) for name in ("standard", "bridge")
    )
    assert standard.truncation_dimension >= 31 and bridge.truncation_dimension <= 2


def test_a_constant_has_no_indices():
    with pytest.raises(wb.IntegrandError, match="no variance"):
        wb.sobol_indices(wb.formula("3"), dimension=2)


def test_the_race_needs_no_exact_value_and_keeps_its_budget():
    seen = []

    def f(x):
        seen.append(len(x))
        return np.exp(x.sum(axis=1))

    ranking = wb.recommend(f, 2**19, dimension=3, seed=1)
    assert ranking.evaluations == sum(seen) - 2 <= 2**19
    assert ranking.best.method.startswith("Sobol'") and ranking.entrants[-1].method == "pseudorandom"
    random, variance = ranking.entrants[-1], ((np.e**2 - 1) / 2) ** 3 - (np.e - 1) ** 6
    assert random.low < (variance / ranking.cost) ** 0.5 < random.high and not random.tied_with
    assert list(ranking.table.error) == sorted(ranking.table.error)
    best = ranking.best
    assert wb.integrate(best.problem, 256, points=best.points, estimator=best.estimator).value == pytest.approx(
        (np.e - 1) ** 3, 1e-3
    )


def test_methods_that_cannot_be_told_apart_are_said_to_be():
    noise = wb.formula("mod(1e7*(x1 + pi*x2 + e*x3)^2, 1)")
    ranking = wb.recommend(noise, 2**17, seed=1)
    assert "cannot be told apart" in ranking.advice and len(ranking.best.tied_with) >= 3


def test_the_race_takes_in_what_applies():
    assert "weighted uniform" in " ".join(
        each.method for each in wb.recommend(wb.catalogue["rejection-example"], seed=1).entrants[:2]
    )
    assert wb.recommend(feynman_kac_example(16, discretization="standard"), 2**17, seed=1).best.method.endswith("paths")
    with pytest.raises(ValueError, match="budget must be at least"):
        wb.recommend(wb.catalogue["keister"], 100)
