"""Markov chains as problems, and Array-RQMC."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import workbench as wb
from workbench.estimators import sorting
from workbench.estimators.sorting import SORTS, sorted_rows
from workbench.problems.examples.chains import waiting_cdf


def walk(**changes):
    """The mean of |B₂|, in 20 steps."""
    settings = {"start": [0.0], "uniforms": 1, "steps": 20, "value": np.abs}
    return wb.MarkovChain(**settings | {"step": lambda x, u, t: x + 0.1**0.5 * stats.norm.ppf(u)} | changes)


def estimates(problem, n, runs, **method):
    return wb.integrate(problem, n=n, replicates=runs, seed=3, **method).diagnostics.replicates


def slow_sort(rows, keys, sort, level=0):
    if len(rows) == 1 or (sort == "batch" and level == 2):
        return list(rows)
    ordered = sorted(rows, key=lambda row: (keys[row][level % 2], row))
    size = len(rows) // 2 if sort == "split" else round(len(rows) ** 0.5)
    runs = (ordered[first : first + size] for first in range(0, len(rows), size))
    return [row for run in runs for row in slow_sort(run, keys, sort, level + 1)]


@given(st.sampled_from(SORTS), st.sampled_from([4, 16, 64]), st.integers(0, 1000))
def test_sorts_of_two_coordinates_are_their_definitions(sort, n, seed):
    keys = np.random.default_rng(seed).integers(-9, 9, (2 * n, 2)) / 4
    expected = [row for first in (0, n) for row in slow_sort(range(first, first + n), keys, sort)]
    assert sorted_rows(keys, n, sort).tolist() == expected


@given(st.sampled_from(SORTS), st.integers(1, 70), st.integers(1, 5))
def test_any_size_is_permuted_within_its_array(sort, n, columns):
    keys = np.random.default_rng(n).normal(size=(3 * n, columns))
    rows = sorted_rows(keys, n, sort)
    assert np.array_equal(np.sort(rows.reshape(3, n)).ravel(), np.arange(3 * n))
    assert columns > 1 or (np.diff(keys[rows, 0].reshape(3, n)) >= 0).all()


@pytest.mark.parametrize("n", [2048, 3000, 2**14])
@pytest.mark.parametrize("is_slow", [False, True])
def test_either_way_of_sorting_gives_numpys_stable_order(monkeypatch, n, is_slow):
    monkeypatch.setattr(sorting, "_numpy_sorts_slowly", lambda: is_slow)
    keys = np.random.default_rng(n).standard_cauchy((2, n)).round(2) + 0.0
    expected = np.argsort(keys, kind="stable") + np.array([[0], [n]])
    assert np.array_equal(sorted_rows(keys.reshape(-1, 1), n, "batch"), expected.ravel())


def test_the_true_values_are_those_of_other_derivations():
    known = {"queue": 0.480000006782, "busy-queue": 2.480043039385, "asian-chain": 6.1560407664}
    assert [wb.catalogue[name].exact for name in known] == pytest.approx(list(known.values()), rel=1e-10)
    # After one step the wait is a service less a gap, if that is positive.
    x = np.array([0.0, 0.5, 3.0])
    np.testing.assert_allclose(waiting_cdf(0.8, 1, x), 1 - 0.8 / 1.8 * np.exp(-x / 0.8))


@pytest.mark.parametrize(
    "problem",
    [
        wb.AsianOption(steps=5),
        wb.AsianOption(steps=6, average="arithmetic"),
        wb.FeynmanKac(initial=np.cos, potential=lambda x, t: -x * x * t, x=[0.0, 1.0], t=0.5, steps=7),
        wb.FeynmanKac(initial=np.cos, x=0.3, t=0.5, steps=3),
    ],
)
def test_a_path_problem_and_its_chain_agree_point_by_point(problem):
    u = wb.PseudoRandom(problem.dimension, seed=1).points(50)
    expected = problem.replace(discretization="standard").evaluate(u)
    np.testing.assert_allclose(problem.as_chain().evaluate(u), expected, atol=1e-11)


@pytest.mark.filterwarnings("ignore:.*evenness")
@pytest.mark.parametrize("n", [2, 7, 64])
@pytest.mark.parametrize("sort", SORTS)
def test_an_array_is_unbiased_at_any_size(n, sort):
    chain = wb.catalogue.at("asian-chain", 4)
    found = estimates(chain, n, 4000, estimator=wb.ArrayRQMC(sort=sort))
    assert abs(found.mean() - chain.exact) < 4 * stats.sem(found)


def test_a_users_walk_has_the_published_spread():
    """The SSJ library's example reports a standard deviation of 0.00066 for this problem."""
    found = estimates(walk(), 4096, 40, estimator=wb.ArrayRQMC())
    assert abs(found.mean() - 2 / np.pi**0.5) < 4 * stats.sem(found) and found.std() < 0.0008


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "variance", "gain"), [("queue", 0.063, 400), ("busy-queue", 3.16, 1200), ("asian-chain", 72.5, 5000)]
)
def test_gains_over_random_points(name, variance, gain):
    found = estimates(wb.catalogue[name], 2**14, 128, estimator=wb.ArrayRQMC())
    assert variance / 2**14 / np.square(found - wb.catalogue[name].exact).mean() > gain


