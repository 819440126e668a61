"""Mass that lies in many places, far out or at a rare value is found, or else the result says that it was not."""

import math

import numpy as np
import pytest
from scipy import special, stats

import workbench as wb
from tests.far_families import FAMILIES, NEED_LEARNING, holds, integrate, outcome

Z = stats.norm()
ESTIMATORS = [None, wb.Automatic(), wb.FittedProposal(), wb.AdaptiveMap(), wb.Antithetic(), wb.RegressionControls()]


def named(value):
    return type(value).__name__ if isinstance(value, wb.Estimator) else None


def rp89(x):
    """Problem 89 of the reliability challenge of Rózsás and Slobbe (2019)."""
    return np.minimum(-(x[:, 0] ** 2) - x[:, 1] + 8, -x[:, 0] / 5 - x[:, 1] + 6) < 0


def with_rare_loss(x):
    return x[:, 0] + 1e5 * x[:, 1]


RARE_LOSS = {"measure": [stats.uniform(), stats.bernoulli(1e-5)]}
LOG_EVIDENCE = stats.norm(0, math.sqrt(2)).logpdf(12)
RIGHT = {
    "five regions": (lambda x: x.max(axis=1) > 4.5, {"measure": [Z] * 5}, 1 - Z.cdf(4.5) ** 5),
    "six regions": (lambda x: np.abs(x).max(axis=1) > 5, {"measure": [Z] * 3}, 1 - (1 - 2 * Z.sf(5)) ** 3),
    "RP89": (rp89, {"measure": [Z] * 2}, 5.4713e-3),
    "upper tail": (lambda x: x[:, 0] > 7.8, {"measure": [Z]}, Z.sf(7.8)),
    "lower tail": (lambda x: x[:, 0] < -15, {"measure": [Z]}, Z.sf(15)),
    "slow power": (lambda x: x[:, 0] ** -1.1, {"ranges": [(1, np.inf)]}, 10),
    "evidence above": (lambda x: Z.logpdf(12 - x[:, 0]), {"measure": [Z], "log": True}, LOG_EVIDENCE),
    "evidence below": (lambda x: Z.logpdf(12 + x[:, 0]), {"measure": [Z], "log": True}, LOG_EVIDENCE),
    "a rare loss": (with_rare_loss, RARE_LOSS, 1.5),
    "a rare gain": (lambda x: 3 - with_rare_loss(x), RARE_LOSS, 1.5),
    "a rare loss, as a logarithm": (lambda x: np.log(with_rare_loss(x)), RARE_LOSS | {"log": True}, math.log(1.5)),
    "a rare middle value": (
        lambda x: x[:, 0] + 1e6 * (x[:, 1] == 1),
        {"measure": [stats.uniform(), stats.rv_discrete(values=([0, 1, 2], [0.3, 1e-6, 0.7 - 1e-6]))]},
        1.5,
    ),
    "three failures at once": (
        lambda x: x[:, 0] + 1e6 * x[:, 1:].prod(axis=1),
        {"measure": [stats.uniform(), *[stats.bernoulli(0.01)] * 3]},
        1.5,
    ),
    "four failures of eight": (
        lambda x: x[:, 8] + 1e9 * (x[:, :8].sum(axis=1) >= 4),
        {"measure": [*[stats.bernoulli(0.004)] * 8, stats.norm(5, 5)]},
        5 + 1e9 * stats.binom.sf(3, 8, 0.004),
    ),
    "three failures of thirty": (
        lambda x: x[:, 30] + 1e7 * (x[:, :30].sum(axis=1) >= 3),
        {"measure": [*[stats.bernoulli(0.001)] * 30, stats.norm(50, 5)]},
        50 + 1e7 * stats.binom.sf(2, 30, 0.001),
    ),
    "a far penalty": (lambda x: 5 + x[:, 0] - 1e6 * (x[:, 1] > 4.6), {"measure": [Z] * 2}, 5 - 1e6 * Z.sf(4.6)),
    "a stop-loss on counts": (
        lambda x: x[:, 0] + 1e6 * np.maximum(x.sum(axis=1) - 9, 0),
        {"measure": [stats.poisson(0.5), stats.poisson(0.7)]},
        0.5 + 1e6 * stats.poisson(1.2).sf(np.arange(9, 40)).sum(),
    ),
    "a rare output beside another": (
        lambda x: np.column_stack([x.sum(axis=1) > 10, np.square(x[:, 0])]),
        {"measure": [Z] * 4},
        np.array([Z.sf(5), 1]),
    ),
}
DIVERGENT = {
    "1/x": (lambda x: 1 / x[:, 0], {"dimension": 1}),
    "1/x to infinity": (lambda x: 1 / x[:, 0], {"ranges": [(1, np.inf)]}),
    "1/(1 − x)": (lambda x: 1 / (1 - x[:, 1]), {"dimension": 2}),
    "the size of a Cauchy variable": (lambda x: np.abs(x[:, 0]), {"measure": [stats.cauchy()]}),
    "the variance of t(2)": (lambda x: np.square(x[:, 0]), {"measure": [stats.t(2)]}),
    "a price with Student's returns": (lambda x: np.exp(0.1 * x[:, 0]), {"measure": [stats.t(8)]}),
    "a faint tail": (lambda x: np.exp(-x[:, 0]) + 1e-4 / (1 + x[:, 0]), {"ranges": [(0, np.inf)]}),
    "a faint pole": (lambda x: x[:, 0] + 1e-4 / x[:, 1], {"dimension": 2}),
}


