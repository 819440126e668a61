"""A rotation that puts the directions that matter first, where quasi-random points are most even."""

from typing import Any

import numpy as np
import param

from workbench.common.arrays import Floats, inside_cube
from workbench.estimators.adaptive.base import Adaptation
from workbench.estimators.adaptive.look import GRADIENTS, Look, from_scores
from workbench.problems.base import Problem
from workbench.problems.normals import quantiles
from workbench.transforms.base import Transform


class Rotated(Transform):
    """Independent normal scores stay independent under any rotation, so the points stay uniform."""

    axes: Any = param.Parameter(constant=True, doc="An orthogonal matrix, with a column for each new coordinate.")

    def images(self, u: Floats) -> tuple[Floats, None]:
        return from_scores(quantiles(inside_cube(u)) @ self.axes.T)[:, None], None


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

    def cost(self, look: Look) -> int:
        return GRADIENTS * look.dimension

    def fit(self, look: Look) -> Problem | None:
        slopes = look.gradients[1]
        if not slopes.any():
            columns = look.columns(look.values)
            slopes = (columns - columns.mean(axis=0)).T @ quantiles(look.u)
        if look.dimension == 1 or not slopes.any():
            return None
        return Rotated(look.problem, axes=np.linalg.svd(slopes / np.abs(slopes).max())[2].T)
