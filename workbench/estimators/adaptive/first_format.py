"""Recovers what was learned from an integral checkpoint of format 1, which holds only the values of its pilot.

Those values mean something only to the steps that asked for them, so this repeats the steps as they were then. It keeps
its own copy of each step that has since changed. Before you change one that it still shares, copy that here too:
the checkpoints in tests/stored fail otherwise.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from workbench.common.arrays import Floats
from workbench.estimators.adaptive.automatic import Automatic
from workbench.estimators.adaptive.base import defended
from workbench.estimators.adaptive.components import Component, log_normal
from workbench.estimators.adaptive.peaks import Peak, weighted_moments
from workbench.estimators.adaptive.pilot_sample import PilotSample, effective_share
from workbench.estimators.adaptive.proposal import FittedProposal
from workbench.estimators.base import Estimator
from workbench.problems.base import Problem
from workbench.problems.normals import quantiles

_POINTS = 512
_CAPPED = (
    "this checkpoint was made by a version whose search ended at {} peaks, and its pilot saw more, so the interval may "
    "leave some out; give another file to search again"
)


def _unexplained(z: Floats, heights: Floats, peaks: Sequence[Peak]) -> Floats:
    known = np.logaddexp.reduce([np.full(len(z), -np.inf), *(p.log_mass + p.component.log_ratio(z) for p in peaks)])
    return np.where(heights > known + np.log(20), heights, -np.inf)


def _surveyed(sample: PilotSample) -> tuple[Floats, Floats]:
    z, heights = quantiles(sample.u), sample.log_importance(sample.values)
    for widening in 2.5 * 1.3 ** np.arange(4):
        if np.isfinite(heights).sum() >= 16:
            break
        wide = (widening * quantiles(sample.pilot.points(_POINTS, sample.dimension))).clip(-8, 8)
        z, heights = np.vstack([z, wide]), np.r_[heights, sample.log_importance(sample.evaluate_at_scores(wide))]
    return z, heights


def _climb(sample: PilotSample, start: Floats, known: Sequence[Peak]) -> Iterator[Peak]:
    component = Component.round(start, 0.6)
    for _ in range(8):
        z = component.scores(sample.pilot.points(_POINTS, sample.dimension))
        log_weights = _unexplained(z, sample.log_importance(sample.evaluate_at_scores(z)), known) - component.log_ratio(
            z
        )
        if not (share := effective_share(log_weights)):
            if known:
                return
            component = component._replace(spreads=component.spreads / 3)
            continue
        component = Component.fitted(*weighted_moments(component, z, log_weights)[:2])
        yield Peak(component, float(np.logaddexp.reduce(log_weights) - np.log(_POINTS)))
        if share > 0.35:
            return


class _FirstProposal(FittedProposal):
    def fit(self, sample: PilotSample) -> Problem | None:
        (z, heights), peaks = _surveyed(sample), list[Peak]()
        while np.isfinite(surprising := _unexplained(z, heights, peaks) + log_normal(z)).any():
            if len(peaks) == self.peaks:
                return defended(sample, [peak.component for peak in peaks]).replace(caution=_CAPPED.format(self.peaks))
            least, peak = max((each.log_mass for each in peaks), default=-np.inf) + np.log(5e-3), None
            for number, peak in enumerate(_climb(sample, z[surprising.argmax()], peaks)):
                if number and peak.log_mass < least:
                    break
            if peak is None or peak.log_mass < least:
                break
            peaks.append(peak)
        return defended(sample, [peak.component for peak in peaks]) if peaks else None


class _FirstSample(PilotSample):
    """It took no special note of rare outputs, a baseline, penalties or jumps, and set no limit on the outputs."""

    rare_outputs, suits_a_sparse_fit = np.empty(0, int), False
    outputs, baseline, has_far_penalty, suits_lines = 1, 0.0, False, False


class _FirstAutomatic(Automatic):
    _sample_type, _proposal, _draws_rare_values = _FirstSample, _FirstProposal(), False


def as_it_was(estimator: Estimator) -> Estimator:
    """The estimator that asks for a pilot's values in the order in which format 1 lists them."""
    if type(estimator) is Automatic:
        return _FirstAutomatic()
    return _FirstProposal(peaks=estimator.peaks) if type(estimator) is FittedProposal else estimator
