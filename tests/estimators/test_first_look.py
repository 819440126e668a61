"""`Automatic` stops early where that is safe, and keeps its caution elsewhere."""

import json
import math
import pickle

import numpy as np
import pytest
from scipy import stats

import workbench as wb
from tests.engineering_models import MODELS
from workbench.estimators.adaptive.fitted_control import fitted_chaos

FLOOR, NOISE = 8192, np.random.default_rng(1)
SLOPES = np.array([1.0, 0.6, 0.3])
MEAN = np.prod(np.expm1(SLOPES) / SLOPES)


def smooth(x):
    return np.exp(x @ SLOPES)


class Counted:
    def __init__(self, f, fails_after=math.inf):
        self.f, self.count, self.fails_after = f, 0, fails_after

    def __call__(self, x):
        if self.count >= self.fails_after:
            raise RuntimeError("the licence has expired")
        self.count += len(x)
        return self.f(x)


def automatic(f, **options):
    if not isinstance(f, wb.Problem) and "measure" not in options:
        options.setdefault("dimension", 3)
    return wb.integrate(f, estimator=wb.Automatic(), **{"seed": 1} | options)


@pytest.mark.parametrize(("tolerance", "most"), [(1e-2, 330), (1e-3, 600), (1e-4, 2200)])
def test_a_smooth_model_costs_hundreds_of_runs_and_all_are_counted(tolerance, most):
    f = Counted(MODELS["wing"].f)
    found = automatic(f, measure=MODELS["wing"].inputs, rel_tol=tolerance)
    assert found.converged and not found.notes and found.evaluations <= most
    assert abs(found.value - 268.07524) <= found.half_width <= tolerance * 268.1
    # Two more check that the function treats each point on its own.
    assert f.count == found.evaluations + 2 == found.n * found.replicates + found.diagnostics.probes + 2


def test_the_result_says_what_it_could_have_missed():
    found = automatic(smooth, rel_tol=1e-2)
    assert (1 - found.unseen) ** 256 == pytest.approx(0.05)
    assert "a region rarer than 1 in 86 may have been missed" in str(found)
    assert pickle.loads(pickle.dumps(found)) == found
    assert wb.integrate(smooth, dimension=3, rel_tol=1e-2, seed=1).unseen is None


def test_a_control_has_the_mean_zero_under_bounded_and_unbounded_inputs():
    problem = wb.Integral(lambda x: np.exp(x[:, 0] * x[:, 1]), measure=[stats.norm(0, 0.5), stats.uniform()])
    u = wb.Sobol(2, randomize="owen", seed=1).points(256)
    control = fitted_chaos(problem, u, problem.evaluate(u))
    z, by_z = np.polynomial.hermite_e.hermegauss(20)
    t, by_t = np.polynomial.legendre.leggauss(20)
    grid = np.stack(np.meshgrid(stats.norm.cdf(z), (t + 1) / 2, indexing="ij"), axis=-1).reshape(-1, 2)
    assert abs(np.outer(by_z, by_t).ravel() @ control(grid)) < 1e-9
    assert np.std(problem.evaluate(u) - control(u)) < 1e-3 * np.std(problem.evaluate(u))


def test_the_intervals_of_a_fitted_control_hold():
    def wave(z):
        return 2 + np.cos(z @ SLOPES / 2 + 1)

    exact = 2 + math.cos(1) * math.exp(-SLOPES @ SLOPES / 8)
    options = {"measure": stats.norm(), "dimension": 3, "abs_tol": 2e-3, "min_evaluations": 128}
    results = [automatic(wave, seed=seed, **options) for seed in range(40)]
    fitted = [each for each in results if "sparse polynomial" in each.method]
    assert len(fitted) >= 36 and sum(abs(each.value - exact) > each.half_width for each in fitted) <= 3


@pytest.mark.parametrize(
    "f",
    [
        lambda x: np.maximum(smooth(x) - 2, 0),
        lambda x: smooth(x) + (x.sum(axis=1) > 1.4),
        lambda x: smooth(x) + 20 * np.exp(-400 * np.square(x - 0.4).sum(axis=1)),
        lambda x: np.exp(-30 * np.square(x - 0.4).sum(axis=1)),
        lambda x: smooth(x) + 1e6 * (x[:, 0] > 1 - 1e-5),
        lambda x: smooth(x) + 0.01 * NOISE.standard_normal(len(x)),
    ],
    ids=["flat", "jump", "flank of a peak", "peak", "penalty in a tail", "noise"],
)
@pytest.mark.filterwarnings("ignore::workbench.WorkbenchWarning")
def test_what_looks_doubtful_keeps_the_usual_floor(f):
    found = automatic(f, rel_tol=0.05, max_evaluations=2**16)
    assert found.evaluations > FLOOR and found.unseen is None


def test_a_constant_keeps_its_caution():
    with pytest.warns(wb.WorkbenchWarning, match="one value"):
        assert automatic(lambda x: np.ones(len(x)), rel_tol=0.01, min_evaluations=64).evaluations >= 2**17


