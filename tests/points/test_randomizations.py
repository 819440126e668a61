"""Randomizations keep what they should, and have the variance that theory gives."""

import itertools
from collections import Counter

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import workbench as wb
from tests import twins
from workbench.kernels import bits, hashing
from workbench.points.base import replicate_seeds

DIGITAL = ["digital-shift", "permutation", "linear", "owen"]


def replicates(points, n, count):
    out = np.empty((count, n, points.dimension))
    points.fill(out, replicate_seeds(11, count), 0, range(n))
    return out


@pytest.mark.parametrize("randomize", DIGITAL)
@pytest.mark.parametrize(
    ("points", "n"), [(wb.Faure(3), 81), (wb.Faure(5), 125), (wb.Sobol(4), 256), (wb.Niederreiter(4, base=3), 243)]
)
def test_digital_randomizations_keep_the_t_value(points, n, randomize):
    before = twins.t_value(points.points(n).tolist(), points.base)
    assert twins.t_value(points.replace(randomize=randomize, seed=2).points(n).tolist(), points.base) == before


@pytest.mark.parametrize("randomize", DIGITAL)
@pytest.mark.parametrize("base", [6, 10, 37, 1009])
def test_any_base_stays_stratified(base, randomize):
    n = base ** (2 if base < 100 else 1)
    x = wb.VanDerCorput(base=base, randomize=randomize, seed=4).points(n, start=3 * n)[:, 0]
    assert np.array_equal(np.sort((x * n).astype(int)), np.arange(n))


@pytest.mark.parametrize("randomize", DIGITAL)
def test_halton_keeps_one_point_in_each_mixed_box(randomize):
    cells = (wb.Halton(3, randomize=randomize, seed=3).points(8 * 9 * 5) * [8, 9, 5]).astype(int)
    assert len(np.unique(cells, axis=0)) == 360


@pytest.mark.parametrize("plain", [wb.Sobol(3), wb.Halton(3), wb.Faure(3), wb.Lattice(3)])
def test_a_shift_moves_every_point_alike(plain):
    moves = (plain.replace(randomize="shift", seed=1).points(100) - plain.points(100)) % 1
    np.testing.assert_allclose(moves, np.tile(moves[0], (100, 1)), atol=3e-16)


def test_a_digital_shift_is_one_exclusive_or():
    words = [(wb.Sobol(3, randomize=r, seed=1).points(64) * 2**52).astype(np.uint64) for r in ("none", "digital-shift")]
    assert len(np.unique(words[0] ^ words[1], axis=0)) == 1


@pytest.mark.parametrize("randomize", ["linear", "owen"])
@pytest.mark.parametrize(("base", "m"), [(2, 1), (2, 4), (3, 2), (5, 2), (37, 1)])
def test_the_variance_of_a_mean_is_one_over_12_n_cubed(base, m, randomize):
    """Scrambled, the points are one independent uniform in each of n cells, at least in pairs."""
    n = base**m
    means = replicates(wb.VanDerCorput(base=base, randomize=randomize), n, 60_000).mean(axis=(1, 2))
    assert means.var() * 12 * n**3 == pytest.approx(1, abs=0.03 if randomize == "owen" else 0.08)


@pytest.mark.parametrize(("base", "m"), [(2, 3), (2, 6), (3, 3)])
def test_owens_variance_in_two_dimensions(base, m):
    """Owen (1997): Σ gain × variance over the Haar components of (x₁ − ½)(x₂ − ½), for a (0, m, 2)-net."""
    n = base**m
    exact = sum(
        (k + 1) * ((base**2 - 1) / 12) ** 2 * base ** (-2.0 * k - 4) * (base / (base - 1) if k == m - 1 else 1) / n
        for k in range(m - 1, 40)
    )
    x = replicates(wb.Niederreiter(2, base=base, randomize="owen"), n, 40_000)
    assert (x - 0.5).prod(axis=2).mean(axis=1).var() == pytest.approx(exact, rel=0.04)


def test_owens_errors_are_normal_where_linear_scramblings_are_not():
    kurtosis = {
        randomize: stats.kurtosis(replicates(wb.Sobol(1, randomize=randomize), 256, 10_000).mean(axis=(1, 2)))
        for randomize in ("owen", "linear")
    }
    assert abs(kurtosis["owen"]) < 0.2 and kurtosis["linear"] > 20


