"""Reads the inputs of each run from a table's cells."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from workbench.common.arrays import Floats
from workbench.files.cells import loose, numbers_in, text_of
from workbench.files.fields import DAMAGED, kind_of
from workbench.files.notes import listed
from workbench.files.runs import Table
from workbench.problems.named.inputs import Input, Inputs
from workbench.studies.analysis.elsewhere import headers
from workbench.studies.analysis.elsewhere.rounding import last_digits
from workbench.studies.analysis.runs import FAILURE_COLUMN, SEED_COLUMN


@dataclass(frozen=True, eq=False)
class Returned:
    """The rows of a table that are runs."""

    table: Table
    places: dict[str, int]
    """The column of each name that has one."""
    x: Floats
    """The variables as they stand in the table, with NaN for a cell that has no value."""
    notes: list[str]


def _is_blank(text: str) -> bool:
    """Whether a cell is empty, or marks a missing value, as NaN and #N/A do."""
    return not text.strip("-?.") or (kind_of(text) == DAMAGED and not text.lstrip("+-$€£([<>~.,")[:1].isdigit())


def _places_among(values: Sequence[Any], table: Table, place: int) -> Floats:
    """For each cell, which of the `values` it is, or NaN. A spreadsheet may have made 1 of "01", or WAHR of True."""
    as_numbers = numbers_in(np.array(values, object), ".")[0].tolist()
    by_number = {number: j for j, number in enumerate(as_numbers) if as_numbers.count(number) == 1}
    spellings = [loose(str(value)) for value in values]
    by_spelling = {text: j for j, text in enumerate(spellings) if spellings.count(text) == 1}
    if set(by_spelling) == {"true", "false"}:
        by_spelling |= {"yes": by_spelling["true"], "no": by_spelling["false"]}
    exact = {str(value): j for j, value in enumerate(values)}
    cells = ["" if not text_of(cell) else str(cell) for cell in table.columns[place].tolist()]
    found = {
        cell: exact.get(cell, by_spelling.get(loose(cell), by_number.get(number, np.nan)))
        for cell, number in dict(zip(cells, table.numbers(place).tolist(), strict=True)).items()
    }
    return np.array([found[cell] for cell in cells], float)


def _variable(stated: Input, table: Table, place: int) -> Floats:
    return _places_among(stated.categories, table, place) if stated.categories else table.numbers(place)


def _check_cells(stated: Input, values: Floats, table: Table, places: Mapping[str, int], inputs: Inputs) -> None:
    place = places[stated.name]
    for row in np.flatnonzero(np.isnan(values)):
        if _is_blank(text := text_of(table.columns[place][row])):
            continue
        for other in inputs.varying:
            is_crossed = other is not stated and np.isfinite(_variable(other, table, place)).all()
            if is_crossed and np.isfinite(_variable(stated, table, places[other.name])).all():
                raise ValueError(f"the columns {stated.name!r} and {other.name!r} seem swapped; exchange their headers")
        cure = (
            f"none of its categories, {', '.join(map(repr, stated.categories))}" if stated.categories else "no number"
        )
        raise ValueError(
            f"column {table.headers[place]!r} has {text[:40]!r} in {table.where(row)}, which is {cure}; "
            "mend the cell, or empty it to count the run as failed"
        )


def _check_constant(name: str, value: Any, table: Table, place: int) -> None:
    if isinstance(value, str | bool):
        agrees = np.isfinite(_places_among([value], table, place))
    else:
        found = table.numbers(place)
        rounding = np.fmin(last_digits(found) / 2, max(abs(value) / 20, 0.005))
        agrees = np.abs(found - value) <= rounding + 1e-6 * abs(value)
    for row in np.flatnonzero(~agrees):
        if not _is_blank(text := text_of(table.columns[place][row])):
            raise ValueError(
                f"{name!r} is stated as the constant {value!r}, but column {table.headers[place]!r} has {text[:40]} "
                f"in {table.where(row)}; state the value that the runs used, or a distribution if it varies"
            )


def read_variables(source: Any, inputs: Inputs, outputs: Sequence[str]) -> Returned:
    """The runs in a path, a DataFrame or a dict of columns, under a header that may also name these outputs."""
    table = headers.read_named(source, inputs, outputs)
    places = headers.find_columns(table.headers, [*inputs.names, *outputs, *headers.RESERVED], inputs.units)
    headers.require_columns(table, places, inputs.varying_names, "input")
    if not len(table):
        return Returned(table, places, np.empty((0, len(inputs.varying))), [])
    table = headers.with_units_from_second_row(table, places, inputs)
    headers.check_units(table, places, inputs.units)
    x = np.column_stack([_variable(each, table, places[each.name]) for each in inputs.varying])
    is_run = np.isfinite(x).any(axis=1)
    # A run that has lost its inputs is still known by its design, or by its reason to have failed.
    for name in {SEED_COLUMN, FAILURE_COLUMN}.intersection(places):
        is_run |= (
            np.isfinite(table.numbers(places[name]))
            if name == SEED_COLUMN
            else np.array(table.texts(places[name])) != ""
        )
    is_run = (is_run | ~is_run.any()) & ~headers.summary_rows(table, places, inputs)
    notes = list(table.notes)
    if count := int((~is_run).sum()):
        rows = listed(table.where(0).split()[0], table.labels[~is_run], count)
        notes.append(f"left out {rows} of the table, as a summary or for having no inputs")
    table, x = table.rows(is_run), x[is_run]
    for stated, values in zip(inputs.varying, x.T, strict=True):
        _check_cells(stated, values, table, places, inputs)
    for name in inputs.constants:
        if name in places:
            _check_constant(name, inputs.constants[name], table, places[name])
    return Returned(table, places, x, notes)
