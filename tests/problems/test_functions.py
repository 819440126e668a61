"""Integrands as people write them: ranges, arguments, one point at a time, complex values and logarithms."""

import cProfile
import math
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, special, stats

import workbench as wb

INF = np.inf


def assert_holds(result, exact):
    """A 95% interval is allowed to miss, but not by twice its half-width."""
    assert result.converged and np.all(np.abs(result.value - exact) <= 2 * np.abs(result.half_width))


def product(x):
    return x.prod(axis=1)


@pytest.mark.parametrize(
    ("f", "ranges", "exact"),
    [
        (product, [(0, 1), (2, 5)], 5.25),
        (product, np.array([[0, 1], [2, 5]]), 5.25),
        (lambda x: np.exp(-2 * x[:, 0]) * x[:, 1], [(0, INF), (0, 1)], 1 / 4),
        (lambda x: x[:, 0] ** 2, [(3, 0)], -9),
        (lambda x: x**2, (3, 0), -9),
        (product, [(1, 0), (5, 2)], 5.25),
        (product, [(0, 1), (0, lambda x: x[:, 0])], 1 / 8),
        (product, [(0, 1), (lambda x: x[:, 0], 0)], -1 / 8),
        (product, [(0, 1), (lambda x: 0, lambda x: 2)], 1),
        (lambda x: np.ones(len(x)), [(0, 1), *[(0, lambda x: 1 - x.sum(axis=1))] * 3], 1 / 24),
        (lambda x: np.exp(x[:, 0]), [(-INF, 1)], math.e),
        (lambda x: np.exp(x[:, 0]), [(1, -INF)], -math.e),
        (lambda x: x[:, 0] ** -2.0, [(INF, 2)], -1 / 2),
        (lambda x: 1 / (1 + x[:, 0] ** 2), [(INF, -INF)], -math.pi),
        (lambda x: np.exp(-(x**2).sum(axis=1)), [(-INF, INF)] * 3, math.pi**1.5),
        (lambda x: np.exp(-x[:, 1]), [(0, INF), (lambda x: x[:, 0], INF)], 1),
        (lambda x: np.exp(-x[:, :1]) * [1, 2], [(0, INF)], [1, 2]),
    ],
)
def test_ranges(f, ranges, exact):
    assert_holds(wb.integrate(f, ranges=ranges, rel_tol=1e-3, seed=1), exact)


@given(st.lists(st.sampled_from([-INF, -1.5, 0, 0.5, 2, INF]), min_size=2, max_size=2, unique=True))
def test_any_range_agrees_with_quad(limits):
    def f(x):
        return np.cos(x) * np.exp(-((x - 0.3) ** 2))

    result = wb.integrate(f, ranges=[limits], n=4096, seed=1)
    assert result.value == pytest.approx(integrate.quad(f, *limits)[0], abs=1e-5)


def test_a_range_of_no_width_gives_0():
    assert wb.integrate(product, ranges=[(0, 1), (2, 2)], n=16).value == 0


@pytest.mark.parametrize(
    ("ranges", "message"),
    [
        ([(0, 1, 2)], "pair for each coordinate"),
        ([], "pair for each coordinate"),
        ([(0, np.nan)], "pair for each coordinate"),
        ([(0, "1")], "pair for each coordinate"),
        ([lambda y: (0, y), (0, 1)], "pair for each coordinate"),
        ([(0, lambda x: x[:, 0]), (0, 1)], "outermost range first"),
        ([(INF, INF)], "from inf to inf"),
        ([(0, 1), (0, lambda x: x[0])], "upper limit of coordinate 2 returned shape"),
        ([(0, 1), (0, lambda x: 1 - x.sum())], "upper limit of coordinate 2 returned shape"),
        ([(0, 1), (lambda x: x[:, 1], 1)], "lower limit of coordinate 2 failed"),
        ([(0, 1), (0, lambda x: np.sqrt(x[:, 0] - 0.5))], "upper limit of coordinate 2 must be one finite number"),
    ],
)
def test_bad_ranges(ranges, message):
    with pytest.raises(ValueError, match=message):
        wb.integrate(product, ranges=ranges, n=64, seed=1)


