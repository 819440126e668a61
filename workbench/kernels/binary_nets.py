"""Digital nets in base 2. A coordinate is a 64-bit word, first digit on top, until the last step."""

import numpy as np

from workbench.arrays import Floats, Words
from workbench.kernels.bits import ALL, BELOW_ONE, ONE, TOP, bit_length, one_plus, open_unit, trailing_zeros
from workbench.kernels.hashing import coordinate_key, draw, mix
from workbench.kernels.jit import helper, inline, kernel
from workbench.kernels.randomizations import LINEAR, NONE, OWEN

_TILE = 512
_TABLE_DIGITS = 12


@helper
def _scramble_columns(key: np.uint64, columns: Words) -> None:
    """Multiply by a random lower-triangular matrix with ones on its diagonal."""
    scrambled = np.zeros(len(columns), np.uint64)
    used = np.uint64(0)
    for column in columns:
        used |= column
    for row in range(64 - trailing_zeros(used)):
        diagonal = TOP >> np.uint64(row)
        image = diagonal | (draw(key, row + 1) & (diagonal - ONE))
        for c in range(len(columns)):
            scrambled[c] ^= image if columns[c] & diagonal else np.uint64(0)
    for c in range(len(columns)):
        columns[c] = scrambled[c]


@helper
def _prepare(columns: Words, mode: int, seed: np.uint64, start: int, steps: Words, state: Words) -> None:
    """Put point `start` in `state`, and in steps[c] what changes when a carry stops at digit c."""
    own = np.empty(len(steps) - 1, np.uint64)
    for j in range(len(state)):
        key = coordinate_key(seed, j)
        for c in range(len(own)):
            own[c] = columns[j, c]
        if mode == LINEAR:
            _scramble_columns(key, own)
        word = np.uint64(0) if mode in (NONE, OWEN) else draw(key, 0)
        step = np.uint64(0)
        for c in range(len(own)):
            step ^= own[c]
            steps[c, j] = step
            if (start >> c) & 1:
                word ^= own[c]
        state[j] = word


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


@helper
def _fill_owen(seed: np.uint64, start: int, steps: Words, state: Words, out: Floats) -> None:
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
    table = _tabulate_flips(keys[:d], tabled)
    words, flips = np.empty_like(keys), np.empty_like(keys)
    flat = out.reshape(n * d)
    for first in range(0, n, rows):
        count = min(rows, n - first) * d
        for i in range(count // d):
            step = steps[trailing_zeros(np.uint64(start + first + i + 1))]
            row_words, row_flips = words[i * d :], flips[i * d :]
            for j in range(d):
                word = state[j]
                row_words[j] = word
                row_flips[j] = np.uint64(table[j, (word >> ONE) >> np.uint64(63 - tabled)]) << np.uint64(48)
                state[j] = word ^ step[j]
        for level in range(tabled, depth):
            before, digit = ~(ALL >> np.uint64(level)), TOP >> np.uint64(level)
            for e in range(count):
                flips[e] |= _flips(keys[e], words[e] & before) & digit
        target, rest = flat[first * d :], ALL >> np.uint64(depth)
        for e in range(count):
            target[e] = open_unit(words[e] ^ flips[e] ^ (_flips(keys[e], words[e]) & rest))


@kernel("u8[2] i8 u8[1] i8 f8[3]!")
def fill_binary_net(columns: Words, mode: int, seeds: Words, start: int, out: Floats) -> None:
    """out[r, i] is point start + i under seed r; columns[j, c] is column c of coordinate j's matrix."""
    _, n, d = out.shape
    steps = np.zeros((bit_length(start + n - 1) + 1, d), np.uint64)
    state = np.empty(d, np.uint64)
    origin = 1.0 if mode == NONE else BELOW_ONE
    for replicate in range(len(seeds)):
        _prepare(columns, mode, seeds[replicate], start, steps, state)
        if mode == OWEN:
            _fill_owen(seeds[replicate], start, steps, state, out[replicate])
            continue
        for i in range(n):
            row, step = out[replicate, i], steps[trailing_zeros(np.uint64(start + i + 1))]
            for j in range(d):
                row[j] = one_plus(state[j]) - origin
                state[j] ^= step[j]
