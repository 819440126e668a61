"""A quadratic function of normal scores: a fitted margin, or the logarithm of a normal density over φ."""

from typing import NamedTuple

import numpy as np

from workbench.common.arrays import Floats


class Quadratic(NamedTuple):
    """c + Σ (bᵢtᵢ + ½ hᵢtᵢ²) in the coordinates t along its `axes`, which are the scores' own if None."""

    constant: float
    slopes: Floats
    curvatures: Floats
    axes: Floats | None = None

    def along_axes(self, z: Floats) -> Floats:
        return z if self.axes is None else z @ self.axes

    def in_scores(self, t: Floats) -> Floats:
        return t if self.axes is None else t @ self.axes.T

    def __call__(self, z: Floats) -> Floats:
        t = self.along_axes(z)
        return self.constant + t @ self.slopes + np.square(t) @ self.curvatures / 2

    def gradient(self, z: Floats) -> Floats:
        return self.in_scores(self.slopes + self.curvatures * self.along_axes(z))
