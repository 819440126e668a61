"""The generating matrices of Niederreiter's sequences."""

import numpy as np

from workbench.common.arrays import Ints
from workbench.kernels.jit import helper, kernel


@helper
def _multiply(left: Ints, right: Ints, base: int) -> Ints:
    product = np.zeros(len(left) + len(right) - 1, np.int64)
    for i in range(len(left)):
        for k in range(len(right)):
            product[i + k] = (product[i + k] + left[i] * right[k]) % base
    return product


@helper
def _monic(number: int, degree: int, base: int) -> Ints:
    """The monic polynomial whose lower coefficients are the digits of `number`, lowest first."""
    coefficients = np.ones(degree + 1, np.int64)
    for i in range(degree):
        coefficients[i] = number % base
        number //= base
    return coefficients


@helper
def _divides(divisor: Ints, polynomial: Ints, base: int) -> bool:
    rest, degree = polynomial.copy(), len(divisor) - 1
    for shift in range(len(rest) - 1 - degree, -1, -1):
        factor = base - rest[shift + degree]
        for i in range(degree + 1):
            rest[shift + i] = (rest[shift + i] + factor * divisor[i]) % base
    return not rest.any()


@helper
def _fill_niederreiter_matrix(polynomial: Ints, base: int, out: np.ndarray) -> None:
    """Section 3.3 of Bratley, Fox and Niederreiter (1992), with their choice of 1 for free elements."""
    degree, power = len(polynomial) - 1, np.ones(1, np.int64)
    terms = np.zeros(out.shape[0] + out.shape[1] + 2 * degree, np.int64)
    for row in range(out.shape[0]):
        if row % degree == 0:
            power = _multiply(power, polynomial, base)
            order = len(power) - 1
            for r in range(len(terms)):
                if r < order:
                    terms[r] = r >= order - degree
                else:
                    total = 0
                    for i in range(order):
                        total += (base - power[i]) * terms[r - order + i]
                    terms[r] = total % base
        for c in range(out.shape[1]):
            out[row, c] = terms[c + row % degree]


@kernel("i8 i4[3]!")
def fill_niederreiter_matrices(base: int, out: np.ndarray) -> None:
    """One matrix for each of the first monic irreducible polynomials, in order of their value at `base`."""
    found = [_monic(0, 1, base)]
    degree, number = 1, 1
    while len(found) < len(out):
        if number == base**degree:
            degree, number = degree + 1, 0
        candidate = _monic(number, degree, base)
        number += 1
        irreducible = True
        for factor in found:
            if not irreducible or 2 * (len(factor) - 1) > degree:
                break
            irreducible = not _divides(factor, candidate, base)
        if irreducible:
            found.append(candidate)
    for j in range(len(out)):
        _fill_niederreiter_matrix(found[j], base, out[j])
