"""Maps from the unit cube to the region of an integral."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from workbench.common.arrays import Floats
from workbench.errors import IntegrandError
from workbench.problems.normals import from_scores, quantiles, tail_areas

Limit = float | Callable[[Floats], Floats]
# No point comes nearer to a face than this, so that an infinite range and its Jacobian stay far from overflow.
_LEAST_DISTANCE = 2.0**-100


class Domain(ABC):
    """Where the variables of an integral come from. `from_unit` returns a new array."""

    is_unbounded = False
    """Whether a coordinate of 0 or 1 may be mapped to infinity."""

    @abstractmethod
    def from_unit(self, u: Floats) -> Floats:
        """The (n, d) variables that the (n, d) points `u` of the unit cube stand for."""

    def with_jacobian(self, u: Floats, log: bool) -> tuple[Floats, Floats | float]:
        """The points, and the factor on the integrand's values there, or its logarithm."""
        return self.from_unit(u), 0.0 if log else 1.0

    def at_scores(self, z: Floats, log: bool) -> tuple[Floats, Floats | float]:
        """`with_jacobian` at the points Φ(z), for normal scores within `score_limits`."""
        return self.with_jacobian(from_scores(z), log)

    @property
    @abstractmethod
    def score_limits(self) -> Floats:
        """For each coordinate, the least and the greatest normal score that gives a point of its own: (2, d)."""

    @property
    @abstractmethod
    def slow_faces(self) -> np.ndarray:
        """Which faces of the cube stand for a tail so long that much may lie beyond any sample: (2, d) booleans."""

    def atoms(self) -> dict[int, Floats]:
        """For each discrete coordinate, the probabilities of its values, in order."""
        return {}

    @abstractmethod
    def log_density(self, x: Floats) -> tuple[Floats, Floats]:
        """The sign and the logarithm of the factor on the integrand at `x`, which is −∞ outside the region."""

    def has_independent_variables(self) -> bool:
        return True

    def splice(self, x: Floats, other: Floats, kept: np.ndarray) -> Floats:
        """The `kept` coordinates of `x`, with the rest drawn given those. `other` is an independent draw."""
        return np.where(kept, x, other)


@dataclass(frozen=True, eq=False)
class Box(Domain):
    lower: Floats
    width: Floats
    """Negative for a coordinate whose limits are reversed."""
    volume: float
    is_unit: bool

    @classmethod
    def between(cls, lower: Floats, upper: Floats) -> "Box":
        with np.errstate(over="ignore", under="ignore"):
            volume = float(np.prod(upper - lower))
        return cls(lower, upper - lower, volume, not lower.any() and bool((upper == 1).all()))

    def from_unit(self, u: Floats) -> Floats:
        return u.copy() if self.is_unit else self.lower + self.width * np.ascontiguousarray(u, float)

    def to_unit(self, x: Floats) -> Floats:
        return (x - self.lower) / self.width

    def with_jacobian(self, u: Floats, log: bool) -> tuple[Floats, Floats | float]:
        return self.from_unit(u), self._jacobian(log)

    def _jacobian(self, log: bool) -> Floats | float:
        return _log_of_product(self.width) if log else self.volume

    def at_scores(self, z: Floats, log: bool) -> tuple[Floats, Floats | float]:
        inward = self.width * tail_areas(z)
        return np.where(z > 0, (self.lower + self.width) - inward, self.lower + inward), self._jacobian(log)

    @property
    def score_limits(self) -> Floats:
        return _scores_short_of(np.array([self.lower, self.lower + self.width]), self.width)

    @property
    def slow_faces(self) -> np.ndarray:
        return np.zeros((2, len(self.width)), bool)

    def log_density(self, x: Floats) -> tuple[Floats, Floats]:
        inside = (np.abs(self.to_unit(x) - 0.5) <= 0.5).all(axis=1)
        return np.full(len(x), np.sign(self.width).prod()), np.where(inside, 0.0, -np.inf)


