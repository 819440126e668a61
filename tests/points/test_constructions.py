"""Each construction against its definition and against SciPy."""

import itertools
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from randomgen import SFMT
from scipy.stats import qmc

import workbench as wb
from tests import twins
from workbench.points.polynomials import is_primitive
from workbench.quality.moments import collinear_pairs, moments

indices = st.integers(0, 2**41) | st.integers(0, 300)


def assert_rounds(found, exact):
    """Within one unit in the last place, which for small fractions is far finer than 2^−53."""
    np.testing.assert_allclose(found, [float(value) for value in exact], rtol=3e-16, atol=0)


@given(indices, st.integers(2, 50) | st.integers(2, 2**28))
def test_van_der_corput(index, base):
    assert_rounds(wb.VanDerCorput(base=base).points(1, index)[0], [twins.radical_inverse(index, base)])


def test_naiks_values():
    assert wb.VanDerCorput(base=3).points(1, start=23)[0, 0] == 23 / 27
    assert wb.VanDerCorput(base=3).points(9, start=1)[:, 0].tolist() == [
        k / 27 for k in (9, 18, 3, 12, 21, 6, 15, 24, 1)
    ]
    found = list(moments(wb.VanDerCorput().points(1000, start=1)[:, 0]).values())
    printed = [9.76563e-4, 0.998047, 0.498866, 0.499023, 0.288661, 0.083325, 1.4434e-3, 1.794803]
    np.testing.assert_allclose(found, printed, rtol=4e-5)


@pytest.mark.parametrize("index", [1, 7918, 10**6 + 3, 2**40 + 12345])
def test_halton_and_faure_in_1000_dimensions(index):
    assert_rounds(wb.Halton(1000).points(1, index)[0], [twins.radical_inverse(index, p) for p in twins.primes(1000)])
    assert_rounds(wb.Faure(1000).points(1, index)[0], twins.faure(index, 1000))


@given(indices, st.integers(1, 12))
def test_faure(index, dimension):
    for row, point in enumerate(wb.Faure(dimension).points(3, index)):
        assert_rounds(point, twins.faure(index + row, dimension))


def test_halton_equals_scipys():
    np.testing.assert_allclose(wb.Halton(50).points(3000), qmc.Halton(50, scramble=False).random(3000), atol=1e-15)


@pytest.mark.parametrize(("dimension", "n"), [(21_201, 64), (40, 2**14)])
def test_sobol_in_gray_order_equals_scipys(dimension, n):
    assert np.array_equal(wb.Sobol(dimension, order="gray").points(n), qmc.Sobol(dimension, scramble=False).random(n))


@given(indices)
def test_sobol_follows_its_recurrence_in_both_orders(index):
    own = {"polynomials": [3, 7, 11, 37], "initial_numbers": [[1], [1, 3], [1, 3, 7], [1, 1, 5, 5, 17]]}
    for order, code in (("natural", index), ("gray", index ^ (index >> 1))):
        exact = [twins.radical_inverse(code, 2)]
        exact += [twins.sobol_coordinate(code, *pair) for pair in zip(*own.values(), strict=True)]
        assert list(map(Fraction, wb.Sobol(order=order, **own).points(1, index)[0])) == exact


def test_the_count_of_primitive_polynomials_is_eulers():
    counts = [sum(map(is_primitive, range(2**degree, 2 ** (degree + 1)))) for degree in range(1, 11)]
    assert counts == [1, 1, 2, 2, 6, 6, 18, 16, 48, 60]


@pytest.mark.parametrize(
    ("base", "degrees", "m"), [(2, [1, 1, 2, 3, 3], 9), (3, [1, 1, 1, 2, 2], 5), (5, [1, 1, 1, 1, 1, 2], 3)]
)
def test_niederreiter_has_the_t_of_its_polynomials(base, degrees, m):
    for dimension in range(1, len(degrees) + 1):
        x = wb.Niederreiter(dimension, base=base).points(base**m, start=2 * base**m)
        assert twins.t_value(x.tolist(), base) <= sum(degree - 1 for degree in degrees[:dimension])


