"""What every point set owes, whatever its construction."""

import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import workbench as wb
from workbench.points.base import replicate_seeds
from workbench.points.registry import SEQUENCES, make_points


def every_point_set():
    plain = [make_points(name, 1 if name == "van-der-corput" else 3, seed=5) for name in SEQUENCES]
    plain += [wb.VanDerCorput(base=10), wb.Niederreiter(4, base=3), wb.Sobol(3, order="gray"), wb.Sobol(3, interlace=2)]
    plain.append(wb.DigitalNet(matrices=wb.Faure(5).generating_matrices(), base=5))
    return [each.replace(randomize=r, seed=5) if r else each for each in plain for r in each.randomizations or [None]]


ALL = every_point_set()
SEQUENTIAL = [each for each in ALL if each.is_sequence]
# Shaken points around fixed centres are random without being uniform, and declare it.
RANDOM = [each for each in ALL if each.is_unbiased]


@pytest.mark.parametrize("points", ALL, ids=repr)
def test_shape_range_and_purity(points):
    x = points.points(300)
    assert (x.shape, x.dtype, x.flags.c_contiguous) == ((300, points.dimension), np.float64, True)
    assert x.max() < 1 and (x.min() > 0 if points.is_random else not x[0].any())
    assert points.points(0).shape == (0, points.dimension)
    assert np.array_equal(x, pickle.loads(pickle.dumps(points)).points(300))
    assert np.array_equal(x, points.replace(seed=6).points(300)) != points.is_random


@pytest.mark.parametrize("points", SEQUENTIAL, ids=repr)
def test_a_point_depends_on_its_index_alone(points):
    whole = points.points(20_000)
    for start, n in [(0, 4), (1, 1), (5, 250), (255, 3), (4095, 9000), (19_999, 1)]:
        assert np.array_equal(points.points(n, start=start), whole[start : start + n])


@pytest.mark.parametrize("points", SEQUENTIAL, ids=repr)
@pytest.mark.parametrize("start", [2**30 - 1, 2**32 - 1, 2**40, 2**52 - 3])
def test_far_indices(points, start):
    if start > points.greatest_index:
        with pytest.raises(wb.LimitError, match="greatest index"):
            points.points(3, start=start)
        return
    singly = np.concatenate([points.points(1, start=start + k) for k in range(3)])
    assert np.array_equal(points.points(3, start=start), singly)
    assert len(np.unique(singly, axis=0)) == 3
    with pytest.raises(wb.LimitError, match="greatest index"):
        points.points(2, start=points.greatest_index)


@given(st.integers(0, 2**45), st.integers(0, 700), st.sampled_from(wb.Halton.randomizations))
def test_halton_windows_agree_wherever_they_begin(start, skip, randomize):
    points = wb.Halton(60, randomize=randomize, seed=1)
    assert np.array_equal(points.points(40, start + skip), points.points(skip + 40, start)[skip:])


