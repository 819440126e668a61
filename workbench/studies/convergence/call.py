"""Error against N, for several methods."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from workbench.common.arguments import explaining_keywords
from workbench.common.settings import Seed
from workbench.common.types import Corners, Distributions, Executor, Function, Ranges
from workbench.engine.checkpoints.documents import saving
from workbench.engine.progress import Progress
from workbench.engine.remote.executors import runner_for
from workbench.errors import warn
from workbench.problems.base import Problem
from workbench.studies.convergence.checkpoint import StudyCheckpoint
from workbench.studies.convergence.result import Study
from workbench.studies.convergence.work import Convergence
from workbench.studies.shared.arguments import as_problem

DEFAULT_SIZES = tuple(2**k for k in range(6, 15))


@explaining_keywords
def convergence(
    problem: Problem | Function,
    methods: Mapping[str, Any],
    sizes: Iterable[int] = DEFAULT_SIZES,
    runs: int = 75,
    seed: Seed = None,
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
    start: int | None = None,
    count: str = "n",
    checkpoint: str | Path | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> Study:
    """Run each of `methods`, a label for each (points, estimator), `runs` times at every size.

    Random points are replicated by fresh randomizations from `seed`. A deterministic sequence is cut
    into successive blocks from index `start`: by default 0, or 1 where the problem maps the origin to
    infinity; `study.replication` says which. With `count="evaluations"`, a rule with several nodes
    takes as many samples as fit in each size. A method that fails keeps its message in
    `study.failures`, and the others go on. With `checkpoint`, the study is saved to that file as it
    runs, and the same call resumes from it.

    Parameters
    ----------
    problem : Problem or callable
        A function maps (n, d) points to n values, or to (n, k) for several outputs.
    methods : dict
        For each label, a point set or a pair (points, estimator).
    sizes : list of int
        The values of N.
    runs : int
        How many times each method is run at each size.
    seed : int or Generator, optional
        Drawn once, and kept, if none is given or from a NumPy generator.
    dimension, bounds, ranges, measure, args, vectorized, log, concurrent, block : optional
        For a function, the settings of its `Integral`.
    start : int, optional
        The first index of a deterministic sequence.
    count : {"n", "evaluations"}
        What a size counts.
    checkpoint : str or Path, optional
        A file that the work is saved to as it goes. The same call goes on from it.
    executor : Executor or Dask client, optional
        Where the work runs; by default the workbench's own threads.
    progress : bool, optional
        Whether to draw a progress bar; by default once the work has taken two seconds.

    Examples
    --------
    >>> import workbench as wb
    >>> methods = {"random": wb.PseudoRandom(), "Sobol'": wb.Sobol(randomize="owen")}
    >>> study = convergence(wb.catalogue["genz-gaussian"], methods, runs=20, seed=1)
    >>> round(study.rates["random"], 1), study.rates["Sobol'"] > 1
    (0.5, True)
    """
    problem = as_problem(problem, locals())
    file = None if checkpoint is None else StudyCheckpoint(checkpoint)
    if file and seed is None:
        seed = file.seed
    with runner_for(problem, executor) as runner:
        work = Convergence(problem, methods, sizes, runs, seed, start=start, count=count, runner=runner)
        steps = work.steps(runner)
        if file:
            file.attach(problem, work.series, [work.sizes, runs, work.seed, work.start, count], runner)
            steps = saving(steps, lambda: work.study(file.state()).save(file.path))
        try:
            Progress("convergence", progress).follow(steps)
        except KeyboardInterrupt:
            warn("interrupted: the study holds the sizes that were finished")
    study = work.study(file.state() if file else None)
    for label, message in study.failures.items():
        warn(f"{label}: {message}")
    return study
