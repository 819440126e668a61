"""Changes to a problem that leave its answer as it is, or move it in a known way. No true value is needed.

Two honest 95% intervals fail to overlap about once in 200 times, so each relation must hold in two draws of three.
"""

from typing import NamedTuple

import numpy as np
import pytest
from scipy import special, stats

import workbench as wb
from tests.far_families import integrate
from workbench.estimators.registry import ESTIMATORS

LEARNING = [wb.Automatic, wb.FittedProposal, wb.AdaptiveMap, wb.Rotation, wb.RegressionControls, wb.RidgeControl]
EVERY_ESTIMATOR = {name: each.build for name, each in ESTIMATORS.items() if name != "array"} | {
    each.__name__: each for each in LEARNING
}
WITH_A_DENSITY = ("rejection", "smoothed", "b-spline", "weighted-uniform")


class Answer(NamedTuple):
    value: np.ndarray
    error: np.ndarray

    def __add__(self, other):
        return Answer(self.value + other.value, self.error + other.error)

    def moved(self, factor=1.0, shift=0.0):
        return Answer(self.value * factor + shift, self.error * abs(factor))

    def agrees_with(self, other):
        return bool(np.all(np.abs(self.value - other.value) <= self.error + other.error))


def halves(solve, f, d, middle):
    return solve(lambda x: f(x) * (x[:, 0] < middle), d) + solve(lambda x: f(x) * (x[:, 0] >= middle), d)


RELATIONS = {
    "reflect": lambda solve, f, d, middle: solve(lambda x: f(np.column_stack([2 * middle - x[:, 0], x[:, 1:]])), d),
    "permute": lambda solve, f, d, _: solve(lambda x: f(np.roll(x, 1, axis=1)), d),
    "unused input": lambda solve, f, d, _: solve(lambda x: f(x[:, 1:]), d + 1),
    "rescale": lambda solve, f, d, _: solve(lambda x: -1e-30 * f(x), d).moved(factor=-1e30),
    "shift": lambda solve, f, d, _: solve(lambda x: f(x) - 100.0, d).moved(shift=100),
    "split": lambda solve, f, d, middle: halves(solve, f, d, middle + 0.17),
}


def check(relation, solver, draw, middle):
    """`solver(seed)(f, d)` is the mean of `draw(rng)`, a function of d like variables, symmetric about `middle`."""
    agreed = 0
    for number in range(3):
        f, d = draw(np.random.default_rng(number))
        first = solver(number)(f, d)
        assert np.all(first.error < 0.2 * np.abs(first.value)), "an interval this wide would agree with anything"
        agreed += first.agrees_with(RELATIONS[relation](solver(100 + number), f, d, middle))
        if agreed == 2:
            return
    pytest.fail(f"the answers agreed in {agreed} draws of 3")


def answer(result):
    return Answer(result.value, result.half_width)


def peaks_on_a_slope(rng):
    centres, slope = rng.uniform(0.15, 0.85, (rng.integers(1, 7), 2)), rng.uniform(0, 0.05, 2)
    return lambda x: np.exp(-100 * np.square(x[:, None] - centres).sum(axis=2)).sum(axis=1) + x @ slope, 2


def regions_of_failure(rng):
    d = int(rng.integers(2, 6))
    levels, signs = rng.uniform(4, 4.5, d) + rng.choice([0, 4]), rng.choice([-1, 1], d)
    # The mean is near 1, so that a shift does not round it away.
    return lambda x: (x * signs > levels).any(axis=1) / special.ndtr(-levels.min()), d


def tilted_density(x):
    return 0.5 + x[:, -1]


@pytest.mark.parametrize("relation", RELATIONS)
@pytest.mark.parametrize("name", EVERY_ESTIMATOR)
def test_every_estimator(name, relation):
    density = {"importance": tilted_density, "ceiling": 1.5} if name in WITH_A_DENSITY else {}

    def solver(seed):
        options = {"n": 512, "estimator": EVERY_ESTIMATOR[name](), "seed": seed}
        return lambda f, d: answer(integrate(wb.Integral(f, d, **density), **options)[0])

    check(relation, solver, peaks_on_a_slope, middle=0.5)


@pytest.mark.slow
@pytest.mark.parametrize("relation", RELATIONS)
@pytest.mark.parametrize("estimator", [wb.Automatic, wb.FittedProposal])
def test_rare_events(estimator, relation):
    def solver(seed):
        options = {"n": 1024, "estimator": estimator(), "seed": seed}
        return lambda f, d: answer(integrate(f, measure=[stats.norm()] * d, **options)[0])

    check(relation, solver, regions_of_failure, middle=0.0)


@pytest.mark.parametrize("relation", RELATIONS)
@pytest.mark.parametrize("proposal", ["walk", "independence"])
def test_metropolis(proposal, relation):
    def solver(seed):
        def solve(f, d):
            options = {"n": 1024, "proposal": proposal, "seed": seed, "value": lambda x: f(special.ndtr(x))}
            return answer(wb.metropolis(lambda x: -np.square(x).sum(axis=1) / 2, [0.0] * d, 1.5, **options))

        return solve

    check(relation, solver, peaks_on_a_slope, middle=0.5)


@pytest.mark.parametrize("relation", RELATIONS)
def test_gibbs(relation):
    def solver(seed):
        def solve(f, d):
            return answer(wb.gibbs(lambda x, u: (x + u) % 1, [0.5] * d, d, n=1024, value=f, seed=seed))

        return solve

    check(relation, solver, peaks_on_a_slope, middle=0.5)


@pytest.mark.parametrize("relation", RELATIONS)
def test_arrays_of_chains(relation):
    def solver(seed):
        def solve(f, d):
            chain = wb.MarkovChain([0.5] * d, lambda x, u, _: (x + u) % 1, uniforms=d, steps=3, value=f)
            return answer(integrate(chain, n=512, estimator=wb.ArrayRQMC(), seed=seed)[0])

        return solve

    check(relation, solver, peaks_on_a_slope, middle=0.5)


@pytest.mark.parametrize("relation", RELATIONS)
def test_multilevel(relation):
    def solver(seed):
        def solve(f, d):
            def on_grid(u, k):
                return f((np.floor(u * 2 ** (k + 3)) + 0.5) / 2 ** (k + 3))

            def level(k):
                return wb.Integral(lambda u: on_grid(u, k) - (on_grid(u, k - 1) if k else 0), d)

            size = f(np.random.default_rng(0).random((256, d))).std()
            return answer(wb.multilevel(level, abs_tol=size / 100, seed=seed))

        return solve

    check(relation, solver, peaks_on_a_slope, middle=0.5)


@pytest.mark.parametrize("relation", ["reflect", "permute", "unused input", "rescale", "shift"])
def test_sobol_indices(relation):
    """The mean dimension is the sum of the total indices, and no relation moves it."""

    def solver(seed):
        class Unmoved(Answer):
            def moved(self, **_):
                return self

        return lambda f, d: Unmoved(*wb.sobol_indices(f, n=256, dimension=d, seed=seed).mean_dimension)

    check(relation, solver, peaks_on_a_slope, middle=0.5)