@pytest.mark.parametrize("name", RIGHT)
def test_automatic_finds_all_the_mass(name):
    f, options, exact = RIGHT[name]
    for seed in range(3):
        result, said = integrate(f, **options, rel_tol=0.02, estimator=wb.Automatic(), seed=seed)
        assert result.converged and not said and holds(result, exact, widths=1.5), (seed, result, said)
        assert result.evaluations < 200_000


def test_peaks_beyond_those_with_a_map_of_their_own_are_kept():
    f, options, exact = RIGHT["six regions"]
    result, said = integrate(f, **options, rel_tol=0.02, estimator=wb.FittedProposal(peaks=1), seed=1)
    assert holds(result, exact, widths=1.5) and not said


def test_a_search_that_runs_out_of_budget_says_so():
    options = {"measure": [Z] * 12, "rel_tol": 0.2, "max_evaluations": 30_000, "estimator": wb.FittedProposal()}
    _, said = integrate(lambda x: np.abs(x).max(axis=1) > 5, **options, seed=1)
    assert any("the search for peaks ended" in each for each in said)


@pytest.mark.parametrize("estimator", ESTIMATORS, ids=named)
@pytest.mark.parametrize("goal", [{"n": 1024}, {"rel_tol": 0.01}], ids=["n", "tolerance"])
@pytest.mark.parametrize("name", DIVERGENT)
def test_a_divergent_integral_has_no_interval(name, goal, estimator):
    f, options = DIVERGENT[name]
    result, said = integrate(f, **options, **goal, estimator=estimator, seed=1)
    assert (result.reason, result.interval, result.converged) == ("diverges", None, False)
    assert any("seems to diverge" in each for each in said)
    assert "no interval" in result._repr_html_()


def test_only_the_divergent_output_loses_its_interval():
    result, said = integrate(lambda x: np.hstack([x, 1 / x]), dimension=1, n=1024, seed=1)
    assert abs(result.value[0] - 0.5) <= result.half_width[0] < 1e-3 and result.half_width[1] == np.inf
    assert "value[1] seems to diverge" in said[0]


@pytest.mark.parametrize(
    ("f", "options", "exact"),
    [
        (lambda x: x[:, 0] ** -1.1, {"ranges": [(1, np.inf)], "rel_tol": 1e-3}, 10),
        (with_rare_loss, RARE_LOSS | {"n": 256}, 1.5),
        (lambda x: x[:, 0] + 1e6 * (x[:, 1] > 4.6), {"measure": [Z] * 2, "n": 1024}, 1e6 * Z.sf(4.6)),
        (
            lambda x: x[:, 2] + 1e6 * x[:, 0] * (x[:, 1] > 2),
            {"measure": [stats.bernoulli(1e-4), Z, Z], "n": 512},
            100 * Z.sf(2),
        ),
        (
            lambda x: special.ndtri(x[:, 0]) > 7.8,
            {"dimension": 1, "rel_tol": 1e-3, "estimator": wb.Automatic()},
            Z.sf(7.8),
        ),
    ],
    ids=["a slow tail", "a rare value", "a far penalty", "a rare and severe loss", "the end of the floats"],
)
def test_what_the_points_cannot_reach_is_in_the_interval_and_in_a_warning(f, options, exact):
    result, said = integrate(f, **options, seed=1)
    assert holds(result, exact) and said


