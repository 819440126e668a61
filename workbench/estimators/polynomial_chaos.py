"""Sparse polynomial chaos: orthonormal terms are chosen one by one, each from the neighbours of those before it.

The growing dictionary reaches high degrees in a few inputs, where a fixed one, as for LARS, would not fit in memory.
"""

import functools
import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from workbench.common.arrays import Floats

Term = tuple[int, ...]
"""The features of a product in rising order, each as often as its degree."""

_GREATEST_DEGREE, _FIRST_DEGREES = 14, 6
_MOST_TERMS, _MOST_CANDIDATES, _PATIENCE = 160, 4000, 12
# With more features than this, a term grows only by so many of those that were chosen first.
_FEW_FEATURES = 16
_ROUNDING = 1e-13
# The overlaps are computed afresh when the squared residuals have fallen to this share, before rounding can matter.
_STALE = 1e-3


class Basis:
    """The orthonormal polynomials of each feature, by the three-term recurrence of Stieltjes's procedure.

    Each column of `nodes`, with that of `weights`, stands for the distribution of a feature.
    """

    def __init__(self, nodes: Floats, weights: Floats) -> None:
        self._steps = []
        self.degrees = np.minimum([len(np.unique(column)) - 1 for column in nodes.T], _GREATEST_DEGREE)
        before, now, norm = np.zeros_like(nodes), np.ones_like(nodes), np.zeros(nodes.shape[1])
        for degree in range(_GREATEST_DEGREE):
            centre = (weights * nodes * now**2).sum(axis=0)
            after = ((nodes - centre) * now - norm * before) * (degree < self.degrees)
            norm = np.where(degree < self.degrees, np.sqrt((weights * after**2).sum(axis=0)), 1.0)
            self._steps.append((centre, norm))
            before, now = now, after / norm

    def table(self, features: Floats, degrees: Iterable[int]) -> list[list[Floats]]:
        """By feature and by degree, up to the given one, the values at each point."""
        table = []
        for j, (x, greatest) in enumerate(zip(np.ascontiguousarray(features.T), degrees, strict=True)):
            rows, last_norm = [np.zeros_like(x), np.ones_like(x)], 0.0
            for centre, norm in self._steps[:greatest]:
                rows.append(((x - centre[j]) * rows[-1] - last_norm * rows[-2]) / norm[j])
                last_norm = norm[j]
            table.append(rows[1:])
        return table


@functools.lru_cache(4 * _MOST_CANDIDATES)
def _factors(term: Term) -> tuple[tuple[int, int], ...]:
    """Each of its features, with the degree."""
    return tuple((j, term.count(j)) for j in dict.fromkeys(term or (0,)))


def _values(term: Term, table: list[list[Floats]]) -> Floats:
    return functools.reduce(np.multiply, [table[j][degree] for j, degree in _factors(term)])


@dataclass(frozen=True, eq=False)
class Polynomial:
    basis: Basis
    terms: Sequence[Term]
    coefficients: Floats

    def __call__(self, features: Floats) -> Floats:
        degrees = [0] * features.shape[1]
        for term in self.terms:
            for j, degree in _factors(term):
                degrees[j] = max(degrees[j], degree)
        table, total = self.basis.table(features, degrees), np.zeros(len(features))
        for term, coefficient in zip(self.terms, self.coefficients, strict=True):
            total += coefficient * _values(term, table)
        return total


