"""The Niederreiter sequence."""

import functools

import numpy as np

from workbench.common import signatures
from workbench.common.arrays import Words, read_only
from workbench.common.settings import Choice, Whole
from workbench.kernels.generators import fill_niederreiter_matrices
from workbench.points.base import dimension_up_to
from workbench.points.digital import Digital, digits_held, gray_columns, pack_columns
from workbench.points.primes import is_prime, next_prime


class Niederreiter(signatures.Niederreiter, Digital):
    """Niederreiter's sequence in a prime base, as Bratley, Fox and Niederreiter (1992) build it.

    Their base-2 program runs in Gray order.

    Parameters
    ----------
    dimension : int
        The number of coordinates of a point.
    seed : int
        Drawn once, and kept here, if none is given.
    randomize : str
        One of "none", "shift", "digital-shift", "permutation", "linear", "owen".
    base : int
        A prime.
    order : {"natural", "gray"}
        Gray order is for base 2.

    Examples
    --------
    >>> Niederreiter(3).points(2, start=1)
    array([[0.5   , 0.5   , 0.75  ],
           [0.25  , 0.75  , 0.5625]])
    """

    title = "Niederreiter"
    dimension = dimension_up_to(4720)
    base = Whole(default=2, bounds=(2, 2**20), doc="A prime.")
    order = Choice(objects=["natural", "gray"], doc="Gray order is for base 2.")

    def check(self) -> None:
        if not is_prime(self.base):
            raise ValueError(f"base must be a prime, such as {next_prime(self.base)}, not {self.base}")
        if self.order == "gray" and self.base != 2:
            raise ValueError(f"order='gray' needs base 2; base {self.base} takes order='natural'")

    def _columns(self) -> Words:
        return _columns(self.dimension, self.order)

    def _matrices(self) -> np.ndarray:
        return _matrices(self.dimension, self.base)


@functools.lru_cache(maxsize=4)
def _matrices(dimension: int, base: int) -> np.ndarray:
    matrices = np.empty((dimension, digits_held(base), digits_held(base)), np.int32)
    fill_niederreiter_matrices(base, matrices)
    return read_only(matrices)


@functools.lru_cache(maxsize=32)
def _columns(dimension: int, order: str) -> Words:
    columns = pack_columns(_matrices(dimension, 2))
    return read_only(gray_columns(columns) if order == "gray" else columns)