def test_bounds_that_could_be_pairs_name_both_boxes():
    with pytest.warns(wb.WorkbenchWarning, match=r"\[0, 2\] × \[1, 5\].*\[0, 1\] × \[2, 5\].*ranges=") as caught:
        assert_holds(wb.integrate(product, bounds=[(0, 1), (2, 5)], rel_tol=1e-4, seed=1), 24)
    assert [each.filename for each in caught] == [__file__]
    # Read as pairs these would be empty, or the same box.
    assert_holds(wb.integrate(product, bounds=([0, 0], [1, 2]), rel_tol=1e-4, seed=1), 1)
    assert_holds(wb.integrate(product, bounds=[(0, 1), (1, 2)], rel_tol=1e-4, seed=1), 3 / 4)


@pytest.mark.parametrize("args", [(3.0,), 3.0])
def test_a_function_of_one_point_with_arguments(args):
    one = wb.integrate(lambda x, a: math.exp(a * x[0]) * x[1], dimension=2, args=args, vectorized=False, n=256, seed=1)
    many = wb.integrate(lambda x, a: np.exp(a * x[:, 0]) * x[:, 1], dimension=2, args=args, n=256, seed=1)
    assert_holds(one, math.expm1(3) / 6)
    assert one.value == pytest.approx(many.value, rel=1e-13)


@pytest.mark.parametrize("limit", [lambda x: x[0], lambda x: x[:, 0], lambda x, a: a * x[0] / 2, lambda x: x.sum()])
def test_limits_beside_a_function_of_one_point(limit):
    ranges = [(0, 1), (0, limit)]
    assert_holds(
        wb.integrate(lambda x, a: a * x[0] * x[1], 256, ranges=ranges, args=2, vectorized=False, seed=1), 1 / 4
    )


def test_a_function_of_one_point_may_have_several_outputs_in_one_buffer():
    buffer = np.empty(2)

    def both(x):
        buffer[:] = x[0], x[0] ** 2
        return buffer

    assert_holds(wb.integrate(both, 256, dimension=1, vectorized=False, seed=1), [1 / 2, 1 / 3])


@pytest.mark.parametrize(
    ("g", "message"),
    [
        (lambda x: None, "not None"),
        (lambda x: "1", "real numbers"),
        (lambda x: np.eye(2), "for one point"),
        (lambda x: [1.0] * (1 + (x[0] < 0.5)), "as many for each point"),
        (lambda x: x[:, 0], "one point"),
    ],
)
def test_a_faulty_function_of_one_point(g, message):
    with pytest.raises(wb.IntegrandError, match=message):
        wb.integrate(g, 64, dimension=2, vectorized=False, seed=1)


def payoff(point, strike=1.0):
    return max(point[0] + point[1] - strike, 0)


class Pricer:
    def price(self, x, strike):
        return self._payoffs(x, strike)

    def _payoffs(self, x, strike):
        return np.apply_along_axis(payoff, 1, x, strike)


ROW_LOOPS = {
    "apply_along_axis": lambda x, strike: np.apply_along_axis(payoff, 1, x, strike),
    "scaled afterwards": lambda x, strike: 0.5 * np.apply_along_axis(payoff, 1, np.asarray(x), strike) * 2,
    "in a method": Pricer().price,
    "vectorize": lambda x, strike: np.vectorize(lambda a, b: payoff((a, b), strike))(*x.T),
    "signature": lambda x, strike: np.vectorize(lambda point: payoff(point, strike), signature="(d)->()")(x),
}


