"""The fast component-by-component search for a lattice's generating vector (Nuyens and Cools, 2006).

It minimizes P₂ = −1 + mean over k of Π (1 + γⱼ·ω({k·zⱼ/n})), one component at a time. Ordered by the powers of a
generator of their group, the candidates and the indices k make the sums a circular correlation, which one FFT gives.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from workbench.common.arrays import Floats, Ints
from workbench.points.polynomials import prime_factors

# Scores that differ by less than this many roundings of their terms are equal by symmetry.
_TIE = 64 * np.finfo(float).eps


def omega(x: Floats) -> Floats:
    """2π² times the second Bernoulli polynomial."""
    return 2 * np.pi**2 * (x * (x - 1) + 1 / 6)


def checked_weights(weights: ArrayLike, dimension: int) -> Floats:
    """γ for each coordinate, from None (1/j²), a number, a list, or a function of j = 1, 2, …"""
    numbers = range(1, dimension + 1)
    if weights is None or callable(weights):
        weights = [weights(j) if weights else j**-2.0 for j in numbers]
    found = np.asarray(weights)
    if (
        found.dtype.kind not in "iuf"
        or found.shape not in ((), (dimension,))
        or not ((found > 0) & np.isfinite(found)).all()
    ):
        raise ValueError(
            f"weights must be a positive number, {dimension} of them, or a function of j; got {weights!r:.80}"
        )
    gammas = np.broadcast_to(found.astype(float), dimension)
    if np.log1p(gammas * omega(np.zeros(1))).sum() > 300:
        raise ValueError("the product of these weights overflows; in many dimensions they must fall, as 1/j² does")
    return gammas


def _powers(generator: int, count: int, modulus: int) -> Ints:
    powers = np.ones(1, np.int64)
    while len(powers) < count:
        powers = np.concatenate([powers, powers * pow(generator, len(powers), modulus) % modulus])
    return powers[:count]


def _primitive_root(prime: int) -> int:
    factors = prime_factors(prime - 1)
    return next(g for g in range(1, prime) if all(pow(g, (prime - 1) // factor, prime) != 1 for factor in factors))


class _Orbit:
    """The indices k that are one multiple of the candidates. k and n − k have equal terms, so one stands for both."""

    def __init__(self, fractions: Floats, multiplicity: int) -> None:
        self._omega, self._multiplicity = omega(fractions), multiplicity
        self._spectrum = np.fft.rfft(self._omega)
        # The product so far, less 1: small sums would drown in the 1.
        self.excess = np.zeros(len(fractions))

    def sums(self, gamma: float) -> Floats:
        """The orbit's part of n·P₂ for each candidate, up to the period of the candidates in this orbit."""
        correlation = np.fft.irfft(self._spectrum * np.fft.rfft(self.excess).conj(), len(self.excess))
        return self._multiplicity * (self.excess.sum() + gamma * (self._omega.sum() + correlation))

    def accept(self, exponent: int, gamma: float) -> None:
        term = gamma * np.roll(self._omega, -exponent)
        self.excess += term * (1 + self.excess)


def _orbits(size: int) -> tuple[Ints, list[_Orbit]]:
    """The candidates, and the orbits from the coarsest on. For 2^m points, the first l + 1 make the lattice of 2^l."""
    if size & (size - 1):
        candidates = _powers(_primitive_root(size), (size - 1) // 2, size)
        return candidates, [_Orbit(np.zeros(1), 1), _Orbit(candidates / size, 2)]
    candidates = _powers(5, max(size // 4, 1), size)
    moduli = [2**level for level in range(size.bit_length())]
    return candidates, [_Orbit(candidates[: max(m // 4, 1)] % m / m, 1 + (m > 2)) for m in moduli]


def _running_sums(orbits: list[_Orbit], gamma: float) -> Iterator[Floats]:
    total = np.zeros(1)
    for orbit in orbits:
        part = orbit.sums(gamma)
        yield (total := np.tile(total, len(part) // len(total)) + part)


def search_vector(size: int, gammas: Floats, least_size: int) -> list[int]:
    """With `least_size` below `size`, the worst ratio of P₂ to its least value, over the sizes between, is minimized
    (after Cools, Kuo and Nuyens, 2006)."""
    candidates, orbits = _orbits(size)
    candidates, sizes_judged, vector = np.minimum(candidates, size - candidates), (size // least_size).bit_length(), []
    for gamma in gammas:
        scores, slack = np.zeros(1), 0.0
        terms = (
            _TIE * gamma * math.sqrt(sum(np.einsum("i,i->", each.excess, each.excess) for each in orbits) * size) * 2
        )
        for sums in list(_running_sums(orbits, gamma))[-sizes_judged:]:
            least = max(sums.min(), np.finfo(float).tiny)
            scores, slack = np.maximum(np.tile(scores, len(sums) // len(scores)), sums / least), terms / least
        tied = np.flatnonzero(scores <= scores.min() + slack + _TIE)
        exponent = int(tied[np.argmin(candidates[tied])])
        vector.append(int(candidates[exponent]))
        for orbit in orbits:
            orbit.accept(exponent, gamma)
    return vector
