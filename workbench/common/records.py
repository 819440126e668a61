"""Equality and pickling for results, whose fields may hold arrays and functions."""

import dataclasses
import pickle
from collections.abc import Mapping
from typing import Any

import numpy as np

from workbench.common.streams import printable


def same(a: Any, b: Any) -> bool:
    """Whether two values are equal throughout. NaN, which stands for a missing number, equals itself."""
    if isinstance(a, np.ndarray) or isinstance(b, np.ndarray):
        return np.array_equal(a, b, equal_nan=True)
    if type(a) in (tuple, list) and type(b) in (tuple, list):
        return len(a) == len(b) and all(map(same, a, b))
    if isinstance(a, Mapping) and isinstance(b, Mapping):
        return a.keys() == b.keys() and all(same(a[key], b[key]) for key in a)
    return bool(a == b or (a != a and b != b))


def same_items(a: tuple[Any, ...], b: object) -> bool:
    """The `__eq__` of a named tuple that holds arrays."""
    return isinstance(b, tuple) and same(tuple(a), tuple(b))


class Record:
    """The base of a result that is declared with `@dataclass(frozen=True, eq=False)`."""

    def _compared(self: Any) -> list[Any]:
        return [getattr(self, field.name) for field in dataclasses.fields(self) if field.compare]

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and same(self._compared(), other._compared())

    def __str__(self) -> str:
        return printable(repr(self))

    def __hash__(self) -> int:
        return hash(tuple(value for value in self._compared() if isinstance(value, int | str)))


def reduce_with_functions(record: Any) -> tuple[Any, ...]:
    """A `__reduce__` for a record that holds the user's function, which may be a lambda and so need cloudpickle."""
    import cloudpickle

    fields = [getattr(record, field.name) for field in dataclasses.fields(record)]
    return _rebuild, (type(record), cloudpickle.dumps(fields))


def _rebuild(kind: type, fields: bytes) -> Any:
    return kind(*pickle.loads(fields))
