"""Random problems of reliability with exact probabilities: P(g(Z) < 0) for standard normal Z.

`draw(family, number)` is the same on every call. The method's constants were set on the even numbers.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import integrate, optimize, stats
from scipy.special import k0, log_ndtr, ndtr, ndtri


class Case(NamedTuple):
    margin: Callable[[np.ndarray], np.ndarray]
    dimension: int
    exact: float


def _dimension(rng, least=2, most=100):
    return int(np.exp(rng.uniform(np.log(least), np.log(most + 1))))


def _axes(rng, d, count):
    """Orthonormal directions: those of some inputs, or any."""
    frame = np.eye(d)[:, rng.permutation(d)] if rng.random() < 0.3 else np.linalg.qr(rng.normal(size=(d, d)))[0]
    return frame[:, :count]


def _union(masses):
    return float(-np.expm1(np.log1p(-np.asarray(masses)).sum()))


def half_space(rng, p):
    axis = _axes(rng, d := _dimension(rng, 1), 1)[:, 0]
    return Case(lambda z: -ndtri(p) - z @ axis, d, p)


def series(rng, p):
    """Branches in different units, so that the least margin need not lead to the nearest."""
    d = _dimension(rng)
    axes = _axes(rng, d, count := rng.integers(2, min(d, 6) + 1))
    masses, scales = p * rng.dirichlet(np.full(count, 2)), 10 ** rng.uniform(-1, 1, count)
    return Case(lambda z: (scales * (-ndtri(masses) - z @ axes)).min(axis=1), d, _union(masses))


def many_regions(rng, p):
    axes = _axes(rng, d := _dimension(rng, 3, 16), d)
    return Case(lambda z: -ndtri(p / (2 * d)) - np.abs(z @ axes).max(axis=1), d, _union([p / d] * d))


def parallel(rng, p):
    d = _dimension(rng, 2, 40)
    axes = _axes(rng, d, count := rng.integers(2, min(d, 4) + 1))
    masses = p ** rng.dirichlet(np.full(count, 4))
    return Case(lambda z: (-ndtri(masses) - z @ axes).max(axis=1), d, p)


def paraboloid(rng, p):
    d = _dimension(rng)
    axes = _axes(rng, d, 1 + (bent := int(rng.integers(1, d))))
    curvature = rng.uniform(-0.25, 0.6) / bent**0.5
    radii = stats.chi(bent)
    r = np.linspace(0, radii.isf(1e-18), 4001)

    def mass(offset):
        return integrate.simpson(radii.pdf(r) * ndtr(-offset - curvature * r**2), x=r)

    offset = optimize.brentq(lambda each: mass(each) / p - 1, -30, 60)
    return Case(lambda z: offset + curvature * np.square(z @ axes[:, 1:]).sum(axis=1) - z @ axes[:, 0], d, p)


def sphere(rng, p):
    """The outside of a sphere, or of a cylinder."""
    d = _dimension(rng, 2, 50)
    axes = _axes(rng, d, count := d if rng.random() < 0.5 else int(rng.integers(2, d + 1)))
    radius = stats.chi.isf(p, count)
    return Case(lambda z: radius - np.linalg.norm(z @ axes, axis=1), d, p)


def product(rng, p):
    axes = _axes(rng, d := _dimension(rng, 2, 20), 2)
    level = optimize.brentq(lambda t: 2 / np.pi * integrate.quad(k0, t, t + 40, epsabs=0)[0] / p - 1, 1e-3, 30)
    return Case(lambda z: level - np.abs((z @ axes).prod(axis=1)), d, p)


def islands(rng, p):
    """One ball, or two on opposite sides."""
    axis, radius = _axes(rng, d := _dimension(rng, 2, 8), 1)[:, 0], rng.uniform(0.5, 1.5)
    centres, exact = [], 0.0
    for sign in (1, -1)[: rng.integers(1, 3)]:
        distance = max(-ndtri(p), 1.6) + rng.uniform(0, 0.3)
        centres.append(sign * distance * axis)
        exact += stats.ncx2.cdf(radius**2, d, distance**2)
    return Case(lambda z: np.linalg.norm(z[:, None] - centres, axis=2).min(axis=1) - radius, d, float(exact))


def exponentials(rng, p):
    """Either tail of a sum of exponential variables."""
    d, sign = _dimension(rng, 2, 60), rng.choice([-1, 1])
    level = stats.gamma.ppf(p, d) if sign > 0 else stats.gamma.isf(p, d)
    return Case(lambda z: sign * (-log_ndtr(-z).sum(axis=1) - level), d, p)


def hidden(rng, p):
    """A half-space, and a corner of which the margin shows nothing until it is near."""
    axes, share = _axes(rng, d := _dimension(rng, 3, 30), 3), rng.uniform(0.25, 0.75)
    plane, corner = -ndtri(p * (1 - share)), -ndtri((p * share) ** 0.5)

    def margin(z):
        t = z @ axes
        return np.minimum(plane - t[:, 0], 5 * (corner - t[:, 1:].min(axis=1)))

    return Case(margin, d, _union([p * share, p * (1 - share)]))


def pass_or_fail(rng, p):
    margin, d, exact = rng.choice([half_space, series, parallel, product])(rng, p)
    return Case(lambda z: np.where(margin(z) < 0, -1.0, 1.0), d, exact)


def noisy(rng, p):
    axis, noise = _axes(rng, d := _dimension(rng, 2, 30), 1)[:, 0], rng.uniform(0.02, 0.2)
    return Case(lambda z: -ndtri(p) * np.hypot(1, noise) - z @ axis + noise * rng.normal(size=len(z)), d, p)


def counts(rng, p):
    """A sum of binomial variables."""
    d, chance = _dimension(rng, 3, 20), rng.uniform(0.05, 0.3)
    level, steps = stats.binom.isf(p, 8 * d, chance), -ndtri(stats.binom.sf(np.arange(8), 8, chance))
    return Case(lambda z: level - np.searchsorted(steps, z).sum(axis=1), d, stats.binom.sf(level, 8 * d, chance))


def common(rng, _):
    """Probabilities from a few hundredths to nearly 1."""
    margin, d, exact = rng.choice([half_space, series, parallel, paraboloid, sphere])(rng, rng.uniform(0.02, 0.5))
    return Case(margin, d, exact) if rng.random() < 0.5 else Case(lambda z: -margin(z), d, 1 - exact)


def steep_wedge(rng, p):
    """A half-space, and a corner of three or four conditions whose margin is in far smaller units."""
    axes = _axes(rng, d := _dimension(rng, 5, 10), 1 + (count := int(rng.integers(3, 5))))
    share, scale = rng.uniform(0.25, 0.75), 10 ** rng.uniform(1, 3)
    plane, corner = -ndtri(p * (1 - share)), -ndtri((p * share) ** (1 / count))

    def margin(z):
        t = z @ axes
        return np.minimum(plane - t[:, 0], scale * (corner - t[:, 1:].min(axis=1)))

    return Case(margin, d, _union([p * share, p * (1 - share)]))


FAMILIES = {
    each.__name__: each
    for each in (
        *(half_space, series, many_regions, parallel, paraboloid, sphere, product),
        *(islands, exponentials, hidden, pass_or_fail, noisy, counts, common, steep_wedge),
    )
}
_DISTORTIONS = (lambda g: g, lambda g: g, np.expm1, lambda g: -np.expm1(-g / 2), np.arctan, lambda g: g + g**3)


def draw(family, number):
    """A case with a probability between 10⁻⁹ and 10⁻², whose margin has any scale and may be distorted."""
    rng = np.random.default_rng([list(FAMILIES).index(family), number])
    margin, d, exact = FAMILIES[family](rng, 10 ** rng.uniform(-9, -2))
    distort, scale = _DISTORTIONS[rng.integers(len(_DISTORTIONS))], 10 ** rng.uniform(-6, 6)
    return Case(lambda z: scale * distort(margin(z).clip(-200, 200)), d, exact)
