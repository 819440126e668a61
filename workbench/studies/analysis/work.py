"""From the runs of one output to its answers: fit, integrate the fit, and correct it."""

import dataclasses
import math
from collections.abc import Sequence

import numpy as np

from workbench.common.arrays import Floats
from workbench.points.sobol import Sobol
from workbench.studies.analysis.distribution import FEW_RUNS, Distribution, fitted_band, plain_band
from workbench.studies.analysis.extrapolation import pushed_outward
from workbench.studies.analysis.failures import failure_note
from workbench.studies.analysis.fits.choice import Fit, Sample, best_fit
from workbench.studies.analysis.fits.coordinates import Coordinates
from workbench.studies.analysis.indices import MainEffect, main_effects, shares_of_variance
from workbench.studies.analysis.means import Means, controlled_means, plain_means
from workbench.studies.analysis.oddities import most_extreme, oddities
from workbench.studies.analysis.result import Answers, FitQuality
from workbench.studies.analysis.runs import LEAST_RUNS, REPLICATES, Runs, derived_seed
from workbench.studies.sensitivity.result import ByOutput, Estimate, SobolIndices

_CHEAP_POINTS = 8192
# The runs alone may seem better than a fit because a few replicates agree by luck, so their interval is widened first.
_CHOICE_MARGIN = 1.3
# Above this held-out error, a fit cannot vouch for the tail of the output.
_FAIR_FIT = 0.1
# Above this one, the intervals of the indices are a quarter wide or more.
_POOR_FIT = 0.5
# A long tail of the runs foretells more variance beyond them, of which a fit may miss this many times its own error.
_MISSED_TAIL = 2.5
# A long tail is no reason to doubt a variance that is known to within this share of itself.
_WELL_KNOWN = 0.5
_CORRELATED = (
    "some inputs are correlated, so a first-order index is the share of the variance that knowing the input would "
    "remove, through its correlations too; a total index is the share that is left when all other inputs are known, "
    "which only this input brings in, and it may be the smaller of the two"
)


def _sample_of(runs: Runs, y: Floats, space: Coordinates) -> Sample:
    rows = np.flatnonzero(np.isfinite(y))
    if runs.numbers is not None:
        folds = (runs.numbers[rows] - 1) % REPLICATES
        # Replicates that are far from equal in size would not make Student's interval.
        if np.bincount(folds, minlength=REPLICATES).min() >= max(2, len(rows) / REPLICATES / 2):
            return Sample(space.of(runs.x[rows]), y[rows], folds, is_design=True)
    rows = np.random.default_rng(0).permutation(rows)
    # Runs that repeat the same inputs share a fold, or each would be predicted from its twin.
    _, first, twins = np.unique(runs.x[rows], axis=0, return_index=True, return_inverse=True)
    has_twins = runs.inputs.is_continuous and len(first) >= LEAST_RUNS
    places = first.argsort().argsort()[twins] if has_twins else np.arange(len(rows))
    return Sample(space.of(runs.x[rows]), y[rows], places % REPLICATES, is_design=False)


