"""The error of a mean whose control was fitted to the same runs, once for each fold and without that fold."""

import numpy as np

from workbench.common.arrays import Floats
from workbench.inference.intervals import student_factor

_SKEW_ALLOWANCE = 2.5
# A fit errs most where runs are scarce, so few residuals understate its error: by half, for this many.
_FEW_RESIDUALS = 32


def independent_error(terms: Floats, confidence: float) -> Floats:
    """Student's half-width for the mean of each column, as if the rows were independent."""
    return student_factor(len(terms), confidence) * terms.std(axis=0, ddof=1) / np.sqrt(len(terms))


def held_out_error(estimates: Floats, residuals: Floats, confidence: float) -> Floats:
    """From each fold's estimate, and each run's residual under the fit that has not seen it.

    The folds share runs, so they may agree more than independent ones would. The error is therefore never taken to be
    less than that of independent runs.
    """
    error = np.maximum(independent_error(estimates, confidence), independent_error(residuals, confidence))
    return error * (1 + _FEW_RESIDUALS / len(residuals))


def skew_allowance(terms: Floats) -> Floats:
    """Terms that lean to one side have a mean that does so too."""
    centred = terms - terms.mean(axis=0)
    third, second = np.abs((centred**3).sum(axis=0)), np.square(centred).sum(axis=0)
    return _SKEW_ALLOWANCE * third / second.clip(1e-300) / len(terms)
