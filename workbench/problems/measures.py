"""Maps from the unit cube to the domain of an integral. Each returns a new array."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from workbench.arrays import Floats
from workbench.problems.normals import quantiles
from workbench.quality.checks import box_sides


@dataclass(frozen=True)
class Box:
    lower: Floats
    width: Floats
    volume: float
    is_unit: bool
    unbounded = False

    @classmethod
    def of(cls, bounds: Any, dimension: int) -> "Box":
        lower, upper = box_sides(bounds, dimension)
        with np.errstate(over="ignore"):
            volume = float(np.prod(upper - lower))
        if not 0 < volume < np.inf:
            raise ValueError("the volume of these bounds is outside the range of a float; rescale the variables")
        return cls(lower, upper - lower, volume, not lower.any() and bool((upper == 1).all()))

    def from_unit(self, u: Floats) -> Floats:
        return u.copy() if self.is_unit else u * self.width + self.lower

    def to_unit(self, x: Floats) -> Floats:
        return (x - self.lower) / self.width


@dataclass(frozen=True)
class Marginals:
    distributions: tuple[Any, ...]
    volume = 1.0
    unbounded = True

    def from_unit(self, u: Floats) -> Floats:
        x = np.empty_like(u)
        for j, distribution in enumerate(self.distributions):
            x[:, j] = _quantile_function(distribution)(u[:, j])
        # SciPy sends 0 to one below the support of a discrete law.
        return np.where(u == 0, [each.support()[0] for each in self.distributions], x) if u.min() == 0 else x


@dataclass(frozen=True)
class Gaussian:
    mean: Floats
    factor: Floats
    volume = 1.0
    unbounded = True

    def from_unit(self, u: Floats) -> Floats:
        return quantiles(u) @ self.factor.T + self.mean


def _quantile_function(distribution: Any) -> Any:
    return getattr(distribution, "ppf", None) or getattr(distribution, "icdf", None)


def _is_gaussian(measure: Any) -> bool:
    return type(measure).__name__ == "multivariate_normal_frozen"


def implied_dimension(bounds: Any, measure: Any) -> int | None:
    """The dimension that the bounds or the measure fix, if they do."""
    if _is_gaussian(measure):
        return len(measure.mean)
    if isinstance(measure, list | tuple):
        return len(measure)
    sides = bounds if isinstance(bounds, list | tuple | np.ndarray) else ()
    return max((len(side) for side in sides if np.ndim(side) == 1), default=None)


def domain_of(bounds: Any, measure: Any, dimension: int) -> Box | Marginals | Gaussian:
    if measure is None:
        return Box.of(bounds, dimension)
    if bounds is not None:
        raise ValueError("give bounds= or measure=, not both; scipy.stats.uniform is a bounded marginal")
    if implied_dimension(None, measure) not in (None, dimension):
        raise ValueError(f"the measure has {implied_dimension(None, measure)} dimensions, not {dimension}")
    if _is_gaussian(measure):
        # Principal components, largest first, put the variance where the points are most even.
        variances, axes = np.linalg.eigh(measure.cov)
        return Gaussian(measure.mean, (axes * np.sqrt(variances.clip(0)))[:, ::-1].copy())
    distributions = tuple(measure) if isinstance(measure, list | tuple) else (measure,) * dimension
    for distribution in distributions:
        if not callable(_quantile_function(distribution)):
            raise TypeError(
                "measure must be a SciPy distribution such as scipy.stats.norm(0, 1), a list of them, "
                f"or a scipy.stats.multivariate_normal(mean, cov); got {type(distribution).__name__}"
            )
    return Marginals(distributions)
