"""Sparse polynomial chaos: orthonormal terms are chosen one by one, each from the neighbours of those before it.

The growing dictionary reaches high degrees in a few inputs, where a fixed one, as for LARS, would not fit in memory.
"""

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


def _values(term: Term, table: list[list[Floats]]) -> Floats:
    first, *others = (table[j][term.count(j)] for j in dict.fromkeys(term or (0,)))
    return math.prod(others, start=first)


@dataclass(frozen=True, eq=False)
class Polynomial:
    basis: Basis
    terms: Sequence[Term]
    coefficients: Floats

    def __call__(self, features: Floats) -> Floats:
        degrees = [0] * features.shape[1]
        for term in self.terms:
            for j in term:
                degrees[j] = max(degrees[j], term.count(j))
        table, total = self.basis.table(features, degrees), np.zeros(len(features))
        for term, coefficient in zip(self.terms, self.coefficients, strict=True):
            total += coefficient * _values(term, table)
        return total


class _Selection:
    """Forward least squares. `_axes` are orthonormal over the runs, and span the chosen terms."""

    def __init__(self, table: list[list[Floats]], y: Floats, most_terms: int) -> None:
        self._table, self.residuals, self._leverages = table, y.copy(), np.zeros(len(y))
        self.chosen: list[Term] = []
        self._axes, self._rows = np.empty((most_terms, len(y))), np.empty((_MOST_CANDIDATES, len(y)))
        self.candidates: dict[Term, None] = {}
        self._norms, self._free_norms, self._overlaps = np.empty((3, _MOST_CANDIDATES))

    def offer(self, terms: Iterable[Term]) -> None:
        first = len(self.candidates)
        for term in terms:
            is_new = term not in self.candidates and len(self.candidates) < _MOST_CANDIDATES
            if is_new and all(term.count(j) < len(self._table[j]) for j in term):
                self._rows[len(self.candidates)], self.candidates[term] = _values(term, self._table), None
        new = slice(first, len(self.candidates))
        self._overlaps[new] = self._rows[new] @ self.residuals
        self._norms[new] = np.square(self._rows[new]).sum(axis=1)
        self._free_norms[new] = self._norms[new] - np.square(self._rows[new] @ self._axes[: len(self.chosen)].T).sum(1)

    def take_best(self) -> bool:
        """Choose the term that lowers the residuals most, if any is left that the chosen ones do not nearly span."""
        offered = self._rows, self._norms, self._free_norms, self._overlaps
        rows, norms, free, overlaps = (each[: len(self.candidates)] for each in offered)
        gains = np.divide(overlaps**2, free, out=np.full(len(rows), -1.0), where=free > 1e-4 * norms)
        if gains[best := int(gains.argmax())] < 0:
            return False
        axis, earlier = rows[best].copy(), self._axes[: len(self.chosen)]
        for _ in range(2):
            axis -= (earlier @ axis) @ earlier
        self._axes[len(self.chosen)] = axis = axis / np.linalg.norm(axis)
        self.chosen.append(next(itertools.islice(self.candidates, best, None)))
        along, explained = rows @ axis, axis @ self.residuals
        free -= along**2
        overlaps -= explained * along
        self.residuals -= explained * axis
        self._leverages += axis**2
        return True

    @property
    def error(self) -> float:
        """The root mean square of the leave-one-out residuals."""
        return math.sqrt(np.mean((self.residuals / (1 - self._leverages).clip(1e-9)) ** 2) + _ROUNDING**2)

    def cost(self) -> float:
        """That error, with a charge for each term, since it was the luckiest of many."""
        return 2 * len(self.residuals) * math.log(self.error) + len(self.chosen) * math.log(len(self.candidates))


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
    terms = chosen[:size]
    return Polynomial(basis, terms, np.linalg.lstsq(np.transpose([_values(each, table) for each in terms]), y)[0])
