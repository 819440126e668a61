"""Whatever a call returns can be pickled and compared."""

import copy
import pickle
import threading

import numpy as np
import pytest

import workbench as wb


def both(x):
    return x[:, :2] ** 5.5


CALLS = {
    "integral": lambda seed: wb.integrate(lambda x: x[:, 0] ** 2, 64, dimension=2, seed=seed),
    "several outputs": lambda seed: wb.integrate(lambda x: both(x) * 1j, dimension=2, abs_tol=1e-6, seed=seed),
    "study": lambda seed: wb.convergence(both, {"a": wb.PseudoRandom()}, [8, 16], 3, seed, dimension=2),
    "curve": lambda seed: CALLS["study"](seed).curves["a"],
    "indices": lambda seed: wb.sobol_indices(both, 16, dimension=2, second_order=True, seed=seed),
    "one kind of index": lambda seed: CALLS["indices"](seed).total,
    "ranking": lambda seed: wb.recommend(lambda x: both(x), 2**15, dimension=2, seed=seed),
    "entrant": lambda seed: wb.recommend(both, 2**15, dimension=2, seed=seed).best,
    "sample": lambda seed: wb.Rejection().sample(lambda x: 2 * x[:, 0], 8, dimension=1, ceiling=2, seed=seed),
    "box": lambda seed: wb.worst_box(wb.PseudoRandom(2, seed=seed).points(8)),
}


@pytest.mark.parametrize("name", CALLS)
def test_pickling_and_equality(name):
    result = CALLS[name](1)
    for same in (pickle.loads(pickle.dumps(result)), copy.deepcopy(result), CALLS[name](1)):
        assert same == result and not same != result  # noqa: SIM202
    assert result != CALLS[name](2) and result != 0


def test_a_result_leaves_its_integrand_behind():
    lock = threading.Lock()
    result = wb.integrate(lambda x: lock and both(x), dimension=2, abs_tol=1e-7, seed=1)
    loaded = pickle.loads(pickle.dumps(result))
    assert loaded.history == result.history != () and len({loaded, result}) == 1
    with pytest.raises(TypeError, match="checkpoint="):
        wb.resume(loaded)


def test_a_scipy_engine_is_pickled_with_its_place():
    engine = wb.Sobol(2, randomize="owen", seed=1).scipy_engine().fast_forward(3)
    assert np.array_equal(pickle.loads(pickle.dumps(engine)).random(2), engine.random(2))
