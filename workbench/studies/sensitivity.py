"""How a function's variance is shared among its variables."""

import dataclasses
import math
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from workbench.common.arguments import whole_number
from workbench.common.arrays import Floats
from workbench.common.settings import resolve_seed
from workbench.engine.executors import Runner, runner_for
from workbench.engine.jobs import Job
from workbench.engine.progress import Progress
from workbench.engine.running import run_job
from workbench.engine.sums import Accumulator
from workbench.errors import IntegrandError, LimitError, warn
from workbench.estimators.base import in_evaluations
from workbench.estimators.pick_freeze import Parts, Standardized, pick_and_freeze
from workbench.estimators.sample_size import POINT_COUNT
from workbench.inference.intervals import guarded_interval, pooled, student_factor
from workbench.kernels.sums import TOTALS, WEIGHT
from workbench.points.base import replicate_seeds
from workbench.points.sobol import Sobol
from workbench.problems.base import Problem
from workbench.problems.domains import Region
from workbench.problems.models import model_of
from workbench.studies.indices import Estimate, SobolIndices
from workbench.studies.methods import as_problem
from workbench.studies.sampling import equal_segments

GREATEST_DIMENSION, GREATEST_DEPENDENT_DIMENSION = 1024, 128
MOST_PAIRED, MOST_DEPENDENT_PAIRED = 128, 32
# With more indices than this, keeping the tails of each would cost more than the indices, and intervals are Student's.
MOST_GUARDED = 512
_HEAVY_TAIL = (
    "the intervals cannot be trusted: a few extreme values decide the variance, which may be infinite; raise n, "
    "or study a function with lighter tails, such as the logarithm of this one"
)
_REPLICATES, _PILOT = 16, 256
# A standard deviation within this share of the mean is rounding.
_ROUNDING = 32 * np.finfo(float).eps


def _checked_groups(groups: Any, dimension: int) -> tuple[tuple[int, ...], ...]:
    groups = list(groups) if isinstance(groups, Iterable) else []
    if not groups or not all(isinstance(group, Iterable) and not isinstance(group, str) for group in groups):
        raise TypeError("groups must be lists of columns, counted from 0, such as [[0, 3], [1], [2]]")
    checked = tuple(
        tuple(whole_number(j, "each column in groups", 0, dimension - 1) for j in group) for group in groups
    )
    members = [j for group in checked for j in group]
    if not all(checked) or len(set(members)) < len(members):
        raise ValueError("each group needs at least one column, and a column may be in one group only")
    return checked


def _check_limits(dimension: int, groups: int, second_order: bool, independent: bool) -> None:
    kind = "" if independent else " for dependent variables"
    greatest, most = (
        (GREATEST_DIMENSION, MOST_PAIRED) if independent else (GREATEST_DEPENDENT_DIMENSION, MOST_DEPENDENT_PAIRED)
    )
    if dimension > greatest:
        raise LimitError(f"Sobol' indices{kind} reach {greatest:,} dimensions, not {dimension:,}")
    if second_order and groups > most:
        raise LimitError(f"second-order indices{kind} reach {most} variables, not {groups}; gather them in groups=")


def _symmetric(above_diagonal: Floats, size: int) -> Floats:
    matrix = np.zeros((size, size))
    matrix[np.triu_indices(size, 1)] = above_diagonal
    return matrix + matrix.T


