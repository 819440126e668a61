"""What N counts. The engine asks the rule, and so needs no knowledge of estimators that reject points."""

from dataclasses import dataclass
from typing import ClassVar

from workbench.common.arrays import Floats
from workbench.errors import IntegrandError
from workbench.kernels.sums import drop_weights_past


@dataclass(frozen=True)
class SampleSize:
    """N counts points."""

    is_known_in_advance: ClassVar[bool] = True
    """If not, each point adds its weight, which is at most 1, and the size shows only once the terms are in."""
    per_point: float = 1.0
    """What a point adds to N on average, which is also about the share of points that are evaluated."""

    def trim(self, sizes: Floats, goal: float, weights: Floats) -> None:
        """Zero each stream's weights after the point that brings it from its size to `goal`."""

    def check_progress(self, points: int, size: float, goal: float) -> None:
        """Refuse to go on if `points` should have brought a stream far past `size`."""

    def denominator(self, n: int, weight: Floats) -> Floats | float:
        """What the sum of the terms is divided by at size `n`, given the sum of their weights."""
        return weight


@dataclass(frozen=True)
class AcceptedWeight(SampleSize):
    """N counts the weight that is accepted, as in the papers on rejection."""

    is_known_in_advance: ClassVar[bool] = False
    divides_by_n: bool = False

    def trim(self, sizes: Floats, goal: float, weights: Floats) -> None:
        drop_weights_past(sizes, goal, weights.reshape(len(sizes), -1))

    def check_progress(self, points: int, size: float, goal: float) -> None:
        if points * self.per_point > 20 * goal + 1000:
            raise IntegrandError(
                f"these points are almost never accepted: {points:,} trials gave a weight of {size:.3g}; "
                "use points that fill the cube, such as Sobol(randomize='owen')"
            )

    def denominator(self, n: int, weight: Floats) -> Floats | float:
        return n if self.divides_by_n else weight


POINT_COUNT = SampleSize()
