"""Brownian paths from independent normals."""

from workbench.common.arrays import Floats, Ints
from workbench.kernels.jit import kernel

_TILE = 64


@kernel("f8[2] i8[2] f8[2] f8[2]!")
def fill_paths(normals: Floats, times: Ints, weights: Floats, out: Floats) -> None:
    """out[t, i] is path i at step t, with out[0] = 0.

    Coordinate c sets step times[c, 0] to a mix, by weights[c], of two known steps and its own normal.
    """
    out[0] = 0.0
    for first in range(0, len(normals), _TILE):
        tile = normals[first : first + _TILE]
        for c in range(len(times)):
            new, left, right = out[times[c, 0], first:], out[times[c, 1], first:], out[times[c, 2], first:]
            of_left, of_right, spread = weights[c, 0], weights[c, 1], weights[c, 2]
            for i in range(len(tile)):
                new[i] = of_left * left[i] + of_right * right[i] + spread * tile[i, c]
