import itertools

import numpy as np
import pytest
from scipy import stats

import workbench as wb
from workbench.estimators.base import Context
from workbench.estimators.six_node import successive_terms

BOX = (np.array([-1.0, 0.0, 2.0]), np.array([3.0, 1.0, 2.5]))


def terms(estimator, problem, n=40):
    rule = estimator.rule(problem)
    return rule.terms(wb.PseudoRandom(rule.dimension, seed=1).points(n), Context()).values


def monomial(powers):
    """In coordinates that run over [−1, 1] on the box."""
    exact = np.prod([(1 - p % 2) / (p + 1) for p in powers]) * np.prod(BOX[1] - BOX[0])
    return wb.Integral(
        lambda x: (((2 * x - sum(BOX)) / (BOX[1] - BOX[0])) ** powers).prod(axis=1), bounds=BOX, exact=exact
    )


@pytest.mark.parametrize(
    ("estimator", "is_exact"),
    [
        (wb.Antithetic(), lambda p: sum(p) % 2),
        (wb.Antithetic(kind="full"), lambda p: any(k % 2 for k in p)),
        (wb.Antithetic(kind="first", k=2), lambda p: any(k % 2 for k in p[:2])),
        (wb.FixedNodeRule(), lambda p: sum(p) == 1),
        (wb.SixNodeRule(), lambda p: sum(p) % 2 or sorted(p) == [0, 0, 2]),
    ],
)
def test_each_rule_is_exact_on_its_polynomials_and_no_others(estimator, is_exact):
    for powers in itertools.product(range(4), repeat=3):
        problem = monomial(powers)
        assert np.allclose(terms(estimator, problem), problem.exact, atol=1e-12) == bool(
            is_exact(powers) or not any(powers)
        ), powers


def test_the_fixed_node_rule_is_the_papers_at_d_5():
    problem, u = wb.catalogue["two-normals"], wb.PseudoRandom(5, seed=1).points(40)
    a, (b, c, d, e) = 1 - 2 * np.sqrt(1 - u[:, 0]), 2 * u[:, 1:].T - 1
    f = [problem.f(np.array([[1.0] * k + [-1.0] * (5 - k)]))[0] for k in range(6)]
    fixed = -(a + e) * f[5] + (e - d) * f[4] + (d - c) * f[3] + (c - b) * f[2] + (b - a) * f[1]
    printed = 32 / (1 - a) * problem.f(np.column_stack([a, b, c, d, e])) + 32 / (2 - 2 * a) * fixed
    np.testing.assert_allclose(terms(wb.FixedNodeRule(), problem), printed, rtol=1e-10)


def swap(x):
    return (1 - x) / (1 + x)


def stretch(x):
    return (2 / (1 + x) ** 2).prod(axis=1)


def turn(x):
    return np.column_stack([1 - x[:, 1], x[:, 0]])


TURNS = [turn, lambda x: turn(turn(x)), lambda x: turn(turn(turn(x)))]


@pytest.mark.filterwarnings("ignore:the fixed-node")
@pytest.mark.parametrize(
    "estimator",
    [
        wb.Antithetic(),
        wb.Antithetic(kind="full"),
        wb.FixedNodeRule(),
        wb.SixNodeRule(),
        wb.RegionMapping([swap], jacobians=[stretch]),
        wb.RegionMapping([lambda x: x, *TURNS]),
    ],
    ids=lambda each: each.title,
)
def test_unbiased_with_several_outputs_and_honest_counts(estimator):
    seen = []

    def both(x):
        seen.append(len(x))
        return np.stack([np.exp(x[:, 0] + 2 * x[:, 1]), x[:, 0] ** 4], axis=1)

    result = wb.integrate(both, n=4096, dimension=2, estimator=estimator, seed=1)
    assert (np.abs(result.value - [(np.e - 1) * (np.e**2 - 1) / 2, 0.2]) < 2 * result.half_width).all()
    assert result.half_width.max() < 0.05 and sum(seen) == result.evaluations + 2


