"""A proposal that is fitted to each peak of the integrand, in normal scores."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from workbench.common.arrays import Floats, inside_cube
from workbench.common.settings import Whole
from workbench.estimators.adaptive.base import Adaptation, defended
from workbench.estimators.adaptive.look import Look, effective_share, from_scores
from workbench.problems.base import Problem
from workbench.problems.normals import quantiles

POINTS, MOST_PASSES = 512, 8
_UNIT_LOGISTIC = np.sqrt(3) / np.pi
_WIDENINGS = 2.5 * 1.3 ** np.arange(4)
_FIRST_SPREAD, _LEAST_SPREAD = 0.6, 1e-9
# A fit is good enough once this share of its points count, and is tempered until the second share do.
_GOOD_SHARE, _LEAST_SHARE = 0.35, 0.08
_SURPRISE, _NEGLIGIBLE_MASS = 20.0, 5e-3


def _log_normal(z: Floats) -> Floats:
    return -0.5 * (np.square(z).sum(axis=1) + z.shape[1] * np.log(2 * np.pi))


class Component(NamedTuple):
    """Normal scores of centre + axes·(spreads·t), where t has logistic tails, so that the weights stay bounded."""

    centre: Floats
    axes: Floats
    spreads: Floats

    @classmethod
    def fitted(cls, centre: Floats, covariance: Floats) -> "Component":
        variances, axes = np.linalg.eigh(covariance)
        return cls(centre, axes[:, ::-1].copy(), np.sqrt(variances[::-1].clip(_LEAST_SPREAD**2)))

    def scores(self, u: Floats) -> Floats:
        u = inside_cube(u)
        return self.centre + (_UNIT_LOGISTIC * np.log(u / (1 - u)) * self.spreads) @ self.axes.T

    def standardized(self, z: Floats) -> Floats:
        return (z - self.centre) @ self.axes / self.spreads

    def log_ratio(self, z: Floats) -> Floats:
        """The logarithm of its density over the standard normal's."""
        t = np.abs(self.standardized(z)) / _UNIT_LOGISTIC
        own = -(t + 2 * np.log1p(np.exp(-t))).sum(axis=1) - np.log(self.spreads * _UNIT_LOGISTIC).sum()
        return own - _log_normal(z)

    def forward(self, u: Floats) -> Floats:
        return from_scores(self.scores(u))

    def log_density(self, x: Floats) -> Floats:
        return self.log_ratio(quantiles(inside_cube(x)))


def _tempered(log_weights: Floats, least_share: float) -> Floats:
    """Weights that add up to 1, raised to the greatest power up to 1 at which enough points count."""
    finite, power = np.isfinite(log_weights), 1.0
    logs = np.where(finite, log_weights - log_weights.max(), 0)
    while power > 1e-12 and effective_share(power * logs[finite]) * finite.sum() < min(
        least_share * len(logs), finite.sum() / 2
    ):
        power /= 1.3
    weights = np.exp(power * logs) * finite
    return weights / weights.sum()


def surveyed(look: Look) -> tuple[Floats, Floats]:
    """Normal scores, and the heights there. If hardly anything was hit, ever wider normals are searched."""
    z, heights = quantiles(look.u), look.log_importance(look.values)
    for widening in _WIDENINGS:
        if np.isfinite(heights).sum() >= 16:
            break
        wide = (widening * quantiles(look.pilot.points(POINTS, look.dimension))).clip(-8, 8)
        z, heights = np.vstack([z, wide]), np.r_[heights, look.log_importance(look.evaluate(from_scores(wide)))]
    return z, heights


class Peak(NamedTuple):
    component: Component
    log_mass: float


def _unexplained(z: Floats, heights: Floats, peaks: Sequence[Peak]) -> Floats:
    """`heights` where they stand far above what the peaks that are known account for, and −∞ elsewhere."""
    known = np.logaddexp.reduce([np.full(len(z), -np.inf), *(mass + each.log_ratio(z) for each, mass in peaks)])
    return np.where(heights > known + np.log(_SURPRISE), heights, -np.inf)


def climb(look: Look, start: Floats, known: Sequence[Peak] = ()) -> Iterator[Peak]:
    """From a point to the peak that it belongs to, pass by pass, keeping off those that are `known`."""
    d = look.dimension
    component = Component(start, np.eye(d), np.full(d, _FIRST_SPREAD))
    for _ in range(MOST_PASSES):
        z = component.scores(look.pilot.points(POINTS, d))
        heights = _unexplained(z, look.log_importance(look.evaluate(from_scores(z))), known)
        log_weights = heights - component.log_ratio(z)
        if not (share := effective_share(log_weights)):
            if known:
                return
            component = component._replace(spreads=component.spreads / 3)
            continue
        weights = _tempered(log_weights, min(max(_LEAST_SHARE, 6 * d / POINTS), 0.3))
        centre, count = weights @ z, 1 / np.square(weights).sum()
        # Few points cannot fix a covariance, so the last one counts as d points more.
        before = (component.axes * component.spreads**2) @ component.axes.T
        covariance = (count * (weights * (z - centre).T) @ (z - centre) + d * before) / (count + d)
        component = Component.fitted(centre, covariance)
        yield Peak(component, float(np.logaddexp.reduce(log_weights) - np.log(POINTS)))
        if share > _GOOD_SHARE:
            return


def fitted_peaks(look: Look, most: int) -> list[Peak]:
    """Climb from the highest point, and then from the highest that the peaks found so far do not explain."""
    (z, heights), peaks = surveyed(look), list[Peak]()
    for _ in range(most):
        surprising = _unexplained(z, heights, peaks) + _log_normal(z)
        if not np.isfinite(surprising).any():
            break
        least, peak = max((each.log_mass for each in peaks), default=-np.inf) + np.log(_NEGLIGIBLE_MASS), None
        for number, peak in enumerate(climb(look, z[surprising.argmax()], peaks)):
            # The first pass may see no more than the foot of a peak.
            if number and peak.log_mass < least:
                break
        if peak is None or peak.log_mass < least:
            break
        peaks.append(peak)
    return peaks


class FittedProposal(Adaptation):
    """Importance sampling from a distribution that is fitted to each peak, tail or rare event that a pilot finds.

    From the highest of the first points, a mean and a covariance are fitted in normal scores, on up to eight passes of
    512 points; then likewise from any point that this leaves unexplained.
    Every point is also used as it is, so a point costs one evaluation more than there are peaks.

    Parameters
    ----------
    peaks : int
        How many peaks are fitted at most.

    Examples
    --------
    >>> import workbench as wb
    >>> event = wb.formula("sum(norminv(x)) > 10")
    >>> f"{wb.integrate(event, dimension=4, rel_tol=0.01, estimator=FittedProposal(), seed=1).value:.1e}"
    '2.9e-07'
    """

    title = "fitted proposal"
    greatest_dimension = 64
    peaks = Whole(default=4, bounds=(1, 32), doc="How many peaks are fitted at most.")

    def cost(self, look: Look) -> int:
        return 6 * POINTS

    def fit(self, look: Look) -> Problem | None:
        peaks = fitted_peaks(look, self.peaks)
        return defended(look, [peak.component for peak in peaks]) if peaks else None