@pytest.mark.filterwarnings("ignore:the interval cannot be trusted")
@pytest.mark.parametrize("name", ROW_LOOPS)
@pytest.mark.parametrize(("strike", "block"), [(1.0, None), (1.9, None), (1.0, 2)])
def test_an_integer_first_row_truncates_nothing(name, strike, block):
    for seed in (3, 4):
        found = wb.integrate(ROW_LOOPS[name], 64, dimension=2, args=strike, block=block, seed=seed)
        right = wb.integrate(lambda x: np.maximum(x.sum(axis=1) - strike, 0), 64, dimension=2, seed=seed)
        assert found.value == pytest.approx(right.value, rel=1e-12) and right.value > 0


def test_a_fraction_that_is_added_after_a_row_loop_hides_no_truncation():
    for seed in range(8):
        found = wb.integrate(lambda x: x[:, 0] + np.apply_along_axis(payoff, 1, x, 1), 256, dimension=2, seed=seed)
        assert abs(found.value - 2 / 3) < 1e-3


def test_a_row_loop_of_floats_is_still_called_in_batches_and_a_profiler_keeps_running():
    calls = []

    def f(x):
        calls.append(len(x))
        return np.vectorize(math.erf)(x[:, 0])

    with cProfile.Profile() as profiler:
        before = sys.getprofile()
        wb.integrate(f, 256, dimension=1, seed=1)
        assert sys.getprofile() is before
    assert sum(size > 1 for size in calls) <= 2 and sum(calls) <= 16 * 256 + 13
    assert any("result" in str(entry.code) for entry in profiler.getstats())


def test_a_vectorized_initial_condition_truncates_nothing():
    heat = wb.FeynmanKac(np.vectorize(lambda x: max(float(x), 0)), x=0.0, steps=1)
    assert_holds(wb.integrate(heat, 1024, seed=1), (2 * math.pi) ** -0.5)


WEIGHTED = {"importance": lambda x: 0.5 + x[:, 0], "ceiling": 1.5}
ESTIMATORS = [wb.Crude(), wb.Antithetic(kind="full"), wb.SixNodeRule(), wb.RegionMapping([lambda x: 1 - x])]


@pytest.mark.parametrize(
    "estimator", [*ESTIMATORS, wb.SmoothedRejection(), wb.WeightedUniform()], ids=lambda each: each.title
)
def test_complex_values(estimator):
    problem = wb.Integral(lambda x: np.exp(1j * x.sum(axis=1)), 2, **WEIGHTED)
    result = wb.integrate(problem, rel_tol=1e-3, estimator=estimator, seed=1)
    assert_holds(result, ((np.exp(1j) - 1) / 1j) ** 2)
    assert isinstance(result.value, complex) and str(result).count("±") == 2


def test_a_relative_tolerance_is_relative_to_the_modulus():
    result = wb.integrate(lambda x: np.exp(1j * x) * [1, 0.5j], ranges=[(-1, 1)], rel_tol=1e-5, seed=1)
    assert_holds(result, [2 * math.sin(1), 1j * math.sin(1)])
    assert_holds(wb.integrate(lambda x: x + 0j, dimension=1, rel_tol=1e-4, seed=1), 0.5)


@pytest.mark.parametrize("vectorized", [True, False])
def test_a_function_that_is_complex_in_some_batches_only(vectorized):
    def root(x):
        return np.emath.sqrt(x - 0.01)

    result = wb.integrate(root, 256, dimension=1, block=8, vectorized=vectorized, seed=1)
    always = wb.integrate(lambda x: np.sqrt(x - 0.01 + 0j), 256, dimension=1, seed=1)
    assert result.value == pytest.approx(always.value, rel=1e-13) and always.value.imag > 0


def test_studies_of_complex_values():
    problem = wb.Integral(lambda x: np.exp(1j * x[:, 0]), 1, exact=(np.exp(1j) - 1) / 1j)
    assert wb.convergence(problem, {"Sobol'": wb.Sobol(randomize="owen")}, runs=20, seed=1).rates["Sobol'"] > 1.3
    assert wb.recommend(problem, 2**16, seed=1).best.value == pytest.approx(problem.exact, abs=1e-4)


