"""Genz's six families of test integrands, each with one fixed member for every dimension.

The coefficients a_j fall as 1/j and sum to the family's difficulty; the offsets u_j are spread over
[0.2, 0.8] by the golden ratio, so that no feature sits on a round coordinate.
"""

import math

import numpy as np

from workbench.common.arrays import Floats
from workbench.kernels.examples import take_inverse_powers
from workbench.problems.examples.rows import ABSOLUTE, LINEAR, PRODUCT, SQUARED, over_rows, wave
from workbench.problems.integral import Integral


def _member(dimension: int, difficulty: float) -> tuple[Floats, Floats]:
    j = np.arange(1, dimension + 1)
    return difficulty / j / np.sum(1 / j), 0.2 + 0.6 * (j * (math.sqrt(5) - 1) / 2 % 1)


def oscillatory(dimension: int) -> Integral:
    a, u = _member(dimension, 9.0)
    phase = 2 * np.pi * u[0]
    exact = np.cos(phase + a.sum() / 2) * np.prod(np.sin(a / 2) / (a / 2))
    rows = over_rows(LINEAR, dimension, a)
    return Integral(lambda x: wave(rows(x), phase=phase), dimension, exact=exact)


def product_peak(dimension: int) -> Integral:
    """Each factor is scaled by 1/a_j², so that the peak has height 1 in any dimension."""
    a, u = _member(dimension, 7.25)
    exact = np.prod((np.arctan(a * (1 - u)) + np.arctan(a * u)) / a)
    rows = over_rows(PRODUCT, dimension, a * a, u)
    return Integral(lambda x: 1 / rows(x), dimension, exact=exact)


def corner_peak(dimension: int) -> Integral:
    a, _ = _member(dimension, 1.85)
    # s^−(d+1) = ∫ t^d e^−st dt / d! leaves one integral, which the trapezoidal rule in ln t resolves fully.
    log_t, step = np.linspace(-25, 7, 3201, retstep=True)
    rates = np.outer(np.exp(log_t), a)
    gamma = np.exp((dimension + 1) * log_t - np.exp(log_t) - math.lgamma(dimension + 1))
    exact = step * np.sum(gamma * np.prod(-np.expm1(-rates) / rates, axis=1))
    rows = over_rows(LINEAR, dimension, a)

    def peak(x: Floats) -> Floats:
        take_inverse_powers(dimension + 1, values := rows(x))
        return values

    return Integral(peak, dimension, exact=exact)


def gaussian(dimension: int) -> Integral:
    a, u = _member(dimension, 7.03)
    erf = np.vectorize(math.erf)
    exact = np.prod(math.sqrt(math.pi) / (2 * a) * (erf(a * (1 - u)) + erf(a * u)))
    rows = over_rows(SQUARED, dimension, -a * a, u)
    return Integral(lambda x: np.exp(rows(x)), dimension, exact=exact)


def continuous(dimension: int) -> Integral:
    a, u = _member(dimension, 5.0)
    exact = np.prod(-(np.expm1(-a * u) + np.expm1(-a * (1 - u))) / a)
    rows = over_rows(ABSOLUTE, dimension, -a, u)
    return Integral(lambda x: np.exp(rows(x)), dimension, exact=exact)


def discontinuous(dimension: int) -> Integral:
    a, u = _member(dimension, 4.3)
    ends = np.where(np.arange(dimension) < 2, u, 1.0)
    second, rows = min(1, dimension - 1), over_rows(LINEAR, dimension, a)

    def cut_exponential(x: Floats) -> Floats:
        return np.exp(rows(x)) * ((x[:, 0] < ends[0]) & (x[:, second] < ends[second]))

    return Integral(cut_exponential, dimension, exact=np.prod(np.expm1(a * ends) / a))
