"""The L² discrepancies, as roots and never squared."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from workbench.common.arguments import check_option, whole_number
from workbench.common.arrays import Floats
from workbench.errors import LimitError
from workbench.kernels import discrepancies as kernels
from workbench.kernels.pool import split_rows

GREATEST_WORK = 2**40
_WORK_AT_ONCE = 2**24
_PADDING = 72


class _Kind(NamedTuple):
    """D² = constant^d − (2/n) Σᵢ Πₖ single(xᵢₖ) + (1/n²) Σᵢⱼ Πₖ factor(xᵢₖ, xⱼₖ), after Hickernell."""

    code: int
    constant: float
    mean_diagonal: float
    single: Callable[[Floats], Floats]
    diagonal: Callable[[Floats], Floats]


KINDS = {
    "l2-star": _Kind(kernels.L2_STAR, 1 / 3, 1 / 2, lambda x: (1 - x * x) / 2, lambda x: 1 - x),
    "centered": _Kind(
        kernels.CENTERED,
        13 / 12,
        5 / 4,
        lambda x: 1 + abs(x - 0.5) * (1 - abs(x - 0.5)) / 2,
        lambda x: 1 + abs(x - 0.5),
    ),
    "wrap-around": _Kind(
        kernels.WRAP_AROUND, 4 / 3, 3 / 2, lambda x: np.full_like(x, 4 / 3), lambda x: np.full_like(x, 1.5)
    ),
    "mixture": _Kind(
        kernels.MIXTURE,
        19 / 12,
        7 / 4,
        lambda x: 5 / 3 - abs(x - 0.5) * (1 + abs(x - 0.5)) / 4,
        lambda x: 1.875 - abs(x - 0.5) / 2,
    ),
}


def _root(log_square: float, d: int) -> float:
    if abs(log_square) / 2 > 708:
        raise LimitError(
            f"in {d:,} dimensions this discrepancy is about 1e{log_square / 2 / math.log(10):.0f}, past a float's range"
        )
    return math.exp(log_square / 2)


def l2_discrepancy(x: Floats, kind: str) -> float:
    (n, d), terms = x.shape, KINDS[kind]
    if n * n * d > GREATEST_WORK:
        raise LimitError(
            f"in {d} dimensions an L² discrepancy reaches {math.isqrt(GREATEST_WORK // d):,} points, not {n:,}"
        )
    with np.errstate(divide="ignore"):
        diagonals, singles = (np.log(each(x)).sum(axis=1) for each in (terms.diagonal, terms.single))
    # No pair's product exceeds the greatest diagonal one. Dividing by that keeps all within a float's range.
    unit = max(float(diagonals.max()), d * math.log(terms.constant))
    # Where nothing is at risk, the scale is left at 1, which adds no rounding.
    unit = unit if abs(unit) > 100 else 0.0
    # With rows a power of two apart, all coordinates would compete for the same sets of the cache.
    columns, scale = np.zeros((d, n + _PADDING)), math.exp(-unit / d)
    columns[:, :n] = x.T
    if terms.code == kernels.L2_STAR:
        columns = scale * (1 - columns)
    rows = max(16, _WORK_AT_ONCE // (n * d))
    pairs = math.fsum(
        split_rows(lambda first, stop: kernels.sum_pairs(columns, terms.code, scale, first, stop), n, rows)
    )
    pairs = 2 * pairs + np.exp(diagonals - unit).sum()
    square = math.exp(d * math.log(terms.constant) - unit) - 2 * np.exp(singles - unit).mean() + pairs / n**2
    return _root(math.log(square) + unit, d) if square > 0 else 0.0


def expected_discrepancy(n: int, dimension: int, kind: str = "centered") -> float:
    """The root of the mean square of an L² discrepancy of n random points: the figure to beat.

    Parameters
    ----------
    n, dimension : int
        The number of random points, and of their coordinates.
    kind : {"l2-star", "centered", "wrap-around", "mixture"}
        Which discrepancy.

    Examples
    --------
    >>> round(expected_discrepancy(6, 1, "l2-star"), 6)
    0.166667
    """
    check_option(kind, "kind", KINDS)
    n, d, terms = whole_number(n, "n", 1), whole_number(dimension, "dimension", 1), KINDS[kind]
    return _root(
        d * math.log(terms.mean_diagonal) + math.log1p(-((terms.constant / terms.mean_diagonal) ** d)) - math.log(n), d
    )