class OutputWork:
    """The values are kept in a `_unit` of about their size, so that their squares neither overflow nor vanish."""

    def __init__(self, runs: Runs, name: str, space: Coordinates, kinds: Sequence[str], seed: int) -> None:
        self._runs, self._name, self._space, self._seed = runs, name, space, seed
        y = runs.outputs[name]
        self._unit = math.ldexp(1.0, math.frexp(np.nanmax(np.abs(y)))[1] - 1)
        self._sample = _sample_of(runs, y / self._unit, space)
        self._failures = failure_note(runs, name)
        self._fit, self._tried = best_fit(self._sample, space, kinds, derived_seed(seed, "probes"))
        self._has_fit = self._fit.method in self._tried
        # Runs that are no fair sample say nothing on their own.
        self._trusts_runs_alone = not self._has_fit or (runs.is_sample and not self._failures.gather)
        self._cheap = self._at_cheap_points(self._fit)
        self._pushed = pushed_outward(self._cheap, self._sample.y, self._fit.predictions)

    def _at_cheap_points(self, fit: Fit) -> Floats:
        points = Sobol(self._runs.x.shape[1], randomize="owen", seed=derived_seed(self._seed, "cheap"))
        draws = (self._space.measure.from_unit(points.replicate(k).points(_CHEAP_POINTS)) for k in range(REPLICATES))
        return np.array([function(at) for function, at in zip(fit.without_fold, draws, strict=True)])

    def _unchecked(self, order: int, centre: float) -> float:
        """By how much a moment may change if the model is steeper than the fit beyond the runs."""
        return float(np.abs((self._pushed - centre) ** order - (self._cheap - centre) ** order).mean())

    def _moment(self, order: int, centre: float) -> Means:
        sample, fit = self._sample, self._fit
        terms, cheap = (sample.y[:, None] - centre) ** order, (self._cheap[..., None] - centre) ** order
        plain = plain_means(terms, sample)
        if not self._has_fit:
            return plain
        predicted = (fit.predictions[:, None] - centre) ** order
        fitted = controlled_means(cheap, terms - predicted, sample.folds)
        error = fitted.error + (plain.allowance * min(_MISSED_TAIL * fit.error, 0.5) if order == 2 else 0)
        is_impossible = order == 2 and fitted.value[0] <= 0
        alone = _CHOICE_MARGIN * plain.error if self._trusts_runs_alone or is_impossible else np.inf
        fitted = fitted._replace(is_heavy=fitted.is_heavy | (plain.is_heavy & (fit.error > _FAIR_FIT)))
        # What lies beyond all runs is unknown to either estimate.
        chosen, unchecked = plain if is_impossible or alone < error else fitted, self._unchecked(order, centre)
        narrower = alone if is_impossible else np.minimum(error + unchecked, alone)
        return chosen._replace(error=np.maximum(narrower, unchecked))

    def _distribution(self) -> Distribution:
        y, predictions, cheap = (self._unit * each for each in (self._sample.y, self._fit.predictions, self._cheap))
        bands = [plain_band(y)] if self._trusts_runs_alone else []
        if self._has_fit:
            bands.insert(0, fitted_band(cheap, y, predictions))
        return Distribution(y, tuple(bands))

    def _indices(self, mean: float, variance: Estimate) -> SobolIndices:
        inputs, d = self._runs.inputs, self._runs.x.shape[1]
        unknown = Estimate(np.full(d, np.nan), np.full(d, np.nan))
        shares = unknown, unknown, unknown, Estimate(math.nan, math.nan)
        if np.ptp(self._sample.y):
            seed, unchecked = derived_seed(self._seed, "pairs"), self._unchecked(2, mean)
            shares = shares_of_variance(self._sample, self._fit, self._space, mean, unchecked, seed)
        notes = [] if inputs.measure.has_independent_variables() else [_CORRELATED]
        if self._fit.error > _POOR_FIT and np.ptp(self._sample.y):
            notes.append(
                f"no fit explains much of {self._name!r} on held-out runs, so its indices are known only roughly; it "
                "may be noisy, or too rough or of too many inputs for so few runs"
            )
        found = SobolIndices(
            *shares, variance, len(self._runs.x), self._seed, notes=tuple(notes), names=inputs.varying_names
        )
        return dataclasses.replace(found, outputs=ByOutput([dataclasses.replace(found, output_names=(self._name,))]))

    def _cautions(self, mean: Means, variance: Means) -> list[str]:
        n, cautions = len(self._sample.y), [self._failures.text] if self._failures.text else []
        residuals = self._unit * (self._sample.y - self._fit.predictions)
        cautions += oddities(self._runs, self._name, residuals if self._sample.is_design else None)
        if not np.ptp(self._sample.y):
            cautions.append(
                f"all {n:,} runs gave the same value, so there is no variance to share out; the output may still "
                f"differ with a probability of up to {FEW_RUNS / n:.2g}"
            )
        elif mean.is_heavy[0] or (variance.is_heavy[0] and variance.error[0] > _WELL_KNOWN * variance.value[0]):
            doubted = "the mean, the sd" if mean.is_heavy[0] else "the sd"
            cautions.append(
                f"a few extreme values decide {doubted} and the indices, so those intervals cannot be trusted: the "
                "output has a heavy tail, a rare case that few runs reached, or a wrong value; the most extreme is "
                f"{most_extreme(self._runs, self._name)}. Make more runs, or rely on the quantiles"
            )
        return cautions

    def answers(self) -> Answers:
        sample, fit, unit = self._sample, self._fit, self._unit
        mean = self._moment(1, 0.0)
        variance = self._moment(2, centre := float(mean.value[0]))
        size, doubt = float(variance.value[0]), float(variance.error[0] + mean.error[0] ** 2)
        sd_error = max(math.sqrt(size + doubt) - math.sqrt(size), math.sqrt(size) - math.sqrt(max(size - doubt, 0)))
        effects = main_effects(fit, self._space, centre, derived_seed(self._seed, "effects"))
        return Answers(
            mean=Estimate(unit * centre, unit * float(mean.error[0])),
            sd=Estimate(unit * math.sqrt(size), unit * sd_error),
            distribution=self._distribution(),
            indices=self._indices(centre, Estimate(unit * unit * size, unit * unit * doubt)),
            main_effects=tuple(MainEffect(x, unit * values) for x, values in effects),
            fit=FitQuality(fit.method, fit.error, self._tried, unit * sample.y, unit * fit.predictions),
            cautions=tuple(self._cautions(mean, variance)),
        )
