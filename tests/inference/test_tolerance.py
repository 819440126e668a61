"""`integrate` to a tolerance. benchmarks/coverage.py runs the long form of the coverage tests."""

import time

import numpy as np
import pytest
from scipy import stats
from scipy.stats import qmc

import workbench as wb
from tests.hard_integrals import HARD, coverage
from workbench.estimators.registry import ESTIMATORS
from workbench.problems.examples.catalogue import ENTRIES


@pytest.mark.parametrize("name", HARD)
@pytest.mark.slow
def test_coverage_on_hard_integrands(name):
    problem, tolerances = HARD[name]
    assert coverage(problem, 500, abs_tol=tolerances[0])[0] >= 0.93


@pytest.mark.parametrize("name", wb.catalogue)
@pytest.mark.slow
def test_coverage_on_the_catalogue(name):
    problem = wb.catalogue.at(name, max(min(wb.catalogue[name].dimension, 8), ENTRIES[name].dimensions[0]))
    # Just under the first interval's width, where stopping too early does the most harm.
    tolerance = 0.8 * np.max(wb.integrate(problem, n=512, seed=1000).half_width)
    # Problems of many steps keep their dimension, and cost many times more.
    assert (
        coverage(problem, 100 if name == "feynman-kac" or problem.dimension > 8 else 500, abs_tol=tolerance)[0] >= 0.93
    )


def test_doubling_reuses_every_evaluation():
    seen = []

    def f(x):
        seen.append(x.copy())
        return np.exp(x.sum(axis=1))

    result = wb.integrate(f, dimension=3, abs_tol=2e-6, seed=1)
    assert len(np.unique(np.concatenate(seen), axis=0)) == result.evaluations == sum(map(len, seen)) - 2
    assert [step.n for step in result.history] == [2**k for k in range(9, result.n.bit_length() - 1)] != []
    assert result.value == pytest.approx(wb.integrate(f, n=result.n, dimension=3, seed=1).value, rel=1e-14)
    assert result.half_width <= 2e-6 < result.history[-1].half_width


@pytest.mark.filterwarnings("ignore:the fixed-node")
@pytest.mark.parametrize("name", ESTIMATORS)
def test_every_estimator(name):
    problem = wb.catalogue["asian-chain" if name == "array" else "rejection-example"]
    tolerance = {"fixed-node": 1e-2, "array": 1e-3}.get(name, 1e-4)
    result = wb.integrate(problem, rel_tol=tolerance, estimator=ESTIMATORS[name].build(), seed=1)
    assert result.converged and abs(result.value / problem.exact - 1) < tolerance


def test_every_output_meets_the_tolerance():
    result = wb.integrate(
        lambda x: np.stack([x[:, 0], 1e-6 * (x.sum(axis=1) < 1)], axis=1), dimension=2, rel_tol=1e-3, seed=1
    )
    assert (result.half_width <= 1e-3 * result.value).all()
    np.testing.assert_allclose(result.value, [0.5, 0.5e-6], rtol=1e-3)


@pytest.mark.parametrize(
    ("measure", "exact"),
    [
        ([stats.expon(scale=2), stats.uniform(1, 2)], 4),
        ([stats.poisson(3), stats.Normal(mu=2, sigma=1)], 6),
        (stats.beta(2, 6), 1 / 16),
        (stats.multivariate_normal([1, 2], [[2, -0.7], [-0.7, 1]]), 1.3),
        (stats.multivariate_normal([0, 0], [[1, 1], [1, 1]], allow_singular=True), 1),
    ],
)
def test_measures(measure, exact):
    result = wb.integrate(lambda x: x[:, 0] * x[:, 1], dimension=2, measure=measure, rel_tol=2e-3, seed=1)
    assert result.value == pytest.approx(exact, rel=2e-3)


@pytest.mark.parametrize("budget", [40, 1000, 1e5])
@pytest.mark.parametrize("estimator", [wb.Crude(), wb.SmoothedRejection()])
def test_a_spent_budget_returns_what_there_is(budget, estimator):
    problem = wb.catalogue["rejection-example"]
    with pytest.warns(wb.WorkbenchWarning, match="max_evaluations is spent"):
        result = wb.integrate(problem, abs_tol=1e-12, max_evaluations=budget, estimator=estimator, seed=1)
    assert not result.converged and budget / 4 < result.evaluations <= budget
    assert abs(result.value - problem.exact) < 2 * result.half_width


def test_a_larger_budget_resumes_as_if_it_had_been_there():
    problem = wb.catalogue["keister"]
    with pytest.warns(wb.WorkbenchWarning):
        short = wb.integrate(problem, abs_tol=1e-3, max_evaluations=2**14, seed=1)
    assert wb.resume(short, max_evaluations=2**26) == wb.integrate(problem, abs_tol=1e-3, seed=1)


