"""Rank-1 lattices, and the linear congruential generator whose points form one."""

import numpy as np

from workbench.common.arrays import Floats, Words
from workbench.kernels.bits import BELOW_ONE, one_plus, reverse_bits
from workbench.kernels.hashing import coordinate_key
from workbench.kernels.jit import kernel

RANDU_MULTIPLIER = 65539
RANDU_MODULUS = 2**31


@kernel("u8[1] b1 u8[1] i8 f8[3]!")
def fill_extensible_lattice(vector: Words, shifted: bool, seeds: Words, start: int, out: Floats) -> None:
    """Point i is φ₂(i)·z modulo 1; the overflow of 64-bit words does the reduction."""
    _, n, d = out.shape
    shift = np.zeros(d, np.uint64)
    origin = BELOW_ONE if shifted else 1.0
    for replicate in range(len(seeds)):
        for j in range(d if shifted else 0):
            shift[j] = coordinate_key(seeds[replicate], j)
        for i in range(n):
            row, fraction = out[replicate, i], reverse_bits(np.uint64(start + i))
            for j in range(d):
                row[j] = one_plus(fraction * vector[j] + shift[j]) - origin


@kernel("u8[1] i8 i8 f8[3]!")
def fill_lattice_rule(vector: Words, size: int, start: int, out: Floats) -> None:
    """Point i is i·z/size modulo 1, for a size below 2³²."""
    for block in out:
        for i in range(len(block)):
            for j in range(block.shape[1]):
                block[i, j] = (np.uint64(start + i) * vector[j] % np.uint64(size)) / size


@kernel("i8 f8[1]!")
def fill_randu(state: int, out: Floats) -> None:
    for i in range(len(out)):
        state = state * RANDU_MULTIPLIER % RANDU_MODULUS
        out[i] = state / RANDU_MODULUS
