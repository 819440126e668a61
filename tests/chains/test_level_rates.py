"""`multilevel` where the corrections fall slowly, are lost in noise, or begin late."""

from functools import partial

import numpy as np
import pytest

import workbench as wb
from tests.chains.level_families import FAMILIES, euler_levels, knock_out_price, outcome, touches, touching_chance
from tests.user_levels import CALL, differences
from workbench.errors import WorkbenchWarning

FALLS_TO_70 = euler_levels(partial(touches, barrier=0.7), 0.2)


def test_the_closed_forms():
    assert touching_chance(0.7, 0.2) == pytest.approx(0.0566, abs=5e-5)
    assert 100 * np.exp(-0.05) * knock_out_price(1e-3, 0.2, 1.0) == pytest.approx(CALL)


def test_the_chance_that_100_falls_to_70():
    result = wb.multilevel(FALLS_TO_70, abs_tol=5e-3, seed=1)
    assert result.converged and abs(result.value - 0.0566) < result.half_width <= 5e-3


@pytest.mark.parametrize("family", FAMILIES)
def test_drawn_payoffs_are_within_tolerance(family):
    found = [outcome(family, seed, points) for seed, points in ((1000, None), (1001, wb.PseudoRandom()))]
    assert all(each.is_within_tolerance and not each.warns for each in found)


@pytest.mark.parametrize(
    "error",
    [
        lambda k: 2 ** (-k / 4),
        lambda k: 2 ** (-k / 2) - 1.5 * 2.0**-k,
        lambda k: 2.0 ** -max(k - 7, 0),
        lambda k: 1 / (1 + 2.0 ** (k - 4)),
        lambda k: 1 / (k + 1),
    ],
    ids=["slow", "cancelling", "zero up to level 7", "growing up to level 4", "a power of k"],
)
def test_corrections_of_any_pace(error):
    result = wb.multilevel(differences(lambda u, k: 2 * u[:, 0] * (1 + error(k)), lambda k: 1), 0.1, 1)
    assert result.converged and abs(result.value - 1) < 1.01 * result.half_width


def test_the_scale_of_the_values_plays_no_part():
    result = wb.multilevel(differences(lambda u, k: 2e-200 * u[:, 0] * (1 + 2.0**-k)), rel_tol=0.01, seed=1)
    assert result.converged and abs(result.value - 1e-200) < 1.01 * result.half_width


def test_a_barrier_that_runs_out_of_levels_is_told_so():
    with pytest.warns(WorkbenchWarning, match="level 5 is the finest") as caught:
        result = wb.multilevel(FALLS_TO_70, abs_tol=5e-3, seed=1, max_level=5)
    assert len(caught) == 1 and result.reason == "bias" and abs(result.value - 0.0566) < result.half_width


def test_approximations_without_a_limit_are_not_blamed_on_the_coarse_value():
    with pytest.warns(WorkbenchWarning, match="have no limit, or have yet to near it"):
        assert wb.multilevel(differences(lambda u, k: u[:, 0] * (1 + k / 100)), 1e-3, 1).interval is None


@pytest.mark.slow
def test_corrections_that_are_about_to_change_sign_are_not_taken_for_spent():
    """Euler's error outweighs the barrier's up to level 4, where the two cancel and 28% of the chance is missing."""
    level = euler_levels(lambda prices: prices.min(axis=1) < 0.6, 0.2)
    limit = touching_chance(0.6, 0.2)
    for seed in range(3):
        result = wb.multilevel(level, 2.2e-3, seed)
        assert abs(result.value - limit) <= result.half_width
