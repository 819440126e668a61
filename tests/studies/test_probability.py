"""`probability` as a user meets it. Every reference is in closed form."""

import json
import math
import pickle
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest
from scipy import stats
from scipy.special import ndtr

import workbench as wb
from workbench.studies.probability import search

Z = stats.norm()
TIE = {"strength": stats.norm(30, 3), "load": stats.norm(10, 4)}


def tie(strength, load):
    return {"reserve": strength - load, "ratio": load / strength}


class Watched:
    """A margin of normal inputs that keeps all its points, and can be made to raise at some call."""

    def __init__(self, margin, dimension, stop_at=None):
        self.margin, self.points, self.stop_at = margin, np.empty((0, dimension)), stop_at

    def __call__(self, x):
        if self.stop_at is not None and len(self.points) >= self.stop_at:
            self.stop_at = None
            raise KeyboardInterrupt
        self.points = np.vstack([self.points, x])
        return self.margin(x.T)

    def solved(self, **options):
        return wb.probability(self, below=0, measure=[Z] * self.points.shape[1], **{"seed": 1} | options)


def assert_right(result, exact, rel_tol=0.1):
    rarer = min(exact, 1 - exact)
    assert result.converged and 0 < result.half_width < 1.2 * rel_tol * rarer
    assert abs(result.value - exact) < 1.5 * result.half_width


def test_a_model_gets_its_design_point_in_its_own_units():
    model = wb.Model(tie, TIE, units={"load": "kN", "reserve": "kN"})
    result = wb.probability(model, below=0, output="reserve", seed=1)
    assert_right(result, ndtr(-4))
    (region,) = result.regions
    assert region.point == pytest.approx({"strength": 22.8, "load": 22.8}, abs=0.05)
    assert region.point["strength"] < region.point["load"]
    assert region.importance == pytest.approx({"strength": 0.36, "load": 0.64}, abs=0.005)
    assert (region.share, region.distance, result.reliability_index) == pytest.approx((1, 4, 4), abs=0.03)
    assert isinstance(result, wb.Result) and result.evaluations < 800
    assert str(result).startswith("P(reserve < 0 kN) = 3.") and "load [kN] = 22.8" in str(result)
    assert "<td" in result._repr_html_() and pickle.loads(pickle.dumps(result)) == result
    assert result.table.loc[1, "probability"] == result.to_frame().value[0] == result.value
    assert result.points.loc[1].to_dict() == region.point and result.importance.loc[1].to_dict() == region.importance


@pytest.mark.parametrize("order", [(0, 1, 2), (2, 1, 0), None])
def test_importance_is_that_of_the_inputs_themselves_if_they_are_correlated(order):
    deviations, slopes = np.array([1.0, 2.0, 3.0]), np.array([2.0, 0.5, 0.0])
    covariance = np.outer(deviations, deviations) * [[1, 0.3, 0.8], [0.3, 1, 0], [0.8, 0, 1]]
    spread = math.sqrt(slopes @ covariance @ slopes)
    if order:
        inputs = {f"x{j + 1}": stats.norm(0, deviations[j]) for j in order}
        model = wb.Model("2 * x1 + x2 / 2", inputs, correlation={("x1", "x2"): 0.3, ("x1", "x3"): 0.8})
        result = wb.probability(model, above=4 * spread, seed=2)
    else:
        measure = stats.multivariate_normal(np.zeros(3), covariance)
        result = wb.probability(lambda x: x @ slopes, above=4 * spread, measure=measure, seed=2)
    assert_right(result, ndtr(-4))
    assert result.regions[0].importance == pytest.approx({"x1": 0.8, "x2": 0.2, "x3": 0}, abs=0.005)
    point = [result.regions[0].point[name] for name in ("x1", "x2", "x3")]
    assert point == pytest.approx(4 * covariance @ slopes / spread, abs=0.03)


def test_a_half_space_of_students_variables_is_one_region_that_favours_none():
    measure = stats.multivariate_t(np.zeros(4), np.eye(4), df=5)
    (region,) = wb.probability(lambda x: x.sum(axis=1), above=40, measure=measure, seed=6).regions
    assert list(region.importance.values()) == pytest.approx([0.25] * 4, abs=0.08)


