"""What arrays, samplers and levels have in common with every other computation."""

import itertools
import multiprocessing
import tracemalloc
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest

import workbench as wb
from tests.user_levels import differences
from workbench.errors import WorkbenchWarning


def array(f, steps=9, **options):
    chain = wb.MarkovChain([0.0], lambda x, u, t: x / 2 + f(u), 1, steps)
    return wb.integrate(chain, n=4096, estimator=wb.ArrayRQMC(), seed=1, **options)


def sampler(f, **options):
    return wb.metropolis(lambda x: -f(x[:, 0]), [0.0], 1.5, n=512, seed=1, burn_in=20, block=6, **options)


def levels(f, **options):
    return wb.multilevel(differences(lambda u, k: f(u[:, 0]) * (1 + 2.0**-k)), 1e-3, 1, **options)


def test_the_same_bits_on_any_executor():
    def everything(executor=None):
        return [run(np.square, executor=executor) for run in (array, sampler, levels)]

    expected = everything()
    for executor in (ThreadPoolExecutor(3), ProcessPoolExecutor(2, multiprocessing.get_context("spawn"))):
        with executor:
            assert everything(executor) == expected


@pytest.mark.parametrize("run", [array, sampler, levels])
def test_ctrl_c_keeps_the_work_and_progress_is_shown(run, capsys):
    counter, stop = itertools.count(), -1

    def f(x):
        if next(counter) == stop:
            raise KeyboardInterrupt
        return np.square(x)

    whole = run(f, progress=True)
    assert "100%" in capsys.readouterr().err
    counter, stop = itertools.count(), next(counter) * 3 // 4
    with pytest.warns(WorkbenchWarning, match="interrupted"):
        part = run(f)
    assert part.reason == "interrupted" and 0 < part.evaluations < whole.evaluations
    assert wb.resume(part) == whole


def test_an_arrays_memory_does_not_grow_with_its_steps():
    peaks = []
    for steps in (3, 10, 200):
        tracemalloc.start()
        array(np.square, steps, replicates=4)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.5 * peaks[1]
