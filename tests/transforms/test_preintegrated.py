import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import stats
from scipy.special import ndtr, ndtri

import workbench as wb

NORMAL = np.array([2, -1, 2]) / 3
ACROSS = np.array([1, 2, 0]) / 5**0.5


def gaussian(f, dimension=3, **settings):
    return wb.Integral(f, dimension, measure=stats.norm(), **settings)


def points(n, dimension=3):
    return wb.Sobol(dimension, randomize="owen", seed=5).points(n)


def step(z):
    return z @ NORMAL > 0.4 + 0.2 * (z @ ACROSS) ** 2


def bent(w):
    return 0.4 + 0.2 * w**2


def middle(w):
    return 0.3 * np.sin(w)


# A function of the distances along the lines and across them, and its mean along a line.
LINES = {
    "bent step": (lambda s, w: s > bent(w), lambda w: ndtr(-bent(w))),
    "step on a steep slope": (lambda s, w: 3 * s + (s > middle(w)), lambda w: ndtr(-middle(w))),
    "payoff": (lambda s, w: np.exp(s / 4) * (s > middle(w)), lambda w: np.exp(1 / 32) * ndtr(0.25 - middle(w))),
    "kink": (lambda s, w: (s - w).clip(0), lambda w: stats.norm.pdf(w) - w * ndtr(-w)),
    "corridor": (lambda s, w: abs(s - middle(w)) < 0.5, lambda w: ndtr(middle(w) + 0.5) - ndtr(middle(w) - 0.5)),
    "ball": (lambda s, w: s**2 + w**2 < 2, lambda w: 2 * ndtr(np.sqrt((2 - w**2).clip(0))) - 1),
    "no crossing": (lambda s, w: np.cos(s / 2 + w), lambda w: np.exp(-1 / 8) * np.cos(w)),
}


@pytest.mark.parametrize("name", LINES)
def test_a_value_is_the_integral_along_its_line(name):
    f, mean = LINES[name]
    smoothed = wb.Preintegrated(gaussian(lambda z: f(z @ NORMAL, z @ ACROSS)), 7 * NORMAL, steps=8)
    errors = smoothed.evaluate(u := points(512)) - mean(ndtri(u) @ ACROSS)
    assert np.sqrt(np.mean(errors**2)) < 2e-3
    assert abs(errors.mean()) < 4 * errors.std() / 512**0.5


def test_every_step_halves_what_is_left_of_a_jump():
    u = points(512)
    exact = ndtr(-bent(ndtri(u) @ ACROSS))
    coarse, fine = (wb.Preintegrated(gaussian(step), NORMAL, crossings=1, steps=k).evaluate(u) for k in (6, 16))
    assert 500 < np.std(coarse - exact) / np.std(fine - exact) < 2000


@pytest.mark.parametrize("settings", [{}, {"scan": 2, "steps": 0, "samples": 1}, {"scan": [-0.2, 0.1], "crossings": 1}])
@pytest.mark.parametrize("kind", ["box", "measure"])
def test_the_mean_over_the_shift_is_exact_however_much_the_search_misses(kind, settings):
    """In one dimension all points share one line, so a fine grid of them leaves no sampling error to hide a bias."""

    def comb(t):
        return np.exp(t[:, 0]) + (37 * t[:, 0] % 1 < 0.1) + 5 * (t[:, 0] > 0.97)

    problem = wb.Integral(comb, 1) if kind == "box" else gaussian(lambda z: comb(ndtr(z)), 1)
    values = wb.Preintegrated(problem, **settings).evaluate((np.arange(2**14)[:, None] + 0.5) / 2**14)
    assert values.std() > 0.01
    assert values.mean() == pytest.approx(np.e - 1 + 0.1 + 0.15, abs=values.std() / 400)


