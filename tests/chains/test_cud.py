"""The generators behind CUD, and their search."""

import math

import numpy as np
import pytest

import workbench as wb
from workbench.points import tausworthe


def slow_word(polynomial, place):
    """32 digits of 1/p(x) from `place` on, by long division."""
    remainder, word, top = 1, 0, 1 << polynomial.bit_length() - 1
    for _ in range(place + 32):
        remainder <<= 1
        word = word << 1 | (remainder >= top)
        remainder ^= polynomial * (remainder >= top)
    return word % 2**32


@pytest.mark.parametrize(("degree", "polynomial"), [(2, 7), (5, 37), (12, 4179), (16, 65581)])
def test_the_words_are_those_of_long_division(degree, polynomial):
    places = np.arange(0, 2**degree - 1, 1 + 2**degree // 9)
    assert tausworthe.words_at_each_bit(degree)[places].tolist() == [slow_word(polynomial, int(p)) for p in places]


def test_the_score_is_its_definition():
    u = tausworthe.words_at_each_bit(6)[np.arange(63) * 11 % 63] / 2**32
    factors = [1 + 0.05 * (1 - 3 * 2 ** math.floor(math.log2(each))) for each in u]
    runs = sum(math.prod(factors[(i + j) % 63] for j in range(24)) for i in range(63))
    assert tausworthe.score(6, 11) == pytest.approx((runs + 1.05**24) / 64 - 1)


@pytest.mark.parametrize("degree", [*range(2, 14), 16])
def test_the_table_is_what_the_search_finds(degree):
    assert tausworthe.search(degree) == tausworthe.good_offsets(degree)


@pytest.mark.parametrize(("dimension", "n"), [(1, 4), (3, 64), (5, 256), (11, 4096), (2, 2**17)])
def test_every_column_has_one_number_in_each_slice(dimension, n):
    u = wb.CUD(dimension, seed=n).points(n)
    assert (np.sort(np.floor(u * n), axis=0) == np.arange(n)[:, None]).all()


def test_successive_rows_are_evenly_spread_where_those_of_sobol_are_not():
    def unevenness(points):
        u = points.points(4096)
        return wb.discrepancy(np.hstack([u[:-1], u[1:]]), "wrap-around")

    random = wb.expected_discrepancy(4095, 4, "wrap-around")
    assert max(unevenness(wb.CUD(2, seed=seed)) for seed in range(8)) < random / 2
    assert unevenness(wb.Sobol(2, randomize="linear", seed=1)) > 3 * random


def test_limits():
    with pytest.raises(wb.LimitError, match="at most 4,194,304"):
        wb.CUD().points(2**22 + 1)
    with pytest.raises(ValueError, match="no start"):
        wb.CUD().points(8, start=1)
