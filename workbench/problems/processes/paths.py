"""Three ways to turn m independent normals into a Brownian path. All give paths of the same law."""

import functools
import math
from abc import abstractmethod
from collections import deque
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from workbench.common.arguments import check_option, whole_number
from workbench.common.arrays import Floats, Ints, read_only
from workbench.common.settings import Choice, Real, Whole
from workbench.kernels.paths import fill_paths
from workbench.problems.base import Problem
from workbench.problems.normals import GREATEST_SCORE, box_muller, from_scores, quantiles, same_score_limits
from workbench.problems.processes.markov_chain import MarkovChain

DISCRETIZATIONS = ("standard", "bridge", "pca")
GREATEST_STEPS = 4096


@functools.lru_cache(maxsize=32)
def construction_order(steps: int, discretization: str) -> tuple[Ints, Floats]:
    """For each coordinate: the step that it sets and the two known ones, and the weights of the mix."""
    if discretization == "standard":
        plan = [(step, step - 1, 0, 1.0, 0.0, 1.0) for step in range(1, steps + 1)]
    else:
        plan, gaps = [(steps, 0, 0, 0.0, 0.0, steps)], deque([(0, steps)])
        while gaps:
            left, right = gaps.popleft()
            if right - left > 1:
                middle = (left + right) // 2
                share = (middle - left) / (right - left)
                plan.append((middle, left, right, 1 - share, share, share * (right - middle)))
                gaps.extend([(left, middle), (middle, right)])
    table = np.array(plan)
    table[:, 5] = np.sqrt(table[:, 5] / steps)
    return read_only(table[:, :3].astype(np.int64)), read_only(table[:, 3:].copy())


@functools.lru_cache(maxsize=4)
def _principal_components(steps: int) -> Floats:
    """Eigenvectors of min(i, j)/m times the roots of their eigenvalues, in closed form."""
    angles = (2 * np.arange(1, steps + 1) - 1) * np.pi / (2 * steps + 1)
    scale = 1 / (np.sin(angles / 2) * math.sqrt(steps * (2 * steps + 1)))
    return read_only(np.sin(np.outer(np.arange(steps + 1), angles)) * scale)


def paths_by_step(normals: Floats, discretization: str, t: float) -> Floats:
    """Paths on [0, t] as an (m + 1, n) array: a row is one step of every path."""
    n, steps = normals.shape
    if discretization == "pca":
        paths = _principal_components(steps) @ normals.T
        paths *= math.sqrt(t)
        return paths
    times, weights = construction_order(steps, discretization)
    paths = np.empty((steps + 1, n))
    fill_paths(np.ascontiguousarray(normals), times, weights * [1, 1, math.sqrt(t)], paths)
    return paths


def brownian_paths(normals: ArrayLike, discretization: str = "bridge", t: float = 1.0) -> Floats:
    """(n, m) standard normals as n paths at the times t/m, 2t/m, …, t.

    Parameters
    ----------
    normals : array of shape (n, m)
        Independent standard normals.
    discretization : {"standard", "bridge", "pca"}
        The order in which the normals build the path.
    t : float
        The length of the paths in time.

    Examples
    --------
    >>> brownian_paths([[1.0, 0.0, 0.0, 0.0]], "bridge")
    array([[0.25, 0.5 , 0.75, 1.  ]])
    """
    check_option(discretization, "discretization", DISCRETIZATIONS)
    normals = np.asarray(normals, np.float64)
    if normals.ndim != 2:
        raise ValueError(f"normals must have shape (paths, steps), not {normals.shape}")
    whole_number(normals.shape[1], "steps", 1, GREATEST_STEPS)
    if not 0 < t < math.inf:
        raise ValueError(f"t must be a positive time, not {t}")
    return np.ascontiguousarray(paths_by_step(normals, discretization, t)[1:].T)


def variance_by_dimension(steps: int = 8, discretization: str = "bridge") -> Floats:
    """The variance that each coordinate gives the path, summed over its steps, in units of t.

    Parameters
    ----------
    steps : int
        The number of time steps.
    discretization : {"standard", "bridge", "pca"}
        The order in which the normals build the path.

    Examples
    --------
    >>> variance_by_dimension(4, "standard")
    array([1.  , 0.75, 0.5 , 0.25])
    """
    identity = np.eye(whole_number(steps, "steps", 1, GREATEST_STEPS))
    return np.square(brownian_paths(identity, discretization)).sum(axis=1)


class PathProblem(Problem):
    """The mean of a function of a Brownian path on [0, t]."""

    t = Real(default=1.0, bounds=(0, None), inclusive_bounds=(False, True), doc="The length of the path in time.")
    steps = Whole(default=32, bounds=(1, GREATEST_STEPS), doc="m, the number of equal time steps.")
    discretization = Choice(default="bridge", objects=list(DISCRETIZATIONS), doc="How a path is built.")
    normals = Choice(objects=["inverse-cdf", "box-muller"], doc="How uniforms become normals.")
    needs_interior = True

    @property
    def dimension(self) -> int:  # type: ignore[override]
        """One uniform a step; Box–Muller takes them in pairs."""
        return self.steps + (self.steps % 2 if self.normals == "box-muller" else 0)

    @abstractmethod
    def _path_values(self, paths: Floats) -> Floats:
        """The n values of `paths`, which is (steps + 1, n) and begins with a row of zeros."""

    def limit_values(self, paths: Floats) -> Floats:
        """For (m + 1, n) paths of any number of steps, the best approximation to the values in continuous time."""
        return self._path_values(paths)

    @abstractmethod
    def as_chain(self) -> MarkovChain:
        """The same problem as a chain that takes its time steps in order, for `ArrayRQMC`."""

    def _chain(self, **parts: Any) -> MarkovChain:
        shared = {name: getattr(self, name) for name in ("steps", "exact", "title", "concurrent", "block")}
        return MarkovChain(uniforms=1, **parts, **shared)

    def integrand(self, u: Floats) -> Floats:
        return self.over_paths(u, self._path_values)

    @property
    def _takes_scores(self) -> bool:
        return self.normals == "inverse-cdf" and type(self).integrand is PathProblem.integrand

    @property
    def score_limits(self) -> Floats:
        if not self._takes_scores:
            return super().score_limits
        return same_score_limits((-GREATEST_SCORE, GREATEST_SCORE), self.dimension)

    def evaluate_at_scores(self, z: Floats) -> Floats:
        if not self._takes_scores:
            return super().evaluate_at_scores(z)
        with np.errstate(all="ignore"):
            values = self._path_values(paths_by_step(z, self.discretization, self.t))
            return self._usable(values, from_scores(z))

    def over_paths(self, u: Floats, function: Callable[[Floats], Floats]) -> Floats:
        """`function` of the paths that `u` builds."""
        normals = quantiles(u) if self.normals == "inverse-cdf" else box_muller(u)[:, : self.steps]
        values = function(paths_by_step(normals, self.discretization, self.t))
        # A path through infinity can still give a finite value, which would be averaged in silence.
        if not np.isfinite(normals.sum()):
            values[~np.isfinite(normals).all(axis=1)] = np.nan
        return values
