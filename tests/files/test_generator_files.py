"""LDData's `plattice` and `sobol`, and the files of LatNet Builder."""

from fractions import Fraction

import numpy as np
import pytest
from scipy.stats import qmc

import workbench as wb
from workbench.files.generators import parse_generator
from workbench.files.uploads import read_upload

LATNET = "# Input Command Line: -t net -c sobol -s 2^3 -d 3\n# Merit: 5\n# Parameters "
INITIAL_NUMBERS = "1 # coordinate 2\n1 3\n1 3 1\n1 1 1\n1 1 3 3\n1 3 5 13\n1 1 5 5 17\n"
PLATTICE = "# plattice\n2\n3\n4\n25\n1\n7\n12\n"


def slow_polynomial_lattice(base, degree, modulus, vector, digits=60):
    """For each h, the digits after the point in h·a/Q are the last coefficients of the quotient z^digits·h·a ÷ Q."""

    def coefficients(number):
        return [number // base**k % base for k in reversed(range(degree + 1))]

    def coordinate(h, a):
        rest, value = [*np.convolve(coefficients(h), coefficients(a)).tolist(), *[0] * digits], 0
        for place in range(len(rest) - degree):
            digit = next(c for c in range(base) if (c * divisor[0] - rest[place]) % base == 0)
            for k, c in enumerate(divisor):
                rest[place + k] -= digit * c
            value = value * base + digit
        return float(Fraction(value, base**digits) % 1)

    divisor = coefficients(modulus)
    return [[coordinate(h, a) for a in vector] for h in range(base**degree)]


@pytest.mark.parametrize(
    ("base", "degree", "modulus", "vector"),
    [(2, 4, 25, [1, 7, 12]), (2, 5, 32, [1, 13]), (3, 3, 34, [1, 14, 22]), (5, 2, 83, [1, 17])],
)
def test_a_polynomial_lattice_follows_its_definition(base, degree, modulus, vector):
    text = "\n".join(map(str, ["# plattice", base, len(vector), degree, modulus, *vector]))
    x = parse_generator(text.encode()).points(base**degree)
    np.testing.assert_allclose(x, slow_polynomial_lattice(base, degree, modulus, vector), rtol=0, atol=1e-15)


@pytest.mark.parametrize(
    "top",
    [
        "# sobol\n# Parameters m_{j,c} for Sobol points, in 'sobol' format\n# 8 dimensions\n",
        LATNET + "m_{j,c} for Sobol points\n8    # 8 dimensions\n",
    ],
)
def test_initial_numbers_go_with_the_polynomials_of_joe_and_kuo(top):
    points = read_upload("sobol.txt", (top + INITIAL_NUMBERS).encode()).source
    assert np.array_equal(points.replace(order="gray").points(256), qmc.Sobol(8, scramble=False).random(256))
    other = parse_generator(b"# sobol\n1\n1 1")
    assert other.points(4)[:, 2].tolist() == [0, 0.5, 0.25, 0.75]


@pytest.mark.parametrize(
    ("text", "same"),
    [
        ("for a lattice rule, embedded from 2 to 3\n2 # dimensions\n8\n1\n3", wb.Lattice(vector=[1, 3], size=8)),
        ("for a digital net in base 2\n2 # dimensions\n3\n4\n# Columns\n8 4 2\n8 12 10", wb.Sobol(2)),
        ("for Sobol points, in JK format\n3 # dimensions\n#  d  a  m_{j,c}\n2  1  0  1\n3  2  1  1 3", wb.Sobol(3)),
        ("for Sobol points, in JK format\n# 3 dimensions\n2  1  0  1\n3  2  1  1 3", wb.Sobol(3)),
        ("for a polynomial lattice rule in base 2\n3\n4\n25\n1\n7\n12", parse_generator(PLATTICE.encode())),
    ],
)
def test_latnet_builder(text, same):
    assert np.array_equal(parse_generator((LATNET + text).encode()).points(8), same.points(8))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PLATTICE.replace("25", "13"), "line 5: the modulus 13 has degree 3"),
        (PLATTICE.replace("12", "16"), "line 8: a polynomial must be"),
        (PLATTICE.replace("\n2\n", "\n4\n"), "line 2: the base must be a prime"),
        (PLATTICE + "5", "states 3 coordinates and has 4"),
        ("# sobol\n1\n1 3\n1 3", "line 4.*needs 3 initial numbers"),
        ("# sobol\n", "no direction numbers"),
        (LATNET + "m_{j,c} for Sobol points\n9\n" + INITIAL_NUMBERS, "states 9 coordinates and has 8"),
        (LATNET + "for a digital net in base 2\n1\n2 # Interlacing factor\n2\n", "line 5: interlaced"),
    ],
)
def test_damage(text, message):
    with pytest.raises(wb.FileFormatError, match=message):
        parse_generator(text.encode())
