"""Rank-1 polynomial lattices, as digital nets."""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from workbench.common.arrays import Ints
from workbench.points.digital import digits_held
from workbench.points.digital_net import DigitalNet


def _coefficients(polynomials: Sequence[int], base: int, count: int) -> Ints:
    """A row for each polynomial, with its highest coefficient first."""
    powers = [base**k for k in reversed(range(count))]
    return np.array([[polynomial // power % base for power in powers] for polynomial in polynomials], np.int64)


def polynomial_lattice(base: int, degree: int, modulus: int, vector: Sequence[int]) -> DigitalNet:
    """The points h(z)·a_j(z) / Q(z), for the modulus Q and all h of lower degree, in a prime base.

    A polynomial is given as its value at z = base. If a_j/Q = Σ u_l z^−l, then the matrix of
    coordinate j has u_(r+c+1) in row r and column c. The u_l come from long division.
    """
    divisor, rows = _coefficients([modulus], base, degree + 1)[0], digits_held(base)
    inverse, remainders = pow(int(divisor[0]), -1, base), _coefficients(vector, base, degree)
    series = np.empty((len(vector), rows + degree - 1), np.int32)
    for place in range(series.shape[1]):
        series[:, place] = digit = remainders[:, 0] * inverse % base
        remainders = (np.pad(remainders[:, 1:], ((0, 0), (0, 1))) - digit[:, None] * divisor[1:]) % base
    return DigitalNet(matrices=sliding_window_view(series, degree, axis=1), base=base)