def test_a_model_that_fails_far_out_still_stops_early():
    found = automatic(lambda x: np.sqrt(x[:, 0] + 6) + x[:, 1], measure=[stats.norm()] * 2, rel_tol=0.01)
    assert found.converged and found.evaluations < 400


@pytest.mark.parametrize("floor", [64, 1000, 3000, 20_000])
def test_min_evaluations_moves_the_floor(floor):
    for estimator in (wb.Automatic(), None):
        found = wb.integrate(smooth, dimension=3, rel_tol=0.1, min_evaluations=floor, estimator=estimator, seed=1)
        assert floor <= found.evaluations <= 2 * floor + 64 and abs(found.value - MEAN) <= 0.1 * MEAN
        assert (found.unseen is None) == (floor > FLOOR)


def test_the_default_estimator_keeps_its_floor():
    assert wb.integrate(smooth, dimension=3, rel_tol=0.1, seed=1).evaluations == FLOOR


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"rel_tol": 0.1, "min_evaluations": 0}, "min_evaluations"),
        ({"rel_tol": 0.1, "min_evaluations": 600, "max_evaluations": 500}, "above max_evaluations"),
        ({"n": 64, "min_evaluations": 500}, "goes with a tolerance"),
    ],
)
def test_a_bad_floor_is_refused(options, cause):
    with pytest.raises(ValueError, match=cause):
        automatic(smooth, **options)


def test_named_and_complex_outputs():
    model = wb.Model(lambda a, b: {"sum": a + b, "product": a * b}, {"a": (1, 2), "b": stats.norm(3, 0.2)})
    found = automatic(model, rel_tol=1e-3)
    assert found.names == ("sum", "product") and found.evaluations < 1100
    assert (np.abs(found.value - [4.5, 4.5]) <= found.half_width).all()
    assert list(found.diagnostics.to_frame()["output"]) == ["sum", "product"]
    turning = automatic(lambda x: np.exp(1j * x.sum(axis=1)), rel_tol=1e-2)
    assert turning.evaluations < 1100 and abs(turning.value - ((np.exp(1j) - 1) / 1j) ** 3) < 1e-2


def test_a_spent_budget_can_be_resumed_without_repeating_a_run():
    f = Counted(smooth)
    with pytest.warns(wb.WorkbenchWarning, match="max_evaluations is spent"):
        short = automatic(f, rel_tol=1e-5, max_evaluations=700)
    assert short.reason == "budget" and short.evaluations <= 700 and abs(short.value - MEAN) <= short.half_width
    whole = wb.resume(short, max_evaluations=10**5)
    assert whole == automatic(smooth, rel_tol=1e-5) and f.count == whole.evaluations + 2


def test_an_exception_keeps_the_estimate_so_far():
    f = Counted(smooth, fails_after=700)
    with pytest.raises(RuntimeError, match="licence") as caught:
        automatic(f, rel_tol=1e-5)
    assert abs(caught.value.partial_result.value - MEAN) < 0.01
    f.fails_after = math.inf
    assert wb.resume(caught.value.partial_result) == automatic(smooth, rel_tol=1e-5)


@pytest.mark.parametrize("f", [smooth, lambda x: np.abs(x - 0.3).prod(axis=1) + 1], ids=["early", "by a race"])
def test_a_checkpoint_goes_on_to_a_finer_tolerance(tmp_path, f):
    path = tmp_path / "work.json"
    assert automatic(f, rel_tol=1e-2, checkpoint=path).evaluations < 400
    assert automatic(f, rel_tol=1e-6, checkpoint=path) == automatic(f, rel_tol=1e-6)
    assert automatic(f, rel_tol=1e-6, checkpoint=path) == automatic(f, rel_tol=1e-6)


def test_a_checkpoint_of_an_early_answer_is_refused_to_a_changed_function(tmp_path):
    path = tmp_path / "work.json"
    automatic(smooth, rel_tol=1e-2, checkpoint=path)
    first = wb.Pilot(seed=1).points(1, 3)[0, 0]
    stored = json.loads(path.read_text())
    with pytest.raises(ValueError, match="repeated and gave other values"):
        automatic(lambda x: smooth(x) + (x[:, 0] == first), rel_tol=1e-2, checkpoint=path)
    assert json.loads(path.read_text()) == stored


def test_a_fit_is_not_trusted_beyond_its_points():
    def response(x):
        return 1 / np.hypot(1 - x[:, 0] ** 2, 0.04 * x[:, 0])

    # The resonance lies at 3.3σ, and a polynomial goes on climbing past it.
    ratio, grid = stats.norm(0.7, 0.09), np.linspace(0, 1.5, 30_001)
    exact = np.trapezoid(response(grid[:, None]) * ratio.pdf(grid), grid)
    results = [automatic(response, measure=[ratio], rel_tol=1e-3, seed=seed) for seed in range(20)]
    assert sum(abs(each.value - exact) > each.half_width and not each.notes for each in results) <= 1
