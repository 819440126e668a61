"""The Halton sequence."""

import numpy as np

from workbench.common import signatures
from workbench.common.arrays import Floats, Ints, Words
from workbench.kernels.digit_nets import fill_digit_net, fill_radical_inverses
from workbench.kernels.randomizations import LINEAR, OWEN, shift_modulo_one
from workbench.points.primes import first_primes
from workbench.points.randomized import KERNEL_MODES, Randomizable

_IDENTITY = np.eye(54, dtype=np.int32)[None]


class Halton(signatures.Halton, Randomizable):
    """Coordinate j is the van der Corput sequence whose base is the j-th prime.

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
    >>> Halton(2).points(3, start=1) * [4, 9]
    array([[2., 3.],
           [1., 6.],
           [3., 1.]])
    """

    title = "Halton"

    @property
    def bases(self) -> Ints:
        return first_primes(self.dimension)

    def fill(self, out: Floats, seeds: Words, start: int, span: range) -> None:
        if (mode := KERNEL_MODES[self.randomize]) in (LINEAR, OWEN):
            fill_digit_net(_IDENTITY, self.bases, mode, seeds, start, out)
        else:
            fill_radical_inverses(self.bases, mode, seeds, start, out)
        if self.randomize == "shift":
            shift_modulo_one(seeds, out)
