"""The rejection family: Caflisch and Moskowitz's three methods, and Lei's.

Each gives a trial point x a weight w and estimates the integral as Σ w·f/p ÷ Σ w, where p is the
problem's importance function. p must integrate to 1, which is checked.
"""

from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from workbench.common import signatures
from workbench.common.arguments import whole_number
from workbench.common.arrays import Floats, show_point
from workbench.common.settings import Choice, Real
from workbench.common.types import Function
from workbench.errors import IntegrandError, LimitError
from workbench.estimators.base import Context, Estimator, Rule, Terms
from workbench.estimators.evaluations import Evaluations
from workbench.estimators.importance import Density
from workbench.estimators.sample_size import POINT_COUNT, AcceptedWeight, SampleSize
from workbench.estimators.samples import Sample
from workbench.estimators.uncovered import SpotChecks
from workbench.kernels.weights import fill_weights
from workbench.points.base import GREATEST_ARRAY, PointSet
from workbench.points.sobol import Sobol
from workbench.problems.base import Problem
from workbench.problems.integral import Integral


class _Weighting(Estimator):
    _decides: ClassVar[bool] = True
    """Whether a trial has a last coordinate y that decides its weight."""

    def weights(self, q: ArrayLike, y: ArrayLike) -> Floats:
        """The weight of a trial at level `y`, where the density is at the share `q` of its ceiling."""
        raise NotImplementedError

    @property
    def _printed(self) -> bool:
        return False

    def _weigh(self, density: Density, u: Floats, context: Context) -> tuple[Floats, Floats]:
        p = context.once(density.key, lambda: density(u[:, : density.dimension]))
        if not self._decides:
            return p, p
        return self.weights(p / density.ceiling, context.once("levels", u[:, -1].copy)), p

    def _sample_size(self, density: Density) -> SampleSize:
        return AcceptedWeight(1 / density.ceiling, divides_by_n=self._printed) if self._decides else POINT_COUNT

    def rule(self, problem: Problem) -> Rule:
        density = Density(problem, self.title, self._decides)
        spot_checks = SpotChecks(problem, density, self._sample_size(density).per_point)

        def terms(u: Floats, context: Context) -> Terms:
            weights, p = self._weigh(density, u, context)
            uncovered = spot_checks.trim(u, p, weights, context)
            if not self._decides and weights.all():
                return Terms(Evaluations.of(problem, u, context).at_all_points(), weights)
            if self._printed and (unfounded := (weights != 0) & (p == 0)).any():
                point = density.box.from_unit(u[np.argmax(unfounded), : problem.dimension])
                raise IntegrandError(
                    f"the printed form gives weight to {show_point(point)}, where the density is 0; use form='repaired'"
                )
            values = Evaluations.of(problem, u, context).weighted(weights, p)
            return spot_checks.checked(values, weights, u, p, uncovered)

        return Rule(
            problem.dimension + self._decides,
            terms,
            sample_size=self._sample_size(density),
            bias="the printed form has a bias that no spread shows; use form='repaired'" * self._printed,
        )

    def sample(
        self,
        density: Problem | Function,
        n: int,
        *,
        points: PointSet | None = None,
        seed: int | None = None,
        start: int = 0,
        **domain: Any,
    ) -> Sample:
        """Draw until the weights add up to `n`; weighted uniform sampling, or a design of fixed size, makes n trials.

        `density` is an Integral with an importance function, or that function with `dimension`,
        `ceiling` and `bounds`. By default the points are scrambled Sobol'.
        """
        if isinstance(density, Problem) and domain:
            raise TypeError(f"{' and '.join(domain)} can go with a plain function only")
        problem = density if isinstance(density, Problem) else Integral(density, importance=density, **domain)
        checked, n = Density(problem, self.title, self._decides), whole_number(n, "n", 1)
        if n * problem.dimension > GREATEST_ARRAY // 8:
            raise LimitError(f"a sample may hold {GREATEST_ARRAY // 8:,} numbers; integrate streams any number")
        points = points or Sobol(randomize="linear")
        points = points.replace(dimension=problem.dimension + self._decides, seed=points.seed if seed is None else seed)
        sample_size, counts_weight = self._sample_size(checked), self._decides and points.is_sequence
        kept, total, trials = [], 0.0, 0
        while (total < n) if counts_weight else not trials:
            sample_size.check_progress(trials, total, n)
            room = max(1, points.greatest_index + 1 - start - trials)
            u = points.points(min(max(1024, min(trials, 2**16)), room) if counts_weight else n, start + trials)
            weights = self._weigh(checked, u, Context())[0]
            if counts_weight:
                sample_size.trim(np.array([total]), n, weights)
                total = np.cumsum(np.append(total, weights))[-1]
            rows = np.flatnonzero(weights)
            trials += rows[-1] + 1 if counts_weight and total >= n else len(u)
            kept.append((checked.box.from_unit(u[rows, : problem.dimension]), weights[rows]))
        x, weights = map(np.concatenate, zip(*kept, strict=True))
        return Sample(x, weights, int(trials), points.seed, checked)