@pytest.mark.parametrize("direction", [None, 1, ACROSS, ACROSS + 0.1 * NORMAL])
def test_a_bad_direction_and_missed_bands_leave_no_bias(direction):
    stripes = gaussian(lambda z: (abs(z @ NORMAL - 0.7) < 0.03) + 1.0 * (abs(z @ NORMAL + 0.2) < 0.1))
    result = wb.integrate(wb.Preintegrated(stripes, direction, scan=3, crossings=1, steps=3), n=1024, seed=2)
    assert abs(result.value - (ndtr(0.73) - ndtr(0.67) + ndtr(-0.1) - ndtr(-0.3))) < 1.5 * result.half_width < 0.01


def test_a_disc_whose_short_chords_are_missed_has_honest_intervals():
    disc = wb.Integral(lambda x: np.square(x - [0.45, 0.53]).sum(axis=1) < 0.09, 2)
    results = [wb.integrate(wb.Preintegrated(disc, 0), n=64, seed=seed) for seed in range(30)]
    assert sum(abs(each.value - 0.09 * np.pi) > each.half_width for each in results) <= 3
    assert not any(each.notes for each in results)


@pytest.mark.parametrize("f", [step, lambda z: 0 * z[:, 0], lambda z: np.exp(z[:, 0]), lambda z: np.sin(40 * z[:, 0])])
def test_it_makes_exactly_the_calls_that_it_states(f):
    rows = []
    smoothed = wb.Preintegrated(wb.Mirrored(gaussian(lambda z: rows.append(len(z)) or f(z))), scan=5, samples=3)
    smoothed.evaluate(points(8))
    rows.clear()
    smoothed.evaluate(points(100))
    assert sum(rows) == 100 * smoothed.evaluations_per_point == 100 * 2 * (5 + 2 * 6 + 3)


def test_a_value_does_not_depend_on_the_other_points():
    smoothed, u = wb.Preintegrated(gaussian(lambda z: step(z) * np.exp(z[:, 0]))), points(32)
    assert np.allclose(smoothed.evaluate(u), [smoothed.evaluate(row[None])[0] for row in u], rtol=0, atol=1e-12)


def test_complex_outputs_of_any_size_each_have_their_jump_found():
    def outputs(z):
        s = z @ NORMAL
        return np.column_stack([1e-9 * (s > 0.3), 1e6 * (2 + 1j * (s < -0.8)), np.full(len(z), 0.1)])

    values = wb.Preintegrated(gaussian(outputs), NORMAL, steps=12).evaluate(points(64))
    assert np.allclose(values, [1e-9 * ndtr(-0.3), 1e6 * (2 + 1j * ndtr(-0.8)), 0.1], rtol=1e-4, atol=0)


def test_a_box_is_followed_along_its_own_coordinate():
    wedge = wb.Integral(lambda x: x[:, 1] ** 2 * (x[:, 1] > x[:, 0]), ranges=[(0, 1), (0, 2)])
    smoothed, plain = wb.integrate(wb.Preintegrated(wedge, 1), n=512, seed=1), wb.integrate(wedge, n=2**14, seed=1)
    assert abs(smoothed.value - 31 / 12) < smoothed.half_width < plain.half_width / 2


def test_a_model_gives_the_direction_by_name():
    model = wb.Model(lambda load, strength: load > strength, {"load": stats.norm(3, 1), "strength": (4, 5)})
    exact = np.diff([s * ndtr(-s) - stats.norm.pdf(s) for s in (1, 2)])[0]
    assert wb.integrate(wb.Preintegrated(model, "load"), n=64, seed=1).value == pytest.approx(exact, abs=3e-5)
    with pytest.raises(ValueError, match=r"no variable 'lode'.*load, strength"):
        wb.Preintegrated(model, "lode")


