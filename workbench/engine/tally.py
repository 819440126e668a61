"""Adds up the terms of one task."""

import numpy as np

from workbench.common.arrays import real_columns
from workbench.engine.sums import Outputs, Totals, Window, no_extremes
from workbench.engine.tails import Tails
from workbench.estimators.base import Terms
from workbench.kernels.sums import EVALUATED, TOTALS, sum_segments

_NO_WEIGHTS = np.empty((0, 0))


def add_up(window: Window, terms: Terms) -> Totals:
    """The totals of one task, whose streams follow each other in the rows."""
    values, log_scale = terms.values, None
    if window.is_logarithm:
        log_scale = real_columns(values.reshape(len(values), -1)).max(axis=0).clip(-np.finfo(float).max)
        values = np.exp(values - log_scale)
    columns, sizes = real_columns(values.reshape(len(values), -1)), window.sizes.copy()
    by_stream = columns.reshape(len(sizes), len(values) // len(sizes), -1)
    weights = (
        _NO_WEIGHTS if terms.weights is None else np.ascontiguousarray(terms.weights, float).reshape(len(sizes), -1)
    )
    sums = np.zeros((len(sizes), len(window.segment_ends), TOTALS + columns.shape[1]))
    extremes, size_is_weight = no_extremes(columns.shape[1]), not window.sample_size.is_known_in_advance
    sum_segments(by_stream, weights, size_is_weight, window.segment_ends, sizes, sums, extremes)
    if terms.evaluated is not None:
        shares = add_up(window._replace(is_logarithm=False, tails=None), Terms(terms.evaluated, terms.weights))
        sums[..., EVALUATED] = shares.sums[..., TOTALS]
    # Logarithms have a scale of their own in each task, on which the known tails say nothing.
    tails = window.tails and Tails.of(columns, extremes, None if window.is_logarithm else window.tails)
    return Totals(sizes, sums, extremes, Outputs(values.ndim == 2, np.iscomplexobj(values), log_scale), tails)
