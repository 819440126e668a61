"""A digital net from the user's generating matrices."""

from typing import Any

import numpy as np
import param
from numpy.typing import ArrayLike

from workbench.common import signatures
from workbench.common.arrays import Words, read_only
from workbench.common.settings import Whole
from workbench.points.base import GREATEST_INDEX
from workbench.points.digital import GREATEST_BASE, Digital, pack_columns

_SHAPE = "matrices= must be whole numbers of shape (coordinates, rows, columns)"


class DigitalNet(Digital):
    """The net of `matrices`, with base^columns points. Row 0 gives the first digit after the point.

    Parameters
    ----------
    dimension : int
        The number of coordinates of a point.
    seed : int
        Drawn once, and kept here, if none is given.
    randomize : str
        One of "none", "shift", "digital-shift", "permutation", "linear", "owen".
    matrices : array
        Digits, indexed by coordinate, row and column.
    base : int
        Digits add and multiply modulo this.

    Examples
    --------
    >>> hammersley = DigitalNet(matrices=[[[1, 0], [0, 1]], [[0, 1], [1, 0]]])
    >>> hammersley.points(4).T * 4
    array([[0., 2., 1., 3.],
           [0., 1., 2., 3.]])
    """

    title = "digital net"
    matrices: Any = param.Parameter(constant=True, doc="Digits, indexed by coordinate, row and column.")
    base = Whole(default=2, bounds=(2, GREATEST_BASE), constant=True, doc="Digits add and multiply modulo this.")

    @signatures.DigitalNet
    def __init__(self, dimension: int | None = None, *, matrices: ArrayLike, **settings: Any) -> None:
        try:
            digits = np.array(matrices)
        except ValueError:
            raise ValueError(f"{_SHAPE}, but they differ in size") from None
        if digits.ndim != 3 or digits.size == 0 or digits.dtype.kind not in "biuf" or (digits % 1).any():
            raise ValueError(f"{_SHAPE}; got {digits.dtype} of shape {digits.shape}")
        super().__init__(len(digits) if dimension is None else dimension, matrices=read_only(digits), **settings)
        if digits.min() < 0 or digits.max() >= self.base:
            raise ValueError(
                f"base {self.base} has the digits 0 to {self.base - 1}, but the matrices hold "
                f"{digits.min()} to {digits.max()}; set base= to match"
            )
        self._digits = np.ascontiguousarray(digits, np.int32)
        self._packed = pack_columns(digits)

    @property
    def greatest_dimension(self) -> int:
        return len(self.matrices)

    @property
    def greatest_index(self) -> int:
        return min(self.base ** self.matrices.shape[2] - 1, GREATEST_INDEX)

    def _columns(self) -> Words:
        return self._packed

    def _matrices(self) -> np.ndarray:
        return self._digits
