import itertools
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

import workbench as wb

FAMILY = [wb.Rejection(), wb.SmoothedRejection(), wb.BSplineRejection(), wb.WeightedUniform()]
PRINTED = [wb.SmoothedRejection(form="printed"), wb.BSplineRejection(form="printed")]


def density(x):
    return 4 * x[:, 0] * x[:, 1]


def f(x):
    return x[:, 0] * x[:, 1] * np.exp(x[:, 0])


PROBLEM = wb.Integral(f, 2, exact=0.5, importance=density, ceiling=4)
unit = st.floats(0, 1)


@given(unit, unit, st.floats(0.01, 0.5))
def test_the_printed_weights_are_the_papers(q, y, h):
    gap = q - y
    pieces = [
        1.0,
        (gap + h - (gap - h / 2) ** 2 / (2 * h)) / (2 * h),
        (gap + h) / (2 * h),
        (gap + 1.5 * h) ** 2 / (4 * h * h),
        0.0,
    ]
    lei = pieces[sum(gap <= edge * h for edge in (1.5, 0.5, -0.5, -1.5))]
    assert wb.BSplineRejection(h=h, form="printed").weights(q, y) == pytest.approx(lei, abs=1e-12)
    assert wb.SmoothedRejection(delta=h, form="printed").weights(q, y) == pytest.approx(
        np.clip((gap + h / 2) / h, 0, 1), abs=1e-12
    )


@given(unit | st.sampled_from([1e-30, 1e-9]), st.floats(0.01, 0.5))
def test_repaired_weights_integrate_to_q_exactly(q, width):
    for method in (wb.SmoothedRejection(delta=2 * width), wb.BSplineRejection(h=width)):
        # Between these breaks the weight is a quadratic, which a three-point Gauss rule integrates exactly.
        tops = (max(q, 2.0**-20), -max(q, 2.0**-20), 2 - q)
        breaks = np.unique(np.clip([0, 1, *(top + k * width / 2 for top in tops for k in range(-3, 4))], 0, 1))
        parts = [
            integrate.fixed_quad(lambda y, m=method: m.weights(q, y), a, b, n=3)[0]
            for a, b in itertools.pairwise(breaks)
        ]
        assert sum(parts) == pytest.approx(q, rel=1e-7, abs=1e-300)


@pytest.mark.parametrize("method", [*FAMILY[:3], *PRINTED], ids=repr)
@pytest.mark.parametrize("points", [wb.Halton(3), wb.Sobol(3, randomize="owen")])
def test_a_study_equals_the_papers_algorithm_run_point_by_point(method, points):
    def runs(n):
        for run in range(4):
            u = (points.replace(seed=1).replicate(run) if points.is_random else points).points(40 * n, start=1)
            weights = method.weights(density(u) / 4, u[:, 2])
            # Successive blocks end where the running weight passes a multiple of N.
            first, last = (0, n) if points.is_random else (run * n, (run + 1) * n)
            before = weights.cumsum() - weights
            kept = (before >= first) & (before < last) & (weights > 0)
            total = (weights[kept] * f(u[kept]) / density(u[kept])).sum()
            yield total / (n if method in PRINTED else weights[kept].sum()), kept.sum()

    curve = wb.convergence(PROBLEM, {"m": (points, method)}, [10, 700], runs=4, seed=1, start=1).curves["m"]
    for n, estimates, evaluations in zip(curve.sizes, curve.estimates, curve.evaluations, strict=True):
        expected, counts = zip(*runs(n), strict=True)
        assert estimates[:, 0] == pytest.approx(expected, rel=1e-12) and evaluations == np.mean(counts)


@pytest.mark.parametrize("method", FAMILY, ids=repr)
@pytest.mark.parametrize(
    "points", [wb.PseudoRandom(), wb.Lattice(randomize="shift"), wb.LatinHypercube(), wb.Faure(randomize="owen")]
)
def test_any_points_any_box_several_outputs(method, points):
    problem = wb.Integral(
        lambda x: np.stack([x[:, 0] ** 2, x[:, 0]], axis=1),
        1,
        bounds=(1, 3),
        importance=lambda x: x[:, 0] / 4,
        ceiling=0.75,
    )
    result = wb.integrate(problem, n=4096, points=points, estimator=method, seed=1)
    assert result.value[1] == pytest.approx(4) and abs(result.value[0] - 26 / 3) < 2 * result.half_width[0] < 0.05


