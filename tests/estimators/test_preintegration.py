import numpy as np
import pytest
from scipy import stats
from scipy.special import ndtr, ndtri

import workbench as wb
from workbench.estimators.adaptive.pilot_sample import PilotSample

AXES = np.linalg.qr(np.random.default_rng(3).normal(size=(8, 8)))[0]
NORMAL, ACROSS = AXES[:2]


def gaussian(f, dimension=8):
    return wb.Integral(f, dimension, measure=stats.norm())


def bent_step(z):
    return z @ NORMAL > 0.3 + 0.03 * (z @ ACROSS) ** 2


BENT_STEP = stats.norm.expect(lambda w: ndtr(-0.3 - 0.03 * w**2))


def learned(problem):
    """The rotation, and the preintegration inside it."""
    rotated = wb.Preintegration().learn(problem, wb.Pilot(seed=1)).transform
    return rotated.axes, rotated.problem


@pytest.mark.parametrize(
    ("f", "crossings"),
    [
        (bent_step, 1),
        (lambda z: np.exp(z @ ACROSS / 3) * (z @ NORMAL > 0.5), 1),
        (lambda z: 2 * z @ ACROSS + (z @ NORMAL > 0.5), 1),
        (lambda z: abs(z @ NORMAL) < 0.4, 2),
        (lambda z: np.floor((z @ NORMAL).clip(-1.5, 1.5)), 3),
    ],
)
def test_it_learns_the_normal_of_the_jump_and_the_number_of_crossings(f, crossings):
    _, smoothed = learned(gaussian(f))
    assert abs(smoothed.unit_vector @ NORMAL) > 0.999 and smoothed.crossings == crossings


def test_the_direction_in_which_the_boundary_bends_comes_first():
    axes, smoothed = learned(gaussian(bent_step))
    assert np.allclose(axes.T @ axes, np.eye(8)) and np.allclose(axes[:, -1], smoothed.unit_vector)
    assert abs(axes[:, 0] @ ACROSS) > 0.98


def test_a_plane_of_the_cube_is_crossed_along_its_steepest_coordinate():
    _, smoothed = learned(wb.Integral(lambda x: x @ [0.5, 1, 0.4] < 0.9, 3))
    assert smoothed.unit_vector.tolist() == [0, 1, 0]


@pytest.mark.parametrize(
    ("problem", "exact"),
    [
        (wb.Integral(lambda x: np.exp(x[:, 0]) * (x[:, 0] > 0.3), 1), np.e - np.exp(0.3)),
        (gaussian(lambda z: (z @ NORMAL - 0.5).clip(0)), stats.norm.pdf(0.5) - 0.5 * ndtr(-0.5)),
        (gaussian(lambda z: (z @ NORMAL)[:, None] > [-1, 0.2]), ndtr([1, -0.2])),
        (gaussian(lambda z: (2 + 1j) * bent_step(z)), (2 + 1j) * BENT_STEP),
    ],
)
def test_it_beats_plain_points_with_more_evaluations(problem, exact):
    smoothed = wb.integrate(problem, n=256, estimator=wb.Preintegration(), seed=1)
    plain = wb.integrate(problem, n=2**14, seed=1)
    assert np.all(np.abs(smoothed.value - exact) < 1.5 * np.abs(smoothed.half_width))
    assert smoothed.evaluations < plain.evaluations and np.all(abs(smoothed.half_width) < abs(plain.half_width) / 2)


def test_a_constant_and_a_logarithm_get_no_lines():
    constant = wb.Integral(lambda x: 0 * x[:, 0] + 2, 2)
    assert wb.Preintegration().learn(constant, wb.Pilot(seed=1)).transform is constant
    with pytest.raises(ValueError, match="log=True"):
        wb.integrate(lambda x: x[:, 0], 64, dimension=2, log=True, estimator=wb.Preintegration())


@pytest.mark.parametrize(
    ("f", "has_jump"),
    [
        (bent_step, True),
        (lambda z: np.sin(z @ ACROSS) + 0.3 * (z @ NORMAL > 0), True),
        (lambda z: np.exp(z @ NORMAL), False),
        (lambda z: np.tanh(4 * z @ NORMAL), False),
        (lambda z: (z @ NORMAL).clip(0), False),
        (lambda z: np.abs(z).sum(axis=1), False),
    ],
)
def test_a_few_evaluations_tell_a_jump_from_a_kink_or_a_slope(f, has_jump):
    sample = PilotSample(gaussian(f), pilot := wb.Pilot(seed=1))
    before = pilot.evaluations
    sample.look_for_jumps()
    assert sample.jumps.any() == has_jump and pilot.evaluations - before <= 120


@pytest.mark.parametrize("on_the_cube", [False, True])
def test_automatic_chooses_it_for_a_jump_and_counts_every_call(on_the_cube):
    rows = []

    def counted(x):
        rows.append(len(x))
        return bent_step(ndtri(x) if on_the_cube else x)

    problem = wb.Integral(counted, 8) if on_the_cube else gaussian(counted)
    result = wb.integrate(problem, abs_tol=3e-4, estimator=wb.Automatic(), seed=1)
    assert result.method.startswith("Automatic chose preintegration") and not result.notes
    assert abs(result.value - BENT_STEP) < 3e-4 and result.evaluations < 100_000
    # Two points are evaluated again, to see whether the function is noisy.
    assert 0 <= sum(rows) - result.evaluations <= 2


def test_automatic_keeps_to_a_budget_when_lines_have_many_jumps():
    stripes = gaussian(lambda z: np.floor(z @ NORMAL) % 2)
    with pytest.warns(wb.WorkbenchWarning, match="not converged"):
        result = wb.integrate(stripes, abs_tol=1e-7, max_evaluations=45_000, estimator=wb.Automatic(), seed=1)
    assert result.evaluations <= 45_000 and abs(result.value - 0.5) < 1.5 * result.half_width


def test_a_checkpoint_keeps_what_was_learned(tmp_path):
    rows = []
    problem = gaussian(lambda z: rows.append(len(z)) or bent_step(z))
    options = {"estimator": wb.Preintegration(), "seed": 1, "checkpoint": tmp_path / "work.json"}
    first = wb.integrate(problem, abs_tol=1e-3, **options)
    rows.clear()
    resumed = wb.integrate(problem, abs_tol=first.half_width / 2, **options)
    assert abs(resumed.value - BENT_STEP) < 1.5 * resumed.half_width
    assert resumed.history[0].value == first.value and sum(rows) < resumed.evaluations
