"""A few coordinates do not fill a vector, so kernels in base 2 move whole groups of points together."""

import numpy as np

from workbench.common.arrays import Words
from workbench.kernels.bits import trailing_zeros
from workbench.kernels.jit import helper


@helper
def in_groups(steps: Words, state: Words, start: int, digits: int) -> tuple[Words, Words]:
    """Treats a group of 2^digits consecutive points as one long point, so that it fills a vector register.

    From the steps of a net and its point `start`: the long steps, and the long point that holds `start`.
    """
    d, size = len(state), 1 << digits
    long_steps, long_state = np.empty((len(steps) - digits, size * d), np.uint64), np.empty(size * d, np.uint64)
    for j in range(d):
        word = state[j]
        for i in range(start % size):
            word ^= steps[trailing_zeros(np.uint64(i + 1)), j]
        for i in range(size):
            long_state[i * d + j] = word
            word ^= steps[trailing_zeros(np.uint64(i + 1)), j]
    for c in range(len(long_steps)):
        step = long_steps[c]
        for j in range(d):
            step[j] = steps[c + digits, j] ^ (steps[digits - 1, j] if digits else np.uint64(0))
        for e in range(d, size * d):
            step[e] = step[e - d]
    return long_steps, long_state
