"""Calls to a user's function, with checks that turn the usual slips into advice."""

from collections.abc import Callable
from typing import Any

import numpy as np

from workbench.arrays import Floats
from workbench.errors import IntegrandError, LimitError

_CONTRACT = (
    "It gets many points at once, as an (n, d) array, and must return n values: write x[:, 0] for the first "
    "coordinate, give sums and products axis=1, and use NumPy's functions rather than math's or `if`. "
    "For a function g of one point, pass lambda x: np.apply_along_axis(g, 1, x)"
)


def real_array(result: Any, role: str) -> Floats:
    """What a function returned, as floats."""
    try:
        values = np.asarray(result.astype(float).filled(np.nan) if hasattr(result, "filled") else result)
        if values.dtype.kind in "biuf" or (values.dtype.kind == "O" and result is not None):
            return values.astype(np.float64, copy=False)
    except (TypeError, ValueError):
        values = np.asarray(None)
    if values.dtype.kind == "c":
        raise IntegrandError(
            f"{role} returned complex numbers; return np.stack([z.real, z.imag], axis=1) as two outputs"
        )
    raise IntegrandError(f"{role} must return an array of real numbers, not {type(result).__name__}")


def only_reads(function: Any) -> bool:
    """A user's function may overwrite its argument, and gets a copy. The workbench's own never do, and are marked so.

    functools.wraps copies the mark to a wrapper, which is the user's.
    """
    return getattr(function, "reads_only", False) is True and not hasattr(function, "__wrapped__")


def call_on_points(function: Callable[..., Any], x: Floats, role: str) -> Floats:
    """`function` on the rows of `x`, which it may overwrite: (n,) or (n, k) with k > 1."""
    n, d = x.shape
    if n == d > 1:
        # On a square block, a function of one point would return the right shape by accident.
        return np.concatenate([call_on_points(function, part, role).copy() for part in (x[:1], x[1:])])
    try:
        result = function(x)
    except (IntegrandError, LimitError):
        raise
    except (TypeError, ValueError, IndexError) as error:
        raise IntegrandError(f"{role} failed on an array of shape {(n, d)}: {error}. {_CONTRACT}") from error
    values = real_array(result, role)
    if n == 1 and values.ndim == 0:
        return values.reshape(1)
    if values.ndim not in (1, 2) or len(values) != n or values.size == 0:
        several = "Several outputs go in columns: np.stack([…], axis=1). " if values.ndim == 2 else ""
        raise IntegrandError(f"{role} returned shape {values.shape} for {n} points. {several}{_CONTRACT}")
    return values[:, 0] if values.shape[1:] == (1,) else values


def check_rows_independent(call: Callable[[Floats], Floats], u: Floats, values: Floats, role: str) -> None:
    """Evaluate two points again, alone, to catch a forgotten `axis=1` that leaves the shape right."""
    with np.errstate(all="ignore"):
        alone = call(u[-2:])
        slack = 1e-3 * np.abs(np.nan_to_num(values[-64:])).mean(axis=0)
        differs = alone.shape != values[-2:].shape or (np.abs(alone - values[-2:]) > slack).any()
        # A function that draws its own random numbers differs from itself too, and is allowed.
        if differs and np.array_equal(alone, call(u[-2:]), equal_nan=True):
            raise IntegrandError(f"{role} gives a point a value that depends on the other points. {_CONTRACT}")


def call_elementwise(function: Callable[..., Any], role: str, x: Floats, *others: float) -> Floats:
    """`function(x, *others)` on a flat array, which it may overwrite. A constant result is allowed."""
    try:
        values = real_array(function(x, *others), role)
    except (IntegrandError, LimitError):
        raise
    except (TypeError, ValueError, IndexError) as error:
        raise IntegrandError(
            f"{role} failed on an array of positions: {error}. It must work on each element, "
            "so use NumPy's functions rather than math's or `if`, or wrap it in np.vectorize"
        ) from error
    if values.shape not in ((), x.shape):
        raise IntegrandError(f"{role} returned shape {values.shape} for positions of shape {x.shape}")
    return values
