"""The same bits from one thread, many, processes and a cluster."""

import json
import multiprocessing
import os
import pickle
import subprocess
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from distributed import Client, LocalCluster

import workbench as wb
from workbench.cli import main

METHODS = {
    "owen": wb.Sobol(randomize="owen"),
    "design": wb.LatinHypercube(),
    "blocks": (wb.Halton(), wb.SmoothedRejection()),
    "rejection": (wb.PseudoRandom(), wb.Rejection()),
}


def everything(executor=None):
    problem = wb.catalogue["rejection-example"]
    study = wb.convergence(problem, METHODS, [100, 5000], runs=6, seed=1, executor=executor)
    paths = wb.integrate(wb.catalogue.at("feynman-kac", 4), n=8192, seed=1, executor=executor)
    result = wb.integrate(lambda x: np.exp(x.sum(axis=1)), dimension=3, abs_tol=1e-6, seed=1, executor=executor)
    return study.rows(), paths.value.tolist(), result


@pytest.fixture(scope="module")
def client():
    cluster = LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0")
    with cluster, Client(cluster) as connected:
        yield connected


def test_threads_and_processes(monkeypatch):
    expected = everything()
    for executor in (ThreadPoolExecutor(5), ProcessPoolExecutor(2, multiprocessing.get_context("spawn"))):
        with executor:
            assert everything(executor) == expected
    monkeypatch.setenv("WORKBENCH_THREADS", "1")
    assert everything() == expected


@pytest.mark.slow
def test_a_cluster(client, capsys):
    assert everything(client) == everything()
    for extra in ([], ["--scheduler", client.scheduler.address]):
        assert main(["integrate", "exp(x1*x2)", "--seed", "1", "--json", *extra]) == 0
    here, there = capsys.readouterr().out.replace("}\n{", "}\f{").split("\f")
    assert json.loads(here) == json.loads(there)


@pytest.mark.slow
def test_a_worker_killed_midway(client, tmp_path):
    owner, flag = os.getpid(), tmp_path / "killed"

    def f(x):
        if os.getpid() != owner and len(x) > 8192 and not flag.exists():
            flag.touch()
            os._exit(1)
        return np.exp(x.sum(axis=1))

    result = wb.integrate(f, dimension=3, abs_tol=1e-7, seed=1, executor=client)
    assert flag.exists() and result == wb.integrate(f, dimension=3, abs_tol=1e-7, seed=1)


class ModelWithState:
    """Keeps its input in a field between two steps, as a wrapped simulation does."""

    def __call__(self, x):
        self.x = x[:, 0]
        time.sleep(0.002)
        return self.x**2


MODEL = ModelWithState()


def shared_model(x):
    return MODEL(x)


