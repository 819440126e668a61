"""Which cell of a base-b grid a coordinate lies in, when it may have been rounded."""

import math

import numpy as np

from workbench.common.arrays import Floats, Ints

# 1/3 is not a float. A few units of the last place below a boundary still count as on it.
_FLOAT_SLACK = 2.0**-50
_MOST_DIGITS = 15
_CHANCE = 1e-3


def _is_power_of_two(base: int) -> bool:
    return base & (base - 1) == 0


def plain_cells(x: Floats, base: int, digits: int) -> Ints:
    """The first `digits` digits of each coordinate as one number, taking the floats as they are."""
    slack = 0.0 if _is_power_of_two(base) else _FLOAT_SLACK
    return np.floor((x + slack) * base**digits).astype(np.int64).clip(max=base**digits - 1)


def _rounding(values: Floats) -> float:
    """The most that rounding to some number of digits, or to single precision, can have moved the values."""

    def fits(part: Floats, digits: int) -> bool:
        scaled = part * 10.0 ** (digits - 1 - np.floor(np.log10(part.clip(1e-200))))
        return bool((np.abs(np.rint(scaled) - scaled) <= 4e-16 * 10.0**digits).all())

    # A short sample rules most precisions out before the whole is tried.
    sample = values[:: len(values) // 251 + 1]
    digits = next((k for k in range(1, _MOST_DIGITS + 1) if fits(sample, k) and fits(values, k)), math.inf)
    return max(10.0**-digits / 2, 2.0**-25 if (values.astype(np.float32) == values).all() else 0.0)


def read_cells(x: Floats, base: int, m: int) -> tuple[Ints, bool]:
    """The cell of side base^−m of each coordinate, and whether rounding leaves no doubt about it.

    0.333 may stand for 1/3, in the next cell. If all values lie nearer to one grid of the base than
    chance allows, they are put back on it.
    """
    plain, cells = plain_cells(x, base, m), base**m
    if _is_power_of_two(base) and not (x * max(4 * cells, 2**12) % 1).any():
        return plain, True
    error = _rounding(x.ravel())
    # A few points with one or two digits were probably typed, not rounded, so in base 2 they are exact.
    if not error or (_is_power_of_two(base) and error > 1e-3 and cells <= 16):
        return plain, True
    distinct = len(np.unique(x[:4096, :64])) - 1
    grid = cells
    while grid < 2**50 and error * grid < 0.5:
        nearest = np.rint(x * grid)
        farthest = np.abs(x * grid - nearest).max()
        # Some programs cut digits off, which moves a value twice as far as rounding does.
        if farthest <= 2.02 * error * grid and (2 * max(farthest, error * grid)) ** distinct < _CHANCE:
            return (nearest.astype(np.int64) // (grid // cells)).clip(max=cells - 1), True
        grid *= base
    edges = np.rint(x * cells).clip(1, max(1, cells - 1))
    return plain, bool((np.abs(x * cells - edges) > error * cells).all())


def interval_counts(x: Floats, base: int, m: int, across: int, up: int) -> Ints:
    """The points of a two-dimensional net in each elementary interval of one shape, by row of x₂."""
    cells = read_cells(x, base, m)[0] // base ** (m - np.array([across, up]))
    return np.bincount(cells[:, 1] * base**across + cells[:, 0], minlength=base ** (across + up)).reshape(base**up, -1)
