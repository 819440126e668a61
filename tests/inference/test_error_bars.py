"""Intervals hold the truth, or say why they may not. benchmarks/coverage.py runs more draws of every family."""

import json
import math
import tracemalloc
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import special, stats

import workbench as wb
from tests import coverage
from tests.families import FAMILIES, draw
from workbench.cli import main
from workbench.inference.tails import pareto_shape

DRAWS = range(300)


def total_of_normals(x):
    return special.ndtri(x).sum(axis=1)


@pytest.mark.parametrize("name", FAMILIES)
def test_the_families_have_their_exact_values(name):
    """The slow twin of each closed form is a plain average, over the cases whose tails allow one."""
    scores = []
    for number in range(30):
        case = draw(name, number)
        values = case.f(np.random.default_rng(number).random((40_000, case.dimension)))
        scores.append(np.max(np.abs(values.mean(axis=0) - case.exact) / (values.std(axis=0) / 200 + 1e-4)))
    assert np.median(scores) < 2


@pytest.mark.parametrize("to_tolerance", [False, True], ids=["n", "tolerance"])
@pytest.mark.parametrize("name", FAMILIES)
@pytest.mark.slow
def test_coverage(name, to_tolerance):
    found = coverage.measure(name, DRAWS, to_tolerance)
    assert coverage.meets_the_limits(found, FAMILIES[name].kind), found
    if FAMILIES[name].kind == "smooth" and not to_tolerance:
        assert found.width <= 1.2


@pytest.mark.parametrize("kind", ["smooth", "kinked", "stepped", "singular", "heavy"])
@pytest.mark.slow
def test_coverage_of_sobol_indices(kind):
    assert coverage.meets_the_limits(found := coverage.measure_indices(kind, range(200)), kind), found


@pytest.mark.parametrize(
    ("f", "options", "exact", "runs"),
    [
        (lambda x: x[:, 0] ** (-1 / 3) + 20 * x[:, 1], {"dimension": 2, "abs_tol": 3e-3}, 11.5, 100),
        (lambda x: x[:, 0] + (x[:, 1] < 0.21), {"dimension": 2, "n": 1024}, 0.71, 200),
    ],
)
def test_a_smooth_term_hides_neither_a_singularity_nor_a_jump(f, options, exact, runs):
    results = [wb.integrate(f, seed=seed, **options) for seed in range(runs)]
    assert np.mean([abs(result.value - exact) <= result.half_width for result in results]) >= 0.93
    assert min(result.half_width for result in results) > 1e-5


@pytest.mark.parametrize(
    ("f", "options", "cause"),
    [
        (lambda x: np.exp(-(x**2).sum(axis=1)), {"dimension": 8, "bounds": (-5, 5), "n": 4096}, "tail is heavy"),
        (lambda x: total_of_normals(x) < 8, {"dimension": 4, "n": 256}, "fewer than five|taken for a constant"),
        (lambda x: x * [1, 0], {"dimension": 2, "n": 256}, r"output value\[1\] had one value"),
        (lambda x: 1 / np.abs(x - 0.3), {"dimension": 1, "n": 256}, "tail is heavy"),
    ],
)
def test_a_sample_that_cannot_support_an_interval_says_why_and_what_to_do(f, options, cause):
    for seed in range(20):
        with pytest.warns(wb.WorkbenchWarning, match=f"({cause}).*Reweighted"):
            result = wb.integrate(f, seed=seed, **options)
        assert np.max(result.half_width) > 1e-4


def test_the_advice_on_a_heavy_tail_leads_to_the_answer():
    def peak(x):
        return np.exp(-(x**2).sum(axis=1))

    wide = wb.Integral(peak, 8, bounds=(-5, 5))
    for problem in (
        wb.Reweighted(wide, stats.norm(0, 0.8)),
        wb.Periodized(wb.Integral(lambda x: x**-0.75 * np.pi**4 / 4, 1), kind="sidi"),
    ):
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            assert wb.integrate(problem, rel_tol=1e-3, seed=1).value == pytest.approx(np.pi**4, rel=2e-3)


def test_a_tolerance_is_not_met_by_a_peak_that_was_missed():
    def density(x):
        return stats.norm.pdf(x).prod(axis=1)

    with pytest.warns(wb.WorkbenchWarning, match="not converged|cannot be trusted"):
        result = wb.integrate(density, dimension=10, bounds=(-10, 10), abs_tol=1e-2, max_evaluations=2**17, seed=1)
    assert not result.converged and result.diagnostics.effective_sample_size < 10


