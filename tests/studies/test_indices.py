"""Sobol' indices of the user's own variables, against closed forms."""

import itertools
import math

import numpy as np
import pytest
from scipy import stats

import workbench as wb
from tests.studies.test_advice import assert_within


def total(x):
    return x.sum(axis=1)


def explained(covariance, weights, known):
    """The share of the variance of weights·x that the `known` variables explain, where regression is linear."""
    link = covariance[list(known)] @ weights
    return link @ np.linalg.pinv(covariance[np.ix_(known, known)]) @ link / (weights @ covariance @ weights)


def test_indices_belong_to_the_variables_and_not_to_principal_components():
    found = wb.sobol_indices(total, measure=stats.multivariate_normal([0, 0], np.diag([1, 9])), seed=1)
    assert_within(found.first_order, [0.1, 0.9], 0.01)
    found = wb.sobol_indices(total, measure=stats.multivariate_normal([0, 0], [[1, 0.5], [0.5, 1]]), seed=1)
    assert_within(found.first_order, [0.75, 0.75], 0.01)
    assert_within(found.total, [0.25, 0.25], 0.01)


SHAPE = np.array([[1, 0.5, -0.3, 0], [0.5, 2, 0.4, 0], [-0.3, 0.4, 1, 0.2], [0, 0, 0.2, 3]])
UNITS = np.array([1e5, 1, 1e-5, 1])
DEPENDENT = {
    "normal": (stats.multivariate_normal([1, 2, 3, 4], SHAPE), SHAPE, 1),
    "mixed units": (stats.multivariate_normal(cov=SHAPE * np.outer(UNITS, UNITS), allow_singular=True), SHAPE, UNITS),
    "t": (stats.multivariate_t([1, 2, 3, 4], SHAPE, df=10), SHAPE, 1),
    "Dirichlet": (stats.dirichlet([1, 2, 3, 4]), stats.dirichlet([1, 2, 3, 4]).cov(), 1),
    "side by side": (
        [stats.multivariate_normal(cov=SHAPE[:3, :3]), stats.gamma(3)],
        SHAPE * ((np.arange(4) < 3) == (np.arange(4) < 3)[:, None]),
        1,
    ),
}


@pytest.mark.parametrize("name", DEPENDENT)
def test_a_linear_function_of_dependent_variables(name):
    (measure, covariance, units), weights = DEPENDENT[name], np.array([1, -2, 3, 0.5])
    found = wb.sobol_indices(lambda x: x / units @ weights, measure=measure, second_order=True, seed=1)
    first = np.array([explained(covariance, weights, [j]) for j in range(4)])
    assert_within(found.first_order, first, 0.03)
    assert_within(found.total, [1 - explained(covariance, weights, np.delete(range(4), j)) for j in range(4)], 0.03)
    assert_within(found.cumulative, [explained(covariance, weights, range(j + 1)) for j in range(4)], 0.03)
    second = np.zeros((4, 4))
    for i, j in itertools.permutations(range(4), 2):
        second[i, j] = explained(covariance, weights, [i, j]) - first[i] - first[j]
    assert_within(found.second_order, second, 0.03)


def test_a_product_of_correlated_normals():
    rho = 0.6
    measure = stats.multivariate_normal(cov=[[1, rho], [rho, 1]])
    found = wb.sobol_indices(lambda x: x.prod(axis=1), 4096, measure=measure, seed=1)
    assert_within(found.first_order, 2 * rho**2 / (1 + rho**2), 0.03)
    assert_within(found.total, (1 - rho**2) / (1 + rho**2), 0.03)


def test_the_spread_of_a_t_depends_on_what_is_known():
    """E[x₂² | x₁] = (ν + x₁²)/(ν − 1), although the two are uncorrelated."""
    found = wb.sobol_indices(lambda x: x[:, 1] ** 2, 2**16, measure=stats.multivariate_t([0, 0], df=12), seed=1)
    assert_within(found.total, [0, 1 - 1 / 11**2], 0.03)
    assert_within(found.cumulative, [1 / 11**2, 1], 0.03)


def ishigami(x, a=7):
    return np.sin(x[..., 0]) * (1 + 0.1 * x[..., 2] ** 4) + a * np.sin(x[..., 1]) ** 2


ALONE_1, ALONE_2, PAIR_13 = (1 + 0.1 * np.pi**4 / 5) ** 2 / 2, 49 / 8, 0.01 * np.pi**8 * 8 / 225
VARIANCE = ALONE_1 + ALONE_2 + PAIR_13


