"""Digital nets in base 2. A coordinate is a 64-bit word, first digit on top, until the last step."""

import numpy as np

from workbench.common.arrays import Floats, Words
from workbench.kernels.bits import BELOW_ONE, ONE, TOP, bit_length, one_plus, trailing_zeros
from workbench.kernels.groups import in_groups
from workbench.kernels.hashing import coordinate_key, draw
from workbench.kernels.jit import helper, kernel
from workbench.kernels.nets_in_numpy import linear_net_in_numpy
from workbench.kernels.randomizations import LINEAR, NONE, OWEN

# The most coordinates in a group of points, and the groups in a run. A run's offsets fit the first cache.
_WIDTH, _RUN = 256, 4
# Fewer than these do not repay the tables.
_LEAST_ROWS, _LEAST_GROUPS = 512, 64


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
def prepare(columns: Words, mode: int, seed: np.uint64, start: int, steps: Words, state: Words) -> None:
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


@helper
def _walk(steps: Words, state: Words, start: int, origin: float, out: Floats) -> None:
    for i in range(len(out)):
        row, step = out[i], steps[trailing_zeros(np.uint64(start + i + 1))]
        for j in range(len(state)):
            row[j] = one_plus(state[j]) - origin
            state[j] ^= step[j]


@helper
def _walk_in_runs(steps: Words, state: Words, start: int, origin: float, out: Floats) -> None:
    """Like `_walk`, for whole runs. Stores limit its speed, so points are made as offsets from the first of a run."""
    offsets = np.zeros((_RUN, len(state)), np.uint64)
    for i in range(1, _RUN):
        for j in range(len(state)):
            offsets[i, j] = offsets[i - 1, j] ^ steps[trailing_zeros(np.uint64(i)), j]
    for first in range(0, len(out), _RUN):
        for i in range(_RUN):
            for j in range(len(state)):
                out[first + i, j] = one_plus(state[j] ^ offsets[i, j]) - origin
        carry = trailing_zeros(np.uint64(start + first + _RUN))
        for j in range(len(state)):
            state[j] ^= offsets[_RUN - 1, j] ^ steps[carry, j]


@kernel("u8[2] i8 u8[1] i8 f8[3]!", linear_net_in_numpy)
def fill_linear_net(columns: Words, mode: int, seeds: Words, start: int, out: Floats) -> None:
    """out[r, i] is point start + i under seed r; columns[j, c] is column c of coordinate j's matrix."""
    _, n, d = out.shape
    steps = np.zeros((bit_length(start + n - 1) + 1, d), np.uint64)
    state = np.empty(d, np.uint64)
    origin = 1.0 if mode == NONE else BELOW_ONE
    digits = max(bit_length(min(_WIDTH // d, n // _LEAST_GROUPS)) - 1, 0)
    run = _RUN << digits
    head = -start % run if n >= _LEAST_ROWS else n
    body = (n - head) // run * run
    for replicate in range(len(seeds)):
        prepare(columns, mode, seeds[replicate], start, steps, state)
        _walk(steps, state, start, origin, out[replicate, :head])
        if body:
            long_steps, long_state = in_groups(steps, state, start + head, digits)
            groups = out[replicate, head : head + body].reshape(body >> digits, d << digits)
            _walk_in_runs(long_steps, long_state, (start + head) >> digits, origin, groups)
            for j in range(d):
                state[j] = long_state[j]
        _walk(steps, state, start + head + body, origin, out[replicate, head + body :])
