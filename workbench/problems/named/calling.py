"""Calls a model's function with its inputs by name, and reads its outputs by name."""

import inspect
from collections.abc import Mapping, Sequence
from typing import Any, NoReturn

import numpy as np

from workbench.common.arrays import Floats
from workbench.common.findings import Findings, report
from workbench.common.types import Function
from workbench.errors import FormulaError, IntegrandError
from workbench.problems.formulas.function import Formula, NamedFormula
from workbench.problems.functions.calling import as_numbers
from workbench.problems.functions.failures import explaining_failure, works
from workbench.problems.named.inputs import Inputs

Outputs = dict[str, Floats]

MANY_RUNS = (
    "It gets each input as an array with a value for each run, and must return as many values: use NumPy's "
    "functions rather than math's or `if`. For a function of one run, give vectorized=False"
)
RUN_ELSEWHERE = (
    "this model has no function and no formulas, so it cannot be run here. Write its runs with "
    "wb.design(model, n, path=…), make them elsewhere, and give the results to wb.analyze(runs, inputs=model)"
)


def unnamed_outputs(count: int, inputs: Inputs) -> list[str]:
    """Names for outputs that have none: y, or y1, y2 and so on, unless an input is called so."""
    suffixes = [""] if count == 1 else range(1, count + 1)
    stem = "output" if any(f"y{each}" in inputs.names for each in suffixes) else "y"
    return [f"{stem}{each}" for each in suffixes]


def run_elsewhere(**_: object) -> NoReturn:
    """Stands for the function of a model that has none."""
    raise IntegrandError(RUN_ELSEWHERE)


class Formulas:
    """Outputs that are typed in the names of the inputs. A formula may also use the outputs before it."""

    def __init__(self, texts: Mapping[str, str | Formula], inputs: Inputs) -> None:
        self._input_names = inputs.names
        self._worded = {each.name for each in inputs.varying if any(isinstance(c, str) for c in each.categories)}
        self._worded |= {name for name, value in inputs.constants.items() if isinstance(value, str)}
        self.formulas: dict[str, NamedFormula] = {}
        for output, text in texts.items():
            self.add(output, text)

    def add(self, output: str, text: str | Formula) -> None:
        if not isinstance(text, str | Formula):
            raise TypeError(f"the output {output!r} must be a formula, not {text!r:.80}")
        found = NamedFormula(text if isinstance(text, str) else text.text, [*self._input_names, *self.formulas])
        for name in self._worded.intersection(found.names):
            raise FormulaError(f"a formula needs numbers, and the values of {name!r} are text; give it numbers")
        self.formulas[output] = found

    def __call__(self, /, **values: Any) -> Outputs:
        shape = np.shape(next(iter(values.values())))
        for output, formula in self.formulas.items():
            values[output] = formula.at(values, shape)
        return {output: values[output] for output in self.formulas}

    def __repr__(self) -> str:
        return repr({output: formula.text for output, formula in self.formulas.items()})


def check_signature(function: Function, names: Sequence[str]) -> None:
    """Refuse a function that cannot be called with these inputs by name."""
    try:
        signature = inspect.signature(function)
    except ValueError:
        return
    try:
        signature.bind_partial(**dict.fromkeys(names))
        signature.bind(**dict.fromkeys(names))
    except TypeError as error:
        raise TypeError(
            f"the model gets each input by name ({', '.join(names):.200}), which its parameters {signature} do not "
            f"fit: {error}. For a function g of one (n, d) array, pass lambda **x: g(np.column_stack(list(x.values())))"
        ) from None


def _items_of(result: Any, inputs: Inputs, names: Sequence[str] | None, count: int | None) -> list[tuple[str, Any]]:
    """Each output's name and raw values. `count` is the number of runs, or None for one run that is no array."""
    if isinstance(result, tuple) and hasattr(result, "_fields"):
        result = dict(zip(result._fields, result, strict=True))
    is_table = hasattr(result, "columns") or (count is None and hasattr(result, "items"))
    if isinstance(result, Mapping) or is_table:
        found = {str(name): values for name, values in result.items()}
        if missing := [name for name in names or () if name not in found]:
            raise IntegrandError(f"the model returned no output {missing[0]!r}, only {', '.join(map(repr, found))}")
        return [(name, found[name]) for name in names or found]
    if isinstance(result, tuple):
        parts = list(result)
    else:
        values = as_numbers(result, "the model")
        parts = list(values.T) if values.ndim == (1 if count is None else 2) else [values]
    names = names or unnamed_outputs(len(parts), inputs)
    if len(parts) != len(names):
        raise IntegrandError(f"the model returned {len(parts)} outputs, but outputs= names {len(names)}")
    return list(zip(names, parts, strict=True))


def read_outputs(result: Any, inputs: Inputs, names: Sequence[str] | None, count: int | None) -> Outputs:
    """What the model returned for `count` runs, or for one if that is None, as an array of floats for each output."""
    outputs = {}
    for name, raw in _items_of(result, inputs, names, count):
        values = as_numbers(np.nan if raw is None else raw, f"for its output {name!r}, the model")
        if values.shape != (count,) and not (values.size == 1 and count in (None, 1)):
            advice = MANY_RUNS if count else "Each output is one number; give several in a dict, by name"
            raise IntegrandError(f"the output {name!r} has shape {values.shape} for {count or 1} run(s). {advice}")
        outputs[name] = values.flatten()
    if not outputs:
        raise IntegrandError("the model returned no outputs")
    return outputs


class ByName:
    """A model's function as one of the variables x. `outputs` are the names asked for, or those first returned."""

    def __init__(self, inputs: Inputs, outputs: Sequence[str] | None) -> None:
        self._inputs, self._asked, self.outputs = inputs, outputs, outputs
        self.reports_names = True

    def __call__(self, x: Floats, function: Function) -> Floats:
        if x.ndim == 1:
            with explaining_failure(f"the model failed at {self._inputs.in_words(x)}", lambda _: ""):
                found = read_outputs(function(**self._inputs.of_one_run(x)), self._inputs, self._asked, None)
        else:
            with explaining_failure(
                "the model failed", lambda _: MANY_RUNS if self._takes_one_run(function, x) else ""
            ):
                found = read_outputs(function(**self._inputs.by_name(x)), self._inputs, self._asked, len(x))
        self.outputs = self.outputs or tuple(found)
        if found.keys() != set(self.outputs):
            raise IntegrandError(f"the model returned {', '.join(found)}, but earlier {', '.join(self.outputs)}")
        if self.reports_names:
            report(Findings(output_names=tuple(self.outputs)))
        columns = np.column_stack([found[name] for name in self.outputs])
        return columns[0] if x.ndim == 1 else columns

    def _takes_one_run(self, function: Function, x: Floats) -> bool:
        """Whether it works on each of two runs, and not on both at once."""
        together, apart = [self._inputs.by_name(x[:2])], map(self._inputs.of_one_run, x[:2])
        return not works(lambda run: function(**run), together) and works(lambda run: function(**run), apart)