class Rejection(_Weighting):
    """Accept a trial (x, y) if y < p(x)/γ. N counts the accepted points.

    Examples
    --------
    >>> import workbench as wb
    >>> hill = wb.Integral(lambda x: 3 * x[:, 0] ** 2, dimension=1, importance=lambda x: 2 * x[:, 0], ceiling=2)
    >>> round(wb.integrate(hill, n=1024, estimator=Rejection(), seed=1).value, 2)
    1.0
    """

    title = "rejection"

    def weights(self, q: ArrayLike, y: ArrayLike) -> Floats:
        return np.less(y, q).astype(float)


class _Smoothed(_Weighting):
    form = Choice(
        objects=["repaired", "printed"],
        doc="As printed, the ramp is cut off at 0 and 1 and the sum is divided by N; both add error.",
    )

    @property
    def _printed(self) -> bool:
        return self.form == "printed"

    def _smooth(self, q: ArrayLike, y: ArrayLike, width: float, spline: bool) -> Floats:
        heights, levels = (np.asarray(each, float, order="C") for each in np.broadcast_arrays(q, y))
        out = np.empty(heights.shape)
        fill_weights(heights.reshape(-1), levels.reshape(-1), width, spline, not self._printed, out.reshape(-1))
        return out


class SmoothedRejection(signatures.SmoothedRejection, _Smoothed):
    """The weight falls from 1 to 0 along a straight ramp of width δ. N counts the accepted weight.

    Parameters
    ----------
    form : {"repaired", "printed"}
        As printed, the ramp is cut off at 0 and 1 and the sum is divided by N; both add error.
    delta : float
        δ, the width of the ramp.

    Examples
    --------
    >>> SmoothedRejection(delta=0.2).weights(0.5, [0.4, 0.45, 0.5, 0.6]).round(3)
    array([1.  , 0.75, 0.5 , 0.  ])
    """

    title = "smoothed rejection"
    delta = Real(default=0.2, bounds=(0, 1), inclusive_bounds=(False, True), doc="δ, the width of the ramp.")

    def weights(self, q: ArrayLike, y: ArrayLike) -> Floats:
        return self._smooth(q, y, self.delta, spline=False)


class BSplineRejection(signatures.BSplineRejection, _Smoothed):
    """Lei's weight, which has a continuous slope and falls over a width of 3h. N counts the accepted weight.

    Parameters
    ----------
    form : {"repaired", "printed"}
        As printed, the ramp is cut off at 0 and 1 and the sum is divided by N; both add error.
    h : float
        h, a third of the ramp's width.

    Examples
    --------
    >>> import workbench as wb
    >>> hill = wb.Integral(lambda x: 3 * x[:, 0] ** 2, dimension=1, importance=lambda x: 2 * x[:, 0], ceiling=2)
    >>> round(wb.integrate(hill, n=1024, estimator=BSplineRejection(h=0.1), seed=1).value, 2)
    1.0
    """

    title = "B-spline rejection"
    h = Real(default=0.1, bounds=(0, 0.5), inclusive_bounds=(False, True), doc="h, a third of the ramp's width.")

    def weights(self, q: ArrayLike, y: ArrayLike) -> Floats:
        return self._smooth(q, y, self.h, spline=True)


class WeightedUniform(_Weighting):
    """Σ f / Σ p over uniform points: no decision and no ceiling, at the price of a bias of order 1/N.

    Examples
    --------
    >>> import workbench as wb
    >>> hill = wb.Integral(lambda x: 3 * x[:, 0] ** 2, dimension=1, importance=lambda x: 2 * x[:, 0], ceiling=2)
    >>> round(wb.integrate(hill, n=1024, estimator=WeightedUniform(), seed=1).value, 2)
    1.0
    """

    title = "weighted uniform"
    _decides = False

    def weights(self, q: ArrayLike, y: ArrayLike) -> Floats:
        return np.broadcast_arrays(np.asarray(q, float), y)[0].copy()
