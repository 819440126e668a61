"""The van der Corput sequence."""

import numpy as np

from workbench.common import signatures
from workbench.common.settings import Whole
from workbench.errors import LimitError
from workbench.points.base import dimension_up_to
from workbench.points.digital import GREATEST_BASE, Digital, digits_held


class VanDerCorput(signatures.VanDerCorput, Digital):
    """The digits of the index, mirrored about the radix point. One dimension, any base.

    Parameters
    ----------
    dimension : int
        The number of coordinates of a point.
    seed : int
        Drawn once, and kept here, if none is given.
    randomize : str
        One of "none", "shift", "digital-shift", "permutation", "linear", "owen".
    base : int
        Any base, prime or not.

    Examples
    --------
    >>> VanDerCorput(base=3).points(4)[:, 0] * 9
    array([0., 3., 6., 1.])
    """

    title = "van der Corput"
    greatest_dimension = 1
    dimension = dimension_up_to(2**31, default=1)
    base = Whole(default=2, bounds=(2, GREATEST_BASE), doc="Any base, prime or not.")

    def check(self) -> None:
        if self.dimension > 1:
            raise LimitError(f"van der Corput points have one dimension; Halton({self.dimension}) extends them")

    def _matrices(self) -> np.ndarray:
        return np.eye(digits_held(self.base), dtype=np.int32)[None]
