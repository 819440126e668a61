"""What the calls of a function show about it reaches the result: coarse floats, and noise."""

import math
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest

import workbench as wb


def tenth_of_exp(x):
    return np.float32(0.1) * np.exp(x[..., 0].astype(np.float32))


def noisy(x, size=1.0):
    return x[..., 0] + size * np.random.default_rng().normal(size=x.shape[:-1])


class Coarse(wb.Problem):
    dimension = 1

    def integrand(self, u):
        return tenth_of_exp(u)


EXACT = (math.e - 1) / 10
COARSE = {
    "plain": (wb.Integral(tenth_of_exp, 1), {}),
    "cast back": (wb.Integral(lambda x: tenth_of_exp(x).astype(float), 1), {}),
    "one point": (wb.Integral(lambda x: float(tenth_of_exp(x)), 1, vectorized=False), {}),
    "a problem": (Coarse(), {}),
    "transformed": (wb.Mirrored(wb.Periodized(wb.Integral(tenth_of_exp, 1))), {}),
    "a cubature": (wb.Integral(tenth_of_exp, 1), {"estimator": wb.Antithetic()}),
    "automatic": (wb.Integral(tenth_of_exp, 1), {"estimator": wb.Automatic()}),
}


@pytest.mark.parametrize("name", COARSE)
def test_a_tolerance_below_float32_is_given_up_soon(name):
    problem, options = COARSE[name]
    with pytest.warns(wb.WorkbenchWarning, match="float32"):
        result = wb.integrate(problem, rel_tol=1e-10, seed=1, **options)
    assert result.reason == "bias" and not result.converged and result.evaluations < 2**16
    assert abs(result.value - EXACT) <= result.half_width


@pytest.mark.parametrize("kind", [np.float32, np.float16])
def test_an_interval_is_no_narrower_than_the_floats_allow(kind):
    result = wb.integrate(lambda x: kind(0.1) * np.exp(x).astype(kind), 2**16, dimension=1, seed=1)
    assert abs(result.value - EXACT) <= result.half_width < 3 * np.finfo(kind).eps * EXACT
    assert kind.__name__ in result.notes[0]


def test_the_rounding_of_a_logarithm_grows_with_it():
    result = wb.integrate(lambda x: np.float32(-900.1) + x.astype(np.float32), 2**14, dimension=1, log=True, seed=1)
    assert abs(result.value - (math.log(math.e - 1) - 900.1)) <= result.half_width < 1e-3


def test_a_tolerance_that_float32_allows_is_met():
    assert wb.integrate(tenth_of_exp, dimension=1, rel_tol=1e-6, seed=1).converged


@pytest.mark.parametrize(
    "f", [np.exp, lambda x: 1e6 + (x > 0.3) / 4, lambda x: 1e10 * (x > 0.3), lambda x: np.floor(2**23 * x)]
)
def test_exact_values_are_not_taken_for_float32(f):
    assert not wb.integrate(f, 2**14, dimension=1, seed=1).notes


@pytest.mark.parametrize("size", [1, 1e-7])
@pytest.mark.parametrize("options", [{}, {"vectorized": False}, {"estimator": wb.Antithetic()}])
def test_noise_is_noted(size, options):
    rng = np.random.default_rng(1)
    result = wb.integrate(
        lambda x: x[..., 0] + size * rng.uniform(-1, 1, x.shape[:-1]), 64, dimension=1, seed=1, **options
    )
    assert "two values at one point" in result.notes[0] and abs(result.value - 0.5) < 2 * result.half_width


def test_random_counts_are_never_blamed_on_the_batch():
    rng = np.random.default_rng(1)
    for _ in range(30):
        wb.integrate(lambda x: rng.random(len(x)) < 0.5, 16, dimension=1, seed=1)


@pytest.mark.parametrize("vectorized", [True, False])
def test_the_probe_costs_two_evaluations(vectorized):
    sizes = []
    result = wb.integrate(lambda x: sizes.append(x.size) or np.exp(x), 64, dimension=1, vectorized=vectorized, seed=1)
    assert sum(sizes) == result.evaluations + 2 and not result.notes


def test_findings_are_kept_in_a_checkpoint(tmp_path):
    first, again = (wb.integrate(tenth_of_exp, 2**14, dimension=1, checkpoint=tmp_path / "file") for _ in range(2))
    assert first == again and "float32" in again.notes[0]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:the interval cannot be trusted")
def test_findings_come_back_from_other_processes():
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        assert "float32" in wb.integrate(tenth_of_exp, 2**14, dimension=1, seed=1, executor=pool).notes[0]
        assert "two values" in wb.integrate(noisy, 64, dimension=1, seed=1, executor=pool).notes[-1]