def test_a_tolerance_goes_on_until_plain_points_reach_a_rare_value():
    result, said = integrate(with_rare_loss, **RARE_LOSS, rel_tol=0.05, seed=1)
    assert result.converged and holds(result, 1.5) and not said


def test_a_rare_value_that_changes_nothing_costs_only_its_probes():
    result, said = integrate(lambda x: x[:, 0], **RARE_LOSS, rel_tol=1e-3, seed=1)
    assert not said and result.evaluations == 8192 + result.diagnostics.probes < 8800


def test_a_function_that_fails_at_a_probe_still_has_its_result():
    def f(x):
        if x[:, 1].any():
            raise ZeroDivisionError
        return x[:, 0]

    result, _ = integrate(f, measure=[stats.uniform(), stats.bernoulli(1e-12)], n=256, seed=1)
    assert holds(result, 0.5) and "fails at a value of coordinate 2" in result.notes[0]


def test_an_index_allows_for_a_value_that_was_never_drawn():
    with pytest.warns(wb.WorkbenchWarning, match="do not reach a part of the variance.*coordinate 2"):
        found = wb.sobol_indices(with_rare_loss, n=64, **RARE_LOSS, seed=1)
    variances = np.array([1 / 12, 1e5 * (1 - 1e-5)])
    assert (np.abs(found.first_order.value - variances / variances.sum()) <= found.first_order.error + 1e-9).all()


@pytest.mark.parametrize(
    ("f", "ranges", "exact"),
    [
        (
            lambda x: np.maximum(np.exp(x[:, 0]) - 1, 0) * Z.pdf(x[:, 0]),
            [(-np.inf, np.inf)],
            math.exp(0.5) * Z.cdf(1) - 0.5,
        ),
        (lambda x: x[:, 0] ** 59 * np.exp(-np.square(x[:, 0]) / 2), [(0, np.inf)], 2**29 * math.factorial(29)),
    ],
    ids=["a call", "a high moment"],
)
def test_infinity_times_zero_far_beyond_the_mass_is_nothing(f, ranges, exact):
    results = [integrate(f, ranges=ranges, n=2**14, seed=seed)[0] for seed in range(5)]
    assert all(holds(each, exact, widths=2) for each in results)
    assert any("taken as 0" in note for each in results for note in each.notes)


def test_automatic_keeps_the_replicates_that_it_is_given():
    result, _ = integrate(np.exp, dimension=1, rel_tol=1e-6, replicates=16, estimator=wb.Automatic(), seed=1)
    assert result.replicates == 16


@pytest.mark.slow
@pytest.mark.parametrize(
    ("family", "estimator"),
    [(family, each) for family in FAMILIES for each in ESTIMATORS[:2] if each or family not in NEED_LEARNING],
    ids=named,
)
def test_drawn_problems_seldom_miss_in_silence(family, estimator):
    """benchmarks/coverage.py runs 200 other draws."""
    silent, warned, _ = np.mean([outcome(family, number, estimator) for number in range(30)], axis=0)
    assert silent <= (0 if family == "divergent tail" else 0.07)
    if estimator and family not in ("slow tail", "divergent tail", "coarse floats"):
        assert warned <= 0.05


@pytest.mark.parametrize("estimator", [None, wb.Automatic()], ids=["plain", "Automatic"])
def test_a_step_just_beyond_the_sample_is_in_the_interval(estimator):
    # The output is flat from 2 on, and drops to 0 with a probability of 5·10⁻⁵.
    exact = 1 - math.exp(-2) - 2 * math.exp(-9.9)
    options = {"measure": [stats.expon()], "rel_tol": 1e-3, "estimator": estimator}
    for seed in range(6):
        found = wb.integrate(lambda x: np.minimum(x[:, 0], 2) * (x[:, 0] < 9.9), seed=seed, **options)
        assert abs(found.value - exact) <= found.half_width
