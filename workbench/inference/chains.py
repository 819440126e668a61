"""Intervals from replicated Markov chains, which share a bias that their spread does not show."""

import math
from typing import NamedTuple

import numpy as np

from workbench.common.arrays import Floats
from workbench.inference.intervals import student_factor

# A chain's bias falls like 1/n, so chains that are this many times shorter show it this many times as large.
SHORTENING = 8
# Even the short chains have to be a few autocorrelation times long for that law to hold.
LEAST_TIMES = 4 * SHORTENING
# That law is not exact.
_BIAS_MARGIN = 1.15
_SURE = 0.998


def autocorrelation_time(draws: Floats) -> float:
    """How many of the (chain, draw) numbers are worth one independent one, or NaN if all are equal.

    Chains that disagree count as correlated (Vehtari and others, 2021), and the sum ends by Geyer's rule (1992).
    """
    if not (size := np.ptp(draws)):
        return math.nan
    chains, n = draws.shape
    scaled = (draws - draws[0, 0]) / size
    means = scaled.mean(axis=1)
    power = sum(np.square(np.abs(np.fft.rfft(chain - mean, 2 * n))) for chain, mean in zip(scaled, means, strict=True))
    covariances = np.fft.irfft(power)[:n] / (chains * n)
    between = means.var(ddof=1) if chains > 1 else 0.0
    pairs = ((covariances + between) / (covariances[0] + between))[: n // 2 * 2].reshape(-1, 2).sum(axis=1)
    return max(1.0, 2 * float(np.minimum.accumulate(pairs).clip(0).sum()) - 1)


def share_that_moved(samples: Floats) -> float:
    """Of the steps between (chain, draw, dimension) states."""
    chains, n, _ = samples.shape
    return float((samples[:, 1:] != samples[:, :-1]).any(axis=2).sum() / max(chains * (n - 1), 1))


class ChainInterval(NamedTuple):
    """Each field has an entry for each column."""

    half_width: Floats
    bias: Floats
    is_biased: np.ndarray
    """Whether the bias is beyond doubt, and more than the replicates alone would allow for."""


def biased_interval(means: Floats, short_means: Floats, shortening: float, confidence: float) -> ChainInterval:
    """From the (chain, column) averages of whole chains, and of chains that are `shortening` times shorter.

    The interval is centred on the plain average, and reaches a one-sided bound beyond the corrected one.
    """
    chains, biases = len(means), (short_means - means) / (shortening - 1)
    plain, of_bias, corrected = (
        np.hypot.reduce(each - each.mean(axis=0), axis=0) / math.sqrt(chains * (chains - 1))
        for each in (means, biases, means - biases)
    )
    bias, by_replicates = biases.mean(axis=0), student_factor(chains, confidence) * plain
    with_bias = _BIAS_MARGIN * np.abs(bias) + student_factor(chains, max(2 * confidence - 1, 0)) * corrected
    is_biased = np.abs(bias) > np.maximum(student_factor(chains, _SURE) * of_bias, by_replicates / 2)
    return ChainInterval(np.maximum(by_replicates, with_bias), bias, is_biased)
