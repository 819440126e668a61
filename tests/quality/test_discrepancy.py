import itertools
import math
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import pdist
from scipy.stats import qmc

import workbench as wb
from workbench.quality import star

SCIPY_NAMES = {"l2-star": "L2-star", "centered": "CD", "wrap-around": "WD", "mixture": "MD"}


def star_by_every_corner(x):
    corners = itertools.product(*({*column, 1.0} for column in x.T))
    return max(
        abs(inside(x, corner).all(axis=1).mean() - math.prod(corner))
        for corner in corners
        for inside in (np.less, np.less_equal)
    )


@given(st.integers(1, 4), st.integers(1, 9), st.sampled_from([2, 4, 1000]), st.integers(0, 999))
def test_star_discrepancy_and_its_box_with_ties_and_borders(d, n, grid, seed):
    x = np.random.default_rng(seed).integers(0, grid + 1, (n, d)) / grid
    box = wb.worst_box(x)
    assert box.discrepancy == pytest.approx(star_by_every_corner(x), abs=1e-14)
    assert (
        abs((x <= box.corner if box.closed else x < box.corner).all(axis=1).mean() - box.corner.prod())
        == box.discrepancy
    )


def test_star_discrepancies_from_bug_reports():
    assert wb.discrepancy([[0.9, 0.9]]) == 0.9
    assert wb.discrepancy(wb.Halton(2).points(10)) == pytest.approx(4 / 15)


def test_star_discrepancy_at_its_stated_sizes():
    assert wb.discrepancy((np.arange(10**6) + 0.5) / 10**6) == pytest.approx(0.5e-6)
    # De Clerck's closed form for the Hammersley set of 2^m points.
    m, n = 14, 2**14
    hammersley = np.column_stack([np.arange(n) / n, wb.VanDerCorput().points(n)])
    assert wb.discrepancy(hammersley) * n == pytest.approx(m / 3 + 13 / 9 - (-1) ** m * 4 / (9 * n))
    x = wb.PseudoRandom(3, seed=1).points(500)
    assert (
        wb.discrepancy(x)
        == pytest.approx(wb.discrepancy(x[::-1, ::-1]))
        == pytest.approx(wb.star_discrepancy_bounds(x).lower)
    )


def test_past_its_reach_it_points_to_bounds():
    with pytest.raises(wb.LimitError, match=r"reaches \d+ points in 8 dimensions.*star_discrepancy_bounds"):
        wb.discrepancy(wb.Sobol(8).points(1024))
    lower, upper = wb.star_discrepancy_bounds(wb.Sobol(8).points(1024), effort=2)
    assert wb.discrepancy(wb.Sobol(2).points(1024)) < lower < upper < 1
    assert wb.star_discrepancy_bounds(wb.Sobol(100).points(64), effort=1).upper == 1


@pytest.mark.parametrize(("n", "d"), [(3000, 2), (200, 3), (60, 4), (14, 6)])
@pytest.mark.parametrize("points", [wb.PseudoRandom(seed=1), wb.Halton()])
def test_the_bounds_hold_the_exact_value(points, n, d, monkeypatch):
    x = points.replace(dimension=d).points(n)
    exact = wb.discrepancy(x)
    monkeypatch.setattr(star, "GREATEST_GRID", 1)
    lower, upper = wb.star_discrepancy_bounds(x, effort=1)
    assert 0.75 * exact < lower <= exact + 1e-15 and exact <= upper < exact + d * 4 ** (-11 / d) * 1.1


def test_the_local_discrepancy_map():
    x = wb.Halton(2).points(20)
    assert star.local_discrepancy(x, 4)[3, 1] == pytest.approx((x < [3 / 8, 7 / 8]).all(axis=1).mean() - 21 / 64)


@pytest.mark.parametrize("kind", SCIPY_NAMES)
@pytest.mark.parametrize(("n", "d"), [(1, 1), (7, 3), (1500, 30)])
def test_l2_discrepancies_equal_scipys_as_roots(kind, n, d):
    x = wb.PseudoRandom(d, seed=1).points(n)
    theirs = qmc.discrepancy(x, method=SCIPY_NAMES[kind])
    assert wb.discrepancy(x, kind) == pytest.approx(theirs if kind == "l2-star" else theirs**0.5, rel=1e-8, abs=0)


