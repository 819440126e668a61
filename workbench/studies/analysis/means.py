"""The mean of anything that the runs show, with a fitted function as its control.

Fold k gives the mean of its function over cheap points of its own, plus the mean of its runs' residuals. That is
unbiased however bad the function is, since the function has not seen those runs.
"""

from typing import NamedTuple

import numpy as np

from workbench.common.arrays import Floats, Ints
from workbench.inference.intervals import Interval, guarded_interval, student_factor, student_interval
from workbench.studies.analysis.fits.choice import Sample
from workbench.studies.analysis.runs import REPLICATES
from workbench.studies.integral.sampling import equal_segments

CONFIDENCE = 0.95
_TAIL_RANKS = 129
# Where a fit is all but exact, its integration is the whole error. That is tiny, so a margin costs nothing.
_CHEAP_MARGIN = 1.5
_SKEW_ALLOWANCE = 2.5
# A fit errs most where runs are scarce, so few residuals understate its error: by half, for this many.
_FEW_RESIDUALS = 32


class Means(NamedTuple):
    """Each field has an entry for each column of the terms."""

    value: Floats
    error: Floats
    is_heavy: np.ndarray
    """Whether a few extreme terms decide it."""
    allowance: Floats
    """The part of the error that is for what a jump or a long tail may hide."""


def _guarded(terms: Floats, folds: Ints) -> tuple[Interval, Floats]:
    """The interval that `integrate` would give for these replicates, and the part of it that is allowances."""
    count = len(equal_segments(int(np.bincount(folds).min()), REPLICATES))
    columns = np.column_stack([np.ones((len(terms), 2)), terms])
    segments = np.array(
        [[part.sum(axis=0) for part in np.array_split(columns[folds == k], count)] for k in range(REPLICATES)]
    )
    ordered = np.sort(terms, axis=0)
    tails = np.array([-ordered[:_TAIL_RANKS], ordered[::-1][:_TAIL_RANKS]])
    found = guarded_interval(segments, tails, len(terms) / REPLICATES, CONFIDENCE)
    return found, found.half_width - student_interval(segments, CONFIDENCE).half_width


def _independent_error(terms: Floats) -> Floats:
    return student_factor(len(terms), CONFIDENCE) * terms.std(axis=0, ddof=1) / np.sqrt(len(terms))


def _for_skew(terms: Floats) -> Floats:
    """Terms that lean to one side have a mean that does so too."""
    centred = terms - terms.mean(axis=0)
    third, second = np.abs((centred**3).sum(axis=0)), np.square(centred).sum(axis=0)
    return _SKEW_ALLOWANCE * third / second.clip(1e-300) / len(terms)


def plain_means(terms: Floats, sample: Sample) -> Means:
    """From (runs, columns) `terms` alone. Only the replicates of a design can show an error below Monte Carlo's."""
    found, allowance = _guarded(terms, sample.folds)
    error = found.half_width if sample.is_design else _independent_error(terms) + allowance
    return Means(found.value, error, found.is_unsupported, allowance)


def controlled_means(cheap: Floats, residuals: Floats, folds: Ints) -> Means:
    """From the fits' terms at cheap points, (folds, points, columns), and the (runs, columns) `residuals`.

    The folds share runs, so they may agree more than independent ones would. The error is therefore never taken to be
    less than that of independent runs.
    """
    of_fits, for_cheap_tails = _guarded(np.vstack(tuple(cheap)), np.arange(REPLICATES).repeat(cheap.shape[1]))
    estimates = cheap.mean(axis=1) + [residuals[folds == k].mean(axis=0) for k in range(REPLICATES)]
    of_runs = np.maximum(_independent_error(estimates), _independent_error(residuals))
    error = np.maximum(
        of_runs * (1 + _FEW_RESIDUALS / len(folds)), _CHEAP_MARGIN * _independent_error(cheap.mean(axis=1))
    )
    # Terms that never vary are those of a constant fit, and hide no jump.
    allowance = _for_skew(residuals) + for_cheap_tails * (np.ptp(cheap, axis=(0, 1)) > 0)
    return Means(np.bincount(folds) @ estimates / len(folds), error + allowance, of_fits.is_unsupported, allowance)
