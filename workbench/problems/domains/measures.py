"""SciPy's distributions as maps from the unit cube, each with its conditional distributions."""

import functools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from workbench.common.arrays import Floats
from workbench.common.types import Distribution, Distributions
from workbench.problems.domains import marginals
from workbench.problems.domains.base import Domain
from workbench.problems.normals import (
    CUBE_SCORE_LIMITS,
    GREATEST_SCORE,
    from_scores,
    quantiles,
    same_score_limits,
    tail_areas,
)

_KINDS = (
    "must be a SciPy distribution such as scipy.stats.norm(0, 1), a multivariate_normal, multivariate_t or "
    "dirichlet with its parameters, or a list of these"
)
_NO_DENSITY = (
    "reweighting needs densities, and a discrete, singular or Dirichlet distribution has none over its variables"
)
# How far a factor may miss the correlations that it should reproduce.
_CORRELATION_SLACK = 1e-9
# Beyond this normal score, 1 − u has lost half of its digits.
_UPPER_TAIL = 5.5
# With no more degrees of freedom than this, Student's tails are slow ones.
_FEW_DEGREES = 4


class Measure(Domain):
    is_unbounded = True
    dimension: int

    def at_scores(self, z: Floats, log: bool) -> tuple[Floats, Floats | float]:
        return self.from_scores(z), 0.0 if log else 1.0

    def from_scores(self, z: Floats) -> Floats:
        return self.from_unit(from_scores(z))

    @property
    def score_limits(self) -> Floats:
        return same_score_limits(CUBE_SCORE_LIMITS, self.dimension)

    @property
    def slow_faces(self) -> np.ndarray:
        return np.zeros((2, self.dimension), bool)

    def log_density(self, x: Floats) -> tuple[Floats, Floats]:
        return np.ones(len(x)), self.log_pdf(x)

    def log_pdf(self, x: Floats) -> Floats:
        raise ValueError(_NO_DENSITY)


class Marginals(Measure):
    """Independent variables of one family. Its parameters are numbers, or vectors with an entry for each variable."""

    def __init__(self, distribution: Distribution, role: str) -> None:
        self._distribution = distribution
        self._quantiles: Any = marginals.quantile_function(distribution)
        name = name_of(distribution)
        if not callable(self._quantiles):
            raise TypeError(f"{role} {_KINDS}; got {name}")
        try:
            with np.errstate(all="ignore"):
                medians = np.asarray(self._quantiles(np.array([0.5])), float)
        except (TypeError, AttributeError):
            raise TypeError(f"the {role} {name} needs its parameters, as in scipy.stats.gamma(2.0)") from None
        if medians.ndim > 1:
            raise ValueError(f"the {role} {name} has parameters of shape {medians.shape}; give numbers or flat lists")
        if not np.isfinite(medians).all():
            raise ValueError(
                f"the {role} {name} has invalid parameters, such as a scale that is not positive; "
                "a variable that is fixed belongs in args="
            )
        self.dimension = len(medians)

    def from_unit(self, u: Floats) -> Floats:
        x = self._quantiles(u) if self.dimension > 1 else self._quantiles(u[:, 0])
        x = np.array(x, float).reshape(u.shape)
        if u.min() == 0 and hasattr(self._distribution, "support"):
            # SciPy sends 0 to one below the support of a discrete distribution.
            return np.where(u == 0, self._distribution.support()[0], x)
        return x

    @functools.cached_property
    def _medians(self) -> Floats:
        return self.from_unit(np.full((1, self.dimension), 0.5))[0]

    @functools.cached_property
    def is_discrete(self) -> bool:
        return marginals.is_discrete(self._distribution, self._medians)

    @functools.cached_property
    def score_limits(self) -> Floats:
        return (
            super().score_limits if self.is_discrete else marginals.far_score_limits(self._distribution, self.dimension)
        )

    @functools.cached_property
    def slow_faces(self) -> np.ndarray:
        if self.is_discrete:
            return super().slow_faces
        return marginals.slow_tails(self.from_unit, self.dimension)

    @functools.cached_property
    def _atoms(self) -> dict[int, Floats]:
        return marginals.atom_probabilities(self._distribution, self._medians) if self.is_discrete else {}

    def atoms(self) -> dict[int, Floats]:
        return self._atoms

    def from_scores(self, z: Floats) -> Floats:
        areas = tail_areas(z)
        x = self.from_unit(np.where(z > 0, 1 - areas.clip(2.0**-53), areas))
        is_far = (z > _UPPER_TAIL) & (self.score_limits[1] > CUBE_SCORE_LIMITS[1])
        if (rows := is_far.any(axis=1)).any():
            from_above = marginals.method(self._distribution, "isf", "iccdf")(areas[rows])
            x[rows] = np.where(is_far[rows], from_above, x[rows])
        return x

    def score_cells(self, x: Floats) -> Floats:
        """The least and the greatest normal score that give each value: the same one, unless the value is discrete."""
        below, above = self._distribution.cdf(x), marginals.method(self._distribution, "sf", "ccdf")(x)
        mass = self._distribution.pmf(x) if self.is_discrete else np.zeros_like(x)
        lower_areas, upper_areas = np.array([below - mass, below]), np.array([above + mass, above])
        nearer = quantiles(np.minimum(lower_areas, upper_areas).clip(2.0**-100))
        return np.where(lower_areas < upper_areas, nearer, -nearer)

    def log_pdf(self, x: Floats) -> Floats:
        log_pdf = getattr(self._distribution, "logpdf", None)
        if log_pdf is None or self.is_discrete:
            raise ValueError(_NO_DENSITY)
        return np.reshape(log_pdf(x), x.shape).sum(axis=1)


