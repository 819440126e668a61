"""Parts of the catalogue's integrands, which the dashboards evaluate all the time."""

import math

import numpy as np

from workbench.common.arrays import Floats
from workbench.kernels.jit import inline, kernel

# Taylor coefficients, highest first. Library calls to sin and exp would prevent vectorization.
_SIN_PI = tuple((-1) ** k * math.pi ** (2 * k + 1) / math.factorial(2 * k + 1) for k in range(10, -1, -1))
_EXP = tuple(1 / math.factorial(k) for k in range(13, -1, -1))
_TILE = 256

LINEAR, ABSOLUTE, SQUARED, PRODUCT = range(4)


@inline
def _horner(coefficients: tuple[float, ...], x: float) -> float:
    total = 0.0
    for coefficient in coefficients:
        total = total * x + coefficient
    return total


@inline
def _cos_pi(x: float) -> float:
    """cos πx = sin πy, with y in [−½, ½] once x is folded onto [0, 1]."""
    y = 0.5 - abs(x - 2 * np.rint(x / 2))
    return y * _horner(_SIN_PI, y * y)


@kernel("f8 f8 f8[1]!", fastmath={"contract"})
def take_cosines(height: float, phase: float, angles: Floats) -> None:
    """Replace each angle by height·cos(angle + phase)."""
    for i in range(len(angles)):
        angles[i] = height * _cos_pi((angles[i] + phase) / math.pi)


@kernel("i8 f8[1]!")
def take_inverse_powers(power: int, sums: Floats) -> None:
    """Replace each sum by 1/(1 + sum)^power."""
    products = np.empty(_TILE)
    for first in range(0, len(sums), _TILE):
        tile = sums[first : first + _TILE]
        products[:] = 1.0
        for _ in range(power):
            for i in range(len(tile)):
                products[i] *= 1 + tile[i]
        for i in range(len(tile)):
            tile[i] = 1 / products[i]


@kernel("f8[2] f8[1] f8 f8[2]!", fastmath={"contract"})
def fill_example_exponents(paths: Floats, positions: Floats, t: float, out: Floats) -> None:
    """out[k, i]: the trapezoidal integral of 1/(t + 1) + 1/(x² + 1) − 4x²/(x² + 1)² along path i from position k."""
    steps, level = len(paths) - 1, 0.0
    for step in range(steps + 1):
        level += (1.0 if 0 < step < steps else 0.5) / (t * (steps - step) / steps + 1)
    for first in range(0, paths.shape[1], _TILE):
        for k in range(len(positions)):
            total = out[k, first : first + _TILE]
            total[:] = level
            for step in range(steps + 1):
                offsets, weight = paths[step, first:], 1.0 if 0 < step < steps else 0.5
                for i in range(len(total)):
                    bump = 1 / ((positions[k] + offsets[i]) ** 2 + 1)
                    total[i] += weight * bump * (4 * bump - 3)
            for i in range(len(total)):
                total[i] *= t / steps


@kernel("f8[2]~ f8[1]!", fastmath={"contract"})
def fill_hill(x: Floats, out: Floats) -> None:
    """exp(1 − Σ sin²(πx_j/2)) over the first three columns."""
    column, total = np.empty(_TILE), np.empty(_TILE)
    for first in range(0, len(x), _TILE):
        tile, target = x[first : first + _TILE], out[first : first + _TILE]
        total[:] = 0.0
        for j in range(min(3, x.shape[1])):
            for i in range(len(tile)):
                column[i] = tile[i, j]
            for i in range(len(tile)):
                total[i] += 0.5 - 0.5 * _cos_pi(column[i])
        for i in range(len(tile)):
            root = _horner(_EXP, (1.5 - total[i]) / 4)
            target[i] = math.exp(-0.5) * (root * root) * (root * root)


@kernel("f8[2] f8[1] f8[1] i8 f8[1]!")
def fill_row_sums(x: Floats, weights: Floats, centre: Floats, kind: int, out: Floats) -> None:
    """By `kind`: Σ a(x − u), Σ a|x − u|, Σ a(x − u)², or Π (1 + a(x − u)²)."""
    column = np.empty(_TILE)
    for first in range(0, len(x), _TILE):
        tile, total = x[first : first + _TILE], out[first : first + _TILE]
        total[:] = 1.0 if kind == PRODUCT else 0.0
        for j in range(x.shape[1]):
            a, u = weights[j], centre[j]
            for i in range(len(total)):
                column[i] = tile[i, j]
            for i in range(len(total)):
                gap = column[i] - u
                term = a * (gap if kind == LINEAR else abs(gap) if kind == ABSOLUTE else gap * gap)
                total[i] = total[i] * (1 + term) if kind == PRODUCT else total[i] + term
