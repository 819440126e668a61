"""What results share: equality and pickling, though their fields hold arrays and functions; printing; tables."""

import dataclasses
import pickle
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from html import escape
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from workbench.common.streams import printable

if TYPE_CHECKING:
    import pandas as pd

MOST_ROWS_SHOWN = 20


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


class Summary(NamedTuple):
    """A result in plain text. The first of `rows` is the header, and `details` are (name, text) for a notebook."""

    headline: str
    rows: Sequence[Sequence[str]]
    notes: Sequence[str] = ()
    details: Sequence[tuple[str, str]] = ()


def _html_row(cells: Sequence[str], tag: str = "td") -> str:
    return "<tr>" + "".join(f'<{tag} style="text-align: left">{escape(text)}</{tag}>' for text in cells) + "</tr>"


class Tabular(Record, ABC):
    """A result that prints as a summary, shows as a table in a notebook, and converts to a DataFrame.

    Declare it with `repr=False` too, for the summary to be its `repr`.
    """

    @abstractmethod
    def columns(self) -> Mapping[str, ArrayLike]:
        """The columns of `to_frame`, by name and without pandas."""

    @abstractmethod
    def summary(self) -> Summary:
        """What is printed and shown."""

    def to_frame(self) -> "pd.DataFrame":
        """The numbers, at full precision."""
        import pandas as pd

        return pd.DataFrame(self.columns())

    def _short_summary(self) -> Summary:
        whole = self.summary()
        if (hidden := len(whole.rows) - 1 - MOST_ROWS_SHOWN) <= 0:
            return whole
        return whole._replace(rows=whole.rows[:-hidden], notes=[f"… and {hidden:,} more in to_frame()", *whole.notes])

    def __repr__(self) -> str:
        headline, rows, notes, _ = self._short_summary()
        # Respelling changes the widths, so it comes first.
        rows = [list(map(printable, row)) for row in rows]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
        return printable("\n".join([headline, *lines, *notes]))

    def _repr_html_(self) -> str:
        headline, (header, *rows), notes, details = self._short_summary()
        html = f"<b>{escape(headline)}</b><table>{_html_row(header, 'th')}{''.join(map(_html_row, rows))}</table>"
        if details:
            html += f"<table>{''.join(map(_html_row, details))}</table>"
        return html + "".join(f"<p>{escape(note)}</p>" for note in notes)


def reduce_with_functions(record: Any) -> tuple[Any, ...]:
    """A `__reduce__` for a record that holds the user's function, which may be a lambda and so need cloudpickle."""
    import cloudpickle

    fields = [getattr(record, field.name) for field in dataclasses.fields(record)]
    return _rebuild, (type(record), cloudpickle.dumps(fields))


def _rebuild(kind: type, fields: bytes) -> Any:
    return kind(*pickle.loads(fields))
