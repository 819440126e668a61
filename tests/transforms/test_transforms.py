"""Transforms keep the mean, nest, and count what they cost."""

import itertools
import math
import pickle

import numpy as np
import pytest
from scipy import special, stats

import workbench as wb
from tests.problems.test_functions import assert_holds

INF = np.inf


def hill(x):
    return np.exp(-x[:, 0]) * (1 + x[:, 1] ** 2)


def near_hill(x):
    return (1 - x[:, 0] / 2) * (1 + x[:, 1])


HILL = (1 - math.exp(-2)) * 4 / 3
TRANSFORMS = {
    "mirrored": lambda problem: wb.Mirrored(problem, kind="full"),
    "tent": wb.Periodized,
    "sidi": lambda problem: wb.Periodized(problem, kind="sidi"),
    "reweighted": lambda problem: wb.Reweighted(problem, proposal=[stats.truncexpon(2), stats.uniform(-0.1, 1.2)]),
    "controlled": lambda problem: wb.Controlled(problem, control=near_hill, mean=1.5),
}


@pytest.mark.parametrize("names", [*itertools.product(TRANSFORMS, repeat=2), tuple(TRANSFORMS)], ids="-".join)
def test_any_nest_keeps_the_mean_and_counts_its_evaluations(names):
    seen = []
    problem = wb.Integral(lambda x: seen.append(len(x)) or hill(x), ranges=[(0, 2), (0, 1)], exact=HILL)
    for name in names:
        problem = TRANSFORMS[name](problem)
    result = wb.integrate(problem, 1024, seed=1)
    assert_holds(result, HILL)
    assert result.half_width < 5e-3 and problem.exact == HILL
    # A point that a proposal puts outside the box is counted, but need not be evaluated.
    assert sum(seen) - 2 == result.evaluations or ("reweighted" in names and 0.4 < sum(seen) / result.evaluations < 1)


@pytest.mark.parametrize("name", [name for name in TRANSFORMS if name != "controlled"])
def test_logarithms_complex_values_and_several_outputs_pass_through(name):
    def transformed(f, **options):
        return wb.integrate(TRANSFORMS[name](wb.Integral(f, ranges=[(0, 2), (0, 1)], **options)), 256, seed=1).value

    plain = transformed(hill)
    assert transformed(lambda x: np.log(hill(x)) - 900, log=True) == pytest.approx(math.log(plain) - 900, rel=1e-14)
    assert transformed(lambda x: np.outer(hill(x), [1j, 2])) == pytest.approx([1j * plain, 2 * plain], rel=1e-13)


@pytest.mark.parametrize("name", TRANSFORMS)
def test_a_transform_goes_wherever_a_problem_goes(name, tmp_path):
    problem = TRANSFORMS[name](wb.Integral(hill, ranges=[(0, 2), (0, 1)], exact=HILL))
    study = wb.convergence(problem, {"a": wb.PseudoRandom()}, [64, 1024], 40, seed=1, count="evaluations")
    assert 0.35 < study.rates["a"] < 0.65 and list(study.table.evaluations) == [64, 1024]
    assert wb.recommend(problem, 2**17, seed=1).best.value == pytest.approx(HILL, rel=1e-2)
    assert wb.sobol_indices(problem, 64, seed=1).evaluations == (16 * 64 * 5 + 256) * problem.evaluations_per_point
    first = wb.integrate(problem, abs_tol=1e-3, estimator=wb.Antithetic(), seed=1, checkpoint=tmp_path / "work.json")
    copy = pickle.loads(pickle.dumps(problem)) if name != "controlled" else problem
    assert wb.integrate(copy, abs_tol=1e-3, estimator=wb.Antithetic(), checkpoint=tmp_path / "work.json") == first


def test_mirroring_is_the_antithetic_estimator():
    problem = wb.catalogue["keister"]
    assert wb.integrate(wb.Mirrored(problem, kind="first", k=2), 256, seed=1) == wb.integrate(
        problem, 256, estimator=wb.Antithetic(kind="first", k=2), seed=1
    )


