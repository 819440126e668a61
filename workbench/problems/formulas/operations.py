"""All that a formula may use. Nothing outside these tables can be reached from one."""

import math
from typing import Any

import numpy as np

from workbench.common.types import Function

Operation = Function


def _special(name: str) -> Operation:
    def call(x: Any) -> Any:
        from scipy import special

        return getattr(special, name)(x)

    return call


def _indicator(test: Operation) -> Operation:
    # A comparison with NaN is unknown; calling it false would hide the NaN.
    return lambda a, b: np.where(np.isnan(a) | np.isnan(b), np.nan, test(a, b))


CONSTANTS = {"pi": math.pi, "e": math.e}

# fmt: off
_OF_ONE: dict[str, Operation] = {
    "exp": np.exp, "expm1": np.expm1, "ln": np.log, "log": np.log, "log1p": np.log1p, "log2": np.log2,
    "log10": np.log10, "sqrt": np.sqrt, "cbrt": np.cbrt, "abs": np.abs, "sign": np.sign, "floor": np.floor,
    "ceil": np.ceil, "sin": np.sin, "cos": np.cos, "tan": np.tan, "sinh": np.sinh, "cosh": np.cosh, "tanh": np.tanh,
    "asin": np.arcsin, "acos": np.arccos, "atan": np.arctan, "arcsin": np.arcsin, "arccos": np.arccos,
    "arctan": np.arctan, "erf": _special("erf"), "gamma": _special("gamma"), "normcdf": _special("ndtr"),
    "norminv": _special("ndtri"),
}
# fmt: on

FUNCTIONS: dict[str, tuple[int, Operation]] = {name: (1, function) for name, function in _OF_ONE.items()} | {
    "pow": (2, np.power),
    "mod": (2, np.mod),
    "atan2": (2, np.arctan2),
    "min": (2, np.minimum),
    "max": (2, np.maximum),
    "if": (3, lambda test, yes, no: np.where(np.isnan(test), np.nan, np.where(test != 0, yes, no))),
}

REDUCTIONS: dict[str, Operation] = {
    "sum": np.sum,
    "prod": np.prod,
    "product": np.prod,
    "mean": np.mean,
    "min": np.min,
    "max": np.max,
    "norm": np.linalg.norm,
}

COMPARISONS = {
    "<": _indicator(np.less),
    "<=": _indicator(np.less_equal),
    ">": _indicator(np.greater),
    ">=": _indicator(np.greater_equal),
    "==": _indicator(np.equal),
    "!=": _indicator(np.not_equal),
}
BOTH, EITHER = _indicator(np.logical_and), _indicator(np.logical_or)
