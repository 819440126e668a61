"""Digital sequences in any base, one base a coordinate.

The digits that a double holds exactly form one integer, so that 23/27 comes out correctly rounded.
One more digit, and a random remainder, fill the last bits.
"""

import numpy as np

from workbench.common.arrays import Floats, Ints, Words
from workbench.kernels.bits import BELOW_ONE, high_product, open_unit
from workbench.kernels.hashing import below, coordinate_key, draw, permute
from workbench.kernels.jit import helper, inline, kernel
from workbench.kernels.randomizations import DIGITAL_SHIFT, LINEAR, NONE, OWEN, PERMUTATION
from workbench.kernels.transposing import SIDE, turn_square

_MOST_DIGITS = 54
_RUN = 256
_TILE_ROWS = 8192
_TILE_COLUMNS = 8


@helper
def _place_values(base: int, places: Ints) -> int:
    """Write base^(k−1), …, base, 1, 0 for the greatest k with base^k ≤ 2^53, and return k."""
    exact, power = 0, 1
    while power <= 2**53 // base:
        power *= base
        exact += 1
    for position in range(exact + 1):
        power //= base
        places[position] = power
    return exact


@helper
def _index_digits(index: int, base: int, digits: Ints) -> int:
    """Write the digits of `index`, lowest first, and return how many there are."""
    count = 0
    for position in range(len(digits)):
        digits[position] = 0
        if index:
            digits[position] = index % base
            index //= base
            count += 1
    return count


@inline
def _add(left: int, right: int, base: int) -> int:
    total = left + right
    return total - base if total >= base else total


@helper
def _map_digit(mode: int, key: np.uint64, position: int, digit: int, base: int) -> int:
    """A digit after a randomization that treats each position alone."""
    if mode == PERMUTATION:
        return permute(draw(key, position + 1), digit, base)
    if mode in (DIGITAL_SHIFT, LINEAR):
        return _add(digit, below(draw(key, position + 1), base), base)
    return digit


@helper
def _random_unit(key: np.uint64, base: int) -> int:
    """A random digit that has an inverse modulo `base`."""
    attempt = 0
    while True:
        unit = 1 + below(draw(key, attempt), base - 1)
        a, b = unit, base
        while b:
            a, b = b, a % b
        if a == 1:
            return unit
        attempt += 1


@helper
def _scramble_matrix(key: np.uint64, base: int, columns: Ints, rows: int) -> None:
    """Multiply by a random invertible lower-triangular matrix, in place, from the last row up."""
    for row in range(rows - 1, -1, -1):
        row_key = draw(key, _MOST_DIGITS + 1 + row)
        unit = _random_unit(draw(row_key, row), base)
        for column in columns:
            total = column[row] * unit
            for above in range(row):
                if column[above]:
                    total += column[above] * below(draw(row_key, above), base)
            column[row] = total % base


@helper
def _owen(key: np.uint64, base: int, digits: Ints, active: int, places: Ints) -> float:
    """Nested scrambling of one coordinate, given the place values of its digits.

    A node's permutation is a shuffle of the nonzero digits followed by a rotation. The rotations
    along a run of zeros are the digits of one random word, so zeros cost no hashing.
    """
    while active and digits[active - 1] == 0:
        active -= 1
    node = draw(key, 0)
    rest, head = node, 0
    for position in range(active):
        digit = np.int64(high_product(rest, np.uint64(base)))
        rest *= np.uint64(base)
        if digits[position]:
            digit = _add(digit, 1 + permute(draw(node, 2 * position), digits[position] - 1, base - 1), base)
            node = rest = draw(draw(node, 2 * position + 1), digits[position])
        if places[position] == 0:
            return (head + (digit + open_unit(rest)) / base) / (places[0] * base)
        head += digit * places[position]
    scale = float(places[active - 1] if active else places[0] * base)
    # The margin keeps rounding from carrying the point into the next cell.
    return (head + min(scale * open_unit(rest), max(scale - 1.0, 0.5))) / (places[0] * base)


@helper
def _net_coordinate(matrix: np.ndarray, base: int, mode: int, key: np.uint64, start: int, out: Floats) -> None:
    places, index = np.empty(_MOST_DIGITS, np.int64), np.empty(_MOST_DIGITS, np.int64)
    exact = _place_values(base, places)
    width = _index_digits(start + len(out) - 1, base, index)
    steps = np.zeros((width + 1, exact + 1), np.int64)
    active = 0
    for c in range(width):
        for row in range(min(exact + 1, matrix.shape[0])):
            steps[c, row] = matrix[row, c]
            active = max(active, row + 1) if matrix[row, c] else active
    if mode == LINEAR:
        active = exact + 1
        _scramble_matrix(key, base, steps[:width], active)
    _index_digits(start, base, index)
    digits = np.zeros(exact + 1, np.int64)
    for c in range(width):
        for row in range(active):
            digits[row] = (digits[row] + index[c] * steps[c, row]) % base
            # A carry adds 1 modulo the base to every digit up to the one where it stops.
            steps[c, row] = _add(steps[c, row], steps[c - 1, row], base) if c else steps[c, row]
    if mode in (DIGITAL_SHIFT, LINEAR):
        for row in range(exact + 1):
            digits[row] = _map_digit(mode, key, row, digits[row], base)
    # Permuted digits are tabulated only when there are enough points to repay making the table.
    tabled = mode == PERMUTATION and base <= len(out)
    table = np.empty((active, base if tabled else 0), np.int64)
    for row in range(active):
        for digit in range(table.shape[1]):
            table[row, digit] = _map_digit(mode, key, row, digit, base)
    still, last = 0, 0
    for row in range(active, exact + 1):
        last = _map_digit(mode, key, row, 0, base) if mode == PERMUTATION else digits[row]
        still += last * places[row]
    remainder = 0.0 if mode == NONE else open_unit(draw(key, 0))
    tail, whole = (last + remainder) / base, float(places[0] * base)
    for i in range(len(out)):
        if mode == OWEN:
            out[i] = min(_owen(key, base, digits, active, places), BELOW_ONE)
        else:
            head = still
            if mode == PERMUTATION:
                for row in range(active):
                    last = table[row, digits[row]] if tabled else _map_digit(mode, key, row, digits[row], base)
                    head += last * places[row]
            else:
                for row in range(active):
                    head += digits[row] * places[row]
                last = digits[exact]
            if active > exact:
                tail = (last + remainder) / base
            out[i] = min((head + tail) / whole, BELOW_ONE)
        carry = 0
        while index[carry] == base - 1:
            index[carry] = 0
            carry += 1
        index[carry] += 1
        for row in range(active):
            digits[row] = _add(digits[row], steps[carry, row], base)


