"""The checks that arguments of every layer share."""

import numbers
import operator
from typing import Any

import numpy as np


def whole_number(value: Any, name: str, least: int = 0, greatest: int | None = None) -> int:
    """`value` as an int, or an error that names the argument and its range."""
    if isinstance(value, bool | np.bool_) or not hasattr(value, "__index__"):
        raise TypeError(f"{name} must be a whole number, not {value!r}")
    number = operator.index(value)
    if number < least or (greatest is not None and number > greatest):
        allowed = f"at least {least:,}" if greatest is None else f"from {least:,} to {greatest:,}"
        raise ValueError(f"{name} must be {allowed}, not {number:,}")
    return number


def real_number(value: Any, name: str) -> float:
    """`value` as a float, or an error that names the argument."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a number, not {value!r}")
    return float(value)


def probability(value: Any, name: str) -> float:
    """`value` as a float strictly between 0 and 1, or an error that names the argument."""
    if not 0 < real_number(value, name) < 1:
        raise ValueError(f"{name} must be above 0 and below 1, such as 0.95, not {value}")
    return float(value)


def check_option(value: Any, name: str, options: Any) -> None:
    """Refuse a value that is not among `options`, and list them."""
    if value not in list(options):
        raise ValueError(f"{name} must be one of {', '.join(map(repr, options))}; got {value!r}")
