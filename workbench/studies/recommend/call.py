"""Advice on which method suits a problem."""

from workbench.common.arguments import explaining_keywords
from workbench.common.settings import Seed
from workbench.common.types import Corners, Distributions, Executor, Function, Ranges
from workbench.engine.progress import Progress
from workbench.engine.remote.executors import runner_for
from workbench.problems.base import Problem
from workbench.studies.recommend.result import Ranking
from workbench.studies.recommend.work import Race
from workbench.studies.shared.arguments import as_problem


@explaining_keywords
def recommend(
    problem: Problem | Function,
    budget: int = 2**21,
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
    seed: Seed = None,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> Ranking:
    """Rank the randomized methods that apply by the spread of 32 runs at equal cost. No exact value is needed.

    From a budget of 2¹⁹ on, the candidates of `Automatic` take part too. A method whose estimate falls far short of
    another's has missed some mass, which counts as error.

    Parameters
    ----------
    problem : Problem or callable
        A function maps (n, d) points to n values, or to (n, k) for several outputs.
    budget : int
        The most evaluations to spend.
    dimension, bounds, ranges, measure, args, vectorized, log, concurrent, block : optional
        For a function, the settings of its `Integral`.
    seed : int or Generator, optional
        Drawn once, and kept, if none is given or from a NumPy generator.
    executor : Executor or Dask client, optional
        Where the work runs; by default the workbench's own threads.
    progress : bool, optional
        Whether to draw a progress bar; by default once the work has taken two seconds.

    Examples
    --------
    >>> import workbench as wb
    >>> recommend(wb.catalogue["genz-gaussian"], seed=1).entrants[-1].method
    'pseudorandom'
    """
    race = Race(
        as_problem(problem, locals()),
        budget,
        seed,
    )
    with runner_for(race.problem, executor) as runner:
        Progress("racing", progress).follow(race.steps(runner))
    return race.result()
