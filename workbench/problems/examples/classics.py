"""Test integrals from the wider literature."""

import math

import numpy as np

from workbench.common.arrays import Floats
from workbench.problems.examples.rows import LINEAR, SQUARED, over_rows, wave
from workbench.problems.integral import Integral
from workbench.problems.normals import quantiles


class _ThroughNormals(Integral):
    needs_interior = True


def keister(dimension: int) -> Integral:
    """∫ cos‖x‖·exp(−‖x‖²) over all of space, which is π^(d/2)·₁F₁(d/2; ½; −¼)."""
    scale = math.pi ** (dimension / 2)
    k = np.arange(80)
    series = 1 + math.fsum(np.cumprod((dimension / 2 + k) / (0.5 + k) * -0.25 / (k + 1)))

    half_squares = over_rows(SQUARED, dimension, 0.5)

    def radial_wave(u: Floats) -> Floats:
        return wave(np.sqrt(half_squares(quantiles(u))), scale)

    return _ThroughNormals(radial_wave, dimension, exact=scale * series)


def g_function(dimension: int) -> Integral:
    """Sobol's product of kinks, with a_j = (j − 1)/2: each coordinate matters less than the last."""
    a = np.arange(dimension) / 2
    return Integral(lambda x: np.prod((np.abs(4 * x - 2) + a) / (1 + a), axis=1), dimension, exact=1.0)


def simplex(dimension: int) -> Integral:
    """The indicator of x₁ + … + x_d < 1."""
    total = over_rows(LINEAR, dimension)
    return Integral(lambda x: total(x) < 1, dimension, exact=1 / math.factorial(dimension))
