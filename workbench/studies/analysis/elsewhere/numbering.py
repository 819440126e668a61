"""Recognizes the runs of our own designs, by their numbers and their seed."""

from dataclasses import dataclass

import numpy as np

from workbench.common.arrays import Floats, Ints
from workbench.common.settings import GREATEST_SEED
from workbench.problems.named.inputs import Input, Inputs
from workbench.studies.analysis.elsewhere.rounding import listed_values, nearest_possible, rounding_steps
from workbench.studies.analysis.elsewhere.variables import Returned
from workbench.studies.analysis.runs import MOST_RUNS, RUN_COLUMN, SEED_COLUMN, design_variables


@dataclass(frozen=True, eq=False)
class Numbering:
    """The rows that claim to be of the design of `seed`, and the variables that it gives them."""

    seed: int
    rows: Ints
    numbers: Ints
    designed: Floats


def find_numbering(returned: Returned, inputs: Inputs) -> Numbering | None:
    """That of the commonest seed, if any row has both a number and a seed."""
    table, places = returned.table, returned.places
    if RUN_COLUMN not in places or SEED_COLUMN not in places:
        return None
    numbers, seeds = table.numbers(places[RUN_COLUMN]), table.numbers(places[SEED_COLUMN])
    is_numbered = (numbers >= 1) & (numbers <= MOST_RUNS) & (numbers % 1 == 0) & (seeds >= 0) & (seeds % 1 == 0)
    if not is_numbered.any():
        return None
    distinct, counts = np.unique(seeds[is_numbered], return_counts=True)
    rows = np.flatnonzero(is_numbered & (seeds == distinct[counts.argmax()]))
    # A float cannot hold every seed.
    text = table.texts(places[SEED_COLUMN])[rows[0]]
    seed = int(text) if text.isdecimal() else int(seeds[rows[0]])
    if seed > GREATEST_SEED:
        return None
    whole = numbers[rows].astype(np.int64)
    return Numbering(seed, rows, whole, design_variables(inputs, seed, whole))


def agrees(values: Floats, designed: Floats, stated: Input) -> np.ndarray:
    """Whether each value is the designed one, rounded or cut short. An empty cell contradicts nothing."""
    if listed_values(stated) is not None:
        return np.isnan(values) | np.isclose(nearest_possible(values, stated), designed, rtol=1e-12, atol=0)
    steps = rounding_steps(values, stated)
    return ~(np.abs(values - designed) > (steps / 2 if stated.is_discrete else steps))


def first_difference(returned: Returned, numbering: Numbering, inputs: Inputs) -> str | None:
    """Where the table departs from the design, in words."""
    for stated, values, designed in zip(
        inputs.varying, returned.x[numbering.rows].T, numbering.designed.T, strict=True
    ):
        if not (is_same := agrees(values, designed, stated)).all():
            row = min(np.flatnonzero(~is_same), key=lambda each: numbering.numbers[each])
            found, expected = stated.values(np.array([values[row], designed[row]])).tolist()
            return (
                f"{stated.name!r} differs from the design of seed {numbering.seed} in {(~is_same).sum():,} of "
                f"{len(values):,} runs, such as run {numbering.numbers[row]}, which has {found!r} for {expected!r}"
            )
    return None
