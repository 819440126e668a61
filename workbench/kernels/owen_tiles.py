"""Owen's scrambling, bit for bit but faster, for nets whose matrices begin upper triangular, as those of Sobol' do.

In one coordinate of such a net, a tile of 256 consecutive points is the grid of the first 256, in another order and
with an offset. Each coordinate is scrambled in the grid's order, and then dealt out to the rows.
"""

import numpy as np

from workbench.common.arrays import Floats, Ints, Words
from workbench.kernels.bits import ONE, TOP, bit_length, prefetch, trailing_zeros
from workbench.kernels.hashing import coordinate_key, draw
from workbench.kernels.jit import helper, inline, kernel
from workbench.kernels.nets_in_numpy import owen_net_in_numpy
from workbench.kernels.owen_grid import DEEPEST, GRID_DIGITS, TILE, scramble_grid, tabulate
from workbench.kernels.transposing import SIDE, deal_square

_LEAST_ROWS = 2 * TILE
_GRID_PLACES = np.arange(GRID_DIGITS, dtype=np.uint64)
# The tables of a strip of coordinates fit in the cache together.
_STRIP, _TABLE_DIGITS = 32, 12


def suits_tiles(columns: Words, start: int, n: int, d: int) -> bool:
    """Whether the points are enough to repay the table, and the matrices have the shape that tiles rely on."""
    return (
        n >= _LEAST_ROWS
        and not (columns[:d, : (start + n - 1).bit_length()] << np.uint64(DEEPEST)).any()
        and bool((columns[:d, :GRID_DIGITS] << _GRID_PLACES == TOP).all())
    )


@inline
def _offset_and_place(word: np.uint64, columns: Words) -> np.uint64:
    """`word` as an offset, with the index of its grid point in the lowest bits."""
    for c in range(GRID_DIGITS - 1, -1, -1):
        if word & (TOP >> np.uint64(c)):
            word ^= columns[c] | (ONE << np.uint64(c))
    return word


@inline
def _deal(panel: Floats, places: Ints, first_row: int, first_column: int, out: Floats) -> None:
    """out[first_row + t, first_column + p] = panel[places[p] ^ t], as far as `out` reaches."""
    n, d = out.shape
    if first_row >= 0 and first_row + TILE <= n and first_column + SIDE <= d:
        for t in range(0, TILE, SIDE):
            deal_square(panel, places, t, out, (first_row + t) * d + first_column, d)
        return
    for p in range(min(SIDE, d - first_column)):
        place, column = places[p], np.uint64(first_column + p)
        for t in range(max(0, -first_row), min(TILE, n - first_row)):
            out[np.uint64(first_row + t), column] = panel[np.uint64(place ^ t)]


@helper
def _fill_strip(columns: Words, seed: np.uint64, start: int, left: int, width: int, out: Floats) -> None:
    n, d = out.shape
    digits = bit_length(start + n - 1)
    tabled = max(GRID_DIGITS + 1, min(_TABLE_DIGITS, bit_length(n) - 2))
    keys, shares = np.empty(width, np.uint64), np.empty((width, TILE), np.uint64)
    tables = np.empty((width, (1 << (tabled - GRID_DIGITS)) + 2, TILE), np.uint32)
    steps, state = np.zeros((digits + 1, width), np.uint64), np.zeros(width, np.uint64)
    for j in range(width):
        keys[j], own = draw(coordinate_key(seed, left + j), 0), columns[left + j]
        tabulate(own, keys[j], tabled, shares[j], tables[j])
        for c in range(GRID_DIGITS, digits):
            column = _offset_and_place(own[c], own)
            steps[c, j] = steps[c - 1, j] ^ column
            if (start >> c) & 1:
                state[j] ^= column
    panel, places, in_tile = np.empty(SIDE * TILE), np.empty(SIDE, np.int64), np.uint64(TILE - 1)
    for top in range(-(start % TILE), n, TILE):
        step = steps[trailing_zeros(np.uint64(start + top + TILE))]
        for first in range(0, width, SIDE):
            count = min(SIDE, width - first)
            # A last few coordinates make up a whole square with those before them, which are still in the panel.
            again = SIDE - count if first else 0
            for p in range(again):
                places[p] = places[count + p]
            for p in range(count):
                # The next tile's memory is fetched while this one is hashed.
                for t in range(TILE // SIDE):
                    prefetch(out, (top + TILE + p * (TILE // SIDE) + t) * d + left + first)
                j = first + p
                scramble_grid(tables[j], tabled, shares[j], keys[j], state[j] & ~in_tile, panel[p * TILE :])
                places[again + p] = p * TILE + np.int64(state[j] & in_tile)
                state[j] ^= step[j]
            _deal(panel, places, top, left + first - again, out)


@kernel("u8[2] u8[1] i8 f8[3]!", owen_net_in_numpy)
def fill_owen_in_tiles(columns: Words, seeds: Words, start: int, out: Floats) -> None:
    d = out.shape[2]
    for replicate in range(len(seeds)):
        for left in range(0, d, _STRIP):
            _fill_strip(columns, seeds[replicate], start, left, min(_STRIP, d - left), out[replicate])
