"""Finds the column of each name, under a header that may have a unit, other case or other spaces."""

import difflib
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from workbench.files.cells import loose
from workbench.files.fields import SUMMARY
from workbench.files.notes import listed
from workbench.files.runs import Table, read_runs
from workbench.problems.named.inputs import Inputs
from workbench.studies.analysis.runs import FAILURE_COLUMN, RUN_COLUMN, SEED_COLUMN

RESERVED = (RUN_COLUMN, SEED_COLUMN, FAILURE_COLUMN)
_WITH_UNIT = re.compile(r"(.*?\S)\s*(?:\[(.*)\]|\((.*)\)|\s(?:/|in)\s(.+))\s*", re.DOTALL)


def name_and_unit(header: str) -> tuple[str, str]:
    match = _WITH_UNIT.fullmatch(header.strip()[:300])
    return (match[1], (match[2] or match[3] or match[4] or "").strip()) if match else (header.strip(), "")


def is_unnamed(header: str) -> bool:
    """Such as the row index that pandas writes, and the name under which it reads that back."""
    return re.fullmatch(r"\s*|Unnamed: \d+", header) is not None


def _loose_unit(unit: str) -> str:
    # Case counts only where it tells mega from milli.
    unit = re.sub(r"^\s*M(?=(?:W|Wh|Pa|N|J|V|Hz|Ω)\b)", "mega", unit)
    return re.sub(r"[*^·.°]|^deg(?=[cf]$)", "", loose(unit))


def read_named(source: Any, inputs: Inputs, outputs: Sequence[str]) -> Table:
    """The table whose header has these names."""
    names = [*inputs.names, *outputs, *RESERVED]
    known = {loose(spelling): name for name in names for spelling in (inputs.label(name), name)}

    def count_names(headers: Sequence[str]) -> int:
        found = (known.get(loose(each)) or known.get(loose(name_and_unit(each)[0])) for each in headers)
        return len(set(filter(None, found)))

    return read_runs(source, count_names)


def find_columns(headers: Sequence[str], names: Iterable[str], units: Mapping[str, str]) -> dict[str, int]:
    """The place of each name that has a column. Closer matches go first, so `T` and `t` can be different inputs."""
    wanted, places = list(names), dict[str, int]()
    spellings: list[tuple[Callable[[str], str], Callable[[str], str]]] = [
        (str, str),
        (str.strip, lambda name: f"{name} [{units.get(name)}]"),
        (lambda header: name_and_unit(header)[0], str.strip),
        (loose, loose),
        (lambda header: loose(name_and_unit(header)[0]), loose),
        (loose, lambda name: loose(name + units.get(name, ""))),
    ]
    for of_header, of_name in spellings:
        free: dict[str, list[int]] = {}
        for place in sorted(set(range(len(headers))) - set(places.values())):
            free.setdefault(of_header(headers[place]), []).append(place)
        for name in wanted:
            if name not in places and (found := free.pop(of_name(name), None)):
                if len(found) > 1:
                    both = listed("column", (f"{j + 1} ({headers[j]!r})" for j in found), len(found))
                    raise ValueError(f"{both} could each be {name!r}; keep one of them, or rename the others")
                places[name] = found[0]
    return places


def require_columns(table: Table, places: Mapping[str, int], names: Iterable[str], kind: str) -> None:
    for name in names:
        if name not in places:
            free = [header for place, header in enumerate(table.headers) if place not in places.values()]
            close = difflib.get_close_matches(name, free, 1)
            shown = ", ".join(repr(header[:40]) for header in table.headers[:30]) or "none, as it has no header"
            hint = f"if it is {close[0]!r}, rename that" if close else f"its columns are {shown}"
            raise ValueError(f"the table has no column for the {kind} {name!r}; {hint}")


def check_units(table: Table, places: Mapping[str, int], units: Mapping[str, str]) -> None:
    for name, place in places.items():
        header = table.headers[place]
        unit = "" if loose(header) == loose(name) else name_and_unit(header)[1]
        is_as_written = header == f"{name} [{units.get(name)}]"
        if unit and units.get(name) and not is_as_written and _loose_unit(unit) != _loose_unit(units[name]):
            raise ValueError(
                f"column {header!r} is in {unit}, but the stated unit of {name!r} is {units[name]}; nothing is "
                "converted, so give the column and the stated unit alike"
            )


def with_units_from_second_row(table: Table, places: Mapping[str, int], inputs: Inputs) -> Table:
    """A first row with text for every numeric input holds units, which join the headers."""
    numeric = [places[each.name] for each in inputs.varying if not each.categories]
    top = table.rows(np.arange(min(1, len(table))))
    if len(table) < 2 or any(np.isfinite(top.numbers(j)[0]) for j in range(len(top.headers))):
        return table
    if not any(top.texts(j)[0] for j in numeric) or sum(bool(top.texts(j)[0]) for j in range(len(top.headers))) < 2:
        return table
    units = [top.texts(j)[0].strip("[]()") for j in range(len(top.headers))]
    headers = [
        f"{header} [{unit}]" if j in places.values() and unit.strip("-") and not name_and_unit(header)[1] else header
        for j, (header, unit) in enumerate(zip(table.headers, units, strict=True))
    ]
    return replace(table.rows(np.arange(1, len(table))), headers=headers)


def summary_rows(table: Table, places: Mapping[str, int], inputs: Inputs) -> np.ndarray:
    """The rows, such as totals and means, that are labelled so in the first column."""
    first = next((j for j, column in enumerate(table.columns) if any(cell is not None for cell in column)), 0)
    is_summary = np.array([SUMMARY.fullmatch(text) is not None for text in table.texts(first)], bool)
    is_category = any(places[each.name] == first for each in inputs.varying if each.categories)
    return np.zeros_like(is_summary) if is_category or is_summary.mean() > 0.2 else is_summary