def test_an_event_that_was_never_seen_is_bounded_by_the_rule_of_three():
    def event(x):
        return total_of_normals(x) > 10

    with pytest.warns(wb.WorkbenchWarning, match="taken for a constant|underflow"):
        result = wb.integrate(event, dimension=4, abs_tol=1e-4, seed=1)
    assert result.value == 0 and result.half_width == pytest.approx(1.1 * -math.log(0.05) / result.evaluations)
    with pytest.warns(wb.WorkbenchWarning):
        result = wb.integrate(event, dimension=4, rel_tol=0.1, max_evaluations=2**18, seed=1)
    assert not result.converged and "abs_tol" not in " ".join(result.notes)


def test_a_constant_output_does_not_use_up_the_budget():
    with pytest.warns(wb.WorkbenchWarning, match=r"value\[1\] had one value"):
        result = wb.integrate(lambda x: np.exp(x) * [1, 0], dimension=2, abs_tol=1e-6, seed=1)
    assert (result.reason, result.converged, result.evaluations) == ("constant", False, 2**17)


@pytest.mark.parametrize("shape", [-0.5, 0.0, 0.3, 0.8])
def test_the_pareto_fit_agrees_with_maximum_likelihood(shape):
    excesses = np.sort(stats.genpareto(shape).rvs(2000, random_state=1))[::-1]
    assert pareto_shape(excesses[:, None])[0] == pytest.approx(stats.genpareto.fit(excesses, floc=0)[0], abs=0.01)


def test_diagnostics_are_those_of_all_the_values():
    def f(x):
        return np.stack([x[:, 0] ** -0.3, x[:, 1] - 1 - (1 - x[:, 0]) ** -0.4], axis=1) * 1e200

    points = wb.Sobol(2, randomize="owen", seed=3)
    values = np.array([f(points.replicate(r).points(2048)) for r in range(16)]) / 1e200
    found = wb.integrate(f, 2048, dimension=2, points=points, block=100).diagnostics
    np.testing.assert_allclose(found.replicates / 1e200, values.mean(axis=1), rtol=1e-13)
    values = np.abs(values.reshape(-1, 2))
    np.testing.assert_allclose(found.effective_sample_size, values.sum(axis=0) ** 2 / (values**2).sum(axis=0))
    tails = np.sort(values, axis=0)[::-1]
    np.testing.assert_allclose(found.tail_shape, pareto_shape(tails[:128] - tails[128]), rtol=1e-9)


@pytest.mark.parametrize("log", [False, True])
def test_diagnostics_do_not_depend_on_the_executor(log):
    options = {"dimension": 2, "rel_tol": 1e-3, "log": log, "block": 512, "concurrent": True, "seed": 1}

    def f(x):
        return -0.3 * np.log(x.prod(axis=1))

    with ThreadPoolExecutor(5) as pool:
        here, there = wb.integrate(f, **options), wb.integrate(f, executor=pool, **options)
    assert (here, here.diagnostics, here.history) == (there, there.diagnostics, there.history)


def test_memory_does_not_grow_with_n():
    def peak(n):
        tracemalloc.start()
        wb.integrate(np.log, n, dimension=1, block=2**12, seed=1)
        used = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return used

    assert peak(2**17) < peak(2**13) + 2**20


def test_diagnostics_are_shown_in_a_notebook_and_by_the_command(capsys):
    class Named(wb.Crude):
        title = "<script>"

    result = wb.integrate(wb.formula("x1^-0.3"), 1024, estimator=Named(), seed=1)
    html = result._repr_html_()
    assert f"{result.diagnostics.tail_shape:.2f} (long" in html and "&lt;script&gt;" in html and "<script>" not in html
    assert main(["integrate", "x1^-0.3", "-n", "1024", "--seed", "1", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["diagnostics"] == {
        "probes": result.diagnostics.probes,
        "tail_shape": pytest.approx(result.diagnostics.tail_shape),
        "effective_sample_size": pytest.approx(result.diagnostics.effective_sample_size),
        "replicates": pytest.approx(result.diagnostics.replicates.tolist()),
    }


def test_counts_and_fractional_weights_raise_no_false_alarm():
    counts = wb.integrate(lambda x: x**2, 512, measure=[stats.poisson(1)], seed=1)
    mirrored = wb.Antithetic(of=wb.SmoothedRejection())
    assert counts.notes == wb.integrate(wb.catalogue["rejection-example"], 1024, estimator=mirrored, seed=1).notes == ()


def test_a_heavy_tail_under_fractional_weights_still_warns():
    heavy = wb.Integral(lambda x: x[:, 0] ** -0.9, 1, importance=lambda x: 0.5 + x[:, 0], ceiling=1.5)
    with pytest.warns(wb.WorkbenchWarning, match="tail is heavy"):
        wb.integrate(heavy, 1024, estimator=wb.SmoothedRejection(), seed=1)