class Normal(Measure):
    def __init__(self, mean: Floats, covariance: Floats) -> None:
        self._mean, self.dimension = mean, len(mean)
        deviations = np.sqrt(np.diag(covariance).clip(0))
        self._units = np.where(deviations > 0, deviations, 1.0)
        self._correlation = covariance / np.outer(self._units, self._units)
        self._factor = self._principal_factor(covariance)
        self._precisions: dict[bytes, Floats] = {}

    def _principal_factor(self, covariance: Floats) -> Floats:
        """Principal components, largest first, put the variance where the points are most even."""
        factor = _root(covariance)
        standardized = factor / self._units[:, None]
        if np.abs(standardized @ standardized.T - self._correlation).max() <= _CORRELATION_SLACK:
            return factor
        # In mixed units the small variances drown in the rounding of the large ones, but correlations have no units.
        if np.linalg.eigvalsh(self._correlation)[0] < -1e-6 * self.dimension:
            raise ValueError("the measure's covariance is not positive semidefinite: no variables are so correlated")
        factor = self._units[:, None] * _root(self._correlation)
        return factor @ np.linalg.svd(factor)[2].T

    def _spherical(self, u: Floats) -> Floats:
        return quantiles(u)

    def from_unit(self, u: Floats) -> Floats:
        return self._spherical(u) @ self._factor.T + self._mean

    def from_scores(self, z: Floats) -> Floats:
        return z @ self._factor.T + self._mean

    @property
    def score_limits(self) -> Floats:
        return same_score_limits((-GREATEST_SCORE, GREATEST_SCORE), self.dimension)

    def log_pdf(self, x: Floats) -> Floats:
        standardized = self._factor / self._units[:, None]
        if np.linalg.cond(standardized) > 1e7:
            raise ValueError(_NO_DENSITY)
        radii = np.square(np.linalg.solve(standardized, ((x - self._mean) / self._units).T)).sum(axis=0)
        return self._log_spherical(radii) - np.linalg.slogdet(standardized)[1] - np.log(self._units).sum()

    def _log_spherical(self, squared_radii: Floats) -> Floats:
        return -(squared_radii + self.dimension * math.log(2 * math.pi)) / 2

    def has_independent_variables(self) -> bool:
        return not np.tril(self._correlation, -1).any()

    def _residual_scale(self, distance: Floats, other_distance: Floats) -> Floats | float:
        """How the spread around the regression changes with the squared Mahalanobis distance of what is known."""
        return 1.0

    def splice(self, x: Floats, other: Floats, kept: np.ndarray) -> Floats:
        """The regression on the kept coordinates of `x`, plus the residual that `other` has from its own."""
        if (key := kept.tobytes()) not in self._precisions:
            self._precisions[key] = np.linalg.pinv(self._correlation[np.ix_(kept, kept)], 1e-12, hermitian=True)
        scores = (np.stack([x, other]) - self._mean) / self._units
        loadings = scores[..., kept] @ self._precisions[key]
        fitted = loadings @ self._correlation[kept]
        scale = self._residual_scale(*(loadings * scores[..., kept]).sum(axis=2, keepdims=True))
        return np.where(kept, x, self._mean + self._units * (fitted[0] + scale * (scores[1] - fitted[1])))


