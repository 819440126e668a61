"""Plain NumPy problems on the unit cube with known integrals: fourteen ordinary ones, and six traps for adaptation."""

import itertools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import integrate, stats
from scipy.special import hyp1f1, ndtr, ndtri


class Case(NamedTuple):
    f: Callable
    dimension: int
    exact: float
    relative_tolerance: float

    @property
    def tolerance(self):
        return self.relative_tolerance * abs(self.exact)


def _quad(g, low=-9, high=9):
    return integrate.quad(g, low, high, epsabs=0, epsrel=1e-11, limit=400)[0]


def _normal_mean(g):
    return _quad(lambda t: stats.norm.pdf(t) * g(t))


def _mass(centre, spread):
    """Of a normal distribution, inside the cube."""
    return np.prod(ndtr((1 - centre) / spread) - ndtr(-centre / spread))


def _over_corners(a, antiderivative):
    """∫ g(a·x) over the cube, from a d-fold antiderivative of g."""
    corners = itertools.product((0, 1), repeat=len(a))
    return math.fsum((-1) ** (len(a) - sum(c)) * antiderivative(a @ c) for c in corners) / a.prod()


def smooth4():
    exact = sum((k + 1) ** -4 / math.factorial(k) for k in range(25))
    return Case(lambda x: np.exp(x.prod(axis=1)), 4, exact, 1e-6)


def decay40():
    b = 1 / np.arange(1, 41) ** 2
    exact = _quad(lambda t: np.exp(-t) * np.prod(np.sinh(t * b / 2) / (t * b / 2)), 0, 400)
    return Case(lambda x: 1 / (1 + (x - 0.5) @ b), 40, exact, 1e-6)


def oscill8():
    a = np.linspace(1.7, 0.55, 8)
    return Case(lambda x: np.cos(1.3 + x @ a), 8, np.cos(1.3 + a.sum() / 2) * np.sinc(a / 2 / np.pi).prod(), 1e-4)


def prodpeak6():
    a, u = np.array([6, 5, 4, 5, 3, 4.0]), np.array([0.3, 0.62, 0.45, 0.8, 0.25, 0.55])
    exact = np.prod(a * np.pi * (stats.cauchy(u, 1 / a).cdf(1) - stats.cauchy(u, 1 / a).cdf(0)))
    return Case(lambda x: np.prod(a**2 / (1 + (a * (x - u)) ** 2), axis=1), 6, exact, 3e-4)


def gausspeak5():
    a, u = np.array([14, 10, 12, 8, 11.0]), np.array([0.3, 0.72, 0.41, 0.8, 0.23])
    return Case(lambda x: np.exp(-((x - u) ** 2) @ a**2), 5, _mass(u, 0.5**0.5 / a) * np.prod(np.pi**0.5 / a), 1e-2)


def corner6():
    a = np.linspace(0.9, 0.4, 6)
    return Case(lambda x: (1 + x @ a) ** -7, 6, _over_corners(a, lambda s: 1 / (720 * (1 + s))), 1e-3)


def diagpeak5():
    density = stats.multivariate_normal([0.45] * 5, 0.002 * np.eye(5) + 0.008)
    exact = _normal_mean(lambda t: _mass(0.45 + 0.008**0.5 * t, 0.002**0.5) ** 5)
    return Case(lambda x: np.atleast_1d(density.pdf(x)), 5, exact, 1e-2)


def keister8():
    exact = np.pi**4 * hyp1f1(4, 0.5, -0.25)
    return Case(lambda x: np.pi**4 * np.cos(np.linalg.norm(ndtri(x), axis=1) / 2**0.5), 8, exact, 3e-4)


def kink5():
    a = np.array([1, 0.9, 0.7, 0.6, 0.4])
    return Case(lambda x: (x @ a - 2).clip(0), 5, _over_corners(a, lambda s: max(s - 2, 0) ** 6 / 720), 3e-4)


def jump4():
    a = np.array([1, 0.8, 0.7, 0.5])
    exact = _over_corners(a, lambda s: _quad(lambda y: np.exp(-y) * (y - s) ** 3 / 6, min(s, 1.4), 1.4))
    return Case(lambda x: np.where((s := x @ a) < 1.4, np.exp(-s), 0), 4, exact, 1e-3)


