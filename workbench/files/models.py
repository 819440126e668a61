"""A model's file: versioned TOML that states its inputs, their correlations and its outputs.

The stated form is the TOML document itself, which is plain data. `model_from` makes a Model of it, and says at which
place in it a mistake is. `read_model` turns that place into a line.
"""

import contextlib
import inspect
import re
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from workbench.common.types import Distribution, Json
from workbench.errors import FileFormatError
from workbench.files.text import Text, at_line, open_within
from workbench.files.toml import Place, read_toml
from workbench.problems.named.calling import Formulas
from workbench.problems.named.inputs import Correlations, Input, Inputs, unknown_name
from workbench.problems.named.model import Model

FORMAT_VERSION = 1
GREATEST_SIZE, MOST_NAMES = 2**20, 1000
_KINDS_OF_INPUT = {"value": (), "range": (), "values": ("probabilities",)}
_LARGEST_NUMBER = 1e150


class StatementError(ValueError):
    """A mistake at one `place` in a stated model."""

    def __init__(self, reason: str, place: Place = ()) -> None:
        super().__init__(reason)
        self.place = place


class _Part(NamedTuple):
    """A value in the document, with its place. Its methods return it if it is of the kind that they name."""

    value: Any
    place: Place

    def mistake(self, reason: str) -> StatementError:
        return StatementError(reason, self.place)

    def must_be(self, what: str) -> StatementError:
        path = ".".join(key for key in self.place if isinstance(key, str))
        subject = f"each entry of {path}" if isinstance(self.place[-1], int) else path
        return self.mistake(f"{subject} must be {what}, not {self.value!r:.60}")

    @contextlib.contextmanager
    def blamed(self) -> Iterator[None]:
        """What a Model refuses within this block is a mistake here."""
        try:
            yield
        except (ValueError, TypeError) as error:
            raise self.mistake(str(error)) from None

    def at(self, key: str, default: object = None) -> "_Part":
        if key not in self.value and default is None:
            raise self.mistake(f"the key {key!r} is missing")
        return _Part(self.value.get(key, default), (*self.place, key))

    def table(self, keys: Collection[str] | None = None) -> dict[str, "_Part"]:
        if not isinstance(self.value, dict):
            raise self.must_be("a table of keys and values")
        for key in self.value:
            if keys is not None and key not in keys:
                raise self.at(key).mistake(unknown_name(key, keys, "key"))
        return {key: self.at(key) for key in self.value}

    def items(self, count: int | None = None) -> list["_Part"]:
        if not isinstance(self.value, list) or count not in (None, len(self.value)):
            raise self.must_be(f"a list of {count} entries in [ ]" if count else "a list in [ ]")
        return [_Part(each, (*self.place, k)) for k, each in enumerate(self.value)]

    def text(self) -> str:
        if not isinstance(self.value, str):
            raise self.must_be("text in quotes")
        return self.value

    def number(self) -> float:
        if type(self.value) not in (int, float):
            raise self.must_be("a number, without quotes")
        if not abs(self.value) <= _LARGEST_NUMBER:
            raise self.must_be(f"a finite number within ±{_LARGEST_NUMBER:g}")
        # NumPy holds no integer beyond 64 bits.
        return self.value if abs(self.value) < 2**53 else float(self.value)

    def scalar(self) -> float | str:
        if isinstance(self.value, str) and re.fullmatch(r"\s*[-+]?\d+[.,]\d+\s*", self.value):
            raise self.must_be("a number with a decimal point and without quotes, or a word")
        return self.value if isinstance(self.value, str | bool) else self.number()


