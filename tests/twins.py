"""Slow, exact constructions written from their definitions, to check the kernels against."""

import itertools
import math
from collections import Counter
from fractions import Fraction


def digits(number, base):
    found = []
    while number:
        number, digit = divmod(number, base)
        found.append(digit)
    return found


def from_digits(found, base):
    return sum(Fraction(digit, base ** (place + 1)) for place, digit in enumerate(found))


def radical_inverse(index, base):
    return from_digits(digits(index, base), base)


def primes(count):
    candidates = (n for n in itertools.count(2) if all(n % k for k in range(2, math.isqrt(n) + 1)))
    return list(itertools.islice(candidates, count))


def faure(index, dimension):
    """Each coordinate's digits are Pascal's matrix times those of the one before."""
    base = next(p for p in primes(dimension + 1) if p >= dimension)
    found, point = digits(index, base), []
    for _ in range(dimension):
        point.append(from_digits(found, base))
        found = [sum(math.comb(c, r) * a for c, a in enumerate(found)) % base for r in range(len(found))]
    return point


def sobol_coordinate(index, polynomial, initial):
    degree, m = len(initial), list(initial)
    while len(m) < index.bit_length():
        new = m[-degree] ^ (m[-degree] << degree)
        for i in range(1, degree):
            new ^= (polynomial >> (degree - i) & 1) * (m[-i] << i)
        m.append(new)
    total = 0
    for k, bit in enumerate(digits(index, 2)):
        total ^= bit * (m[k] << (63 - k))
    return Fraction(total, 2**64)


def net_coordinate(index, matrix, base):
    found = digits(index, base)
    return from_digits([sum(int(c) * a for c, a in zip(row, found, strict=False)) % base for row in matrix], base)


def compositions(total, parts):
    if parts == 1:
        return [(total,)]
    return [(first, *rest) for first in range(total + 1) for rest in compositions(total - first, parts - 1)]


def t_value(points, base):
    """The least t for which every elementary interval of volume base^(t−m) holds base^t points."""
    m = len(digits(len(points), base)) - 1
    assert len(points) == base**m

    def even(shape):
        cells = Counter(tuple(int(x * base**k + 1e-9) for x, k in zip(p, shape, strict=True)) for p in points)
        return set(cells.values()) == {base ** (m - sum(shape))}

    return next(t for t in range(m + 1) if all(map(even, compositions(m - t, len(points[0])))))
