"""Finds every peak, tail or region of failure that a pilot's points show, and fits a component to each.

All of it happens in normal scores z. A *height* is the logarithm of what the integrand adds at a point, so the mass
lies where height + log φ(z) is great.
"""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from workbench.common.arrays import Floats
from workbench.errors import IntegrandError
from workbench.estimators.adaptive.components import Component, log_normal
from workbench.estimators.adaptive.pilot_sample import PilotSample, effective_share
from workbench.problems.normals import quantiles, tail_areas

POINTS = 512
# A climb takes this many passes, and goes on to the second number while the mass that it finds keeps growing.
_USUAL_PASSES, _MOST_PASSES, _LOG_GROWTH = 8, 32, 0.5
_FIRST_SPREAD = 0.6
# A fit is good enough once this share of its points count, and is tempered until the second share do.
_GOOD_SHARE, _LEAST_SHARE = 0.35, 0.08
_SURPRISE, NEGLIGIBLE_MASS = 20.0, 5e-3
_MOST_NEGLIGIBLE_CLIMBS = 8
# With this many peaks that fit poorly, one component is tried for all. It must find nearly all their mass.
_JOINED_AT, _POOR_SHARE, _JOINED_MASS, _JOINED_SHARE = (2, 8), 0.15, 0.8, 0.025
# A function that is flat but for this share of the first points is an event, and is searched with wider normals.
_EVENT_SHARE, _LEAST_HITS = 0.05, 16
_WIDENINGS = 2.5 * 1.3 ** np.arange(8)
_APPROACH_ROUNDS, _APPROACH_POINTS = 6, 32
# A valley between two points is looked for at these shares of the way.
_ON_THE_WAY = np.array([0.15, 0.4, 0.7])

Heights = Callable[[Floats], Floats]
"""From the values of the integrand to a height for each point."""


class Peak(NamedTuple):
    component: Component
    log_mass: float
    blurred: float = 0.0
    """The share of its mass that floats cannot place, because it lies so near to a face of the cube."""
    share: float = 0.0
    """The effective share of the points in its last pass."""


def tempered(log_weights: Floats, least_share: float) -> Floats:
    """Weights that add up to 1, raised to the greatest power up to 1 at which enough points count."""
    finite, power = np.isfinite(log_weights), 1.0
    logs = np.where(finite, log_weights - log_weights.max(), 0)
    while power > 1e-12 and effective_share(power * logs[finite]) * finite.sum() < min(
        least_share * len(logs), finite.sum() / 2
    ):
        power /= 1.3
    weights = np.exp(power * logs) * finite
    return weights / weights.sum()


def weighted_moments(component: Component, z: Floats, log_weights: Floats) -> tuple[Floats, Floats, float]:
    """The mean and the covariance of a component's own points, and the effective number of those."""
    d = z.shape[1]
    weights = tempered(log_weights, min(max(_LEAST_SHARE, 6 * d / len(z)), 0.3))
    centre, count = weights @ z, 1 / np.square(weights).sum()
    # Few points cannot fix a covariance, so the last one counts as d points more.
    covariance = (count * (weights * (z - centre).T) @ (z - centre) + d * component.covariance) / (count + d)
    return centre, covariance, count


def _for_an_event(fitted: Component, count: float) -> Component:
    """Along most axes of an event the distribution is the standard normal still, which noise in a fit would lose.

    Those are the axes whose spread is within the Marchenko–Pastur band of 1. Their mean is shrunk by James and Stein.
    """
    is_plain = np.abs(fitted.spreads - 1) < min(1.2 * np.sqrt(len(fitted.centre) / count), 0.6)
    plain_axes = fitted.axes[:, is_plain]
    offset = plain_axes @ (fitted.centre @ plain_axes)
    size = max(float(offset @ offset), 1e-300)
    noise = min(1.0, 1.5 * plain_axes.shape[1] / count / size)
    covariance = fitted._replace(spreads=np.where(is_plain, 1.0, fitted.spreads)).covariance
    if noise < 0.5:
        # The direction of a clear offset is known beforehand, so its own spread is no noise.
        covariance += (offset @ fitted.covariance @ offset / size - 1) * np.outer(offset, offset) / size
    cleaned = Component.fitted(fitted.centre - noise * offset, covariance)
    # Across its boundary an event's mass falls off exponentially, and more slowly than a logistic of the same spread.
    return cleaned._replace(spreads=np.where(cleaned.spreads < 0.5, 1.3 * cleaned.spreads, cleaned.spreads))


def _unexplained(z: Floats, heights: Floats, peaks: Sequence[Peak]) -> Floats:
    """`heights` where they stand far above what the peaks account for, and −∞ elsewhere."""
    known = np.full(len(z), -np.inf)
    for peak in peaks:
        known = np.logaddexp(known, peak.log_mass + peak.component.log_claim(z))
    return np.where(heights > known + np.log(_SURPRISE), heights, -np.inf)