def _distribution(stated: _Part) -> Distribution:
    from workbench.files.distributions import DISTRIBUTIONS, PAIRS, POSITIVE, ParameterError

    named = stated.at("distribution")
    by_letters = {name.replace("-", ""): name for name in DISTRIBUTIONS}
    if (name := by_letters.get(re.sub("[-_ ]", "", named.text().lower()))) is None:
        raise named.mistake(unknown_name(named.value, DISTRIBUTIONS, "distribution"))
    forms = {form: inspect.signature(form).parameters for form in DISTRIBUTIONS[name]}
    keys = dict.fromkeys(key for parameters in forms.values() for key in parameters)
    given = {key: part for key, part in stated.table([*keys, "distribution", "unit"]).items() if key in keys}
    numbers = {
        key: [e.number() for e in part.items(2)] if key in PAIRS else part.number() for key, part in given.items()
    }
    for key in given:
        if key in POSITIVE and given[key].value <= 0:
            raise given[key].must_be("above 0")
    for form, parameters in forms.items():
        if {key for key, each in parameters.items() if each.default is each.empty} <= set(given) <= set(parameters):
            try:
                return form(**numbers)
            except ParameterError as error:
                raise stated.at(error.args[0], "left out").must_be(error.args[1]) from None
            except ArithmeticError:
                raise stated.mistake("these parameters differ too much in size for a float; check them") from None
    choices = "; or ".join(", ".join(parameters) for parameters in forms.values())
    raise stated.mistake(f"the {name} distribution takes {choices}. Here it has {', '.join(given) or 'none of them'}")


def _listed_values(stated: _Part) -> dict[float | str, float]:
    parts, shares = stated.at("values").items(), dict[float | str, float]()
    equal = [1 / max(len(parts), 1)] * len(parts)
    for part, probability in zip(parts, stated.at("probabilities", equal).items(len(parts)), strict=True):
        if part.scalar() in shares:
            raise part.mistake(f"the value {part.value!r} is listed twice; give it once, and give probabilities")
        shares[part.scalar()] = probability.number()
    if len({isinstance(value, str) for value in shares}) > 1:
        raise stated.at("values").must_be("all numbers or all text")
    return shares


def _input(name: str, stated: _Part) -> Any:
    """What a Model takes for this input."""
    if not isinstance(stated.value, dict):
        if type(stated.value) not in (int, float):
            raise stated.must_be('a number, or a table such as { range = [0, 1] } or { value = "steel" }')
        return stated.number()
    if "distribution" in stated.value:
        found, decisive = _distribution(stated), stated
    else:
        kinds = [key for key in stated.value if key in _KINDS_OF_INPUT]
        if len(kinds) != 1:
            known = ["distribution", *_KINDS_OF_INPUT, "probabilities", "unit"]
            advice = f"{name!r} needs one of the keys 'distribution', 'range', 'values' and 'value', and only one"
            try:
                stated.table(known)
            except StatementError as error:
                raise StatementError(f"{advice}; {error}", error.place) from None
            raise stated.mistake(advice)
        parts = stated.table([kinds[0], *_KINDS_OF_INPUT[kinds[0]], "unit"])
        decisive = parts.get("probabilities", parts[kinds[0]])
        if "value" in parts:
            return decisive.scalar()
        found = tuple(each.number() for each in decisive.items(2)) if "range" in parts else _listed_values(stated)
    with decisive.blamed():
        Input(name, found)
    return found


def _named_parts(stated: _Part) -> dict[str, _Part]:
    parts = stated.table()
    if len(parts) > MOST_NAMES:
        raise stated.mistake(f"there may be {MOST_NAMES:,} {stated.place[0]}, not {len(parts):,}")
    for name, part in parts.items():
        if not name or name != name.strip() or not name.isprintable():
            raise part.mistake(f"{name!r:.60} cannot be a name; use visible characters, with no space at either end")
    return parts


def _correlations(stated: _Part, inputs: Inputs) -> Correlations:
    if not isinstance(stated.value, list):
        raise stated.mistake("each correlation begins with a line [[correlations]], in double brackets")
    found: dict[tuple[str, str], float] = {}
    for entry in stated.items():
        entry.table(["between", "value"])
        pair, value = entry.at("between"), entry.at("value")
        first, second = (each.text() for each in pair.items(2))
        for part, tried in ((pair, 0), (value, value.number())):
            with part.blamed():
                inputs.correlated_columns(first, second, tried)
        if (first, second) in found or (second, first) in found:
            raise pair.mistake(f"the correlation of {first!r} and {second!r} is given twice; keep one")
        found[first, second] = value.number()
    return found