@pytest.fixture(scope="module")
def threaded_client():
    options = {"processes": False, "protocol": "tcp://", "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=3, **options) as cluster, Client(cluster) as connected:
        yield connected


def test_a_function_that_is_not_concurrent_is_called_by_one_thread_at_a_time(threaded_client):
    options = {"dimension": 1, "n": 256, "block": 64, "seed": 1}
    expected = wb.integrate(shared_model, **options)
    with ThreadPoolExecutor(4) as pool:
        for executor in (pool, threaded_client, threaded_client.get_executor()):
            assert wb.integrate(shared_model, executor=executor, **options) == expected


def test_a_concurrent_function_is_called_by_several_threads():
    meeting = threading.Barrier(4, timeout=60)

    def f(x):
        if len(x) > 2:
            meeting.wait()
        return x[:, 0]

    with ThreadPoolExecutor(4) as pool:
        result = wb.integrate(f, 64, dimension=1, block=64, replicates=16, concurrent=True, executor=pool, seed=1)
    assert result.value == pytest.approx(0.5, abs=1e-2)


class Table:
    """A large closure that notes each time that it is pickled or unpickled."""

    def __init__(self, log):
        self.log, self.numbers = log, np.ones(2**17)

    def _note(self, event):
        with open(self.log, "a") as file:
            print(event, file=file)

    def __getstate__(self):
        self._note("packed")
        return vars(self)

    def __setstate__(self, state):
        vars(self).update(state)
        self._note("opened")

    def __call__(self, x):
        return self.numbers[0] * np.exp(x.sum(axis=1))


class CountingPool(ProcessPoolExecutor):
    sent = 0

    def submit(self, function, *arguments):
        self.sent += len(pickle.dumps(arguments))
        return super().submit(function, *arguments)


@pytest.mark.slow
def test_a_problem_is_sent_once(client, tmp_path, monkeypatch):
    sent, submit = [], client.submit
    monkeypatch.setattr(client, "submit", lambda *a, **k: sent.append(len(pickle.dumps(a))) or submit(*a, **k))
    with CountingPool(2, multiprocessing.get_context("spawn")) as pool:
        for executor in (client, pool):
            table = Table(tmp_path / type(executor).__name__)
            options = {"dimension": 3, "abs_tol": 1e-5, "block": 1024, "seed": 1}
            assert wb.integrate(table, executor=executor, **options) == wb.integrate(table, **options)
            assert table.log.read_text().split() in (["packed", "opened"], ["packed", "opened", "opened"])
    # A pool's worker that is slow to start can miss the first copies, and asks with each order that is under way.
    assert pool.sent < 7 * 2**20 and len(sent) > 8 and max(sent) < 2**17
    assert not any(
        name.startswith("qmc")
        for names in client.run(lambda dask_worker: [*dask_worker.plugins]).values()
        for name in names
    )


_UNFINISHED = """
import sys, time, distributed, numpy as np, workbench as wb
table = np.ones(2**17)
f = lambda x: time.sleep(0.01) or x[:, 0] * table[0]
wb.integrate(f, 2**24, dimension=1, block=256, seed=1, executor=distributed.Client(sys.argv[1]))
"""


def test_nothing_stays_on_a_cluster_when_a_client_ends_or_is_killed(client):
    def on_worker(dask_worker):
        from workbench.engine.remote import parcels

        return [name for name in dask_worker.plugins if name.startswith("qmc")] + list(parcels._CACHES)

    def left_behind():
        names = client.run_on_scheduler(
            lambda dask_scheduler: [*dask_scheduler.plugins, *dask_scheduler.worker_plugins]
        )
        return {name for name in names if name.startswith("qmc")}.union(*client.run(on_worker).values()) - earlier

    def soon(condition):
        deadline = time.monotonic() + 60
        while not condition() and time.monotonic() < deadline:
            time.sleep(0.05)
        return condition()

    earlier = set()
    earlier = left_behind()
    wb.integrate(lambda x: x[:, 0], 256, dimension=1, seed=1, executor=client)
    assert not left_behind()
    with subprocess.Popen([sys.executable, "-c", _UNFINISHED, client.scheduler.address]) as user:
        try:
            assert soon(lambda: any(client.processing().values()) and left_behind())
        finally:
            user.kill()
    assert soon(lambda: not left_behind())


@pytest.mark.parametrize("adapter", [False, True])
def test_an_error_in_a_model_is_raised_once_and_the_rest_is_cancelled(client, adapter, caplog, capfd):
    def f(x):
        if (x[:, 0] < 1e-4).any():
            raise ZeroDivisionError("the mesh is degenerate")
        return x[:, 0]

    executor = client.get_executor() if adapter else client
    with pytest.raises(ZeroDivisionError, match=r"(?s)degenerate.*on a worker.*in f"):
        wb.integrate(f, 2**14, dimension=1, block=256, seed=1, executor=executor)
    assert wb.integrate(np.exp, 64, dimension=1, seed=1, executor=executor).converged
    printed = caplog.text + capfd.readouterr().err
    assert "InvalidStateError" not in printed and "Traceback" not in printed


def test_a_problem_that_cannot_be_sent_says_so(client):
    lock = threading.Lock()
    with pytest.raises(TypeError, match=r"cannot be sent.*lock"):
        wb.integrate(lambda x: lock and x, 64, dimension=1, executor=client)
