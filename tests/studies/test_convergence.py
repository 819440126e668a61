import tracemalloc

import holoviews as hv
import numpy as np
import pytest

import workbench as wb
from workbench.plots.convergence import study_chart, study_notes


def wave(x):
    return np.cos(x.sum(axis=1))


PROBLEM = wb.Integral(wave, 3, exact=np.cos(1.5) * (2 * np.sin(0.5)) ** 3)
SIZES = [7, 64, 300, 20_000]


@pytest.mark.parametrize(
    "points", [wb.Sobol(3, randomize="owen"), wb.PseudoRandom(3), wb.LatinHypercube(3), wb.Halton(3)]
)
def test_the_table_equals_runs_made_one_at_a_time(points):
    study = wb.convergence(PROBLEM, {"m": (points, wb.Crude())}, SIZES, runs=5, seed=2)
    assert list(study.table) == ["method", "n", "evaluations", "mean", "rmse", "sd", "bias"]
    for n, row in zip(SIZES, study.table.itertuples(), strict=True):
        if points.is_random:
            runs = np.array([wave(points.replace(seed=2).replicate(r).points(n)).mean() for r in range(5)])
        else:
            runs = np.array([wave(points.points(n, start=r * n)).mean() for r in range(5)])
        errors = runs - PROBLEM.exact
        expected = n, n, runs.mean(), np.sqrt(np.mean(errors**2)), runs.std(ddof=1), errors.mean()
        assert row[2:] == pytest.approx(expected, rel=1e-7, abs=1e-15)
    assert study.rates["m"] == pytest.approx(-np.polyfit(np.log(SIZES), np.log(study.table.rmse), 1)[0])
    assert ("successive blocks" in study.replication["m"]) != points.is_random


def test_the_rates_of_theory():
    methods = {"random": wb.PseudoRandom(), "Halton": wb.Halton(), "stratified": wb.Stratified()}
    rates = wb.convergence(PROBLEM, methods, [64, 512, 4096], runs=200, seed=1).rates
    assert list(rates.values()) == pytest.approx([1 / 2, 1, 1 / 2 + 1 / 3], abs=0.09)


def test_a_failing_method_keeps_its_message_and_the_others_draw():
    methods = {"plain": wb.Sobol(), "short": wb.VanDerCorput(), "scrambled": wb.Sobol(randomize="owen")}
    with pytest.warns(wb.WorkbenchWarning):
        study = wb.convergence(wb.catalogue["shaking-f1"], methods, [64, 256], runs=5, seed=1)
    assert "inf at (0.5" in study.failures["plain"] and "one dimension" in study.failures["short"]
    assert set(study.table.method) == {"scrambled"}
    legend = [item.label.value for item in hv.render(study.plot()).legend[0].items]
    assert legend[:3] == ["guides: α = ½ and 1", "plain: failed", "short: failed"]


def test_the_origin_is_skipped_only_where_it_must_be_and_never_in_silence():
    study = wb.convergence(wb.catalogue["keister"], {"Halton": wb.Halton()}, [64, 128], runs=3)
    assert "from index 1, since the origin" in study_notes(study)[0]


def test_without_an_exact_value_the_spread_is_plotted_and_labelled():
    study = wb.convergence(wave, {"random": wb.PseudoRandom()}, runs=60, seed=1, dimension=3)
    assert study.table.rmse.isna().all() and study.rates["random"] == pytest.approx(0.5, abs=0.06)
    assert "spread" in study_chart(study).y.label


def test_an_error_of_zero_is_masked_and_explained():
    half = wb.Integral(lambda x: x[:, 0] < 0.5, 1, exact=0.5)
    study = wb.convergence(half, {"net": wb.Sobol(randomize="owen")}, [8, 16], runs=4, seed=1)
    assert np.isnan(study.rates["net"]) and "error is zero" in study_notes(study)[0]
    assert study_chart(study).y.low > 0


def test_memory_does_not_grow_with_n():
    def peak(n):
        tracemalloc.start()
        wb.convergence(PROBLEM, {"a": wb.Halton(), "b": wb.Sobol(randomize="linear")}, [n], runs=4, seed=1)
        used = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return used

    assert peak(2**19) < 1.2 * peak(2**15)


def test_methods_that_share_evaluations_give_what_each_gives_alone():
    example = wb.catalogue["rejection-example"]
    methods = {each.title: (wb.Halton(), each) for each in (wb.WeightedUniform(), wb.Crude(), wb.Rejection())}
    together = wb.convergence(example, methods, [64, 512], runs=5, seed=1)
    for label, method in methods.items():
        alone = wb.convergence(example, {label: method}, [64, 512], runs=5, seed=1)
        assert np.array_equal(alone.curves[label].estimates, together.curves[label].estimates)


@pytest.mark.parametrize("measure", ["rmse", "sd"])
def test_the_standard_error_of_a_rate_is_its_spread_over_seeds(measure):
    problem, methods = wb.Integral(np.exp, 1, exact=np.e - 1), {"a": wb.PseudoRandom()}
    studies = [wb.convergence(problem, methods, [16, 64, 256], runs=30, seed=seed) for seed in range(100)]
    spread = np.std([study.rate("a", measure) for study in studies])
    assert np.mean([study.rate_error("a", measure) for study in studies]) == pytest.approx(spread, rel=0.2)