def test_the_general_rule_integrates_against_its_weight_function():
    settings = {"jacobians": [stretch], "weight": lambda x: 3**0.5 * x}
    for extra in ({}, {"free_node": np.cbrt}):
        rule = wb.RegionMapping([swap], **settings, **extra)
        assert wb.integrate(np.exp, n=4096, dimension=1, estimator=rule, seed=1).value == pytest.approx(
            3**0.5, abs=1e-4
        )
    np.testing.assert_allclose(terms(rule, wb.Integral(settings["weight"], 1)), 1)


def test_maps_act_on_the_problems_box():
    mirror = wb.RegionMapping([lambda x: sum(BOX) - x])
    np.testing.assert_allclose(terms(mirror, monomial((2, 1, 1))), terms(wb.Antithetic(), monomial((2, 1, 1))))


@pytest.mark.parametrize(
    ("make", "dimension", "message"),
    [
        (lambda: wb.RegionMapping([turn]), 2, "not a group"),
        (lambda: wb.RegionMapping([*TURNS, turn]), 2, r"repeats maps\[0\]"),
        (lambda: wb.RegionMapping([swap]), 2, "has the Jacobian"),
        (lambda: wb.RegionMapping([lambda x: -x]), 2, "inside the problem's bounds"),
        (
            lambda: wb.RegionMapping([lambda x: 1 - x], weight=lambda x: 3**0.5 * x, free_node=np.sqrt),
            1,
            "density weight²",
        ),
        (lambda: wb.Antithetic(kind="full"), 40, r"limit is 2\^16"),
        (lambda: wb.Antithetic(kind="first", k=17), 40, r"limit is 2\^16"),
        (lambda: wb.Antithetic(kind="first", k=3), 2, "more than the problem's 2"),
        (lambda: wb.Antithetic(kind="first"), 2, "go together"),
    ],
)
def test_refusals(make, dimension, message):
    with pytest.raises(ValueError, match=message):
        wb.integrate(lambda x: x[:, 0], n=8, dimension=dimension, estimator=make())


def test_many_mirror_images_are_taken_in_parts():
    problem = wb.Integral(lambda x: x[:, :16].prod(axis=1), 40)
    np.testing.assert_allclose(terms(wb.Antithetic(kind="first", k=16), problem, n=2), 0.5**16)


def test_the_papers_antithetic_column():
    problem = wb.catalogue.at("two-normals", 10)
    values = wb.Antithetic(kind="full").rule(problem).terms((wb.Halton(10).points(16, 1) + 1) / 2, Context()).values
    assert [values[:n].mean() for n in (1, 2, 4, 8, 16)] == pytest.approx(
        [0.0746, 0.0688, 0.0589, 0.0469, 0.0351], abs=5e-5
    )


@pytest.mark.parametrize(
    ("estimator", "dimension", "rate"), [(wb.FixedNodeRule(), 5, 0.5), (wb.SixNodeRule(), 10, 0.9)]
)
def test_halton_points_do_converge(estimator, dimension, rate):
    methods = {"": (wb.Halton(), estimator)}
    study = wb.convergence(
        wb.catalogue.at("two-normals", dimension), methods, [2**k for k in range(6, 13)], 40, start=1
    )
    assert study.rates[""] == pytest.approx(rate, abs=0.12)


def test_rules_are_compared_at_equal_evaluations():
    rules = {"crude": wb.Crude(), "full": wb.Antithetic(kind="full"), "six": wb.SixNodeRule()}
    methods = {name: (wb.Halton(), rule) for name, rule in rules.items()}
    table = wb.convergence(wb.catalogue["two-normals"], methods, [96, 960], 3, count="evaluations").table
    assert table.evaluations.tolist() == [96, 960] * 3 and table.n.tolist() == [96, 960, 3, 30, 16, 160]


def test_successive_terms_give_the_wrong_distribution():
    wrong, right = (wb.SixNodeRule().nodes(u)[:, 1, 0] for u in (successive_terms(4096), wb.Halton(2).points(4096)))
    assert stats.kstest(wrong, "uniform").statistic > 0.1 > 20 * stats.kstest(right, "uniform").statistic
