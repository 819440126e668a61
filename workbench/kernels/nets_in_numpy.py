"""Digital nets in base 2 with the bits of their kernels, but in NumPy, so that first points need no compiling."""

import numpy as np

from workbench.common.arrays import Floats, Words
from workbench.kernels.bits import ALL, DIGITS, ONE, TOP
from workbench.kernels.hashing import draw_all, mix_all
from workbench.kernels.randomizations import LINEAR, NONE


def _keys(seeds: Words, dimension: int) -> Words:
    """By replicate and coordinate, with a last axis of length 1."""
    return draw_all(draw_all(seeds, 0)[:, None], np.arange(dimension))[..., None]


def _depth(columns: Words) -> int:
    """The last digit that is not 0 in all of them, counted from 1."""
    used = int(np.bitwise_or.reduce(columns, axis=None))
    return 65 - (used & -used).bit_length() if used else 0


def _points(columns: Words, start: int, n: int) -> Words:
    """The last axis of `columns` gives way to one of n points."""
    low, parts = (n - 1).bit_length(), []
    table = np.zeros((*columns.shape[:-1], 1 << low), np.uint64)
    for c in range(low):
        np.bitwise_xor(table[..., : 1 << c], columns[..., c, None], out=table[..., 1 << c : 2 << c])
    for first in range(start >> low << low, start + n, 1 << low):
        high = columns[..., [c for c in range(columns.shape[-1]) if first >> c & 1]]
        parts.append(table[..., max(start - first, 0) : start + n - first] ^ np.bitwise_xor.reduce(high, -1)[..., None])
    return np.concatenate(parts, axis=-1)


def _write(words: Words, place_in_cell: float, out: Floats) -> None:
    cells = (words >> np.uint64(64 - DIGITS)).view(np.int64) + place_in_cell
    np.multiply(cells, 2.0**-DIGITS, out=out.swapaxes(1, 2))


def linear_net_in_numpy(columns: Words, mode: int, seeds: Words, start: int, out: Floats) -> None:
    _, n, d = out.shape
    columns, keys = columns[:d, : (start + n - 1).bit_length()], _keys(seeds, d)
    if mode == LINEAR:
        diagonal = TOP >> np.arange(_depth(columns), dtype=np.uint64)
        images = diagonal | draw_all(keys, np.arange(len(diagonal)) + 1) & diagonal - ONE
        scrambled = np.zeros((len(seeds), *columns.shape), np.uint64)
        for row, digit in enumerate(diagonal):
            scrambled ^= images[..., row, None] * (columns & digit > 0)
        columns = scrambled
    words = _points(columns, start, n)
    if mode == NONE:
        _write(words, 0.0, out)
    else:
        _write(words ^ draw_all(keys, 0), 0.5, out)


def owen_net_in_numpy(columns: Words, seeds: Words, start: int, out: Floats) -> None:
    _, n, d = out.shape
    columns, keys = columns[:d, : (start + n - 1).bit_length()], draw_all(_keys(seeds, d), 0)
    words, depth = _points(columns, start, n), min(_depth(columns), DIGITS)
    flips = mix_all(words ^ keys) & ALL >> np.uint64(depth)
    for level in np.arange(depth, dtype=np.uint64):
        flips |= mix_all(words & ~(ALL >> level) ^ keys) & TOP >> level
    _write(words ^ flips, 0.5, out)
