"""Reads generators in the formats of Joe and Kuo, LDData and LatNet Builder."""

import io
import re
from collections.abc import Callable, Iterable
from itertools import islice
from pathlib import Path

import numpy as np

from workbench.errors import FileFormatError, LimitError
from workbench.files.text import Line, Text, at_line, read_bytes
from workbench.points.base import PointSet
from workbench.points.digital import GREATEST_BASE, digits_held
from workbench.points.digital_net import DigitalNet
from workbench.points.lattice import Lattice
from workbench.points.polynomial_lattice import polynomial_lattice
from workbench.points.polynomials import GREATEST_DEGREE
from workbench.points.primes import is_prime
from workbench.points.sobol import Sobol, joe_kuo_table

GREATEST_FILE = 2**26
GREATEST_DIGITS = 2**27
_Row = tuple[int, list[int]]
_Reader = Callable[[list[_Row]], PointSet]
_JOE_KUO_HEADER = re.compile(r"d\W+s\W+a\W+m", re.IGNORECASE)


def _rows(lines: Iterable[Line]) -> list[_Row]:
    rows: list[_Row] = []
    for number, line in lines:
        words = re.findall(r'[^\s,;"]+', line.partition("#")[0])
        if "interlacing factor" in line.lower() and words and words[0] != "1":
            raise at_line(number, "interlaced nets are not read; have LatNet Builder write one with no interlacing")
        if words and (rows or not _JOE_KUO_HEADER.match(" ".join(words))):
            if bad := next((word for word in words if not re.fullmatch("[0-9]{1,80}", word)), None):
                raise at_line(number, f"{bad[:40]!r} is not a whole number")
            rows.append((number, list(map(int, words))))
    return rows


def _head(rows: list[_Row], *names: str) -> list[int]:
    for (number, values), name in zip(rows, names, strict=False):
        if len(values) != 1 or not values[0]:
            raise at_line(number, f"the {name} should stand here alone, as one positive number")
    if len(rows) <= len(names):
        raise FileFormatError(f"it ends early; the {', '.join(names)} come first, then a line for each coordinate")
    return [values[0] for _, values in rows[: len(names)]]


def _check_body(rows: list[_Row], dimension: int, width: int) -> None:
    for number, values in rows:
        if len(values) != width:
            raise at_line(number, f"it has {len(values)} numbers, where {width} are expected")
    if len(rows) != dimension:
        raise at_line(rows[-1][0], f"the file states {dimension:,} coordinates and has {len(rows):,}")


def _check_digits(count: int) -> None:
    if count > GREATEST_DIGITS:
        raise LimitError(f"its matrices hold more than {GREATEST_DIGITS:,} digits")


def _lattice(rows: list[_Row]) -> PointSet:
    dimension, size = _head(rows, "dimension", "number of points")
    _check_body(rows[2:], dimension, 1)
    return Lattice(vector=[values[0] for _, values in rows[2:]], size=size)


def _dnet(rows: list[_Row]) -> PointSet:
    base, dimension, size, digits = _head(rows, "base", "dimension", "size", "number of digits")
    if not 2 <= base <= GREATEST_BASE or digits > 128:
        raise at_line(rows[0][0], f"the base must be from 2 to {GREATEST_BASE:,}, with at most 128 digits")
    first, width = rows[4][0], len(rows[4][1])
    # LDData's own description gives the size as k, and its files as base^k.
    if width > 128 or size not in (width, base**width):
        raise at_line(first, f"{width} columns do not fit the size {size:,}, which should be {width} or {base}^{width}")
    _check_body(rows[4:], dimension, width)
    _check_digits(dimension * width * digits)
    for number, values in rows[4:]:
        if max(values) >= base**digits:
            raise at_line(number, f"{max(values)} has more than {digits} digits in base {base}")
    columns = np.array([values for _, values in rows[4:]], np.uint64 if base**digits <= 2**64 else object)
    matrices = np.empty((dimension, digits, width), np.int32)
    for row in reversed(range(digits)):
        matrices[:, row], columns = columns % base, columns // base
    return DigitalNet(matrices=matrices, base=base)


def _joe_kuo(rows: list[_Row]) -> PointSet:
    if not rows:
        raise FileFormatError("it lists no polynomial")
    for expected, (number, values) in enumerate(rows, 2):
        if len(values) < 4 or len(values) != 3 + values[1]:
            raise at_line(number, "a row is: the coordinate, the degree s, the coefficients a, then s initial numbers")
        coordinate, degree, middle = values[:3]
        if coordinate != expected:
            raise at_line(number, f"coordinate {expected} should come next, not {coordinate}")
        if degree > GREATEST_DEGREE or middle >= 2 ** (degree - 1):
            raise at_line(number, f"the degree may be {GREATEST_DEGREE} at most, and a must be below 2^(degree − 1)")
    return _sobol(rows, [2 ** values[1] + 2 * values[2] + 1 for _, values in rows], [row[3:] for _, row in rows])


def _sobol(rows: list[_Row], polynomials: list[int], initial_numbers: list[list[int]]) -> PointSet:
    try:
        return Sobol(polynomials=polynomials, initial_numbers=initial_numbers)
    except ValueError as error:
        named = re.search(r"coordinate (\d+)", str(error))
        raise (at_line(rows[int(named[1]) - 2][0], str(error)) if named else error) from None