class PeakSearch:
    """Climbs from the highest point that the peaks found so far do not explain, until there is none.

    It stops short once the pilot has made `budget` evaluations. `leftovers` then holds the points that are still
    unexplained, and `ran_out` says whether they may stand for much.
    """

    def __init__(self, sample: PilotSample, heights: Heights, budget: float) -> None:
        self._sample, self._heights_of, self._budget = sample, heights, budget
        self._z, self._heights = quantiles(sample.u), heights(sample.values)
        self.is_event = self._trusts_valleys = bool(np.isfinite(self._heights).mean() < _EVENT_SHARE)
        self._negligible_climbs, self.widening = 0, 1.0
        # A covariance in many dimensions takes more points.
        self._points = POINTS * (2 if sample.dimension > 32 else 1)
        self.peaks: list[Peak] = []
        self.ran_out = False

    @property
    def leftovers(self) -> Floats:
        """The highest first."""
        return self._z[np.argsort(-self._heights - log_normal(self._z))[: np.isfinite(self._heights).sum()]]

    def steps(self) -> Iterator[Peak]:
        """Each peak as it is found. `peaks` may later join several into one."""
        if self.is_event:
            self._survey_until_hit()
        yield from self._climbs()
        # A survey that has shown a new region may have missed another.
        known = -np.inf
        while self.is_event and self._log_mass > known + NEGLIGIBLE_MASS and not self.ran_out:
            known, nearest = self._log_mass, min(np.linalg.norm(peak.component.centre) for peak in self.peaks)
            self._survey(max(_WIDENINGS[0], float(nearest) / 1.7))
            yield from self._climbs()

    @property
    def _log_mass(self) -> float:
        return float(np.logaddexp.reduce([-np.inf, *(peak.log_mass for peak in self.peaks)]))

    def _heights_at(self, z: Floats) -> Floats:
        return self._heights_of(self._sample.evaluate_at_scores(z))

    def _normals(self, count: int) -> Floats:
        return quantiles(self._sample.pilot.points(count, self._sample.dimension))

    @property
    def _can_afford_more(self) -> bool:
        return (
            self._sample.pilot.evaluations + 4 * self._points * self._sample.problem.evaluations_per_point
            <= self._budget
        )

    def _survey(self, widening: float) -> None:
        """Add points from a wider normal. A model need not work so far out, so the survey draws back where it fails."""
        for reach in max(8, 2.4 * widening) * np.array([1, 0.8, 0.6]):
            z = (widening * self._normals(POINTS)).clip(-reach, reach)
            with contextlib.suppress(IntegrandError):
                self._heights = np.r_[self._heights, self._heights_at(z)]
                self._z, self.widening = np.vstack([self._z, z]), max(self.widening, widening)
                return
        self.ran_out = True

    def _survey_until_hit(self) -> None:
        farthest = np.abs(self._sample.problem.score_limits).max()
        for widening in _WIDENINGS[farthest > 2 * _WIDENINGS]:
            if np.isfinite(self._heights).sum() >= _LEAST_HITS or self.ran_out or not self._can_afford_more:
                return
            self._survey(widening)

    def _is_across_a_valley(self, z: Floats, heights: Floats) -> np.ndarray:
        """Whether the way from each point to the nearest known peak goes down first (after Ursem, 1999)."""
        centres = np.array([peak.component.centre for peak in self.peaks])
        nearest = np.square(z[:, None] - centres).sum(axis=2).argmin(axis=1)
        way = (z + _ON_THE_WAY[:, None, None] * (centres[nearest] - z)).reshape(-1, z.shape[1])
        lowest = (self._heights_at(way) + log_normal(way)).reshape(len(_ON_THE_WAY), -1).min(axis=0)
        return lowest < heights + log_normal(z)

    def _dismiss(self) -> None:
        """Keep only the points that may lead to a new peak."""
        kept = np.isfinite(_unexplained(self._z, self._heights, self.peaks))
        self._z, self._heights = self._z[kept], self._heights[kept]

    def _next_start(self) -> tuple[Floats, float] | None:
        """The highest point that is worth a climb. It is taken out, as are those on the flanks of known peaks."""
        self._dismiss()
        while len(self._z):
            order = np.argsort(-self._heights - log_normal(self._z), kind="stable")
            self._z, self._heights = self._z[order], self._heights[order]
            count = min(len(order), _APPROACH_POINTS) if self.peaks and self._trusts_valleys else 0
            is_new = self._is_across_a_valley(self._z[:count], self._heights[:count]) if count else np.empty(0, bool)
            kept = np.r_[is_new, np.ones(len(order) - count, bool)]
            self._z, self._heights = self._z[kept], self._heights[kept]
            if is_new.any() or not count:
                start = self._z[0], float(self._heights[0])
                self._z, self._heights = self._z[1:], self._heights[1:]
                return start
        return None

    def _climbs(self) -> Iterator[Peak]:
        while True:
            self._dismiss()
            if self.peaks and not self._can_afford_more:
                self.ran_out |= bool(len(self._z))
                return
            if self._negligible_climbs == _MOST_NEGLIGIBLE_CLIMBS or not (start := self._next_start()):
                return
            least = max((peak.log_mass for peak in self.peaks), default=-np.inf) + np.log(NEGLIGIBLE_MASS)
            first = (
                Component.round(self._approach(*start), 1.0)
                if self.is_event
                else Component.round(start[0], _FIRST_SPREAD)
            )
            peak = self._climb(first, self.peaks, least)
            if peak is None or peak.log_mass < least:
                self._negligible_climbs += 1
                # What is slight and on a known peak's flank is left to the tails of that peak's component.
                is_flank = peak is None or (bool(self.peaks) and not self._is_apart(peak.component.centre))
                self._trusts_valleys = True
                if peak is None or is_flank:
                    continue
            else:
                self._negligible_climbs = 0
            self.peaks.append(peak)
            yield peak
            fits_poorly = max(each.share for each in self.peaks) < _POOR_SHARE
            if self.is_event and fits_poorly and len(self.peaks) in _JOINED_AT and self._can_afford_more:
                self._try_joining()

    def _try_joining(self) -> None:
        """A region that bends around the origin, as the outside of a ball does, has no end of peaks, and is one."""
        shares = np.exp([peak.log_mass - self._log_mass for peak in self.peaks])
        centres = np.array([peak.component.centre for peak in self.peaks])
        squares = np.square(centres) + np.square([peak.component.spreads for peak in self.peaks])
        whole = Component.round(0 * centres[0], float(np.sqrt(shares @ squares.mean(axis=1))))
        joined = self._climb(whole, [], np.inf)
        if joined and joined.share > _JOINED_SHARE and joined.log_mass > self._log_mass + np.log(_JOINED_MASS):
            self.peaks = [joined._replace(component=joined.component._replace(spreads=1.1 * joined.component.spreads))]

    def _is_apart(self, z: Floats) -> bool:
        return bool(self._is_across_a_valley(z[None], self._heights_at(z[None]))[0])

    def _approach(self, z: Floats, height: float) -> Floats:
        """A hit of a wide survey lies far out in every coordinate. Random steps bring it in, within its own region."""
        best = height + log_normal(z[None])[0]
        for _ in range(_APPROACH_ROUNDS + len(z) // 4 if np.square(z).sum() > len(z) + 25 else 0):
            sizes = np.linspace(0.1, 1, _APPROACH_POINTS)[:, None]
            tried = (1 - 0.3 * sizes) * z + 0.7 * sizes * self._normals(_APPROACH_POINTS)
            found = _unexplained(tried, self._heights_at(tried), self.peaks) + log_normal(tried)
            if found.max() > best:
                z, best = tried[found.argmax()], found.max()
        return z

    def _climb(self, component: Component, known: Sequence[Peak], least_log_mass: float) -> Peak | None:
        """Refit a component pass by pass, keeping off the `known` peaks. Below the least mass, it soon gives up."""
        peak = None
        for number in range(1, _MOST_PASSES + 1):
            z = component.scores(self._sample.pilot.points(self._points, self._sample.dimension))
            log_weights = _unexplained(z, self._heights_at(z), known) - component.log_ratio(z)
            if not (share := effective_share(log_weights)):
                if number >= _USUAL_PASSES or least_log_mass == np.inf:
                    break
                component = component._replace(spreads=component.spreads / 3)
                continue
            log_mass = float(np.logaddexp.reduce(log_weights) - np.log(len(z)))
            is_growing = peak is None or log_mass > peak.log_mass + _LOG_GROWTH
            centre, covariance, count = weighted_moments(component, z, log_weights)
            component = Component.fitted(centre, covariance)
            component = _for_an_event(component, count) if self.is_event else component
            peak = Peak(component, log_mass, self._blurred_share(z, log_weights), share)
            is_spent = number >= _USUAL_PASSES or log_mass < least_log_mass
            # The logistic tails alone cost each coordinate a little of the share.
            if (
                share > _GOOD_SHARE * 0.985**self._sample.dimension
                or (is_spent and not is_growing)
                or self._is_over_budget
            ):
                break
        return peak

    @property
    def _is_over_budget(self) -> bool:
        return self._sample.pilot.evaluations + self._points * self._sample.problem.evaluations_per_point > self._budget

    def _blurred_share(self, z: Floats, log_weights: Floats) -> float:
        """Rounding moves a point by up to the least distance from a face, which matters as it nears that face."""
        lower, upper = tail_areas(self._sample.problem.score_limits)
        with np.errstate(divide="ignore", over="ignore"):
            blur = (np.where(z > 0, upper, lower) / tail_areas(z)).sum(axis=1).clip(max=1)
        return float(np.average(blur, weights=np.exp(log_weights - log_weights.max())))
