"""A proposal that is fitted to each peak of the integrand, in normal scores."""

import collections
from collections.abc import Sequence

import numpy as np

from workbench.common import signatures
from workbench.common.settings import Whole
from workbench.estimators.adaptive.base import Adaptation, defended
from workbench.estimators.adaptive.components import Component, Mixture
from workbench.estimators.adaptive.peaks import NEGLIGIBLE_MASS, POINTS, PeakSearch
from workbench.estimators.adaptive.pilot_sample import PilotSample
from workbench.problems.base import Problem
from workbench.transforms.defended import Map

# Beyond these, a search leaves what it has not explained to a wide component and to one around each leftover point.
_MOST_EVALUATIONS, _SHARE_OF_BUDGET, _MOST_LEFTOVERS = 2**18, 0.4, 16
# Points that no map guides must hit the narrowest peak about this often.
_LEAST_HITS = 16

Part = tuple[Component, float]
"""A component, and its mass as a share of the greatest."""


def _map_of(parts: Sequence[Part]) -> Map:
    if len(parts) == 1:
        return parts[0][0]
    # The mass of a small peak is roughly known, so it gets more than its share.
    masses = np.array([mass for _, mass in parts]).clip(1e-300)
    weights = np.sqrt((masses / masses.max()).clip(NEGLIGIBLE_MASS**1.5))
    return Mixture(tuple(component for component, _ in parts), weights / weights.sum())


def _dealt_out(parts: Sequence[Part], count: int, is_event: bool) -> list[Map]:
    """At most `count` maps of about equal mass. Slight peaks share one, or join another if all is a jump anyway."""
    groups = [[part] for part in sorted(parts, key=lambda part: -part[1]) if part[1] >= NEGLIGIBLE_MASS]
    count = min(count, len(groups)) if is_event else count
    if slight := [part for part in parts if part[1] < NEGLIGIBLE_MASS]:
        groups.append(slight)
    for group in groups[count:]:
        min(groups[:count], key=lambda each: sum(mass for _, mass in each)).extend(group)
    return [_map_of(group) for group in groups[:count]]


def _for_the_rest(search: PeakSearch) -> list[Part]:
    leftovers = search.leftovers[:_MOST_LEFTOVERS]
    if not len(leftovers):
        return []
    wide = Component.round(np.zeros(leftovers.shape[1]), search.widening), 1.0 if search.ran_out else 0.0
    return [wide, *((Component.round(z, 0.6), 0.0) for z in leftovers)]


def _points_to_see(component: Component) -> float:
    """How many plain points it takes to hit a peak. Its share of the cube is 1 over its typical density."""
    log_density = component.log_ratio(component.centre[None])[0] - len(component.centre) / 2
    return _LEAST_HITS * float(np.exp(min(log_density, 100)))


class FittedProposal(signatures.FittedProposal, Adaptation):
    """Importance sampling from a distribution that is fitted to each peak, tail or rare event that a pilot finds.

    From the highest of the first points, a mean and a covariance are fitted in normal scores, on a few passes of 512
    points; then likewise from every point that this leaves unexplained. A rare event is looked for with wider normals,
    until a fresh survey shows no new region. Every point is also used as it is, so a point costs one evaluation more
    than there are maps.

    Parameters
    ----------
    peaks : int
        How many peaks get a map of their own. Any further ones share those maps.

    Examples
    --------
    >>> import workbench as wb
    >>> event = wb.formula("sum(norminv(x)) > 10")
    >>> f"{wb.integrate(event, dimension=4, rel_tol=0.01, estimator=FittedProposal(), seed=1).value:.1e}"
    '2.9e-07'
    """

    title = "fitted proposal"
    greatest_dimension = 64
    peaks = Whole(default=4, bounds=(1, 32), doc="How many peaks get a map of their own.")

    def cost(self, sample: PilotSample) -> int:
        return 6 * POINTS

    def fit(self, sample: PilotSample) -> Problem | None:
        budget = min(
            _MOST_EVALUATIONS * sample.problem.evaluations_per_point, _SHARE_OF_BUDGET * sample.pilot.goal.budget
        )
        parts, rest, blurred, ran_out, is_event = list[Part](), list[Part](), 0.0, False, True
        for heights in sample.targets():
            search = PeakSearch(sample, heights, budget)
            collections.deque(search.steps(), maxlen=0)
            if peaks := search.peaks:
                masses = np.exp([peak.log_mass - max(each.log_mass for each in peaks) for peak in peaks]).clip(1e-300)
                parts += zip((peak.component for peak in peaks), masses.tolist(), strict=True)
                blurred = max(blurred, float(np.average([peak.blurred for peak in peaks], weights=masses)))
            rest += _for_the_rest(search)
            ran_out, is_event = ran_out or search.ran_out, is_event and search.is_event
        if not parts:
            return None
        sample.points_to_see_all = max(_points_to_see(component) for component, _ in parts)
        caution = (
            f"the search for peaks ended after {len(parts)} of them, because the pilot's share of max_evaluations was "
            "spent or the integrand failed far out; the rest is sampled thinly, so the interval may leave some out. "
            "Raise max_evaluations, make the integrand finite in its tails, or integrate the regions one by one"
        )
        maps = _dealt_out(parts + rest, self.peaks, is_event)
        return defended(sample, maps).replace(blurred=blurred, caution=caution if ran_out else "")
