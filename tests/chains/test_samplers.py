"""Metropolis and Gibbs samplers."""

import pickle

import numpy as np
import pytest
from scipy import signal, stats

import workbench as wb
from workbench.errors import WorkbenchWarning
from workbench.inference.chains import autocorrelation_time
from workbench.points.base import replicate_seeds
from workbench.problems.examples import targets

NORMAL = {"log_density": lambda x: -(x[:, 0] ** 2) / 2, "start": [0.0], "scale": 2.4, "seed": 1}
any_bias = pytest.mark.filterwarnings("ignore:the chains share a bias")


def test_a_walk_is_the_textbook_loop():
    result, u = wb.metropolis(**NORMAL, n=512), np.empty((1, 512, 2))
    wb.CUD(2).fill(u, replicate_seeds(1, 16)[5:6], 0, range(512))
    x, visited = 0.0, []
    for jump, coin in u[0]:
        y = x + 2.4 * stats.norm.ppf(jump)
        x = y if coin < stats.norm.pdf(y) / stats.norm.pdf(x) else x
        visited.append(x)
    assert result.samples.shape == (16, 512, 1)
    np.testing.assert_allclose(result.samples[5, :, 0], visited, atol=1e-12)
    assert result.acceptance == pytest.approx(2 / np.pi * np.arctan(2 / 2.4), abs=0.02)


@any_bias
@pytest.mark.parametrize(("proposal", "least"), [("walk", 1.6), ("independence", 3.2)])
def test_gains_of_metropolis(proposal, least):
    random, cud = (
        np.square(wb.metropolis(**NORMAL, proposal=proposal, replicates=400, points=points).chain_means).mean()
        for points in (wb.PseudoRandom(), wb.CUD())
    )
    assert random / cud > least


@any_bias
@pytest.mark.slow
def test_gains_on_the_pump_means():
    truth = targets.pump_means()
    assert truth[[10, 0, 9]] == pytest.approx([2.4891960368, 0.0702657552, 1.8407203009], abs=1e-9)
    random, cud = (
        wb.gibbs(targets.pump_sweep, targets.PUMP_START, 11, points=points, replicates=100, seed=1).chain_means
        for points in (wb.PseudoRandom(), wb.CUD())
    )
    assert (np.square(random - truth).mean(axis=0) / np.square(cud - truth).mean(axis=0)).min() > 500


@any_bias
@pytest.mark.parametrize(
    ("target", "options"),
    [
        (stats.gamma(3), {"start": [2.0], "scale": 3}),
        (stats.gamma(3), {"start": [2.0], "proposal": stats.expon(scale=3)}),
        (stats.beta(2, 5), {"start": 0.5, "scale": 0.4, "vectorized": False, "n": 512}),
        (stats.multivariate_normal([1, -2], [[1, 3], [3, 16]]), {"start": [0, 0], "scale": [[2, 6], [6, 32]]}),
    ],
)
def test_the_means_of_scipys_distributions(target, options):
    result = wb.metropolis(target.logpdf, **{"n": 2048, "seed": 1, "burn_in": 50} | options)
    truth = target.mean() if callable(target.mean) else target.mean
    assert np.all(np.abs(result.value - truth) < 1.5 * result.half_width) and np.all(result.half_width < 0.15)


@pytest.mark.parametrize(("points", "limit"), [(wb.VanDerCorput(), 0.035), (wb.Sobol(), 0.60)])
def test_an_ordinary_sequence_is_refused_unless_its_wrong_limit_is_wanted(points, limit):
    with pytest.raises(ValueError, match="converges to a wrong answer"):
        wb.metropolis(**NORMAL, points=points)
    with pytest.warns(WorkbenchWarning, match="wrong answer"):
        result = wb.metropolis(**NORMAL, points=points, value=np.square, show_wrong_limit=True)
    assert result.value == pytest.approx(limit, rel=0.05) and result.interval is None


@any_bias
@pytest.mark.slow
def test_intervals_hold_where_the_spread_of_the_chains_does_not():
    sweep = targets.normal_pair_sweep(0.9)
    results = [wb.gibbs(sweep, [0.0, 0.0], 2, value=lambda x: x.prod(axis=1), seed=seed) for seed in range(100, 140)]
    errors = np.array([abs(each.value - 0.9) for each in results])
    assert (errors < [each.half_width for each in results]).sum() >= 36
    assert (errors < [2.131 * stats.sem(each.chain_means) for each in results]).sum() <= 30


def test_a_bias_from_the_start_is_measured_and_named():
    with pytest.warns(WorkbenchWarning, match="share a bias"):
        result = wb.gibbs(targets.normal_pair_sweep(0.5), [0.0, 30.0], 2, n=1024, seed=1)
    # The means of x are 30·(½ + ⅛ + …) = 20 in all, and those of y half of that.
    assert result.bias == pytest.approx([20 / 1024, 10 / 1024], rel=0.1)
    assert (result.interval[0] < 0).all()


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"scale": 0.01}, "mix too slowly"),
        ({"scale": 1e9}, "never left the start"),
        ({"log_density": lambda x: -((abs(x[:, 0]) - 50) ** 2), "start": [[50.0], [-50.0]] * 8}, "mix too slowly"),
    ],
)
def test_chains_that_do_not_mix_get_no_interval(changes, cause):
    with pytest.warns(WorkbenchWarning, match=cause):
        assert wb.metropolis(**NORMAL | changes, n=512).interval is None


def test_the_autocorrelation_time_of_an_autoregression():
    draws = signal.lfilter([1], [1, -0.8], np.random.default_rng(1).normal(size=(16, 20_000)))
    assert autocorrelation_time(draws) == pytest.approx(1.8 / 0.2, rel=0.08)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"log_density": lambda x: np.where(x[:, 0] > 1, 0, -np.inf)}, r"density is 0 at the start"),
        ({"log_density": lambda x: np.log(x[:, 0] + 1)}, "log_density is nan at"),
        ({"log_density": lambda x: -x * x, "start": [0.0, 0.0]}, "one number for each row"),
        ({"scale": None}, "scale must be a positive"),
        ({"scale": [[1, 2], [2, 1]], "start": [0, 0]}, "positive definite"),
        ({"scale": None, "proposal": stats.uniform(1, 2)}, "never reaches the start"),
        ({"start": [np.inf]}, "start must be finite"),
        ({"value": lambda x: 1 / (0 * x)}, "the value is not finite"),
        ({"n": 2**30}, "kept at most"),
    ],
)
def test_bad_input_is_refused_by_cause(changes, cause):
    with pytest.raises(ValueError, match=cause):
        wb.metropolis(**NORMAL | {"n": 256} | changes)


def test_a_result_can_be_pickled_shown_and_drawn():
    result = wb.metropolis(**NORMAL, n=512)
    assert pickle.loads(pickle.dumps(result)) == result
    assert "autocorrelation time" in result._repr_html_() and len(result.plot()) == 2
