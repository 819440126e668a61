"""Random integrands with exact values, as plain NumPy functions on the unit cube.

The constants of the error bars were set on `TUNING` alone. `HELD_OUT` is for measuring them.
"""

import itertools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special


class Feature(NamedTuple):
    f: Callable
    exact: float
    size: float = 1.0
    """What the smooth term is measured against: the height of a jump, or the mean of a singularity or a peak."""
    share: float = 1.0
    """The share of the cube in which the feature shows. Under a smooth term, no sample can see what it never hits."""


class Family(NamedTuple):
    feature: Callable
    kind: str
    dimensions: tuple[int, int] = (1, 8)


def log_uniform(rng, low, high):
    return math.exp(rng.uniform(math.log(low), math.log(high)))


def some_of(rng, d, most):
    return rng.choice(d, rng.integers(1, min(d, most) + 1), replace=False)


def truncated_power(weights, level, power):
    """The mean of max(level − weights·x, 0)^power over the cube, by inclusion and exclusion over its corners."""
    corners = itertools.product((0, 1), repeat=len(weights))
    order = len(weights) + power
    total = math.fsum((-1) ** sum(corner) * max(level - weights @ corner, 0) ** order for corner in corners)
    return total * math.factorial(power) / math.factorial(order) / weights.prod()


def exponential(rng, d):
    a = rng.uniform(-2, 2, d) / np.arange(1, d + 1) ** rng.uniform(0, 1)
    exact = np.prod(np.expm1(a) / a)
    return Feature(lambda x: np.exp(x @ a), exact, exact)


def broad_bump(rng, d):
    a, c = rng.uniform(0.5, 3, d), rng.random(d)
    exact = np.prod((np.arctan(a * (1 - c)) + np.arctan(a * c)) / a)
    return Feature(lambda x: 1 / (1 + (a * (x - c)) ** 2).prod(axis=1), exact, exact)


def wave(rng, d):
    a, phase = rng.uniform(0.2, 1, d), rng.uniform(0, 2 * np.pi)
    a *= rng.uniform(2, 12) / a.sum()
    return Feature(lambda x: np.cos(phase + x @ a), np.cos(phase + a.sum() / 2) * np.prod(np.sinc(a / 2 / np.pi)))


def axis_kinks(rng, d):
    j = some_of(rng, d, 4)
    a, c = rng.uniform(0.5, 4, len(j)), rng.random(len(j))
    exact = np.prod(-(np.expm1(-a * c) + np.expm1(-a * (1 - c))) / a)
    return Feature(lambda x: np.exp(-np.abs(x[:, j] - c) @ a), exact, exact)


def _plane(rng, d):
    j = rng.choice(d, rng.integers(2, min(d, 5) + 1), replace=False)
    weights = rng.uniform(0.3, 1, len(j))
    return j, weights, rng.uniform(0.3, 0.7) * weights.sum()


def slanted_kink(rng, d):
    j, weights, level = _plane(rng, d)
    return Feature(lambda x: np.maximum(level - x[:, j] @ weights, 0), truncated_power(weights, level, 1), 0.3)


def axis_step(rng, d):
    j = some_of(rng, d, rng.choice([1, 1, 2]))
    c = rng.uniform(0.1, 0.9, len(j))
    return Feature(lambda x: (x[:, j] < c).all(axis=1), c.prod())


def staircase(rng, d):
    j, c, heights = rng.integers(d, size=3), rng.uniform(0.05, 0.95, 3), rng.normal(size=3)
    return Feature(lambda x: (x[:, j] > c) @ heights, (1 - c) @ heights)


def slanted_step(rng, d):
    j, weights, level = _plane(rng, d)
    return Feature(lambda x: x[:, j] @ weights < level, truncated_power(weights, level, 0))


def border_singularity(rng, d):
    j, power = rng.integers(d), rng.uniform(0.1, 0.45)
    return Feature(lambda x: x[:, j] ** -power, 1 / (1 - power))


def corner_singularity(rng, d):
    j, power = some_of(rng, d, 3), rng.uniform(0.05, 0.3)
    if rng.random() < 0.3:
        return Feature(lambda x: np.log(x[:, j]).prod(axis=1), (-1.0) ** len(j))
    return Feature(lambda x: (1 - x[:, j]).prod(axis=1) ** -power, (1 - power) ** -len(j))


