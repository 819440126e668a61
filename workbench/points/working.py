"""The arithmetic behind one coordinate of one point, for showing step by step."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from workbench.common.arrays import Ints
from workbench.points.base import PointSet
from workbench.points.digital import Digital
from workbench.points.halton import Halton


class Working(NamedTuple):
    base: int
    index_digits: list[int]
    """Lowest first."""
    matrix: Ints
    partial_sums: Ints
    """Column c holds the digits after columns 0 to c have been added."""

    def value(self, digits: Ints) -> Fraction:
        return sum((Fraction(int(digit), self.base**place) for place, digit in enumerate(digits, 1)), Fraction(0))


def work_out(points: PointSet, index: int, column: int) -> Working:
    """Before any randomization. `column` counts from 0."""
    if not isinstance(points, Digital | Halton):
        raise ValueError(f"{points.title} points are not made of digits")
    base, digits = int(points.bases[column]) if isinstance(points, Halton) else points.base, [] if index else [0]
    while index:
        index, digit = divmod(index, base)
        digits.append(digit)
    matrix = np.eye(len(digits), dtype=np.int64)
    if isinstance(points, Digital):
        matrix = points.generating_matrices()[column][:, : len(digits)]
        matrix = matrix[: max(len(digits), np.flatnonzero(matrix.any(axis=1)).max(initial=0) + 1)]
    return Working(base, digits, matrix, (matrix * digits).cumsum(axis=1) % base)
