"""Random numbers as pure functions of a key and a counter, so that no point depends on another."""

import numpy as np
from numpy.typing import ArrayLike

from workbench.common.arrays import Words
from workbench.kernels.bits import ONE, bit_length, high_product
from workbench.kernels.jit import helper, inline

# The constants of SplitMix64 (Steele, Lea and Flood, 2014).
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_FIRST = np.uint64(0xBF58476D1CE4E5B9)
_SECOND = np.uint64(0x94D049BB133111EB)

_SHUFFLED = 32
_FEISTEL_ROUNDS = 6


@inline
def fold(word: np.uint64) -> np.uint64:
    """The first step of `mix`. It distributes over exclusive or."""
    return word ^ (word >> np.uint64(30))


@inline
def spread(word: np.uint64) -> np.uint64:
    """The second step. It distributes over addition."""
    return word * _FIRST


@inline
def xorshift_multiply(word: np.uint64) -> np.uint64:
    """The third step, after which the top 31 bits no longer change."""
    return (word ^ (word >> np.uint64(27))) * _SECOND


@inline
def last_xorshift(word: np.uint64) -> np.uint64:
    return word ^ (word >> np.uint64(31))


@inline
def mix(word: np.uint64) -> np.uint64:
    return last_xorshift(xorshift_multiply(spread(fold(word))))


@helper
def draw(key: np.uint64, counter: int) -> np.uint64:
    """Word number `counter` of the stream that `key` names."""
    return mix(key + _GOLDEN * (np.uint64(counter) + ONE))


@helper
def coordinate_key(seed: np.uint64, coordinate: int) -> np.uint64:
    return draw(draw(seed, 0), coordinate)


@helper
def below(word: np.uint64, bound: int) -> int:
    """A random word as a uniform integer in [0, bound)."""
    return np.int64(high_product(word, np.uint64(bound)))  # type: ignore[return-value]


@helper
def permute(key: np.uint64, item: int, size: int) -> int:
    """Where `item` goes under the random permutation of range(size) that `key` names."""
    if size <= _SHUFFLED:
        # Follow one item through an inside-out Fisher-Yates shuffle.
        place = below(draw(key, item), item + 1)
        for later in range(item + 1, size):
            place = later if below(draw(key, later), later + 1) == place else place
        return place
    # A Feistel network permutes the next power of four; walking its cycle returns to the range.
    half = (bit_length(size - 1) + 1) // 2
    mask = (1 << half) - 1
    while True:
        left, right = item >> half, item & mask
        for turn in range(_FEISTEL_ROUNDS):
            left, right = right, left ^ (np.int64(draw(key, 8 * right + turn)) & mask)
        item = (left << half) | right
        if item < size:
            item += below(draw(key, 7), size)
            return item - size if item >= size else item


def mix_all(words: Words) -> Words:
    """`mix`, in NumPy."""
    for step in (fold, spread, xorshift_multiply, last_xorshift):
        # With NUMBA_DISABLE_JIT, a step is a plain function already.
        words = getattr(step, "py_func", step)(words)
    return words


def draw_all(keys: Words, counters: ArrayLike) -> Words:
    """`draw`, in NumPy. The keys are broadcast against the counters."""
    return mix_all(keys + _GOLDEN * (np.array(counters, np.uint64, ndmin=1) + ONE))
