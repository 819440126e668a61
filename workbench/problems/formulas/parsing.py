"""Reads a formula into a list of steps for a stack. The text is never given to Python."""

import difflib
import math
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from workbench.errors import FormulaError
from workbench.problems.formulas.operations import (
    BOTH,
    COMPARISONS,
    CONSTANTS,
    EITHER,
    FUNCTIONS,
    REDUCTIONS,
    Operation,
)

GREATEST_LENGTH = 2000
GREATEST_NESTING = 40
GREATEST_COORDINATE = 21_201

# One character for one, so that positions stay those of the text as typed.
_PLAIN = str.maketrans("−–—‐‑×·⋅∗÷₀₁₂₃₄₅₆₇₈₉ᵢⱼ\u200b\ufeff", "-----****/0123456789ij  ")
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
_SPELLINGS = {"**": "^", "≤": "<=", "≥": ">=", "≠": "!=", "π": "pi", "√": "sqrt", "Σ": "sum", "∑": "sum", "Π": "prod"}
_SPELLINGS |= {"∏": "prod", "&": "and", "&&": "and", "where": "if"}
# Latin and Greek, without the signs for products and sums.
_LETTERS = "A-Za-z_µÀ-ÖØ-öø-ſΑ-ΟΡΤ-Ωα-ορ-ω"
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    rf"|(?:np\.|numpy\.|math\.)?(?P<name>[{_LETTERS}][{_LETTERS}0-9]*|[π√Σ∑Π∏])"
    r"|(?P<raised>⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)"
    r"|(?P<symbol>\*\*|[<>=!]=|&&|\S)"
)
_HINTS = {
    ",": "decimals take a point, as in 0.5",
    "=": "type only the right-hand side; equality is ==",
    "[": "group with ( ), and write coordinates as x1, x2, …",
    "{": "group with ( )",
    "%": "write mod(a, b)",
    ")": "it has no ( before it",
}


class Step(NamedTuple):
    """`kind` is number, coordinate, variable, apply or reduce; `wide` steps hold a value for each coordinate."""

    kind: str
    value: Any
    arity: int = 0
    wide: bool = False


class _Token(NamedTuple):
    kind: str
    text: str
    position: int
    typed: str = ""


def refusal(text: str, position: int, reason: str) -> FormulaError:
    """The reason, then the text with a caret under the place."""
    first = max(0, position - 30)
    shown = "".join(c if c.isprintable() else " " for c in text[first : position + 30])
    error = FormulaError(f"{reason}, at character {position + 1}:\n{shown}\n{' ' * (position - first)}^")
    vars(error)["position"] = position
    return error


def _tokens(text: str) -> list[_Token]:
    found = []
    for match in _TOKEN.finditer(text.translate(_PLAIN)):
        kind = str(match.lastgroup)
        word = _SPELLINGS.get(match[kind], match[kind]).lower()
        if kind == "raised":
            found += [_Token("symbol", "^", match.start()), _Token("number", word.translate(_RAISED), match.start())]
        else:
            found.append(_Token(kind, _SPELLINGS.get(word, word), match.start(), match[kind]))
    return [*found, _Token("end", "", len(text))]


