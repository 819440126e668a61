"""The importance function of a problem, checked."""

import numpy as np

from workbench.common.arrays import Floats, show_point
from workbench.errors import IntegrandError
from workbench.estimators.base import box_of
from workbench.points.base import replicate_seeds
from workbench.points.sobol import Sobol
from workbench.problems.base import Problem
from workbench.problems.integral import Integral

LEAST_ACCEPTANCE = 1e-4
NORMALIZATION_SLACK = 1e-6
_ROLE = "the importance function"
_REPLICATES, _ROWS, _ROUNDS = 16, 1024, (4, 64)


class Density:
    """A problem's importance function, as a density on the unit cube."""

    def __init__(self, problem: Problem, who: str, needs_ceiling: bool) -> None:
        if not isinstance(problem, Integral) or problem.importance is None:
            raise ValueError(f"{who} needs a density: give Integral(…, importance=, ceiling=), or use Crude()")
        self.box, self._problem, self.dimension = box_of(problem, who), problem, problem.dimension
        self.ceiling = np.inf
        if needs_ceiling:
            if problem.ceiling is None:
                raise ValueError(
                    f"{who} needs ceiling=, a bound γ on the importance function; WeightedUniform() does not"
                )
            self.ceiling = problem.ceiling * self.box.volume
            if self.ceiling * LEAST_ACCEPTANCE > 1:
                raise IntegrandError(
                    f"the ceiling {problem.ceiling:g} would accept 1 trial in {self.ceiling:,.0f}, and the limit is "
                    f"1 in {1 / LEAST_ACCEPTANCE:,.0f}; lower it to the density's maximum, or shrink the bounds"
                )
        if problem.checked_importance != self.ceiling:
            self._check_normalized()
            problem.checked_importance = self.ceiling

    @property
    def key(self) -> tuple[int, float]:
        """Equal for densities that give the same values and make the same checks."""
        return id(self._problem.density), self.ceiling

    def __call__(self, u: Floats) -> Floats:
        with np.errstate(all="ignore"):
            values = self._problem.on_unit_cube(self._problem.density, u)
        if values.ndim != 1:
            raise IntegrandError(f"{_ROLE} must return one value for each point, not shape {values.shape}")
        # A ceiling that is the exact maximum may be passed by a rounding.
        bound = min(self.ceiling * (1 + 1e-12), np.finfo(float).max)
        if not (values.min() >= 0 and values.max() <= bound):
            row = int(np.argmin(values) if values.min() < 0 else np.argmax(values))
            found = f"{_ROLE} is {values[row] / self.box.volume:.6g} at {show_point(self.box.from_unit(u)[row])}"
            if np.isfinite(values[row]) and values[row] > 0:
                raise IntegrandError(f"{found}, above its ceiling {self.ceiling / self.box.volume:.6g}; raise ceiling=")
            raise IntegrandError(f"{found}; a density must be finite and never negative")
        return values

    def _check_normalized(self) -> None:
        """Refuse an integral that clearly is not 1. More points are spent only while there is doubt."""
        points, seeds = Sobol(self.dimension, randomize="linear", seed=0), replicate_seeds(0, _REPLICATES)
        u, sums, highest = np.empty((_REPLICATES, _ROWS, self.dimension)), np.zeros(_REPLICATES), 0.0
        flat = u.reshape(-1, self.dimension)
        for done in range(1, _ROUNDS[-1] + 1):
            points.fill(u, seeds, (done - 1) * _ROWS, range(0))
            values = self(flat)
            sums, highest = sums + values.reshape(_REPLICATES, _ROWS).sum(axis=1), max(highest, values.max())
            if done in _ROUNDS:
                means = sums / (done * _ROWS)
                noise = 6 * means.std(ddof=1) / _REPLICATES**0.5
                if abs(means.mean() - 1) <= noise / 2 + NORMALIZATION_SLACK and noise < 2e-3:
                    return
        # Replicates can agree by accident on a density with jumps, and be off by about one point each.
        jumps = highest / (_ROUNDS[-1] * _ROWS) if len(np.unique(values)) < len(values) / 2 else 0.0
        if abs(means.mean() - 1) > noise + jumps + NORMALIZATION_SLACK:
            advice = (
                "divide it and its ceiling by that"
                if means.any()
                else "it is 0 nearly everywhere and would almost never accept"
            )
            raise IntegrandError(f"{_ROLE} must be normalized, but it integrates to {means.mean():.7g}; {advice}")