def test_niederreiter_equals_a_row_of_boosts_table():
    # From Boost.Random's table niederreiter_base2_07_100.
    printed = [0.7503662111, 0.2205810547, 0.9483642580, 0.8155517580, 0.5621337892, 0.9207763674, 0.5467529298]
    np.testing.assert_allclose(wb.Niederreiter(7, order="gray").points(1, 4098)[0], printed, atol=1e-9)


@given(st.sampled_from([2, 3, 6, 7]), st.integers(1, 14), st.integers(1, 6), st.integers(0, 99))
def test_a_net_from_any_matrices(base, rows, columns, seed):
    matrices = np.random.default_rng(seed).integers(base, size=(2, rows, columns))
    n = min(base**columns, 40)
    start = base**columns - n
    for index, point in enumerate(wb.DigitalNet(matrices=matrices, base=base).points(n, start), start):
        assert_rounds(point, [twins.net_coordinate(index, matrix, base) for matrix in matrices])


@pytest.mark.parametrize("m", [0, 3, 10])
def test_every_power_of_two_of_the_lattice_is_a_lattice(m):
    rule = np.outer(np.arange(2**m), [1, 182667, 213731, 255351]) % 2**m / 2**m
    x = wb.Lattice(4).points(2**m)
    assert np.array_equal(x[np.argsort(x[:, 0])], rule)


def test_a_lattice_of_ones_own():
    assert np.array_equal(wb.Lattice(vector=[1, 55], size=89).points(89), np.outer(range(89), [1, 55]) % 89 / 89)
    far = wb.Lattice(vector=[1, 2**39 + 77], size=2**42).points(1, 2**41 + 5)[0]
    assert_rounds(far, [twins.radical_inverse(2**41 + 5, 2) * z % 1 for z in (1, 2**39 + 77)])


@pytest.mark.parametrize(("name", "bits"), [("pcg64", np.random.PCG64), ("mt19937", np.random.MT19937), ("sfmt", SFMT)])
def test_generators_begin_as_their_libraries_do(name, bits):
    theirs = np.random.Generator(bits(np.random.SeedSequence(9))).random((500, 3))
    assert np.array_equal(wb.PseudoRandom(3, generator=name, seed=9).points(500), theirs)


def test_randu_and_its_fifteen_planes():
    x = wb.PseudoRandom(3, generator="randu", seed=0).points(20_000)
    assert (x[0] * 2**31).tolist() == [65539, 393225, 1769499]
    assert np.unique(x @ [9, -6, 1]).tolist() == list(range(-5, 10))


@given(st.integers(1, 3000), st.integers(0, 99))
def test_latin_hypercube_has_one_point_in_each_slice(n, seed):
    slices = np.sort((wb.LatinHypercube(3, seed=seed).points(n) * n).astype(int), axis=0)
    assert (slices == np.arange(n)[:, None]).all()


@pytest.mark.parametrize(("side", "dimension"), [(10, 2), (5, 3), (3, 5), (2, 8), (49, 1)])
def test_stratified_powers_fill_a_grid(side, dimension):
    cells = (wb.Stratified(dimension, seed=1).points(side**dimension) * side).astype(int)
    assert list(map(tuple, cells)) == list(itertools.product(range(side), repeat=dimension))


@pytest.mark.parametrize("n", [7, 30])
def test_stratified_points_of_any_number_are_unbiased(n):
    result = wb.integrate(
        lambda x: x.prod(axis=1) * np.exp(x[:, 0]), n, dimension=3, points=wb.Stratified(), replicates=20_000, seed=1
    )
    assert abs(result.value - 0.25) < 2 * result.half_width < 3e-3


def test_haltons_line_is_pointed_out():
    assert collinear_pairs(wb.Halton(8).points(16)) == [(7, 8)]
    assert collinear_pairs(wb.Halton(8, randomize="permutation", seed=1).points(16)) == []
