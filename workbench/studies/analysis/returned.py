"""Takes runs back from elsewhere, as people return them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from workbench.common.arrays import Floats, Ints
from workbench.errors import LimitError
from workbench.files.notes import listed
from workbench.problems.named.inputs import Inputs
from workbench.studies.analysis.elsewhere import headers
from workbench.studies.analysis.elsewhere.misfits import check_against_design, check_against_inputs
from workbench.studies.analysis.elsewhere.numbering import Numbering, find_numbering, first_difference
from workbench.studies.analysis.elsewhere.rounding import just_inside
from workbench.studies.analysis.elsewhere.sampling import sample_doubts
from workbench.studies.analysis.elsewhere.variables import Returned, read_variables
from workbench.studies.analysis.runs import (
    FAILURE_COLUMN,
    LEAST_RUNS,
    MOST_OUTPUTS,
    MOST_RUNS,
    RUN_COLUMN,
    SEED_COLUMN,
    Runs,
    design_variables,
)

MISSING = "missing from the table"


def _output_places(returned: Returned, inputs: Inputs, outputs: Sequence[str] | None) -> dict[str, int]:
    table, places = returned.table, returned.places
    if outputs is not None:
        headers.require_columns(table, places, outputs, "output")
        return {name: places[name] for name in outputs}
    left = [j for j, header in enumerate(table.headers) if j not in places.values() and not headers.is_unnamed(header)]
    if not left:
        raise ValueError("the table has no column for an output; add one with each run's result, under a header")
    names = [table.headers[j].strip() for j in left]
    names = [headers.name_and_unit(name)[0] if " " in name or "[" in name else name for name in names]
    if len(left) > 1:
        raise ValueError(
            f"the table has several columns that are not inputs, {', '.join(map(repr, names[:30]))}; "
            f"say which are outputs, as in outputs={names[-1]!r}"
        )
    name = table.headers[left[0]] if names[0] in (*inputs.names, *headers.RESERVED) else names[0]
    headers.check_units(table, {name: left[0]}, inputs.units)
    return {name: left[0]}


def _failures(returned: Returned, places: dict[str, int], outputs: dict[str, Floats]) -> list[str]:
    """For each run that lacks an output, the reason that the table gives, or else what stands in the cell."""
    table = returned.table
    given = table.texts(returned.places[FAILURE_COLUMN]) if _has_reasons(returned) else [""] * len(table)
    failures = [""] * len(table)
    for name, place in reversed(places.items()):
        if len(rows := np.flatnonzero(np.isnan(outputs[name]))):
            texts = table.texts(place)
            for row in rows:
                failures[row] = given[row] or (
                    f"{name} is {texts[row][:200]}" if texts[row] else f"{name} has no value"
                )
    return failures


def _has_reasons(returned: Returned) -> bool:
    """Whether there is a column of failures like ours. One of numbers is the user's own."""
    place = returned.places.get(FAILURE_COLUMN)
    return place is not None and not np.isfinite(returned.table.numbers(place)).all()


def _other_columns(returned: Returned, used: dict[str, int]) -> dict[str, np.ndarray]:
    table, others = returned.table, dict[str, np.ndarray]()
    for place, header in enumerate(table.headers):
        if place not in used.values() and (header or any(table.texts(place))):
            is_free = header and header not in (*used, *others, FAILURE_COLUMN)
            others[header if is_free else f"{header} (column {place + 1})".strip()] = table.values(place)
    return others


def _taken(runs: Runs, rows: Ints) -> Runs:
    """These rows. Row −1 stands for a run that is missing."""
    is_there = rows >= 0

    def take(column: np.ndarray) -> np.ndarray:
        if is_there.all():
            return column[rows]
        return np.where(is_there, column[rows], np.nan if column.dtype.kind in "iuf" else np.array(None))

    return replace(
        runs,
        x=np.where(is_there[:, None], runs.x[rows], np.nan),
        outputs={name: take(column) for name, column in runs.outputs.items()},
        failures=tuple(runs.failures[row] if row >= 0 else MISSING for row in rows),
        other_columns={name: take(column) for name, column in runs.other_columns.items()},
    )


def _order_by_content(runs: Runs) -> Ints:
    texts = [runs.failures, *(list(map(str, column)) for column in runs.other_columns.values())]
    ranks = [np.unique(np.array(column, object), return_inverse=True)[1] for column in texts]
    return np.lexsort([*ranks, *runs.outputs.values(), *runs.x.T])


def _as_designed(runs: Runs, numbering: Numbering) -> Runs:
    """One row for each number up to the greatest. Of a run that is there twice, the row with more results counts."""
    numbers, y = numbering.numbers, np.column_stack(list(runs.outputs.values()))
    order = _order_by_content(runs)
    order = order[np.lexsort([np.isnan(y[order]).sum(axis=1), numbers[order]])]
    distinct, first, counts = np.unique(numbers[order], return_index=True, return_counts=True)
    rows = np.full(distinct[-1], -1)
    rows[distinct - 1] = order[first]
    is_contrary = (np.isfinite(y) & (y != y[rows[numbers - 1]])).any(axis=1)
    if is_contrary.any():
        raise ValueError(
            f"run {numbers[is_contrary].min()} is in the table more than once, with different results; keep one of its "
            f"rows, or remove the column {SEED_COLUMN!r} to count each row as a run of its own"
        )
    notes = runs.notes
    if len(repeated := distinct[counts > 1]):
        notes += (f"the table repeats {listed('run', repeated, len(repeated))}; each run counts once",)
    runs, every = _taken(runs, rows), np.arange(1, len(rows) + 1)
    x = np.where(np.isnan(runs.x), design_variables(runs.inputs, numbering.seed, every), runs.x)
    return replace(runs, x=x, numbers=every, seed=numbering.seed, notes=notes)


