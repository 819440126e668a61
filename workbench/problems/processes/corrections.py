"""The levels of a path problem: level k has 2^k time steps, and a correction compares two levels on one path."""

import math
from typing import Any

import numpy as np
import param

from workbench.common.arrays import Floats
from workbench.problems.base import Problem
from workbench.problems.processes.asian_option import AsianOption
from workbench.problems.processes.paths import GREATEST_STEPS, PathProblem

GREATEST_LEVEL = GREATEST_STEPS.bit_length() - 1


class Correction(Problem):
    """The value on a path, less that on every second point of the same path. With one step, the value alone."""

    fine: Any = param.Parameter(doc="The path problem, with the finer number of steps.")

    @property
    def dimension(self) -> int:  # type: ignore[override]
        return int(self.fine.dimension)

    def _difference(self, paths: Floats) -> Floats:
        values = self.fine.limit_values(paths)
        return values - self.fine.limit_values(np.ascontiguousarray(paths[::2])) if len(paths) > 2 else values

    def integrand(self, u: Floats) -> Floats:
        return self.fine.over_paths(u, self._difference)


def correction(problem: PathProblem, level: int) -> Correction:
    return Correction(fine=problem.replace(steps=2**level), concurrent=problem.concurrent, block=problem.block)


class MilsteinCall(AsianOption):
    """A European call whose price moves by Milstein's steps: the usual test of a multilevel method."""

    @property
    def exact(self) -> float | None:  # type: ignore[override]
        """Black and Scholes' price, which the steps approach."""
        return AsianOption(**self.settings()).replace(steps=1, average="geometric").exact

    def prices(self, paths: Floats) -> Floats:
        """Over the spot, after each step."""
        spacing, moves = self.t / (len(paths) - 1), self.volatility * np.diff(paths, axis=0)
        return np.cumprod(1 + self._drift * spacing + moves * (1 + moves / 2), axis=0)

    def _path_values(self, paths: Floats) -> Floats:
        return self._payoff(self.prices(paths)[-1])

    limit_values = _path_values


def continuous_geometric_price(option: AsianOption) -> float:
    """The geometric average over all times is the price of one asset with a third of the variance and its own drift."""
    volatility = option.volatility / math.sqrt(3)
    shortfall = (option.rate + option.volatility**2 / 6) * option.t / 2
    same = option.replace(steps=1, average="geometric", volatility=volatility, spot=option.spot * math.exp(-shortfall))
    return float(same.exact or 0)