@pytest.mark.parametrize(
    "nest",
    [
        lambda problem: wb.Mirrored(wb.Preintegrated(problem)),
        lambda problem: wb.Preintegrated(wb.Periodized(problem), 0),
        lambda problem: wb.Reweighted(wb.Preintegrated(problem), stats.norm(0.3)),
        lambda problem: wb.Controlled(wb.Preintegrated(problem), lambda z: z[:, 0] > 0, 0.5),
        lambda problem: wb.Preintegrated(wb.Preintegrated(problem, 0, scan=3, crossings=1), 1, scan=3, crossings=1),
    ],
)
def test_it_nests(nest):
    result = wb.integrate(nest(gaussian(lambda z: z.sum(axis=1) > 1, 2)), n=64, seed=1)
    assert abs(result.value - ndtr(-(0.5**0.5))) < 1.5 * result.half_width < 0.01


def test_it_restores_the_rate_of_a_smooth_function():
    event = gaussian(lambda z: z @ [1, 0.4, 0.3] > 0.5, exact=ndtr(-0.5 / 1.25**0.5))
    smoothed = wb.Preintegrated(event, 0, crossings=1, steps=10, scan=3)
    plain, smooth = (
        wb.convergence(each, {"net": wb.Sobol(randomize="owen")}, sizes=[16, 128, 1024], runs=16, seed=1).rates["net"]
        for each in (event, smoothed)
    )
    assert plain < 0.8 < 0.9 < smooth


def test_threads_a_pickle_and_a_checkpoint_give_the_same_result(tmp_path):
    smoothed, goal = wb.Preintegrated(gaussian(step, concurrent=True), NORMAL), {"abs_tol": 2e-4, "seed": 1}
    whole = wb.integrate(smoothed, **goal)
    with ThreadPoolExecutor(2) as pool:
        assert wb.integrate(pickle.loads(pickle.dumps(smoothed)), executor=pool, **goal) == whole
    early = wb.integrate(smoothed, checkpoint=tmp_path / "work.json", abs_tol=0.1, seed=1)
    resumed = wb.integrate(smoothed, checkpoint=tmp_path / "work.json", **goal)
    assert early.evaluations < resumed.evaluations and resumed.value == pytest.approx(whole.value, abs=1e-14)


def test_the_probes_still_see_a_rare_value_and_a_divergent_tail():
    measure = [stats.norm(), stats.bernoulli(1e-7)]
    rare = wb.Integral(lambda x: (x[:, 0] > 0) + 1e7 * x[:, 1], measure=measure)
    with pytest.warns(wb.WorkbenchWarning, match="do not reach"):
        result = wb.integrate(wb.Preintegrated(rare, 0), n=64, seed=1)
    assert result.interval[0] < 1.5 < result.interval[1]
    endless = wb.Integral(lambda x: (x.sum(axis=1) > 0) * abs(x[:, 0]), measure=[stats.cauchy(), stats.norm()])
    with pytest.warns(wb.WorkbenchWarning):
        assert wb.integrate(wb.Preintegrated(endless), n=64, seed=1).reason == "diverges"


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"direction": 3}, "direction"),
        ({"direction": 0.5}, "direction"),
        ({"direction": "x"}, "number of a coordinate"),
        ({"direction": [1, 1]}, "3 finite numbers"),
        ({"direction": [0, 0, 0]}, "not all 0"),
        ({"direction": [1, np.nan, 0]}, "finite"),
        ({"direction": [[1], [1, 2]]}, "3 finite numbers"),
        ({"scan": 1}, "scan"),
        ({"scan": [0.5, 0.5]}, "different normal scores"),
        ({"scan": [0, 9]}, "within ±7"),
        ({"crossings": 0}, "crossings"),
        ({"samples": 0}, "samples"),
    ],
)
def test_bad_settings_are_named(settings, message):
    with pytest.raises((ValueError, TypeError), match=message):
        wb.Preintegrated(gaussian(step), **settings)


def test_logarithms_are_refused():
    with pytest.raises(ValueError, match="log=True"):
        wb.Preintegrated(gaussian(lambda z: z[:, 0], log=True))
