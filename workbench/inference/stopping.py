"""When an integral to a tolerance may stop."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from workbench.common.arrays import Floats
from workbench.problems.base import LEAST_EVALUATIONS

# An output that has shown one value only is probed at least this far.
LEAST_EVALUATIONS_IF_CONSTANT = 2**17
# A heavy tail may be the flank of a peak that more points will resolve. It is given this many doublings to do so.
_PATIENCE = 3
NO_ROOM = "max_evaluations is spent, or has no room to double the points,"


@dataclass(frozen=True)
class Tolerance:
    """Meeting either part is enough. A part that is 0 was not asked for."""

    absolute: float
    relative: float
    is_logarithm: bool = False
    """If so, `absolute` bounds the error of the logarithm, and `relative` still that of the integral."""

    def allowed(self, magnitudes: Floats, widths: Floats | float = 0.0) -> Floats:
        """The greatest half-width for each output, wherever within `widths` of its estimate it may be."""
        absolute = -math.expm1(-self.absolute) * magnitudes if self.is_logarithm else self.absolute
        return np.maximum(absolute, self.relative * (magnitudes - widths))

    def shortfalls(self, magnitudes: Floats, widths: Floats) -> Floats:
        """How many times too wide each output's interval is. At most 1 meets the tolerance."""
        allowed = self.allowed(magnitudes, widths)
        with np.errstate(all="ignore"):
            return np.where(allowed > 0, widths / allowed, np.inf)


def unseen_probability(points: int, confidence: float) -> float:
    """A likelier region than this would have been hit by one of so many independent points, with that confidence."""
    return -math.expm1(math.log1p(-confidence) / points)


def least_points(replicates: int, nodes: int, in_all: int, floor: int = LEAST_EVALUATIONS) -> int:
    """The least n at which to stop: a power of two that gives all replicates together at least `in_all` points.

    The nodes of one point are alike, so at most 8 of them count towards the `floor` of evaluations.
    """
    wanted = -(-max(floor // min(nodes, 8), in_all) // replicates)
    return 1 << (max(wanted, 2) - 1).bit_length()


class Evidence(NamedTuple):
    """What is known at one size. The arrays have an entry for each output."""

    evaluations: int
    shortfalls: Floats
    is_constant: np.ndarray
    is_zero: np.ndarray
    is_unsupported: np.ndarray
    tail_shape: Floats


def verdict(now: Evidence, earlier_shortfalls: Sequence[float]) -> Literal["tolerance", "constant"] | None:
    """Why to stop, or None to go on."""
    if now.is_constant.any() and now.evaluations < LEAST_EVALUATIONS_IF_CONSTANT:
        return None
    is_met = now.shortfalls <= 1
    # Where every value is 0 a rare event is being looked for. Any other constant would only use up the budget.
    if not (is_met | (now.is_constant & ~now.is_zero.all())).all():
        return None
    if now.is_unsupported.any():
        is_patient = len(earlier_shortfalls) < _PATIENCE or max(earlier_shortfalls[-_PATIENCE:]) > 1
        # From a shape of 1 on, the sample does not even show that there is a mean.
        if is_patient or not (now.tail_shape[now.is_unsupported] < 1).all():
            return None
    return "tolerance" if is_met.all() else "constant"
