"""Chooses the runs of a model that is to be run elsewhere."""

import itertools
import os
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from workbench.common.arguments import explaining_keywords, whole_number
from workbench.common.settings import Seed
from workbench.errors import LimitError
from workbench.files.run_writing import append_runs, check_path, write_runs
from workbench.files.runs import Table
from workbench.problems.named.inputs import Correlations, Inputs
from workbench.problems.named.model import Model
from workbench.studies.analysis.elsewhere import headers
from workbench.studies.analysis.elsewhere.variables import Returned, read_variables
from workbench.studies.analysis.returned import checked_numbering
from workbench.studies.analysis.runs import (
    LEAST_RUNS,
    MOST_INPUTS,
    MOST_RUNS,
    RUN_COLUMN,
    SEED_COLUMN,
    design_seed,
    design_variables,
)

if TYPE_CHECKING:
    import pandas as pd


def inputs_of(
    inputs: Mapping[str, Any] | Model, correlation: Correlations | None, units: Mapping[str, str] | None
) -> Inputs:
    """The inputs of a dict or a Model, if they can head the columns of a table of runs."""
    if not isinstance(inputs, Model):
        found = Inputs(inputs, correlation, units)
    elif correlation is None and units is None:
        found = inputs.named_inputs
    else:
        raise ValueError("a Model has its own correlation and units; give them to wb.Model, and leave them out here")
    for name in found.names:
        if name in headers.RESERVED:
            raise ValueError(f"a table of runs has a column {name!r} of its own; give the input another name")
    return found


def check_size(inputs: Inputs, n: object, name: str) -> int:
    """`n` as a number of runs, or an error that calls it `name`."""
    if len(inputs.varying) > MOST_INPUTS:
        raise LimitError(f"{len(inputs.varying):,} inputs vary, and the limit is {MOST_INPUTS}; make some constants")
    count = whole_number(n, name, LEAST_RUNS)
    if count > MOST_RUNS:
        raise LimitError(f"{name} must be at most {MOST_RUNS:,}, not {count:,}; wb.integrate takes more evaluations")
    return count


def _new_runs(inputs: Inputs, seed: int | None, last: int, n: int) -> "pd.DataFrame":
    import pandas as pd

    seed = design_seed(seed)
    numbers = np.arange(last + 1, last + n + 1)
    return pd.DataFrame(
        {RUN_COLUMN: numbers, SEED_COLUMN: seed} | inputs.by_name(design_variables(inputs, seed, numbers))
    )


def _further_runs(earlier: Returned, inputs: Inputs, seed: int | None, n: int) -> "pd.DataFrame":
    numbering, difference = checked_numbering(earlier, inputs)
    if difference:
        raise ValueError(
            f"in after=, {difference}; state the inputs as they were for that design, or remove the column "
            f"{SEED_COLUMN!r} to begin a new one"
        )
    if numbering and seed not in (None, numbering.seed):
        raise ValueError(f"the design in after= has the seed {numbering.seed}, not {seed}; leave out seed=")
    last = int(numbering.numbers.max()) if numbering else 0
    check_size(inputs, max(last, len(earlier.x)) + n, "n, with the earlier runs,")
    return _new_runs(inputs, numbering.seed if numbering else seed, last, n)


def _joined(after: Any, earlier: Returned, new: "pd.DataFrame", inputs: Inputs) -> "pd.DataFrame":
    """The earlier rows and then the new ones, with the inputs under their plain names."""
    import pandas as pd

    table, names = earlier.table, {place: name for name, place in earlier.places.items()}
    if isinstance(after, pd.DataFrame) and after.shape[1] == len(table.headers):
        old = after.set_axis([names.get(j, name) for j, name in enumerate(after.columns)], axis=1)
    else:
        kept = [j for j, header in enumerate(table.headers) if header or any(table.texts(j))]
        old = pd.DataFrame({j: table.values(j) for j in kept})
        old.columns = [names.get(j) or table.headers[j] or f"Unnamed: {j}" for j in kept]
        for stated, x in zip(inputs.varying, earlier.x.T, strict=True):
            if stated.categories and np.isfinite(x).all():
                old[stated.name] = stated.values(x)
    if not old.columns.is_unique:
        raise ValueError(f"after= has two columns named {old.columns[old.columns.duplicated()][0]!r}; rename one")
    old = old.assign(**{name: new[name].iloc[0] for name in inputs.constants if name not in old})
    counters = [name for name in (RUN_COLUMN, SEED_COLUMN) if name not in old]
    # Beside empty cells, whole numbers would become floats, which cannot hold every seed.
    joined = pd.concat([old, new.astype(dict.fromkeys(counters, object))], ignore_index=True)
    return joined[[*counters, *old.columns]]


