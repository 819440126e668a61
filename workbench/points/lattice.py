"""Rank-1 lattices."""

import functools
import math
from importlib import resources
from pathlib import Path
from typing import Any, Self

import numpy as np
import param

from workbench.common import signatures
from workbench.common.arguments import whole_number
from workbench.common.arrays import Floats, Words, read_only
from workbench.common.output import write_atomically
from workbench.common.settings import Whole
from workbench.errors import LimitError
from workbench.kernels.lattices import fill_extensible_lattice, fill_lattice_rule
from workbench.kernels.randomizations import shift_modulo_one
from workbench.points.base import GREATEST_DIMENSION, GREATEST_INDEX
from workbench.points.lattice_search import checked_weights, omega, search_vector
from workbench.points.primes import is_prime, next_prime
from workbench.points.randomized import Randomizable, Randomization

_PUBLISHED_SIZE = 2**20
GREATEST_SEARCH, _MOST_SEARCH_WORK = 2**24, 2**32


class Lattice(Randomizable):
    """Multiples of a generating vector modulo 1: by default Frances Kuo's, built for 2²⁰ points.

    If `size` is a power of two the lattice is extensible: its first 2^m points are a lattice too.
    Any other size gives the plain rule i·z/size, which is even only when whole.

    Parameters
    ----------
    dimension : int
        The number of coordinates of a point.
    seed : int
        Drawn once, and kept here, if none is given.
    randomize : str
        One of "none", "shift".
    vector : list
        Your own generating vector.
    size : int
        The points that it is built for.

    Examples
    --------
    >>> Lattice(vector=[1, 3], size=8).points(4) * 8
    array([[0., 0.],
           [4., 4.],
           [2., 6.],
           [6., 2.]])
    """

    title = "lattice"
    randomizations = ("none", "shift")
    randomize = Randomization(objects=list(randomizations), doc="How the points are randomized.")
    vector: Any = param.Parameter(constant=True, doc="Your own generating vector.")
    size = Whole(default=_PUBLISHED_SIZE, bounds=(1, GREATEST_INDEX + 1), doc="The points that it is built for.")

    @signatures.Lattice
    def __init__(self, dimension: int | None = None, *, vector: Any = None, **settings: Any) -> None:
        if vector is not None:
            if np.ndim(vector) != 1 or not len(vector):
                raise ValueError("vector= must be a list of whole numbers, one for each coordinate")
            vector = tuple(whole_number(z, "each entry of vector", 1, 2**63) for z in vector)
            dimension = len(vector) if dimension is None else dimension
        super().__init__(dimension, vector=vector, **settings)

    @classmethod
    def search(cls, dimension: int, size: int, weights: Any = None, *, least_size: int | None = None) -> Self:
        """A good lattice of `size` points, by fast component-by-component construction.

        Parameters
        ----------
        dimension : int
        size : int
            A prime or a power of two, up to 2²⁴.
        weights : float, list or callable, optional
            The product weights γ, which say how much each coordinate matters: one for all, one for each, or a
            function of j = 1, 2, … By default 1/j².
        least_size : int, optional
            For an embedded lattice, which is good at every power of two from here to `size`, as a tolerance needs.

        Examples
        --------
        >>> Lattice.search(3, 256, weights=0.7).vector
        (1, 75, 23)
        """
        dimension, size = whole_number(dimension, "dimension", 1, GREATEST_DIMENSION), whole_number(size, "size", 2)
        if size > GREATEST_SEARCH or dimension * size > _MOST_SEARCH_WORK:
            raise LimitError("a search reaches 2^24 points, and dimension × size up to 2^32; lower one of them")
        if size & (size - 1) and not is_prime(size):
            nearest = f"{next_prime(size):,} or {1 << size.bit_length():,}"
            raise ValueError(f"size must be a prime or a power of two, such as {nearest}, not {size:,}")
        least = size if least_size is None else whole_number(least_size, "least_size", 1, size)
        if least != size and (size & (size - 1) or least & (least - 1)):
            raise ValueError("an embedded lattice needs size and least_size to be powers of two")
        return cls(vector=search_vector(size, checked_weights(weights, dimension), least), size=size)

    def p2(self, weights: Any = None, n: int | None = None) -> float:
        """P₂, the squared worst-case error that `search` minimizes, of the first `n` points or of all."""
        points, gammas = self.replace(randomize="none"), checked_weights(weights, self.dimension)
        n, rows = whole_number(n or self.size, "n", 1, self.size), max(1, 2**20 // self.dimension)
        blocks = (points.points(min(rows, n - first), first) for first in range(0, n, rows))
        return math.fsum(((1 + gammas * omega(x)).prod(axis=1) - 1).sum() for x in blocks) / n

    def save(self, path: str | Path) -> None:
        """Write the generating vector in LDData's `lattice` format, which `read_generator` reads."""
        head = ["# lattice", f"{self.dimension} # dimensions", f"{self.size} # points"]
        with write_atomically(path) as file:
            file.write(
                "\n".join([*head, *map(str, (self._words() % self.size)[: self.dimension].tolist()), ""]).encode()
            )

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
        return read_only(np.load(file).astype(np.uint64))
