"""Tells whether a user's function may go through np.apply_along_axis or np.vectorize.

Both cast all rows to the type of the first, so where `max(s - 1, 0)` gives the integer 0 for the first point, the
others lose their fractions. Nothing in the final values need show it, so the function's code is searched instead.
"""

import functools
from collections.abc import Iterator
from types import CodeType, FunctionType, MethodType, ModuleType

import numpy as np

_MOST_OBJECTS = 1000
# These take care of their own types.
_LIBRARIES = ("numpy", "scipy", "pandas", "numba", "workbench")


def codes_within(code: CodeType) -> Iterator[CodeType]:
    """`code`, and that of every function that it defines."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from codes_within(constant)


def _used_by(value: object, names: set[str]) -> list[object]:
    """What a call may reach from `value`. `names` gathers the attributes that any code so far has asked for."""
    match value:
        case FunctionType() if (value.__module__ or "").partition(".")[0] not in _LIBRARIES:
            names.update(name for code in codes_within(value.__code__) for name in code.co_names)
            cells = [cell.cell_contents for cell in value.__closure__ or () if cell != type(cell)()]
            return [*cells, *(value.__defaults__ or ()), *map(value.__globals__.get, names)]
        case MethodType():
            return [value.__self__, value.__func__]
        case functools.partial():
            return [value.func, *value.args, *value.keywords.values()]
    owners = [value] if isinstance(value, ModuleType) else [value, *type(value).__mro__]
    return [getattr(owner, "__dict__", {}).get(name) for owner in owners for name in names]


def may_loop_over_rows(*reached: object) -> bool:
    """For a function and its further arguments."""
    waiting, seen, names = list(reached), set[tuple[int, int]](), {"__call__"}
    while waiting and len(seen) < _MOST_OBJECTS:
        value = waiting.pop()
        if value is np.apply_along_axis or value is np.vectorize:
            return True
        if isinstance(value, np.vectorize) and value.otypes is None:
            return True
        # An object is looked at again once there are more names to look for.
        if value is not None and (key := (id(value), len(names))) not in seen:
            seen.add(key)
            waiting += _used_by(value, names)
    return "apply_along_axis" in names
