"""Writes `workbench/common/signatures.pyi` from the run-time signatures: `make signatures`."""

import ast
import inspect

import param

import workbench as wb
from tests import ROOT
from workbench.common.settings import Settings

STUB = ROOT / "workbench/common/signatures.pyi"
CLASSES = [each for name in wb.__all__ if inspect.isclass(each := getattr(wb, name)) and issubclass(each, Settings)]
# A user's subclass passes settings of its own through these.
OPEN = wb.Problem, wb.Transform
TYPES = {param.Boolean: "bool", param.Integer: "int", param.Number: "float", param.String | param.Selector: "str"}
HEAD = """# Written by `make signatures`; do not edit. signatures.py says what it is for.
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

from numpy.typing import ArrayLike

from workbench.common.settings import Seed
from workbench.common.types import Distributions, Function
from workbench.problems import base
from workbench.problems.formulas.function import Formula
from workbench.problems.named.inputs import Correlations

_Init = TypeVar("_Init")

def _like(init: _Init) -> Callable[[Callable[..., None]], _Init]: ...
"""


def written_annotations(kind):
    """Those of its `__init__` as the source has them, in the names that the stub imports."""
    arguments = ast.parse("if True:\n" + inspect.getsource(kind.__init__)).body[0].body[0].args
    texts = {each.arg: ast.unparse(each.annotation) for each in arguments.args[1:] + arguments.kwonlyargs}
    return {
        name: text.replace("Problem", "base.Problem").replace("_Function", "Function") for name, text in texts.items()
    }


def declared_type(kind, name):
    declared = kind.param[name]
    text = next((text for each, text in TYPES.items() if isinstance(declared, each)), "Any")
    return f"{text} | None" if declared.allow_None and text != "Any" else text


def entry(kind):
    name, written, parts = kind.__name__, written_annotations(kind) | {"seed": "Seed"}, ["self: Any"]
    for each in inspect.signature(kind).parameters.values():
        if each.kind is each.KEYWORD_ONLY and "*" not in parts:
            parts.append("*")
        default = "" if each.default is each.empty else f" = {each.default!r}"
        parts.append(f"{each.name}: {written.get(each.name) or declared_type(kind, each.name)}{default}")
    signature = f"({', '.join(parts)}{', **settings: Any' if kind in OPEN else ''}) -> None: ..."
    if "__init__" in vars(kind):
        return f"def _{name}{signature}\n{name} = _like(_{name})\n"
    return f"class {name}:\n    def __init__{signature}\n"


def stub():
    hiding = [kind for kind in CLASSES if set(kind.setting_names()) - set(written_annotations(kind))]
    return HEAD + "".join(map(entry, hiding))


if __name__ == "__main__":
    STUB.write_text(stub(), encoding="utf-8")
