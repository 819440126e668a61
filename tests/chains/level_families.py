"""Barriers and digital payoffs on Euler's steps, drawn at random, as a user would write their levels in NumPy.

Their limits are the closed forms for a geometric Brownian motion. The benchmarks use them too.
"""

import warnings
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import integrate, special

import workbench as wb

RATE = 0.05


def euler_levels(payoff, volatility, has_bridge=False, first=0, is_milstein=False):
    """`payoff` takes (n, steps) prices, which start from 1. Levels up to `first` all take 2^first steps."""

    def value(moves):
        h = 1 / moves.shape[1]
        growth = 1 + RATE * h + volatility * moves + (volatility**2 * (moves**2 - h) / 2 if is_milstein else 0)
        return payoff(np.cumprod(growth, axis=1)) * 1.0

    def level(k):
        def correction(u):
            normals = special.ndtri(u)
            moves = np.diff(wb.brownian_paths(normals), prepend=0) if has_bridge else normals / u.shape[1] ** 0.5
            if k > first:
                return value(moves) - value(moves[:, ::2] + moves[:, 1::2])
            return np.zeros(len(u)) if k else value(moves)

        return wb.Integral(correction, 2 ** max(k, first))

    return level


def touching_chance(barrier, volatility):
    """By the reflection principle."""
    distance, drift = abs(np.log(barrier)), np.sign(barrier - 1) * (RATE - volatility**2 / 2)
    mirrored = np.exp(2 * drift * distance / volatility**2) * special.ndtr((-distance - drift) / volatility)
    return special.ndtr((drift - distance) / volatility) + mirrored


def knock_out_price(barrier, volatility, strike):
    """Undiscounted: the call's payoff, times the density of the paths that end at x and never touch."""
    edge, drift = np.log(barrier), RATE - volatility**2 / 2

    def paid(x):
        density = np.exp(-(((x - drift) / volatility) ** 2) / 2) / volatility / np.sqrt(2 * np.pi)
        return (np.exp(x) - strike) * density * -np.expm1(-2 * edge * (edge - x) / volatility**2)

    limits = (np.log(strike), edge) if edge > 0 else (max(np.log(strike), edge), 5)
    return integrate.quad(paid, *limits)[0]


def touches(prices, barrier):
    return prices.min(axis=1) <= barrier if barrier < 1 else prices.max(axis=1) >= barrier


def _tolerance(rng, limit, barrier, volatility, levels):
    """About the bias of one of these `levels`, by the shifted barrier of Broadie, Glasserman and Kou (1997)."""
    shift = np.sign(barrier - 1) * 0.5826 * volatility * 2 ** (-rng.uniform(*levels) / 2)
    return abs(limit(barrier * np.exp(shift)) - limit(barrier))


def touch(rng, distances=(0.3, 2.2), levels=(1, 6), may_start_late=False):
    volatility = rng.uniform(0.1, 0.5)
    barrier = np.exp(rng.choice([-1, 1]) * volatility * rng.uniform(*distances))
    limit, first = partial(touching_chance, volatility=volatility), rng.integers(1, 6) if may_start_late else 0
    level = euler_levels(partial(touches, barrier=barrier), volatility, rng.random() < 0.5, first)
    return level, limit(barrier), _tolerance(rng, limit, barrier, volatility, levels)


def knock_out(rng, heights=(1, 2.2), is_milstein=False):
    volatility, is_up = rng.uniform(0.1, 0.4), rng.random() < 0.5
    barrier = np.exp(volatility * (rng.uniform(*heights) if is_up else -rng.uniform(0.2, 1)))
    strike = np.exp(volatility * rng.uniform(-0.7, 0.3))
    limit = partial(knock_out_price, volatility=volatility, strike=strike)

    def payoff(prices):
        return (prices[:, -1] - strike).clip(0) * ~touches(prices, barrier)

    level = euler_levels(payoff, volatility, rng.random() < 0.5, is_milstein=is_milstein)
    return level, limit(barrier), max(_tolerance(rng, limit, barrier, volatility, (1, 6)), 0.01 * limit(barrier))


def digital(rng):
    volatility, score = rng.uniform(0.1, 0.5), rng.uniform(-2, 2)
    strike = np.exp(RATE - volatility**2 / 2 + volatility * score)
    level = euler_levels(lambda prices: prices[:, -1] > strike, volatility, rng.random() < 0.5)
    return level, special.ndtr(-score), 10 ** rng.uniform(-2.5, -1.8)


FAMILIES = {
    "touching a barrier": touch,
    "a far barrier": partial(touch, distances=(2.2, 3), levels=(1, 4)),
    "corrections that start late": partial(touch, levels=(4, 6), may_start_late=True),
    "knock-out call": knock_out,
    "far knock-out, Milstein's steps": partial(knock_out, heights=(2.2, 3.3), is_milstein=True),
    "digital payoff": digital,
}


class Outcome(NamedTuple):
    is_within_tolerance: bool
    misses_in_silence: bool
    warns: bool
    cost: int


def outcome(family, seed, points=None):
    level, limit, tolerance = FAMILIES[family](np.random.default_rng(seed))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = wb.multilevel(level, tolerance, seed, points=points, progress=False)
    error = abs(result.value - limit)
    holds = result.interval is not None and error <= result.half_width
    return Outcome(error <= tolerance, not (holds or caught), bool(caught), result.cost)
