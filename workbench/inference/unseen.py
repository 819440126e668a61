"""How much of an integral lies where a sample of a given size is unlikely to have been.

A *cell* is a small part of the cube whose probability is known, and in which the integrand has been evaluated on
purpose: a stretch of a tail, or a rare value. Everything here is a logarithm, since tails outrun floats.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from workbench.common.arrays import Floats

# Unseen mass is measured at a few points only, so an interval takes this many times as much.
MARGIN = 1.25
# A sample speaks for a jump once it expects this many hits there. A gradual tail shows before its end is hit.
_HITS_FOR_A_JUMP, _HITS_FOR_A_SLOPE = 4.0, 0.5
# A tail whose mass beyond probability p falls more slowly than p to this power is taken to diverge.
# The power is measured over at least this span of log p.
_LEAST_DECAY, _SPAN_FITTED = 0.05, 10
# One that falls faster than this power has ended.
_ENDING_DECAY = 0.49
_GREATEST_LOG = 1e300


class Cell(NamedTuple):
    place: str
    """Where it is, in words."""
    log_hits: float
    """A sample speaks for the cell once this and the logarithm of its size add up to 0."""
    log_mass: Floats
    """By output: the cell's probability times what the integrand changes by in it."""
    log_most: Floats
    """By output: what it could have added to the sum of a sample that has missed it."""
    log_height: Floats
    """By output: that change."""

    def squared(self) -> "Cell":
        """The same for the square of the integrand."""
        height = self.log_height.clip(-_GREATEST_LOG)
        return self._replace(log_mass=self.log_mass + height, log_most=self.log_most + height)


class Unseen(NamedTuple):
    log_mass: Floats
    """By output. It is +∞ for one that diverges."""
    place: str
    """That of the greatest cell."""


def log_change(a: Floats, b: Floats, is_logarithm: bool) -> Floats:
    """log |a − b|, for values that may be given as logarithms themselves."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        if not is_logarithm:
            return np.log(np.abs(a - b))
        return np.where(a == b, -np.inf, np.maximum(a, b) + np.log(-np.expm1(-np.abs(a - b))))


def jump_cell(place: str, log_probability: float, log_visits: float, log_height: Floats) -> Cell:
    per_hit = math.log(_HITS_FOR_A_JUMP) - log_visits
    return Cell(place, log_probability - per_hit, log_probability + log_height, log_height + per_hit, log_height)


def rare_cell(place: str, log_probability: float, log_visits: float, log_changes: Floats) -> Cell:
    """From what a rare value changes at several points, by output. It is rarer still if few of them feel it."""
    total, squares = (np.logaddexp.reduce(power * log_changes) for power in (1, 2))
    is_felt = np.isfinite(total)
    log_share = (2 * total[is_felt] - squares[is_felt] - math.log(len(log_changes))).min(initial=0)
    return jump_cell(place, log_probability + log_share, log_visits, total - math.log(len(log_changes)) - log_share)


def has_ended(log_probabilities: Floats, log_steps: Floats) -> np.ndarray:
    """By output. `log_steps` are the changes between successive depths, whose probabilities are given."""
    before, last = log_probabilities[-2:, None] + log_steps[-2:]
    return np.isneginf(last) | (last < before + _ENDING_DECAY * (log_probabilities[-1] - log_probabilities[-2]))


def tail_cells(place: str, log_probabilities: Floats, log_visits: Floats, log_steps: Floats) -> list[Cell]:
    """A cell for each step down a tail after the first, and one for all that lies beyond the last."""
    cells, spans = [], -np.diff(log_probabilities)
    for k in range(1, len(log_steps)):
        # A function that comes to rest takes ever smaller steps, and the sample shows where it is going.
        step = np.where(log_steps[k] > log_steps[k - 1] - math.log(2), log_steps[k], -np.inf)
        depth, visits = log_probabilities[k + 1], log_visits[k + 1]
        is_jump = k + 1 < len(log_steps) and bool((log_steps[k + 1] < step - math.log(8)).any())
        # A jump may come right after the depth before. A power of p has about 1.44·span times the mass of its end.
        cell = jump_cell(place, depth, visits, step)
        if is_jump:
            cells.append(cell._replace(log_mass=cell.log_mass + spans[k]))
        else:
            # The interval's own allowance covers a slope of finite variance.
            is_steep = step > log_steps[k - 1] + _ENDING_DECAY * spans[k]
            log_mass = np.where(is_steep, cell.log_mass + math.log(1.44 * spans[k]), -np.inf)
            cells.append(cell._replace(log_hits=depth + visits - math.log(_HITS_FOR_A_SLOPE), log_mass=log_mass))
    if len(log_steps) > 1:
        beyond = _log_beyond(log_probabilities, log_steps)
        cells.append(Cell(place, -np.inf, beyond, np.full_like(beyond, np.inf), log_steps[-1]))
    return cells


def _log_beyond(log_probabilities: Floats, log_steps: Floats) -> Floats:
    """Extrapolates a tail that had not ended, with a factor of 2 for one that falls like a power of log p."""
    masses = log_probabilities[1:, None] + log_steps
    back = min(int((log_probabilities < log_probabilities[-1] + _SPAN_FITTED).sum()), len(log_steps) - 1)
    with np.errstate(invalid="ignore", divide="ignore"):
        decay = (masses[-1 - back] - masses[-1]) / (log_probabilities[-1 - back] - log_probabilities[-1])
        beyond = np.where(decay > _LEAST_DECAY, masses[-1] + np.log(2 / decay), np.inf)
    # A function that is flat and then changes at the last depth has shown a jump, and no trend.
    beyond = np.where(np.isfinite(log_steps[-2]), beyond, masses[-1])
    return np.where(has_ended(log_probabilities, log_steps), -np.inf, beyond)


def unseen_mass(cells: Sequence[Cell], size: float) -> Unseen:
    """What a sample of `size` points may have missed. Many like cells together are seen, though each alone is not."""
    missed = [cell for cell in cells if cell.log_hits + math.log(size) < 0]
    if not missed:
        return Unseen(np.array([-np.inf]), "")
    most = np.array([cell.log_most for cell in missed]) - math.log(size)
    masses = np.minimum([cell.log_mass for cell in missed], most)
    # No cells can together hide more than the highest of them could, so they are added from the lowest up.
    order, total = most.argsort(axis=0), np.full(most.shape[1], -np.inf)
    for mass, bound in zip(*(np.take_along_axis(each, order, 0) for each in (masses, most)), strict=True):
        total = np.minimum(np.logaddexp(total, mass), bound)
    return Unseen(total, missed[int(masses.max(axis=1).argmax())].place)
