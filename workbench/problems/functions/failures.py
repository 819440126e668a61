"""Finds out why a user's function raised an exception, so that the advice fits the cause.

NumPy's messages do not tell a function that was written for one point from one with any other bug. So the function
is tried on a few points in the other form, and the form is blamed only if that works.
"""

import contextlib
import inspect
import re
import traceback
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, NoReturn

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from workbench.common.arrays import Floats
from workbench.common.types import Function
from workbench.errors import IntegrandError, LimitError

MANY_POINTS = (
    "It gets many points at once, as an (n, d) array, and must return n values: write x[:, 0] for the first "
    "coordinate, give sums and products axis=1, and use NumPy's functions rather than math's or `if`. "
    "For a function of one point, give vectorized=False"
)
_ONE_POINT = (
    "With vectorized=False it gets one point, an array of d numbers, followed by args=: write x[0] for the first "
    "coordinate"
)
_EACH_ELEMENT = (
    "It must work on each element, so use NumPy's functions rather than math's or `if`, "
    "or wrap it in np.vectorize(f, otypes=[float])"
)
_FLOAT_INDEX = re.compile(
    "arrays used as indices must be of integer|only integers, slices|indices must be integers"
    "|only integer scalar arrays|cannot be interpreted as an integer"
    "|Cannot cast array data from dtype..float64.. to dtype..int"
)
_ARRAY_FOR_A_NUMBER = re.compile("can be converted to Python scalars|truth value of an array")

Call = Callable[[Any], Any]


def can_take(function: Function, count: int) -> bool:
    """Whether it can be called with this many arguments. Some compiled functions do not say, and are trusted."""
    try:
        inspect.signature(function).bind(*[None] * count)
    except TypeError:
        return False
    except ValueError:
        pass
    return True


class _Unreadable(NDArrayOperatorsMixin):
    """Stands in for the points. It remembers any use, since the function may catch the exception."""

    was_read = False

    def _refuse(self, *_: object, **__: object) -> NoReturn:
        self.was_read = True
        raise TypeError("the points were read")

    __array__ = __array_ufunc__ = __getattr__ = __getitem__ = __len__ = __bool__ = __float__ = __repr__ = _refuse


def ignores_its_points(function: Function, args: tuple[object, ...], value: object) -> bool:
    """Whether it returns `value` without reading them. Equal values would not do: a sum over all points may tie."""
    points = _Unreadable()
    try:
        return bool(function(points, *args) == value) and not points.was_read
    except Exception:
        return False


def works(call: Call, arguments: Iterable[Any]) -> bool:
    try:
        with np.errstate(all="ignore"):
            for argument in arguments:
                call(argument.copy())
    except Exception:
        return False
    return True


def _advice_on_arguments(function: Function, args: tuple[object, ...], first: str, example: str) -> str:
    if can_take(function, 1 + len(args)):
        return ""
    return (
        f"It is called with {first} and then {len(args)} from args=, which its parameters "
        f"{inspect.signature(function)} do not fit: give a tuple of all further arguments as args=, and for a "
        f"function g(x, y) of separate coordinates, pass {example}"
    )


def _advice_on_indices(error: Exception, dimension: int, axis: int, cast: str) -> str:
    if _FLOAT_INDEX.search(str(error)):
        return f"Every coordinate is a float, even a discrete one, so to use it as an index or a count write {cast}"
    if re.search(rf"out of bounds for axis {axis} with size {dimension}$", str(error)):
        return f"If that index is a coordinate's: they count from 0, and the points have {dimension} of them"
    return ""


def advice_for_batch(
    function: Function, args: tuple[object, ...], x: Floats, takes_batches: bool, error: Exception
) -> str:
    """For a function that failed on the (n, d) array `x`. `takes_batches` says that it has worked on others."""

    def call(points: Any) -> Any:
        return function(points, *args)

    dimension = x.shape[1]
    if advice := _advice_on_arguments(function, args, "one (n, d) array of points", "lambda x: g(*x.T)"):
        return advice
    # A square batch can pass for a point.
    few = x[: 2 if dimension == 3 else 3]
    forms = [few, few[:, None], few[:, 0]] if dimension == 1 else [few, few[:, None]]
    if not takes_batches and not works(call, [few]) and any(works(call, points) for points in forms):
        return MANY_POINTS
    if _ARRAY_FOR_A_NUMBER.search(str(error)):
        return MANY_POINTS
    return _advice_on_indices(error, dimension, 1, "x[:, 0].astype(int), on a NumPy array rather than a list")


def advice_for_point(function: Function, args: tuple[object, ...], point: Floats, error: Exception) -> str:
    """For a function of one point that failed on this one."""

    def call(argument: Any) -> Any:
        return function(argument, *args)

    if advice := _advice_on_arguments(function, args, "one point, an array of d numbers,", "lambda point: g(*point)"):
        return advice
    forms = [point[None], point[0]] if len(point) == 1 else [point[None]]
    if not works(call, [point]) and any(works(call, [form]) for form in forms):
        return _ONE_POINT
    return _advice_on_indices(error, len(point), 0, "int(x[0])")


def advice_for_elements(call: Call, x: Floats, _: Exception) -> str:
    """For a function that failed on the flat array `x`."""
    few = x.ravel()[:3]
    return _EACH_ELEMENT if not works(call, [few]) and works(call, few) else ""


def _where_raised(error: Exception) -> str:
    """Names the outermost line that is not ours, which is in the user's function unless that is compiled."""
    for frame, line in traceback.walk_tb(error.__traceback__):
        if frame.f_globals.get("__name__", "").partition(".")[0] not in ("workbench", "contextlib"):
            return f"The error is the function's own: see line {line} of {Path(frame.f_code.co_filename).name}"
    return "The error is the function's own: call it directly to find the cause"


@contextlib.contextmanager
def explaining_failure(where: str, advise: Callable[[Exception], str]) -> Iterator[None]:
    """Turns the usual exceptions of a user's function into an IntegrandError that says what to do."""
    try:
        yield
    except (IntegrandError, LimitError):
        raise
    except (TypeError, ValueError, IndexError) as error:
        advice = advise(error) or _where_raised(error)
        raise IntegrandError(f"{where}: {str(error).rstrip('. ') or type(error).__name__}. {advice}") from error