@pytest.mark.parametrize("estimator", ESTIMATORS, ids=lambda each: each.title)
@pytest.mark.parametrize("offset", [-800, 0, 800])
def test_logarithms(estimator, offset):
    result = wb.integrate(lambda x: offset - x[:, 0], dimension=1, log=True, rel_tol=1e-5, estimator=estimator, seed=1)
    assert_holds(result, offset + math.log(1 - 1 / math.e))
    assert result.half_width <= 1e-5


def test_logarithms_give_what_values_give():
    def log_f(x):
        return np.stack([np.where(x[:, 0] < 0.3, -INF, -x[:, 1]), -30 * x[:, 1] ** 2], axis=1)

    options = {"ranges": [(0, 2), (lambda x: x[:, 0], INF)], "n": 2048, "block": 64, "seed": 1}
    logs, values = wb.integrate(log_f, log=True, **options), wb.integrate(lambda x: np.exp(log_f(x)), **options)
    np.testing.assert_allclose(np.exp([logs.value, *logs.interval]), [values.value, *values.interval], rtol=1e-11)


def test_logarithms_that_differ_by_thousands_between_batches():
    result = wb.integrate(lambda x: -1e5 * (x - 0.3) ** 2, dimension=1, log=True, abs_tol=1e-2, block=8, seed=1)
    assert_holds(result, math.log(math.pi / 1e5) / 2)
    assert result.half_width <= 1e-2


def test_a_logarithm_over_a_box_whose_volume_overflows():
    result = wb.integrate(lambda x: x[:, 0] / 100, 256, dimension=200, bounds=(0, 100), log=True, seed=1)
    assert_holds(result, 200 * math.log(100) + math.log(math.e - 1))


def test_studies_of_logarithms():
    exact = -800 + 2 * math.log(math.e - 1)
    problem = wb.Integral(lambda x: x.sum(axis=1) - 800, 2, log=True, exact=exact)
    assert wb.convergence(problem, {"Sobol'": wb.Sobol(randomize="owen")}, runs=20, seed=1).rates["Sobol'"] > 1.3
    logs, values = wb.recommend(problem, 2**16, seed=1), wb.recommend(wb.formula("exp(x1 + x2)"), 2**16, seed=1)
    assert logs.best.value == pytest.approx(exact, abs=1e-4)
    relative = {each.method: each.error / each.value for each in values.entrants}
    assert [each.error for each in logs.entrants] == pytest.approx([relative[e.method] for e in logs.entrants], 1e-6)


def test_values_that_underflow_are_pointed_out():
    assert "underflow" in " ".join(wb.integrate(lambda x: np.exp(-800 - x), 64, dimension=1).notes)
    with pytest.warns(wb.WorkbenchWarning, match="underflow"):
        wb.integrate(lambda x: np.exp(-740 - x), 64, dimension=1)


@pytest.mark.parametrize(
    ("log_f", "options", "message"),
    [
        (lambda x: x * INF, {}, "is inf at"),
        (lambda x: np.log(x - 0.5), {}, "is nan at"),
        (lambda x: 1j * x, {}, "not complex"),
        (lambda x: x, {"estimator": wb.FixedNodeRule()}, "does not take an integrand with log=True"),
    ],
)
def test_bad_logarithms(log_f, options, message):
    with pytest.raises(ValueError, match=message):
        wb.integrate(log_f, 64, dimension=1, log=True, seed=1, **options)


def test_scipys_distributions_sample_from_our_engines():
    def sample(shape):
        return stats.Normal().sample(shape, rng=wb.Sobol(2, randomize="owen", seed=1).scipy_engine())

    assert sorted((4 * special.ndtr(sample(4))).astype(int)) == [0, 1, 2, 3]
    assert len(np.unique(sample((4, 3)))) == 12 and np.array_equal(sample(4), sample(4))
