"""Estimators that learn from a pilot, and the one that chooses among them."""

import json
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import stats

import workbench as wb
from benchmarks import suite
from tests.coverage import measure, meets_the_limits
from tests.families import FAMILIES, HELD_OUT
from workbench.cli import main

LEARNERS = [wb.AdaptiveMap(), wb.FittedProposal(), wb.Rotation(), wb.RegressionControls(), wb.RidgeControl()]
each_estimator = pytest.mark.parametrize("estimator", [*LEARNERS, wb.Automatic()], ids=repr)
quiet = pytest.mark.filterwarnings("ignore::workbench.errors.WorkbenchWarning")


def bump(x):
    return np.exp(-20 * np.square(x - 0.4).sum(axis=1))


BUMP = wb.Integral(bump, 2, exact=np.pi / 20 * np.diff(stats.norm(0.4, 40**-0.5).cdf([0, 1]))[0] ** 2)


@pytest.mark.parametrize("problem", [*suite.PEAKED, *suite.WITHOUT_A_PEAK, *suite.TRAPS], ids=lambda p: p.__name__)
def test_automatic_meets_the_tolerance_and_counts_every_call(problem):
    case, seen = problem(), []

    def f(x):
        seen.append(len(x))
        return case.f(x)

    result = wb.integrate(f, dimension=case.dimension, abs_tol=case.tolerance, estimator=wb.Automatic(), seed=500)
    assert result.converged and abs(result.value - case.exact) <= case.tolerance
    assert result.evaluations == sum(seen) - 2 and result.method.startswith("Automatic")
    assert result.evaluations < 150_000 or problem not in suite.PEAKED


@each_estimator
def test_whatever_is_learned_the_mean_is_the_integral(estimator):
    study = wb.convergence(BUMP, {"a": (wb.PseudoRandom(), estimator)}, [2048], runs=30, seed=1)
    row = study.table.iloc[0]
    assert abs(row.bias) < 3.5 * row.sd / 30**0.5


@pytest.mark.parametrize(
    ("estimator", "problem", "gain"),
    list(
        zip(
            LEARNERS,
            (suite.prodpeak6, suite.diagpeak5, suite.asian32, suite.smooth4, suite.kink5),
            (8, 100, 3, 3, 50),
            strict=True,
        )
    ),
    ids=lambda each: getattr(each, "title", ""),
)
@quiet
def test_each_gains_where_it_should(estimator, problem, gain):
    case = problem()
    methods = {"plain": wb.Sobol(randomize="owen"), "learned": (wb.Sobol(randomize="owen"), estimator)}
    plain, learned = wb.convergence(wb.Integral(*case[:2], exact=case.exact), methods, [2048], 12, seed=1).table.rmse
    assert plain > gain * learned


@quiet
@pytest.mark.parametrize("estimator", [wb.AdaptiveMap(), wb.FittedProposal(peaks=1)], ids=repr)
def test_a_peak_that_the_pilot_ignores_is_not_lost(estimator):
    two = wb.formula("(0.9*exp(-400*sum((x - 0.2)^2)) + 0.1*exp(-400*sum((x - 0.8)^2))) * 400/pi")
    values = [wb.integrate(two, 1024, dimension=2, estimator=estimator, seed=seed).value for seed in range(10)]
    assert values == pytest.approx([1] * 10, abs=0.02)


@quiet
@each_estimator
def test_the_same_bits_on_an_executor(estimator):
    with ThreadPoolExecutor(2) as pool:
        there = wb.integrate(BUMP, 512, estimator=estimator, seed=2, executor=pool)
    assert there == wb.integrate(BUMP, 512, estimator=estimator, seed=2)


@pytest.mark.parametrize(
    ("f", "settings", "exact"),
    [
        (lambda x: np.log(bump(x)) - 2000, {"dimension": 2, "log": True}, np.log(BUMP.exact) - 2000),
        (lambda x: np.column_stack([bump(x), x[:, 0]]), {"dimension": 2}, [BUMP.exact, 0.5]),
        (lambda x: np.exp(1j * x[:, 0]), {"measure": [stats.norm()]}, np.exp(-0.5)),
        (lambda x: np.exp(-x.sum(axis=1)), {"ranges": [(0, np.inf), (0, lambda x: x[:, 0])]}, 0.5),
        (lambda x: x.mean(axis=1) ** 2, {"dimension": 1500}, 0.25 + 1 / 18000),
    ],
)
def test_automatic_takes_every_kind_of_integral(f, settings, exact):
    result = wb.integrate(f, rel_tol=1e-4, estimator=wb.Automatic(), seed=1, **settings)
    assert result.converged and result.value == pytest.approx(exact, abs=2e-4)


def test_automatic_keeps_the_users_points_and_a_small_budget():
    chosen = wb.integrate(
        BUMP, abs_tol=1e-6, points=wb.Halton(randomize="permutation"), estimator=wb.Automatic(), seed=1
    )
    assert "Points: Halton" in chosen.method
    with pytest.warns(wb.WorkbenchWarning):
        short = wb.integrate(BUMP, abs_tol=1e-9, max_evaluations=1500, estimator=wb.Automatic(), seed=1)
    assert short.evaluations <= 1500 and "from its first 1,024 points" in short.method
    with pytest.warns(wb.WorkbenchWarning):
        shorter = wb.integrate(BUMP, abs_tol=1e-9, max_evaluations=300, estimator=wb.Automatic(), seed=1)
    assert shorter.evaluations <= 300 and "no pilot" in shorter.method


@pytest.mark.slow
@pytest.mark.parametrize("name", HELD_OUT)
def test_the_intervals_of_automatic_hold(name):
    assert meets_the_limits(measure(name, range(150), True, wb.Automatic()), FAMILIES[name].kind)


@pytest.mark.parametrize("problem", [suite.diagpeak5, suite.rare4, suite.evidence5], ids=lambda p: p.__name__)
def test_recommend_does_not_favour_a_method_that_misses_the_mass(problem):
    case = problem()
    for seed in range(3):
        ranking = wb.recommend(case.f, dimension=case.dimension, seed=seed)
        assert "fitted proposal" in ranking.best.method and ranking.evaluations <= 2**21
        assert ranking.best.value == pytest.approx(case.exact, rel=0.05)


def test_the_command_line(capsys):
    words = ["integrate", "exp(-200*sum((x - 0.3)^2))", "-d", "4", "--rel-tol", "0.01", "--seed", "1"]
    assert main([*words, "--automatic", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert "Automatic chose" in found["method"] and found["value"] == pytest.approx((np.pi / 200) ** 2, rel=0.01)
