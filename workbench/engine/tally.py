"""Adds up the terms of one task."""

import numpy as np

from workbench.common.arrays import Floats, real_columns
from workbench.engine.sums import Outputs, Totals, Window, no_extremes
from workbench.engine.tails import TailSearch
from workbench.estimators.base import Terms
from workbench.kernels.sums import EVALUATED, TOTALS, sum_segments

_NO_WEIGHTS = np.empty((0, 0))


class Tally:
    """Takes a task's values in equal parts, each while it is still in the cache. A part has streams of its own.

    Every part must have the shape and type of `first`.
    """

    def __init__(self, window: Window, first: Floats, parts: int = 1, log_scale: Floats | None = None) -> None:
        self._form, self._added = (first.shape, first.dtype), 0
        self._outputs = Outputs(first.ndim == 2, np.iscomplexobj(first), log_scale)
        self._ends, self._size_is_weight = window.segment_ends, not window.sample_size.is_known_in_advance
        streams, columns = len(window.sizes) // parts, first[0].size * (1 + self._outputs.is_complex)
        self._sizes = window.sizes.reshape(parts, streams).copy()
        self._sums = np.zeros((parts, streams, len(self._ends), TOTALS + columns))
        self._shape, self._extremes = (streams, len(first) // streams, columns), no_extremes(columns)
        # Logarithms have a scale of their own in each task, on which the known tails say nothing.
        known = None if window.is_logarithm else window.tails
        self._search = TailSearch(columns, known, parts) if window.tails else None

    def takes(self, values: Floats) -> bool:
        return (values.shape, values.dtype) == self._form

    def add(self, values: Floats, weights: Floats | None = None) -> bool:
        """Add the next part, and say whether its sums are finite."""
        part, terms = self._added, real_columns(values).reshape(self._shape)
        weights = _NO_WEIGHTS if weights is None else np.ascontiguousarray(weights, float).reshape(terms.shape[:2])
        is_finite = sum_segments(
            terms, weights, self._size_is_weight, self._ends, self._sizes[part], self._sums[part], self._extremes
        )
        if self._search:
            self._search.add(part, terms.reshape(len(values), -1), self._extremes)
        self._added += 1
        return is_finite

    def totals(self) -> Totals:
        """Those of the streams that have had their part."""
        sizes, sums = self._sizes[: self._added], self._sums[: self._added]
        tails = self._search.found(self._added) if self._search else None
        return Totals(sizes.ravel(), sums.reshape(-1, *sums.shape[2:]), self._extremes, self._outputs, tails)


def add_up(window: Window, terms: Terms) -> Totals:
    """The totals of terms that come all at once."""
    values, log_scale = terms.values, None
    if window.is_logarithm:
        log_scale = real_columns(values.reshape(len(values), -1)).max(axis=0).clip(-np.finfo(float).max)
        values = np.exp(values - log_scale)
    tally = Tally(window, values, log_scale=log_scale)
    tally.add(values, terms.weights)
    totals = tally.totals()
    if terms.evaluated is not None:
        shares = add_up(window._replace(is_logarithm=False, tails=None), Terms(terms.evaluated, terms.weights))
        totals.sums[..., EVALUATED] = shares.sums[..., TOTALS]
    return totals
