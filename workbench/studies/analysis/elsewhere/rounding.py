"""How far numbers may have been rounded, judged by their digits, and what an input's distribution says of them."""

import numpy as np

from workbench.common.arrays import Floats
from workbench.problems.named.inputs import Input

# Values may have passed through single precision, or through another version of SciPy's quantiles.
_PRECISION = 2.0**-22
_MOST_DIGITS = 8


def spread(stated: Input) -> float:
    """The interquartile range."""
    return float(np.ptp(stated.quantiles(np.array([0.25, 0.75]))))


def last_digits(values: Floats) -> Floats:
    """The worth of each value's last digit, such as 0.01 for 0.25 and 100 for 1200. Zero and NaN have NaN."""
    with np.errstate(all="ignore"):
        leading = 10.0 ** np.floor(np.log10(np.abs(values)) + 1e-7)
        worth = np.where(np.isfinite(values) & (values != 0), leading * 10.0**-_MOST_DIGITS, np.nan)
        is_single = bool(np.all((values.astype(np.float32) == values) | np.isnan(values)))
        for digits in reversed(range(_MOST_DIGITS)):
            multiples = values / (step := leading * 10.0**-digits)
            slack = (_PRECISION / 2 if is_single else 1e-13) * np.abs(multiples)
            worth = np.where(np.abs(multiples - np.rint(multiples)) <= slack, step, worth)
    return worth


def rounding_steps(values: Floats, stated: Input) -> Floats:
    """For each value, the step to which it may have been rounded, in a column of fixed decimals or fixed digits."""
    worth, size, width = last_digits(values), np.abs(values), spread(stated)
    if np.isnan(worth).all():
        return np.zeros(len(values))
    with np.errstate(all="ignore"):
        leading = 10.0 ** np.floor(np.log10(size) + 1e-7)
        of_column = np.fmax(np.nanmin(worth), leading * np.nanmin(worth / leading))
    # Only some rows may be rounded, such as a first batch. A step wider than the input itself is no rounding.
    of_value = np.fmin(worth, np.fmax(width / 10, size / 100))
    return np.fmax(np.fmax(np.fmin(of_column, np.fmax(2 * width, size)), of_value), 2 * _PRECISION * size)


def probability_below(stated: Input, values: Floats) -> Floats:
    """The distribution function. A user's own distribution may have only its inverse."""
    if hasattr(stated.distribution, "cdf"):
        with np.errstate(all="ignore"):
            return np.asarray(stated.distribution.cdf(values), float)
    levels = 1 / (1 + np.exp(-np.linspace(-25, 25, 20001)))
    return np.interp(values, stated.quantiles(levels), levels)


def listed_values(stated: Input) -> Floats | None:
    """The values of an input that was given as a list of them, in rising order."""
    values = getattr(getattr(stated.distribution, "dist", stated.distribution), "xk", None)
    return None if values is None else np.asarray(values, float) + (stated.support[0] - values[0])


def nearest_possible(values: Floats, stated: Input) -> Floats:
    """The nearest values that the input can take."""
    if (possible := listed_values(stated)) is not None:
        nearest = possible[np.searchsorted((possible[1:] + possible[:-1]) / 2, values)]
        return np.where(np.isnan(values), np.nan, nearest)
    if stated.is_discrete:
        median = stated.quantiles(np.array([0.5]))
        values = median + np.rint(values - median)
    return values.clip(*stated.support)


def just_inside(values: Floats, stated: Input) -> Floats:
    """The values, with those that rounding put on or over the edge of the support moved back."""
    if stated.is_discrete:
        return nearest_possible(values, stated)
    (low, high), room = stated.support, rounding_steps(values, stated) / 4
    near_low, near_high = stated.quantiles(np.array([1e-6, 1 - 1e-6]))
    above_low = np.fmax(np.fmin(near_low, low + room), np.nextafter(low, high))
    below_high = np.fmin(np.fmax(near_high, high - room), np.nextafter(high, low))
    return np.where(values <= low, above_low, np.where(values >= high, below_high, values))
