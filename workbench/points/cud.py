"""Completely uniformly distributed numbers, which can drive one long Markov chain."""

import itertools
import math

import numpy as np

from workbench.common.arrays import Floats, Words
from workbench.errors import LimitError
from workbench.kernels.hashing import draw_all
from workbench.points.base import PointSet
from workbench.points.tausworthe import GREATEST_DEGREE, LEAST_DEGREE, good_offsets, words_at_each_bit


class CUD(PointSet):
    """The whole period of a small random number generator, in rows, with a random digital shift.

    Not only are the rows evenly spread, but so is every short run of successive rows. A Markov chain needs that, and
    no ordinary sequence has it. The construction is that of Chen, Matsumoto, Nishimura and Owen (2012). The
    seed also picks one of the generators that the workbench's own search has found. Each power of two up to 2²² has
    its own, so more points do not extend fewer, and any other n takes only a part of a period.

    Parameters
    ----------
    dimension : int
        The uniform numbers that one step takes.
    seed : int
        Drawn once, and kept here, if none is given.

    Examples
    --------
    >>> u = CUD(1, seed=1).points(1024)[:, 0]
    >>> pairs = np.histogram2d(u, np.roll(u, 1), bins=2, range=[(0, 1), (0, 1)])[0]
    >>> bool(abs(pairs - 256).max() <= 1)
    True
    """

    title = "CUD"
    is_sequence = False
    greatest_index = 2**GREATEST_DEGREE - 1

    def good_size(self, n: int) -> int:
        return 2 ** max(LEAST_DEGREE, (n - 1).bit_length())

    def check_span(self, span: range) -> None:
        if span.start:
            raise ValueError("CUD points are one whole period, and take no start; for others, change the seed")
        if len(span) > self.greatest_index + 1:
            raise LimitError(f"CUD has at most {self.greatest_index + 1:,} points, not {len(span):,}")

    def fill(self, out: Floats, seeds: Words, start: int, span: range) -> None:
        period, rows = self.good_size(len(span)) - 1, np.arange(start, start + out.shape[1])
        # With a stride that is coprime to the period, every column takes each number once.
        stride = next(each for each in itertools.count(self.dimension) if math.gcd(each, period) == 1)
        places = ((rows[:, None] - 1) * stride + np.arange(self.dimension)) % period
        table, offsets = words_at_each_bit(period.bit_length()), good_offsets(period.bit_length())
        # Replicates of one generator would all share its flaws, which their spread could then not show.
        draws = draw_all(draw_all(seeds, 1)[:, None], np.arange(self.dimension + 1))
        chosen = np.array(offsets)[draws[:, 0] % np.uint64(len(offsets))]
        words = table[places * chosen[:, None, None] % period].astype(np.uint64) << np.uint64(20)
        words[:, rows == 0] = 0
        out[:] = ((words ^ (draws[:, None, 1:] >> np.uint64(12))) + 0.5) * 2.0**-52
