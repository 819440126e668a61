"""A set of runs: the inputs of each, and its outputs or the reason that it has none."""

import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Integral
from typing import TYPE_CHECKING

import numpy as np

from workbench.common.arrays import Floats, Ints
from workbench.common.settings import Seed, resolve_seed
from workbench.points.sobol import Sobol
from workbench.problems.named.inputs import Inputs

if TYPE_CHECKING:
    import pandas as pd

REPLICATES = 8
LEAST_RUNS, MOST_RUNS = 16, 2**17
MOST_INPUTS, MOST_OUTPUTS = 512, 64
_BEST_COORDINATES = 5
RUN_COLUMN, SEED_COLUMN, FAILURE_COLUMN = "run", "design_seed", "failure"


def design_seed(seed: Seed) -> int:
    """One that is drawn has nine digits at most, since a spreadsheet would round a longer one."""
    return resolve_seed(seed) if isinstance(seed, Integral) else resolve_seed(seed) % 10**9


def derived_seed(seed: int, purpose: str) -> int:
    """For points that must be independent of the design's."""
    return int(np.random.default_rng([seed, zlib.crc32(purpose.encode())]).integers(2**52))


def design_variables(inputs: Inputs, seed: int, numbers: Ints) -> Floats:
    """The variables of the runs with these `numbers`, which count from 1.

    The runs take turns among replicates of scrambled Sobol' points, so any design is the beginning of a larger one.
    Stored runs are recognized by these values, which must therefore never change.
    """
    if not len(numbers):
        return np.empty((0, len(inputs.varying)))
    places, replicates = np.divmod(numbers - 1, REPLICATES)
    points = Sobol(len(inputs.varying), randomize="owen", seed=seed)
    u = []
    for each in range(REPLICATES):
        # Some pairs of later coordinates are poor in so few points. Shuffled, they are other pairs in each replicate.
        keys = points.replicate(REPLICATES + each).points(1)[0]
        order = np.r_[np.arange(len(keys))[:_BEST_COORDINATES], _BEST_COORDINATES + keys[_BEST_COORDINATES:].argsort()]
        u.append(points.replicate(each).points(int(places.max()) + 1)[:, order])
    return inputs.measure.from_unit(np.array(u)[replicates, places])


@dataclass(frozen=True, eq=False)
class Runs:
    """Runs in an order that does not depend on how they were handed in."""

    inputs: Inputs
    x: Floats
    """The variables, (n, d). A run whose inputs are unknown has NaN here, and counts as failed."""
    outputs: Mapping[str, Floats]
    """NaN where a run gave no number for that output."""
    failures: tuple[str, ...]
    """For each run, why it lacks an output, or an empty text."""
    numbers: Ints | None = None
    """Each run's number in the design of `seed`, in rising order, if they are all of that design."""
    seed: int | None = None
    other_columns: Mapping[str, np.ndarray] = field(default_factory=dict)
    """What else a returned table held. It is kept, and not used."""
    is_sample: bool = True
    """False if the runs were evidently not drawn from the stated inputs, so that only a fit can speak for those."""
    notes: tuple[str, ...] = ()
    """Each is worth a warning."""
    remarks: tuple[str, ...] = ()
    """Notes that are not."""

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        is_known = np.isfinite(self.x).all(axis=1)
        frame = pd.DataFrame(self.inputs.by_name(self.x[is_known]), np.flatnonzero(is_known)).reindex(
            range(len(self.x))
        )
        if self.numbers is not None:
            frame.insert(0, RUN_COLUMN, self.numbers)
            frame.insert(1, SEED_COLUMN, self.seed)
        added = {**self.outputs, **self.other_columns, FAILURE_COLUMN: list(self.failures)}
        return pd.concat([frame, pd.DataFrame(added)], axis=1)
