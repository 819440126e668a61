"""Dimov and Georgieva's shaken Sobol' points."""

import functools
from typing import Any

import numpy as np
import param

from workbench.common import signatures
from workbench.common.arrays import Floats, Words
from workbench.common.settings import Choice, Real
from workbench.kernels.bits import BELOW_ONE
from workbench.kernels.normals import fill_normals
from workbench.points.base import dimension_up_to
from workbench.points.pseudorandom import PseudoRandom
from workbench.points.randomized import Randomizable
from workbench.points.sobol import Sobol
from workbench.quality.distances import min_distance


class ShakenSobol(Randomizable):
    """Each Sobol' point moves a distance ρ in a random direction, and is reflected back into the cube.

    Give `rho`, or `kappa` for ρ = κδ, where δ is the least distance between the n centres before any
    randomization. With `kappa`, ρ depends on n, so the points are a design of fixed size. Around
    fixed centres the mean is an average over spheres, not the integral; `randomize` removes that bias.

    Parameters
    ----------
    dimension : int
        The number of coordinates of a point.
    seed : int
        Drawn once, and kept here, if none is given.
    randomize : str
        One of "none", "shift", "digital-shift", "permutation", "linear", "owen".
    kappa : float
        κ = ρ/δ; 0.03 if neither is given.
    rho : float
        ρ, the radius of the spheres.
    order : {"natural", "gray"}
        The order of the centres; the paper's is Gray.
    symmetric : bool
        Points 2i and 2i + 1 move opposite ways from centre i.

    Examples
    --------
    >>> round(ShakenSobol(4, kappa=0.03, order="gray").radius(1000), 4)
    0.0019
    """

    title = "shaken Sobol'"
    is_random = True
    dimension = dimension_up_to(21_201)
    kappa = Real(default=None, bounds=(0, None), allow_None=True, doc="κ = ρ/δ; 0.03 if neither is given.")
    rho = Real(default=None, bounds=(0, None), allow_None=True, doc="ρ, the radius of the spheres.")
    order = Choice(objects=["natural", "gray"], doc="The order of the centres; the paper's is Gray.")
    symmetric = param.Boolean(default=False, doc="Points 2i and 2i + 1 move opposite ways from centre i.")

    @signatures.ShakenSobol
    def __init__(self, dimension: int | None = None, **settings: Any) -> None:
        if settings.get("kappa") is None and settings.get("rho") is None:
            settings["kappa"] = 0.03
        super().__init__(dimension, **settings)

    def check(self) -> None:
        if (self.kappa is None) == (self.rho is None):
            raise ValueError("give the radius either as rho= or as kappa=, and leave the other None")

    @property
    def is_sequence(self) -> bool:
        return self.kappa is None

    @property
    def is_unbiased(self) -> bool:
        return self.randomize != "none"

    def _centre_indices(self, indices: range) -> range:
        return range(indices.start // 2, (indices.stop + 1) // 2) if self.symmetric else indices

    def least_distance(self, n: int, start: int = 0) -> float:
        """δ for the centres of those points."""
        centres = self._centre_indices(range(start, start + n))
        return _least_distance(self.dimension, self.order, centres.start, max(len(centres), 2))

    def radius(self, n: int, start: int = 0) -> float:
        """ρ for those points."""
        return self.rho if self.kappa is None else self.kappa * self.least_distance(n, start)  # type: ignore[return-value]

    def centres(self, n: int, start: int = 0) -> Floats:
        """The centre of each of those points."""
        return self.replace(kappa=None, rho=0.0).points(n, start)

    def fill(self, out: Floats, seeds: Words, start: int, span: range) -> None:
        indices = self._centre_indices(range(start, start + out.shape[1]))
        centres, uniforms, moves = np.empty((3, len(seeds), len(indices), self.dimension))
        Sobol(self.dimension, order=self.order, randomize=self.randomize, seed=0).fill(
            centres, seeds, indices.start, span
        )
        PseudoRandom(self.dimension, seed=0).fill(uniforms, ~seeds, indices.start, span)
        fill_normals(uniforms.reshape(-1), moves.reshape(-1))
        radius = self.radius(len(span), span.start)
        moves *= (radius / np.sqrt(np.einsum("rij,rij->ri", moves, moves)).clip(1e-300))[..., None]
        if self.symmetric:
            pairs = np.stack([centres + moves, centres - moves], axis=2).reshape(len(seeds), -1, self.dimension)
            moved = pairs[:, start % 2 :][:, : out.shape[1]]
        else:
            moved = centres + moves
        # The distance to the nearest even number folds the line onto [0, 1].
        np.clip(np.abs(moved - 2 * np.rint(moved / 2)), 2.0**-54, BELOW_ONE, out=out)


@functools.lru_cache(maxsize=256)
def _least_distance(dimension: int, order: str, start: int, n: int) -> float:
    return min_distance(Sobol(dimension, order=order).points(n, start))
