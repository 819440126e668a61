"""Designs of a fixed size with one random point in each cell."""

import numpy as np

from workbench.common.arrays import Floats, Words
from workbench.kernels.bits import BELOW_ONE, open_unit
from workbench.kernels.hashing import coordinate_key, draw, permute
from workbench.kernels.jit import helper, kernel


@kernel("i8 u8[1] i8 f8[3]!")
def fill_latin_hypercube(size: int, seeds: Words, start: int, out: Floats) -> None:
    for replicate in range(len(seeds)):
        for j in range(out.shape[2]):
            key = coordinate_key(seeds[replicate], j)
            order, jitter = draw(key, 0), draw(key, 1)
            for i in range(out.shape[1]):
                place = permute(order, start + i, size) + open_unit(draw(jitter, start + i))
                out[replicate, i, j] = min(place / size, BELOW_ONE)


@helper
def _slab_count(cells: int, axes: int) -> int:
    """The least k with k^axes ≥ cells."""
    if cells == 1 or axes >= 62 or cells <= 1 << axes:
        return min(cells, 2)
    slabs = int(cells ** (1.0 / axes))
    while float(slabs) ** axes < cells:
        slabs += 1
    return slabs


@kernel("i8 u8[1] i8 f8[3]!")
def fill_stratified(size: int, seeds: Words, start: int, out: Floats) -> None:
    """Each axis in turn is cut into slabs as wide as their share of the cells, so all cells are equal."""
    _, n, d = out.shape
    keys = np.empty(d, np.uint64)
    known_cells, known_slabs = np.zeros(d, np.int64), np.zeros(d, np.int64)
    for replicate in range(len(seeds)):
        for j in range(d):
            keys[j] = coordinate_key(seeds[replicate], j)
        for i in range(n):
            cells, cell = size, start + i
            for j in range(d):
                if known_cells[j] != cells:
                    known_cells[j], known_slabs[j] = cells, _slab_count(cells, d - j)
                share, extra = divmod(cells, known_slabs[j])
                in_wide_slabs = extra * (share + 1)
                if cell < in_wide_slabs:
                    width, inside = share + 1, cell % (share + 1)
                else:
                    width, inside = share, (cell - in_wide_slabs) % share
                place = cell - inside + width * open_unit(draw(keys[j], start + i))
                out[replicate, i, j] = min(place / cells, BELOW_ONE)
                cells, cell = width, inside
