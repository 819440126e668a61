"""Owen's nested scrambling in base 2, with an independent random bit for every node of the tree."""

import numpy as np

from workbench.common.arrays import Floats, Words
from workbench.kernels.binary_nets import prepare
from workbench.kernels.bits import ALL, TOP, bit_length, open_unit, reverse_bits, trailing_zeros
from workbench.kernels.groups import in_groups
from workbench.kernels.hashing import coordinate_key, draw, fold, mix, spread, xorshift_multiply
from workbench.kernels.jit import helper, inline, kernel
from workbench.kernels.nets_in_numpy import owen_net_in_numpy
from workbench.kernels.randomizations import OWEN

_TILE, _BATCH = 512, 8
_TABLE_DIGITS = 16
_BELOW_TABLE = np.uint64(64 - _TABLE_DIGITS)
# Keeps the tables of different coordinates out of each other's sets in the cache.
_TABLE_PADDING = 32
# Up to here a prefix and its fold do not overlap, so the fold can be made once for all levels.
_SHALLOW = 30


@inline
def _flips(key: np.uint64, prefix: np.uint64) -> np.uint64:
    """Owen's scrambling flips digit k by bit k of this hash of the k digits before it.

    Each node of the tree so has a bit of its own, and one hash serves all of a run of zeros.
    """
    return mix(prefix ^ key)


@helper
def _tabulate_flips(keys: Words, levels: int) -> np.ndarray:
    """For each coordinate, the flips of its first `levels` digits, by all but the last of them.

    The first digit is the lowest of the address. Neighbouring points differ in their first digits, and so
    share a cache line.
    """
    table = np.empty((len(keys), (1 << (levels - 1)) + _TABLE_PADDING), np.uint16)
    tabled = ~(ALL >> np.uint64(levels))
    for j in range(len(keys)):
        key, row = keys[j], table[j]
        row[0] = (_flips(key, np.uint64(0)) & tabled) >> _BELOW_TABLE
        for level in range(1, levels):
            # A prefix that ends in a 1 keeps the flips that it shares with the one that ends in a 0.
            first, later = 1 << (level - 1), ALL >> np.uint64(level)
            with_one = row[first:]
            for node in range(first):
                shared = (np.uint64(row[node]) << _BELOW_TABLE) & ~later
                own = _flips(key, reverse_bits(np.uint64(first + node))) & later & tabled
                with_one[node] = (shared | own) >> _BELOW_TABLE
    return table


@helper
def _look_up(table: np.ndarray, places: np.ndarray, flips: Words) -> None:
    for batch in range(len(places) // _BATCH):
        # This never happens. The exit prevents vectorization, under which look-ups are twice as slow.
        if places[batch * _BATCH] == 2**32 - 1:
            return
        for k in range(_BATCH):
            e = np.uint64(batch * _BATCH + k)
            flips[e] = np.uint64(table[places[e]]) << _BELOW_TABLE


@inline
def _shallow_flips(word: np.uint64, key: np.uint64, level: int, count: int) -> np.uint64:
    """The bits of `_flips` that `count` shallow levels use, in half the operations."""
    folded, folded_key, found = fold(word & ~(ALL >> np.uint64(_SHALLOW))), fold(key), np.uint64(0)
    for step in range(count):
        place = np.uint64(level + step)
        found |= xorshift_multiply(spread((folded & fold(~(ALL >> place))) ^ folded_key)) & (TOP >> place)
    return found


@inline
def _finish(words: Words, flips: Words, keys: Words, level: int, count: int, out: Floats) -> None:
    """Scramble words whose `flips` above `level` are known, and which have `count` more digits before their zeros."""
    rest = ALL >> np.uint64(level + count)
    for e in range(len(out)):
        word, key = words[e], keys[e]
        out[e] = open_unit(word ^ flips[e] ^ _shallow_flips(word, key, level, count) ^ (_flips(key, word) & rest))


@helper
def _scramble(words: Words, flips: Words, keys: Words, level: int, depth: int, out: Floats) -> None:
    """The same for words whose digits from `depth` on are all 0."""
    while level + 4 < depth and level + 4 <= _SHALLOW:
        for e in range(len(out)):
            flips[e] |= _shallow_flips(words[e], keys[e], level, 4)
        level += 4
    while level < depth and depth > _SHALLOW:
        before, digit = ~(ALL >> np.uint64(level)), TOP >> np.uint64(level)
        for e in range(len(out)):
            flips[e] |= _flips(keys[e], words[e] & before) & digit
        level += 1
    # A loop for each count lets the compiler unroll the levels.
    if depth - level == 4:
        _finish(words, flips, keys, level, 4, out)
    elif depth - level == 3:
        _finish(words, flips, keys, level, 3, out)
    elif depth > level:
        _finish(words, flips, keys, level, 2, out)
    else:
        _finish(words, flips, keys, level, 0, out)


@helper
def _fill_replicate(seed: np.uint64, start: int, steps: Words, state: Words, out: Floats) -> None:
    """Scrambled points from `state`, which is point `start`, on."""
    n, d = out.shape
    used = np.uint64(0)
    for step in steps:
        for j in range(d):
            used |= step[j]
    depth = min(64 - trailing_zeros(used), 63)
    tabled = max(1, min(_TABLE_DIGITS, depth, bit_length(n)))
    digits = bit_length(max(1, min(_TILE // d, n // 16))) - 1
    long_steps, words = in_groups(steps, state, start, digits)
    keys, offsets = np.empty_like(words), np.empty(len(words), np.uint32)
    for j in range(d):
        keys[j] = draw(coordinate_key(seed, j), 0)
    table = _tabulate_flips(keys[:d], tabled)
    for e in range(len(words)):
        keys[e], offsets[e] = keys[e % d], e % d * table.shape[1]
    places = np.zeros(len(words) + -len(words) % _BATCH, np.uint32)
    flips, address = np.empty(len(places), np.uint64), np.uint64((1 << (tabled - 1)) - 1)
    flat, flat_table, step = out.reshape(n * d), table.reshape(table.size), np.zeros_like(words)
    for group in range(start >> digits, ((start + n - 1) >> digits) + 1):
        for e in range(len(words)):
            word = words[e] = words[e] ^ step[e]
            places[e] = offsets[e] + (reverse_bits(word) & address)
        _look_up(flat_table, places, flips)
        # The first and the last group may reach past the points that are wanted.
        begin = ((group << digits) - start) * d
        skip = max(0, -begin)
        _scramble(words[skip:], flips[skip:], keys[skip:], tabled, depth, flat[begin + skip : begin + len(words)])
        step = long_steps[trailing_zeros(np.uint64(group + 1))]


@kernel("u8[2] u8[1] i8 f8[3]!", owen_net_in_numpy)
def fill_owen_net(columns: Words, seeds: Words, start: int, out: Floats) -> None:
    """out[r, i] is point start + i under seed r."""
    _, n, d = out.shape
    steps, state = np.zeros((bit_length(start + n - 1) + 1, d), np.uint64), np.empty(d, np.uint64)
    for replicate in range(len(seeds)):
        prepare(columns, OWEN, seeds[replicate], start, steps, state)
        _fill_replicate(seeds[replicate], start, steps, state, out[replicate])