def inner_singularity(rng, d):
    j, c, power, sign = rng.integers(d), rng.uniform(0.1, 0.9), rng.uniform(0.1, 0.45), rng.choice([-1, 1])
    exact = (c ** (1 - power) + (1 - c) ** (1 - power)) / (1 - power)
    return Feature(lambda x: sign * np.abs(x[:, j] - c) ** -power, sign * exact)


def lognormal(rng, d):
    j, spread = some_of(rng, d, 4), rng.uniform(0.5, 3)
    weights = rng.uniform(0.3, 1, len(j))
    weights *= spread / np.linalg.norm(weights)
    return Feature(lambda x: np.exp(special.ndtri(x[:, j]) @ weights - spread**2 / 2), 1.0)


def two_tails(rng, d):
    """Pareto tails on both sides, of different weight, and of infinite variance at times."""
    (i, j), (up, down) = rng.integers(d, size=2), rng.uniform(0.1, 0.75, 2)
    return Feature(lambda x: (1 - x[:, i]) ** -up - x[:, j] ** -down, 1 / (1 - up) - 1 / (1 - down))


def largest_claim(rng, d):
    """The greatest of several Pareto variables, as a loss or as a gain."""
    j, shape, sign = some_of(rng, d, 6), rng.uniform(0.2, 0.7), rng.choice([-1, 1])
    return Feature(lambda x: sign * x[:, j].min(axis=1) ** -shape, sign * len(j) * special.beta(1 - shape, len(j)))


def negative_tail(rng, d):
    j, power = some_of(rng, d, 3), int(rng.choice([2, 4]))
    mean = (1 if power == 2 else 3) ** len(j)
    return Feature(lambda x: -(special.ndtri(x[:, j]) ** power).prod(axis=1) / mean, -1.0)


def gaussian_in_wide_box(rng, d):
    half, c = rng.uniform(2, 6), rng.uniform(-1, 1, d)
    mass = np.prod(math.sqrt(math.pi) / 2 * (special.erf(half - c) + special.erf(half + c)) / (2 * half))
    return Feature(lambda x: np.exp(-np.square(half * (2 * x - 1) - c).sum(axis=1)) / mass, 1.0, share=30 * mass)


def cusp_in_wide_box(rng, d):
    rate, c = rng.uniform(4, 25), rng.uniform(0.2, 0.8, d)
    mass = np.prod(-(np.expm1(-rate * c) + np.expm1(-rate * (1 - c))) / rate)
    return Feature(lambda x: np.exp(-rate * np.abs(x - c).sum(axis=1)) / mass, 1.0, share=30 * mass)


def rare_event(rng, d):
    j, chance = some_of(rng, d, 5), log_uniform(rng, 1e-5, 3e-2)
    level = -special.ndtri(chance) * math.sqrt(len(j))
    return Feature(lambda x: special.ndtri(x[:, j]).sum(axis=1) > level, chance, share=chance)


def almost_sure_event(rng, d):
    j, chance = some_of(rng, d, 4), log_uniform(rng, 1e-5, 3e-2)
    side = chance ** (1 / len(j))
    corner = rng.uniform(0, 1 - side, len(j))
    return Feature(lambda x: (np.abs(x[:, j] - corner - side / 2) > side / 2).any(axis=1), 1 - chance, share=chance)


def several_outputs(rng, d):
    parts = [feature(rng, d) for feature in rng.choice([wave, staircase, inner_singularity, almost_sure_event], 3)]
    scales = 10.0 ** rng.integers(-3, 4, 3)
    return Feature(
        lambda x: np.stack([part.f(x) for part in parts], axis=1) * scales,
        np.array([part.exact for part in parts]) * scales,
        scales,
        min(part.share for part in parts),
    )