@pytest.mark.parametrize(("kind", "least"), [("tent", 1.7), ("sidi", 2.6)])
def test_periodizing_raises_a_lattices_rate(kind, least):
    smooth, lattice = wb.Integral(hill, ranges=[(0, 2), (0, 1)], exact=HILL), {"a": wb.Lattice(randomize="shift")}
    plain, periodic = (
        wb.convergence(p, lattice, runs=20, seed=1).rates["a"] for p in (smooth, wb.Periodized(smooth, kind=kind))
    )
    assert plain < 1.2 and periodic > least


def test_sidis_map_keeps_its_digits_near_a_face_and_tames_a_singularity():
    import mpmath

    u = np.array([1e-9, 1e-4, 0.004, 0.005, 0.3, 0.9])
    images, _ = wb.Periodized(wb.Integral(np.exp, 1), kind="sidi").images(u[:, None])
    with mpmath.workdps(60):
        exact = [float(mpmath.mpf(t) - mpmath.sin(2 * mpmath.pi * t) / (2 * mpmath.pi)) for t in u]
    np.testing.assert_allclose(images.ravel(), exact, rtol=1e-11)
    assert_holds(wb.integrate(wb.Periodized(wb.Integral(lambda x: x**-0.6, 1), kind="sidi"), abs_tol=1e-4, seed=1), 2.5)


CORRELATED = [[1, 0.5], [0.5, 1]]


@pytest.mark.parametrize(
    ("problem", "proposal", "exact"),
    [
        (wb.Integral(lambda x: x > 30, measure=[stats.norm()]), stats.norm(30), special.ndtr(-30)),
        (wb.Integral(lambda x: x > 3, measure=[stats.norm()]), [stats.expon(3, 0.5)], special.ndtr(-3)),
        (wb.Integral(lambda x: x**-0.8, 1), [stats.beta(0.25, 1)], 5),
        (
            wb.Integral(lambda x: np.exp(-((x - 1000) ** 2)), ranges=[(INF, 0)]),
            stats.Normal(mu=1000),
            -math.sqrt(math.pi),
        ),
        (wb.Integral(lambda x: x[:, 0] * x[:, 1], ranges=[(0, 1), (0, lambda x: x[:, 0])]), stats.beta(2, 1), 1 / 8),
        (
            wb.Integral(lambda x: x.sum(axis=1) > 8, measure=stats.multivariate_normal([0, 0], CORRELATED)),
            stats.multivariate_t([4, 4], CORRELATED, df=5),
            special.ndtr(-8 / 3**0.5),
        ),
        (wb.AsianOption(steps=2), stats.beta([1, 0.9], [0.8, 0.9]), wb.AsianOption(steps=2).exact),
    ],
)
def test_a_proposal_is_in_the_problems_own_variables(problem, proposal, exact):
    assert_holds(wb.integrate(wb.Reweighted(problem, proposal), rel_tol=3e-3, seed=1), exact)


def test_the_ideal_proposal_leaves_no_variance():
    problem = wb.Reweighted(wb.Integral(lambda x: x * (1 - x) ** 4, 1), proposal=[stats.beta(2, 5)])
    np.testing.assert_allclose(problem.evaluate(wb.Halton(1).points(50, 1)), 1 / 30, rtol=1e-12)


@pytest.mark.parametrize(
    ("settings", "proposal", "message"),
    [
        ({"ranges": [(0, 3)]}, stats.beta(2, 5), "never reaches.*loc= and scale="),
        ({"measure": [stats.norm()]}, stats.expon(), "never reaches"),
        ({"measure": [stats.poisson(3)]}, stats.expon(), "needs densities"),
        ({"dimension": 1}, stats.poisson(3), "needs densities"),
        ({"dimension": 1}, [stats.norm()] * 2, "proposal has 2 dimensions, not 1"),
        ({"dimension": 1}, stats.norm(0, -1), "proposal norm.* invalid"),
        ({"dimension": 1}, "beta", "proposal must be a SciPy distribution"),
    ],
)
def test_a_faulty_proposal(settings, proposal, message):
    with pytest.raises((ValueError, TypeError), match=message):
        wb.Reweighted(wb.Integral(np.exp, **settings), proposal)


