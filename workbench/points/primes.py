"""The primes that serve as bases."""

import functools
import math

import numpy as np

from workbench.common.arrays import Ints, read_only


def is_prime(number: int) -> bool:
    return number > 1 and all(number % factor for factor in range(2, math.isqrt(number) + 1))


@functools.lru_cache(maxsize=256)
def next_prime(number: int) -> int:
    """The least prime from `number` up."""
    while not is_prime(number):
        number += 1
    return number


@functools.lru_cache(maxsize=32)
def first_primes(count: int) -> Ints:
    # The n-th prime is below n(ln n + ln ln n) from n = 6 on.
    n = max(count, 6)
    sieve = np.ones(int(n * (math.log(n) + math.log(math.log(n)))) + 1, bool)
    for factor in range(2, math.isqrt(len(sieve)) + 1):
        sieve[factor * factor :: factor] = False
    return read_only(np.flatnonzero(sieve)[2 : count + 2].astype(np.int64))