@pytest.mark.parametrize("points", ALL, ids=repr)
def test_the_thread_count_changes_nothing(points, monkeypatch):
    drawn = []
    for threads in ("1", "3"):
        monkeypatch.setenv("WORKBENCH_THREADS", threads)
        drawn.append(points.points(2**18 // points.dimension + 50))
    assert np.array_equal(*drawn)


@pytest.mark.parametrize("points", [wb.Sobol(33, randomize="owen", seed=1), wb.Halton(33), wb.PseudoRandom(33, seed=1)])
def test_an_array_large_enough_for_huge_pages_holds_the_same_points(points):
    large = points.points(2**18 + 5)
    assert large.flags.c_contiguous and large.flags.writeable and large.ctypes.data % 2**21 == 0
    assert np.array_equal(large, np.vstack([points.points(2**16, k * 2**16) for k in range(5)])[: len(large)])


@pytest.mark.parametrize("points", [p for p in RANDOM if p.title != "stratified"], ids=repr)
def test_each_randomized_point_is_uniform(points):
    out = np.empty((3000, 7, points.dimension))
    points.fill(out, replicate_seeds(1, len(out)), 0, range(7))
    assert np.array_equal(out[2], points.replace(seed=1).replicate(2).points(7))
    for index in (0, 6):
        assert stats.kstest(out[:, index, -1], "uniform").pvalue > 1e-4
        if points.dimension > 1:
            assert abs(np.corrcoef(out[:, index, 0], out[:, index, 1])[0, 1]) < 0.08


@pytest.mark.parametrize("points", [p for p in RANDOM if "randu" not in repr(p)], ids=repr)
def test_randomized_points_use_the_whole_double(points):
    last_bits = np.concatenate([points.replicate(r).points(8)[:, 0] for r in range(20)]) * 2.0**48 % 1
    assert len(np.unique(last_bits)) > 8


def test_a_seed_is_drawn_once_and_kept():
    first, second = wb.Sobol(randomize="owen"), wb.Sobol(randomize="owen")
    assert first.seed != second.seed
    assert np.array_equal(first.points(8), wb.Sobol(randomize="owen", seed=first.seed).points(8))


def test_replicates_from_one_seed_differ():
    points = wb.Sobol(2, randomize="linear", seed=3)
    assert len({points.replicate(r).points(4).tobytes() for r in range(3)}) == 3
    with pytest.raises(ValueError, match="deterministic"):
        wb.Sobol(2).replicate(0)


def test_changing_a_setting_changes_the_points():
    points = wb.Faure(3)
    points.dimension, points.randomize = 6, "owen"
    assert np.array_equal(points.points(9), wb.Faure(6, randomize="owen", seed=points.seed).points(9))
    with pytest.raises(ValueError, match="does not apply"):
        points.randomize = "sideways"


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: wb.Lattice(randomize="owen"), "does not apply to Lattice; it takes 'none', 'shift'"),
        (lambda: wb.PseudoRandom(randomize="owen"), "random already"),
        (lambda: wb.LatinHypercube().points(4, start=1), "not a sequence"),
        (lambda: wb.Stratified().points(4, start=1), "not a sequence"),
        (lambda: wb.Sobol(21_202), "from 1 to 21,201"),
        (lambda: wb.Sobol(0), "from 1 to"),
        (lambda: wb.Sobol(2.5), "whole number"),
        (lambda: wb.Sobol(order="grey"), "'natural', 'gray'"),
        (lambda: wb.Sobol(scramble=True), "no setting 'scramble'.*randomize"),
        (lambda: wb.Sobol(seed=-1), "seed"),
        (lambda: wb.Sobol().points(-1), "n must be at least 0"),
        (lambda: wb.Sobol().points(4.0), "whole number"),
        (lambda: wb.Sobol(1000).points(2**30), "in blocks"),
        (lambda: wb.VanDerCorput(2), "Halton"),
        (lambda: wb.Niederreiter(base=4), "prime, such as 5"),
        (lambda: wb.Niederreiter(base=3, order="gray"), "needs base 2"),
        (lambda: wb.Lattice(9126), "9,125"),
        (lambda: wb.Lattice(size=2**21), "your own vector"),
        (lambda: wb.Sobol(polynomials=[0b11111], initial_numbers=[[1, 1, 1, 1]]), "not a primitive"),
        (lambda: wb.Sobol(polynomials=[7], initial_numbers=[[1, 2]]), "must be odd"),
        (lambda: wb.Sobol(polynomials=[7], initial_numbers=[[1, 5]]), "from 1 to 3"),
        (lambda: wb.Sobol(polynomials=[7], initial_numbers=[[1]]), "needs 2 initial"),
        (lambda: wb.Sobol(3, polynomials=[3], initial_numbers=[[1]]), "built for 2 dimensions"),
        (lambda: wb.DigitalNet(matrices=[[[2]]]), "digits 0 to 1"),
        (lambda: wb.DigitalNet(matrices=[[1, 0]]), "coordinates, rows, columns"),
        (lambda: wb.DigitalNet(matrices=[[[1]]]).points(3), "greatest index, 1"),
    ],
)
def test_refusals_name_the_cause(make, message):
    with pytest.raises((ValueError, TypeError), match=message):
        make()