class Region(Domain):
    """Limits that may be infinite, or functions of the earlier coordinates."""

    def __init__(self, limits: Sequence[tuple[Limit, Limit]]) -> None:
        self._limits = limits
        self.is_unbounded = any(is_infinite(limit) for pair in limits for limit in pair)

    def from_unit(self, u: Floats) -> Floats:
        return self.with_jacobian(u, False)[0]

    def with_jacobian(self, u: Floats, log: bool) -> tuple[Floats, Floats | float]:
        return self.from_distances(u, 1 - u, log)

    def at_scores(self, z: Floats, log: bool) -> tuple[Floats, Floats | float]:
        return self.from_distances(*distances_from_faces(z), log)

    @property
    def score_limits(self) -> Floats:
        # An infinite end loses no digits, and one that varies is taken to be of the size of its range.
        ends = np.array([[1.0 if callable(end) else end for end in pair] for pair in self._limits]).T
        is_plain = [not any(callable(end) or is_infinite(end) for end in pair) for pair in self._limits]
        finite_ends = np.where(np.isfinite(ends), ends, 0)
        return _scores_short_of(finite_ends, np.where(is_plain, finite_ends[1] - finite_ends[0], 1))

    @property
    def slow_faces(self) -> np.ndarray:
        return np.array([[is_infinite(end) for end in pair] for pair in self._limits]).T

    def log_density(self, x: Floats) -> tuple[Floats, Floats]:
        sign = np.ones(len(x))
        for j, pair in enumerate(self._limits):
            # A limit need not be defined where the earlier coordinates are outside their own ranges.
            if not len(rows := np.flatnonzero(sign)):
                break
            lower, upper = (limit(x[rows, :j]) if callable(limit) else limit for limit in pair)
            sign[rows] *= np.sign(upper - lower) * (np.sign(x[rows, j] - lower) != np.sign(x[rows, j] - upper))
        return sign, np.where(sign, 0.0, -np.inf)

    def from_distances(self, u: Floats, rest: Floats, log: bool) -> tuple[Floats, Floats | float]:
        """`with_jacobian`, where `rest` is 1 − u to its own last digit."""
        x, slopes = np.empty_like(u), np.empty_like(u)
        for j, pair in enumerate(self._limits):
            lower, upper = (limit(x[:, :j]) if callable(limit) else limit for limit in pair)
            x[:, j], slopes[:, j] = _onto_range(u[:, j], rest[:, j], lower, upper)
        return x, _log_of_product(slopes) if log else slopes.prod(axis=1)


def distances_from_faces(z: Floats) -> tuple[Floats, Floats]:
    """Φ(z) and 1 − Φ(z)."""
    nearer = tail_areas(z)
    return np.where(z > 0, 1 - nearer, nearer), np.where(z > 0, nearer, 1 - nearer)


def _scores_short_of(ends: Floats, widths: Floats) -> Floats:
    """The scores of the points nearest to the (2, d) `ends` that floats still tell apart from them."""
    with np.errstate(divide="ignore", over="ignore"):
        least = (np.spacing(np.abs(ends)) / np.abs(widths)).clip(_LEAST_DISTANCE, 2.0**-10)
    return quantiles(least) * [[1], [-1]]


def is_infinite(limit: object) -> bool:
    return isinstance(limit, float) and np.isinf(limit)


def _onto_range(u: Floats, rest: Floats, lower: Any, upper: Any) -> tuple[Floats, Floats | float]:
    """x and dx/du. The maps to infinity are rational, so a tail as slow as 1/x² still gives bounded values."""
    if is_infinite(lower) and is_infinite(upper):
        sign, gap = np.sign(upper), 4 * u * rest
        return sign * (2 * u - 1) / gap, sign * 2 * (2 - gap) / gap**2
    if is_infinite(upper):
        return lower + np.sign(upper) * u / rest, np.sign(upper) / rest**2
    if is_infinite(lower):
        return upper + np.sign(lower) * rest / u, -np.sign(lower) / u**2
    width = upper - lower
    return np.where(rest < 2.0**-30, upper - rest * width, lower + u * width), width


def _log_of_product(slopes: Floats) -> Floats | float:
    if (np.sign(slopes).prod(axis=-1) < 0).any():
        raise IntegrandError("reversed limits make the integral negative, so it has no logarithm; swap them")
    return np.log(np.abs(slopes)).sum(axis=-1)
