"""The Faure sequence."""

import functools
import math

import numpy as np

from workbench.common import signatures
from workbench.common.arrays import read_only
from workbench.points.digital import Digital, digits_held
from workbench.points.primes import next_prime


class Faure(signatures.Faure, Digital):
    """A (0, s)-sequence: coordinate k uses the (k − 1)-th power of Pascal's matrix.

    Parameters
    ----------
    dimension : int
        The number of coordinates of a point.
    seed : int
        Drawn once, and kept here, if none is given.
    randomize : str
        One of "none", "shift", "digital-shift", "permutation", "linear", "owen".

    Examples
    --------
    >>> Faure(3).points(1, start=3) * 9
    array([[1., 4., 7.]])
    """

    title = "Faure"

    @property
    def base(self) -> int:  # type: ignore[override]
        """The least prime that is at least the dimension."""
        return next_prime(self.dimension)

    def _matrices(self) -> np.ndarray:
        return _pascal_powers(self.dimension, self.base)


@functools.lru_cache(maxsize=16)
def _pascal_powers(dimension: int, base: int) -> np.ndarray:
    size = digits_held(base)
    matrices = np.zeros((dimension, size, size), np.int32)
    power = np.ones(dimension, np.int64)
    for gap in range(size):
        for row in range(size - gap):
            matrices[:, row, row + gap] = math.comb(row + gap, row) % base * power % base
        power = power * np.arange(dimension) % base
    return read_only(matrices)
