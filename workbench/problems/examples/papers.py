"""The examples of the five papers. True values come from closed forms or Gauss–Legendre rules."""

import functools
import math
from collections.abc import Callable
from statistics import NormalDist
from typing import Any

import numpy as np

from workbench.common.arrays import Floats
from workbench.kernels.examples import fill_example_exponents, fill_hill
from workbench.problems.examples.rows import LINEAR, SQUARED, over_rows
from workbench.problems.integral import Integral
from workbench.problems.processes.feynman_kac import FeynmanKac


def _gauss_legendre(f: Callable[[Floats], Floats], *orders: int) -> float:
    """A tensor rule on the unit cube, with one order for each coordinate."""
    nodes, weights = zip(*map(np.polynomial.legendre.leggauss, orders), strict=True)
    grid = np.stack(np.meshgrid(*nodes, indexing="ij"), axis=-1).reshape(-1, len(orders))
    products = functools.reduce(np.multiply.outer, weights).ravel()
    return float(np.sum(f((grid + 1) / 2) * products)) / 2 ** len(orders)


def _lorentzian(x: Floats) -> Floats:
    return 1 / (x * x + 1)


def _example_potential(x: Floats, t: float) -> Floats:
    bump = _lorentzian(x)
    return 1 / (t + 1) + bump * (4 * bump - 3)


class _FeynmanKacExample(FeynmanKac):
    """Integrates its own potential in one kernel."""

    def _exponents(self, positions: Floats, paths: Floats) -> Floats:
        if self.potential is not _example_potential:
            return super()._exponents(positions, paths)
        out = np.empty((len(positions), paths.shape[1]))
        fill_example_exponents(paths, positions.ravel(), self.t, out)
        return out.ravel()


def feynman_kac_example(steps: int = 32, t: float = 0.08, **settings: Any) -> FeynmanKac:
    """Caflisch and Moskowitz's Example 1, whose solution is (t + 1)/(x² + 1)."""
    x = np.linspace(-3, 3, 8)
    exact = (t + 1) * _lorentzian(x)
    return _FeynmanKacExample(
        _lorentzian, _example_potential, x=x, t=t, steps=steps, exact=exact, concurrent=True, **settings
    )


def _hill(x: Floats) -> Floats:
    out = np.empty(len(x))
    fill_hill(np.asarray(x, float), out)
    return out


_tilt = over_rows(LINEAR, 7, 1 / 200)


def _tilted_hill(x: Floats) -> Floats:
    return _hill(x) * np.arcsin(math.sin(1) + _tilt(x))


@functools.cache
def _hill_integrals() -> tuple[float, float]:
    return _gauss_legendre(_hill, 16, 16, 16), _gauss_legendre(_tilted_hill, 16, 16, 16, 3, 3, 3, 3)


def rejection_example(dimension: int = 7) -> Integral:
    """Caflisch and Moskowitz's Example 2, which Lei uses too."""
    eta, exact = _hill_integrals()
    return Integral(_tilted_hill, dimension, exact=exact, importance=lambda x: _hill(x) / eta, ceiling=math.e / eta)


def narrow_peak(dimension: int = 3) -> Integral:
    """A peak that fills little of the cube, times a wave: most of the domain is of low importance."""
    centre, width, wave = 0.45, 0.08, 6.0

    def peak(x: Floats) -> Floats:
        return np.exp(over_rows(SQUARED, x.shape[1], -0.5 / width**2, centre)(x))

    mass = _gauss_legendre(peak, 80) ** dimension
    tilt = _gauss_legendre(lambda x: peak(x) * np.cos(wave * (x[:, 0] - centre)), 80) / _gauss_legendre(peak, 80)
    return Integral(
        lambda x: peak(x) / mass * np.prod(np.cos(wave * (x - centre)), axis=1),
        dimension,
        exact=tilt**dimension,
        importance=lambda x: peak(x) / mass,
        ceiling=1 / mass,
    )


def shaking_singular(dimension: int = 4) -> Integral:
    """Dimov and Georgieva's f₁, infinite wherever a coordinate is ½."""
    exact = 3 * dimension * 0.5 ** (2 / 3)
    return Integral(lambda x: (1 / np.cbrt(np.abs(x - 0.5))).sum(axis=1), dimension, exact=exact)


def _smooth(x: Floats) -> Floats:
    return np.exp(x[:, 0] + 2 * x[:, 1]) * np.cos(x[:, 2]) / (1 + x[:, 1] + x[:, 2] + x[:, 3])


@functools.cache
def _smooth_integral() -> float:
    return _gauss_legendre(_smooth, 10, 14, 14, 14)


def shaking_smooth(dimension: int = 4) -> Integral:
    """Dimov and Georgieva's f₂."""
    return Integral(_smooth, dimension, exact=_smooth_integral())


def two_normals(dimension: int = 5) -> Integral:
    """Antonov and Ermakov's test function: two unit normal densities, summed, on [−1, 1]^d."""
    means, cdf = (1 / 2, -1 / 3), NormalDist().cdf
    height = (2 * math.pi) ** (-dimension / 2)
    first, second = (over_rows(SQUARED, dimension, -0.5, mean) for mean in means)

    def densities(x: Floats) -> Floats:
        return height * (np.exp(first(x)) + np.exp(second(x)))

    exact = sum((cdf(1 - mean) - cdf(-1 - mean)) ** dimension for mean in means)
    return Integral(densities, dimension, bounds=(-1, 1), exact=exact)
