"""The same bits from one thread, many, processes and a cluster."""

import json
import multiprocessing
import os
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


def test_a_cluster(client, capsys):
    assert everything(client) == everything()
    for extra in ([], ["--scheduler", client.scheduler.address]):
        assert main(["integrate", "exp(x1*x2)", "--seed", "1", "--json", *extra]) == 0
    here, there = capsys.readouterr().out.replace("}\n{", "}\f{").split("\f")
    assert json.loads(here) == json.loads(there)


def test_a_worker_killed_midway(client, tmp_path):
    owner, flag = os.getpid(), tmp_path / "killed"

    def f(x):
        if os.getpid() != owner and len(x) > 8192 and not flag.exists():
            flag.touch()
            os._exit(1)
        return np.exp(x.sum(axis=1))

    result = wb.integrate(f, dimension=3, abs_tol=1e-7, seed=1, executor=client)
    assert flag.exists() and result == wb.integrate(f, dimension=3, abs_tol=1e-7, seed=1)
