"""Names for array types, and small operations on arrays that several layers need."""

import ctypes
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[Any]
"""Always float64. NumPy's stubs lose that through arithmetic, so it is not spelled out."""
Ints = NDArray[np.int64]
Words = NDArray[np.uint64]

_CACHE_LINE, _HUGE_PAGE = 64, 2**21


def power_of_two_within(limit: int) -> int:
    """The greatest power of two that is at most `limit`, and at least 1."""
    return 1 << (max(limit, 1).bit_length() - 1)


def empty_aligned(shape: tuple[int, ...]) -> Floats:
    """Like `np.empty`, but it begins on a cache line, or on a huge page if it is large.

    That saves split stores and page faults.
    """
    size = math.prod(shape)
    boundary = _CACHE_LINE if 8 * size < 16 * _HUGE_PAGE else _HUGE_PAGE
    padded = np.empty(size + boundary // 8)
    # The array's own `ctypes.data` takes several times as long.
    address = ctypes.addressof(ctypes.c_char.from_buffer(padded))  # type: ignore[arg-type]
    return np.ndarray(shape, np.float64, padded, -address % boundary)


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
