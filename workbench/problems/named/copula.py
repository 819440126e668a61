"""A Gaussian copula: variables with any marginals, whose normal scores are jointly normal."""

import zlib
from collections.abc import Sequence

import numpy as np

from workbench.common.arrays import Floats
from workbench.problems.domains.measures import Marginals, Measure, Normal, Product
from workbench.problems.normals import quantiles

# Gibbs' sampler needs more sweeps the closer the scores are tied: this many times their greatest precision.
_SWEEPS_BY_PRECISION, _MOST_SWEEPS = 12, 600


def _normal_between(low: Floats, high: Floats, rng: np.random.Generator) -> Floats:
    """Standard normal draws within these bounds, which are mirrored into the lower tail, where floats are dense."""
    from scipy.special import ndtr

    sign = np.where(low + high > 0, -1.0, 1.0)
    first, last = ndtr(sign * low), ndtr(sign * high)
    u = first + (last - first) * rng.random(len(low))
    return (sign * quantiles(u.clip(1e-300, 1 - 1e-16))).clip(low, high)


class Copula(Measure):
    """Only the variables that have a correlation pass through their scores; the others are drawn as if alone."""

    def __init__(self, factors: Sequence[Marginals], correlation: Floats) -> None:
        self.dimension, self._all = len(factors), Product(factors)
        self._is_linked = np.count_nonzero(correlation, axis=1) > 1
        self._factors = [each for each, is_linked in zip(factors, self._is_linked, strict=True) if is_linked]
        self._correlation = correlation[np.ix_(self._is_linked, self._is_linked)]
        self._scores = Normal(np.zeros(len(self._factors)), self._correlation)
        self._root = np.linalg.cholesky(correlation)

    def from_unit(self, u: Floats) -> Floats:
        return self.from_scores(quantiles(u))

    def from_scores(self, z: Floats) -> Floats:
        return self._all.from_scores((z @ self._root.T).clip(*self._all.score_limits))

    @property
    def slow_faces(self) -> np.ndarray:
        return self._all.slow_faces

    def atoms(self) -> dict[int, Floats]:
        return {j: each for j, each in self._all.atoms().items() if self._root[j, j] == 1}

    def has_independent_variables(self) -> bool:
        return False

    def log_pdf(self, x: Floats) -> Floats:
        apart, z = self._all.log_pdf(x), self._cells(x)[0]
        return apart + self._scores.log_pdf(z) + (z**2 + np.log(2 * np.pi)).sum(axis=1) / 2

    def _cells(self, x: Floats) -> Floats:
        """The least and the greatest score that give each linked variable its value: (2, n, linked)."""
        columns = x[:, self._is_linked].T
        return np.dstack([each.score_cells(column) for each, column in zip(self._factors, columns, strict=True)])

    def _scores_given(self, x: Floats, known: np.ndarray, rng: np.random.Generator) -> Floats:
        """Scores of the `known` linked variables. A discrete value only bounds its score, which is then drawn."""
        low, high = self._cells(x)
        z = low.copy()
        drawn = [j for j, each in enumerate(self._factors) if known[j] and each.is_discrete]
        precision = np.zeros_like(self._correlation)
        precision[np.ix_(known, known)] = np.linalg.inv(self._correlation[np.ix_(known, known)])
        for j in drawn:
            z[:, j] = _normal_between(low[:, j], high[:, j], rng)
        sweeps = min(int(_SWEEPS_BY_PRECISION * precision.max()), _MOST_SWEEPS) if len(drawn) > 1 else 1
        for j in drawn * sweeps:
            centre, spread = z[:, j] - z @ precision[j] / precision[j, j], precision[j, j] ** -0.5
            least, greatest = ((end[:, j] - centre) / spread for end in (low, high))
            z[:, j] = centre + spread * _normal_between(least, greatest, rng)
        return z

    def splice(self, x: Floats, other: Floats, kept: np.ndarray) -> Floats:
        spliced, known = np.where(kept, x, other), kept[self._is_linked]
        if known.all() or not known.any():
            return spliced
        # The draws depend on the points alone, so that a result repeats on any executor.
        rng = np.random.default_rng(zlib.crc32(spliced.tobytes()))
        given, fresh = self._scores_given(x, known, rng), self._scores_given(other, np.ones_like(known), rng)
        z = self._scores.splice(given, fresh, known)
        for j, column in enumerate(np.flatnonzero(self._is_linked)):
            if not known[j]:
                factor = self._factors[j]
                spliced[:, column] = factor.from_scores(z[:, [j]].clip(*factor.score_limits))[:, 0]
        return spliced
