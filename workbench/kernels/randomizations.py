"""The codes by which kernels know a randomization, and the one that applies to any points."""

import numpy as np

from workbench.common.arrays import Floats, Words
from workbench.kernels.bits import BELOW_ONE, open_unit
from workbench.kernels.hashing import coordinate_key
from workbench.kernels.jit import kernel

NONE, DIGITAL_SHIFT, PERMUTATION, LINEAR, OWEN = range(5)


@kernel("u8[1] f8[3]!")
def shift_modulo_one(seeds: Words, out: Floats) -> None:
    shift = np.empty(out.shape[2])
    for replicate in range(len(seeds)):
        for j in range(len(shift)):
            shift[j] = open_unit(coordinate_key(seeds[replicate], j))
        for i in range(out.shape[1]):
            row = out[replicate, i]
            for j in range(len(shift)):
                # Subtracting first keeps the last bit, which a sum above 1 would lose.
                moved = row[j] - shift[j]
                row[j] = min(moved + 1.0, BELOW_ONE) if moved <= 0.0 else moved