@pytest.mark.parametrize("concurrent", [False, True])
@pytest.mark.parametrize("goal", [{"abs_tol": 1e-7}, {"n": 2**16}])
def test_ctrl_c_loses_nothing(goal, concurrent, monkeypatch):
    monkeypatch.setenv("WORKBENCH_THREADS", "2")
    blocks, press_at = [], set()

    def f(x):
        if (key := (x[0].tobytes(), len(x))) in press_at:
            press_at.clear()
            # The other thread is given time to run as far ahead as it may.
            time.sleep(0.1)
            raise KeyboardInterrupt
        blocks.append(key)
        return np.exp(x.sum(axis=1))

    # Threads reach blocks in any order, so a run on one thread picks the block to interrupt. Two rows are a probe.
    wb.integrate(wb.Integral(f, 3), seed=1, **goal)
    *before, interrupted = [block for block in blocks if block[1] > 2][:14]
    press_at.add(interrupted)
    blocks.clear()
    problem = wb.Integral(f, 3, concurrent=concurrent)
    with pytest.warns(wb.WorkbenchWarning, match="interrupted"):
        partial = wb.integrate(problem, seed=1, **goal)
    assert (partial.converged, partial.reason) == (False, "interrupted")
    assert partial.value == pytest.approx((np.e - 1) ** 3, abs=1e-3)
    assert partial.evaluations == sum(rows for _, rows in before)
    # With two threads, one block that finished after the interrupted one is done again.
    seen = sum(rows for _, rows in blocks if rows > 2)
    assert seen - concurrent * 4 * 2**14 <= partial.evaluations <= seen
    assert wb.resume(partial) == wb.integrate(problem, seed=1, **goal)


def test_what_no_point_has_seen_is_said():
    with pytest.warns(wb.WorkbenchWarning, match="taken for a constant"):
        assert wb.integrate(lambda x: 0 * x[:, 0] + 0.1, dimension=2, abs_tol=1e-9, seed=1).value == pytest.approx(
            0.1, 1e-14
        )
    with pytest.warns(wb.WorkbenchWarning, match="add abs_tol"):
        assert not wb.integrate(
            lambda x: x[:, 0] - 0.5, dimension=1, rel_tol=0.1, max_evaluations=2**16, seed=1
        ).converged


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"points": wb.Halton()}, "set randomize="),
        ({"points": wb.LatinHypercube()}, "fixed size"),
        ({"abs_tol": 0}, "never be met"),
        ({"abs_tol": -1}, "positive"),
        ({"abs_tol": float("nan")}, "positive"),
        ({"max_evaluations": 5}, "at least 32"),
        ({"measure": "normal"}, "SciPy distribution"),
        ({"measure": stats.norm(), "bounds": (0, 1)}, "not both"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises((ValueError, TypeError), match=message):
        wb.integrate(lambda x: x[:, 0], dimension=2, **({"abs_tol": 0.1} | arguments))


def test_progress_and_plot(capsys):
    result = wb.integrate(wb.catalogue["keister"], abs_tol=2e-3, seed=1, progress=True)
    assert "100%" in capsys.readouterr().err
    assert result.plot().Points.I["y"].tolist() == [step.value for step in (*result.history, result)]


def test_scipy_takes_our_sequences():
    points = wb.Niederreiter(2, randomize="owen", seed=1)
    engine = points.scipy_engine()
    assert np.array_equal(
        np.vstack([engine.random(3), engine.fast_forward(2).random(3)]), points.points(8)[[0, 1, 2, 5, 6, 7]]
    )
    covariance = [[2, 0.5], [0.5, 1]]
    sample = qmc.MultivariateNormalQMC([1, 2], covariance, engine=engine.reset()).random(4096)
    np.testing.assert_allclose(np.cov(sample.T), covariance, atol=0.01)


def test_qmc_quad_gets_independent_replicates_or_an_error():
    from scipy.integrate import qmc_quad

    def quad(points):
        return qmc_quad(lambda x: np.exp(x.sum(axis=0)), [0, 0], [1, 1], qrng=points.scipy_engine())

    result = quad(wb.Sobol(2, randomize="owen", seed=1))
    assert abs(result.integral - (np.e - 1) ** 2) < 4 * result.standard_error < 2e-4
    assert result == quad(wb.Sobol(2, randomize="owen", seed=1))
    with pytest.raises(ValueError, match="no honest error"):
        quad(wb.Halton(2))
