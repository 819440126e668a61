"""The mean of the discretized Feynman–Kac estimator, without sampling."""

import math

import numpy as np

from workbench.common.arrays import Floats
from workbench.problems.processes.feynman_kac import FeynmanKac

_REACH = 8.0


def mean_on_grid(problem: FeynmanKac) -> Floats:
    """What infinitely many paths would give, for smooth f and v: its gap to the true u is the bias.

    The trapezoidal rule is the same as half a step of potential, a step of diffusion and another
    half step, repeated; each diffusion is a convolution on a grid around the position.
    """
    dt = problem.t / problem.steps
    spacing = min(0.05, math.sqrt(dt) / 1.5)

    def offsets(reach: float) -> Floats:
        count = math.ceil(_REACH * reach / spacing)
        return spacing * np.arange(-count, count + 1)

    bell = np.exp(-np.square(offsets(math.sqrt(dt))) / (2 * dt))
    x = np.atleast_1d(problem.x)[:, None] + offsets(math.sqrt(problem.t))
    u = problem.initial(x)
    for step in range(problem.steps + 1):
        if step:
            u = np.array([np.convolve(row, bell / bell.sum(), "same") for row in u])
        if problem.potential is not None:
            u = u * np.exp(problem.potential(x, step * dt) * (dt if 0 < step < problem.steps else dt / 2))
    return u[:, x.shape[1] // 2]
