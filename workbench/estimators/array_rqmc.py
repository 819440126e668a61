"""Array-RQMC (L'Ecuyer, Lécot and Tuffin, 2008): many copies of a chain, sorted before every step."""

from collections.abc import Callable, Iterator

import numpy as np

from workbench.common import signatures
from workbench.common.arrays import Floats
from workbench.common.settings import Choice
from workbench.errors import IntegrandError, LimitError
from workbench.estimators.base import Context, Estimator, Rule, Terms
from workbench.estimators.sorting import SORTS, sorted_rows
from workbench.problems.base import Problem
from workbench.problems.processes.markov_chain import MarkovChain
from workbench.problems.processes.paths import PathProblem

GREATEST_STATE_NUMBERS = 2**28


class ArrayRQMC(signatures.ArrayRQMC, Estimator):
    """Advances n copies of a `MarkovChain` together. Before each step they are sorted by the chain's `key`, and the
    one of rank i takes point i of a fresh randomization.

    Each chain on its own is an ordinary one, so the estimate is unbiased. Together they follow the true distribution
    far more closely than independent chains do. A replicate holds n states and n points, whatever the number of steps.

    Parameters
    ----------
    sort : {"batch", "split"}
        For a key of several coordinates. "batch" sorts once by each, in ever smaller groups. "split" halves the
        groups, taking the coordinates in turn; it is slower, and can be better for three or more.

    Examples
    --------
    >>> import workbench as wb
    >>> round(wb.integrate(wb.catalogue["queue"], n=1024, estimator=ArrayRQMC(), seed=1).value, 2)
    0.48
    """

    title = "Array-RQMC"
    sort = Choice(objects=list(SORTS), doc="How states of several coordinates are sorted.")

    def rule(self, problem: Problem) -> Rule:
        if not isinstance(problem, MarkovChain):
            how = "problem.as_chain() makes one" if isinstance(problem, PathProblem) else "Crude() takes any problem"
            raise ValueError(f"ArrayRQMC needs a wb.MarkovChain, not this {type(problem).__name__}; {how}")
        with np.errstate(all="ignore"):
            columns = problem.sort_keys(problem.first_states(2), 0).shape[1]

        def terms(u: Floats, context: Context) -> Terms:
            with np.errstate(all="ignore"):
                for _, states in self.moves(problem, u, len(u) // context.replicates, context.redraw):  # noqa: B007
                    pass
                return Terms(problem.last_values(states))

        return Rule(columns - 1 + problem.uniforms, terms, needs_whole_replicate=True, redraws=True)

    def moves(
        self, chain: MarkovChain, u: Floats, n: int, redraw: Callable[[int], Floats]
    ) -> Iterator[tuple[Floats, Floats]]:
        """For each step: the sorted states, unless the step overwrites them, and those that they move to.

        Each n rows of `u` are one replicate. A point's index and its leading coordinates stand for the key. They are
        sorted once, as the keys will be.
        """
        if n * (width := chain.first_states(1).size) > GREATEST_STATE_NUMBERS:
            raise LimitError(
                f"an array of {n:,} states of {width:,} numbers is more than the {GREATEST_STATE_NUMBERS:,} numbers "
                "that it may hold; lower n, and raise replicates instead"
            )
        states, leading = chain.first_states(len(u)), u.shape[1] - chain.uniforms
        rank_of_point = np.arange(len(u))
        if leading:
            by_rank = sorted_rows(np.column_stack([rank_of_point, u[:, :leading]]), n, self.sort)
            rank_of_point[by_rank] = np.arange(len(u))
        for t in range(chain.steps):
            # All chains begin in the same state, which needs no sort.
            if t:
                rows = sorted_rows(_keys(chain, states, t, leading + 1), n, self.sort)
                states = states.take(rows.take(rank_of_point) if leading else rows, axis=0)
            before, states = states, chain.advance(states, redraw(t)[:, leading:], t)
            yield before, states


def _keys(chain: MarkovChain, states: Floats, t: int, columns: int) -> Floats:
    keys = chain.sort_keys(states, t)
    if keys.shape[1] != columns:
        raise IntegrandError(
            f"key(state, t) gave {columns} columns at step 0 and {keys.shape[1]} at step {t}; their number must stay"
        )
    return keys
