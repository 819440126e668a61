"""Reads `ranges=`: a pair of limits for each coordinate, which are numbers or functions of the earlier ones."""

import inspect
from numbers import Real
from typing import Any

import numpy as np

from workbench.common.arrays import Floats
from workbench.common.types import Function, Ranges
from workbench.errors import IntegrandError
from workbench.problems.domains.base import Box, Limit, Region, is_infinite
from workbench.problems.formulas.function import Formula
from workbench.problems.functions.calling import UserFunction, args_wanted_by
from workbench.problems.functions.failures import can_take
from workbench.quality.boxes import plain_limits

_PAIRS = "ranges must be a (lower, upper) pair for each coordinate, such as [(0, 1), (2, np.inf)]"


def with_plain_limits(settings: dict[str, Any]) -> dict[str, Any]:
    """The settings of an integral, with its `ranges` or `bounds` in a form that can be read more than once."""
    return settings | {name: plain_limits(settings[name], name) for name in ("ranges", "bounds") if name in settings}


class _VariableLimit:
    """A user's limit, as a checked function of an (n, j) array of the earlier coordinates."""

    def __init__(self, function: Function, role: str, args: tuple[object, ...], vectorized: bool) -> None:
        self._function, self._role = function, role
        self._args, self._vectorized = args_wanted_by(function, args), vectorized or isinstance(function, Formula)
        if not can_take(function, 1 + len(self._args)):
            first, second = ("x[:, 0]", "x[:, 1]") if self._vectorized else ("x[0]", "x[1]")
            raise IntegrandError(
                f"{role} must take one argument, an array of all earlier coordinates, and then either all of args= or "
                f"none, but it takes {inspect.signature(function)}; in place of lambda x, y: x + y, write "
                f"lambda x: {first} + {second}"
            )
        self._checked = UserFunction(
            self._on_points if self._vectorized else self._on_point, role, (), self._vectorized
        )

    def _on_points(self, earlier: Floats) -> Any:
        limit = self._function(earlier.copy(), *self._args)
        if earlier.ndim != 2:
            # After a failure, the limit is tried on a lone point to find the cause.
            return limit
        # One number is a constant limit, unless it changes with the points, as a sum without axis=1 does.
        is_constant = np.ndim(limit) == 0 and np.array_equal(limit, self._function(earlier[:1].copy(), *self._args))
        return np.full(len(earlier), limit) if is_constant else limit

    def _on_point(self, earlier: Floats) -> Any:
        try:
            return self._function(earlier, *self._args)
        except IndexError:
            # Beside an integrand of one point, a limit may still be written for many, as x[:, 0].
            return self._function(earlier[None], *self._args)

    def __call__(self, earlier: Floats) -> Floats:
        limits = self._checked(earlier.copy())
        if limits.ndim != 1 or not np.isfinite(limits[np.isfinite(earlier).all(axis=1)]).all():
            raise IntegrandError(f"{self._role} must be one finite number for each point; an infinite limit is np.inf")
        return limits


def _is_limit(value: object) -> bool:
    return callable(value) or (isinstance(value, Real) and not np.isnan(float(value)))


def _is_pair(value: object) -> bool:
    return isinstance(value, list | tuple | np.ndarray) and len(value) == 2 and all(map(_is_limit, value))


def count_ranges(ranges: Ranges) -> int | None:
    """How many coordinates `ranges` lists. A lone pair serves any number."""
    if _is_pair(ranges):
        return None
    if not isinstance(ranges, list | tuple | np.ndarray) or not len(ranges) or not all(map(_is_pair, ranges)):
        raise ValueError(f"{_PAIRS}, where a limit is a number or a function of the earlier ones; got {ranges!r:.200}")
    return len(ranges)


def region_of(ranges: Any, dimension: int, args: tuple[object, ...], vectorized: bool) -> Box | Region:
    if (count := count_ranges(ranges)) not in (None, dimension):
        raise ValueError(f"ranges has {count} pairs, but the dimension is {dimension}; give a pair for each coordinate")

    def checked(limit: Any, side: str, j: int) -> Limit:
        if not callable(limit):
            return float(limit)
        role = f"the {side} limit of coordinate {j + 1}"
        if not j or (isinstance(limit, Formula) and limit.least_dimension > j):
            raise ValueError(
                f"{role} may depend on earlier coordinates only; list the outermost range first, the reverse of nquad"
            )
        return _VariableLimit(limit, role, args, vectorized)

    pairs = ranges if count else [ranges] * dimension
    limits = [(checked(lower, "lower", j), checked(upper, "upper", j)) for j, (lower, upper) in enumerate(pairs)]
    for j, (lower, upper) in enumerate(limits, 1):
        if is_infinite(lower) and lower == upper:
            raise ValueError(f"coordinate {j} would run from {lower} to {upper}; the whole line is (-np.inf, np.inf)")
    if any(callable(limit) or is_infinite(limit) for pair in limits for limit in pair):
        return Region(limits)
    return Box.between(*np.array(limits).T)