def test_one_convention_for_the_single_point():
    assert [wb.discrepancy([[0.5]], kind) for kind in ("centered", "l2-star")] == pytest.approx(
        [0.288675] * 2, abs=1e-6
    )


@pytest.mark.parametrize("points", [wb.PseudoRandom(1000, seed=1), wb.Sobol(1000)])
def test_a_thousand_dimensions_neither_underflow_nor_overflow(points):
    x = [list(map(Fraction, row)) for row in points.points(4).round(3)]
    single = sum(math.prod((1 - a * a) / 2 for a in p) for p in x) / 2
    square = (
        Fraction(1, 3**1000)
        - single
        + sum(math.prod(1 - max(a, b) for a, b in zip(p, q, strict=True)) for p in x for q in x) / 16
    )
    exact = float(mpmath.sqrt(mpmath.mpf(square.numerator) / square.denominator))
    assert wb.discrepancy(np.array(x, float), "l2-star") == pytest.approx(exact, rel=1e-9, abs=0)
    assert np.isfinite(wb.discrepancy(points.replace(dimension=2000).points(4), "mixture"))


def test_a_tiny_discrepancy_survives_cancellation():
    n = 2**14
    assert wb.discrepancy((np.arange(n) + 0.5) / n, "centered") == pytest.approx(1 / (n * 12**0.5), rel=1e-5)


@pytest.mark.parametrize("kind", SCIPY_NAMES)
def test_the_expected_value_is_the_mean_square_of_random_points(kind):
    squares = [wb.discrepancy(x, kind) ** 2 for x in np.random.default_rng(1).random((3000, 10, 3))]
    assert np.mean(squares) ** 0.5 == pytest.approx(wb.expected_discrepancy(10, 3, kind), rel=0.02)


@pytest.mark.parametrize(("n", "d"), [(2, 1), (3000, 2), (900, 20)])
def test_least_distance(n, d):
    x = wb.PseudoRandom(d, seed=1).points(n)
    assert wb.min_distance(x) == pytest.approx(pdist(x).min(), rel=1e-12)
    assert wb.min_distance(np.vstack([x, x[-1]])) == 0


def test_the_worst_projections_come_first():
    ranked = wb.worst_projections(wb.Halton(8).points(16), count=28)
    assert (ranked[0].coordinates, ranked[0].on_a_line, ranked[-1].on_a_line) == ((6, 7), True, False)
    assert ranked[0].against_random > 1 > ranked[-1].against_random


@pytest.mark.parametrize(
    "measure", [wb.discrepancy, wb.t_value, wb.min_distance, wb.worst_projections, wb.star_discrepancy_bounds]
)
def test_points_outside_the_cube_are_refused_or_rescaled(measure):
    x = wb.Sobol(2).points(8)
    with pytest.raises(ValueError, match=r"coordinate 1 of point 1 is -2.0.*bounds="):
        measure(4 * x - 2)
    assert measure(4 * x - 2, bounds=(-2, 2)) == measure(x)
    for bad in ([[np.nan, 0.5]] * 2, np.empty((0, 2)), "points", wb.PseudoRandom(), np.ones((2, 2, 2))):
        with pytest.raises((ValueError, TypeError), match=r"points must|finite"):
            measure(bad)


def test_bounds_that_hold_the_points_in_both_readings_warn():
    bounds = [(0, 2), (1, 3)]
    with pytest.warns(wb.WorkbenchWarning, match=r"\[0, 1\] × \[2, 3\], and not .* \[0, 2\] × \[1, 3\]"):
        wb.discrepancy([[0.5, 2.5]], bounds=bounds)
    assert wb.discrepancy([[1.5, 3.0]], bounds=[(0, 1), (2, 5)]) == wb.discrepancy([[0.75, 0.5]])
