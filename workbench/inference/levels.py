"""The bias that a multilevel estimate has left, and which step lowers its error most cheaply (after Giles, 2015).

The mean of a correction is often lost in noise, or is small because two errors cancel. Its *gap*, the mean distance
between the fine and the coarse value, is neither. So the gaps say how slowly the corrections may fall, and the means
then say how much is left at that rate.
"""

from typing import NamedTuple

import numpy as np

from workbench.common.arrays import Floats

# Corrections are not trusted to fall faster than Euler's do, and may always hold a term that falls like that of a
# barrier which is checked at the steps alone.
_FASTEST_RATE, _BARRIER_RATE = 1.0, 0.5
LEVELS_FITTED, _LEAST_FITTED, _CLEAR = 4, 3, 1.5
# The first corrections may well grow. So many in a row that do not shrink, and show no sign of turning, end the work.
PATIENCE, _TURN = 6, 0.2
_LEAST_RATE = 0.05
# With Euler's steps the squares of the corrections fall at the rate 1 for a continuous payoff, and ½ at a jump.
_SMOOTH_RATE = 0.85
# With jumps, the slow term is taken this many standard errors above its fit.
_ERRORS_ALLOWED = 1.8
# Corrections that are about to change sign add up to as much as this many times the slow term's fit.
_TURNING_MARGIN = 1.25
# A gap is known to about a quarter from this many points that carry it.
LEAST_CARRIERS = 16
# No law of the levels is expected to hold more closely than this.
_MISFIT = 0.05
# Gaps that fall more slowly than this over so many levels, on both sides of 0, are noise that the levels do not share.
_UNSHARED_RATE, _UNSHARED_LEVELS = 0.15, 5
# What a doubling of its points is expected to do to a level's half-width.
_NARROWING = 0.6


class Bias(NamedTuple):
    """Two extrapolations of the corrections that are left out. The greater counts. The last axis is the output."""

    rate: Floats
    """Of the geometric series that starts from the last corrections. It is 0 where they are not seen to fall."""
    weights: Floats
    """By level. They turn the means into the sum of what is left of a slow and a fast term that are fitted to them."""
    has_jumps: np.ndarray
    """Whether the squares fall as slowly as at a jump. Without one, the slow term is believed only if it shows."""

    def by_series(self, sizes: Floats, widths: Floats) -> Floats:
        """The last correction may be small by chance, so the two before it have a say."""
        last = np.hypot(sizes, widths / 2)[:0:-1][:_LEAST_FITTED]
        greatest = (last * 2 ** (-self.rate * np.arange(len(last))[:, None])).max(axis=0)
        with np.errstate(all="ignore"):
            return np.where(self.rate > _LEAST_RATE, greatest / (2**self.rate - 1), np.inf)

    def of_terms(self, means: Floats, widths: Floats) -> tuple[Floats, Floats]:
        """The size of what is left of the two terms, and its standard error."""
        return np.abs((self.weights * means).sum(axis=0)), np.hypot.reduce(self.weights * widths / 2, axis=0)

    def by_terms(self, size: Floats, error: Floats) -> Floats:
        return np.where(self.has_jumps, size + _ERRORS_ALLOWED * error, size - error)