class Sensitivity:
    """The work of `sobol_indices`, in short steps. Without `guard` its intervals are Student's, which is quicker."""

    def __init__(
        self,
        problem: Problem,
        n: int,
        seed: int | None,
        groups: Any = None,
        second_order: bool = False,
        guard: bool = True,
    ) -> None:
        self.problem, self.seed, self._second_order = problem, resolve_seed(seed), second_order
        d, model, n = problem.dimension, model_of(problem), whole_number(n, "n", 2)
        if isinstance(model.variables, Region):
            raise ValueError(
                "Sobol' indices share out a variance, which needs a distribution for the variables, and infinite or "
                "variable limits give none; give finite ranges, or a measure= such as scipy.stats.expon()"
            )
        self._groups = None if groups is None else _checked_groups(groups, d)
        self._count = d if self._groups is None else len(self._groups)
        _check_limits(d, self._count, second_order, model.variables.has_independent_variables())
        masks = np.array([np.isin(np.arange(d), group) for group in self._groups or range(d)])
        u = Sobol(d, randomize="owen", seed=self.seed).points(_PILOT)
        self._pilot = model.evaluate(model.variables.from_unit(u)).reshape(_PILOT, -1).copy()
        self._standardized = Standardized(self._pilot, problem.is_logarithm)
        rule = pick_and_freeze(problem, self._standardized, masks, second_order)
        columns = self._pilot.shape[1] * (1 + 3 * self._count + second_order * math.comb(self._count, 2))
        is_guarded = guard and columns <= MOST_GUARDED
        segment_ends = equal_segments(n, _REPLICATES) if is_guarded else np.array([float(n)])
        self.job = Job(
            in_evaluations(rule, problem, _PILOT * problem.evaluations_per_point),
            Sobol(rule.dimension, randomize="owen", seed=0),
            replicate_seeds(self.seed, _REPLICATES),
            Accumulator(segment_ends, POINT_COUNT, is_logarithm=False, keeps_tails=is_guarded),
            start=0,
            block=problem.block or max(2**17 // d, 512),
            first_size=n,
        )

    def steps(self, runner: Runner | None = None) -> Iterator[float]:
        return run_job(self.job, runner or Runner(self.problem))

    def _ratio(self, totals: Floats, weights: Floats, tails: Floats | None) -> tuple[Estimate, bool]:
        """Σ totals / Σ weights from the sums of each segment, and whether the sample cannot support its interval."""
        if not weights.any():
            return Estimate(*np.full((2, totals.shape[2]), np.nan)), False
        segments = np.dstack([weights, weights, totals])
        if tails is None:
            value, error = pooled(segments.sum(axis=1))
            return Estimate(value, error * student_factor(_REPLICATES, 0.95)), False
        found = guarded_interval(segments, tails, self.job.goal, 0.95)
        # A variable that never changed a value has an index of exactly 0.
        return Estimate(found.value, found.half_width * tails[:, 0].any(axis=0)), bool(found.is_unsupported[0])

    def _indices(self, columns: Floats, tails: Floats | None, log_unit: float) -> SobolIndices:
        """From the sums and the tails of one output's terms, in units of exp(`log_unit`)."""
        parts = Parts.split(columns, self._count)
        shares, _ = self._ratio(columns, parts.variance, tails)
        values, errors = (Parts.split(each, self._count) for each in shares)
        _, left_over, total, first_order, pairs = map(Estimate, values, errors)
        summed_tails = None if tails is None else Parts.split(tails, self._count).total.sum(axis=2, keepdims=True)
        mean_dimension, _ = self._ratio(parts.total.sum(axis=2, keepdims=True), parts.variance, summed_tails)
        counts = self.job.totals.sums[..., WEIGHT]
        variance, is_heavy = self._ratio(columns[..., :1], counts, None if tails is None else tails[..., :1])
        size, error = np.ravel(variance)
        with np.errstate(all="ignore"):
            in_own_units = Estimate(*(float(each * np.exp(2 * log_unit)) for each in (size, error)))
            as_logarithm = Estimate(float(np.log(size) + 2 * log_unit), float(error / size))
        return SobolIndices(
            first_order,
            total,
            Estimate(1 - left_over.value, left_over.error),
            Estimate(*np.ravel(mean_dimension).tolist()),
            as_logarithm if self.problem.is_logarithm else in_own_units,
            self.job.evaluations,
            self.seed,
            Estimate(*(_symmetric(each, self._count) for each in pairs)) if self._second_order else None,
            self._groups,
            notes=(_HEAVY_TAIL,) * is_heavy,
        )

    def _notes(self, is_constant: np.ndarray) -> Iterator[str]:
        for k, values in enumerate(self._pilot.T):
            name, distinct = f"outputs[{k}]" if len(is_constant) > 1 else "the function", np.unique(values)
            if is_constant[k]:
                yield f"{name} is constant up to rounding, so it has no variance and its indices are NaN"
            elif 1 < len(distinct) <= 16 and np.abs(distinct).max() < 1e-11:
                yield f"{name} takes a few tiny values only; if they are the rounding of 0, its indices mean nothing"

    def result(self) -> SobolIndices:
        totals, scale = self.job.totals, self._standardized

        def split(columns: Floats) -> Floats:
            return np.moveaxis(columns.reshape(*columns.shape[:2], len(scale.unit), -1), 2, 0)

        by_output = split(totals.sums[..., TOTALS:])
        deviations = np.sqrt(by_output[..., 0].sum(axis=(1, 2)) / totals.sums[..., WEIGHT].sum())
        # A logarithm's rounding grows with its size.
        rounding = _ROUNDING * (1 if scale.log_scale is None else 1 + np.abs(scale.log_scale))
        is_constant = deviations <= rounding * np.abs(scale.centre) / scale.unit
        if is_constant.all():
            raise IntegrandError(
                "the function is constant up to rounding at every point tried, so there is no variance to share out"
            )
        by_output = by_output * ~is_constant[:, None, None, None]
        log_units = np.log(scale.unit) + (0 if scale.log_scale is None else scale.log_scale)
        largest = log_units[~is_constant].max()
        shares = np.exp(2 * (log_units - largest).clip(max=0)) * ~is_constant
        tails = None if totals.tails is None else split(totals.tails.values[:, : int(_REPLICATES * self.job.goal)])
        outputs = tuple(map(self._indices, by_output, [None] * len(shares) if tails is None else tails, log_units))
        together = outputs[0]
        if len(outputs) > 1:
            # The tails of a sum are taken as if the extremes of all outputs fell on the same points.
            pooled_tails = None if tails is None else np.tensordot(shares, tails, 1)
            together = self._indices(np.tensordot(shares, by_output, 1), pooled_tails, largest)
        notes = dict.fromkeys(
            [*self._notes(is_constant), *(note for each in (together, *outputs) for note in each.notes)]
        )
        return dataclasses.replace(together, outputs=outputs, notes=tuple(notes))


def sobol_indices(
    problem: Any,
    n: int = 1024,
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
    groups: Any = None,
    second_order: bool = False,
    seed: int | None = None,
    executor: Any = None,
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
    groups : list of lists of int, optional
        Sets of columns, each of which gets one index.
    second_order : bool
        Whether to estimate the share of every pair too.
    seed : int, optional
        Drawn once, and kept, if none is given.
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
    with runner_for(problem, executor) as runner:
        work = Sensitivity(problem, n, seed, groups, second_order)
        Progress("Sobol' indices", progress).follow(work.steps(runner))
    indices = work.result()
    for note in indices.notes:
        warn(note)
    return indices
