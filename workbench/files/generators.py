"""Reads generators in Joe and Kuo's format, and in LDData's `dnet` and `lattice`."""

import re
from collections.abc import Callable
from pathlib import Path

import numpy as np

from workbench.errors import FileFormatError, LimitError
from workbench.files.text import at_line, read_bytes, text_lines
from workbench.points.base import PointSet
from workbench.points.digital import GREATEST_BASE
from workbench.points.digital_net import DigitalNet
from workbench.points.lattice import Lattice
from workbench.points.polynomials import GREATEST_DEGREE
from workbench.points.sobol import Sobol

GREATEST_FILE = 2**26
GREATEST_DIGITS = 2**27
_Row = tuple[int, list[int]]
_JOE_KUO_HEADER = re.compile(r"d\W+s\W+a\W+m", re.IGNORECASE)


def _rows(lines: list[str]) -> list[_Row]:
    rows: list[_Row] = []
    for number, line in enumerate(lines, 1):
        words = re.findall(r'[^\s,;"]+', line.partition("#")[0])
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
    if dimension * width * digits > GREATEST_DIGITS:
        raise LimitError(f"its matrices hold more than {GREATEST_DIGITS:,} digits")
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
    try:
        polynomials = [2 ** values[1] + 2 * values[2] + 1 for _, values in rows]
        return Sobol(polynomials=polynomials, initial_numbers=[values[3:] for _, values in rows])
    except ValueError as error:
        named = re.search(r"coordinate (\d+)", str(error))
        raise (at_line(rows[int(named[1]) - 2][0], str(error)) if named else error) from None


_FORMATS: dict[str, Callable[[list[_Row]], PointSet]] = {"lattice": _lattice, "dnet": _dnet, "soboljk": _joe_kuo}


def generator_format(lines: list[str]) -> str | None:
    """The format that the first lines name, if they name one."""
    for line in lines[:100]:
        text = line.strip(' \t",;')
        if _JOE_KUO_HEADER.match(text):
            return "soboljk"
        if text.startswith("#") and (name := text.strip("# \t").lower()) in _FORMATS:
            return name
        if text and not text.startswith("#"):
            return "soboljk" if text.split() == ["2", "1", "0", "1"] else None
    return None


def parse_generator(content: bytes) -> PointSet:
    lines = text_lines(content)
    if (name := generator_format(lines)) is None:
        raise at_line(1, "a generator file begins with '# lattice', '# dnet', '# soboljk' or the header 'd s a m_i'")
    try:
        return _FORMATS[name](_rows(lines))
    except (FileFormatError, LimitError):
        raise
    except ValueError as error:
        raise FileFormatError(str(error)) from None


def read_generator(path: str | Path) -> PointSet:
    """The point set that a Joe–Kuo, `dnet` or `lattice` file describes, in all of its dimensions.

    Its `replace(dimension=…, randomize=…)` gives variants.
    """
    try:
        return parse_generator(read_bytes(path, GREATEST_FILE))
    except FileFormatError as error:
        raise FileFormatError(f"{path}: {error}") from None
