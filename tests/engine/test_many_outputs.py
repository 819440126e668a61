"""Memory is linear in the outputs. The bounds are lowered here, so that a few hundred outputs count as many."""

import numpy as np
import pytest

import workbench as wb
from workbench.engine import room

SLOPES = np.linspace(1, 2, 300)


def lines(x):
    return x[..., :1] * SLOPES


class Lines(wb.Problem):
    dimension = 1

    def integrand(self, u):
        if len(u) > 1024:
            raise MemoryError
        return lines(u)


def leave_little_room(monkeypatch):
    monkeypatch.setattr(room, "_VALUES_IN_A_TASK", 2**15)
    monkeypatch.setattr(room, "_SUMS_WANTED", 2**15)


@pytest.mark.parametrize(
    ("settings", "options"),
    [
        ({}, {"n": 256}),
        ({}, {"n": 243, "points": wb.Faure(3, randomize="owen")}),
        ({}, {"abs_tol": 2e-4}),
        ({"log": True}, {"n": 256}),
        ({"vectorized": False}, {"n": 64}),
        ({}, {"n": 128, "estimator": wb.Antithetic()}),
        ({"importance": lambda x: 0.5 + x[:, 0], "ceiling": 1.5}, {"n": 128, "estimator": wb.SmoothedRejection()}),
    ],
)
def test_calls_shrink_and_the_estimate_stays(monkeypatch, settings, options):
    rows = []
    problem = wb.Integral(lambda x: rows.append(x.size // 3) or lines(x * x), 3, **settings)
    roomy = wb.integrate(problem.replace(), seed=1, **options)
    leave_little_room(monkeypatch)
    rows.clear()
    tight = wb.integrate(problem, seed=1, **options)
    assert max(rows) * len(SLOPES) <= 2**16 and tight.work.sampling.job.totals.sums.size < 2**15
    assert tight.evaluations == roomy.evaluations
    np.testing.assert_allclose(tight.value, roomy.value, rtol=1e-13)


def test_a_problem_that_runs_out_of_memory_is_planned_again(monkeypatch):
    leave_little_room(monkeypatch)
    np.testing.assert_allclose(wb.integrate(Lines(), 256, seed=1).value, SLOPES / 2, rtol=1e-3)


@pytest.mark.parametrize("was_roomy", [True, False])
def test_a_checkpoint_resumes_whatever_segments_it_has(monkeypatch, tmp_path, was_roomy):
    options = {"dimension": 1, "seed": 1, "replicates": 8, "points": wb.PseudoRandom()}
    if not was_roomy:
        leave_little_room(monkeypatch)
    wb.integrate(lines, abs_tol=0.1, checkpoint=tmp_path / "file", **options)
    leave_little_room(monkeypatch)
    resumed = wb.integrate(lines, abs_tol=0.012, checkpoint=tmp_path / "file", **options)
    assert resumed.converged and resumed.history
    np.testing.assert_allclose(resumed.value, wb.integrate(lines, resumed.n, **options).value, rtol=1e-13)


def test_a_study_keeps_its_sizes(monkeypatch):
    def estimates():
        methods = {"plain": wb.Sobol(randomize="owen"), "twice": (wb.Sobol(randomize="owen"), wb.Antithetic())}
        return wb.convergence(lines, methods, [16, 64, 512], 8, 1, dimension=1).curves["plain"].estimates

    roomy = estimates()
    leave_little_room(monkeypatch)
    np.testing.assert_allclose(estimates(), roomy, rtol=1e-13)


@pytest.mark.parametrize(("outputs", "replicates"), [(2**18 + 1, 16), (2**17, 1000)])
def test_the_limits_are_met_at_once(outputs, replicates):
    rows = []
    with pytest.raises(wb.LimitError, match=f"at most .* not {outputs:,}"):
        wb.integrate(lambda x: rows.append(len(x)) or x * np.ones(outputs), 64, dimension=1, replicates=replicates)
    assert rows == [2]