@pytest.mark.parametrize(
    ("points", "base", "powers"), [(wb.Sobol(), 2, range(6, 14)), (wb.Niederreiter(base=3), 3, range(4, 9))]
)
def test_owens_rate_is_three_halves(points, base, powers):
    methods, sizes = {"": points.replace(randomize="owen")}, [base**k for k in powers]
    line, square = (
        wb.convergence(lambda x: np.exp(x.sum(axis=1)), methods, sizes, 100, 1, dimension=d) for d in (1, 2)
    )
    assert line.rates[""] == pytest.approx(1.5, abs=0.04)
    # In two dimensions a factor √log N takes up to 0.08 off the slope at these sizes.
    assert square.rates[""] == pytest.approx(1.45, abs=0.05)


@pytest.mark.parametrize("sequence", [wb.Sobol, wb.Niederreiter])
def test_owen_equals_its_tree_walked_digit_by_digit(sequence):
    def mix(word):
        for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
            word = (word ^ word >> shift) * factor % 2**64
        return word ^ word >> 31

    def draw(key, counter):
        return mix((key + 0x9E3779B97F4A7C15 * (counter + 1)) % 2**64)

    def scramble(x, coordinate):
        word, key = int(x * 2**64), draw(draw(draw(7, 0), coordinate), 0)
        flips = sum(mix(word >> (64 - k) << (64 - k) ^ key) & 1 << (63 - k) for k in range(52))
        return (((word ^ flips) >> 12) + 0.5) / 2**52

    # The kernel has a path for each number of digits past its table, and groups that the ends cut short.
    for start, n in [(0, 20), (2**17, 2**17), (2**45, 3000), *((2**digits + 5, 3001) for digits in range(11, 33))]:
        rows = np.r_[:4, 4 : n - 4 : n // 8, n - 4 : n]
        plain, owen = (sequence(3, randomize=r, seed=7).points(n, start)[rows] for r in ("none", "owen"))
        assert owen.tolist() == [[scramble(x, j) for j, x in enumerate(point)] for point in plain]


def in_short_runs(points, n, start):
    """Runs this short never take the kernel that works in tiles."""
    return np.vstack([points.points(min(200, n - first), start + first) for first in range(0, n, 200)])


@given(
    dimension=st.integers(1, 75),
    order=st.sampled_from(["natural", "gray"]),
    n=st.integers(512, 5000),
    start=st.integers(0, 31).flatmap(lambda digits: st.integers(2**digits // 2, 2**digits)),
)
def test_owen_gives_the_same_bits_in_long_runs_and_short(dimension, order, n, start):
    points = wb.Sobol(dimension, order=order, randomize="owen", seed=n)
    assert np.array_equal(points.points(n, start), in_short_runs(points, n, start))


@pytest.mark.parametrize(("triangular", "rows"), [(16, 16), (8, 9), (8, 30), (8, 31), (7, 20), (0, 20)])
def test_owen_gives_the_same_bits_in_long_runs_of_any_net(triangular, rows):
    matrices = np.random.default_rng(rows).integers(2, size=(11, rows, 16))
    matrices[..., :triangular] = np.triu(matrices[..., :triangular], 1) + np.eye(rows, triangular, dtype=int)
    points = wb.DigitalNet(matrices=matrices, randomize="owen", seed=3)
    assert np.array_equal(points.points(2**16), in_short_runs(points, 2**16, 0))


def test_owen_draws_every_permutation_of_a_node_equally_often():
    first_digits = (replicates(wb.VanDerCorput(base=5, randomize="owen"), 5, 24_000)[..., 0] * 5).astype(int)
    counts = Counter(map(tuple, first_digits))
    assert set(counts) == set(itertools.permutations(range(5)))
    assert stats.chisquare(list(counts.values())).pvalue > 1e-3


@pytest.mark.parametrize("size", [33, 100])
def test_large_permutations_send_a_pair_anywhere_equally_often(size):
    keys = replicate_seeds(1, 10 * size * size)
    pairs = Counter((hashing.permute(key, 0, size), hashing.permute(key, 1, size)) for key in keys)
    assert stats.chisquare([pairs[pair] for pair in itertools.permutations(range(size), 2)]).pvalue > 1e-3


def test_digits_all_zero_or_all_one_stay_inside_the_interval():
    to_float = numba.njit(lambda word: bits.open_unit(word))
    assert (to_float(np.uint64(0)), to_float(np.uint64(2**64 - 1))) == (2.0**-53, 1 - 2.0**-53)
