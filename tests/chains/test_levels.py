"""The multilevel method."""

import pickle

import numpy as np
import pytest

import workbench as wb
from tests.user_levels import CALL, CASES, call, differences, stepped
from workbench.errors import WorkbenchWarning
from workbench.problems.processes.corrections import MilsteinCall, continuous_geometric_price


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:the interval cannot be trusted")
@pytest.mark.parametrize("name", CASES)
def test_a_users_levels_meet_the_tolerance_with_their_bias(name):
    level, limit, tolerance = CASES[name]
    results = [wb.multilevel(level, tolerance, seed) for seed in range(1000, 1030)]
    assert all(each.converged and each.half_width <= tolerance for each in results)
    assert sum(abs(each.value - limit) <= each.half_width for each in results) >= 28


@pytest.mark.parametrize(
    ("problem", "limit"),
    [
        (wb.AsianOption(average="arithmetic"), 5.763088),
        (wb.AsianOption(), continuous_geometric_price(wb.AsianOption())),
        (MilsteinCall(), CALL),
        # Cameron and Martin's formula.
        (wb.FeynmanKac(initial=np.ones_like, potential=lambda x, t: -x * x / 2, x=0.0, t=1.0), np.cosh(1) ** -0.5),
    ],
)
@pytest.mark.parametrize("points", [None, wb.PseudoRandom()])
def test_path_problems_reach_their_limits(problem, limit, points):
    result = wb.multilevel(problem, rel_tol=0.004, points=points, seed=1)
    assert result.converged and abs(result.value - limit) <= result.half_width <= 0.004 * result.value


def test_the_continuous_geometric_price_is_the_limit_of_the_discrete_one():
    coarse, fine = (wb.AsianOption(steps=steps).exact for steps in (2048, 4096))
    assert continuous_geometric_price(wb.AsianOption()) == pytest.approx(2 * fine - coarse, abs=1e-6)


@pytest.mark.slow
def test_cost_on_the_milstein_call():
    tolerances = [0.02, 0.01, 0.005, 0.002, 0.001]
    costs = [np.median([wb.multilevel(stepped(call), each, seed).cost for seed in range(7)]) for each in tolerances]
    assert np.polyfit(np.log(tolerances), np.log(costs), 1)[0] > -1.3
    assert wb.multilevel(stepped(call), 0.005, 1, points=wb.PseudoRandom()).cost > 50 * costs[2]


def test_the_table_holds_each_levels_mean_variance_and_cost():
    result = wb.multilevel(differences(lambda u, k: u[:, 0] * (1 - 2.0 ** -(k + 1))), 1e-3, 1)
    table = result.table
    np.testing.assert_allclose(table["mean"], 2.0 ** -(table.level + 2), rtol=0.01)
    np.testing.assert_allclose(table.variance, 4.0 ** -(table.level + 1) / 12, rtol=0.05)
    assert (table.cost == table.evaluations * 2**table.level).all() and table.cost.sum() == result.cost
    assert result.bias == pytest.approx(2.0 ** -(len(table) + 1), rel=0.1)
    assert len(result.plot()) == 3 and pickle.loads(pickle.dumps(result)) == result


def test_corrections_that_vanish_are_named():
    result = wb.multilevel(differences(lambda u, k: np.exp(u[:, 0])), 1e-4, 1)
    assert result.converged and abs(result.value - (np.e - 1)) < 1e-4 and "corrections vanish" in result.notes[-1]
    assert len(result.plot()) == 3


def test_corrections_that_do_not_shrink_give_no_interval():
    with pytest.warns(WorkbenchWarning, match="do not shrink.*fine value minus the coarse"):
        result = wb.multilevel(lambda k: wb.Integral(lambda u: u[:, 0], 2**k), 1e-2, 1)
    assert (result.reason, result.interval, result.converged) == ("bias", None, False)


def test_fine_and_coarse_values_from_different_paths_are_noticed():
    def level(k):
        return wb.Integral(lambda u: np.exp(u[:, 0]) - (np.exp(u[:, 1]) if k else 0), 2 ** (k + 1))

    with pytest.warns(WorkbenchWarning, match="same random path"):
        wb.multilevel(level, 0.02, 1, points=wb.PseudoRandom())


def test_limits_on_the_level_and_the_cost_keep_an_honest_interval():
    level, limit, _ = CASES["Euler decay"]
    with pytest.warns(WorkbenchWarning, match="level 3 is the finest"):
        short = wb.multilevel(level, 1e-4, 1, max_level=3)
    assert short.reason == "bias" and 1e-4 < abs(short.value - limit) < short.half_width
    with pytest.warns(WorkbenchWarning, match="max_cost"):
        poor = wb.multilevel(level, 1e-3, 1, max_cost=20_000)
    assert poor.reason == "budget" and poor.cost <= 20_000
    assert wb.resume(poor, max_evaluations=2**30) == wb.multilevel(level, 1e-3, 1)


def test_several_outputs():
    result = wb.multilevel(wb.catalogue["feynman-kac"], 1e-5, 1)
    assert np.all(np.abs(result.value - wb.catalogue["feynman-kac"].exact) <= result.half_width)


@pytest.mark.parametrize(
    ("level", "options", "cause"),
    [
        (lambda k: np.exp, {}, r"level\(0\) must return a problem"),
        (wb.catalogue["keister"], {}, "takes a FeynmanKac"),
        (wb.AsianOption(), {"abs_tol": None}, "give a tolerance"),
        (wb.AsianOption(), {"points": wb.Halton()}, "randomized sequence"),
        (wb.AsianOption(), {"max_cost": 10}, "too little"),
        (lambda k: wb.Integral(lambda u: u[:, 0] / (k != 2), 1), {}, "at level 2"),
        (lambda k: wb.Integral(lambda u: u, k + 1), {}, "same outputs"),
    ],
)
def test_bad_input_is_refused_by_cause(level, options, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        wb.multilevel(level, **{"abs_tol": 0.01} | options)