@pytest.mark.parametrize("method", FAMILY, ids=repr)
def test_the_integrand_is_evaluated_only_where_the_weight_is_not_zero(method):
    seen = []

    def only_left(x):
        seen.append(len(x))
        return np.sqrt(0.5 - x[:, 0])

    problem = wb.Integral(only_left, 1, importance=lambda x: 2.0 * (x[:, 0] < 0.5), ceiling=2)
    result = wb.integrate(problem, n=1024, estimator=method, seed=1)
    # Two points are evaluated twice, to check that rows do not affect each other.
    assert sum(seen) == result.evaluations + 2 and result.value == pytest.approx(0.5**1.5 / 1.5, abs=1e-3)


def test_rates_orderings_and_the_floor_of_example_2():
    family = {"crude": wb.Crude(), "hard": FAMILY[0], "smooth": FAMILY[1], "spline": FAMILY[2], "uniform": FAMILY[3]}
    family |= {"wide": wb.SmoothedRejection(delta=0.5), "printed": wb.SmoothedRejection(delta=0.5, form="printed")}
    methods = {name: (wb.Halton(), each) for name, each in family.items()} | {"random": (wb.PseudoRandom(), FAMILY[1])}
    study = wb.convergence(wb.catalogue["rejection-example"], methods, [2**k for k in range(6, 13)], 40, 1, start=1)
    error = {name: found["rmse"][-1] for name, found in study.errors.items()}
    assert error["uniform"] < max(error["smooth"], error["spline"]) < error["hard"] < error["crude"]
    expected = {
        "crude": 0.97,
        "hard": 0.62,
        "smooth": 0.76,
        "spline": 0.77,
        "wide": 0.86,
        "uniform": 0.95,
        "random": 0.5,
    }
    assert {name: study.rates[name] for name in expected} == pytest.approx(expected, abs=0.1)
    assert abs(study.errors["printed"]["bias"][-1]) > 1e-4 > 10 * error["wide"]


def test_on_a_narrow_peak_smoothed_rejection_wins_per_evaluation():
    problem = wb.catalogue["narrow-peak"]
    smooth = wb.convergence(problem, {"": (wb.Halton(), wb.SmoothedRejection(delta=0.01))}, [512], 20).table
    uniform = wb.convergence(problem, {"": (wb.Halton(), FAMILY[3])}, [round(smooth.evaluations[0])], 20).table
    assert smooth.rmse[0] < uniform.rmse[0] / 3


def test_the_printed_forms_get_no_interval():
    result = wb.integrate(PROBLEM, n=256, estimator=PRINTED[0], seed=1)
    assert result.interval is None and "repaired" in result.notes[0]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"ceiling": 3.0}, "above its ceiling 3"),
        ({"ceiling": None}, "needs ceiling="),
        ({"ceiling": 1e9}, "1 trial in 1,000,000,000"),
        ({"importance": None}, "needs a density"),
        ({"importance": lambda x: 4 * x[:, 0] - 1}, "never negative"),
        ({"importance": lambda x: np.sqrt(x[:, 0] - 0.5)}, "is nan at"),
        ({"importance": lambda x: x[:, 0]}, "normalized, but it integrates to 0.5"),
        ({"importance": lambda x: 1.0001 * density(x), "ceiling": 5}, "integrates to 1.0001"),
        ({"importance": lambda x: 0 * x[:, 0]}, "almost never accept"),
        ({"measure": stats.norm()}, "over a box"),
    ],
)
@pytest.mark.parametrize("method", FAMILY[:3], ids=repr)
def test_a_bad_density_is_an_error(method, settings, message):
    with pytest.raises(ValueError, match=message):
        wb.integrate(PROBLEM.replace(**settings), n=64, estimator=method, seed=1)