class Levels(NamedTuple):
    """By level and output. Level 0 is the coarsest approximation, and each later one a correction."""

    means: Floats
    widths: Floats
    gaps: Floats
    """The means of the absolute values."""
    carriers: Floats
    """How many points carry each gap: the effective sample size, which for an indicator is the count of events."""
    roots: Floats
    """The root mean squares, in which rare jumps stand out from a smooth part."""

    @property
    def sampling(self) -> Floats:
        """The half-width for the sum of the levels, which are independent."""
        return np.hypot.reduce(self.widths, axis=0)

    @property
    def active(self) -> np.ndarray:
        """For each output, how many corrections there are from the first that is not 0."""
        return np.logical_or.accumulate(self.gaps[1:] > 0).sum(axis=0)

    def _fall(self, sizes: Floats, levels: int, left_out: int = 0) -> Floats:
        """γ, where the last `sizes` but `left_out` fall like 2^(−γk). Those that are 0 have no say."""
        window = slice(max(1, len(sizes) - left_out - levels), len(sizes) - left_out)
        sizes = sizes[window]
        weights = (sizes > 0) / (1 / self.carriers[window].clip(0.5) + _MISFIT**2)
        rows = np.arange(len(sizes))[:, None]
        with np.errstate(all="ignore"):
            rows = rows - (weights * rows).sum(axis=0) / weights.sum(axis=0)
            slopes = (weights * rows * np.log2(sizes.clip(1e-300))).sum(axis=0) / (weights * rows**2).sum(axis=0)
        return np.where((sizes > 0).sum(axis=0) > 1, -slopes, 0)

    def _gap_rate(self, levels: int, left_out: int = 0) -> Floats:
        # A level that has not varied is as wide as three events, and counts as half of one.
        return self._fall(np.where(self.gaps > 0, self.gaps, self.widths / 6), levels, left_out)

    @property
    def has_unshared_noise(self) -> np.ndarray:
        """Whether the fine and the coarse values stay apart although their means do not."""
        is_two_sided = (np.abs(self.means) < self.gaps / 2)[-_LEAST_FITTED:].all(axis=0)
        is_level = np.abs(self._gap_rate(_UNSHARED_LEVELS)) < _UNSHARED_RATE
        return (self.active >= _UNSHARED_LEVELS) & is_two_sided & is_level

    @property
    def _has_jumps(self) -> np.ndarray:
        """Whether the squares fall as slowly as at a jump, or the corrections grow rarer and not smaller."""
        heights = self.roots**2 / self.gaps.clip(1e-300)
        keeps_height = self._fall(heights, LEVELS_FITTED) < _UNSHARED_RATE
        return (2 * self._fall(self.roots, LEVELS_FITTED) < _SMOOTH_RATE) | keeps_height

    def _slowest_rate(self) -> Floats:
        """The slowest fall that is allowed for, or 0 where it is unknown."""
        # Where the gaps have all but ended, or are only noise, they say nothing about a rate.
        is_silent = (self.carriers[-2:].sum(axis=0) < LEAST_CARRIERS / 2) | self.has_unshared_noise
        measured = np.minimum(self._gap_rate(LEVELS_FITTED), 2 * self._fall(self.roots, LEVELS_FITTED))
        rate = np.where(is_silent | ~self._has_jumps, _BARRIER_RATE, measured.clip(0, _BARRIER_RATE))
        has_just_begun = (self.active > 0) & (self.active < min(_LEAST_FITTED, len(self.gaps) - 1))
        return np.where(has_just_begun, 0, rate)

    def _mean_rate(self, levels: int, slowest: Floats) -> Floats:
        """α, where the last means fall like 2^(−αk). Unless they stand out of their noise, it is at least `slowest`."""
        sizes, errors = np.abs(self.means[1:][-levels:]), self.widths[1:][-levels:] / 2
        # Each is moved by about a standard error, in the direction of a slower fall.
        is_late = np.arange(len(sizes))[:, None] >= len(sizes) / 2
        fitted = _falling_rate(np.where(is_late, sizes + errors, np.maximum(sizes - errors, errors)))
        is_seen = (np.abs(self.means) > _CLEAR * self.widths)[1:][-_LEAST_FITTED:].all(axis=0)
        return np.where(is_seen, fitted, np.maximum(fitted, slowest)).clip(0, _FASTEST_RATE)

    def _power_law_rate(self) -> Floats:
        """Where the last means clearly fall ever more slowly, like k^(−p): a rate whose series has the same sum."""
        if len(self.means) <= _LEAST_FITTED:
            return np.full(self.means.shape[1], _FASTEST_RATE)
        sizes, widths = np.abs(self.means[-3:]), self.widths[-3:]
        with np.errstate(all="ignore"):
            before, last = np.log2(sizes[:-1] / sizes[1:])
            doubt = np.log2(1 + widths / sizes).sum(axis=0)
            is_slowing = (last > 0) & (last + doubt < np.minimum(before - doubt, _SMOOTH_RATE))
            # The levels that a halving takes grow by ln 2 / p with each level.
            growth = 1 / last - 1 / before
            return np.where(is_slowing, (1 - growth / np.log(2)).clip(0) / (1 / last + growth), _FASTEST_RATE)

    def _term_weights(self, slow: Floats) -> Floats:
        """Least squares, for a·2^(−slow·k) + b·2^(−order·k). At a barrier the two have opposite signs."""
        count, weights = min(LEVELS_FITTED, len(self.means) - 1), np.zeros_like(self.means)
        gaps, back = self.gaps[-count:], np.arange(count)[::-1, None]
        # Orders are whole numbers, and one above Euler's has to show at every level.
        least_fall = -np.diff(np.log2(gaps.clip(1e-300)), axis=0).max(axis=0)
        rates = np.stack([slow, np.floor(least_fall + 0.3).clip(_FASTEST_RATE, 8)], axis=1)
        errors = np.hypot(self.widths[-count:] / 2, _MISFIT * np.abs(self.means[-count:]))
        with np.errstate(all="ignore"):
            precisions = np.where(errors > 0, errors.max(axis=0) / errors, 0).clip(max=1e6).T
        fits = np.linalg.pinv(precisions[..., None] * 2 ** (back * rates[:, None]))
        of_slow, of_fast = np.moveaxis(fits / (2**rates - 1)[..., None] * precisions[:, None], 0, 2)
        # The first levels follow such a law only roughly, so a fast term is not trusted to offset a clear slow one.
        left, offset = ((each * self.means[-count:]).sum(axis=0) for each in (of_slow, of_fast))
        is_turning = self._has_jumps & (left * offset < 0) & (np.abs(left) > np.hypot.reduce(of_slow * errors))
        weights[-count:] = np.where(is_turning, _TURNING_MARGIN * of_slow, of_slow + of_fast)
        return weights

    def extrapolation(self) -> Bias:
        slowest = self._slowest_rate()
        fitted = np.minimum(self._mean_rate(LEVELS_FITTED, slowest), self._power_law_rate())
        rate = np.where(slowest > _LEAST_RATE, fitted, 0)
        return Bias(rate, self._term_weights(slowest.clip(_LEAST_RATE)), self._has_jumps)

    def bias(self, how: Bias) -> Floats:
        """A bound on the sum of all later corrections."""
        return np.maximum(
            how.by_series(np.abs(self.means), self.widths), how.by_terms(*how.of_terms(self.means, self.widths))
        )

    def clear_bias(self, how: Bias) -> Floats:
        """The part of the bias that is not noise, which only a further level can take away."""
        size, error = how.of_terms(self.means, self.widths)
        return np.maximum(how.by_series((np.abs(self.means) - self.widths / 2).clip(0), 0 * self.widths), size - error)

    def never_shrinks(self) -> np.ndarray:
        """For each output, whether it is time to give up."""
        if len(self.means) <= PATIENCE:
            return np.zeros(self.means.shape[1], bool)
        is_turning = self._gap_rate(PATIENCE // 2) > self._gap_rate(PATIENCE // 2, PATIENCE // 2) + _TURN
        is_flat = np.maximum(self._mean_rate(PATIENCE, np.zeros(1)), self._gap_rate(PATIENCE)) <= _LEAST_RATE
        return (self.active >= PATIENCE) & is_flat & ~is_turning & (self.extrapolation().rate <= _LEAST_RATE)

    def savings(self, how: Bias, output: int) -> Floats:
        """How much the finite error bound of an output would fall by doubling each level, and last by adding one."""
        own, how = Levels(*(each[:, output, None] for each in self)), Bias(*(each[..., output, None] for each in how))
        # Each column of `widths` has one level doubled. A mean that is within its noise shrinks with it.
        kept, sizes = np.where(np.eye(len(own.means)), _NARROWING, 1), np.abs(own.means)
        widths, (size, error) = own.widths * kept, how.of_terms(own.means, own.widths)
        if (series := how.by_series(sizes, own.widths)) >= how.by_terms(size, error):
            of_bias = series - how.by_series(sizes - (1 - kept) * np.minimum(sizes, own.widths), widths)
        elif not how.has_jumps:
            of_bias = np.zeros(len(sizes))
        else:
            of_bias = (_ERRORS_ALLOWED * error + np.minimum(size, 2 * error)) * (
                1 - how.of_terms(own.means, widths)[1] / error
            )
        by_doubling = own.sampling - np.hypot.reduce(widths, axis=0) + of_bias
        return np.r_[by_doubling, own.clear_bias(how) * (1 - 2**-how.rate)]


def _falling_rate(values: Floats) -> Floats:
    """For each column, the fitted α in values ≈ c·2^(−α·row)."""
    rows = np.arange(len(values)) - (len(values) - 1) / 2
    return -(rows @ np.log2(values.clip(1e-300))) / (rows @ rows)
