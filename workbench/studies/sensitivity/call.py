"""How a function's variance is shared among its variables."""

from collections.abc import Iterable

from workbench.common.arguments import explaining_keywords
from workbench.common.settings import Seed
from workbench.common.types import Corners, Distributions, Executor, Function, Ranges
from workbench.engine.progress import Progress
from workbench.engine.remote.executors import runner_for
from workbench.errors import warn
from workbench.problems.base import Problem
from workbench.studies.sensitivity.result import SobolIndices
from workbench.studies.sensitivity.work import UNGUARDED, Sensitivity
from workbench.studies.shared.arguments import as_problem


@explaining_keywords
def sobol_indices(
    problem: Problem | Function,
    n: int = 1024,
    *,
    dimension: int | None = None,
    bounds: Corners | None = None,
    ranges: Ranges | None = None,
    measure: Distributions | None = None,
    args: object = None,
    vectorized: bool | None = None,
    log: bool | None = None,
    concurrent: bool | None = None,
    block: int | None = None,
    groups: Iterable[Iterable[int | str]] | None = None,
    second_order: bool = False,
    seed: Seed = None,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> SobolIndices:
    """Variance by variable for any problem, from 16 replicates of n·(2d + 1) evaluations.

    Parameters
    ----------
    problem : Problem or callable
        A function maps (n, d) points to n values, or to (n, k) for several outputs.
    n : int
        The samples in each replicate.
    dimension, bounds, ranges, measure, args, vectorized, log, concurrent, block : optional
        For a function, the settings of its `Integral`.
    groups : list of lists of int or str, optional
        Sets of columns, or of the names of a model's inputs, each of which gets one index.
    second_order : bool
        Whether to estimate the share of every pair too.
    seed : int or Generator, optional
        Drawn once, and kept, if none is given or from a NumPy generator.
    executor : Executor or Dask client, optional
        Where the work runs; by default the workbench's own threads.
    progress : bool, optional
        Whether to draw a progress bar; by default once the work has taken two seconds.

    Examples
    --------
    >>> indices = sobol_indices(lambda x: x[:, 0] + 2 * x[:, 1], dimension=3, seed=1)
    >>> indices.first_order.value.round(2), indices.truncation_dimension
    (array([0.2, 0.8, 0. ]), 2)
    """
    problem = as_problem(problem, locals())
    with runner_for(problem, executor) as runner:
        work = Sensitivity(problem, n, seed, groups, second_order)
        Progress("Sobol' indices", progress).follow(work.steps(runner))
    indices = work.result()
    for note in indices.notes:
        # That note is about the method, and gives no reason to doubt this function.
        if note != UNGUARDED:
            warn(note)
    return indices
