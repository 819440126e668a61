"""Rank-1 lattices."""

import functools
from importlib import resources
from typing import Any

import numpy as np
import param

from workbench.arrays import Floats, Words, frozen, whole
from workbench.errors import LimitError
from workbench.kernels.lattices import fill_extensible_lattice, fill_lattice_rule
from workbench.kernels.randomizations import shift_modulo_one
from workbench.points.base import GREATEST_INDEX
from workbench.points.randomized import Randomizable, randomization
from workbench.settings import Whole

_PUBLISHED_SIZE = 2**20


class Lattice(Randomizable):
    """Multiples of a generating vector modulo 1: by default Frances Kuo's, built for 2²⁰ points.

    If `size` is a power of two the lattice is extensible: its first 2^m points are a lattice too.
    Any other size gives the plain rule i·z/size, which is even only when whole.

    >>> Lattice(vector=[1, 3], size=8).points(4) * 8
    array([[0., 0.],
           [4., 4.],
           [2., 6.],
           [6., 2.]])
    """

    title = "lattice"
    randomizations = ("none", "shift")
    randomize = randomization()
    vector: Any = param.Parameter(constant=True, doc="Your own generating vector.")
    size = Whole(default=_PUBLISHED_SIZE, bounds=(1, GREATEST_INDEX + 1), doc="The points that it is built for.")

    def __init__(self, dimension: int | None = None, *, vector: Any = None, **settings: Any) -> None:
        if vector is not None:
            if np.ndim(vector) != 1 or not len(vector):
                raise ValueError("vector= must be a list of whole numbers, one for each coordinate")
            vector = tuple(whole(z, "each entry of vector", 1, 2**63) for z in vector)
            dimension = len(vector) if dimension is None else dimension
        super().__init__(dimension, vector=vector, **settings)

    def _words(self) -> Words:
        if self.vector is None:
            return _published()
        return np.array(self.vector, np.uint64) % np.uint64(self.size)

    @property
    def greatest_dimension(self) -> int:
        return len(_published() if self.vector is None else self.vector)

    @property
    def greatest_index(self) -> int:
        return self.size - 1

    @property
    def is_sequence(self) -> bool:
        return self.size & (self.size - 1) == 0

    def good_size(self, n: int) -> int:
        return 1 << (n - 1).bit_length() if self.is_sequence else self.size

    def check(self) -> None:
        super().check()
        if self.vector is None and (self.size > _PUBLISHED_SIZE or not self.is_sequence):
            raise LimitError("the published vector is built for powers of two up to 2^20; give your own vector=")
        if not self.is_sequence and self.size >= 2**32:
            raise LimitError("a lattice of 2^32 points or more needs a size that is a power of two")

    def fill(self, out: Floats, seeds: Words, start: int, span: range) -> None:
        if self.is_sequence:
            fill_extensible_lattice(self._words(), self.is_random, seeds, start, out)
            return
        fill_lattice_rule(self._words(), self.size, start, out)
        if self.is_random:
            shift_modulo_one(seeds, out)


@functools.cache
def _published() -> Words:
    with (resources.files(__package__) / "data/kuo-lattice-33002-1024-1048576.9125.npy").open("rb") as file:
        return frozen(np.load(file).astype(np.uint64))