def _initial_numbers(rows: list[_Row]) -> PointSet:
    """LDData's `sobol`, whose polynomials are Joe and Kuo's, in their order."""
    polynomials = joe_kuo_table()[0]
    if not rows:
        raise FileFormatError("it lists no direction numbers")
    if len(rows) > len(polynomials):
        raise LimitError(f"polynomials are known for {len(polynomials) + 1:,} coordinates; use the soboljk format")
    return _sobol(rows, polynomials[: len(rows)].tolist(), [values for _, values in rows])


def _plattice(rows: list[_Row]) -> PointSet:
    base, dimension, size, modulus = _head(rows, "base", "dimension", "degree", "modulus")
    if base > GREATEST_BASE or not is_prime(base):
        raise at_line(rows[0][0], f"the base must be a prime below {GREATEST_BASE:,}, such as 2 or 3")
    degree = next(k for k in range(modulus.bit_length()) if base ** (k + 1) > modulus)
    if not degree or size not in (degree, base**degree):
        raise at_line(rows[3][0], f"the modulus {modulus} has degree {degree} in base {base}, but k is {size}")
    _check_body(rows[4:], dimension, 1)
    _check_digits(dimension * degree * digits_held(base))
    for number, (polynomial,) in rows[4:]:
        if not 0 < polynomial < base**degree:
            raise at_line(number, f"a polynomial must be from 1 to {base}^{degree} − 1, not {polynomial}")
    return polynomial_lattice(base, degree, modulus, [values[0] for _, values in rows[4:]])


def _in_base_two(read: _Reader) -> _Reader:
    """LatNet Builder writes no line for the base."""
    return lambda rows: read([(rows[0][0], [2]), *rows] if rows else rows)


def _after_dimension(read: _Reader) -> _Reader:
    """LatNet Builder may write the dimension above its Sobol' numbers, which begin with coordinate 2."""

    def read_all(rows: list[_Row]) -> PointSet:
        if not rows or len(rows[0][1]) > 1 or rows[0][1] == [1]:
            return read(rows)
        if rows[0][1] != [len(rows)]:
            raise at_line(rows[-1][0], f"the file states {rows[0][1][0]:,} coordinates and has {len(rows):,}")
        return read(rows[1:])

    return read_all


_FORMATS: dict[str, _Reader] = {
    "lattice": _lattice,
    "dnet": _dnet,
    "plattice": _plattice,
    "sobol": _after_dimension(_initial_numbers),
    "soboljk": _after_dimension(_joe_kuo),
}
# LatNet Builder names the format in a comment that begins in one of these ways.
_LATNET_FORMATS: dict[str, _Reader] = {
    "parameters for a lattice rule": _lattice,
    "parameters for a digital net in base 2": _in_base_two(_dnet),
    "parameters for a polynomial lattice rule in base 2": _in_base_two(_plattice),
    "parameters m_{j,c} for sobol points": _FORMATS["sobol"],
    "parameters for sobol points": _FORMATS["soboljk"],
}


def generator_format(lines: Iterable[Line]) -> str | None:
    """The format that the first lines name, if they name one."""
    name = None
    for _, line in islice(lines, 100):
        text = line[:200].strip(' \t",;')
        comment = " ".join(text.strip("# \t").lower().split())
        if _JOE_KUO_HEADER.match(text) or text.split() == ["2", "1", "0", "1"]:
            # `# sobol` is also a natural comment above Joe and Kuo's rows.
            return name if name in ("lattice", "dnet", "plattice") else "soboljk"
        if text and not text.startswith("#"):
            break
        if comment in _FORMATS and name not in _FORMATS.keys() - {"sobol"}:
            name = comment
        name = name or next((start for start in _LATNET_FORMATS if comment.startswith(start)), None)
    return name


def parse_generator(content: bytes) -> PointSet:
    lines = Text(io.BytesIO(content))
    if (name := generator_format(lines)) is None:
        keywords = ", ".join(f"'# {keyword}'" for keyword in _FORMATS)
        raise at_line(
            1, f"a generator file begins with {keywords}, the header 'd s a m_i' or LatNet Builder's comments"
        )
    try:
        return (_FORMATS | _LATNET_FORMATS)[name](_rows(lines))
    except (FileFormatError, LimitError):
        raise
    except ValueError as error:
        raise FileFormatError(str(error)) from None


def read_generator(path: str | Path) -> PointSet:
    """The point set that a Joe–Kuo, LDData or LatNet Builder file describes, in all of its dimensions.

    Its `replace(dimension=…, randomize=…)` gives variants.

    Parameters
    ----------
    path : str or Path
        The file.

    Examples
    --------
    >>> import workbench as wb
    >>> import pathlib, tempfile
    >>> folder = tempfile.TemporaryDirectory()
    >>> file = pathlib.Path(folder.name) / "lattice.txt"
    >>> wb.Lattice(vector=[1, 3], size=8).save(file)
    >>> read_generator(file).points(3)[2].tolist()
    [0.25, 0.75]
    >>> folder.cleanup()
    """
    try:
        return parse_generator(read_bytes(path, GREATEST_FILE))
    except FileFormatError as error:
        raise FileFormatError(f"{path}: {error}") from None
