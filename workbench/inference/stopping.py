"""When an integral to a tolerance may stop, and how fast it may grow until then."""

import math
from dataclasses import dataclass

import numpy as np

from workbench.arrays import Floats

# An event of probability 1 in 1,000 escapes this many evaluations 3 times in 10,000.
LEAST_EVALUATIONS = 2**13
# An integrand that has shown one value only is probed this far before it is taken for a constant.
LEAST_EVALUATIONS_IF_CONSTANT = 2**17
_GREATEST_GROWTH = 8


@dataclass(frozen=True)
class Tolerance:
    """Meeting either part is enough. A part that is 0 was not asked for."""

    absolute: float
    relative: float
    is_logarithm: bool = False
    """If so, `absolute` bounds the error of the logarithm, and `relative` still that of the integral."""

    def shortfall(self, magnitudes: Floats, widths: Floats) -> float:
        """How many times too wide the worst output's interval is. At most 1 meets the tolerance."""
        absolute = -math.expm1(-self.absolute) * magnitudes if self.is_logarithm else self.absolute
        allowed = np.maximum(absolute, self.relative * (magnitudes - widths))
        return max(float(w) / float(a) if a else math.inf for w, a in zip(widths, allowed, strict=True))


def least_points(replicates: int, nodes: int) -> int:
    """The least n at which to stop, a power of two. Nodes of one sample are alike, so at most 8 of them count."""
    wanted = -(-LEAST_EVALUATIONS // (replicates * min(nodes, 8)))
    return 1 << (max(wanted, 2) - 1).bit_length()


def growth(shortfall: float) -> int:
    """The factor by which n can grow at once: the doublings between could not be enough even at the fastest rate."""
    factor = 2
    while factor < _GREATEST_GROWTH and 2 < shortfall * (2 * factor) ** -1.5 < math.inf:
        factor *= 2
    return factor
