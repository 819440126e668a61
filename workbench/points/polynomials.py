"""Polynomials over the field of two elements, written as integers."""

import functools

GREATEST_DEGREE = 32


@functools.cache
def prime_factors(number: int) -> tuple[int, ...]:
    factors, trial = [], 2
    while trial * trial <= number:
        if number % trial == 0:
            factors.append(trial)
            while number % trial == 0:
                number //= trial
        trial += 1
    return (*factors, number) if number > 1 else tuple(factors)


def _power_of_x(exponent: int, modulus: int) -> int:
    degree, result = modulus.bit_length() - 1, 1
    for bit in f"{exponent:b}":
        # Squaring spreads the bits apart, as reading them in base 4 does.
        result = int(f"{result:b}", 4) << int(bit)
        while (excess := result.bit_length() - 1 - degree) >= 0:
            result ^= modulus << excess
    return result


@functools.lru_cache(maxsize=2**15)
def is_primitive(polynomial: int) -> bool:
    """Whether x has the greatest possible order, 2^degree − 1, modulo the polynomial."""
    order = 2 ** (polynomial.bit_length() - 1) - 1
    return _power_of_x(order, polynomial) == 1 and all(
        _power_of_x(order // factor, polynomial) != 1 for factor in prime_factors(order)
    )
