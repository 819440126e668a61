"""Limits of integration as they are typed on a page or a command line."""

import math
import re
from collections.abc import Sequence

from workbench.errors import FormulaError
from workbench.problems.formulas.function import Formula, between_commas

TypedLimit = float | Formula
_INFINITY = re.compile(r"\s*([-−+]?)\s*(?:(?:np\.|numpy\.|math\.)?inf(?:inity)?|∞|oo)\s*", re.IGNORECASE)


def _limit(text: str) -> TypedLimit:
    if infinity := _INFINITY.fullmatch(text):
        return -math.inf if infinity[1] in ("-", "−") else math.inf
    try:
        value = float(Formula(text, ())())
    except FormulaError:
        return Formula(text.strip())
    if not math.isfinite(value):
        raise FormulaError(f"the limit {text.strip()[:40]!r} is not a number; an infinite limit is written inf")
    return value


def typed_limits(text: str) -> list[TypedLimit]:
    """Numbers, infinities or formulas in the earlier coordinates, between commas.

    >>> typed_limits("-inf, pi/pi, 1 - x1")
    [-inf, 1.0, formula('1 - x1')]
    """
    return [_limit(part) for part in between_commas(text)]


def paired(lower: Sequence[TypedLimit], upper: Sequence[TypedLimit], dimension: int) -> list[tuple[TypedLimit, ...]]:
    """A range for each coordinate, from lists that have one limit for all coordinates or one for each."""
    for side, limits in (("lower", lower), ("upper", upper)):
        if len(limits) not in (1, dimension):
            raise ValueError(f"there are {len(limits)} {side} limits in {dimension} dimensions; give one, or one each")
    return [(lower[j % len(lower)], upper[j % len(upper)]) for j in range(dimension)]


def ranges_source(ranges: Sequence[tuple[TypedLimit, ...]]) -> str:
    """The Python for `ranges`."""

    def source(limit: TypedLimit) -> str:
        if isinstance(limit, Formula):
            return f"wb.{limit!r}"
        return repr(limit) if math.isfinite(limit) else f"float('{limit}')"

    pairs = [f"({source(lower)}, {source(upper)})" for lower, upper in ranges]
    return pairs[0] if len(set(pairs)) == 1 else f"[{', '.join(pairs)}]"