class StudentT(Normal):
    def __init__(self, centre: Floats, shape: Floats, freedom: float) -> None:
        super().__init__(centre, shape)
        self._freedom = freedom

    def _spherical(self, u: Floats) -> Floats:
        """Given the earlier coordinates, each is again Student's, with one more degree of freedom."""
        from scipy.special import stdtrit

        t, squares = np.empty_like(u), np.full(len(u), self._freedom)
        for j in range(self.dimension):
            t[:, j] = stdtrit(self._freedom + j, u[:, j]) * np.sqrt(squares / (self._freedom + j))
            squares += t[:, j] ** 2
        return t

    def from_scores(self, z: Floats) -> Floats:
        # The distribution is symmetric in each coordinate, so the lower tail serves for the upper one.
        return (-np.sign(z) * self._spherical(tail_areas(z))) @ self._factor.T + self._mean

    @property
    def score_limits(self) -> Floats:
        return same_score_limits((CUBE_SCORE_LIMITS[0], -CUBE_SCORE_LIMITS[0]), self.dimension)

    @property
    def slow_faces(self) -> np.ndarray:
        return np.tile(self._freedom + np.arange(self.dimension) <= _FEW_DEGREES, (2, 1))

    def _log_spherical(self, squared_radii: Floats) -> Floats:
        freedom, d = self._freedom, self.dimension
        constant = math.lgamma((freedom + d) / 2) - math.lgamma(freedom / 2) - d / 2 * math.log(freedom * math.pi)
        return constant - (freedom + d) / 2 * np.log1p(squared_radii / freedom)

    def has_independent_variables(self) -> bool:
        return self.dimension == 1

    def _residual_scale(self, distance: Floats, other_distance: Floats) -> Floats | float:
        return np.sqrt((self._freedom + distance) / (self._freedom + other_distance))


class Dirichlet(Measure):
    """Shares that add up to 1. The function gets all of them, so the last uniform is not used."""

    def __init__(self, alpha: Floats) -> None:
        self._alpha, self.dimension = alpha, len(alpha)

    def from_unit(self, u: Floats) -> Floats:
        from scipy.special import betainccinv, betaincinv

        x, rest = np.empty_like(u), np.ones(len(u))
        for j in range(self.dimension - 1):
            own, later = self._alpha[j], self._alpha[j + 1 :].sum()
            x[:, j] = rest * betaincinv(own, later, u[:, j])
            # Subtracting the share would round a small remainder to 0.
            rest = rest * betainccinv(later, own, u[:, j])
        x[:, -1] = rest
        return x

    def has_independent_variables(self) -> bool:
        return False

    def splice(self, x: Floats, other: Floats, kept: np.ndarray) -> Floats:
        """How the other shares divide what is left is independent of the kept ones."""
        left, other_left = (each[:, ~kept].sum(axis=1, keepdims=True) for each in (x, other))
        return np.where(kept, x, other / other_left.clip(np.finfo(float).tiny) * left)


