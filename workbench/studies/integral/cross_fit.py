"""A control for each fold of some replicates, which is fitted to the other folds and so leaves the mean unbiased."""

import math
from collections.abc import Iterator

import numpy as np

from workbench.common.arrays import Floats
from workbench.estimators.adaptive.fitted_control import Chaos, fitted_chaos
from workbench.estimators.adaptive.pilot_sample import REPLICATES
from workbench.inference.folds import held_out_error, independent_error, skew_allowance
from workbench.inference.intervals import Interval
from workbench.problems.base import Problem

# From this many points on, two replicates make a fold, which halves the time.
_MANY_POINTS = 1024
# More points than this would hardly improve a fit, whose terms are limited.
_ALL_FITTED = 2048
# A fit gets no more terms once its standard error is this share of the tolerance.
_ENOUGH = 0.03
# Residuals are greatest where points are scarce. If a few of them decide the estimate, the interval is so much wider.
_HEAVY_MARGIN = 2.0


class CrossFit:
    """For the real `values` of replicates that follow each other, and the half-width that each output is `allowed`.

    `kept` holds the controls, by fold, that need not be fitted again when the replicates have grown.
    """

    def __init__(self, problem: Problem, u: Floats, values: Floats, allowed: Floats, kept: dict[int, Chaos]) -> None:
        self._problem, self._u, self._values, self._kept = problem, u, values, kept
        self._enough = _ENOUGH * allowed * math.sqrt(len(u))
        self._folds = np.arange(len(u)).reshape(REPLICATES if len(u) < _MANY_POINTS else REPLICATES // 2, -1)
        self._controls: list[Chaos] = []
        self._first = self._terms_of(0)

    def _terms_of(self, fold: int) -> Floats:
        # Any leading part of these rows is spread over all the other replicates.
        others = np.delete(self._folds, fold, axis=0).reshape(-1, len(self._u) // REPLICATES).T.ravel()
        control = self._kept.get(fold) or fitted_chaos(
            self._problem, self._u[others], self._values[others], self._enough
        )
        self._controls.append(control)
        if len(self._u) >= _ALL_FITTED:
            self._kept[fold] = control
        return self._values[self._folds[fold]] - control(self._u[self._folds[fold]])

    def foretold_error(self, confidence: float) -> Floats:
        """The half-width that the first fold lets one expect, before the others are fitted."""
        return independent_error(self._first.reshape(len(self._first), -1), confidence) / math.sqrt(len(self._folds))

    def mean_control(self, u: Floats) -> Floats:
        """Of the folds that have been fitted, with a column for each output."""
        return np.mean([each(u) for each in self._controls], axis=0).reshape(len(u), -1)

    def terms(self) -> Iterator[Floats]:
        """Fold by fold, the values less the control."""
        yield self._first
        yield from map(self._terms_of, range(1, len(self._folds)))


def held_out_interval(terms: Floats, guarded: Interval, has_long_tail: bool, confidence: float) -> Interval:
    """`guarded` is that of independent replicates. Its allowances are needed only if the integrand has a long tail."""
    columns = terms.reshape(len(terms), -1)
    estimates = columns.reshape(REPLICATES, -1, columns.shape[1]).mean(axis=1)
    width = held_out_error(estimates, columns, confidence) + skew_allowance(columns)
    if has_long_tail:
        width = np.maximum(width, guarded.half_width)
    width *= np.where(guarded.is_unsupported, _HEAVY_MARGIN, 1)
    return guarded._replace(half_width=width, is_unsupported=np.zeros_like(guarded.is_unsupported))
