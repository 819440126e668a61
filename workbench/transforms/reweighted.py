"""Importance sampling from SciPy's distributions."""

from typing import Any

import numpy as np
import param

from workbench.common import signatures
from workbench.common.arrays import Floats
from workbench.common.types import Distributions
from workbench.errors import IntegrandError
from workbench.points.sobol import Sobol
from workbench.problems.base import Problem
from workbench.problems.domains.measures import measure_of
from workbench.problems.models import response_of
from workbench.transforms.base import Transform, rebuilt

_POINTS_SURVEYED, _POINTS_EVALUATED = 4096, 256


class Reweighted(Transform):
    """A problem whose variables are drawn from a proposal, and weighted by their own density over the proposal's.

    The proposal is for the variables that the integrand takes. Around other transforms it therefore acts first, and
    around another `Reweighted` it takes that one's place.

    Parameters
    ----------
    problem : Problem
        Any problem, or another transform.
    proposal : SciPy distribution, or list of them
        In any form that `measure=` takes, if it has a density. Points outside the problem's region count as 0. If
        the proposal leaves out part of the region, the integrand must be 0 there, which is checked at up to 256
        points that are not counted.
    **settings
        `title`, `concurrent` and `block`, which are otherwise those of `problem`.

    Examples
    --------
    >>> import workbench as wb
    >>> from scipy import stats
    >>> tail = wb.Integral(lambda x: x[:, 0] > 6, measure=[stats.norm()])
    >>> f"{wb.integrate(Reweighted(tail, proposal=[stats.norm(6)]), n=4096, seed=1).value:.2e}"
    '9.87e-10'
    """

    proposal: Any = param.Parameter(constant=True, doc="The distribution to draw the variables from.")
    needs_interior = True

    @signatures.Reweighted
    def __init__(self, problem: Problem, proposal: Distributions, **settings: Any) -> None:
        super().__init__(problem, proposal=proposal, **settings)
        self._nest = None
        if isinstance(problem, Transform):
            self._nest = rebuilt(problem, lambda centre: Reweighted(centre, proposal), without=Reweighted)
            return
        self._proposal = measure_of(proposal, problem.dimension, role="proposal")
        self._check_cover()

    def _check_cover(self) -> None:
        variables, evaluate = response_of(self.problem)
        x = variables.from_unit(Sobol(self.dimension, randomize="owen", seed=0).points(_POINTS_SURVEYED))
        with np.errstate(all="ignore"):
            is_missed = np.isneginf(self._proposal.log_density(x)[1]) & ~np.isneginf(variables.log_density(x)[1])
        missed = x[is_missed][:_POINTS_EVALUATED]
        if len(missed):
            counts = (evaluate(missed) != (-np.inf if self.is_logarithm else 0)).reshape(len(missed), -1).any(axis=1)
            if counts.any():
                point = self.problem.describe_point(missed[np.argmax(counts)])
                raise IntegrandError(
                    f"the proposal never reaches {point}, where the integrand is not "
                    "0, so that part would be lost; widen it, with loc= and scale=, to cover the whole region"
                )

    def integrand(self, u: Floats) -> Floats:
        if self._nest is not None:
            return self._nest.evaluate(u)
        (variables, evaluate), x = response_of(self.problem), self._proposal.from_unit(u)
        sign, log_density = variables.log_density(x)
        is_finite = np.isfinite(x).all(axis=1)
        inside = is_finite & (log_density > -np.inf)
        # With no point inside, the centre of the region still tells how many outputs there are.
        found = evaluate(x[inside] if inside.any() else variables.from_unit(np.full((1, self.dimension), 0.5)))
        found, log_weights = found[: inside.sum()].T, log_density[inside] - self._proposal.log_density(x[inside])[1]
        values = np.full((len(u), *found.shape[:-1]), -np.inf if self.is_logarithm else 0, found.dtype)
        if self.is_logarithm:
            values[inside] = (found + log_weights + np.log(sign[inside])).T
        else:
            values[inside] = np.where(found == 0, 0, found * sign[inside] * np.exp(log_weights)).T
        values[~is_finite] = np.nan
        return values
