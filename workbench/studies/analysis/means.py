"""The mean of anything that the runs show, with a fitted function as its control.

Fold k gives the mean of its function over cheap points of its own, plus the mean of its runs' residuals. That is
unbiased however bad the function is, since the function has not seen those runs.
"""

from typing import NamedTuple

import numpy as np

from workbench.common.arrays import Floats, Ints
from workbench.engine.tails import KEPT
from workbench.inference.folds import held_out_error, independent_error, skew_allowance
from workbench.inference.intervals import Interval, guarded_interval, student_interval
from workbench.studies.analysis.fits.choice import Sample
from workbench.studies.analysis.runs import REPLICATES
from workbench.studies.integral.sampling import equal_segments

CONFIDENCE = 0.95
# Where a fit is all but exact, its integration is the whole error. That is tiny, so a margin costs nothing.
_CHEAP_MARGIN = 1.5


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
    tails = np.array([-ordered[:KEPT], ordered[::-1][:KEPT]])
    found = guarded_interval(segments, tails, len(terms) / REPLICATES, CONFIDENCE)
    return found, found.half_width - student_interval(segments, CONFIDENCE).half_width


def plain_means(terms: Floats, sample: Sample) -> Means:
    """From (runs, columns) `terms` alone. Only the replicates of a design can show an error below Monte Carlo's."""
    found, allowance = _guarded(terms, sample.folds)
    error = found.half_width if sample.is_design else independent_error(terms, CONFIDENCE) + allowance
    return Means(found.value, error, found.is_unsupported, allowance)


def controlled_means(cheap: Floats, residuals: Floats, folds: Ints) -> Means:
    """From the fits' terms at cheap points, (folds, points, columns), and the (runs, columns) `residuals`."""
    of_fits, for_cheap_tails = _guarded(np.vstack(tuple(cheap)), np.arange(REPLICATES).repeat(cheap.shape[1]))
    estimates = cheap.mean(axis=1) + [residuals[folds == k].mean(axis=0) for k in range(REPLICATES)]
    of_runs = held_out_error(estimates, residuals, CONFIDENCE)
    error = np.maximum(of_runs, _CHEAP_MARGIN * independent_error(cheap.mean(axis=1), CONFIDENCE))
    # Terms that never vary are those of a constant fit, and hide no jump.
    allowance = skew_allowance(residuals) + for_cheap_tails * (np.ptp(cheap, axis=(0, 1)) > 0)
    return Means(np.bincount(folds) @ estimates / len(folds), error + allowance, of_fits.is_unsupported, allowance)
