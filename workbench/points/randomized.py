"""Deterministic constructions that can be randomized."""

from typing import ClassVar

import param

from workbench.kernels import randomizations as codes
from workbench.points.base import PointSet

# A shift modulo 1 is applied to finished points, so kernels make those unrandomized.
KERNEL_MODES = {
    "none": codes.NONE,
    "shift": codes.NONE,
    "digital-shift": codes.DIGITAL_SHIFT,
    "permutation": codes.PERMUTATION,
    "linear": codes.LINEAR,
    "owen": codes.OWEN,
}


class Randomization(param.Selector):
    """The `randomize` setting. Its options fill a menu, and its owner says why another does not apply."""

    __slots__ = ()

    def _validate(self, value: object) -> None:
        if isinstance(self.owner, PointSet) or (isinstance(self.owner, type) and issubclass(self.owner, PointSet)):
            self.owner.check_randomization(value)


class Randomizable(PointSet):
    """A construction that is deterministic until `randomize` is set."""

    randomizations: ClassVar[tuple[str, ...]] = tuple(KERNEL_MODES)
    randomize = Randomization(objects=list(randomizations), doc="How the points are randomized.")

    @property
    def is_random(self) -> bool:
        return self.randomize != "none"
