"""The bias that a multilevel estimate has left, and which step lowers its error most cheaply (after Giles, 2015)."""

from typing import NamedTuple

import numpy as np

from workbench.common.arrays import Floats

# Corrections are not trusted to fall faster than Euler's do. Until they stand out of their noise, the rate is taken
# to be that of a barrier that is checked at the steps alone.
_FASTEST_RATE, _UNSEEN_RATE = 1.0, 0.5
_LEVELS_FITTED, _CLEAR = 4, 1.5
# The first corrections may well grow. So many in a row that do not shrink end the work.
PATIENCE = 6
_LEAST_RATE = 0.05
# What a doubling of its points is expected to do to a level's half-width.
_NARROWING = 0.6


class Levels(NamedTuple):
    """By level and output. Level 0 is the coarsest approximation, and each later one a correction."""

    sizes: Floats
    """The absolute values of the means."""
    widths: Floats

    @property
    def sampling(self) -> Floats:
        """The half-width for the sum of the levels, which are independent."""
        return np.hypot.reduce(self.widths, axis=0)

    def rate(self, levels: int = _LEVELS_FITTED) -> Floats:
        """α, where the last corrections fall like 2^(−αk)."""
        sizes, errors = self.sizes[1:][-levels:], self.widths[1:][-levels:] / 2
        # Each is moved by about a standard error, in the direction of a slower fall.
        is_late = np.arange(len(sizes))[:, None] >= len(sizes) / 2
        fitted = falling_rate(np.where(is_late, sizes + errors, np.maximum(sizes - errors, errors)))
        is_seen = (self.sizes > _CLEAR * self.widths)[1:][-3:].all(axis=0)
        return np.minimum(np.where(is_seen, fitted, np.maximum(fitted, _UNSEEN_RATE)), _FASTEST_RATE)

    def bias(self, rate: Floats | None = None) -> Floats:
        """The sum of all later corrections. The last may be small by chance, so the two before it have a say."""
        rate, last = self.rate() if rate is None else rate, np.hypot(self.sizes, self.widths / 2)[:0:-1][:3]
        greatest = (last * 2 ** (-rate * np.arange(len(last))[:, None])).max(axis=0)
        with np.errstate(all="ignore"):
            return np.where(greatest == 0, 0, np.where(rate > _LEAST_RATE, greatest / (2**rate - 1), np.inf))

    @property
    def never_shrinks(self) -> bool:
        is_flat = (self.rate(PATIENCE) <= _LEAST_RATE) & np.isinf(self.bias())
        return len(self.sizes) > PATIENCE and bool(is_flat.any())

    def savings(self, output: int) -> Floats:
        """How much the error bound of an output would fall by doubling each level, and last by adding one."""
        rate, own = self.rate()[output, None], Levels(self.sizes[:, output, None], self.widths[:, output, None])
        if np.isinf(bias := own.bias(rate)[0]):
            return np.r_[np.zeros(len(own.sizes)), np.inf]
        # Each column of `narrowed` has one level doubled. A mean that is within its noise shrinks with it.
        kept, noise = np.where(np.eye(len(own.sizes)), _NARROWING, 1), np.minimum(own.sizes, own.widths)
        narrowed = Levels(own.sizes - (1 - kept) * noise, own.widths * kept)
        by_doubling = own.sampling + bias - narrowed.sampling - narrowed.bias(rate)
        return np.r_[by_doubling, own.clear_bias(rate) * (1 - 2**-rate)]

    def clear_bias(self, rate: Floats) -> Floats:
        """The part of the bias that is not noise, which only a further level can take away."""
        return Levels((self.sizes - self.widths / 2).clip(0), 0 * self.widths).bias(rate)


def falling_rate(values: Floats) -> Floats:
    """For each column, the fitted α in values ≈ c·2^(−α·row)."""
    rows = np.arange(len(values)) - (len(values) - 1) / 2
    return -(rows @ np.log2(values.clip(1e-300))) / (rows @ rows)