def test_one_study_compares_all_three_and_a_tolerance_is_met():
    sobol = wb.Sobol(randomize="linear")
    methods = {"random": wb.PseudoRandom(), "classical": sobol, "array": (sobol, wb.ArrayRQMC())}
    study = wb.convergence(walk(exact=2 / np.pi**0.5), methods, [64, 1024], runs=30, seed=1)
    random, classical, array = (study.errors[label]["rmse"][-1] for label in methods)
    assert random > classical > 2 * array
    result = wb.integrate(walk(), abs_tol=1e-3, estimator=wb.ArrayRQMC(), seed=1)
    assert result.converged and abs(result.value - 2 / np.pi**0.5) < 1e-3


@pytest.mark.parametrize("estimator", [None, wb.ArrayRQMC()])
@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"step": lambda x, u, t: x + u[:, 0]}, r"step\(state, u, t\) returned shape .* must return"),
        ({"step": lambda x, u, t: x + max(u, 0.5)}, "failed at step 0.*np.maximum"),
        ({"step": lambda x, u, t: x + u + (np.nan if t == 3 else 0)}, "gave NaN at step 3"),
        ({"step": lambda x, u, t: (x + 1) * 1e200}, "not finite at the last state"),
        ({"start": [np.nan]}, "start must be numbers"),
        ({"start": "0"}, "flat list of numbers"),
        ({"step": None}, "step must be a function"),
    ],
)
def test_a_bad_chain_is_refused_by_cause(changes, cause, estimator):
    with pytest.raises((ValueError, TypeError), match=cause):
        wb.integrate(walk(**changes), n=16, estimator=estimator)


@pytest.mark.parametrize(
    ("problem", "points", "cause"),
    [
        (wb.AsianOption(), None, r"as_chain\(\)"),
        (walk(), wb.Sobol(), "randomized afresh"),
        (walk(key=lambda x, t: np.tile(x, t + 1)), None, "1 columns at step 0 and 2 at step 1"),
    ],
)
def test_what_an_array_cannot_take(problem, points, cause):
    with pytest.raises(ValueError, match=cause):
        wb.integrate(problem, n=16, points=points, estimator=wb.ArrayRQMC())


def test_an_array_or_a_chain_beyond_its_limit_is_refused_by_cause():
    with pytest.raises(wb.LimitError, match="134,217,728"):
        wb.integrate(wb.catalogue["queue"], n=2**31, estimator=wb.ArrayRQMC())
    with pytest.raises(wb.LimitError, match=r"30,000 uniform numbers.*ArrayRQMC"):
        wb.integrate(wb.MarkovChain([0.0], lambda x, u, t: x + u, 1, 30_000), n=16)
