"""Targets and proposals for the samplers, drawn at random, each with its true mean. The benchmarks use them too."""

import math
import warnings
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import special, stats

import workbench as wb


def normal(x):
    return -np.square(x).sum(axis=1) / 2


def student(freedom):
    return lambda x: -(freedom + 1) / 2 * np.log1p(x[:, 0] ** 2 / freedom)


def student_moment(freedom, power):
    """E|T|^power."""
    if power >= freedom:
        return math.inf
    gammas = math.gamma((power + 1) / 2) * math.gamma((freedom - power) / 2) / math.gamma(freedom / 2)
    return freedom ** (power / 2) * gammas / math.sqrt(math.pi)


def first_power(power):
    return lambda x: np.abs(x[:, 0]) ** power


def light_walk(rng):
    shape, slope = rng.uniform(1, 5), rng.uniform(0.2, 0.8)
    log_density, value, truth = [
        (normal, None, 0),
        (normal, np.square, 1),
        (normal, lambda x: np.exp(slope * x), np.exp(slope**2 / 2)),
        (normal, lambda x: x > 3 * slope, special.ndtr(-3 * slope)),
        (lambda x: -np.abs(x[:, 0]), np.abs, 1),
        (lambda x: np.where(x[:, 0] > 0, (shape - 1) * np.log(x[:, 0]) - x[:, 0], -np.inf), None, shape),
    ][rng.integers(6)]
    return partial(wb.metropolis, log_density, [1.0], rng.uniform(1.5, 4), value=value), truth


def covering_proposal(rng):
    dimension, width = rng.integers(1, 4), rng.uniform(1, 2)
    proposals = stats.norm(rng.uniform(-0.3, 0.3), width), stats.t(4, scale=width), stats.uniform(-5.5, 11)
    proposal = proposals[rng.integers(3 if dimension < 3 else 2)]
    return partial(wb.metropolis, normal, [0.0] * dimension, proposal=proposal, value=first_power(2)), 1


def _student_walk(rng, shapes):
    """The values have a Pareto tail whose shape is power ÷ freedom."""
    power = rng.integers(1, 3)
    freedom = power / rng.uniform(*shapes)
    run = partial(wb.metropolis, student(freedom), [0.0], rng.uniform(2, 5), value=first_power(power))
    return run, student_moment(freedom, power)


def heavy_gibbs(rng):
    """Student's variable as a normal one with a random precision."""
    freedom = 2 / rng.uniform(0.2, 1.3)

    def sweep(state, u):
        precision = special.gammaincinv((freedom + 1) / 2, u[:, 0]) * 2 / (freedom + state[:, 0] ** 2)
        return special.ndtri(u[:, 1]) / np.sqrt(precision)

    return partial(wb.gibbs, sweep, [0.0], 2, value=np.square), student_moment(freedom, 2)


def _in_one_coordinate(rng, proposal, start):
    dimension = rng.integers(1, 5)
    place, proposals = rng.integers(dimension), [stats.norm(0, 1.3)] * dimension
    proposals[place] = proposal
    return partial(wb.metropolis, normal, [start] * dimension, proposal=proposals, value=lambda x: x[:, place] ** 2), 1


def cut_proposal(rng):
    edge, hole = rng.uniform(0.5, 4), rng.uniform(0.3, 2.5)
    holed = stats.rv_histogram(([1, 0, 1], [-6, hole, hole + rng.uniform(0.05, 1), 6]), density=True)
    return _in_one_coordinate(rng, [stats.expon(-edge, 3), stats.uniform(-edge, 2 * edge), holed][rng.integers(3)], 0.1)


def narrow_proposal(rng):
    return _in_one_coordinate(rng, stats.norm(0, rng.uniform(0.1, 0.9)), 0.0)


def light_proposal(rng):
    """A normal proposal for a target with longer tails."""
    freedom = rng.uniform(3, 10)
    options = {"scale": rng.uniform(0.8, 2), "proposal": "independence", "value": np.abs}
    return partial(wb.metropolis, student(freedom), [0.0], **options), student_moment(freedom, 1)


FAMILIES = {
    "light tails": light_walk,
    "a proposal that covers": covering_proposal,
    "long tails": partial(_student_walk, shapes=(0.1, 0.5)),
    "infinite variance": partial(_student_walk, shapes=(0.5, 0.95)),
    "no mean": partial(_student_walk, shapes=(1, 1.5)),
    "heavy tails, Gibbs": heavy_gibbs,
    "a proposal with an edge or a hole": cut_proposal,
    "a narrow proposal": narrow_proposal,
    "a proposal with light tails": light_proposal,
}


class Outcome(NamedTuple):
    misses_in_silence: bool
    warns: bool
    """A refusal counts too."""
    has_interval: bool


def outcome(family, seed, n=4096):
    rng = np.random.default_rng(seed)
    (run, truth), points = FAMILIES[family](rng), wb.PseudoRandom() if seed % 2 else wb.CUD()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            result = run(n=n, points=points, seed=seed, progress=False)
        except wb.IntegrandError:
            return Outcome(False, True, False)
    has_interval = result.interval is not None
    holds = has_interval and abs(result.value - truth) <= result.half_width
    return Outcome(not (holds or caught), bool(caught), has_interval)
