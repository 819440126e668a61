"""A function along many lines at once: a search for where it is rough, and its integral across those places.

A place on a line is a probability t. The nodes that have been evaluated cut a line into cells. The search halves the
cell whose rise its neighbours foretell worst, which closes in on a jump or a kink whatever smooth slope it sits on.
"""

import dataclasses
import math
from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np

from workbench.common.arrays import Floats, Ints
from workbench.problems.normals import from_scores, quantiles, tail_areas

Along = Callable[[Ints, Floats], Floats]
"""For the numbers of n lines and the (n, m) normal scores of places on them, the (n, m, columns) real values."""

# The random points go to the cells by their width, by their doubt, and alike, which is what reaches the two ends.
BY_WIDTH, _BY_DOUBT, _ALIKE = 0.5, 0.45, 0.05
# A change of less than this share of a value may be rounding.
_ROUNDING = 1e-9
# In a narrower cell the mean of a parabola would be lost to cancellation.
_LEAST_CURVED = 2.0**-7
# A parabola that both nodes agree on takes this share off a cell's doubt.
_EXPLAINED = 0.85
# A jump is a cell that is narrower than this, and this many times steeper than its neighbours.
_WIDEST_JUMP, _STEEPER = 2.0**-6, 8


@dataclasses.dataclass(frozen=True)
class Lines:
    """The (lines, nodes) `places`, in rising order, and the (lines, nodes, columns) `values` there."""

    along: Along
    numbers: Ints
    places: Floats
    values: Floats
    in_scores: bool
    """Whether the function is smoother in the normal score of t than in t."""

    @classmethod
    def scanned(cls, along: Along, count: int, places: Floats, in_scores: bool) -> "Lines":
        numbers, places = np.arange(count), np.tile(places, (count, 1))
        return cls(along, numbers, places, along(numbers, quantiles(places)), in_scores)

    def _only(self, chosen: np.ndarray) -> "Lines":
        return Lines(self.along, self.numbers[chosen], self.places[chosen], self.values[chosen], self.in_scores)

    @cached_property
    def _nodes(self) -> Floats:
        return quantiles(self.places) if self.in_scores else self.places

    @cached_property
    def _lengths(self) -> Floats:
        return np.diff(self._nodes).clip(1e-30)[..., None]

    @cached_property
    def _rises(self) -> Floats:
        return np.diff(self.values, axis=1)

    @cached_property
    def _bends(self) -> Floats:
        """The change of slope at each inner node."""
        return np.diff(self._rises / self._lengths, axis=1)

    @cached_property
    def _surprises(self) -> Floats:
        """By line, cell and column: how far the rise is from 0, or from what either neighbour's slope gives if less."""
        sizes, surprises = np.abs(self._bends), np.abs(self._rises)
        surprises[:, 1:] = np.minimum(surprises[:, 1:], sizes * self._lengths[:, 1:])
        surprises[:, :-1] = np.minimum(surprises[:, :-1], sizes * self._lengths[:, :-1])
        return surprises

    @cached_property
    def _parabolas(self) -> tuple[Floats, Floats]:
        """The curvature of each cell, and how well those at its nodes agree on it: from 0, as at a jump, to 1."""
        at_nodes = self._bends / (self._lengths[:, 1:] + self._lengths[:, :-1])
        if at_nodes.shape[1] < 2:
            return np.zeros_like(self._rises), np.zeros_like(self._rises)
        at_nodes = np.hstack([at_nodes[:, 1:2], at_nodes, at_nodes[:, -2:-1]])
        low, high = np.minimum(at_nodes[:, :-1], at_nodes[:, 1:]), np.maximum(at_nodes[:, :-1], at_nodes[:, 1:])
        lesser, most = low.clip(0) + high.clip(max=0), self._surprises / self._lengths**2
        curvatures = np.where(self._lengths > _LEAST_CURVED, lesser.clip(-most, most), 0)
        return curvatures, np.abs(lesser) / np.maximum(-low, high).clip(1e-300)

    @cached_property
    def _unexplained(self) -> Floats:
        """What neither a parabola nor rounding explains of each surprise, as a share of its line's range."""
        low, high = self.values.min(axis=1, keepdims=True), self.values.max(axis=1, keepdims=True)
        left = self._surprises * (1 - _EXPLAINED * self._parabolas[1]) - _ROUNDING * np.maximum(-low, high)
        return left.clip(0) / (high - low).clip(1e-300)

    @cached_property
    def _doubts(self) -> Floats:
        """By line and cell, about how much of the integral is in doubt. Every column has an equal say."""
        return self._unexplained.sum(axis=2) * np.diff(self.places)

    @property
    def jumps(self) -> Floats:
        """By line, cell and column, the rise where a narrow cell is far steeper than both neighbours, and else 0."""
        slopes = np.pad(np.abs(self._rises) / self._lengths, ((0, 0), (1, 1), (0, 0)))
        is_steep = slopes[:, 1:-1] > _STEEPER * np.maximum(slopes[:, :-2], slopes[:, 2:])
        is_narrow = np.diff(self.places)[..., None] < _WIDEST_JUMP
        return np.where(is_steep & is_narrow & (self._unexplained > 0), self._rises, 0)

    def searched(self, halvings: int, crossings: int, resolution: float = 0.0) -> Iterator[tuple["Lines", int]]:
        """The lines in groups as their search ends, each with the number of halvings that it has left over.

        It ends when no cell's doubt is above `resolution`, or when more cells share it than `crossings` account for.
        """
        lines = self
        for left in range(halvings, -1, -1):
            enough = np.maximum(lines._doubts.sum(axis=1) / (2 * crossings + 2), resolution)
            goes_on = (lines._doubts.max(axis=1) > enough) & (left > 0)
            if not goes_on.all():
                yield lines._only(~goes_on), left
            if not goes_on.any():
                return
            lines = lines._halved(goes_on)

    def _halved(self, chosen: np.ndarray) -> "Lines":
        """The chosen lines, each with one more node in the middle of its most doubtful cell."""
        lines, cells = self._only(chosen), self._doubts[chosen].argmax(axis=1)[:, None]
        rows = np.arange(len(cells))[:, None]
        middles = (lines.places[rows, cells] + lines.places[rows, cells + 1]) / 2
        places = np.hstack([lines.places, middles])
        values = np.hstack([lines.values, self.along(lines.numbers, quantiles(middles))])
        order = places.argsort(axis=1, kind="stable")
        return dataclasses.replace(lines, places=places[rows, order], values=values[rows, order])

    def _moments(self) -> tuple[Floats, Floats]:
        """The integrals over t of x − a and of (x − a)(x − b), for each cell from the abscissa a to b."""
        a, b, widths = self._nodes[:, :-1], self._nodes[:, 1:], np.diff(self.places)
        if not self.in_scores:
            return widths**2 / 2, -(widths**3) / 6
        densities = np.exp(-np.square(self._nodes) / 2) / math.sqrt(2 * math.pi)
        at_a, at_b = densities[:, :-1], densities[:, 1:]
        first = np.where(b - a > _LEAST_CURVED**2, at_a - at_b - a * widths, widths * (b - a) * (6 - a * (b - a)) / 12)
        return first, (1 + a * b) * widths + a * at_b - b * at_a

    def _shares(self, widths: Floats) -> Floats:
        """The chance that a random point falls in each cell, the two beyond the outermost nodes included."""
        doubts = np.pad(self._doubts, ((0, 0), (1, 1)))
        total = doubts.sum(axis=1, keepdims=True)
        by_doubt = np.where(total > 0, doubts / total.clip(1e-300), widths)
        return BY_WIDTH * widths + _BY_DOUBT * by_doubt + _ALIKE / widths.shape[1]

    def _drawn(self, shifts: Floats, count: int, edges: Floats) -> tuple[Ints, Floats, Floats]:
        """The cells, normal scores and weights of points that are evenly spaced in the cells' shares."""
        widths, rows, ranks = np.diff(edges), np.arange(len(shifts))[:, None], np.arange(count)
        # The distances from both ends of the line keep their digits, so that both tails are resolved.
        near, is_low = tail_areas(shifts)[:, None], shifts[:, None] < 0
        below = (ranks + np.where(is_low, near, 1 - near)) / count
        above = (ranks[::-1] + np.where(is_low, 1 - near, near)) / count
        shares = self._shares(widths)
        starts = np.pad(shares.cumsum(axis=1)[:, :-1], ((0, 0), (1, 0)))
        cells = (below[..., None] >= starts[:, None, 1:]).sum(axis=2)
        weights, is_last = (widths / shares)[rows, cells], cells == widths.shape[1] - 1
        areas = np.where(is_last, above * weights, edges[rows, cells] + (below - starts[rows, cells]) * weights)
        return cells, np.where(is_last, -1, 1) * quantiles(areas.clip(1e-300)), weights / count

    def integrals(self, shifts: Floats, count: int) -> Floats:
        """The exact integral of an interpolant, plus an estimate of the rest from `count` random points.

        `shifts`, a standard normal number for each line, place those. The nodes do not depend on them and every cell
        has a chance, so the mean is the line's integral, however poor the interpolant.
        """
        slopes, curvatures, (first, second) = self._rises / self._lengths, self._parabolas[0], self._moments()
        edges = np.pad(self.places, ((0, 0), (1, 1)), constant_values=(0, 1))
        # Beyond the outermost nodes the interpolant is constant.
        parts = (np.hstack([self.values[:, :1], self.values]), np.diff(edges)), (slopes, first), (curvatures, second)
        known = sum(np.einsum("lck,lc->lk", coefficients, moments) for coefficients, moments in parts)

        cells, scores, weights = self._drawn(shifts, count, edges)
        rows, inner = np.arange(len(shifts))[:, None], (cells - 1).clip(0, slopes.shape[1] - 1)
        a, b = self._nodes[rows, inner, None], self._nodes[rows, inner + 1, None]
        x = (scores if self.in_scores else from_scores(scores))[..., None].clip(a, b)
        fitted = self.values[rows, inner] + (x - a) * (slopes[rows, inner] + (x - b) * curvatures[rows, inner])
        return known + np.einsum("lpk,lp->lk", self.along(self.numbers, scores) - fitted, weights)
