"""Variance that no variable explains, and the caps of `sobol_indices`."""

import re

import numpy as np
import pytest
from scipy import stats

import workbench as wb


@pytest.mark.parametrize(
    ("size", "options"),
    [
        (0.6, {}),
        (1e-6, {}),
        (0.6, {"vectorized": False}),
        (0.6, {"groups": [[0], [2]]}),
        (0.6, {"second_order": True}),
    ],
)
def test_the_share_of_noise_is_stated(size, options):
    rng = np.random.default_rng(1)

    def noisy(x):
        return x[..., 0] + 2 * x[..., 1] + size * rng.normal(size=x.shape[:-1])

    with pytest.warns(wb.WorkbenchWarning, match="noise") as caught:
        wb.sobol_indices(noisy, 128, dimension=3, seed=1, **options)
    stated = float(re.search(r"makes up (\S+)%", str(caught[0].message))[1])
    assert stated == pytest.approx(100 * size**2 / (5 / 12 + size**2), rel=0.15)


def test_noise_in_a_corner_of_one_output_is_found():
    rng = np.random.default_rng(1)
    with pytest.warns(wb.WorkbenchWarning, match=r"outputs\[1\] gave two values"):
        wb.sobol_indices(lambda x: x + (x > 0.95) * rng.random(x.shape) * [0, 1], 64, dimension=2, seed=1)


def one(x, kind=np.float32):
    return np.sin(x[:, 0].astype(kind)) ** 2 + np.cos(x[:, 0].astype(kind)) ** 2


@pytest.mark.parametrize(
    "f",
    [one, lambda x: one(x).astype(float), lambda x: (3e6 * one(x)).astype(float), lambda x: one(x, np.float16)],
)
def test_a_constant_in_coarse_floats_is_refused(f):
    with pytest.raises(wb.IntegrandError, match=r"constant up to rounding.*float(32|16)"):
        wb.sobol_indices(f, 64, dimension=2, seed=1)


@pytest.mark.parametrize("f", [lambda x: 0.1 * one(x).astype(float), lambda x: one(x).astype(float) - 1])
def test_what_may_be_the_rounding_of_float32_is_doubted(f):
    with pytest.warns(wb.WorkbenchWarning, match="mean nothing"):
        wb.sobol_indices(f, 64, dimension=2, seed=1)


def test_a_function_that_varies_in_float32_has_its_indices():
    found = wb.sobol_indices(lambda x: 1000 + x.astype(np.float32) @ np.float32([1, 2, 0]), 256, dimension=3, seed=1)
    assert found.total.value == pytest.approx([0.2, 0.8, 0], abs=0.01) and not found.notes


def test_intervals_without_guards_say_so_and_still_notice_an_infinite_variance():
    options = {"n": 64, "dimension": 2, "seed": 1}
    assert "Student's" in wb.sobol_indices(lambda x: x.repeat(40, axis=1), **options).notes[0]
    with pytest.warns(wb.WorkbenchWarning, match="may be infinite"):
        wb.sobol_indices(lambda x: x.repeat(40, axis=1), measure=stats.cauchy(), **options)


def test_too_many_outputs_are_refused_at_once():
    rows = []
    with pytest.raises(wb.LimitError, match="reach 32,768 outputs, not 100,000"):
        wb.sobol_indices(lambda x: rows.append(len(x)) or x.repeat(50_000, axis=1), dimension=2)
    assert sum(rows) == 2
