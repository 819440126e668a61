"""The integrand at those trials of a batch that have a weight."""

import numpy as np

from workbench.arrays import Floats, real_columns
from workbench.estimators.base import Context
from workbench.kernels.weights import fill_terms, gather_accepted
from workbench.problems.base import Problem
from workbench.problems.calling import is_pure


class _Evaluated:
    def __init__(self, trials: int) -> None:
        self.seen, self.values = np.zeros(trials, bool), np.empty((trials, 0))


def weighted_values(problem: Problem, u: Floats, weights: Floats, density: Floats, context: Context) -> Floats:
    """w·f/p for each trial, or no outputs at all if none has been evaluated.

    The methods of a study accept nearly the same trials, and share the values of the workbench's own functions.
    A user's function may round differently in another batch, which would make the bits depend on the scheduling.
    """
    n, shared = len(u), is_pure(getattr(problem, "f", None))
    known = (context if shared else Context()).once((id(problem), "accepted"), lambda: _Evaluated(n))
    rows, x = np.empty(n, np.int64), np.empty((n, problem.dimension))
    count = gather_accepted(u, weights, known.seen, rows, x)
    found = problem.evaluate(x[:count]).reshape(count, -1) if count else known.values[:0]
    is_complex, found = np.iscomplexobj(found), real_columns(found)
    if not known.values.size:
        known.values = np.empty((n, found.shape[1]))
    out = np.empty_like(known.values)
    fill_terms(weights, density, rows[:count], found, known.seen, known.values, out)
    out = out.view(np.complex128) if is_complex else out
    return out[:, 0] if out.shape[1] == 1 else out
