"""The t-value of a net: from its points, or from its generating matrices."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, Protocol, runtime_checkable

import numpy as np

from workbench.common.arguments import whole_number
from workbench.common.arrays import Ints
from workbench.common.types import Corners
from workbench.errors import LimitError, warn
from workbench.kernels.nets import EVEN, GAVE_UP, count_intervals, rank_intervals
from workbench.quality.cells import read_cells
from workbench.quality.checks import unit_points

GREATEST_COUNTING = 2**32
GREATEST_RANKS = 2**27
GREATEST_PAIRS = 500


@runtime_checkable
class DigitalConstruction(Protocol):
    """A point set whose t-value follows from its matrices."""

    base: int
    randomize: str

    def generating_matrices(self) -> Ints:
        """The unrandomized digits, indexed by coordinate, row and column."""


def exponent_of(n: int, base: int) -> int:
    """m with n = base^m."""
    m = round(math.log(n, base))
    if base**m != n:
        below = base ** (m - (base**m > n))
        raise ValueError(
            f"a base-{base} net has a power of {base} points, such as {below:,} or {below * base:,}, not {n:,}"
        )
    return m


def _least_t(m: int, d: int, most_nodes: int, test: Callable[[int, int, Ints], int]) -> int:
    """Deepen until a shape is uneven. Shallow depths are cheap, and a poor net fails at one of them."""
    shape = np.zeros(d, np.int64)
    for depth in range(1, m + 1):
        # Even past the limit some shapes are tried, since finding one uneven shape settles the t-value.
        verdict = test(depth, most_nodes if math.comb(depth + d, d) <= most_nodes else most_nodes // 32, shape)
        if verdict == GAVE_UP:
            raise LimitError(
                f"t is at most {m - depth + 1}, but to go on in {d} dimensions takes "
                f"{math.comb(depth + d - 1, depth):,} "
                "shapes, past the limit; choose fewer coordinates=, or use pairwise_t_values"
            )
        if verdict != EVEN:
            return m - depth + 1
    return 0


class _FromPoints:
    def __init__(self, x: Any, base: int | None, bounds: Corners | None, most_work: int = GREATEST_COUNTING) -> None:
        self._most_work = most_work
        points, self.base = unit_points(x, bounds), whole_number(2 if base is None else base, "base", 2, 2**24)
        self.dimension, self.m = points.shape[1], exponent_of(len(points), self.base)
        self._cells, self.certain = read_cells(points, self.base, self.m)

    def t_value(self, coordinates: Sequence[int]) -> int:
        cells = self._cells[:, coordinates].T
        digits = np.empty((len(cells), self.m, cells.shape[1]), np.int32)
        for place in range(self.m):
            digits[:, place] = cells // self.base ** (self.m - 1 - place) % self.base
        most = self._most_work // max(cells.shape[1], 64)
        return _least_t(self.m, len(digits), most, lambda *rest: count_intervals(digits, self.base, *rest))


class _FromMatrices:
    certain = True

    def __init__(self, matrices: Ints, base: int, m: int | None) -> None:
        if any(base % factor == 0 for factor in range(2, math.isqrt(base) + 1)):
            raise ValueError(f"ranks need a prime base, not {base}; pass the points themselves")
        if m is None:
            raise TypeError("give m=, for the net of the first base^m points")
        self.dimension, self.base = len(matrices), base
        self.m = whole_number(m, "m", 0, min(matrices.shape[2], 62))
        self._matrices = np.zeros((len(matrices), self.m, self.m), np.int64)
        self._matrices[:, : matrices.shape[1]] = matrices[:, : self.m, : self.m]
        self._words = (self._matrices << np.arange(self.m)).sum(axis=2).astype(np.uint64)

    def t_value(self, coordinates: Sequence[int]) -> int:
        rows, words = self._matrices[list(coordinates)], self._words[list(coordinates)]
        most = GREATEST_RANKS // (1 if self.base == 2 else 32)
        return _least_t(self.m, len(rows), most, lambda *rest: rank_intervals(rows, words, self.base, *rest))


def _net(x: Any, base: int | None, m: int | None, bounds: Corners | None) -> _FromPoints | _FromMatrices:
    if isinstance(x, DigitalConstruction):
        if x.randomize == "shift":
            raise ValueError("a shift modulo 1 does not keep a net, so matrices cannot tell its t; pass its points(n)")
        if base not in (None, x.base):
            raise ValueError(f"these matrices are in base {x.base}; to judge them in base {base}, pass their points(n)")
        return _FromMatrices(x.generating_matrices(), x.base, m)
    if m is not None:
        raise TypeError("m= goes with a digital construction such as wb.Sobol(4); points give m by their number")
    return _FromPoints(x, base, bounds)


def _with_caution(net: _FromPoints | _FromMatrices, t: Any) -> Any:
    if doubt := _doubt(net, t):
        warn(doubt)
    return t


def _doubt(net: _FromPoints | _FromMatrices, t: float) -> str:
    # Rounding can break a net but will not make one, so a result of t = 0 can be trusted.
    if net.certain or not np.any(t):
        return ""
    return (
        f"the coordinates look rounded, and some lie on the edge of a base-{net.base} cell, so the t-value "
        "before rounding may be lower; save them with 17 significant digits"
    )


def judge_net(x: Any, base: int, most_work: int = GREATEST_COUNTING) -> tuple[int | None, str]:
    """The t-value of points if it can be had, and what there is to say about it, without raising or warning."""
    try:
        net = _FromPoints(x, base, None, most_work)
        t = net.t_value(range(net.dimension))
    except ValueError as error:
        return None, str(error)
    return t, _doubt(net, t)


def t_value(
    x: Any,
    base: int | None = None,
    *,
    m: int | None = None,
    coordinates: Sequence[int] | None = None,
    bounds: Corners | None = None,
) -> int:
    """The least t for which every elementary interval of volume base^(t − m) holds base^t of the base^m points.

    `x` is an array, judged in `base` (2 by default), or a digital construction, whose first base^m points
    are judged by the rank of its matrices. `coordinates`, counted from 0, picks a projection.

    Parameters
    ----------
    x : array of shape (n, d), or a digital point set
        The net.
    base : int, optional
        The base of the net.
    m : int, optional
        For a construction, the net is its first base^m points.
    coordinates : list of int, optional
        The columns to project on.
    bounds : (lower, upper), optional
        The corners of the box that the points fill, if it is not the unit cube.

    Examples
    --------
    >>> import workbench as wb
    >>> t_value(wb.Sobol(2).points(16)), t_value(wb.Sobol(2).points(16, start=1)), t_value(wb.Sobol(5), m=20)
    (0, 4, 5)
    """
    net = _net(x, base, m, bounds)
    chosen = [
        whole_number(j, "each of coordinates", 0, net.dimension - 1)
        for j in (range(net.dimension) if coordinates is None else coordinates)
    ]
    if not chosen or len(set(chosen)) < len(chosen):
        raise ValueError("coordinates must list at least one column, and none twice")
    return _with_caution(net, net.t_value(chosen))


def pairwise_t_values(x: Any, base: int | None = None, *, m: int | None = None, bounds: Corners | None = None) -> Ints:
    """The t-value of every pair of coordinates, as a symmetric array with each one's own on the diagonal.

    Parameters
    ----------
    x : array of shape (n, d), or a digital point set
        The net.
    base : int, optional
        The base of the net.
    m : int, optional
        For a construction, the net is its first base^m points.
    bounds : (lower, upper), optional
        The corners of the box that the points fill, if it is not the unit cube.

    Examples
    --------
    >>> import workbench as wb
    >>> pairwise_t_values(wb.Sobol(2), m=6).tolist()
    [[0, 0], [0, 0]]
    """
    net = _net(x, base, m, bounds)
    if net.dimension > GREATEST_PAIRS:
        raise LimitError(f"pairs are tabled for up to {GREATEST_PAIRS} dimensions; t_value(coordinates=) takes any one")
    table = np.empty((net.dimension,) * 2, np.int64)
    for _ in _fill_pairs(net, table):
        pass
    return _with_caution(net, table)


def _fill_pairs(net: _FromPoints | _FromMatrices, table: Ints) -> Iterator[float]:
    for i in range(net.dimension):
        table[i, i:] = table[i:, i] = [net.t_value(sorted({i, j})) for j in range(i, net.dimension)]
        yield i / net.dimension


def fill_pairwise_t_values(x: Any, base: int, table: Ints) -> Iterator[float]:
    """`pairwise_t_values` of points, a row at a time, yielding the fraction done."""
    return _fill_pairs(_FromPoints(x, base, None), table)