@given(st.floats(0.01, 0.99))
def test_a_normalized_density_with_a_jump_is_accepted(edge):
    problem = wb.Integral(lambda x: x[:, 0], 1, importance=lambda x: (x[:, 0] < edge) / edge, ceiling=1 / edge)
    assert wb.Rejection().rule(problem).sample_size.per_point == pytest.approx(edge)


def test_points_that_never_accept_do_not_loop():
    stuck = wb.DigitalNet(matrices=np.zeros((3, 1, 40), int))
    with pytest.raises(wb.IntegrandError, match="almost never accepted"):
        wb.integrate(PROBLEM, n=64, points=stuck, estimator=wb.Rejection())
    with pytest.raises(wb.IntegrandError, match="almost never accepted"):
        wb.Rejection().sample(PROBLEM, 64, points=stuck)


@pytest.mark.parametrize("method", FAMILY, ids=repr)
def test_samples_follow_the_density(method):
    sample = method.sample(density, 1024, dimension=2, ceiling=4, seed=1)
    x, weights = sample
    assert weights.min() > 0 and abs(weights.sum() - 1024) < 1
    exact = sample.f_discrepancy(lambda t: (t[:, 0] * t[:, 1]) ** 2)
    assert sample.f_discrepancy() == pytest.approx(exact, abs=2e-6)
    assert exact < method.sample(PROBLEM, 1024, points=wb.PseudoRandom(), seed=1).f_discrepancy() / 1.5
    assert np.average(x[:, 0], weights=weights) == pytest.approx(2 / 3, abs=3e-3)


def test_f_discrepancy_in_one_dimension_is_kolmogorovs():
    x = np.random.default_rng(1).normal(size=200_000)
    assert wb.f_discrepancy(x, stats.norm.cdf, upper=np.inf) == pytest.approx(stats.kstest(x, "norm").statistic)


@given(st.integers(1, 3), st.integers(1, 9), st.integers(0, 999))
def test_f_discrepancy_against_every_corner(d, n, seed):
    rng = np.random.default_rng(seed)
    x, weights = rng.integers(0, 6, (n, d)) / 5, rng.random(n)
    gaps = [
        abs(weights[inside(x, corner).all(axis=1)].sum() / weights.sum() - np.prod(corner) ** 2)
        for corner in itertools.product(np.arange(6) / 5, repeat=d)
        for inside in (np.less, np.less_equal)
    ]
    assert wb.f_discrepancy(x, lambda t: t.prod(axis=1) ** 2, weights) == pytest.approx(max(gaps))


def test_f_discrepancy_of_the_uniform_law_is_the_star_discrepancy():
    x = wb.PseudoRandom(2, seed=1).points(700)
    assert wb.f_discrepancy(x, lambda t: t.prod(axis=1)) == pytest.approx(wb.discrepancy(x))


ON_ONE_SEQUENCE = {
    each.title: (wb.Halton(), each) for each in (wb.SmoothedRejection(), wb.Rejection(), wb.BSplineRejection(h=0.3))
}


def test_methods_that_share_evaluations_give_what_each_gives_alone():
    problem, sizes = wb.catalogue["rejection-example"], [64, 5000]
    alone = [
        wb.convergence(problem, {name: method}, sizes, 6, start=1).rows() for name, method in ON_ONE_SEQUENCE.items()
    ]
    assert wb.convergence(problem, ON_ONE_SEQUENCE, sizes, 6, start=1).rows() == [row for rows in alone for row in rows]


def test_a_failed_evaluation_is_not_shared_as_a_value():
    problem = wb.Integral(wb.formula("ln(x1 - 0.5)"), importance=lambda x: 2 * x[:, 0], ceiling=2)
    u, kept = wb.Sobol(2, randomize="owen", seed=1).points(256), {}
    block = SimpleNamespace(trim=lambda _: None, once=lambda key, compute: kept.setdefault(key, compute()))
    for _ in range(2):
        with pytest.raises(wb.IntegrandError, match="the integrand is nan"):
            wb.Rejection().rule(problem).terms(u, block)