def test_each_region_has_its_share_and_its_distance():
    distances = np.array([3.5, 3.7, 3.9])
    result = Watched(lambda x: np.min([3.5 - x[0], 100 * (3.7 + x[0]), (3.9 - x[3]) / 50], axis=0), 6).solved()
    assert_right(result, ndtr(-distances).sum())
    assert list(result.table.distance) == pytest.approx(distances, abs=0.03)
    assert list(result.table.share) == pytest.approx(ndtr(-distances) / ndtr(-distances).sum(), abs=0.05)
    assert list(result.importance.idxmax(axis=1)) == ["x1", "x1", "x4"]


@pytest.mark.parametrize("seed", range(3))
def test_four_lobes_are_four_regions_and_a_ring_is_one(seed):
    lobes = Watched(lambda x: 8 - abs(x[0] * x[1]), 2).solved(seed=seed)
    assert list(lobes.table.distance) == pytest.approx([4] * 4, abs=0.03)
    assert len({tuple(np.sign(row)) for row in lobes.points.to_numpy()}) == 4
    ring = Watched(lambda x: 4.5 - np.hypot(x[0], x[1]), 2).solved(seed=seed)
    assert_right(ring, math.exp(-(4.5**2) / 2))
    assert list(ring.table.distance) == pytest.approx([4.5], abs=0.03)


@pytest.mark.parametrize("threshold", [-6, -3, -0.5, 0, 1, 6])
def test_probabilities_from_nearly_one_to_one_in_a_billion(threshold):
    result = wb.probability(lambda x: x.sum(axis=1) / 2, above=threshold, measure=[Z] * 4, seed=3)
    assert_right(result, ndtr(-threshold))
    assert result.reliability_index == pytest.approx(threshold, abs=0.1)
    assert result.regions[0].distance == pytest.approx(abs(threshold), abs=0.03)
    assert result.is_complement == (threshold < 0) or threshold == 0


@pytest.mark.parametrize(
    ("options", "exact"),
    [
        ({"below": 8.951, "measure": [stats.expon()] * 20}, stats.gamma.cdf(8.951, 20)),
        ({"below": 0.3, "bounds": (0, 3), "dimension": 4}, 0.1**4 / 24),
        ({"above": 5.9, "ranges": [(1, 3), (1, 3)], "vectorized": False}, 0.05**2 / 2),
        ({"above": 18, "measure": [stats.poisson(3)] * 2}, stats.poisson.sf(18, 6)),
        ({"below": 1, "measure": [stats.poisson(3)] * 2}, math.exp(-6)),
        ({"above": 1e4, "measure": stats.cauchy(), "dimension": 1}, stats.cauchy.sf(1e4)),
    ],
)
def test_sums_of_bounded_discrete_and_long_tailed_inputs(options, exact):
    assert_right(wb.probability(lambda x: x.sum(axis=-1), seed=4, **options), exact)


def test_the_threshold_counts_on_neither_side():
    die = wb.Model(lambda pips: pips, {"pips": [1, 2, 3, 4, 5, 6]})
    assert_right(wb.probability(die, above=2, rel_tol=0.03, seed=1), 4 / 6, 0.03)
    assert_right(wb.probability(die, below=2, rel_tol=0.03, seed=1), 1 / 6, 0.03)


def test_a_rare_category_is_found_among_common_ones():
    woods = {"oak": 0.5, "rotten": 1e-5, "pine": 0.5 - 1e-5}
    model = wb.Model(lambda wood, load: load + 20 * (wood == "rotten"), {"wood": woods, "load": Z})
    result = wb.probability(model, above=4.4, seed=1)
    assert_right(result, 1e-5 + ndtr(-4.4))
    assert result.regions[0].point["wood"] == "rotten"


def test_any_problem_and_an_output_by_number():
    class Lifetimes(wb.Problem):
        dimension = 3

        def integrand(self, u):
            return np.column_stack([u[:, 0], -np.log(u).sum(axis=1)])

    assert_right(wb.probability(Lifetimes(), above=15, output=1, seed=1), stats.gamma.sf(15, 3))


def test_failure_at_the_median_may_be_rare():
    result = Watched(lambda x: np.square(x).sum(axis=0) - 1, 10).solved()
    assert_right(result, stats.chi2.cdf(1, 10))
    assert not result.is_complement and [region.distance for region in result.regions] == [0]


