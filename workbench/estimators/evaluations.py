"""The integrand at a task's own points, evaluated once for all the methods of a study that take those points."""

import numpy as np

from workbench.common.arrays import Floats, real_columns
from workbench.estimators.base import Context
from workbench.kernels.weights import fill_terms, gather_accepted
from workbench.problems.base import Problem
from workbench.problems.functions.kinds import Pure
from workbench.problems.integral import Integral


class Evaluations:
    """The values that are known so far. `Evaluations.of` finds those that other methods have made."""

    def __init__(self, problem: Problem, u: Floats) -> None:
        self._problem, self._u = problem, u
        self._all: Floats | None = None
        self._some: tuple[np.ndarray, Floats] | None = None

    @classmethod
    def of(cls, problem: Problem, u: Floats, context: Context) -> "Evaluations":
        return context.once(id(problem), lambda: cls(problem, u))

    def at_all_points(self) -> Floats:
        if self._all is None:
            self._all = self._problem.evaluate(self._u)
        return self._all

    def weighted(self, weights: Floats, density: Floats) -> Floats:
        """w·f/p for each point. Points without a weight are not evaluated; if that is all, there are no outputs."""
        n = len(weights)
        # A user's function may round differently in another batch, so sharing would make the bits depend on what
        # else was scheduled. The workbench's own functions are shared.
        if self._some is None or not (isinstance(self._problem, Integral) and isinstance(self._problem.f, Pure)):
            self._some = np.zeros(n, bool), np.empty((n, 0))
        seen, values = self._some
        rows, x = np.empty(n, np.int64), np.empty((n, self._problem.dimension))
        count = gather_accepted(self._u, weights, seen, rows, x)
        found = self._problem.evaluate(x[:count]).reshape(count, -1) if count else values[:0]
        if not values.size:
            self._some = seen, values = seen, np.empty((n, found.shape[1]), found.dtype)
        out = np.empty_like(values)
        fill_terms(weights, density, rows[:count], real_columns(found), seen, real_columns(values), real_columns(out))
        return out[:, 0] if out.shape[1] == 1 else out