TUNING = {
    "exponential": Family(exponential, "smooth"),
    "broad bump": Family(broad_bump, "smooth"),
    "kinks along axes": Family(axis_kinks, "kinked"),
    "step along an axis": Family(axis_step, "stepped"),
    "singularity on a face": Family(border_singularity, "singular"),
    "singularity in a corner": Family(corner_singularity, "singular"),
    "lognormal": Family(lognormal, "heavy"),
    "tails on both sides": Family(two_tails, "heavy"),
    "Gaussian in a wide box": Family(gaussian_in_wide_box, "heavy", (2, 8)),
    "rare event": Family(rare_event, "rare"),
}
HELD_OUT = {
    "wave": Family(wave, "smooth", (1, 12)),
    "slanted kink": Family(slanted_kink, "kinked", (2, 8)),
    "staircase": Family(staircase, "stepped"),
    "slanted step": Family(slanted_step, "stepped", (2, 8)),
    "singularity inside": Family(inner_singularity, "singular"),
    "largest claim": Family(largest_claim, "heavy"),
    "negative tail": Family(negative_tail, "heavy"),
    "cusp in a wide box": Family(cusp_in_wide_box, "heavy", (2, 6)),
    "almost sure event": Family(almost_sure_event, "rare"),
    "several outputs": Family(several_outputs, "rare"),
}
FAMILIES = TUNING | HELD_OUT


def _smooth_term(rng, d):
    """A function of about unit size, and its mean."""
    j, a = some_of(rng, d, rng.choice([1, 8])), rng.uniform(0.3, 1)
    return [
        (lambda x: x[:, j].mean(axis=1), 1 / 2),
        (lambda x: np.square(x[:, j]).mean(axis=1), 1 / 3),
        (lambda x: np.exp(a * x[:, j].mean(axis=1)), (math.expm1(a / len(j)) * len(j) / a) ** len(j)),
    ][rng.integers(3)]


class Case(NamedTuple):
    f: Callable
    dimension: int
    exact: float
    n: int


def draw(name, number, least_evaluations=None):
    """Case `number` of a family, with a size n. `least_evaluations` are those that it gets, if not 16 n."""
    rng, family = np.random.default_rng([number, *name.encode()]), FAMILIES[name]
    d, n = int(rng.integers(family.dimensions[0], family.dimensions[1] + 1)), 2 ** int(rng.integers(7, 14))
    feature, (smooth, mean) = family.feature(rng, d), _smooth_term(rng, d)
    height = feature.size * rng.choice([-1, 1]) * log_uniform(rng, 0.03, 30)
    if rng.random() < 0.2 or feature.share * (least_evaluations or 16 * n) < 8:
        return Case(feature.f, d, feature.exact, n)
    return Case(lambda x: feature.f(x) + np.multiply.outer(smooth(x), height), d, feature.exact + height * mean, n)


def _factor(rng, kind):
    """A function of one coordinate with mean 0, and its variance."""
    c, power, spread = rng.uniform(0.1, 0.9), rng.uniform(0.05, 0.24), rng.uniform(0.2, 1.2)
    return {
        "smooth": (
            lambda t: np.expm1(3 * c * t) - (math.expm1(3 * c) / (3 * c) - 1),
            math.expm1(6 * c) / (6 * c) - (math.expm1(3 * c) / (3 * c)) ** 2,
        ),
        "kinked": (
            lambda t: np.abs(t - c) - (c * c + (1 - c) ** 2) / 2,
            (c**3 + (1 - c) ** 3) / 3 - (c * c + (1 - c) ** 2) ** 2 / 4,
        ),
        "stepped": (lambda t: (t < c) - c, c * (1 - c)),
        "singular": (lambda t: t**-power - 1 / (1 - power), 1 / (1 - 2 * power) - (1 - power) ** -2),
        "heavy": (lambda t: np.expm1(spread * special.ndtri(t) - spread**2 / 2), math.expm1(spread**2)),
    }[kind]


def draw_model(kind, number):
    """A product or a sum of functions of one coordinate each, with its first-order and total indices and a size n."""
    rng = np.random.default_rng([number, *kind.encode()])
    d, n = int(rng.integers(2, 7)), 2 ** int(rng.integers(6, 11))
    factors, variances = zip(*(_factor(rng, kind if j < 2 else "smooth") for j in range(d)), strict=True)
    parts = 10 ** rng.uniform(-2, 0, d)
    scales = np.sqrt(parts / variances)

    def terms(x):
        return np.stack([factor(x[:, j]) for j, factor in enumerate(factors)], axis=1) * scales

    if rng.random() < 0.3:
        return Case(lambda x: terms(x).sum(axis=1), d, np.stack([parts, parts]) / parts.sum(), n)
    indices = np.stack([parts, parts * np.prod(1 + parts) / (1 + parts)]) / (np.prod(1 + parts) - 1)
    return Case(lambda x: (1 + terms(x)).prod(axis=1), d, indices, n)