@pytest.mark.parametrize("collapsed", [-1.0, -np.inf])
def test_an_output_that_only_passes_or_fails(collapsed):
    result = Watched(lambda x: np.where(x[0] + x[1] > 3.5 * 2**0.5, collapsed, 0), 3).solved()
    assert_right(result, ndtr(-3.5))
    assert result.regions[0].distance == pytest.approx(3.5, abs=0.1)


def test_a_narrow_resonance_is_followed_to_its_centre():
    assert_right(Watched(lambda x: abs(x[0] - 1) - 1e-3, 3).solved(), ndtr(1.001) - ndtr(0.999))


def test_tolerances_are_kept():
    watched = Watched(lambda x: 3 - x[0] + np.sin(x[0] - 3) / 2, 3)
    assert_right(watched.solved(rel_tol=0.01), ndtr(-3), 0.01)
    assert_right(watched.solved(abs_tol=3e-5), ndtr(-3), 3e-5 / ndtr(-3))


def test_it_counts_every_call_and_stays_as_near_as_the_tolerance_allows():
    # The slope leads along the second input, to a branch that fails at 9.
    watched = Watched(lambda x: np.minimum(3.1 - x[0], 0.09 - x[1] / 100), 10)
    result = watched.solved()
    assert_right(result, ndtr(-3.1))
    assert result.evaluations == len(watched.points) and np.abs(watched.points).max() < 5.6


@pytest.mark.parametrize("side", ["above", "below"])
def test_no_failure_is_no_zero_without_an_error(side):
    with pytest.warns(wb.WorkbenchWarning, match="(no failure was found|every point failed), among 1,056 ordinary"):
        result = wb.probability(lambda x: x.sum(axis=1), dimension=3, seed=1, **{side: 3.5})
    assert (result.value, result.converged, result.regions) == (side == "below", False, ())
    assert result.interval[1] - result.interval[0] == pytest.approx(1 - 0.05 ** (1 / 1056))
    assert "±" not in str(result) and result.table.empty and len(result.plot()) == 1


def test_an_absolute_tolerance_ends_the_search_early():
    watched = Watched(lambda x: 7.5 - x[0], 2)
    assert watched.solved(abs_tol=0.01).converged and np.abs(watched.points).max() < 4.5


@pytest.mark.parametrize("vectorized", [True, False])
@pytest.mark.parametrize(("root", "what"), [(np.sqrt, "gave nan"), (np.vectorize(math.sqrt), "raised ValueError")])
def test_a_model_that_fails_far_out_is_explained(root, what, vectorized):
    model = wb.Model(
        lambda load, depth: load + 0 * root(depth), {"load": Z, "depth": stats.norm(4, 1)}, vectorized=vectorized
    )
    message = rf"{what}.* at load=.*, depth=-.*standard deviations.*'depth', at -[45]\.\d.*truncated.*return np.inf"
    with pytest.raises(wb.IntegrandError, match=message) as caught:
        wb.probability(model, above=4, seed=1)
    assert caught.value.partial_result.evaluations > 32


@pytest.mark.parametrize("budget", [130, 400, 620, 990])
def test_a_spent_budget_resumes_as_if_it_had_been_enough(budget):
    whole, watched = (Watched(lambda x: 3.5 - x[0] - x[1] ** 3 / 30, 3) for _ in range(2))
    with pytest.warns(wb.WorkbenchWarning, match=f"max_evaluations={budget} allowed no further step"):
        part = watched.solved(max_evaluations=budget)
    expected = whole.solved()
    assert part.reason == "budget" and part.evaluations <= budget and "not converged" in str(part)
    assert part.value == pytest.approx(expected.value, rel=1) and (part.interval is None) == (budget < 900)
    assert wb.resume(part, max_evaluations=10**5) == expected and len(watched.points) == len(whole.points)


@pytest.mark.parametrize("stop_at", [35, 400])
def test_an_interruption_resumes_too(stop_at):
    whole, watched = (Watched(lambda x: 3.5 - x[0], 3, each) for each in (None, stop_at))
    with pytest.warns(wb.WorkbenchWarning, match="interrupted"):
        part = watched.solved(block=16)
    assert part.evaluations == len(watched.points) and "not converged" in str(part)
    assert wb.resume(part) == whole.solved(block=16) and len(watched.points) == len(whole.points)


