import numpy as np
import pytest
from scipy import stats

import workbench as wb


@pytest.mark.parametrize("start", [0, 1])
def test_the_papers_table_of_least_distances(start):
    points, sizes = wb.ShakenSobol(4, kappa=0.4, order="gray"), [10, 100, 1000, 10_000, 30_000, 50_000]
    printed = [0.43301, 0.13166, 0.06392, 0.02812, 0.01855, 0.01400]
    assert [points.radius(n, start) / 0.4 for n in sizes] == pytest.approx(printed, abs=5e-6)


def test_points_lie_on_their_spheres_in_uniform_directions():
    centres = wb.Sobol(3, randomize="owen", seed=2).points(4000)
    inner = (np.abs(centres - 0.5) < 0.48).all(axis=1)
    moves = (wb.ShakenSobol(3, rho=0.02, randomize="owen", seed=2).points(4000) - centres)[inner] / 0.02
    np.testing.assert_allclose(np.linalg.norm(moves, axis=1), 1)
    # Archimedes: each coordinate of a uniform point on the sphere is uniform.
    assert min(stats.kstest(column, stats.uniform(-1, 2).cdf).pvalue for column in moves.T) > 1e-3


def test_points_that_leave_the_cube_are_reflected():
    x = wb.ShakenSobol(1, rho=0.3, symmetric=True, seed=1).points(8)[:, 0]
    assert np.sort(x.reshape(4, 2)) == pytest.approx(np.array([[0.3, 0.3], [0.2, 0.8], [0.05, 0.55], [0.45, 0.95]]))
    wild = wb.ShakenSobol(4, rho=7.3, seed=1).points(500)
    assert wild.min() > 0 and wild.max() < 1


def test_pairs_cancel_linear_terms_and_are_addressed_by_index():
    points = wb.ShakenSobol(4, rho=1e-3, symmetric=True, seed=1)
    np.testing.assert_allclose(points.points(100, 2).reshape(50, 2, 4).mean(axis=1), wb.Sobol(4).points(50, 1))
    assert np.array_equal(points.points(8, start=3), points.points(11)[3:])


def test_fixed_centres_are_biased_and_random_ones_are_not():
    problem = wb.catalogue["shaking-f2"]
    methods = {name: wb.ShakenSobol(kappa=0.03, order="gray", randomize=name) for name in ("none", "owen", "shift")}
    errors = wb.convergence(problem, methods, [100], runs=3000, seed=1, start=1).errors
    assert errors["none"]["bias"][0] / problem.exact == pytest.approx(-0.0057, abs=1e-4)
    for name in ("owen", "shift"):
        assert abs(errors[name]["bias"][0]) < 3 * errors[name]["sd"][0] / 3000**0.5 < 0.002
    assert wb.integrate(problem, n=100, points=methods["none"]).interval is None
    with pytest.raises(ValueError, match="biased"):
        wb.integrate(problem, abs_tol=1e-3, points=methods["none"])


def test_the_errors_on_f1():
    problem = wb.catalogue["shaking-f1"]
    plain = wb.convergence(problem, {"": wb.Sobol(order="gray")}, [100, 1000, 10_000], runs=1, start=2).table.rmse
    assert (plain / problem.exact).tolist() == pytest.approx([0.039, 0.0095, 0.0021], rel=0.02)
    methods = {str(kappa): wb.ShakenSobol(kappa=kappa, order="gray") for kappa in (0.03, 0.45)}
    shaken = wb.convergence(problem, methods, [1000], runs=300, seed=1, start=1).table.rmse
    assert (shaken / problem.exact).tolist() == pytest.approx([0.0029, 0.0053], rel=0.3)


def test_the_radius_is_given_one_way():
    with pytest.raises(ValueError, match="either as rho= or as kappa="):
        wb.ShakenSobol(rho=0.1, kappa=0.1)
