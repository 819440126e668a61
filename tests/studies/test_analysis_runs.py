"""How `analyze` makes its runs: the budget, failures, executors and checkpoints."""

import math
import shutil
import signal
import subprocess
import sys
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest

import workbench as wb
from tests import STORED
from workbench.studies.analysis.failures import failure_note
from workbench.studies.analysis.runs import Runs, design_variables

INPUTS = {"a": (0, 1), "b": (0, 1)}


def counted(function, inputs=INPUTS, **settings):
    calls = []

    def model(a, b):
        calls.extend(np.ravel(a))
        return function(a, b)

    return wb.Model(model, inputs, **settings), calls


@pytest.mark.parametrize("vectorized", [True, False])
def test_the_budget_is_spent_exactly(vectorized):
    model, calls = counted(np.add, vectorized=vectorized)
    a = wb.analyze(model, 37, seed=1)
    assert sorted(calls) == sorted(a.runs.a) == sorted(wb.design(INPUTS, 37, seed=1).a)


def test_a_numpy_row_loop_keeps_its_fractions():
    payoff = np.vectorize(lambda a, b: 0 if a < 0.7 else a * b)
    runs = wb.analyze(wb.Model(lambda a, b: payoff(a, b) + b, INPUTS), 64, seed=1, fit="none").runs
    assert runs.y.tolist() == pytest.approx(runs.a * runs.b * (runs.a >= 0.7) + runs.b)


def crashing(a, b):
    if np.any(a > 0.8):
        raise RuntimeError("the mesh is too thin")
    return a + b


@pytest.mark.parametrize(
    ("function", "vectorized", "reason"),
    [
        (crashing, False, "RuntimeError: the mesh is too thin"),
        (crashing, True, "RuntimeError: the mesh is too thin"),
        (lambda a, b: np.where(a > 0.8, np.nan, a + b), True, "y is nan"),
        (lambda a, b: None if a > 0.8 else a + b, False, "the model returned None"),
        (lambda a, b: "diverged" if a > 0.8 else a + b, False, "must return real numbers"),
    ],
)
def test_failures_are_kept_and_located(function, vectorized, reason):
    with pytest.warns(wb.WorkbenchWarning, match=r"gather.*where a ≥ 0\.8"):
        a = wb.analyze(wb.Model(function, INPUTS, vectorized=vectorized), 64, seed=1)
    runs = a.runs
    assert len(runs) == 64 and a.failed == (runs.a > 0.8).sum() and a.mean.value == pytest.approx(1, abs=1e-3)
    assert runs.y.isna().tolist() == runs.failure.str.contains(reason).tolist() == (runs.a > 0.8).tolist()


def note_for(fails, seed, n=128, d=5):
    inputs, numbers = wb.Model(lambda **_: 0, {f"x{j}": (0, 1) for j in range(d)}).named_inputs, np.arange(1, n + 1)
    x = design_variables(inputs, seed, numbers)
    y = np.where(fails(x, np.random.default_rng(seed)), np.nan, 1.0)
    return failure_note(Runs(inputs, x, {"y": y}, ("",) * n, numbers, seed), "y")


@pytest.mark.parametrize(
    "fails",
    [
        lambda x, _: x[:, 3] < 0.05,
        lambda x, _: np.abs(x[:, 1] - 0.3) < 0.08,
        lambda x, _: x[:, 0] + x[:, 4] > 1.6,
        lambda x, _: np.hypot(x[:, 1] - 0.4, x[:, 2] - 0.6) < 0.22,
        lambda x, rng: rng.random(len(x)) < 0.6 * (x[:, 2] > 0.7),
    ],
    ids=["edge", "band", "corner", "island", "likelier"],
)
def test_failures_that_gather_are_found(fails):
    assert all(note_for(fails, seed).gather for seed in range(3))


def test_scattered_failures_are_not_said_to_gather():
    notes = [note_for(lambda x, rng: rng.random(len(x)) < 0.1, seed, d=3) for seed in range(40)]
    assert sum("scattered" in note.text for note in notes) >= 38


