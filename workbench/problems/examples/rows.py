"""Compiled parts of the catalogue's integrands: sums along the rows of an (n, d) array, and their cosines.

NumPy is slow along rows this short, and `x @ a` wakes BLAS threads that then fight the workbench's own.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from workbench.common.arrays import Floats
from workbench.kernels.examples import ABSOLUTE, LINEAR, PRODUCT, SQUARED, fill_row_sums, take_cosines

__all__ = ["ABSOLUTE", "LINEAR", "PRODUCT", "SQUARED", "over_rows", "wave"]


def over_rows(
    kind: int, dimension: int, weights: ArrayLike = 1.0, centre: ArrayLike = 0.0
) -> Callable[[Floats], Floats]:
    """A function of points; `fill_row_sums` says what each kind computes."""
    weights, centre = (np.full(dimension, each, float) for each in (weights, centre))

    def sums(x: Floats) -> Floats:
        if np.shape(x)[1:] != (dimension,):
            raise ValueError(f"this integrand takes points of shape (n, {dimension})")
        out = np.empty(len(x))
        fill_row_sums(np.ascontiguousarray(x, float), weights, centre, kind, out)
        return out

    return sums


def wave(angles: Floats, height: float = 1.0, phase: float = 0.0) -> Floats:
    """height·cos(angles + phase), written over `angles`. NumPy's cosine takes one number at a time."""
    take_cosines(height, phase, angles)
    return angles