def _formulas(outputs: dict[str, _Part], inputs: Inputs) -> dict[str, str]:
    """Empty for a model that is run elsewhere."""
    texts, checked = {}, Formulas({}, inputs)
    for name, output in outputs.items():
        if name in inputs.names:
            raise output.mistake(f"{name!r} names both an input and an output; rename one of them")
        if not isinstance(output.value, dict):
            raise output.must_be('a table such as { formula = "2 * load", unit = "m" }, or {}')
        if formula := output.table(["formula", "unit"]).get("formula"):
            texts[name] = formula.text()
            with formula.blamed():
                checked.add(name, texts[name])
    for name, output in outputs.items():
        if texts and name not in texts:
            raise output.mistake(
                f"{name!r} has no formula, though other outputs have; give one to each, or to none if the model is "
                "run elsewhere"
            )
    return texts


def _check_version(document: _Part) -> None:
    if "version" not in document.value:
        raise document.mistake(f"a model's file begins with version = {FORMAT_VERSION}, before any table")
    version = document.at("version")
    if type(version.value) is not int or version.value < 1:
        raise version.must_be(f"the whole number {FORMAT_VERSION}")
    if version.value > FORMAT_VERSION:
        raise version.mistake(
            f"the file has version {version.value}, and this release reads version {FORMAT_VERSION}; "
            "upgrade qmc-workbench"
        )


def model_from(stated: Json) -> Model:
    """The Model of a stated form. A mistake raises StatementError."""
    document = _Part(stated, ())
    _check_version(document)
    document.table(["version", "title", "inputs", "correlations", "outputs"])
    title, correlations = document.at("title", "").text(), document.at("correlations", [])
    input_parts, output_parts = _named_parts(document.at("inputs")), _named_parts(document.at("outputs", {}))
    inputs = {name: _input(name, part) for name, part in input_parts.items()}
    with document.at("inputs").blamed():
        independent = Inputs(inputs)
    correlation, formulas = _correlations(correlations, independent), _formulas(output_parts, independent)
    tables = {name: part for name, part in (input_parts | output_parts).items() if isinstance(part.value, dict)}
    units = {name: part.at("unit").text() for name, part in tables.items() if "unit" in part.value}
    # All that is left to refuse is correlations that cannot hold together.
    with correlations.blamed():
        outputs = list(output_parts) or None
        return Model(formulas or None, inputs, correlation=correlation, units=units, outputs=outputs, title=title)


def _text_of(path: str | Path) -> str:
    with open_within(path, GREATEST_SIZE) as file:
        try:
            return "".join(f"{line}\n" for _, line in Text(file))
        except FileFormatError:
            raise at_line(1, "this is not a text file, and a model's file is text in TOML") from None


def read_model(path: str | Path) -> Model:
    """Read a model from its TOML file. Nothing in the file is run as code, and a mistake in it names its line.

    A file without formulas gives a model that is run elsewhere: it serves `design`, and `analyze` as its `inputs`.

    Parameters
    ----------
    path : str or Path
        The file.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> folder = tempfile.TemporaryDirectory()
    >>> file = pathlib.Path(folder.name) / "plank.toml"
    >>> _ = file.write_text('''version = 1
    ... inputs.load = { range = [1, 3], unit = "kN" }
    ... outputs.moment = { formula = "load / 2", unit = "kN m" }''')
    >>> print(read_model(file))
    Model
    inputs
      load [kN]      uniform from 1 to 3
    outputs
      moment [kN m]  load / 2
    >>> folder.cleanup()
    """
    try:
        stated, lines = read_toml(_text_of(path))
        return model_from(stated)
    except StatementError as error:
        # A key that was left out has no line, but its table has.
        line = next(lines[error.place[:k]] for k in range(len(error.place), -1, -1) if error.place[:k] in lines)
        raise FileFormatError(f"{path}: {at_line(line, str(error))}") from None
    except FileFormatError as error:
        raise FileFormatError(f"{path}: {error}") from None