def _rows(frame: "pd.DataFrame") -> Iterator[list[Any]]:
    """Plain Python values, with None for an empty cell."""
    cells = frame.astype(object).where(frame.notna(), None)
    for row in cells.itertuples(index=False, name=None):
        yield [cell.item() if isinstance(cell, np.generic) else cell for cell in row]


def _holds_only_inputs(path: Path, inputs: Inputs) -> bool:
    try:
        table = headers.read_named(path, inputs, ())
        places = headers.find_columns(table.headers, [*inputs.names, RUN_COLUMN, SEED_COLUMN], inputs.units)
    except ValueError:
        return False
    others = set(range(len(table.headers))) - set(places.values())
    return table.stands_alone and SEED_COLUMN in places and not any(any(table.texts(j)) for j in others)


def _write(path: Path, frame: "pd.DataFrame", inputs: Inputs, outputs: Sequence[str]) -> None:
    if path.is_file() and path.stat().st_size and not _holds_only_inputs(path, inputs):
        raise ValueError(
            f"{path} holds results or other content that a new design would replace; give another path, or add runs "
            f"to it with after={str(path)!r}"
        )
    frame = frame.reindex(columns=[*frame.columns, *(name for name in outputs if name not in frame)])
    write_runs(path, itertools.chain([[inputs.label(str(name)) for name in frame.columns]], _rows(frame)))


def _append(path: Path, table: Table, places: Mapping[str, int], new: "pd.DataFrame") -> None:
    if RUN_COLUMN not in places or SEED_COLUMN not in places:
        raise ValueError(
            f"{path} has no columns {RUN_COLUMN!r} and {SEED_COLUMN!r} for the new runs; give another path"
        )
    append_runs(path, table, _rows(new.rename(columns=places).reindex(columns=range(len(table.headers)))))


@explaining_keywords
def design(
    inputs: Mapping[str, Any] | Model,
    n: int,
    *,
    correlation: Correlations | None = None,
    units: Mapping[str, str] | None = None,
    seed: Seed = None,
    after: "pd.DataFrame | str | Path | None" = None,
    path: str | Path | None = None,
) -> "pd.DataFrame":
    """The inputs of `n` runs in physical units, to make anywhere and hand to `analyze` with their results.

    Keep the columns `run` and `design_seed`, by which `analyze` recognizes the design in any order of its rows.

    Parameters
    ----------
    inputs : dict or Model
        Distributions, ranges, lists of values and constants by name, as for `Model`.
    n : int
        The number of new runs. A power of 2 in all is best.
    correlation : dict, optional
        By pair of names, the correlation of their normal scores.
    units : dict, optional
        By name. A file shows them in its header, as in `load [N]`.
    seed : int or Generator, optional
        If none is given, one is drawn, and stands in the column `design_seed`.
    after : DataFrame, str or Path, optional
        Earlier runs, finished or not. They come first, with all their columns, and the new runs continue their design.
    path : str or Path, optional
        A .csv or .xlsx file to write too. One that holds results is never replaced, but is added to if it is `after`.

    Examples
    --------
    >>> inputs = {"load": (1, 3), "wood": ["oak", "pine"], "length": 4.0}
    >>> runs = design(inputs, 32, seed=1)
    >>> list(runs.columns)
    ['run', 'design_seed', 'load', 'wood', 'length']
    >>> design(inputs, 32, after=runs).equals(design(inputs, 64, seed=1))
    True
    """
    stated = inputs_of(inputs, correlation, units)
    outputs = (inputs.asked_outputs or ()) if isinstance(inputs, Model) else ()
    seed = None if seed is None else design_seed(seed)
    if path is not None:
        check_path(path := Path(path))
    if after is None:
        frame = _new_runs(stated, seed, 0, check_size(stated, n, "n"))
    else:
        earlier = read_variables(after, stated, outputs)
        new = _further_runs(earlier, stated, seed, whole_number(n, "n", 1))
        frame = _joined(after, earlier, new, stated)
        if path is not None and isinstance(after, str | os.PathLike) and path.exists() and path.samefile(after):
            _append(path, earlier.table, earlier.places, new)
            return frame
    if path is not None:
        _write(path, frame, stated, outputs)
    return frame
