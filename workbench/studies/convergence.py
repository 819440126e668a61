"""Error against N, for several methods."""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from workbench.common.arguments import check_option, explaining_keywords, whole_number
from workbench.common.arrays import Floats, real_columns
from workbench.common.settings import Seed, resolve_seed
from workbench.engine.checkpoints import saving
from workbench.engine.executors import Runner, runner_for
from workbench.engine.progress import Progress
from workbench.engine.running import advance
from workbench.errors import LimitError, warn
from workbench.problems.base import Problem
from workbench.studies.checkpoints import StudyCheckpoint
from workbench.studies.methods import Method, as_method, as_problem
from workbench.studies.series import Series
from workbench.studies.study import Study

DEFAULT_SIZES = tuple(2**k for k in range(6, 15))
GREATEST_ESTIMATES = 10**6


def _methods(methods: Any) -> dict[str, Method]:
    if not isinstance(methods, Mapping) or not methods or not all(isinstance(label, str) for label in methods):
        raise TypeError('methods must map labels to methods: {"Halton": (wb.Halton(), wb.Crude())}')
    pairs = {label: m if isinstance(m, tuple | list) else (m, None) for label, m in methods.items()}
    for label, pair in pairs.items():
        if len(pair) != 2:
            raise TypeError(f"method {label!r} must be (points, estimator), or a point set alone")
    return {label: as_method(*pair) for label, pair in pairs.items()}


class Convergence:
    """A study that is done in short steps and can be read between any two."""

    def __init__(
        self,
        problem: Problem,
        methods: Mapping[str, Any],
        sizes: Iterable[int],
        runs: int,
        seed: Seed,
        *,
        start: int | None = None,
        count: str = "n",
        variants: Mapping[str, Problem] | None = None,
        runner: Runner | None = None,
    ) -> None:
        """`variants` gives some methods a form of the problem of their own. Pilots are run here, by `runner`."""
        if not isinstance(sizes, Iterable):
            raise TypeError(f"sizes must be a list of sizes, such as [64, 256, 1024], not {sizes!r}")
        self.sizes = sorted({whole_number(size, "each size", 1) for size in sizes})
        self.problem, self.runs, self.seed = problem, whole_number(runs, "runs", 1), resolve_seed(seed)
        self.start, self.count = None if start is None else whole_number(start, "start"), count
        check_option(count, "count", ("n", "evaluations"))
        if not self.sizes:
            raise ValueError("sizes is empty; give at least one, such as [64, 256, 1024]")
        if runs * len(self.sizes) > GREATEST_ESTIMATES:
            raise LimitError(f"runs × sizes may be at most {GREATEST_ESTIMATES:,}; lower one of them")
        if runs == 1 and problem.exact is None:
            raise ValueError("with no exact value the error is the spread of the runs, so runs must be at least 2")
        self.series = {
            label: Series(
                (variants or {}).get(label, problem),
                method,
                self.sizes,
                runs,
                self.seed,
                self.start,
                count == "evaluations",
                runner or Runner(problem),
            )
            for label, method in _methods(methods).items()
        }
        # Small sizes first, so that every curve begins at once.
        self.jobs = sorted(
            (job for each in self.series.values() for job in each.jobs), key=lambda job: job.segment_ends[0]
        )

    def steps(self, runner: Runner | None = None) -> Iterator[float]:
        """Do the work, yielding the fraction done."""
        for _ in advance(self.jobs, runner or Runner(self.problem)):
            yield sum(job.fraction * job.goal * len(job.seeds) for job in self.jobs) / sum(
                job.goal * len(job.seeds) for job in self.jobs
            )

    def _exact_columns(self) -> Floats:
        """A complex output is studied as two, its real and its imaginary part."""
        is_complex = any(job.totals.outputs.is_complex for job in self.jobs)
        return real_columns(np.atleast_1d(self.problem.exact) + (0j if is_complex else 0))

    def study(self, work: dict[str, Any] | None = None) -> Study:
        """All that has been finished."""
        curves = {label: series.curve() for label, series in self.series.items()}
        exact = None if self.problem.exact is None else self._exact_columns()
        for curve in curves.values():
            if exact is not None and len(curve.sizes) and len(exact) not in (1, curve.estimates.shape[2]):
                raise ValueError(f"exact has {len(exact)} values for {curve.estimates.shape[2]} outputs")
        title = self.problem.title or f"{type(self.problem).__name__} in {self.problem.dimension} dimensions"
        return Study(title, exact, self.runs, self.seed, curves, all(job.finished for job in self.jobs), work)


@explaining_keywords
def convergence(
    problem: Any,
    methods: Mapping[str, Any],
    sizes: Iterable[int] = DEFAULT_SIZES,
    runs: int = 75,
    seed: Seed = None,
    *,
    dimension: int | None = None,
    bounds: Any = None,
    ranges: Any = None,
    measure: Any = None,
    args: Any = None,
    vectorized: bool | None = None,
    log: bool | None = None,
    concurrent: bool | None = None,
    block: int | None = None,
    start: int | None = None,
    count: str = "n",
    checkpoint: str | Path | None = None,
    executor: Any = None,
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
    problem = as_problem(
        problem,
        dimension=dimension,
        bounds=bounds,
        ranges=ranges,
        measure=measure,
        args=args,
        vectorized=vectorized,
        log=log,
        concurrent=concurrent,
        block=block,
    )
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