class Product(Measure):
    """Independent measures side by side."""

    def __init__(self, factors: Sequence[Measure]) -> None:
        ends = np.cumsum([factor.dimension for factor in factors])
        self._factors = [(each, slice(end - each.dimension, end)) for each, end in zip(factors, ends, strict=True)]
        self.dimension = int(ends[-1])

    def from_unit(self, u: Floats) -> Floats:
        return np.hstack([factor.from_unit(u[:, columns]) for factor, columns in self._factors])

    def from_scores(self, z: Floats) -> Floats:
        return np.hstack([factor.from_scores(z[:, columns]) for factor, columns in self._factors])

    @functools.cached_property
    def score_limits(self) -> Floats:
        return np.hstack([factor.score_limits for factor, _ in self._factors])

    @property
    def slow_faces(self) -> np.ndarray:
        return np.hstack([factor.slow_faces for factor, _ in self._factors])

    def atoms(self) -> dict[int, Floats]:
        return {columns.start + j: each for factor, columns in self._factors for j, each in factor.atoms().items()}

    def log_pdf(self, x: Floats) -> Floats:
        return np.sum([factor.log_pdf(x[:, columns]) for factor, columns in self._factors], axis=0)

    def has_independent_variables(self) -> bool:
        return all(factor.has_independent_variables() for factor, _ in self._factors)

    def splice(self, x: Floats, other: Floats, kept: np.ndarray) -> Floats:
        return np.hstack([factor.splice(x[:, j], other[:, j], kept[j]) for factor, j in self._factors])


def _root(matrix: Floats) -> Floats:
    variances, axes = np.linalg.eigh(matrix)
    return (axes * np.sqrt(variances.clip(0)))[:, ::-1].copy()


def name_of(distribution: Distribution) -> str:
    """The distribution as the user wrote it, as far as SciPy lets that be seen."""
    if hasattr(distribution, "dist") and hasattr(distribution, "kwds"):
        given = [*map(str, distribution.args), *(f"{name}={value}" for name, value in distribution.kwds.items())]
        return f"{distribution.dist.name}({', '.join(given):.80})"
    if type(distribution).__str__ is not object.__str__:
        return f"{distribution!s:.80}"
    return getattr(distribution, "name", None) or getattr(distribution, "__name__", type(distribution).__name__)


def _factor(distribution: Distribution, role: str) -> Measure:
    # SciPy does not export the classes of its frozen distributions.
    match type(distribution).__name__:
        case "multivariate_normal_frozen":
            return Normal(distribution.mean, distribution.cov)
        case "multivariate_t_frozen":
            return StudentT(distribution.loc, distribution.shape, float(distribution.df))
        case "dirichlet_frozen":
            return Dirichlet(np.asarray(distribution.alpha, float))
    return Marginals(distribution, role)


def measure_of(measure: Distributions, dimension: int | None = None, role: str = "measure") -> Measure:
    """The map for a user's `measure`. A lone distribution of one variable serves all `dimension` coordinates."""
    if not isinstance(measure, list | tuple):
        found = _factor(measure, role)
        if isinstance(found, Marginals) and found.dimension == 1:
            return Product([found] * dimension) if dimension else found
    elif measure:
        # In [norm()] * 100, what is learned of the one distribution serves all of its places.
        factors = {id(each): _factor(each, role) for each in {id(each): each for each in measure}.values()}
        found = Product([factors[id(each)] for each in measure])
    else:
        raise ValueError(f"{role} {_KINDS}; got an empty list")
    if dimension not in (None, found.dimension):
        raise ValueError(f"the {role} has {found.dimension} dimensions, not {dimension}")
    return found
