"""Targets with known means, for samplers: those of Owen and Tribble (2005)."""

import math
from collections.abc import Callable

import numpy as np

from workbench.common.arrays import Floats
from workbench.problems.normals import quantiles

WALK_SCALE = 2.4
# Failures of ten pumps at the Farley 1 power plant, and thousands of hours in use (Gaver and O'Muircheartaigh, 1987).
_FAILURES = np.array([5, 1, 5, 14, 3, 19, 1, 1, 4, 22])
_HOURS = np.array([94.32, 15.72, 62.88, 125.76, 5.24, 31.44, 1.048, 1.048, 2.096, 10.48])
_SHAPES = _FAILURES + 1.802
_SCALE_SHAPE = 0.1 + 10 * 1.802
PUMP_START = [*(_FAILURES / _HOURS), _SCALE_SHAPE / (1 + (_FAILURES / _HOURS).sum())]


def normal_log_density(x: Floats) -> Floats:
    return -np.square(x[:, 0]) / 2


def normal_pair_sweep(correlation: float) -> Callable[[Floats, Floats], Floats]:
    """Draws each of two standard normals given the other."""

    def sweep(state: Floats, u: Floats) -> Floats:
        pair = math.sqrt(1 - correlation**2) * quantiles(u)
        pair[:, 0] += correlation * state[:, 1]
        pair[:, 1] += correlation * pair[:, 0]
        return pair

    return sweep


def pump_sweep(state: Floats, u: Floats) -> Floats:
    """Draws the ten failure rates, and then the parameter β of the gamma distribution that they come from."""
    from scipy.special import gammaincinv

    rates = gammaincinv(_SHAPES, u[:, :10]) / (_HOURS + state[:, 10:])
    return np.column_stack([rates, gammaincinv(_SCALE_SHAPE, u[:, 10]) / (1 + rates.sum(axis=1))])


def pump_means() -> Floats:
    """The rates can be integrated out, which leaves a smooth integral over log β."""
    beta = np.exp(np.linspace(-4, 4, 801))[:, None]
    logs = _SCALE_SHAPE * np.log(beta) - beta - (_SHAPES * np.log(_HOURS + beta)).sum(axis=1, keepdims=True)
    return np.average(np.hstack([_SHAPES / (_HOURS + beta), beta]), axis=0, weights=np.exp(logs - logs.max())[:, 0])