def singular3():
    exact = sum((-1) ** k * (k + 2 / 3) ** -3 / math.factorial(k) for k in range(25))
    return Case(lambda x: (p := x.prod(axis=1)) ** (-1 / 3) * np.exp(-p), 3, exact, 1e-3)


def rare4():
    def fails(x):
        along, across = np.array([[1, 1, 1, 1], [1, -1, 1, -1]]) @ ndtri(x).T / 2
        return (along > 4.1 + 0.1 * across**2).astype(float)

    return Case(fails, 4, _normal_mean(lambda t: ndtr(-4.1 - 0.1 * t * t)), 0.2)


def _log_prices(x, volatility):
    steps = x.shape[1]
    return np.cumsum((0.05 - volatility**2 / 2) / steps + volatility * ndtri(x) / steps**0.5, axis=1)


def _call(average):
    return 100 * np.exp(-0.05) * (average - 1).clip(0)


def asian32():
    mean, spread = 0.03 * 33 / 64, 0.2 * (33 * 65 / 6) ** 0.5 / 32
    exact = _quad(lambda t: stats.norm.pdf(t) * _call(np.exp(mean + spread * t)), -mean / spread, 12)
    return Case(lambda x: _call(np.exp(_log_prices(x, 0.2).mean(axis=1))), 32, exact, 1e-3)


def evidence5():
    """A cubic regression with an exponential prior on the precision, whose evidence is a t density."""
    design = np.linspace(-1, 1.5, 12)[:, None] ** np.arange(4)
    data = design @ [0.5, -1, 0.4, 0.3] + np.random.default_rng(5).normal(0, 0.5, 12)

    def likelihood(x):
        spread = (-np.log(x[:, :1])) ** -0.5
        residuals = ndtri(x[:, 1:]) @ design.T - data / spread
        return np.exp(-np.square(residuals).sum(axis=1) / 2) / (2 * np.pi * spread[:, 0] ** 2) ** 6

    return Case(likelihood, 5, stats.multivariate_t(shape=np.eye(12) + design @ design.T, df=2).pdf(data), 1e-2)


def twopeaks4():
    peaks = [(0.8, np.array([0.3, 0.3, 0.35, 0.3]), 0.06), (0.2, np.array([0.72, 0.7, 0.7, 0.75]), 0.025)]

    def f(x):
        return sum(w * np.exp(-np.square((x - c) / s).sum(axis=1) / 2) / (2 * np.pi * s * s) ** 2 for w, c, s in peaks)

    return Case(f, 4, sum(w * _mass(c, s) for w, c, s in peaks), 1e-2)


def tworare4():
    return Case(lambda x: (abs(ndtri(x).sum(axis=1) / 2 + 0.15) > 3.65).astype(float), 4, ndtr([-3.5, -3.8]).sum(), 0.1)


def banana3():
    def likelihood(x):
        a, b, c = 3 * ndtri(x).T
        return np.exp(-(a**2 + (2 * b - a**2 + 1) ** 2 + c**2) / 2)

    exact = _quad(lambda a: stats.norm.pdf(a, 0, 3) * np.exp(-a * a / 2 - (a * a - 1) ** 2 / 74)) / 370**0.5
    return Case(likelihood, 3, exact, 3e-4)


def gfun10():
    return Case(lambda x: np.prod(1 + (abs(4 * x - 2) - 1) / np.arange(1, 11), axis=1), 10, 1.0, 2e-4)


def ball5():
    return Case(lambda x: (np.linalg.norm(x - 0.5, axis=1) < 0.45).astype(float), 5, 0.45**5 * 8 * np.pi**2 / 15, 5e-3)


def arith16():
    """The value has no closed form, and is good to 1e-4."""
    return Case(lambda x: _call(np.exp(_log_prices(x, 0.4)).mean(axis=1)), 16, 10.63501, 1e-3)


PEAKED = (prodpeak6, gausspeak5, corner6, diagpeak5, singular3, rare4, asian32, evidence5)
WITHOUT_A_PEAK = (smooth4, decay40, oscill8, keister8, kink5, jump4)
TRAPS = (twopeaks4, tworare4, banana3, gfun10, ball5, arith16)
