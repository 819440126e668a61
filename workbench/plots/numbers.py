"""One way to write a number in a figure: 0.012, 30,000, 2.6×10⁻⁵."""

import math
import re
from collections.abc import Sequence

_E_NOTATION = re.compile(r"(?<![\w.])\d(?:\.\d+)?e[-+]\d{2,3}\b(?!\s*[*/^)])")
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def power_text(value: float, digits: int = 12) -> str:
    """As 2.6×10⁻⁵, or as 10⁻⁵."""
    lead, power = f"{abs(value):.{digits - 1}e}".split("e")
    text = f"{float(lead):.12g}×10{str(int(power)).translate(_RAISED)}".removeprefix("1×")
    return f"−{text}" if value < 0 else text


def number_text(value: float, digits: int = 2) -> str:
    """To so many significant digits, with a power of ten below 0.001 and from a million on."""
    if not math.isfinite(value):
        return str(value).replace("inf", "∞").replace("-", "−")
    rounded = float(f"{value:.{digits - 1}e}")
    if rounded and not 1e-3 <= abs(rounded) < 1e6:
        return power_text(value, digits)
    return f"{rounded or 0:,.12g}".replace("-", "−")


def with_powers(text: str) -> str:
    """With each number that Python wrote as 2.6e-05 written as 2.6×10⁻⁵."""
    return _E_NOTATION.sub(lambda match: power_text(float(match[0])), text)


def tick_text(tick: float, ticks: Sequence[float]) -> str:
    """One of the `ticks` of an axis. If any of them needs a power of ten, all have one."""
    # Rounding can leave a linear axis with 10⁻¹⁷ in place of 0.
    noise = 1e-9 * abs(ticks[1] - ticks[0]) if len(ticks) > 1 and min(ticks) <= 0 else 0
    if abs(tick) <= noise:
        return "0"
    if all(1e-4 <= float(f"{abs(each):.11e}") < 1e6 for each in ticks if abs(each) > noise):
        return f"{tick:,.12g}".replace("-", "−")
    return power_text(tick)
