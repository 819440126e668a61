"""Normals, Brownian paths, Feynman–Kac integrals and the Asian option."""

import math

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats

import workbench as wb
from workbench.problems.examples.papers import feynman_kac_example
from workbench.problems.examples.splitting import mean_on_grid
from workbench.problems.normals import box_muller

DISCRETIZATIONS = ["standard", "bridge", "pca"]


def test_normals_are_right_to_1e_14_and_increase():
    tails = np.geomspace(5e-324, 0.5, 20_000)
    u = np.unique(np.concatenate([tails, 1 - tails[tails > 1e-16], np.linspace(0, 1, 100_001)[1:-1]]))
    z = wb.inverse_normal(u)
    np.testing.assert_allclose(z, special.ndtri(u), rtol=5e-15)
    assert (np.diff(z) >= 0).all()
    with mpmath.workdps(40):
        for p in (1e-12, 0.074999, 0.075001, 0.3, 0.5 + 1e-9, 0.99):
            assert wb.inverse_normal(p) == pytest.approx(
                float(mpmath.sqrt(2) * mpmath.erfinv(2 * mpmath.mpf(p) - 1)), 2e-15, 0
            )


@pytest.mark.parametrize("bad", [0.0, 1.0, -0.1, math.nan])
def test_normals_refuse_what_maps_to_infinity(bad):
    with pytest.raises(ValueError, match=r"origin.*start=1"):
        wb.inverse_normal([0.5, bad])


def test_box_muller_gives_independent_normals():
    z = box_muller(wb.PseudoRandom(4, seed=1).points(20_000))
    assert min(stats.kstest(column, "norm").pvalue for column in z.T) > 1e-3
    np.testing.assert_allclose(np.cov(z.T), np.eye(4), atol=0.04)


@given(st.integers(1, 70) | st.sampled_from([360, 1024]), st.sampled_from(DISCRETIZATIONS))
def test_every_discretization_has_the_covariance_of_brownian_motion(steps, discretization):
    matrix, times = wb.brownian_paths(np.eye(steps), discretization, t=2.5), 2.5 * np.arange(1, steps + 1) / steps
    np.testing.assert_allclose(matrix.T @ matrix, np.minimum.outer(times, times), atol=1e-11)


def test_table_1_with_its_misprint_mended():
    assert wb.variance_by_dimension(8, "standard") == pytest.approx(np.arange(8, 0, -1) / 8)
    assert wb.variance_by_dimension(8, "bridge") == pytest.approx([3.1875, 0.6875, 0.1875, 0.1875] + [0.0625] * 4)
    times = np.arange(1, 12) / 11
    assert wb.variance_by_dimension(11, "pca") == pytest.approx(
        np.linalg.eigvalsh(np.minimum.outer(times, times))[::-1]
    )


def test_a_path_value_is_the_trapezoidal_rule_with_time_reversed():
    def potential(x, t):
        return np.sin(x) * t + t * t

    u, positions = wb.PseudoRandom(5, seed=1).points(3), [-1.0, 0.5]
    problem = wb.FeynmanKac(initial=np.cos, potential=potential, x=positions, t=0.7, steps=5, discretization="standard")
    times = np.linspace(0, 0.7, 6)
    for row, found in zip(u, problem.evaluate(u), strict=True):
        paths = np.add.outer(positions, np.r_[0, special.ndtri(row).cumsum() * math.sqrt(0.7 / 5)])
        assert found == pytest.approx(np.cos(paths[:, -1]) * np.exp(np.trapezoid(potential(paths, 0.7 - times), times)))


@pytest.mark.parametrize("discretization", DISCRETIZATIONS)
@pytest.mark.parametrize("normals", ["inverse-cdf", "box-muller"])
def test_the_harmonic_oscillator_against_cameron_and_martin(discretization, normals):
    x, settings = np.array([0.0, 1.0]), {"discretization": discretization, "normals": normals}
    problem = wb.FeynmanKac(initial=lambda x: 1.0, potential=lambda x, t: -x * x / 2, x=x, t=0.5, steps=37, **settings)
    exact = np.exp(-x * x * np.tanh(0.5) / 2) / np.sqrt(np.cosh(0.5))
    np.testing.assert_allclose(wb.integrate(problem, n=2048, seed=1).value, exact, atol=3e-4)


def test_the_bias_floor_is_where_the_estimates_end_up():
    problem = feynman_kac_example(steps=2, t=0.64)
    result, limit = wb.integrate(problem, n=2**14, seed=1), mean_on_grid(problem)
    assert (np.abs(result.value - limit) < 2 * result.half_width).all()
    assert np.abs(limit - problem.exact).max() > 100 * result.half_width.max()
    assert np.abs(mean_on_grid(feynman_kac_example()) - feynman_kac_example().exact).max() < 1e-6


def test_the_bridge_restores_the_rate():
    methods, sizes = {"random": wb.PseudoRandom(), "Halton": wb.Halton()}, [2**k for k in range(5, 12)]
    studies = {
        name: wb.convergence(feynman_kac_example(discretization=name), methods, sizes, 20, 1)
        for name in DISCRETIZATIONS
    }
    error = {name: study.errors["Halton"]["rmse"][-1] for name, study in studies.items()}
    assert studies["bridge"].rates["Halton"] == pytest.approx(0.95, abs=0.1)
    assert max(error["bridge"], error["pca"]) < error["standard"] / 8
    assert [study.rates["random"] for study in studies.values()] == pytest.approx([0.5] * 3, abs=0.1)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"initial": math.exp}, "np.vectorize"),
        ({"potential": lambda x: x}, "potential failed"),
        ({"potential": lambda x, t: x[:3]}, "returned shape"),
        ({"steps": 5000}, "4,096"),
        ({"t": 0}, "above 0"),
        ({"x": []}, "position"),
        ({"discretization": "brownian"}, "'standard', 'bridge', 'pca'"),
    ],
)
def test_refusals(settings, message):
    with pytest.raises(ValueError, match=message):
        wb.integrate(wb.FeynmanKac(**({"initial": np.cos} | settings)), n=8, seed=1)


def test_the_asian_option_at_360_steps():
    option = wb.catalogue["asian-option"]
    result = wb.integrate(option, n=1024, seed=1)
    assert option.dimension == 360 and abs(result.value - option.exact) < 2 * result.half_width < 0.02
    # The arithmetic mean is never below the geometric one.
    assert 0.15 < wb.integrate(option.replace(average="arithmetic"), n=256, seed=1).value - option.exact < 0.3
