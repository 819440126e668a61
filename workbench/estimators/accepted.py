"""The integrand at those trials of a block that have a weight."""

import numpy as np

from workbench.arrays import Floats
from workbench.estimators.base import Block
from workbench.kernels.weights import fill_terms, gather_accepted
from workbench.problems.base import Problem
from workbench.problems.calling import only_reads


class _Evaluated:
    def __init__(self, trials: int) -> None:
        self.seen, self.values = np.zeros(trials, bool), np.empty((trials, 0))


def weighted_values(problem: Problem, u: Floats, weights: Floats, density: Floats, block: Block) -> Floats:
    """w·f/p for each trial, or no outputs at all if none has been evaluated.

    The methods of a study accept nearly the same trials, and share the values of the workbench's own functions.
    A user's function may round differently in another batch, which would make the bits depend on the scheduling.
    """
    n, shared = len(u), only_reads(getattr(problem, "f", None))
    known = (block if shared else Block()).once((id(problem), "accepted"), lambda: _Evaluated(n))
    rows, x = np.empty(n, np.int64), np.empty((n, problem.dimension))
    count = gather_accepted(u, weights, known.seen, rows, x)
    found = problem.evaluate(x[:count]).reshape(count, -1) if count else known.values[:0]
    if not known.values.size:
        known.values = np.empty((n, found.shape[1]))
    out = np.empty_like(known.values)
    fill_terms(weights, density, rows[:count], np.ascontiguousarray(found), known.seen, known.values, out)
    return out[:, 0] if out.shape[1] == 1 else out
