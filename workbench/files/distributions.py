"""The distributions that a model's file may name, from an engineer's terms to SciPy's.

Each form of a distribution is a function, whose parameters are its keys in the file.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy import special, stats

from workbench.common.types import Distribution

Form = Callable[..., Distribution]

# These keys hold two numbers, and all others one.
PAIRS = ("percentiles", "values")
POSITIVE = ("sd", "shape", "scale", "rate", "alpha", "beta", "trials")


class ParameterError(ValueError):
    """Its arguments are the key at fault, and what that must be."""


def _require(holds: bool, key: str, must_be: str) -> None:
    if not holds:
        raise ParameterError(key, must_be)


def _width(low: float, high: float) -> float:
    _require(low < high, "high", f"above low, which is {low}")
    return high - low


def _positive_mean(mean: float) -> float:
    _require(mean > 0, "mean", "above 0")
    return mean


def _whole(value: float, key: str) -> int:
    _require(value % 1 == 0 and abs(value) <= 10**15, key, "a whole number of at most 15 digits")
    return int(value)


def _normal_through(percentiles: list[float], values: list[float]) -> Distribution:
    _require(0 < percentiles[0] < percentiles[1] < 100, "percentiles", "rising, and between 0 and 100, as in [5, 95]")
    _require(percentiles[1] >= 1, "percentiles", "in percent, as in [5, 95]")
    _require(values[0] < values[1], "values", "rising")
    first, second = special.ndtri(np.divide(percentiles, 100))
    sd = (values[1] - values[0]) / (second - first)
    return stats.norm(values[0] - sd * first, sd)


def _lognormal(mean: float, sd: float) -> Distribution:
    ratio = math.hypot(1, sd / _positive_mean(mean))
    return stats.lognorm(math.sqrt(math.log1p((sd / mean) ** 2)), scale=mean / ratio)


def _lognormal_through(percentiles: list[float], values: list[float]) -> Distribution:
    _require(min(values) > 0, "values", "above 0")
    logarithm = _normal_through(percentiles, list(map(math.log, values)))
    return stats.lognorm(logarithm.std(), scale=math.exp(logarithm.mean()))


def _log_uniform(low: float, high: float) -> Distribution:
    _require(low > 0, "low", "above 0")
    _width(low, high)
    return stats.loguniform(low, high)


def _triangular(low: float, mode: float, high: float) -> Distribution:
    width = _width(low, high)
    _require(low <= mode <= high, "mode", f"from low to high, {low} to {high}")
    return stats.triang((mode - low) / width, low, width)


def _truncated_normal(mean: float, sd: float, low: float = -math.inf, high: float = math.inf) -> Distribution:
    _width(low, high)
    return stats.truncnorm((low - mean) / sd, (high - mean) / sd, mean, sd)


def _gumbel(mean: float, sd: float) -> Distribution:
    scale = sd * math.sqrt(6) / math.pi
    return stats.gumbel_r(mean - np.euler_gamma * scale, scale)


def _binomial(trials: float, probability: float) -> Distribution:
    _require(0 < probability < 1, "probability", "between 0 and 1")
    return stats.binom(_whole(trials, "trials"), probability)


def _poisson(mean: float) -> Distribution:
    # SciPy's quantiles fail for a greater mean.
    _require(0 < mean <= 1e9, "mean", "above 0 and at most 1e9")
    return stats.poisson(mean)


def _whole_numbers(low: float, high: float) -> Distribution:
    _width(low, high)
    return stats.randint(_whole(low, "low"), _whole(high, "high") + 1)


DISTRIBUTIONS: dict[str, tuple[Form, ...]] = {
    "normal": (lambda mean, sd: stats.norm(mean, sd), _normal_through),
    "lognormal": (_lognormal, _lognormal_through),
    "uniform": (lambda low, high: stats.uniform(low, _width(low, high)),),
    "log-uniform": (_log_uniform,),
    "triangular": (_triangular,),
    "truncated-normal": (_truncated_normal,),
    "weibull": (lambda shape, scale: stats.weibull_min(shape, scale=scale),),
    "gumbel": (_gumbel, lambda location, scale: stats.gumbel_r(location, scale)),
    "gamma": (
        lambda mean, sd: stats.gamma((_positive_mean(mean) / sd) ** 2, scale=sd**2 / mean),
        lambda shape, scale: stats.gamma(shape, scale=scale),
    ),
    "beta": (lambda alpha, beta, low=0, high=1: stats.beta(alpha, beta, low, _width(low, high)),),
    "exponential": (lambda mean: stats.expon(scale=_positive_mean(mean)), lambda rate: stats.expon(scale=1 / rate)),
    "poisson": (_poisson,),
    "binomial": (_binomial,),
    "whole-numbers": (_whole_numbers,),
}
