"""Random problems with exact values whose mass lies in many places or far out, stated as a user would state them."""

import math
import warnings
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special, stats

import workbench as wb
from tests.families import log_uniform

BUDGET = 2**21


class Case(NamedTuple):
    f: Callable
    options: dict
    exact: float


def regions_of_failure(rng):
    """A series system, whose modes of failure are independent and lie along random directions."""
    modes = int(rng.integers(2, 11))
    d = modes + int(rng.integers(0, 4))
    directions = np.linalg.qr(rng.normal(size=(d, modes)))[0]
    levels = rng.uniform(3.5, 5.5) + rng.uniform(0, 0.6, modes)
    is_two_sided = rng.random(modes) < 0.3

    def fails(x):
        loads = x @ directions
        return (np.where(is_two_sided, np.abs(loads), loads) > levels).any(axis=1)

    exact = -math.expm1(np.log1p(-(1 + is_two_sided) * special.ndtr(-levels)).sum())
    return Case(fails, {"measure": [stats.norm()] * d, "rel_tol": log_uniform(rng, 0.02, 0.1)}, exact)


def peaks(rng):
    count, d = int(rng.integers(2, 13)), int(rng.integers(2, 5))
    centres, masses = rng.uniform(0.1, 0.9, (count, d)), 10 ** rng.uniform(-1.5, 0, count)
    widths = 0.01 * d * 3 ** rng.random(count)[:, None]
    heights = masses / (math.sqrt(2 * math.pi) * widths[:, 0]) ** d
    inside = (special.ndtr((1 - centres) / widths) - special.ndtr(-centres / widths)).prod(axis=1)
    return Case(
        lambda x: np.exp(-np.square((x[:, None] - centres) / widths).sum(axis=2) / 2) @ heights,
        {"dimension": d, "rel_tol": log_uniform(rng, 0.003, 0.03)},
        masses @ inside,
    )


def far_tail(rng):
    """Either tail of one variable, beside others that only scale it."""
    variable = [stats.norm(3, 2), stats.gumbel_r(), stats.lognorm(0.4), stats.logistic(), stats.t(8)][rng.integers(5)]
    chance, sign, others = log_uniform(rng, 1e-25, 1e-6), rng.choice([-1, 1]), int(rng.integers(0, 4))
    level = variable.isf(chance) if sign > 0 else variable.ppf(chance)
    return Case(
        lambda x: (sign * x[:, 0] > sign * level) * (0.5 + x[:, 1:]).prod(axis=1),
        {"measure": [variable, *[stats.uniform()] * others], "rel_tol": log_uniform(rng, 0.005, 0.05)},
        chance,
    )


def far_evidence(rng):
    """One observation that contradicts a standard normal prior."""
    d, spread = int(rng.integers(1, 5)), rng.uniform(0.3, 1.5)
    direction = rng.normal(size=d)
    seen = rng.uniform(4, 20) * (1 + spread**2) * direction / np.linalg.norm(direction)
    return Case(
        lambda x: stats.norm.logpdf(seen, x, spread).sum(axis=1),
        {"measure": [stats.norm()] * d, "log": True, "rel_tol": log_uniform(rng, 0.001, 0.03)},
        stats.norm.logpdf(seen, 0, math.hypot(1, spread)).sum(),
    )


def _power_tail(rng, decay):
    """A tail whose mass beyond the probability p is p^decay, on a face, on an infinite range or in a distribution."""
    weight, form = log_uniform(rng, 1e-4, 1), rng.integers(4)
    options = {"rel_tol": log_uniform(rng, 1e-3, 0.05)}
    exact = 1 + weight / decay if decay > 0 else math.inf
    if form == 0:
        return Case(
            lambda x: (np.exp(-x[:, 0]) + weight * (1 + x[:, 0]) ** (-1 - decay)) * 2 * x[:, 1],
            options | {"ranges": [(0, np.inf), (0, 1)]},
            exact,
        )
    if form == 1:
        measure = [stats.uniform(), stats.pareto(1 / (1 - decay))]
        return Case(lambda x: 2 * x[:, 0] + weight * x[:, 1], options | {"measure": measure}, exact)
    face = form - 2
    return Case(
        lambda x: 2 * x[:, 0] + weight * np.abs(face - x[:, 1]) ** (decay - 1), options | {"dimension": 2}, exact
    )


def slow_tail(rng):
    return _power_tail(rng, rng.uniform(0.03, 0.6))


def divergent_tail(rng):
    return _power_tail(rng, min(0, rng.uniform(-0.4, 0.3)))


def rare_loss(rng):
    """Losses that a measure states outright, and which a sample of ordinary size may never draw."""
    count = int(rng.integers(1, 4))
    chances = 10 ** rng.uniform(-8, -3, count)
    losses = 10 ** rng.uniform(-2, 0.5, count) / chances
    return Case(
        lambda x: np.exp(x[:, 0]) + x[:, 1:] @ losses,
        {"measure": [stats.uniform(), *map(stats.bernoulli, chances)], "rel_tol": log_uniform(rng, 1e-3, 0.05)},
        math.e - 1 + chances @ losses,
    )


def coarse_floats(rng):
    a = rng.uniform(-2, 2, rng.integers(1, 4))
    return Case(
        lambda x: np.exp(x.astype(np.float32) @ a.astype(np.float32)),
        {"dimension": len(a), "rel_tol": log_uniform(rng, 1e-8, 1e-5)},
        np.prod(np.expm1(a) / a),
    )


def noise(rng):
    a, size = rng.uniform(-2, 2, rng.integers(1, 6)), log_uniform(rng, 1e-3, 1)
    exact = np.prod(np.expm1(a) / a)
    return Case(
        lambda x: np.exp(x @ a) + size * exact * rng.standard_normal(len(x)),
        {"dimension": len(a), "rel_tol": max(size * log_uniform(rng, 0.005, 0.05), 1e-4)},
        exact,
    )


FAMILIES = {
    each.__name__.replace("_", " "): each
    for each in (
        regions_of_failure,
        peaks,
        far_tail,
        far_evidence,
        slow_tail,
        divergent_tail,
        rare_loss,
        coarse_floats,
        noise,
    )
}
# Plain points never hit these.
NEED_LEARNING = ("regions of failure", "far tail", "far evidence")


def integrate(f, **options):
    """The result, and the warnings that came with it."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = wb.integrate(f, progress=False, **options)
    return result, [str(each.message) for each in caught if each.category is wb.WorkbenchWarning]


def holds(result, exact, widths=1):
    return result.interval is not None and bool(np.all(np.abs(result.value - exact) <= widths * result.half_width))


def outcome(family, number, estimator=None):
    """Whether the interval missed with no warning, whether there was one, and the evaluations."""
    case = FAMILIES[family](np.random.default_rng([number, *family.encode()]))
    result, said = integrate(case.f, estimator=estimator, seed=number, max_evaluations=BUDGET, **case.options)
    return not (said or holds(result, case.exact)), bool(said), result.evaluations
