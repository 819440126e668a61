"""Each point together with its mirror images."""

import numpy as np

from workbench.common import signatures
from workbench.common.arrays import Floats, power_of_two_within, weighted_sum
from workbench.common.settings import Choice, Settings, Whole
from workbench.errors import LimitError
from workbench.transforms.base import Transform, sum_over_nodes

GREATEST_MIRRORED = 16
_NUMBERS_AT_ONCE = 2**20


class Mirroring(Settings):
    """The choice of mirror images, which the transform and the antithetic estimator share."""

    kind = Choice(objects=["center", "full", "first"], doc="Which mirror images are taken.")
    k = Whole(default=None, bounds=(1, None), allow_None=True, doc="For kind='first': how many coordinates.")

    def check(self) -> None:
        if (self.kind == "first") != (self.k is not None):
            raise ValueError(f"kind='first' and k= go together, as in {type(self).__name__}(kind='first', k=3)")
        if self.k is not None:
            self._count(self.k)

    def _count(self, dimension: int) -> int:
        if self.kind == "center":
            return 2
        mirrored = self.k or dimension
        if mirrored > dimension:
            raise ValueError(f"k = {mirrored} is more than the problem's {dimension} coordinates")
        if mirrored > GREATEST_MIRRORED:
            raise LimitError(
                f"mirroring {mirrored} coordinates takes 2^{mirrored} nodes, and the limit is 2^{GREATEST_MIRRORED}; "
                "use kind='first' with a smaller k, or kind='center'"
            )
        return 2**mirrored

    def nodes(self, u: Floats, images: range | None = None) -> Floats:
        """The mirror images of each point, itself included, or those numbered in `images`: (n, images, d)."""
        d = u.shape[1]
        numbers = np.array(images or range(self._count(d)))[:, None]
        flipped = numbers if self.kind == "center" else numbers >> np.arange(d).clip(max=GREATEST_MIRRORED) & 1
        return np.where(flipped.astype(bool), 1 - u[:, None], u[:, None])


class Mirrored(signatures.Mirrored, Transform, Mirroring):
    """The mean of a problem over each point and its mirror images, which cancels the odd part of the integrand.

    Parameters
    ----------
    problem : Problem
        Any problem, or another transform.
    kind : {"center", "full", "first"}
        Mirror through the centre (2 evaluations a point), in every coordinate separately (2^d), or in the first
        `k` coordinates separately (2^k).
    k : int, optional
        For the kind "first".
    **settings
        `title`, `concurrent` and `block`, which are otherwise those of `problem`.

    Examples
    --------
    >>> import workbench as wb
    >>> Mirrored(wb.Integral(lambda x: x[:, 0] + x[:, 1] ** 2, 2)).evaluate([[0.1, 0.5], [0.3, 1.0]])
    array([0.75, 1.  ])
    """

    def check(self) -> None:
        super().check()
        self._count(self.dimension)

    @property
    def image_count(self) -> int:
        return self._count(self.dimension)

    def images(self, u: Floats) -> tuple[Floats, None]:
        return self.nodes(u), None

    def log_visits(self, z: Floats) -> Floats:
        return np.zeros(len(z))

    def integrand(self, u: Floats) -> Floats:
        # All images of all points at once could be more than memory holds.
        numbers, step = range(self.image_count), power_of_two_within(_NUMBERS_AT_ONCE // max(u.size, 1))
        means = [
            sum_over_nodes(self.problem, self.nodes(u, numbers[first : first + step])) for first in numbers[::step]
        ]
        return means[0] if len(means) == 1 else weighted_sum(np.stack(means, axis=1), None, self.is_logarithm)
