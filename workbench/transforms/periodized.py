"""Changes of variable that make an integrand periodic, as lattice rules want it."""

import numpy as np

from workbench.common import signatures
from workbench.common.arrays import Floats, inside_cube, weighted_sum
from workbench.common.settings import Choice
from workbench.problems.normals import quantiles, tail_areas
from workbench.transforms.base import Transform


class Periodized(signatures.Periodized, Transform):
    """A problem whose values agree on opposite faces of the cube.

    Parameters
    ----------
    problem : Problem
        Any problem, or another transform.
    kind : {"tent", "sidi"}
        The tent map 1 − |2u − 1| adds no variance, and lets a lattice's error fall nearly as N^−2 on a smooth
        integrand. Sidi's map u − sin(2πu)/2π reaches nearly N^−3 and tames singularities on the faces, but its
        Jacobian multiplies the mean square by about 1.5 for each coordinate, so it is for few dimensions only.
    **settings
        `title`, `concurrent` and `block`, which are otherwise those of `problem`.

    Examples
    --------
    >>> import workbench as wb
    >>> smooth = wb.Integral(lambda x: np.exp(x.sum(axis=1)), 2)
    >>> lattice = {"points": wb.Lattice(randomize="shift"), "n": 4096, "seed": 1}
    >>> wb.integrate(Periodized(smooth), **lattice).half_width < wb.integrate(smooth, **lattice).half_width / 100
    True
    """

    kind = Choice(objects=["tent", "sidi"], doc="The map that is applied to each coordinate.")

    @property
    def fastest_rate(self) -> float:
        return 2.0 if self.kind == "tent" else 3.5

    def images(self, u: Floats) -> tuple[Floats, Floats | None]:
        to_face = np.minimum(u, 1 - u)
        if self.kind == "tent":
            # The centre goes to a face, which a randomized point must never be on.
            return np.where(to_face > 0, inside_cube(2 * to_face), 0)[:, None], None
        moved, jacobian = _sidi(to_face)
        return inside_cube(np.where(u < 0.5, moved, 1 - moved))[:, None], jacobian[:, None]

    def integrand(self, u: Floats) -> Floats:
        if self.kind == "tent":
            return super().integrand(u)
        # Sidi's map brings points nearer to the upper face than a float can be to 1.
        moved, jacobian = _sidi(np.minimum(u, 1 - u))
        values = self.problem.evaluate_at_scores(np.where(u < 0.5, 1, -1) * quantiles(inside_cube(moved)))
        return weighted_sum(values[:, None], jacobian[:, None], self.is_logarithm)

    def log_visits(self, z: Floats) -> Floats:
        if self.kind == "tent":
            return np.zeros(len(z))
        # Near a face the map is (2π)²u³/6, and its slope is nowhere above 2.
        log_slopes = np.log(3) + np.log(2 * np.pi**2 / 3) / 3 + 2 / 3 * np.log(tail_areas(z))
        return -log_slopes.clip(max=np.log(2)).sum(axis=1)


def _sidi(to_face: Floats) -> tuple[Floats, Floats]:
    """The distances of the images from the same faces, and the Jacobian."""
    angle = 2 * np.pi * to_face
    # Near a face the difference would cancel to nothing, so its series is used there.
    series = angle**3 / 6 * (1 - angle**2 / 20 * (1 - angle**2 / 42))
    moved = np.where(angle < 0.03, series, angle - np.sin(angle)) / (2 * np.pi)
    return moved, (2 * np.sin(angle / 2) ** 2).prod(axis=1)
