"""Digests of the code and the data that a problem's functions can reach, which show that a user has edited them.

Equal digests prove nothing, since a function may read a file. They only decide how much stored work is done again.
"""

import copyreg
import dis
import functools
import hashlib
import pickle
import re
import secrets
import sys
import sysconfig
from collections.abc import Iterator
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any, NamedTuple

import numpy as np

from workbench.common.settings import Settings
from workbench.problems.formulas.function import Formula
from workbench.problems.functions.row_loops import codes_within

_MOST_OBJECTS = 200_000
# A function that uses such a name probably reads a file, whose content cannot be known.
_READING = re.compile(r"open|load\w*|read\w*|fromfile|genfromtxt|memmap|environ|getenv")
_LIBRARIES = (*(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")), str(Path(__file__).parents[2]))


class Fingerprint(NamedTuple):
    code: str
    """The user's own code, its constants and its arrays."""
    data: str
    """Lists, dictionaries and attributes. These may also change as a function runs, as a count of its calls does."""


class _Unknown:
    """Stands for data that cannot be looked at, and is therefore taken to have changed."""


def _is_users(module_name: str | None) -> bool:
    module = sys.modules.get(module_name or "")
    path = getattr(module, "__file__", None)
    return not path.startswith(_LIBRARIES) if path else module is None or module_name == "__main__"


def _parts_of_function(function: FunctionType) -> Iterator[object]:
    codes = list(codes_within(function.__code__))
    for code in codes:
        yield code.co_code, code.co_names, tuple(each for each in code.co_consts if not isinstance(each, CodeType))
    yield function.__defaults__, tuple((function.__kwdefaults__ or {}).items())
    steps = [each for code in codes for each in dis.get_instructions(code)]
    own_state = {each.argval for each in steps if each.opname in ("STORE_GLOBAL", "STORE_DEREF")}
    names = sorted({name for code in codes for name in code.co_names} - own_state)
    reached = [function.__globals__[name] for name in names if name in function.__globals__]
    for name in (each.argval for each in steps if each.opname == "IMPORT_NAME"):
        # A module that is first imported by a call is not there yet to be looked at.
        reached.append(sys.modules.get(name, _Unknown()))
    if any(map(_READING.fullmatch, names)):
        yield _Unknown()
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        if name not in own_state and cell != type(cell)():
            reached.append(cell.cell_contents)
    for value in reached:
        yield value
        if isinstance(value, ModuleType) and _is_users(value.__name__):
            yield from (vars(value)[name] for name in names if name in vars(value))


def _constant_parts(value: object) -> list[object] | None:
    """What `value` is made of, if that cannot change while it runs."""
    match value:
        case FunctionType() if _is_users(value.__module__):
            return list(_parts_of_function(value))
        case FunctionType():
            # A library's function may be a wrapper of the user's.
            return [value.__qualname__, vars(value).get("__wrapped__")]
        case MethodType():
            return [value.__func__, value.__self__]
        case functools.partial():
            return [value.func, value.args, tuple(value.keywords.items())]
        case type() if _is_users(value.__module__):
            return [*value.__bases__, *(each for name, each in vars(value).items() if not name.startswith("_param"))]
        case type() | ModuleType():
            return [value.__name__]
        case property():
            return [value.fget]
        case staticmethod() | classmethod():
            return [value.__func__]
        case Formula():
            return [repr(value)]
        case Settings() if not _is_users(type(value).__module__):
            return [each for name, each in value.settings().items() if name not in ("title", "concurrent", "exact")]
        case np.ndarray() if value.dtype.kind != "O":
            return [value.shape, hashlib.sha256(value.tobytes()).digest()]
        case tuple():
            return list(value)
    return None


def _changeable_parts(value: Any) -> list[Any]:
    match value:
        case list():
            return value
        case dict():
            return list(value.items())
        case set() | frozenset():
            return sorted(repr(each) for each in value if isinstance(each, str | int | float))
        case np.random.RandomState() | np.random.Generator():
            # Every SciPy distribution holds one, and its state is no part of a function.
            return []
        case _Unknown():
            return [secrets.token_hex()]
        case Settings():
            own = [each for name, each in vars(value).items() if not name.startswith("_param")]
            return [type(value), *own, *value.settings().values()]
    if callable(value) and (wrapped := getattr(value, "__wrapped__", None)):
        # What a compiler or a cache keeps beside the function differs from run to run.
        return [wrapped]
    return [type(value), *_pickled_parts(value)]


def _pickled_parts(value: object) -> list[object]:
    """What pickle would store of an object, which is all of its state, wherever it keeps that."""
    reduced = copyreg.dispatch_table.get(type(value), lambda each: each.__reduce_ex__(pickle.DEFAULT_PROTOCOL))(value)
    if isinstance(reduced, str):
        return [reduced]
    return [list(each) if isinstance(each, Iterator) else each for each in reduced[1:]]


def _parts(value: object) -> tuple[list[object], bool]:
    """The flag says that they are constant."""
    try:
        parts = _constant_parts(value)
        return (_changeable_parts(value), False) if parts is None else (parts, True)
    except Exception:
        # Objects of other libraries may refuse to be looked at in any way.
        return [_Unknown()], False


def fingerprint(problem: Settings) -> Fingerprint:
    code, data = hashlib.sha256(), hashlib.sha256()
    waiting, seen = list[tuple[object, Any]]([(problem, code)]), dict[int, object]()
    for _ in range(_MOST_OBJECTS):
        if not waiting:
            return Fingerprint(code.hexdigest(), data.hexdigest())
        value, digest = waiting.pop()
        if value is None or isinstance(value, str | bytes | int | float | complex | np.generic):
            digest.update(repr(value if not isinstance(value, int) else hex(value)).encode())
        elif id(value) not in seen:
            # Holding each object keeps its id from being used again.
            seen[id(value)] = value
            parts, is_constant = _parts(value)
            into = code if isinstance(value, FunctionType | type | np.ndarray) else digest
            waiting += [(part, into if is_constant else data) for part in parts]
    # What is too large to go through is taken to have changed.
    return Fingerprint(code.hexdigest(), secrets.token_hex())
