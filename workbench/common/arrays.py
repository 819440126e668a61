"""Names for array types, and small operations on arrays that several layers need."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[Any]
"""Always float64. NumPy's stubs lose that through arithmetic, so it is not spelled out."""
Ints = NDArray[np.int64]
Words = NDArray[np.uint64]

_HUGE_PAGE = 2**21


def power_of_two_within(limit: int) -> int:
    """The greatest power of two that is at most `limit`, and at least 1."""
    return 1 << (max(limit, 1).bit_length() - 1)


def empty_on_pages(shape: tuple[int, ...]) -> Floats:
    """Like `np.empty`, but a large array begins on a huge page, which saves faults and split cache lines."""
    size, page = math.prod(shape), _HUGE_PAGE // 8
    if size < 16 * page:
        return np.empty(shape)
    padded = np.empty(size + page)
    return padded[-padded.ctypes.data % _HUGE_PAGE // 8 :][:size].reshape(shape)


def read_only(array: NDArray[Any]) -> NDArray[Any]:
    """Make a cached array read-only, since every caller gets the same one."""
    array.flags.writeable = False
    return array


def real_columns(values: NDArray[Any]) -> Floats:
    """`values` as contiguous floats. Along the last axis, a complex number becomes its real and imaginary parts."""
    if np.iscomplexobj(values):
        return np.ascontiguousarray(values, np.complex128).view(np.float64)
    return np.ascontiguousarray(values, np.float64)


def inside_cube(u: Floats) -> Floats:
    """`u` with no coordinate exactly 0 or 1, so that it can pass through an inverse distribution function."""
    return np.clip(u, 2.0**-100, 1 - 2.0**-53)


def weighted_sum(values: Floats, weights: Floats | None, is_logarithm: bool) -> Floats:
    """The sum of (n, m, …) values over their second axis by (n, m) `weights`, or without weights their mean."""
    if is_logarithm:
        log_scale = values.max(axis=1).clip(-np.finfo(float).max)
        with np.errstate(divide="ignore"):
            return log_scale + np.log(weighted_sum(np.exp(values - log_scale[:, None]), weights, False))
    if weights is None:
        return np.einsum("nm...->n...", values) / values.shape[1]
    return np.einsum("nm...,nm->n...", values, weights)


def show_point(point: Floats) -> str:
    """A point as it is quoted in messages."""
    more = ", …" if len(point) > 8 else ""
    return f"({', '.join(f'{x:.6g}' for x in point[:8])}{more})"