@pytest.mark.parametrize("inner", [lambda problem: problem, *TRANSFORMS.values()])
def test_a_control_meets_the_points_that_the_integrand_meets(inner):
    """With the integrand as its own control nothing is left but another control, whatever lies between."""
    problem = inner(wb.Integral(hill, ranges=[(0, 2), (0, 1)]))
    u = wb.Halton(2).points(20, 1)
    left = wb.Controlled(problem, control=hill, mean=HILL).evaluate(u)
    expected = HILL - (2 * near_hill(u * [2, 1]) - 1.5 if isinstance(problem, wb.Controlled) else 0)
    np.testing.assert_allclose(left, expected, rtol=1e-12)


def test_a_control_is_called_as_the_integrand_is():
    problem = wb.Integral(lambda x, a: math.exp(a * x[0]), measure=[stats.uniform()], args=(1,), vectorized=False)
    for control in (lambda x: x[0], lambda x, a: a * x[0]):
        assert wb.Controlled(problem, control, 0.5).evaluate([[0.0]]) == pytest.approx([1.5])


def test_over_a_box_the_mean_may_be_the_integral_or_the_average():
    problem = wb.Integral(hill, ranges=[(0, 2), (0, 1)])
    integral, average = (wb.integrate(wb.Controlled(problem, near_hill, mean), 64, seed=1) for mean in (1.5, 0.75))
    assert integral == average


@pytest.mark.parametrize(
    ("control", "mean", "message"),
    [
        (np.square, 0.33, "integrates to about 0.3333"),
        (np.square, [1 / 3, 1], "1 outputs, but mean has 2"),
        (np.square, np.nan, "finite number"),
        (0.5, 0.5, "must be a function"),
        (lambda x: x[0], 0.5, "the control returned shape"),
        (lambda x: x * [1, 2], [0.5, 1], "nest Controlled"),
    ],
)
def test_a_faulty_control(control, mean, message):
    with pytest.raises((ValueError, TypeError), match=message):
        wb.integrate(wb.Controlled(wb.Integral(np.exp, 1), control, mean), 64)


def test_what_is_not_a_problem_or_has_no_difference_is_refused():
    with pytest.raises(TypeError, match=r"wb\.Integral\(f, dimension\)"):
        wb.Mirrored(np.exp)
    with pytest.raises(ValueError, match="log=True"):
        wb.Controlled(wb.Integral(np.exp, 1, log=True), np.square, 1 / 3)


@pytest.mark.parametrize(
    "of", [wb.Rejection(), wb.SmoothedRejection(), wb.WeightedUniform(), wb.SixNodeRule()], ids=repr
)
def test_antithetic_mirrors_the_uniforms_of_another_estimator(of):
    seen = []
    problem = wb.Integral(lambda x: seen.append(len(x)) or np.exp(x), 1, importance=lambda x: 0.5 + x, ceiling=1.5)
    points, rule = wb.Halton(of.rule(problem).dimension), of.rule(problem)
    result = wb.integrate(problem, 300, points=points, estimator=wb.Antithetic(of=of), start=1)
    assert result.evaluations == sum(seen) - 2

    u = points.points(1000, 1)
    both = [rule.terms(each, wb.Context()) for each in (u, 1 - u)]
    values, weights = (
        sum(t.values for t in both) / 2,
        sum(np.ones(1000) if t.weights is None else t.weights for t in both) / 2,
    )
    n = np.argmax(weights.cumsum() >= 300) + 1 if isinstance(of, wb.Rejection | wb.SmoothedRejection) else 300
    assert result.value == pytest.approx(values[:n].sum() / weights[:n].sum(), rel=1e-13)
