"""Each input's own normal score s = Φ⁻¹(F(x)), for joint distributions in which that is not linear in z.

Student's and Dirichlet's variables are made one after another, so the first coordinate of z drives them all, and slopes
in z depend on their order. Slopes in s do not.
"""

from typing import Any, NamedTuple

import numpy as np

from workbench.common.arrays import Floats
from workbench.common.types import Distributions
from workbench.problems.domains.measures import Measure, measure_of
from workbench.problems.normals import quantiles

_STEP, _LEAST_TAIL = 1e-3, 1e-300


def _marginals(joint: Any) -> Any:
    """Those of all its variables as one distribution, or None if their scores are linear in z."""
    from scipy import stats

    match type(joint).__name__:
        case "multivariate_t_frozen":
            return stats.t(joint.df, joint.loc, np.sqrt(np.diag(joint.shape).clip(_LEAST_TAIL)))
        case "dirichlet_frozen":
            return stats.beta(joint.alpha, np.sum(joint.alpha) - joint.alpha)
    return None


class _Curved(NamedTuple):
    columns: slice
    measure: Measure
    marginals: Any

    def scores_of(self, x: Floats) -> Floats:
        below, above = self.marginals.cdf(x), self.marginals.sf(x)
        return np.nan_to_num(np.where(below < above, 1, -1) * quantiles(np.minimum(below, above).clip(_LEAST_TAIL)))

    def scores_at(self, z: Floats) -> Floats:
        return self.scores_of(self.measure.from_scores(z))

    def midpoint(self, ends: Floats) -> Floats:
        from scipy.optimize import least_squares

        target = self.scores_of(self.measure.from_scores(ends).mean(axis=0))
        return least_squares(lambda z: self.scores_at(z[None])[0] - target, ends.mean(axis=0), max_nfev=30).x


class OwnScores:
    """`directions` give the scores of all the inputs but those of a curved distribution in `measure`."""

    def __init__(self, directions: Floats, measure: Distributions | None = None) -> None:
        self._inverse = np.linalg.pinv(directions)
        self._curved: list[_Curved] = []
        given = measure if isinstance(measure, list | tuple) else [] if measure is None else [measure]
        if any(_marginals(each) for each in given):
            first = 0
            for each in given:
                factor = measure_of(each)
                if (marginals := _marginals(each)) and factor.dimension > 1:
                    columns = slice(first, first + factor.dimension)
                    self._curved.append(_Curved(columns, factor, marginals))
                first += factor.dimension

    @property
    def is_linear(self) -> bool:
        return not self._curved

    def midpoint(self, ends: Floats) -> Floats:
        """The z whose curved variables are halfway between those of the two `ends`."""
        z = ends.mean(axis=0)
        for curved in self._curved:
            z[curved.columns] = curved.midpoint(ends[:, curved.columns])
        return z

    def slopes(self, z: Floats, gradients: Floats) -> Floats:
        """The `gradients` at `z`, in own scores. For inputs that are tied together they are the least that fit."""
        slopes = gradients @ self._inverse
        for curved in self._curved:
            own, columns = z[:, curved.columns], curved.columns
            steps = _STEP * np.eye(own.shape[1])
            ahead, behind = (
                curved.scores_at((own[:, None] + each).reshape(-1, len(steps))) for each in (steps, -steps)
            )
            jacobians = (ahead - behind).reshape(-1, *steps.shape) / (2 * _STEP)
            slopes[:, columns] = np.einsum("nij,nj->ni", np.linalg.pinv(jacobians, 1e-6), gradients[:, columns])
        return slopes
