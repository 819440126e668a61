"""A user's density, map or weight that is wrong only in a small region, or only slightly."""

import numpy as np
import pytest

import workbench as wb

FAMILY = [wb.Rejection(), wb.SmoothedRejection(), wb.BSplineRejection(), wb.WeightedUniform()]


def with_a_gap(f, width, floor=0.0):
    def density(x):
        return np.where((x[:, 0] > 0.3) & (x[:, 0] < 0.3 + width), floor, 1 / (1 - width))

    return wb.Integral(f, dimension=1, importance=density, ceiling=1.1 / (1 - width))


@pytest.mark.parametrize("estimator", [*FAMILY, wb.Antithetic(of=wb.Rejection())], ids=repr)
@pytest.mark.parametrize("width", [3e-4, 0.5])
def test_a_density_that_is_zero_where_the_integrand_is_not(estimator, width):
    with pytest.raises(wb.IntegrandError, match=r"importance function is 0 at \(0\.[3-7].*integrand is not 0"):
        wb.integrate(with_a_gap(lambda x: np.exp(x[:, 0]), width), n=1024, estimator=estimator, seed=1)


def test_a_density_that_is_too_low_to_accept():
    with pytest.raises(wb.IntegrandError, match="importance function is 1e-20 at"):
        wb.integrate(with_a_gap(lambda x: np.exp(x[:, 0]), 0.01, 1e-20), n=1024, estimator=wb.Rejection(), seed=1)


@pytest.mark.parametrize("estimator", FAMILY, ids=repr)
@pytest.mark.parametrize("inside", [0.0, np.nan])
def test_a_gap_in_both_costs_little(estimator, inside):
    calls = []

    def f(x):
        calls.append((x[:, 0] > 0.3) & (x[:, 0] < 0.8))
        return np.where(calls[-1], inside, x[:, 0])

    result = wb.integrate(with_a_gap(f, 0.5), n=1024, estimator=estimator, seed=1)
    assert abs(result.value - 0.225) < 2 * result.half_width < 0.01
    if inside == 0:
        assert 0 < np.concatenate(calls).mean() < 0.05


@pytest.mark.parametrize("estimator", FAMILY, ids=repr)
def test_a_lone_zero_is_no_gap(estimator):
    problem = wb.Integral(lambda x: x[:, 0] + 0.1, dimension=1, importance=lambda x: 2 * x[:, 0], ceiling=2)
    study = wb.convergence(problem, {"from the origin": (wb.Halton(), estimator)}, [1024], runs=2, seed=1)
    assert not study.failures and study.errors["from the origin"]["mean"] == pytest.approx(0.6, abs=0.01)


def test_a_ceiling_that_is_passed_in_a_small_region():
    def density(x):
        return 1 + np.where(abs(x[:, 0] - 0.3) < 2e-6, 0.2, 0)

    with pytest.raises(wb.IntegrandError, match="above its ceiling"):
        problem = wb.Integral(lambda x: x[:, 0], dimension=1, importance=density, ceiling=1.1)
        wb.integrate(problem, n=2**15, estimator=wb.Rejection(), seed=1)


def test_a_density_that_is_too_fine_for_the_grid():
    def ridge(x):
        return np.exp(-0.5 * ((x[:, 0] - 0.5) / 2e-4) ** 2) / (2e-4 * np.sqrt(2 * np.pi))

    sample = wb.Rejection().sample(ridge, 64, dimension=2, ceiling=2000, seed=1)
    with pytest.warns(wb.WorkbenchWarning, match="too fine for the grid"):
        sample.f_discrepancy()


def test_a_jacobian_that_is_wrong_on_a_small_piece():
    def mirror(x):
        return np.interp(x, [0, 0.004, 0.992, 1], [1, 0.992, 0.004, 0])

    def slope(x):
        return np.select([x[:, 0] < 0.004, x[:, 0] > 0.992], [2, 0.5], 1)

    options = {"n": 256, "dimension": 1, "seed": 1}
    with pytest.raises(wb.IntegrandError, match="has the Jacobian"):
        wb.integrate(np.exp, estimator=wb.RegionMapping([mirror]), **options)
    right = wb.integrate(np.exp, estimator=wb.RegionMapping([mirror], jacobians=[slope]), **options)
    assert right.value == pytest.approx(np.e - 1, abs=1e-3)


def test_a_weight_that_is_nearly_normalized():
    mapping = wb.RegionMapping([lambda x: 1 - x], weight=lambda x: np.full(len(x), 1.0003), free_node=lambda u: u)
    with pytest.warns(wb.WorkbenchWarning, match="differ by about 0.0006"):
        wb.integrate(np.exp, n=256, dimension=1, estimator=mapping, seed=1)


@pytest.mark.parametrize("size", [1e-170, 1e170])
def test_a_weight_whose_square_is_past_a_floats_range(size):
    mapping = wb.RegionMapping([lambda x: 1 - x], weight=lambda x: size * (1 + x[:, 0]))
    assert wb.integrate(np.exp, n=256, dimension=1, estimator=mapping, seed=1).value / size == pytest.approx(np.e, 1e-4)
