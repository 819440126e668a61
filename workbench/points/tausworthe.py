"""Small shift-register generators, and the search that chose them: `python -m workbench.points.tausworthe`."""

import functools
import json
import math
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from workbench.common.arrays import read_only
from workbench.points.polynomials import is_primitive

LEAST_DEGREE, GREATEST_DEGREE = 2, 22
# A run that is scored holds two steps of a dozen uniforms. The small weight makes its pairs and triples count most.
_RUN, _WEIGHT = 24, 0.05
_KEPT, _LEAST_CANDIDATES, _SEARCH_WORK = 64, 320, 2**24
_TABLE = Path(__file__).parent / "data/cud-offsets.json"


def least_primitive(degree: int) -> int:
    return next(filter(is_primitive, range(2**degree + 1, 2 ** (degree + 1), 2)))


def _bits(degree: int) -> NDArray[np.uint32]:
    """One period of the expansion of 1/p(x) in powers of 1/x.

    Squaring p spreads its terms apart, so the recurrence holds at every spacing 2^k too, and gives 2^k bits at once.
    """
    polynomial, bits, known = least_primitive(degree), np.zeros(2 ** (degree + 1), np.uint32), degree
    bits[degree - 1] = 1
    lags = [degree - power for power in range(degree) if polynomial >> power & 1]
    while known < 2**degree:
        spacing = 1 << (known // degree).bit_length() - 1
        for lag in lags:
            bits[known : known + spacing] ^= bits[known - lag * spacing :][:spacing]
        known += spacing
    return bits[: 2**degree - 1]


@functools.lru_cache(maxsize=4)
def words_at_each_bit(degree: int) -> NDArray[np.uint32]:
    """The 32 bits from each place of the period on. Number i of a generator is the word at bit i × its offset."""
    words = _bits(degree)
    for width in (1, 2, 4, 8, 16):
        words = words << np.uint32(width) | np.roll(words, -width)
    return read_only(words)


@functools.lru_cache(maxsize=1)
def _factors(degree: int) -> NDArray[np.float64]:
    """1 + γ·ω(u) for each word, where ω(u) = 1 − 3·2^⌊log₂ u⌋ is the kernel of a Walsh space."""
    return 1 + _WEIGHT * (1 - 3 * 2.0 ** (np.frexp(words_at_each_bit(degree))[1] - 33))


def score(degree: int, offset: int) -> float:
    """The squared worst-case error of all overlapping runs of numbers, with the origin. Less is better."""
    period = 2**degree - 1
    products = _factors(degree)[np.arange(period + _RUN) * offset % period]
    for width in (1, 2, 4):
        products = products[:-width] * products[width:]
    products = functools.reduce(np.multiply, (products[first : first + period] for first in range(0, _RUN, 8)))
    return float((products.sum() + (1 + _WEIGHT) ** _RUN) / (period + 1) - 1)


def search(degree: int) -> list[int]:
    """The best fifth, and at most 64, of the offsets that give a full period. From degree 13 on a sample is tried."""
    period = 2**degree - 1
    shuffled = np.random.default_rng(degree).permutation(period).tolist()
    tried = [each for each in shuffled if math.gcd(each, period) == 1][: max(_LEAST_CANDIDATES, _SEARCH_WORK // period)]
    # Rounding settles the ties between offsets that give the same runs backwards.
    ranked = sorted(tried, key=lambda offset: (round(score(degree, offset), 12), offset))
    return ranked[: min(_KEPT, -(-len(ranked) // 5))]


@functools.cache
def good_offsets(degree: int) -> list[int]:
    """What `search` found."""
    return json.loads(_TABLE.read_bytes())[str(degree)]


if __name__ == "__main__":
    rows = (f'"{degree}": {search(degree)}' for degree in range(LEAST_DEGREE, GREATEST_DEGREE + 1))
    _TABLE.write_text("{\n" + ",\n".join(rows) + "\n}\n", encoding="ascii")
