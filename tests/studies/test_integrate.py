"""`integrate` with a given n."""

import math

import numpy as np
import pytest
from scipy import special, stats

import workbench as wb


def product(x):
    return x.prod(axis=1)


def test_value_and_interval_follow_from_the_replicates():
    points = wb.Sobol(3, randomize="owen", seed=4)
    means = [product(points.replicate(r).points(1024)).mean() for r in range(16)]
    result = wb.integrate(product, n=1024, dimension=3, points=points)
    assert result.value == pytest.approx(np.mean(means), rel=1e-14)
    assert result.interval == pytest.approx(stats.t.interval(0.95, 15, np.mean(means), stats.sem(means)), rel=1e-12)
    assert (result.evaluations, result.converged, result.seed) == (16 * 1024, True, 4)


def test_the_seed_repeats_a_result_whatever_seed_the_points_drew():
    first = wb.integrate(product, n=64, dimension=2)
    assert wb.integrate(product, n=64, dimension=2, points=wb.Sobol(randomize="linear"), seed=first.seed) == first


def test_deterministic_points_are_used_once_and_get_no_interval():
    result = wb.integrate(product, n=50_001, dimension=3, points=wb.Halton(), start=1)
    assert result.value == pytest.approx(product(wb.Halton(3).points(50_001, start=1)).mean(), rel=1e-14)
    assert (result.interval, result.evaluations) == (None, 50_001)
    assert "randomize" in result.notes[0]


@pytest.mark.parametrize("points", [wb.LatinHypercube(), wb.Stratified()])
def test_a_design_streams_as_one_design(points):
    result = wb.integrate(product, n=40_000, dimension=2, points=points, replicates=1, seed=3)
    assert result.value == pytest.approx(product(points.replace(seed=3).replicate(0).points(40_000)).mean(), rel=1e-14)


def test_boxes_and_several_outputs():
    def both(x):
        return np.stack([x[:, 0] ** 2, np.sin(x[:, 1])], axis=1)

    result = wb.integrate(both, n=4096, ranges=[(-1, 2), (0, np.pi)], seed=1)
    np.testing.assert_allclose(result.value, [3 * np.pi, 6], rtol=1e-5)
    assert result.interval[0].shape == (2,)


def test_1000_sobol_points_work_with_advice():
    with pytest.warns(wb.WorkbenchWarning, match="use n = 1024"):
        assert wb.integrate(product, n=1000, dimension=2, seed=1).value == pytest.approx(0.25, abs=1e-3)


@pytest.mark.parametrize(
    "problem",
    [
        wb.Integral(lambda x: special.ndtri(x[:, 0]), 2),
        wb.Integral(lambda x: np.exp(x[:, 0]), 2, measure=stats.norm()),
        wb.catalogue["keister"],
        wb.catalogue["feynman-kac"],
        wb.catalogue["asian-option"],
    ],
)
def test_the_origin_through_the_inverse_cdf_is_an_error_with_its_cures(problem):
    with pytest.raises(wb.IntegrandError, match=r"origin.*randomize.*start=1"):
        wb.integrate(problem, n=2, points=wb.Sobol())
    assert np.isfinite(wb.integrate(problem, n=2, points=wb.Sobol(), start=1).value).all()


def test_a_singular_point_is_named():
    with pytest.raises(wb.IntegrandError, match=r"inf at \(0.5, 0.5, 0.5, 0.5\).*randomize"):
        wb.integrate(wb.catalogue["shaking-f1"], n=128, points=wb.Sobol())


def test_replicates_that_tie_get_no_zero_width():
    result = wb.integrate(lambda x: x[:, 0] < 0.5001, n=64, dimension=1, seed=1)
    assert result.value == 0.5 and result.interval[1] > 0.5001
    assert wb.integrate(lambda x: x[:, 0] < 1e-9, n=64, dimension=1, seed=1).interval is None


@pytest.mark.parametrize(
    ("f", "message"),
    [
        (lambda x: x[0] * x[1], r"x\[:, 0\]"),
        (lambda x: math.exp(x[0]), "vectorized=False"),
        (lambda x: 1.0 if x[0] < 0.5 else 0.0, "vectorized=False"),
        (lambda a, b: a * b, r"\(n, d\) array"),
        (lambda x: np.exp(-np.sum(x**2)), "axis=1"),
        (lambda x: x[:, 0] * np.sum(x), "depends on the other points"),
        (lambda x: np.array([x[:, 0], x[:, 1]]), "columns"),
        (lambda x: x[:, :1] * x[:, 1], "depends on the other points"),
        (lambda x: None, "real numbers"),
        (lambda x: np.ma.log(x[:, 0] - 0.5), "nan at"),
    ],
)
def test_a_faulty_integrand_is_told_how_to_mend(f, message):
    with pytest.raises(wb.IntegrandError, match=message):
        wb.integrate(f, n=16, dimension=2, seed=1)


def test_a_function_of_one_point_is_caught_on_a_square_block():
    with pytest.raises(wb.IntegrandError, match=r"outputs|shape"):
        wb.integrate(lambda x: x[0], n=4, dimension=4, points=wb.Halton())


def test_an_integrand_may_overwrite_its_argument_reuse_a_buffer_or_be_noisy():
    buffer, rng = np.empty(2**16), np.random.default_rng(1)

    def careless(x):
        x *= 2
        return np.sum(x, axis=1, out=buffer[: len(x)])

    assert wb.integrate(careless, n=2**15, dimension=2, seed=1).value == pytest.approx(2, abs=1e-6)
    noisy = wb.integrate(lambda x: x[:, 0] + rng.normal(size=len(x)), n=4096, dimension=1, seed=1)
    assert noisy.value == pytest.approx(0.5, abs=0.02)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"n": 8}, "give dimension="),
        ({"dimension": 2}, "either n="),
        ({"dimension": 2, "n": 8, "abs_tol": 0.1}, "either n="),
        ({"dimension": 2, "n": 0}, "at least 1"),
        ({"dimension": 2, "n": 8, "bounds": (1, 0)}, "from 1 to 0"),
        ({"dimension": 2, "n": 8, "bounds": (0, np.inf)}, "measure="),
        ({"dimension": 3, "n": 8, "bounds": [(0, 1)] * 3}, r"\(lower, upper\)"),
        ({"dimension": 2, "n": 8, "points": wb.Sobol}, "point set"),
        ({"dimension": 2, "n": 8, "confidence": 95}, "below 1"),
        ({"dimension": 2, "n": 2**21, "points": wb.Lattice()}, "greatest index"),
        ({"dimension": 2, "n": 8, "executor": 4}, "Executor"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises((ValueError, TypeError), match=message):
        wb.integrate(product, **arguments)
