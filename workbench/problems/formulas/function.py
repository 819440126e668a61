"""Typed formulas as vectorized functions."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from workbench.common.arrays import Floats
from workbench.errors import FormulaError, LimitError
from workbench.problems.formulas.parsing import GREATEST_LENGTH, NamedParser, Parser
from workbench.problems.functions.kinds import Pure

GREATEST_WORK = 100_000


class Formula(Pure):
    """A function read from text; see `formula`."""

    concurrent = True

    def __init__(self, text: str, variables: Sequence[str] | None = None) -> None:
        if not isinstance(text, str):
            raise TypeError(f"a formula is text, such as 'exp(x1 + 2*x2)', not {type(text).__name__}")
        self.text, self.variables = text, None if variables is None else tuple(name.lower() for name in variables)
        self._steps = Parser(text, self.variables).steps
        self.least_dimension = max((step.value for step in self._steps if step.kind == "coordinate"), default=1)
        # A bare x that no sum or product gathers can only be the one coordinate of a line.
        self.on_a_line = self._steps[-1].wide and self._steps[-1].kind != "reduce"
        self.check_dimension(self.least_dimension)

    @property
    def dimension(self) -> int | None:
        """The highest coordinate named, or None where the formula runs over however many there are."""
        open_ended = not self.on_a_line and any(step.kind == "variable" for step in self._steps)
        return None if open_ended else self.least_dimension

    def work(self, dimension: int = 1) -> int:
        """Operations for each point."""
        return sum(dimension if step.wide else 1 for step in self._steps)

    def check_dimension(self, dimension: int) -> None:
        if dimension < self.least_dimension:
            raise FormulaError(f"the formula uses x{self.least_dimension}, but the dimension is {dimension}")
        if self.on_a_line and dimension > 1:
            raise FormulaError(
                f"in {dimension} dimensions x and i stand for all coordinates: put them inside sum() or prod(), "
                "or name one, as in x1"
            )
        if self.work(dimension) > GREATEST_WORK:
            raise LimitError(
                f"in {dimension:,} dimensions the formula takes {self.work(dimension):,} operations a point, "
                f"and the limit is {GREATEST_WORK:,}; write it as a Python function"
            )

    def __call__(self, *arguments: Any) -> Floats:
        values = [np.asarray(argument, np.float64) for argument in arguments]
        if self.variables is not None:
            if len(values) != len(self.variables):
                raise TypeError(f"this formula takes {', '.join(self.variables)}")
            return self._run(
                dict(zip(self.variables, values, strict=True)), np.broadcast_shapes(*(each.shape for each in values))
            )
        if len(values) != 1 or values[0].ndim != 2:
            raise ValueError("a formula takes one (n, d) array of points, unless it was made with variables=")
        n, d = values[0].shape
        self.check_dimension(d)
        if n == 1:
            # NumPy sums a lone point in another order, and a value must not depend on its batch.
            return self(np.repeat(values[0], 2, axis=0))[:1]
        # Points along the rows make every operation, sums included, run over contiguous memory.
        names = {"x": np.ascontiguousarray(values[0].T), "i": np.arange(1.0, d + 1)[:, None], "d": np.float64(d)}
        return self._run(names, (1, n))[0]

    def _run(self, names: dict[str, Any], shape: tuple[int, ...]) -> Floats:
        stack: list[Any] = []
        with np.errstate(all="ignore"):
            for kind, value, arity, _ in self._steps:
                if kind == "apply":
                    stack[-arity:] = [value(*stack[-arity:])]
                elif kind == "reduce":
                    stack[-1] = value(stack[-1], axis=0)
                elif kind == "coordinate":
                    stack.append(names["x"][value - 1])
                else:
                    stack.append(names[value] if kind == "variable" else value)
        return np.array(np.broadcast_to(stack[0], shape), np.float64)

    def __repr__(self) -> str:
        return f"formula({self.text!r}{'' if self.variables is None else f', variables={self.variables}'})"

    def __reduce__(self) -> tuple[object, ...]:
        return Formula, (self.text, self.variables)


class NamedFormula(Formula):
    """A formula in the names of a model's inputs, which are `known` once it belongs to a model."""

    def __init__(self, text: str, known: Sequence[str] | None = None) -> None:
        self.text, self.variables, self._known = text, None, known
        self._steps = NamedParser(text, known).steps
        self.names = tuple(dict.fromkeys(step.value for step in self._steps if step.kind == "variable"))
        self.least_dimension, self.on_a_line = 1, True

    def check_dimension(self, dimension: int) -> None:
        """Points have only coordinates, so this raises the error about the first name that is none."""
        try:
            Formula(self.text)
        except FormulaError as error:
            error.add_note("A formula in names of your own goes into wb.Model, with its inputs.")
            raise

    def at(self, values: Mapping[str, Any], shape: tuple[int, ...]) -> Floats:
        return self._run({name: np.asarray(values[name], np.float64) for name in self.names}, shape)

    def __reduce__(self) -> tuple[object, ...]:
        return NamedFormula, (self.text, self._known)


def formula(text: str, variables: Sequence[str] | None = None) -> Formula:
    """An integrand from text, which is parsed against a list of what is allowed and never run as Python.

    Coordinates are x1, x2, …; inside sum, prod, mean, min, max and norm, x is each coordinate and i its
    number; d is the dimension. A comparison is 1 or 0. With `variables`, it is a function of those names.
    A formula in any other names serves a `Model` that has such inputs, and is refused when it is used elsewhere.

    Parameters
    ----------
    text : str
        The formula.
    variables : tuple of str, optional
        The names of its arguments, in place of coordinates.

    Examples
    --------
    >>> formula("x1^2 + prod(i*x) + (X2 > 0.5)")([[0.5, 1.0]])
    array([2.25])
    >>> formula("-x^2 / (1 + t)", variables=("x", "t"))([1.0, 2.0], 1.0)
    array([-0.5, -2. ])
    """
    try:
        return Formula(text, variables)
    except FormulaError as as_coordinates:
        if variables is not None:
            raise
        try:
            named = NamedFormula(text)
        except FormulaError as as_names:
            # The reading that got further is the one that was meant.
            raise max(as_coordinates, as_names, key=lambda error: vars(error).get("position", 0)) from None
        if all(re.fullmatch("[xX]_?[0-9]+", name) for name in named.names):
            # Most likely these are coordinates that were counted from 0.
            as_coordinates.add_note("If these are the names of a model's inputs, give wb.Model the text itself.")
            raise
        return named


def between_commas(text: str) -> list[str]:
    """The parts of a typed list. A comma inside parentheses belongs to its part."""
    parts, depth = [""], 0
    for character in text[: GREATEST_LENGTH + 1]:
        depth += (character == "(") - (character == ")")
        if character == "," and not depth:
            parts.append("")
        else:
            parts[-1] += character
    if len(text) > GREATEST_LENGTH or not all(part.strip() for part in parts):
        raise FormulaError("a bound is a number such as 0 or pi/2, or one for each coordinate between commas")
    return parts


def constants(text: str) -> float | list[float]:
    """A typed number, or several between commas. Each may be a formula without variables.

    >>> constants("-1"), constants("0, max(1, 2)/4")
    (-1.0, [0.0, 0.5])
    """
    values = [float(Formula(part, ())()) for part in between_commas(text)]
    return values[0] if len(values) == 1 else values
