"""What a task gives to the integrand, and what it makes of the answer."""

import itertools

import numpy as np
import pytest

import workbench as wb
from workbench.engine.tasks import Draw
from workbench.points.randomized import KERNEL_MODES


@pytest.mark.parametrize("bounds", [(0, 1), (1, 3)])
def test_a_function_that_overwrites_its_points_still_has_the_right_one_named(bounds):
    def f(x):
        values = np.where(x[:, 0] > bounds[1] - 0.01, np.nan, 1.0)
        x[:] = -7
        return values

    with pytest.raises(wb.IntegrandError, match=rf"nan at \({bounds[1] - 1}\.99"):
        wb.integrate(f, 1024, dimension=2, bounds=bounds, seed=1)


def test_a_bad_value_in_a_later_task_has_its_point_named():
    bad = wb.Sobol(9, randomize="linear", seed=1).replicate(5).points(1, start=20_000)[0]
    with pytest.raises(wb.IntegrandError, match=rf"inf at \({str(bad[0])[:5]}"):
        wb.integrate(lambda x: 1 / (x[:, 0] - bad[0]), 2**16, dimension=9, seed=1)


def test_more_outputs_in_a_later_task_are_refused():
    calls = itertools.count()
    with pytest.raises(wb.IntegrandError, match="returned 2 outputs and then 3"):
        wb.integrate(lambda x: x[:, : 2 + (next(calls) == 6)], 2**16, dimension=9, seed=1)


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
    assert np.array_equal(draw.uniforms()[600:], points.points(600, start=100))
