import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats

import workbench as wb
from tests.problems.test_functions import assert_holds

CORRELATION = np.array([[1, 0.5, 0.3], [0.5, 1, 0.4], [0.3, 0.4, 1]])


def normal(deviations, correlation=CORRELATION):
    return stats.multivariate_normal(np.zeros(3), correlation * np.outer(deviations, deviations), allow_singular=True)


def moments(x):
    return np.hstack([x, (x[:, :, None] * x[:, None, :]).reshape(len(x), -1)])


def assert_moments(measure, mean, covariance, within=2e-3):
    found = wb.integrate(moments, 2**13, measure=measure, seed=1).value
    np.testing.assert_allclose(found, [*mean, *np.ravel(covariance + np.outer(mean, mean))], rtol=within, atol=within)


@given(st.lists(st.integers(-12, 12), min_size=3, max_size=3))
def test_a_covariance_in_any_units(exponents):
    deviations = 10.0 ** np.array(exponents)
    problem = wb.Integral(lambda x: x / deviations, measure=normal(deviations))
    factor = problem.evaluate(special.ndtr(np.eye(3)))
    np.testing.assert_allclose(factor.T @ factor, CORRELATION, atol=1e-8)


def test_the_small_variable_among_large_ones():
    result = wb.integrate(lambda x: (x[:, 1] / 1e-4) ** 2, measure=normal([1e4, 1e-4, 1e4]), abs_tol=2e-3, seed=1)
    assert_holds(result, 1)


def test_impossible_correlations_that_mixed_units_hide_from_scipy():
    with pytest.raises(ValueError, match="not positive semidefinite"):
        wb.Integral(np.sum, measure=normal([1e6, 1e-6, 1e6], np.array([[1, 0.9, 0], [0.9, 1, 0.9], [0, 0.9, 1]])))


@pytest.mark.parametrize(
    ("measure", "mean", "variances"),
    [
        (stats.norm([1, 2, 3], 1), [1, 2, 3], [1, 1, 1]),
        (stats.gamma([2, 3], scale=[1, 0.5]), [2, 1.5], [2, 0.75]),
        (stats.poisson([1, 4]), [1, 4], [1, 4]),
        ([stats.norm([1, 2], 2), stats.expon()], [1, 2, 1], [4, 4, 1]),
        (stats.Normal(mu=[1, 2], sigma=[1, 3]), [1, 2], [1, 9]),
        ([stats.Uniform(a=1, b=3), 2 * stats.Normal() + 1], [2, 1], [1 / 3, 4]),
        ([stats.Mixture([stats.Normal(mu=-1), stats.Normal(mu=1)], weights=[0.5, 0.5])], [0], [2]),
        (
            [stats.make_distribution(stats.gamma)(a=2.0), stats.truncate(stats.Uniform(a=0, b=4), 0, 1)],
            [2, 0.5],
            [2, 1 / 12],
        ),
    ],
)
def test_independent_variables(measure, mean, variances):
    found = wb.integrate(moments, 512, measure=measure, seed=1).value
    expected = [*mean, *np.ravel(np.diag(variances) + np.outer(mean, mean))]
    np.testing.assert_allclose(found, expected, rtol=0.01, atol=0.01)


@pytest.mark.parametrize("df", [12, np.inf])
def test_a_multivariate_t(df):
    measure = stats.multivariate_t([1, 2, 3], 2 * CORRELATION, df=df)
    assert_moments(measure, [1, 2, 3], 2 * CORRELATION / (1 - 2 / df))


def test_a_multivariate_t_has_the_right_radius():
    def is_near(x):
        return (x @ np.linalg.inv(CORRELATION) * x).sum(axis=1) < 6

    result = wb.integrate(is_near, 4096, measure=stats.multivariate_t(shape=CORRELATION, df=1.5), seed=1)
    assert_holds(result, stats.f(3, 1.5).cdf(2))


@pytest.mark.parametrize("alpha", [[2, 3, 0.5, 1], [0.05, 0.05]])
def test_a_dirichlet(alpha):
    measure = stats.dirichlet(alpha)
    assert_moments(measure, measure.mean(), measure.cov(), within=2e-4)
    logs = wb.integrate(np.log, 4096, measure=measure, dimension=len(alpha), seed=1)
    assert_holds(logs, special.digamma(alpha) - special.digamma(sum(alpha)))


def test_measures_of_several_variables_side_by_side():
    covariance = np.eye(4)
    covariance[1:, 1:] = CORRELATION
    assert_moments([stats.expon(), normal(np.ones(3))], [1, 0, 0, 0], covariance)


@pytest.mark.parametrize(
    ("measure", "message"),
    [
        (stats.norm(2, 0), r"measure norm\(2, 0\) has invalid parameters"),
        (stats.beta(a=[1, -1], b=2), r"measure beta\(a=\[1, -1\], b=2\) has invalid"),
        (stats.Normal(mu=2, sigma=-1), "measure Normal.* has invalid"),
        (stats.gamma, "measure gamma needs its parameters"),
        (stats.Normal, "needs its parameters"),
        (stats.norm(np.eye(2)), r"shape \(2, 2\)"),
        (stats.norm([1, 2, 3]), "3 dimensions, not 2"),
        (stats.dirichlet([1, 2, 3]), "3 dimensions, not 2"),
        (stats.wishart(3, np.eye(2)), "SciPy distribution.*wishart"),
        (stats.multivariate_normal, "with its parameters"),
        ([], "empty list"),
    ],
)
def test_a_faulty_measure_is_named(measure, message):
    with pytest.raises((ValueError, TypeError), match=message):
        wb.integrate(lambda x: x[:, 0], 16, dimension=2, measure=measure)