def test_a_model_that_never_works_is_stopped_early():
    model, calls = counted(lambda a, b: 1 / 0, vectorized=False)
    with pytest.raises(wb.IntegrandError, match=r"first 16 runs failed.*ZeroDivisionError") as caught:
        wb.analyze(model, 1000)
    assert len(calls) == len(caught.value.runs) == 16


def test_a_function_of_one_run_is_told_so():
    for function in (lambda a, b: math.exp(a), lambda a, b: a if a > b else b, lambda a, b: np.sum([a, b])):
        with pytest.raises(wb.IntegrandError, match="vectorized=False"):
            wb.analyze(wb.Model(function, INPUTS), 64, seed=1)


def test_an_interruption_gives_the_answers_so_far():
    def impatient(a, b):
        if len(calls) > 40:
            raise KeyboardInterrupt
        return a + b

    model, calls = counted(impatient, vectorized=False)
    with pytest.warns(wb.WorkbenchWarning, match="interrupted"):
        assert len(wb.analyze(model, 256, seed=1).runs) == 40


def test_an_interruption_of_the_fit_keeps_the_runs(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("workbench.studies.analysis.work.best_fit", interrupt)
    with pytest.raises(KeyboardInterrupt) as caught:
        wb.analyze(wb.Model("a + b", INPUTS), 32, seed=1)
    assert caught.value.runs.eval("y == a + b").sum() == 32


def test_threads_run_side_by_side_and_a_slow_run_holds_up_no_other():
    others_are_done = threading.Event()

    def first_waits(a, b):
        if a == first:
            assert others_are_done.wait(60)
        elif len(calls) == 32:
            others_are_done.set()
        return a + b

    (model, calls), first = counted(first_waits, vectorized=False), wb.design(INPUTS, 32, seed=1).a[0]
    with ThreadPoolExecutor(2) as threads:
        assert wb.analyze(model, 32, seed=1, executor=threads).failed == 0


def test_threads_take_turns_if_the_model_asks():
    lock = threading.Lock()

    def alone(a, b):
        assert lock.acquire(blocking=False)
        threading.Event().wait(0.001)
        lock.release()
        return a + b

    with ThreadPoolExecutor(4) as threads:
        model = wb.Model(alone, INPUTS, vectorized=False, concurrent=False)
        assert wb.analyze(model, 32, seed=1, executor=threads).failed == 0


@pytest.mark.slow
def test_processes_and_dask_give_the_same_answers():
    from distributed import Client

    model = wb.Model(lambda a, b: {"z": a * b if a < 0.9 else 1 / 0}, INPUTS, vectorized=False)
    cluster = {"processes": False, "protocol": "tcp://", "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with pytest.warns(wb.WorkbenchWarning, match="ZeroDivisionError"):
        here = wb.analyze(model, 32, seed=1)
        with ProcessPoolExecutor(2, get_context("spawn")) as processes, Client(**cluster) as dask:
            assert [wb.analyze(model, 32, seed=1, executor=each) for each in (processes, dask)] == [here] * 2


def test_a_larger_budget_uses_every_stored_run(tmp_path):
    (model, calls), path = counted(np.multiply), tmp_path / "runs.log"
    first = wb.analyze(model, 40, checkpoint=path)
    larger = wb.analyze(model, 100, checkpoint=path)
    assert wb.analyze(model, 40, checkpoint=path) == first and len(calls) == 100
    assert larger == wb.analyze(model, 100, seed=first.seed)


KILLED = """
import os, signal, sys, workbench as wb
made = []
def model(a, b):
    if len(made) == int(sys.argv[2]):
        os.kill(os.getpid(), signal.SIGKILL)
    made.append(a)
    return a * b
wb.analyze(wb.Model(model, {"a": (0, 1), "b": (0, 1)}, vectorized=False), 32, seed=1, checkpoint=sys.argv[1])
print(len(made))
"""


@pytest.mark.slow
def test_no_finished_run_is_lost_to_a_kill(tmp_path):
    path = tmp_path / "runs.log"
    assert subprocess.run([sys.executable, "-c", KILLED, path, "20"], check=False).returncode == -signal.SIGKILL
    path.write_bytes(path.read_bytes() + b'\n{"run": 21, "outp')
    assert subprocess.check_output([sys.executable, "-c", KILLED, path, "99"]) == b"12\n"
    assert subprocess.check_output([sys.executable, "-c", KILLED, path, "99"]) == b"0\n"


def test_a_checkpoint_never_answers_for_another_analysis(tmp_path):
    path, settings = tmp_path / "runs.log", {"factor": 1.0}
    model = wb.Model(lambda a, b: settings["factor"] * a + b, INPUTS)
    wb.analyze(model, 32, seed=1, checkpoint=path)
    kept, settings["factor"] = path.read_bytes(), 1.001
    for other, seed, reason in [
        (model, 1, "then, and gives"),
        (wb.Model(lambda a, b: a - b, INPUTS), 1, "then, and gives"),
        (model, 2, "its seed is 1"),
        (model.replace(inputs=INPUTS | {"b": (0, 2)}), 1, "its inputs"),
        (model.replace(correlation={("a", "b"): 0.1}), 1, "its inputs"),
    ]:
        with pytest.raises(ValueError, match=reason):
            wb.analyze(other, 64, seed=seed, checkpoint=path)
    assert path.read_bytes() == kept


def test_a_setting_that_changes_only_a_few_runs_is_warned_of(tmp_path):
    settings = {"edge": 0.0}
    model = wb.Model(lambda a, b: a + b + (np.abs(a - b) > 1 - settings["edge"]), INPUTS)
    wb.analyze(model, 32, seed=1, checkpoint=tmp_path / "runs.log")
    settings["edge"] = 1e-3
    with pytest.warns(wb.WorkbenchWarning, match="32 runs in .* data was edited"):
        wb.analyze(model, 32, checkpoint=tmp_path / "runs.log")


def test_a_model_that_reads_a_file_is_checked_by_a_run(tmp_path):
    (data := tmp_path / "factor").write_text("2")
    model = wb.Model(lambda a, b: float(data.read_text()) * a + b, INPUTS)
    wb.analyze(model, 16, seed=1, checkpoint=tmp_path / "runs.log")
    assert "may read files" in wb.analyze(model, 16, checkpoint=tmp_path / "runs.log").notes[0]
    data.write_text("3")
    with pytest.raises(ValueError, match="another analysis"):
        wb.analyze(model, 16, checkpoint=tmp_path / "runs.log")


def test_an_edit_that_cures_failures_makes_those_runs_again(tmp_path):
    path = tmp_path / "runs.log"
    with pytest.warns(wb.WorkbenchWarning):
        failed = wb.analyze(wb.Model(crashing, INPUTS, vectorized=False), 64, seed=1, checkpoint=path).failed
    model, calls = counted(np.add, vectorized=False)
    for _ in range(2):
        with pytest.warns(
            wb.WorkbenchWarning, match=f"{64 - failed} runs in .* before the model's code or data was edited"
        ):
            assert wb.analyze(model, 64, checkpoint=path).failed == 0 and len(calls) == failed + 3


@pytest.mark.parametrize(
    "content", [b"a,b\n1,2\n", b'{"format": "qmc-workbench runs", "version": 2}', b"\xff\xfe", b"[]"]
)
def test_another_file_is_left_alone(tmp_path, content):
    (path := tmp_path / "notes").write_bytes(content)
    with pytest.raises(ValueError, match="cannot be read as a checkpoint"):
        wb.analyze(wb.Model("a", INPUTS), 16, checkpoint=path)
    assert path.read_bytes() == content


def test_a_stored_checkpoint_of_format_1_opens(tmp_path):
    model, calls = counted(np.multiply)
    with pytest.warns(wb.WorkbenchWarning, match="was edited"):
        a = wb.analyze(model, 16, checkpoint=shutil.copy(STORED / "runs-1.jsonl", tmp_path))
    assert len(calls) == 3 and a.runs.y.tolist() == pytest.approx(a.runs.a * a.runs.b)
