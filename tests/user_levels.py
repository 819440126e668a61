"""Levels as a user would write them, in plain NumPy, each with its true limit. The benchmarks use them too."""

import numpy as np
from scipy import special

import workbench as wb

RATE, VOLATILITY, STRIKE = 0.05, 0.2, 100.0
D2 = (RATE - VOLATILITY**2 / 2) / VOLATILITY


def stepped(payoff, milstein=True):
    """The levels of a discounted payoff of an asset's (n, steps) prices."""

    def value(moves):
        h = 1 / moves.shape[1]
        growth = 1 + RATE * h + VOLATILITY * moves + milstein * VOLATILITY**2 * (moves**2 - h) / 2
        return np.exp(-RATE) * payoff(100 * np.cumprod(growth, axis=1))

    def level(k):
        def correction(u):
            moves = np.diff(wb.brownian_paths(special.ndtri(u)), axis=1, prepend=0)
            return value(moves) - (value(moves[:, ::2] + moves[:, 1::2]) if k else 0)

        return wb.Integral(correction, 2**k)

    return level


def call(prices):
    return np.maximum(prices[:, -1] - STRIKE, 0)


def differences(approximation, dimension=lambda k: 2**k):
    """The levels of `approximation(u, k)`."""
    return lambda k: wb.Integral(lambda u: approximation(u, k) - (approximation(u, k - 1) if k else 0), dimension(k))


def _decay(u, k):
    """Euler's steps for y' = −a·y, with a random a."""
    return (1 - u[:, 0] / 2**k) ** 2**k


def _highest(u, k):
    """A Brownian path's maximum over its steps, whose bias falls only like their root."""
    paths = wb.brownian_paths(special.ndtri(u))
    stride = paths.shape[1] >> k
    return paths[:, stride - 1 :: stride].max(axis=1).clip(0)


def _series(u, k):
    return np.prod(1 + u[:, : 2**k] / np.arange(1, 2**k + 1) ** 2, axis=1)


def _crossing(u, k):
    """Its corrections change sign, and the second is nearly 0."""
    return (u[:, 0] + 0.5) * (1 + 2.0**-k - 4 / 3 * 4.0**-k)


CALL = 10.4505835722
# By name: the levels, their limit, and a tolerance that takes several levels.
CASES = {
    "Milstein call": (stepped(call), CALL, 0.02),
    "Euler call": (stepped(call, milstein=False), CALL, 0.05),
    "digital option": (stepped(lambda prices: prices[:, -1] > STRIKE), np.exp(-RATE) * special.ndtr(D2), 0.003),
    "Euler decay": (differences(_decay), 1 - np.exp(-1), 1e-3),
    "maximum of a path": (differences(_highest), np.sqrt(2 / np.pi), 0.08),
    "infinite product": (differences(_series), np.sinh(np.pi / 2**0.5) / (np.pi / 2**0.5), 0.01),
    "change of sign": (differences(_crossing), 1.0, 3e-3),
}
