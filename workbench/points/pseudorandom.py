"""Pseudorandom points: plain Monte Carlo as one more point set."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from workbench.common import signatures
from workbench.common.arrays import Floats, Words
from workbench.common.settings import Choice
from workbench.kernels.lattices import RANDU_MODULUS, RANDU_MULTIPLIER, fill_randu
from workbench.points.base import PointSet

_STRETCH = 2**16


def _pcg64(seed: int, first: int, out: Floats) -> None:
    bits = np.random.PCG64(seed)
    bits.advance(first)
    np.random.Generator(bits).random(out=out)


def _in_stretches(make: Callable[[Any], Any], seed: int, first: int, out: Floats) -> None:
    """A twister cannot skip to an index, so each stretch of 2¹⁶ numbers is seeded by its own number."""
    done = 0
    while done < len(out):
        stretch, skip = divmod(first + done, _STRETCH)
        generator = np.random.Generator(make(np.random.SeedSequence(seed, spawn_key=(stretch,) if stretch else ())))
        generator.random(skip)
        done += len(generator.random(out=out[done : done + _STRETCH - skip]))


def _sfmt(entropy: np.random.SeedSequence) -> Any:
    from randomgen import SFMT

    return SFMT(entropy)


def _randu(seed: int, first: int, out: Floats) -> None:
    fill_randu((2 * seed + 1) * pow(RANDU_MULTIPLIER, first, RANDU_MODULUS) % RANDU_MODULUS, out)


_GENERATORS: dict[str, Callable[[int, int, Floats], None]] = {
    "pcg64": _pcg64,
    "mt19937": partial(_in_stretches, lambda entropy: np.random.MT19937(entropy)),
    "sfmt": partial(_in_stretches, _sfmt),
    "randu": _randu,
}


class PseudoRandom(signatures.PseudoRandom, PointSet):
    """Independent uniform points. RANDU is here as a warning: its triples lie on 15 planes.

    RANDU starts from the state 2·seed + 1 and repeats after 2²⁹ numbers.

    Parameters
    ----------
    dimension : int
        The number of coordinates of a point.
    seed : int
        Drawn once, and kept here, if none is given.
    generator : {"pcg64", "mt19937", "sfmt", "randu"}
        The source of random bits.

    Examples
    --------
    >>> bool((PseudoRandom(3, seed=7).points(5) == np.random.default_rng(7).random((5, 3))).all())
    True
    """

    title = "pseudorandom"
    generator = Choice(objects=list(_GENERATORS), doc="The source of random bits.")

    def fill(self, out: Floats, seeds: Words, start: int, span: range) -> None:
        for seed, block in zip(seeds.tolist(), out, strict=True):
            _GENERATORS[self.generator](seed, start * self.dimension, block.reshape(-1))
        if out.min() == 0.0:
            out[out == 0.0] = 2.0**-54
