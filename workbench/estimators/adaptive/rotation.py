"""A rotation that puts the directions that matter first, where quasi-random points are most even."""

from typing import Any

import numpy as np
import param

from workbench.common.arrays import Floats, inside_cube
from workbench.estimators.adaptive.base import Adaptation
from workbench.estimators.adaptive.pilot_sample import GRADIENTS, PilotSample
from workbench.problems.base import Problem
from workbench.problems.normals import quantiles
from workbench.transforms.base import Transform

_MOST_SLOPES = 4096


class Rotated(Transform):
    """Independent normal scores stay independent under any rotation, so the points stay uniform."""

    axes: Any = param.Parameter(constant=True, doc="An orthogonal matrix, with a column for each new coordinate.")

    def integrand(self, u: Floats) -> Floats:
        return self.problem.evaluate_at_scores(quantiles(inside_cube(u)) @ self.axes.T)

    def log_visits(self, z: Floats) -> Floats:
        return np.zeros(len(z))


class Rotation(Adaptation):
    """Turns the normal scores to the eigenvectors of Σ∇f∇fᵀ, from differences at 16 points.

    It suits a function of many normal variables that depends mostly on a few combinations of them, as a path's
    average does. For a function with no slope, such as an indicator, the first direction is that of a linear fit.

    Examples
    --------
    >>> import workbench as wb
    >>> option = wb.AsianOption(steps=32, discretization="standard")
    >>> turned, plain = (wb.integrate(option, 1024, estimator=e, seed=1) for e in (Rotation(), None))
    >>> turned.half_width < plain.half_width / 2
    True
    """

    title = "rotation"

    def cost(self, sample: PilotSample) -> int:
        return GRADIENTS * sample.dimension

    def fit(self, sample: PilotSample) -> Problem | None:
        slopes = sample.gradients[1]
        if not slopes.any():
            columns = sample.columns(sample.values)
            slopes = (columns - columns.mean(axis=0)).T @ quantiles(sample.u)
        if sample.dimension == 1 or not slopes.any():
            return None
        slopes = slopes / np.abs(slopes).max()
        # The full decomposition has a square matrix with a row for each slope, and a triangle has the same axes.
        if len(slopes) > _MOST_SLOPES:
            slopes = np.asarray(np.linalg.qr(slopes, mode="r"))
        return Rotated(sample.problem, axes=np.linalg.svd(slopes)[2].T)