def test_a_checkpoint_goes_on_and_refuses_another_question(tmp_path):
    file, model = tmp_path / "tie.json", wb.Model(tie, TIE, outputs="reserve")
    with pytest.warns(wb.WorkbenchWarning, match="max_evaluations"):
        part = wb.probability(model, below=0, max_evaluations=400, checkpoint=file)
    assert json.loads(file.read_text())["version"] == 1
    resumed, whole = wb.probability(model, below=0, checkpoint=file), wb.probability(model, below=0, seed=part.seed)
    assert resumed.interval == whole.interval and resumed.evaluations <= whole.evaluations + 20
    stored = file.read_text()
    with pytest.raises(ValueError, match="threshold, tolerance, confidence or seed differ"):
        wb.probability(model, below=1, checkpoint=file)
    with pytest.raises(ValueError, match="the function has changed"):
        wb.probability(model.replace(f=lambda strength, load: strength - 1.01 * load), below=0, checkpoint=file)
    assert file.read_text() == stored
    with pytest.warns(wb.WorkbenchWarning, match="evaluated again and agree"):
        wb.probability(model.replace(f=lambda strength, load: -load + strength), below=0, checkpoint=file)


def test_executors_give_the_same_answer():
    model = wb.Model(tie, TIE, vectorized=False)
    alone = wb.probability(model, above=1, output="ratio", seed=1)
    for pool in (ThreadPoolExecutor(2), ProcessPoolExecutor(1, get_context("spawn"))):
        with pool:
            assert wb.probability(model, above=1, output="ratio", seed=1, executor=pool) == alone


def test_a_cap_of_the_search_is_a_warning(monkeypatch):
    monkeypatch.setattr(search, "MOST_PIECES", 2)
    with pytest.warns(wb.WorkbenchWarning) as caught:
        result = Watched(lambda x: 4 - abs(x).max(axis=0), 4).solved(max_evaluations=2000)
    assert any("failing points unexplained" in str(each.message) for each in caught)
    assert "failing points unexplained" in str(result)


@pytest.mark.parametrize("backend", ["bokeh", "matplotlib"])
def test_the_plot_draws(backend):
    import holoviews as hv

    figure = Watched(lambda x: 3.5 - abs(x).max(axis=0), 4).solved().plot()
    assert len(figure) == 3 and hv.render(figure, backend=backend) is not None


@pytest.mark.parametrize(
    ("problem", "options", "error", "message"),
    [
        (np.sum, {"dimension": 2}, ValueError, "either above= or below="),
        (np.sum, {"dimension": 2, "above": 1, "below": 0}, ValueError, "either above= or below="),
        (np.sum, {"dimension": 2, "above": np.nan}, ValueError, "above must be a finite number"),
        (np.sum, {"dimension": 2, "below": "0"}, TypeError, "below must be a number"),
        (np.sum, {"dimension": 2, "above": 1, "rel_tol": 0}, ValueError, "tolerance of 0"),
        (np.sum, {"dimension": 2, "above": 1, "max_evaluations": 50}, ValueError, "at least 100"),
        (np.sum, {"dimension": 2, "above": 1, "rtol": 0.1}, TypeError, "give rel_tol= instead"),
        (np.sum, {"dimension": 2, "above": 1}, wb.IntegrandError, "axis=1"),
        (np.sum, {"dimension": 101, "above": 1}, wb.LimitError, "at most 100 inputs"),
        (np.exp, {"ranges": [(0, np.inf)], "above": 1}, ValueError, "needs a distribution"),
        (lambda x: 1j * x, {"dimension": 1, "above": 1}, wb.IntegrandError, "must be real"),
        (lambda x: np.log(x - 0.6), {"dimension": 1, "above": 1}, wb.IntegrandError, "the median of every input"),
        (wb.Model(tie, TIE), {"above": 1}, ValueError, "output=: 'reserve', 'ratio'"),
        (wb.Model(tie, TIE), {"above": 1, "output": "sag"}, ValueError, "output must be one of"),
        (wb.Model(None, TIE), {"above": 1}, wb.IntegrandError, "cannot be run here"),
        (wb.Mirrored(wb.Model(tie, TIE)), {"above": 1}, TypeError, "not its distribution"),
    ],
)
def test_bad_input_names_its_cause(problem, options, error, message):
    with pytest.raises(error, match=message):
        wb.probability(problem, **options)
