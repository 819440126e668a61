"""What the samplers say about heavy tails, about proposals that miss the target, and about their limits."""

import math

import numpy as np
import pytest
from scipy import stats

import workbench as wb
from tests.chains.target_families import FAMILIES, normal, outcome, student
from workbench.errors import WorkbenchWarning

QUICK = {"n": 1024, "seed": 1}
HOLED = stats.rv_histogram(([1, 0, 1], [-6, 0.5, 1, 6]), density=True)


@pytest.mark.parametrize(
    "proposal",
    [[stats.expon()], [stats.norm(), stats.norm(), stats.expon()], [HOLED], [stats.uniform(-1, 2)]],
    ids=["one side", "one coordinate", "a hole", "bounded"],
)
def test_a_proposal_that_never_reaches_much_of_the_target_is_refused(proposal):
    with pytest.raises(wb.IntegrandError, match="does not cover the target: it never reaches"):
        wb.metropolis(normal, [0.2] * len(proposal), proposal=proposal, **QUICK)


@pytest.mark.parametrize(("proposal", "cause"), [(stats.uniform(-3, 6), "never"), (stats.norm(0, 0.4), "too narrow")])
def test_a_proposal_that_misses_the_tails_gets_no_interval(proposal, cause):
    with pytest.warns(WorkbenchWarning) as caught:
        result = wb.metropolis(normal, [0.0], proposal=proposal, value=np.square, **QUICK)
    assert result.interval is None and cause in str(caught[0].message)


def test_a_normal_proposal_for_a_power_tail_is_named():
    with pytest.warns(WorkbenchWarning, match="light"):
        wb.metropolis(student(5), [0.0], 2.0, proposal="independence", **QUICK)


@pytest.mark.parametrize(
    ("log_density", "vectorized"),
    [(lambda x: np.log(x[:, 0]) - x[:, 0], True), (lambda x: math.log(x[0]) - x[0], False)],
)
def test_a_density_may_fail_where_its_proposal_never_goes(log_density, vectorized):
    result = wb.metropolis(log_density, [1.0], proposal=stats.expon(scale=2), vectorized=vectorized, **QUICK)
    assert abs(result.value - 2) < result.half_width


@pytest.mark.parametrize(
    ("log_density", "start", "value"),
    [
        (student(3), [0.0], np.square),
        (student(1), [0.0], np.abs),
        (student(1), [0.0], None),
        (lambda x: student(2)(x) + normal(x[:, 1:]), [0.0] * 3, np.square),
        (stats.multivariate_t([0, 0], [[1, 0.8], [0.8, 1]], df=2).logpdf, [0.0, 0.0], lambda x: x.prod(axis=1)),
    ],
)
def test_a_heavy_tail_gets_a_warning_and_no_interval(log_density, start, value):
    with pytest.warns(WorkbenchWarning) as caught:
        result = wb.metropolis(log_density, start, 2.4, value=value, **QUICK)
    assert result.interval is None and "heavy tail" in str(caught[0].message)


def test_a_bounded_value_of_a_heavy_target_keeps_its_interval():
    result = wb.metropolis(student(3), [0.0], 3.0, value=lambda x: x > 1, **QUICK)
    assert abs(result.value - stats.t(3).sf(1)) < result.half_width


def test_gibbs_sees_a_heavy_tail_in_its_draws():
    with pytest.warns(WorkbenchWarning, match="heavy tail"):
        assert wb.gibbs(lambda state, u: 1 / u, [1.0], 1, **QUICK).interval is None


def test_a_coordinate_that_never_moves_is_named():
    with pytest.warns(WorkbenchWarning, match="coordinate 1 never left"):
        wb.gibbs(lambda x, u: np.column_stack([u, x[:, 1]]), [0, 0], 1, value=lambda x: x.sum(axis=1), **QUICK)


@pytest.mark.parametrize("family", FAMILIES)
def test_drawn_targets_are_right_or_warned(family):
    found = [outcome(family, seed, n=1024) for seed in range(1000, 1006)]
    assert sum(each.misses_in_silence for each in found) <= 1
    if family in ("light tails", "a proposal that covers"):
        assert not any(each.warns for each in found)
    if family == "no mean":
        assert not any(each.has_interval for each in found)


@pytest.mark.parametrize(
    ("run", "limit"),
    [
        (lambda: wb.metropolis(normal, [0.0], 1.0, burn_in=10**10), "100,000,000 steps"),
        (lambda: wb.gibbs(lambda x, u: u, [0.0], 1, burn_in=10**10), "100,000,000 steps"),
        (lambda: wb.gibbs(lambda x, u: u[:, 0], [0.0], 10**5, n=32, replicates=10**4), "268,435,456"),
        (lambda: wb.metropolis(normal, [0.0], 1.0, 2**20, lambda x: x * np.ones(1000)), "268,435,456"),
        (
            lambda: wb.integrate(
                wb.MarkovChain([0.0] * 10**4, lambda x, u, t: x + u, 1, 2, lambda x: x[:, 0], lambda x, t: x[:, 0]),
                n=2**18,
                estimator=wb.ArrayRQMC(),
            ),
            "268,435,456",
        ),
    ],
)
def test_work_beyond_a_limit_is_refused_at_once(run, limit):
    with pytest.raises(wb.LimitError, match=limit):
        run()


@pytest.mark.parametrize(
    ("log_density", "dimension", "cause"),
    [
        (
            lambda x: np.logaddexp(-np.square(x).sum(axis=1) / 2, -21.6 - np.square(x).sum(axis=1) / 1800),
            5,
            "wide part",
        ),
        (lambda x: np.logaddexp(-np.square(x[:, 0]) / 2, -12), 1, "improper"),
        (lambda x: np.exp(-np.square(x[:, 0]) / 2), 1, "logarithm"),
    ],
    ids=["a wide component", "an improper target", "no logarithm"],
)
def test_a_target_that_does_not_die_away_has_no_interval(log_density, dimension, cause):
    with pytest.warns(wb.WorkbenchWarning) as caught:
        result = wb.metropolis(log_density, [0.0] * dimension, 2.4 / dimension**0.5, seed=1)
    assert result.interval is None and cause in str(caught[0].message)


def test_a_sweep_may_not_share_a_random_number_of_its_own_among_the_chains():
    rng = np.random.default_rng(1)
    with pytest.raises(wb.IntegrandError, match="random number of its own"):
        wb.gibbs(lambda state, u: state / 2 + rng.normal(), [0.0], 1, seed=1)
