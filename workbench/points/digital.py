"""What all constructions from generating matrices share."""

import numpy as np

from workbench.common.arrays import Floats, Ints, Words
from workbench.kernels.binary_nets import fill_linear_net
from workbench.kernels.digit_nets import fill_digit_net
from workbench.kernels.owen import fill_owen_net
from workbench.kernels.owen_tiles import fill_owen_in_tiles, suits_tiles
from workbench.kernels.randomizations import OWEN, shift_modulo_one
from workbench.points.randomized import KERNEL_MODES, Randomizable

GREATEST_BASE = 2**28
_SHIFTS = np.arange(63, -1, -1, dtype=np.uint64)


def digits_held(base: int) -> int:
    """How many digits of a coordinate are kept, and how many an index can have."""
    return 52 if base == 2 else next(k for k in range(1, 54) if base**k > 2**53)


def pack_columns(matrices: np.ndarray) -> Words:
    """Binary (coordinate, row, column) digits as one word a column, first row on top."""
    words = np.zeros((len(matrices), matrices.shape[2]), np.uint64)
    for row in range(min(matrices.shape[1], digits_held(2))):
        words |= matrices[:, row].astype(np.uint64) << _SHIFTS[row]
    return words


def gray_columns(columns: Words) -> Words:
    """Gray order is one more digital net: index bit c also toggles bit c − 1 of the code."""
    reordered = columns.copy()
    reordered[:, 1:] ^= columns[:, :-1]
    return reordered


def fill_binary_net(columns: Words, mode: int, seeds: Words, start: int, out: Floats) -> None:
    """Each way has a kernel of its own, so that nobody waits for one to compile that is not needed."""
    if mode != OWEN:
        fill_linear_net(columns, mode, seeds, start, out)
    elif suits_tiles(columns, start, *out.shape[1:]):
        fill_owen_in_tiles(columns, seeds, start, out)
    else:
        fill_owen_net(columns, seeds, start, out)


class Digital(Randomizable):
    """Coordinate j has the digits C_j·a, where a holds the digits of the index.

    A construction has a `base`, and gives `_columns` for base 2 and `_matrices` for the others.
    """

    def _columns(self) -> Words:
        return pack_columns(self._matrices())

    def _matrices(self) -> np.ndarray:
        raise NotImplementedError

    def generating_matrices(self) -> Ints:
        """The unrandomized digits of every C_j, indexed by coordinate, row and column."""
        if self.base != 2:
            return self._matrices()[: self.dimension].astype(np.int64)
        columns = self._columns()[: self.dimension, None, :]
        return ((columns >> _SHIFTS[: digits_held(2), None]) & np.uint64(1)).astype(np.int64)

    def good_size(self, n: int) -> int:
        power = 1
        while power * self.base <= n:
            power *= self.base
        return -(-n // power) * power

    def _rows_at_once(self, n: int) -> int:
        usual = super()._rows_at_once(n)
        # Owen's kernels tabulate the top of the tree in each call, which long runs repay.
        return min(max(usual, n // 8), 4 * usual) if self.randomize == "owen" and self.base == 2 else usual

    def fill(self, out: Floats, seeds: Words, start: int, span: range) -> None:
        mode = KERNEL_MODES[self.randomize]
        if self.base == 2:
            fill_binary_net(self._columns(), mode, seeds, start, out)
        else:
            fill_digit_net(self._matrices(), np.full(self.dimension, self.base), mode, seeds, start, out)
        if self.randomize == "shift":
            shift_modulo_one(seeds, out)
