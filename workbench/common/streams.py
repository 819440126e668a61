"""Text for streams that lack mathematical symbols, such as a redirected console on Windows."""

import re
import sys
import unicodedata
from collections.abc import Iterable
from typing import Any

# fmt: off
_SPELLINGS = {
    "±": "+/-", "−": "-", "‐": "-", "‑": "-", "–": "-", "—": "--", "·": "*", "⋅": "*", "∗": "*", "×": "x", "÷": "/",
    "⁄": "/", "≤": "<=", "≥": ">=", "≠": "!=", "≈": "~", "→": "->", "∞": "inf", "‖": "||", "•": "*", "°": " deg",
    "Σ": "sum", "∑": "sum", "Π": "prod", "∏": "prod", "∫": "integral", "√": "sqrt", "∛": "cbrt", "∂": "d",
    "λ": "lambda", "Λ": "Lambda", "‘": "'", "’": "'", "′": "'", "“": '"', "”": '"', "✓": "yes", "✗": "no",
}
# fmt: on
_RAISED, _LOWERED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ⁱⁿᵈᵏᵐˢˣ", "₀₁₂₃₄₅₆₇₈₉₊₋ᵢⱼₖₙ"
# An exponent is respelled as a whole: cp1252 has the first digit of 2¹⁰ but not the second.
_SYMBOL = re.compile(f"[{_RAISED}]+|[{_LOWERED}]+|[^\\x00-\\x7f]")


def _can_encode(text: str, encoding: str) -> bool:
    try:
        text.encode(encoding)
    except UnicodeEncodeError:
        return False
    return True


def _spell_character(character: str) -> str:
    if character in _SPELLINGS:
        return _SPELLINGS[character]
    if greek := re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(character, "")):
        return greek[2].lower() if greek[1] == "SMALL" else greek[2].capitalize()
    parts = "".join(part for part in unicodedata.normalize("NFKD", character) if not unicodedata.combining(part))
    if parts != character:
        return "".join(map(_spell_character, parts))
    return character.encode("ascii", "backslashreplace").decode("ascii")


def _spell(symbol: str, before: str, after: str) -> str:
    """`before` and `after` are the neighbouring characters, from which a word is kept apart."""
    spelled = "".join(map(_spell_character, symbol))
    if symbol[0] in _RAISED + _LOWERED:
        spelled = "^_"[symbol[0] in _LOWERED] + (spelled if re.fullmatch(r"-?\w+", spelled) else f"({spelled})")
        return spelled + (" " if after.isalnum() and after not in _RAISED + _LOWERED else "")
    if len(spelled) > 1 and spelled.isalpha():
        return (
            (" " if before.isascii() and before.isalnum() else "")
            + spelled
            + (" " if after.isascii() and after.isalnum() else "")
        )
    return spelled


def printable(text: str, encoding: str | None = None) -> str:
    """`text`, with what `encoding` lacks spelled in ASCII. The default is the encoding of standard output.

    >>> printable("Σ xⱼ² ≤ 2¹⁰ ± π", "ascii")
    'sum x_j^2 <= 2^10 +/- pi'
    """
    target = encoding or getattr(sys.stdout, "encoding", None) or "utf-8"

    def respell(symbol: re.Match[str]) -> str:
        start, end = symbol.span()
        keep = _can_encode(symbol[0], target)
        return symbol[0] if keep else _spell(symbol[0], text[start - 1 : start], text[end : end + 1])

    return text if _can_encode(text, target) else _SYMBOL.sub(respell, text)


class PrintableStream:
    """A text stream that takes any text, and passes it on as `printable` for the stream that it wraps."""

    def __init__(self, stream: Any) -> None:
        self._stream = stream

    def write(self, text: str) -> int:
        self._stream.write(printable(text, getattr(self._stream, "encoding", None) or "utf-8"))
        return len(text)

    def writelines(self, lines: Iterable[str]) -> None:
        self.write("".join(lines))

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)
