"""The problems of `benchmarks.means` and `benchmarks.failures` have the stated answers, and peers are judged fairly."""

import math

import numpy as np
import pytest
from scipy import stats
from scipy.special import ndtri

from benchmarks import comparison, failure_problems, mean_problems, references
from benchmarks.comparison import Counted, Run

FAILURES = failure_problems.IN_VIEW | failure_problems.SET_ASIDE
SEEDS = range(10)


@pytest.mark.parametrize("name", ["borehole", "cosines", "barrier"])
def test_a_mean_is_right_to_a_millionth(name):
    problem = mean_problems.IN_VIEW[name]
    assert references.MEANS[name](problem)[0] == pytest.approx(problem.exact, rel=1e-6)


@pytest.mark.parametrize("name", ["mortgage", "barrier", "digital"])
def test_the_formula_of_a_path_has_its_mean(name):
    f, inputs, exact = mean_problems.IN_VIEW[name]
    value, error = references.by_sobol(lambda u: f(ndtri(u)), len(inputs), 11)
    assert abs(value - exact) < 4 * error < 0.04 * exact


@pytest.mark.parametrize("name", ["four-branch", "RP14", "RP111", "RP33", "RP60", "RP77", "RP91"])
def test_a_margin_has_its_probability(name):
    problem = FAILURES[name]
    value, _ = references.along_lines(problem, references.AXES.get(name, len(problem.inputs) - 1), power=10)
    assert value == pytest.approx(problem.exact, rel=0.01)


def test_a_truncated_gumbel_input_is_the_gumbel_distribution_between_its_ends():
    truncated, whole = mean_problems._truncated_gumbel(10, 5, 4, 30), stats.gumbel_r(10, 5)
    x = np.linspace(4, 30, 7)
    u = (whole.cdf(x) - whole.cdf(4)) / (whole.cdf(30) - whole.cdf(4))
    assert truncated.cdf(x) == pytest.approx(u) and truncated.ppf(u) == pytest.approx(x)


def test_every_point_is_counted_until_the_budget_is_spent():
    f = Counted(lambda x: x.sum(axis=-1), budget=12)
    for shape in ((2, 3, 4), (5, 4), (4,)):
        f(np.zeros(shape))
    assert f.evaluations == 12
    with pytest.raises(OverflowError):
        f(np.zeros((1, 4)))


def test_the_best_peer_is_the_cheapest_that_is_right_nine_times_in_ten():
    def runs(evaluations, wrong, **options):
        return comparison.peer_runs(lambda seed: Run(evaluations, 3 if seed < wrong else 0.5), SEEDS, **options)

    trials = {"rash": runs(10, 2), "good": runs(100, 1), "dear": runs(1000, 0, to_beat=100)}
    assert [len(each) for each in trials.values()] == [2, 10, 6]
    assert comparison.best_peer(trials, SEEDS) == (100, "good")
    assert comparison.best_peer({"rash": runs(10, 2, keep_on=True)}, SEEDS) == (math.inf, "none")
