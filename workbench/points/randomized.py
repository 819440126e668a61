"""Deterministic constructions that can be randomized."""

from typing import Any, ClassVar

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


class _Randomization(param.String):
    """One of the randomizations that the owner declares."""

    __slots__ = ()

    def _validate(self, value: Any) -> None:
        owner: Any = self.owner
        if owner is not None:
            owner.check_randomization(value)


def randomization() -> Any:
    """The `randomize` parameter, which admits what its class declares in `randomizations`."""
    return _Randomization(default="none", doc="How the points are randomized.")


class Randomizable(PointSet):
    """A construction that is deterministic until `randomize` is set."""

    randomizations: ClassVar[tuple[str, ...]] = tuple(KERNEL_MODES)
    randomize = randomization()

    @property
    def is_random(self) -> bool:
        return self.randomize != "none"