def _as_undesigned(runs: Runs, as_written: Floats) -> Runs:
    is_known, failures = np.isfinite(runs.x).all(axis=1, keepdims=True), list(runs.failures)
    for row in np.flatnonzero(~is_known):
        name = runs.inputs.varying_names[np.isnan(runs.x[row]).argmax()]
        failures[row] = failures[row] or f"the input {name} has no value"
    outputs = {name: np.where(is_known.ravel(), column, np.nan) for name, column in runs.outputs.items()}
    runs = replace(runs, x=np.where(is_known, runs.x, np.nan), outputs=outputs, failures=tuple(failures))

    def shuffled(rows: Ints) -> Ints:
        # Sorting forgets the order of the table. The shuffle keeps neighbours in the list from being alike.
        return rows[np.random.default_rng(0).permutation(len(rows))]

    def doubts_of(rows: Ints) -> list[str]:
        return sample_doubts(as_written[rows[is_known.ravel()[rows]]], runs.inputs)

    ordered = _order_by_content(runs)
    numbers = np.column_stack([runs.x, *runs.outputs.values()])[ordered]
    is_copy = np.r_[False, (numbers[1:] == numbers[:-1]).all(axis=1) & runs.inputs.is_continuous]
    # A grid may repeat a run on purpose, and a sample only by a slip.
    if is_copy.any() and len(once := shuffled(ordered[~is_copy])) >= LEAST_RUNS and not doubts_of(once):
        note = f"{is_copy.sum():,} rows repeat the inputs and outputs of another, and each such run counts once"
        return _taken(replace(runs, notes=(*runs.notes, note)), once)
    if doubts := doubts_of(order := shuffled(ordered)):
        more = f"; and so on for {len(doubts) - 3} more" if len(doubts) > 3 else ""
        note = f"the runs are no sample from the stated inputs: {'; '.join(doubts[:3])}{more}"
        runs = replace(runs, is_sample=False, notes=(*runs.notes, note))
    return _taken(runs, order)


def _check_outputs(outputs: Sequence[str], inputs: Inputs) -> None:
    if len(outputs) > MOST_OUTPUTS:
        raise LimitError(f"there are {len(outputs):,} outputs, and the limit is {MOST_OUTPUTS}; analyse them in groups")
    for name in outputs:
        if name in (*inputs.names, *headers.RESERVED):
            raise ValueError(f"{name!r} names an input or a column of our own, so it cannot be an output; rename it")


def checked_numbering(returned: Returned, inputs: Inputs) -> tuple[Numbering | None, str | None]:
    """The table's claim to be a design, and where that fails. Runs that are not of these inputs are refused."""
    numbering, difference = find_numbering(returned, inputs), None
    if numbering and (difference := first_difference(returned, numbering, inputs)):
        check_against_design(returned, numbering, inputs)
    if len(returned.x) and (not numbering or difference or len(numbering.rows) < len(returned.x)):
        check_against_inputs(returned, inputs)
    return numbering, difference


def returned_runs(table: Any, inputs: Inputs, outputs: Sequence[str] | None) -> Runs:
    """The runs in a DataFrame, a dict of columns or a file. With no `outputs`, the column that is left over is one."""
    _check_outputs(outputs or (), inputs)
    returned = read_variables(table, inputs, outputs or ())
    if not len(returned.x):
        raise ValueError("the table has no runs; it needs a row for each below its header")
    if len(returned.x) > MOST_RUNS:
        raise LimitError(f"the table has {len(returned.x):,} runs, and the limit is {MOST_RUNS:,}; give a part of them")
    places = _output_places(returned, inputs, outputs)
    numbering, difference = checked_numbering(returned, inputs)
    notes = [*returned.notes, *filter(None, map(returned.table.doubt, places.values()))]
    if difference:
        notes.append(f"{difference}; so the runs are taken as they stand, and not as that design")
    if difference or (numbering and len(numbering.rows) < len(returned.x)):
        numbering = None
    own = [*inputs.names, *([RUN_COLUMN, SEED_COLUMN] if numbering else [])]
    own += [FAILURE_COLUMN] if _has_reasons(returned) else []
    y = {name: returned.table.numbers(place) for name, place in places.items()}
    runs = Runs(
        inputs,
        np.column_stack([just_inside(values, each) for each, values in zip(inputs.varying, returned.x.T, strict=True)]),
        y,
        tuple(_failures(returned, places, y)),
        other_columns=_other_columns(
            returned, places | {name: j for name, j in returned.places.items() if name in own}
        ),
        notes=tuple(notes),
    )
    return _as_designed(runs, numbering) if numbering else _as_undesigned(runs, returned.x)
