"""The engine's short cuts for a plain average, which must never show in a result."""

import itertools
import threading

import numpy as np
import pytest

import workbench as wb
from workbench.engine import jobs, running
from workbench.engine.remote import executors
from workbench.engine.tasks import Draw
from workbench.points.randomized import KERNEL_MODES
from workbench.studies.integral.call import plan_integration


@pytest.mark.filterwarnings("ignore:.*evenness", "ignore:the interval cannot be trusted")
@pytest.mark.parametrize(("n", "replicates"), [(2**16, 16), (2**16 + 300, 12), (2**17, 7)])
@pytest.mark.parametrize(
    "f",
    [
        lambda x: np.exp(x.sum(axis=1)),
        lambda x: np.column_stack([1e-200 * x[:, 0] ** -0.2, x[:, 1] < 0.3]),
        lambda x: np.emath.sqrt(x[:, 0] - 3e-6) * x[:, 1],
        lambda x, same=np.empty(2**14): np.exp(x[:, 0], out=same[: len(x)]),  # noqa: B008
    ],
)
def test_joined_tasks_give_the_same_bits_and_the_same_calls(monkeypatch, f, n, replicates):
    parts, found, run_together, tasks = set(), [], running.run_together, jobs.Job.tasks
    monkeypatch.setattr(running, "run_together", lambda group: parts.add(group[0].parts) or run_together(group))
    monkeypatch.setattr(jobs, "_LEAST_BUNDLES", 1)
    for seconds in (0.0, 1e9):
        monkeypatch.setattr(jobs.Job, "tasks", lambda job, _, seconds=seconds: tasks(job, seconds))
        calls = []
        options = {"dimension": 9, "replicates": replicates, "seed": 1}
        found.append((wb.integrate(lambda x, calls=calls: calls.append(len(x)) or f(x), n, **options), calls))
    assert found[0] == found[1] and max(parts) > 1


@pytest.mark.parametrize("bounds", [(0, 1), (1, 3)])
def test_a_function_that_overwrites_its_points_still_has_the_right_one_named(bounds):
    def f(x):
        values = np.where(x[:, 0] > bounds[1] - 0.01, np.nan, 1.0)
        x[:] = -7
        return values

    with pytest.raises(wb.IntegrandError, match=rf"nan at \({bounds[1] - 1}\.99"):
        wb.integrate(f, 1024, dimension=2, bounds=bounds, seed=1)


def test_a_bad_value_in_a_later_part_of_joined_tasks_has_its_point_named(monkeypatch):
    tasks, bad = jobs.Job.tasks, wb.Sobol(9, randomize="linear", seed=1).replicate(5).points(1, start=20_000)[0]
    monkeypatch.setattr(jobs, "_LEAST_BUNDLES", 1)
    monkeypatch.setattr(jobs.Job, "tasks", lambda job, _: tasks(job, 1e9))
    with pytest.raises(wb.IntegrandError, match=rf"inf at \({str(bad[0])[:5]}"):
        wb.integrate(lambda x: 1 / (x[:, 0] - bad[0]), 2**16, dimension=9, seed=1)


def test_more_outputs_in_a_later_part_of_joined_tasks_are_refused(monkeypatch):
    tasks, calls = jobs.Job.tasks, itertools.count()
    monkeypatch.setattr(jobs, "_LEAST_BUNDLES", 1)
    monkeypatch.setattr(jobs.Job, "tasks", lambda job, _: tasks(job, 1e9))
    with pytest.raises(wb.IntegrandError, match="returned 2 outputs and then 3"):
        wb.integrate(lambda x: x[:, : 2 + (next(calls) == 6)], 2**16, dimension=9, seed=1)


def test_joined_tasks_shrink_towards_the_goal(monkeypatch):
    monkeypatch.setenv("WORKBENCH_THREADS", "2")
    job = plan_integration(wb.Integral(lambda x: x[:, 0], 8), 2**20).sampling.job
    tasks = list(job.tasks(1e9))
    parts = [task.parts for task in tasks]
    assert sum(task.draw.size for task in tasks) == 16 * 2**20
    assert parts[0] == 16 and parts[-4:] == [1] * 4


def test_a_stalled_thread_holds_up_no_other_and_ctrl_c_then_loses_no_bit(monkeypatch):
    monkeypatch.setenv("WORKBENCH_THREADS", "2")
    monkeypatch.setattr(executors._Uninterrupted, "least_calls", 1000)
    tasks, points, far_ahead = jobs.Job.tasks, wb.Sobol(8, randomize="linear", seed=1), threading.Event()
    monkeypatch.setattr(jobs.Job, "tasks", lambda job, _: tasks(job, 1e9))
    early, late = (points.replicate(3).points(1, start=start)[0, 0] for start in (2**16, 7 * 2**15))

    def f(x):
        if x[0, 0] == early and not far_ahead.is_set():
            assert far_ahead.wait(60)
            raise KeyboardInterrupt
        if x[0, 0] == late:
            far_ahead.set()
        return np.exp(x[:, 0])

    problem = wb.Integral(f, 8, concurrent=True)
    with pytest.warns(wb.WorkbenchWarning, match="interrupted"):
        stopped = wb.integrate(problem, 2**18, seed=1)
    assert stopped.evaluations == 16 * 2**16
    assert wb.resume(stopped) == wb.integrate(problem, 2**18, seed=1)


class Mirrored(wb.Sobol):
    def fill(self, out, seeds, start, span):
        super().fill(out, seeds, start, span)
        out[:] = 1 - out


@pytest.mark.parametrize("kind", [wb.Sobol, Mirrored])
@pytest.mark.parametrize("interlace", [1, 2])
@pytest.mark.parametrize("randomize", KERNEL_MODES)
def test_the_engine_draws_what_points_gives(kind, interlace, randomize):
    points = kind(3, randomize=randomize, interlace=interlace, seed=5)
    draw = Draw(points, range(1024), range(100, 700), np.array([4, 5], np.uint64))
    assert np.array_equal(draw.batches(2)(1), points.points(600, start=100))
