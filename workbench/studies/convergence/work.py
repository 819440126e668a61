"""The work of `convergence`: a series of jobs for each method."""

import functools
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from workbench.common.arguments import check_option, whole_number
from workbench.common.arrays import Floats, real_columns
from workbench.common.settings import Seed, resolve_seed
from workbench.engine.runner import Runner
from workbench.engine.running import advance
from workbench.errors import LimitError
from workbench.problems.base import Problem
from workbench.problems.naming import Naming
from workbench.studies.convergence.result import Study
from workbench.studies.convergence.series import Series
from workbench.studies.shared.arguments import Method, as_method
from workbench.studies.shared.result import listed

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
        naming = functools.reduce(Naming.after, (job.totals.findings for job in self.jobs), self.problem.naming)
        title = f"{type(self.problem).__name__} in {self.problem.dimension} dimensions"
        if naming.outputs:
            title = f"The mean of {listed(naming.outputs)}"
        is_complete = all(job.finished for job in self.jobs)
        return Study(
            self.problem.title or title, exact, self.runs, self.seed, curves, is_complete, work, naming.common_unit
        )
