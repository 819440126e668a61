"""Owen's nested scrambling in base 2, with an independent random bit for every node of the tree."""

import numpy as np

from workbench.arrays import Floats, Words
from workbench.kernels.bits import ALL, ONE, TOP, bit_length, open_unit, trailing_zeros
from workbench.kernels.hashing import coordinate_key, draw, fold, mix, stir
from workbench.kernels.jit import helper, inline

_TILE = 512
_TABLE_DIGITS = 12
# Up to here a prefix and its fold do not overlap, so the fold can be made once for all levels.
_SHALLOW = 30


@inline
def _flips(key: np.uint64, prefix: np.uint64) -> np.uint64:
    """Owen's scrambling flips digit k by bit k of this hash of the k digits before it.

    Each node of the tree so has a bit of its own, and one hash serves all of a run of zeros.
    """
    return mix(prefix ^ key)


@helper
def _tabulate_flips(keys: Words, digits: int) -> np.ndarray:
    """For each coordinate and each value of its first `digits` digits, the flips of those digits."""
    table = np.zeros((len(keys), 1 << digits), np.uint16)
    for j in range(len(keys)):
        row = table[j]
        for level in range(digits):
            for node in range((1 << level) - 1, -1, -1):
                prefix = (np.uint64(node) << np.uint64(63 - level)) << ONE
                flip = (_flips(keys[j], prefix) & (TOP >> np.uint64(level))) >> np.uint64(48)
                row[2 * node] = row[2 * node + 1] = np.uint64(row[node]) | flip
    return table


@inline
def _four_flips(word: np.uint64, key: np.uint64, level: int) -> np.uint64:
    """The bits of `_flips` that four shallow levels use, in half the operations."""
    folded, folded_key, found = fold(word & ~(ALL >> np.uint64(_SHALLOW))), fold(key), np.uint64(0)
    for step in range(4):
        place = np.uint64(level + step)
        found |= stir((folded & fold(~(ALL >> place))) ^ folded_key) & (TOP >> place)
    return found


@helper
def _scramble(words: Words, flips: Words, keys: Words, level: int, depth: int, out: Floats) -> None:
    """Finish words whose `flips` above `level` are known, and whose digits from `depth` on are all 0."""
    while level < depth and level + 4 <= _SHALLOW:
        if level + 4 >= depth:
            rest = ALL >> np.uint64(level + 4)
            for e in range(len(out)):
                word, key = words[e], keys[e]
                out[e] = open_unit(word ^ flips[e] ^ _four_flips(word, key, level) ^ (_flips(key, word) & rest))
            return
        for e in range(len(out)):
            flips[e] |= _four_flips(words[e], keys[e], level)
        level += 4
    while level < depth:
        before, digit = ~(ALL >> np.uint64(level)), TOP >> np.uint64(level)
        for e in range(len(out)):
            flips[e] |= _flips(keys[e], words[e] & before) & digit
        level += 1
    rest = ALL >> np.uint64(level)
    for e in range(len(out)):
        out[e] = open_unit(words[e] ^ flips[e] ^ (_flips(keys[e], words[e]) & rest))


@helper
def _look_up(table: np.ndarray, offsets: Words, words: Words, digits: int, flips: Words) -> None:
    shift = np.uint64(63 - digits)
    for e in range(len(words)):
        place = offsets[e] + ((words[e] >> ONE) >> shift)
        # This never happens. The exit keeps the loop out of vectors, where look-ups are twice as slow.
        if place >= np.uint64(len(table)):
            return
        flips[e] = np.uint64(table[place]) << np.uint64(48)


@helper
def fill_owen(seed: np.uint64, start: int, steps: Words, state: Words, out: Floats) -> None:
    """Scrambled points from `state`, which is point `start`, on."""
    n, d = out.shape
    used = np.uint64(0)
    for step in steps:
        for j in range(d):
            used |= step[j]
    depth = min(64 - trailing_zeros(used), 63)
    tabled = max(0, min(_TABLE_DIGITS, depth, bit_length(n) - 2))
    rows = max(1, min(n, _TILE // d))
    keys = np.empty(rows * d, np.uint64)
    for e in range(rows * d):
        keys[e] = draw(coordinate_key(seed, e), 0) if e < d else keys[e - d]
    table = _tabulate_flips(keys[:d], tabled).reshape(d << tabled)
    offsets = (np.arange(rows * d) % d << tabled).astype(np.uint64)
    words, flips, flat = np.empty_like(keys), np.empty_like(keys), out.reshape(n * d)
    for first in range(0, n, rows):
        count = min(rows, n - first)
        for i in range(count):
            row, step = words[i * d :], steps[trailing_zeros(np.uint64(start + first + i + 1))]
            for j in range(d):
                row[j] = state[j]
                state[j] ^= step[j]
        _look_up(table, offsets, words[: count * d], tabled, flips)
        _scramble(words, flips, keys, tabled, depth, flat[first * d : (first + count) * d])