@helper
def _radical_coordinate(base: int, mode: int, key: np.uint64, start: int, out: Floats) -> None:
    """The identity matrix under a digit-wise randomization: a run of points adds a table to one number."""
    places, index = np.empty(_MOST_DIGITS, np.int64), np.empty(_MOST_DIGITS, np.int64)
    exact = _place_values(base, places)
    low, run = 1, base
    while run * base <= min(_RUN, len(out)):
        low, run = low + 1, run * base
    # table[t] holds the low digits of point start + t. It stops at the number of points wanted.
    offset = start % run
    table = np.zeros(min(run, len(out)))
    if low == 1:
        for t in range(len(table)):
            table[t] = _map_digit(mode, key, 0, _add(offset, t, run), base) * places[0]
    else:
        unrotated, filled = np.zeros(run), 1
        for position in range(low):
            for digit in range(base - 1, -1, -1):
                value = _map_digit(mode, key, position, digit, base) * places[position]
                for t in range(filled):
                    unrotated[digit * filled + t] = unrotated[t] + value
            filled *= base
        for t in range(run):
            table[t] = unrotated[_add(offset, t, run)]
    _index_digits(start, base, index)
    mapped, head = np.zeros(exact + 1, np.int64), 0
    for position in range(low, exact + 1):
        mapped[position] = _map_digit(mode, key, position, index[position], base)
        head += mapped[position] * places[position]
    remainder = 0.0 if mode == NONE else open_unit(draw(key, 0))
    whole = float(places[0] * base)
    done = 0
    while done < len(out):
        count = min(run - (offset if done == 0 else 0), len(out) - done)
        tail, high, phase = (mapped[exact] + remainder) / base, float(head), run - offset
        before = min(count, offset) if done else 0
        for part, first, length in ((0, phase, before), (before, 0, count - before)):
            target, source = out[done + part :], table[first:]
            for t in range(length):
                target[t] = min((high + source[t] + tail) / whole, BELOW_ONE)
        done += count
        for position in range(low, exact + 1):
            index[position] = _add(index[position], 1, base)
            digit = _map_digit(mode, key, position, index[position], base)
            head += (digit - mapped[position]) * places[position]
            mapped[position] = digit
            if index[position]:
                break


@helper
def _turn(buffer: Floats, count: int, first: int, left: int, out: Floats) -> None:
    """Each coordinate is made along its own row of the buffer. This turns a cache line of them at a time."""
    d = out.shape[1]
    width = min(_TILE_COLUMNS, d - left)
    squared = count - count % SIDE if width == SIDE else 0
    for i in range(0, squared, SIDE):
        turn_square(buffer, i, buffer.shape[1], out, (first + i) * d + left, d)
    for i in range(squared, count):
        target = out[first + i, left:]
        for j in range(width):
            target[j] = buffer[j, i]


@kernel("i4[3] i8[1] i8 u8[1] i8 f8[3]!")
def fill_digit_net(matrices: np.ndarray, bases: Ints, mode: int, seeds: Words, start: int, out: Floats) -> None:
    """out[r, i] is point start + i under seed r. A single matrix serves all coordinates."""
    _, n, d = out.shape
    buffer = np.empty((_TILE_COLUMNS, min(n, _TILE_ROWS) + _TILE_COLUMNS))
    for replicate in range(len(seeds)):
        for first in range(0, n, _TILE_ROWS):
            count = min(_TILE_ROWS, n - first)
            for j in range(d):
                key, line = coordinate_key(seeds[replicate], j), buffer[j % _TILE_COLUMNS, :count]
                _net_coordinate(matrices[j % len(matrices)], bases[j], mode, key, start + first, line)
                if j == d - 1 or (j + 1) % _TILE_COLUMNS == 0:
                    _turn(buffer, count, first, j - j % _TILE_COLUMNS, out[replicate])


@kernel("i8[1] i8 u8[1] i8 f8[3]!")
def fill_radical_inverses(bases: Ints, mode: int, seeds: Words, start: int, out: Floats) -> None:
    """The same for identity matrices, under a randomization that treats each digit alone."""
    _, n, d = out.shape
    buffer = np.empty((_TILE_COLUMNS, min(n, _TILE_ROWS) + _TILE_COLUMNS))
    for replicate in range(len(seeds)):
        for first in range(0, n, _TILE_ROWS):
            count = min(_TILE_ROWS, n - first)
            for j in range(d):
                key, line = coordinate_key(seeds[replicate], j), buffer[j % _TILE_COLUMNS, :count]
                _radical_coordinate(bases[j], mode, key, start + first, line)
                if j == d - 1 or (j + 1) % _TILE_COLUMNS == 0:
                    _turn(buffer, count, first, j - j % _TILE_COLUMNS, out[replicate])