class Parser:
    """With `variables` the formula is a function of those names; without, of the coordinates of a point."""

    def __init__(self, text: str, variables: Sequence[str] | None) -> None:
        if len(text) > GREATEST_LENGTH:
            raise FormulaError(f"a formula may have {GREATEST_LENGTH:,} characters, not {len(text):,}")
        if not text.strip():
            raise FormulaError("the formula is empty; try exp(x1 + 2*x2)")
        self._text, self._variables, self._tokens = text, variables, _tokens(text)
        self._next = self._depth = 0
        self._wide: list[bool] = []
        self.steps: list[Step] = []
        self._either()
        self._expect("")

    def _fail(self, reason: str, token: _Token | None = None) -> FormulaError:
        return refusal(self._text, (token or self._tokens[self._next]).position, reason)

    def _take(self, *words: str) -> str | None:
        token = self._tokens[self._next]
        if token.text not in words:
            return None
        self._next += 1
        return token.text

    def _expect(self, word: str) -> None:
        token = self._tokens[self._next]
        if self._take(word) is not None:
            return
        if token.kind == "end":
            raise self._fail(f"a closing {word} is missing")
        if token.kind != "symbol" or token.text == "(":
            raise self._fail("an operator is missing; multiplication is written with *")
        raise self._unexpected(token)

    def _unexpected(self, token: _Token) -> FormulaError:
        hint = f"; {_HINTS[token.text]}" if token.text in _HINTS else ""
        return self._fail(f"{token.text!r} is not expected here{hint}", token)

    def _emit(self, kind: str, value: object, arity: int = 0, wide: bool = False) -> None:
        wide = any([wide, *(self._wide.pop() for _ in range(arity))])
        self._wide.append(wide and kind != "reduce")
        self.steps.append(Step(kind, value, arity, wide))

    def _chain(self, operand: Callable[[], None], operators: Mapping[str, Operation]) -> None:
        operand()
        while word := self._take(*operators):
            operand()
            self._emit("apply", operators[word], 2)

    def _either(self) -> None:
        self._chain(lambda: self._chain(self._comparison, {"and": BOTH}), {"or": EITHER})

    def _comparison(self) -> None:
        self._sum()
        words = []
        while word := self._take(*COMPARISONS):
            words.append(word)
            self._sum()
            if len(words) > GREATEST_NESTING:
                raise self._fail(f"at most {GREATEST_NESTING} comparisons may be chained")
        if words:
            self._emit("apply", _chained([COMPARISONS[word] for word in words]), len(words) + 1)

    def _sum(self) -> None:
        self._chain(
            lambda: self._chain(self._signed, {"*": np.multiply, "/": np.divide}), {"+": np.add, "-": np.subtract}
        )

    def _signed(self) -> None:
        """A power binds tighter than a sign and groups to the right: −2^2 is −4, and 2^3^2 is 512."""
        self._depth += 1
        if self._depth > GREATEST_NESTING:
            raise self._fail(f"a formula may be nested {GREATEST_NESTING} deep")
        if sign := self._take("-", "+"):
            self._signed()
            self._emit("apply", np.negative if sign == "-" else np.positive, 1)
        else:
            self._atom()
            if self._take("^"):
                self._signed()
                squared = self.steps[-1] == Step("number", 2.0)
                self._emit("apply", (lambda base, _: base * base) if squared else np.power, 2)
        self._depth -= 1

    def _atom(self) -> None:
        token = self._tokens[self._next]
        if token.kind == "end":
            raise self._fail("the formula ends where a value should follow")
        self._next += 1
        if token.kind == "number":
            if math.isinf(float(token.text)):
                raise self._fail("this number is too large", token)
            self._emit("number", np.float64(token.text))
        elif token.text in ("(", "|"):
            self._either()
            self._expect(")" if token.text == "(" else "|")
            if token.text == "|":
                self._emit("apply", np.abs, 1)
        elif token.kind != "name":
            raise self._unexpected(token)
        else:
            self._word(token)

    def _word(self, token: _Token) -> None:
        if token.text in FUNCTIONS or (token.text in REDUCTIONS and self._variables is None):
            self._call(token)
        else:
            self._name(token)

    def _call(self, token: _Token) -> None:
        name = token.text
        if not self._take("("):
            raise self._fail(f"{name} takes its argument in parentheses, as in {name}(x)")
        count = 0
        while not count or self._take(","):
            self._either()
            count += 1
            if name in ("min", "max") and count > 1:
                self._emit("apply", FUNCTIONS[name][1], 2)
        self._expect(")")
        if name in REDUCTIONS and count == 1 and self._variables is None:
            if not self._wide[-1]:
                raise self._fail(
                    f"{name} runs over all coordinates, so it needs x or i inside, as in {name}(x^2)", token
                )
            self._emit("reduce", REDUCTIONS[name], 1)
        elif name not in ("min", "max") or count == 1:
            arity, function = FUNCTIONS.get(name, (1, None))
            if count != arity:
                raise self._fail(f"{name} takes {arity} argument{'s' if arity > 1 else ''}, not {count}", token)
            self._emit("apply", function, arity)

    def _name(self, token: _Token) -> None:
        name, of_points = token.text, self._variables is None
        numbered = re.fullmatch(r"x_?([0-9]+)", name)
        if name in (self._variables or ()):
            self._emit("variable", name)
        elif name in CONSTANTS:
            self._emit("number", np.float64(CONSTANTS[name]))
        elif of_points and numbered:
            if not 1 <= float(numbered[1]) <= GREATEST_COORDINATE:
                raise self._fail(f"coordinates run from x1 to x{GREATEST_COORDINATE}", token)
            self._emit("coordinate", int(numbered[1]))
        elif of_points and re.fullmatch(r"x(_?[ij])?|[ijd]", name):
            self._emit("variable", "i" if name == "j" else name[0], wide=name != "d")
        else:
            close = difflib.get_close_matches(name[:20], [*FUNCTIONS, *REDUCTIONS, *CONSTANTS], 1)
            names = "x1, x2, …" if of_points else " and ".join(self._variables or ["not allowed here"])
            hint = f"did you mean {close[0]}?" if close and close[0] != name else f"the variables are {names}"
            raise self._fail(f"{name[:20]!r} is not a known name ({hint})", token)


class NamedParser(Parser):
    """Reads a formula in a model's own names, or in any names if `known` is None.

    Those keep their case, and come before the names of constants and functions: E may be a modulus, and gamma a weight.
    """

    def __init__(self, text: str, known: Sequence[str] | None) -> None:
        self._known = None if known is None else {name.translate(_PLAIN): name for name in known}
        super().__init__(text, ())

    def _word(self, token: _Token) -> None:
        if self._tokens[self._next].text == "(" and token.text in FUNCTIONS:
            self._call(token)
        elif self._known is None and self._tokens[self._next].text == "(":
            self._name(token)
        elif self._known is None:
            self._emit("variable", token.typed)
        elif token.typed in self._known:
            self._emit("variable", self._known[token.typed])
        elif token.text in FUNCTIONS or (token.text in CONSTANTS and token.typed != "E"):
            super()._word(token)
        else:
            same_letters = [name for name in self._known if name.lower() == token.text]
            close = same_letters or difflib.get_close_matches(token.typed[:40], [*self._known, *FUNCTIONS], 1)
            hint = f"did you mean {close[0]}?" if close else f"the names are {', '.join(self._known):.200}"
            raise self._fail(f"{token.typed[:40]!r} is not the name of an input ({hint})", token)


def _chained(tests: list[Operation]) -> Operation:
    return lambda *sides: math.prod(test(a, b) for test, a, b in zip(tests, sides, sides[1:], strict=False))
