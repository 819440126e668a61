"""A user's own estimators, written from exported names alone."""

import multiprocessing
import os
from concurrent.futures import ProcessPoolExecutor
from contextlib import nullcontext

import numpy as np
import pytest

import workbench as wb
from tests.engine.test_checkpoints import repeated
from tests.problems.test_functions import assert_holds


class FittedSlope(wb.Estimator):
    """Subtracts the straight line that fits a pilot."""

    def __init__(self, pilots=None):
        super().__init__()
        self._pilots = [] if pilots is None else pilots

    def learn(self, problem, pilot):
        u = pilot.points(1024, 1)
        slope = np.polyfit(u[:, 0], pilot.evaluate(problem, u), 1)[0]
        self._pilots.append(u)
        return wb.Rule(1, lambda u, _: wb.Terms(problem.evaluate(u) - slope * (u[:, 0] - 0.5)))


class Sorted(wb.Estimator):
    """The trapezoidal rule through all points of a replicate and both ends."""

    def rule(self, problem):
        def terms(u, context):
            assert np.array_equal(u, wb.PseudoRandom(1, seed=context.seed).points(len(u)))
            x = np.r_[0, np.sort(u[:, 0]), 1]
            return wb.Terms(
                np.full(len(u), np.trapezoid(problem.evaluate(x[:, None]), x)) * (1 + 1e-9 * (u[:, 0] - 0.5))
            )

        return wb.Rule(1, terms, needs_whole_replicate=True)


def counted(seen, fail_at=None):
    def f(x):
        if len(seen) == fail_at:
            raise ZeroDivisionError
        seen.append(len(x))
        return np.exp(x)

    return wb.Integral(f, 1, exact=np.e - 1)


def test_a_pilot_is_counted_and_helps():
    seen, options = [], {"n": 256, "points": wb.PseudoRandom(), "seed": 1}
    result = wb.integrate(counted(seen), estimator=FittedSlope(), **options)
    assert_holds(result, np.e - 1)
    assert result.evaluations == 16 * 256 + 1024 == sum(seen) - 2
    assert result.half_width < wb.integrate(counted([]), **options).half_width / 4
    mirrored = wb.integrate(wb.Mirrored(counted([])), estimator=wb.Antithetic(of=FittedSlope()), **options)
    assert mirrored.evaluations == 2 * (2 * 16 * 256 + 1024)


def test_each_run_of_a_study_has_a_pilot_of_its_own():
    pilots = []
    study = wb.convergence(counted([]), {"a": (wb.PseudoRandom(), FittedSlope(pilots))}, [64, 1024], runs=30, seed=1)
    assert len({u.tobytes() for u in pilots}) == 30 and list(study.table.evaluations) == [1088, 2048]
    assert 0.3 < study.rates["a"] < 0.7 and "pilot" in study.replication["a"]


def test_a_pilot_runs_on_the_executor():
    here = os.getpid()

    def elsewhere(x):
        assert os.getpid() != here
        return np.exp(x)

    options = {"dimension": 1, "abs_tol": 1e-5, "estimator": FittedSlope(), "seed": 1}
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert wb.integrate(elsewhere, executor=pool, **options) == wb.integrate(np.exp, **options)


@pytest.mark.parametrize("fail_at", [3, 5])
def test_a_checkpoint_keeps_the_pilot(tmp_path, fail_at):
    before, after, options = [], [], {"n": 4096, "estimator": FittedSlope(), "seed": 1}
    with pytest.raises(ZeroDivisionError):
        wb.integrate(counted(before, fail_at), checkpoint=tmp_path / "work.json", **options)
    # The crash is a constant of the function, so sums that are stored by then are checked against the new one.
    with pytest.warns(wb.WorkbenchWarning, match="and agree") if fail_at > 3 else nullcontext() as caught:
        resumed = wb.integrate(counted(after), checkpoint=tmp_path / "work.json", **options)
    assert resumed == wb.integrate(counted([]), **options)
    assert sum(before) + sum(after) == resumed.evaluations + 2 * 18 + (repeated(caught) if caught else 0)


def test_a_rule_that_needs_a_whole_replicate():
    method = {"points": wb.PseudoRandom(), "estimator": Sorted()}
    study = wb.convergence(counted([]), {"a": tuple(method.values())}, [100, 70_000], runs=4, seed=1)
    assert study.rates["a"] > 1.7
    result = wb.integrate(counted([]), abs_tol=1e-8, seed=1, **method)
    assert result.converged and result.evaluations == 16 * (2 * result.n - 512) > 16 * 512


@pytest.mark.parametrize(
    ("members", "message"),
    [
        ({}, "must implement rule"),
        ({"rule": lambda self, problem: problem.evaluate}, r"must return a wb\.Rule"),
        ({"rule": lambda self, problem: wb.Rule(1, lambda u, _: problem.evaluate(u))}, r"must return wb\.Terms"),
        ({"rule": lambda self, problem: wb.Rule(1, lambda u, _: wb.Terms(u[:1]))}, "a row for each"),
    ],
)
def test_a_faulty_estimator_is_told_what_is_expected(members, message):
    with pytest.raises((NotImplementedError, TypeError, ValueError), match=message):
        wb.integrate(np.exp, 16, dimension=1, estimator=type("Mine", (wb.Estimator,), members)())


def test_a_problem_written_for_the_first_release_keeps_working():
    class Old(wb.Problem):
        dimension, exact = 1, None

        def _values(self, u):
            return self.integrand(2 * u[:, 0])

        def integrand(self, x):
            return x**2

    assert_holds(wb.integrate(Old(), 256, seed=1), 4 / 3)