class _Selection:
    """Forward least squares. `_axes` are orthonormal over the runs, and span the chosen terms.

    Reading the candidates' rows takes most of the time, so they are ranked in float32. The fit itself is in float64.
    """

    def __init__(self, table: list[list[Floats]], y: Floats, most_terms: int) -> None:
        self._table, self._residuals, self._leverages = table, y.copy(), np.zeros(len(y))
        self.chosen: list[Term] = []
        self.error = math.inf
        """The root mean square of the leave-one-out residuals."""
        self._axes = np.empty((most_terms, len(y)))
        self._triangle, self._explained = np.zeros((most_terms, most_terms)), np.empty(most_terms)
        self._candidates: list[Term] = []
        self._offered: set[Term] = set()
        self._coarse_table = [[row.astype(np.float32) for row in rows] for rows in table]
        self._coarse_axes = np.empty_like(self._axes, np.float32)
        self._rows = np.empty((_MOST_CANDIDATES, len(y)), np.float32)
        self._norms, self._free_norms, self._overlaps = np.empty((3, _MOST_CANDIDATES))
        self._stale_below = _STALE * (y @ y)

    def offer(self, terms: Iterable[Term]) -> None:
        first = len(self._candidates)
        for term in terms:
            if len(self._candidates) == _MOST_CANDIDATES:
                break
            if term not in self._offered:
                self._offered.add(term)
                if all(degree < len(self._table[j]) for j, degree in _factors(term)):
                    self._rows[len(self._candidates)] = _values(term, self._coarse_table)
                    self._candidates.append(term)
        if len(rows := self._rows[(new := slice(first, len(self._candidates)))]):
            spanned = self._coarse_axes[: len(self.chosen)] @ rows.T
            self._overlaps[new] = rows @ self._residuals.astype(np.float32)
            self._norms[new] = np.einsum("tn,tn->t", rows, rows)
            self._free_norms[new] = self._norms[new] - np.einsum("at,at->t", spanned, spanned)

    def take_best(self) -> bool:
        """Choose the term that lowers the residuals most, if any is left that the chosen ones do not nearly span."""
        offered = self._rows, self._norms, self._free_norms, self._overlaps
        rows, norms, free, overlaps = (each[: len(self._candidates)] for each in offered)
        gains = np.divide(overlaps**2, free, out=np.full(len(rows), -1.0), where=free > 1e-4 * norms)
        if gains[best := int(gains.argmax())] < 0:
            return False
        k = len(self.chosen)
        self._choose(self._candidates[best], passes=1 if free[best] > norms[best] / 2 else 2)
        along = rows @ self._coarse_axes[k]
        free -= along**2
        overlaps -= self._explained[k] * along
        if (squares := self._residuals @ self._residuals) < self._stale_below:
            overlaps[:], self._stale_below = rows @ self._residuals.astype(np.float32), _STALE * squares
        return True

    def _choose(self, term: Term, passes: int) -> None:
        """A step of Gram and Schmidt. It takes a second pass if the first cancels much of the term."""
        k, axis = len(self.chosen), _values(term, self._table)
        for _ in range(passes):
            self._triangle[:k, k] += (spanned := self._axes[:k] @ axis)
            axis = axis - spanned @ self._axes[:k]
        self._triangle[k, k] = math.sqrt(axis @ axis)
        self._axes[k] = self._coarse_axes[k] = axis = axis / self._triangle[k, k]
        self._explained[k] = axis @ self._residuals
        self._residuals -= self._explained[k] * axis
        self._leverages += axis**2
        left_out = self._residuals / np.maximum(1 - self._leverages, 1e-9)
        self.error = math.sqrt(left_out @ left_out / len(axis) + _ROUNDING**2)
        self.chosen.append(term)

    def coefficients(self, size: int) -> Floats:
        """Of the fit by so many of the terms that were chosen first."""
        return np.linalg.solve(self._triangle[:size, :size], self._explained[:size])

    def cost(self) -> float:
        """That error, with a charge for each term, since it was the luckiest of many."""
        return 2 * len(self._residuals) * math.log(self.error) + len(self.chosen) * math.log(len(self._candidates))


def _first_terms(count: int) -> Iterator[Term]:
    """Some products are among them, since an input may matter only together with others."""
    for degree in range(1, _FIRST_DEGREES + 1 if count <= 4 * _FEW_FEATURES else 3):
        yield from ((j,) * degree for j in range(count))
    for order, most_features in ((2, 2 * _FEW_FEATURES), (3, _FEW_FEATURES // 2)):
        yield from itertools.combinations_with_replacement(range(count if count <= most_features else 0), order)


def _neighbours(term: Term, chosen: Sequence[Term], count: int) -> Iterator[Term]:
    """A step of two degrees passes over those that a symmetry rules out."""
    active = range(count) if count <= _FEW_FEATURES else list(dict.fromkeys(itertools.chain(*chosen)))[:_FEW_FEATURES]
    return (tuple(sorted(term + (j,) * step)) for j in active for step in (1, 2))


def _plain_slopes(features: Floats, y: Floats) -> list[Term]:
    """The linear terms that a plane shows to matter. Many small ones would each lose to some lucky higher term."""
    n, count = features.shape
    if count + 1 > 0.8 * n:
        return []
    inverse = np.linalg.pinv(plane := np.column_stack([np.ones(n), features]))
    slopes = inverse @ y
    errors = np.linalg.norm(inverse, axis=1) * np.linalg.norm(y - plane @ slopes) / math.sqrt(n - count - 1)
    return [(j,) for j in range(count) if abs(slopes[j + 1]) > 3 * errors[j + 1]]


def fit_polynomial(
    features: Floats, y: Floats, basis: Basis, most_terms: int = _MOST_TERMS, enough: float = 0.0
) -> Polynomial:
    """For values `y` of about unit size, until the error is below `enough`. All terms but the first have the mean 0."""
    (n, count), table = features.shape, basis.table(features, basis.degrees)
    most_terms = min(most_terms, 2 * n // 3)
    selection = _Selection(table, y, most_terms)
    chosen = selection.chosen
    for terms in ([()], _plain_slopes(features, y)[: most_terms - 1]):
        selection.offer(terms)
        for _ in terms:
            selection.take_best()
    selection.offer(_first_terms(count))
    for term in chosen[1 : 1 + _FEW_FEATURES]:
        selection.offer(_neighbours(term, chosen, count))
    least, size = selection.cost(), len(chosen)
    while len(chosen) < min(most_terms, size + _PATIENCE) and selection.error > enough and selection.take_best():
        least, size = min((least, size), (selection.cost(), len(chosen)))
        selection.offer(_neighbours(chosen[-1], chosen, count))
    return Polynomial(basis, chosen[:size], selection.coefficients(size))