def test_second_order_indices_and_the_variance_of_the_function_itself():
    found = wb.sobol_indices(
        ishigami, ranges=[(-np.pi, np.pi), (np.pi, -np.pi), (-np.pi, np.pi)], second_order=True, seed=1
    )
    assert_within(found.second_order, np.array([[0, 0, 1], [0, 0, 0], [1, 0, 0]]) * PAIR_13 / VARIANCE, 0.02)
    assert_within(found.variance, VARIANCE, 0.2)
    assert np.array_equal(found.second_order.value, found.second_order.value.T)
    assert found.evaluations == 16 * 1024 * (3 * 3 + 1) + 256 and found.outputs[0].total == found.total


def test_groups():
    box = {"dimension": 4, "bounds": (-np.pi, np.pi), "seed": 1}
    found = wb.sobol_indices(ishigami, groups=[[0, 3], [1], [2]], second_order=True, **box)
    assert_within(found.first_order, np.array([ALONE_1, ALONE_2, 0]) / VARIANCE, 0.02)
    assert_within(found.second_order, np.array([[0, 0, 1], [0, 0, 0], [1, 0, 0]]) * PAIR_13 / VARIANCE, 0.02)
    assert list(found.table.group) == ["x1 x4", "x2", "x3"]
    some = wb.sobol_indices(ishigami, groups=[(2, 0)], **box)
    for share in (some.first_order, some.total, some.cumulative):
        assert_within(share, 1 - ALONE_2 / VARIANCE, 0.02)
    with pytest.raises(ValueError, match="together explain 5"):
        some.truncation_range()


@pytest.mark.parametrize("groups", [[0, 1], [[0], [0, 1]], [[0], []], [[2]], [[-1]], ["ab"], [], 3, [[0.5]]])
def test_bad_groups(groups):
    with pytest.raises((ValueError, TypeError), match="group"):
        wb.sobol_indices(total, dimension=2, groups=groups)


@pytest.mark.parametrize("scale", [1e3, 1e200, 1e-200])
def test_each_output_has_its_own_indices(scale):
    found = wb.sobol_indices(lambda x: x * [scale, 1], dimension=2, seed=1)
    assert_within(found.outputs[0].first_order, [1, 0], 0.01)
    assert_within(found.outputs[1].first_order, [0, 1], 0.01)
    assert found.total.value == pytest.approx([1, 0] if scale > 1 else [0, 1], abs=1e-3)


def test_outputs_are_pooled_by_their_variances():
    found = wb.sobol_indices(lambda x: x * [3, 1j], dimension=2, seed=1)
    assert_within(found.total, [0.9, 0.1], 0.01)
    assert_within(found.variance, 10 / 12, 0.01)


def one(x):
    return np.sin(x[:, 0]) ** 2 + np.cos(x[:, 0]) ** 2


def test_rounding_is_not_variance():
    with pytest.raises(wb.IntegrandError, match="constant up to rounding"):
        wb.sobol_indices(lambda x: 41.7 * one(x), dimension=2, seed=1)
    with pytest.warns(wb.WorkbenchWarning, match="rounding of 0"):
        wb.sobol_indices(lambda x: 41.7 * (one(x) - 1), dimension=2, seed=1)
    with pytest.warns(wb.WorkbenchWarning, match=r"outputs\[0\] is constant"):
        found = wb.sobol_indices(lambda x: np.stack([1e20 * one(x), x[:, 1]], axis=1), dimension=2, seed=1)
    assert np.isnan(found.outputs[0].total.value).all()
    assert_within(found.total, [0, 1], 0.01)
    assert wb.sobol_indices(lambda x: 1e12 + x[:, 1], dimension=2, seed=1).total.value == pytest.approx(
        [0, 1], abs=0.01
    )


def test_a_function_of_one_point_and_a_logarithm():
    options = {"n": 64, "dimension": 3, "seed": 1}
    plain = wb.sobol_indices(lambda x: np.exp(ishigami(x, 2)), **options)
    logs = wb.sobol_indices(lambda x, a: ishigami(x, a) - 900, args=(2,), vectorized=False, log=True, **options)
    np.testing.assert_allclose(logs.total, plain.total, rtol=1e-8)
    assert logs.variance.value == pytest.approx(math.log(plain.variance.value) - 1800)


@pytest.mark.parametrize(
    "options",
    [
        {"dimension": 1025},
        {"dimension": 129, "second_order": True},
        {"measure": stats.dirichlet(np.ones(129))},
        {"measure": stats.dirichlet(np.ones(33)), "second_order": True},
    ],
)
def test_limits(options):
    with pytest.raises(wb.LimitError, match="reach"):
        wb.sobol_indices(total, **options)
