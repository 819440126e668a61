"""The Sobol' sequence."""

import functools
from importlib import resources
from typing import Any

import numpy as np
import param

from workbench.common import signatures
from workbench.common.arguments import whole_number
from workbench.common.arrays import Floats, Ints, Words, read_only
from workbench.common.settings import Choice, Whole
from workbench.points.base import dimension_up_to
from workbench.points.digital import Digital, digits_held, fill_binary_net, gray_columns
from workbench.points.interlacing import GREATEST_ORDER, interlaced
from workbench.points.polynomials import GREATEST_DEGREE, is_primitive
from workbench.points.randomized import KERNEL_MODES

_Own = tuple[tuple[int, tuple[int, ...]], ...]


class Sobol(Digital):
    """Sobol' points from Joe and Kuo's direction numbers, or from your own.

    `polynomials` and `initial_numbers` describe coordinates 2, 3, …; the first is always van der
    Corput's. A polynomial is the integer with its coefficients as bits: x³ + x + 1 is 0b1011.

    Parameters
    ----------
    dimension : int
        The number of coordinates of a point.
    seed : int
        Drawn once, and kept here, if none is given.
    randomize : str
        One of "none", "shift", "digital-shift", "permutation", "linear", "owen".
    order : {"natural", "gray"}
        Both orders give the same first 2^m points, as a set.
    interlace : int
        The order: how many coordinates make one.
    polynomials : list
        Primitive polynomials, one a coordinate from the second on.
    initial_numbers : list
        For each polynomial of degree s, the odd m₁ … m_s, m_k < 2^k.

    Examples
    --------
    >>> Sobol(1).points(4)[:, 0]
    array([0.  , 0.5 , 0.25, 0.75])
    >>> Sobol(2, polynomials=[0b1011], initial_numbers=[[1, 3, 7]]).points(1, start=4)
    array([[0.125, 0.875]])
    """

    title = "Sobol'"
    base = 2
    dimension = dimension_up_to(21_201)
    order = Choice(objects=["natural", "gray"], doc="Both orders give the same first 2^m points, as a set.")
    interlace = Whole(default=1, bounds=(1, GREATEST_ORDER), doc="The order: how many coordinates make one.")
    polynomials: Any = param.Parameter(doc="Primitive polynomials, one a coordinate from the second on.")
    initial_numbers: Any = param.Parameter(doc="For each polynomial of degree s, the odd m₁ … m_s, m_k < 2^k.")

    @signatures.Sobol
    def __init__(self, dimension: int | None = None, **settings: Any) -> None:
        if dimension is None and settings.get("polynomials") is not None:
            dimension = (len(settings["polynomials"]) + 1) // (settings.get("interlace") or 1)
        super().__init__(dimension, **settings)

    @property
    def greatest_dimension(self) -> int:
        available = super().greatest_dimension if self.polynomials is None else len(self.polynomials) + 1
        return available // self.interlace

    @property
    def fastest_rate(self) -> float:
        return self.interlace + 0.5

    def check(self) -> None:
        if (self.polynomials is None) != (self.initial_numbers is None):
            raise ValueError("give polynomials= and initial_numbers= together, or neither")
        if self.polynomials is not None and len(self.polynomials) != len(self.initial_numbers):
            raise ValueError(
                f"there are {len(self.polynomials)} polynomials but {len(self.initial_numbers)} "
                "lists of initial numbers; give one list for each"
            )
        super().check()
        if self.polynomials is not None:
            self._columns()

    def _columns(self) -> Words:
        columns = self._own_columns()
        return columns if self.interlace == 1 else np.ascontiguousarray(interlaced(columns.T, self.interlace).T)

    def fill(self, out: Floats, seeds: Words, start: int, span: range) -> None:
        if self.interlace == 1 or self.randomize not in ("linear", "owen"):
            super().fill(out, seeds, start, span)
            return
        # Scrambling the interlaced digits would destroy the higher order, so it comes first.
        parts = np.empty((*out.shape[:2], self.dimension * self.interlace))
        fill_binary_net(self._own_columns(), KERNEL_MODES[self.randomize], seeds, start, parts)
        words = interlaced((parts * 2.0**52).astype(np.uint64) << np.uint64(12), self.interlace)
        out[:] = ((words >> np.uint64(12)) + 0.5) * 2.0**-52

    def _own_columns(self) -> Words:
        own, count = None, self.dimension * self.interlace
        if self.polynomials is not None:
            pairs = zip(self.polynomials[: count - 1], self.initial_numbers, strict=False)
            own = tuple((polynomial, tuple(numbers)) for polynomial, numbers in pairs)
        return _direction_numbers(count, self.order, own)


@functools.cache
def joe_kuo_table() -> tuple[Ints, Ints]:
    with (
        (resources.files(__package__) / "data/joe-kuo-6.21201.npz").open("rb") as file,
        np.load(file) as data,
    ):
        return data["polynomials"].astype(np.int64), data["initial_numbers"].astype(np.int64)


def _checked(own: _Own) -> tuple[Ints, Ints]:
    table = np.zeros((len(own), GREATEST_DEGREE), np.int64)
    known = set(joe_kuo_table()[0].tolist())
    for row, (polynomial, numbers) in enumerate(own):
        where = f"coordinate {row + 2}"
        polynomial = whole_number(polynomial, f"the polynomial of {where}", 2, 2 ** (GREATEST_DEGREE + 1) - 1)
        degree = polynomial.bit_length() - 1
        if polynomial not in known and not is_primitive(polynomial):
            raise ValueError(f"{where}: {polynomial} is not a primitive polynomial; 3, 7, 11, 13 and 19 are")
        if len(numbers) != degree:
            raise ValueError(f"{where}: degree {degree} needs {degree} initial numbers, not {len(numbers)}")
        for k, number in enumerate(numbers, 1):
            if whole_number(number, f"m_{k} of {where}", 1, 2**k - 1) % 2 == 0:
                raise ValueError(f"{where}: m_{k} must be odd, not {number}")
        table[row, :degree] = numbers
    return np.array([polynomial for polynomial, _ in own], np.int64), table


def _recurrence(polynomials: Ints, initial_numbers: Ints) -> Words:
    """The direction numbers m_c / 2^c as words, by coordinate and c. The first coordinate has every m_c = 1."""
    places, degrees = np.arange(digits_held(2)), np.frexp(polynomials)[1].astype(np.int64) - 1
    greatest, coordinates = int(degrees.max(initial=0)), np.arange(len(polynomials))
    # Row k says whether the number k + 1 places back takes part. Zeros stand before the first.
    taps = (polynomials << 1 << places[:greatest, None] >> degrees) & 1
    numbers = np.zeros((greatest + len(places), len(polynomials)), np.int64)
    for c in range(len(places)):
        earlier = numbers[c : c + greatest][::-1] * taps << places[:greatest, None] + 1
        following = np.bitwise_xor.reduce(earlier, axis=0) ^ numbers[c + greatest - degrees, coordinates]
        numbers[c + greatest] = np.where(c < degrees, initial_numbers[:, c], following) if c < greatest else following
    rows = np.vstack([np.ones_like(places), numbers[greatest:].T]) << 63 - places
    return np.ascontiguousarray(rows).view(np.uint64)


@functools.lru_cache(maxsize=32)
def _direction_numbers(dimension: int, order: str, own: _Own | None) -> Words:
    polynomials, initial_numbers = joe_kuo_table() if own is None else _checked(own)
    columns = _recurrence(polynomials[: dimension - 1], initial_numbers[: dimension - 1])
    return read_only(gray_columns(columns) if order == "gray" else columns)
