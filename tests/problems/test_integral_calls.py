"""How an Integral hands its points to a user's function."""

import sys
from types import ModuleType

import numpy as np

import workbench as wb


def test_a_large_batch_goes_in_parts_unless_a_block_is_given():
    sizes, u = [], wb.Sobol(8, randomize="owen", seed=1).points(2**14)

    def total(x):
        sizes.append(len(x))
        return np.column_stack([x.sum(axis=1), x[:, 0]])

    assert np.array_equal(wb.Integral(total, 8).evaluate(u), np.column_stack([u.sum(axis=1), u[:, 0]]))
    assert max(sizes) == 2**12
    wb.Integral(total, 8, block=2**14).evaluate(u)
    assert max(sizes) == 2**14


def test_an_integral_can_be_made_while_another_thread_imports_pandas(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", ModuleType("pandas"))
    assert wb.Integral(np.sin, 1, bounds=(0, 2)).domain.volume == 2


def test_a_function_may_state_its_dimension_and_that_threads_can_share_it():
    def total(x):
        return x.sum(axis=1)

    assert not wb.Integral(total, 2).concurrent
    total.dimension, total.concurrent = 3, True
    assert (wb.Integral(total).dimension, wb.Integral(total).concurrent) == (3, True)
    assert wb.Integral(total, 2, concurrent=False).settings().items() >= {("dimension", 2), ("concurrent", False)}
