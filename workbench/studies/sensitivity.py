"""How a function's variance is shared among its variables."""

import dataclasses
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from workbench.arrays import Floats, whole
from workbench.engine.executors import Runner, runner_for
from workbench.engine.jobs import Job
from workbench.engine.running import run_job
from workbench.engine.sums import Accumulator
from workbench.errors import IntegrandError, LimitError, warn
from workbench.estimators.pick_freeze import Parts, Standardized, model_of, pick_and_freeze
from workbench.estimators.sample_size import POINT_COUNT
from workbench.inference.intervals import pooled, student_factor
from workbench.kernels.sums import TOTALS, WEIGHT
from workbench.points.base import replicate_seeds
from workbench.points.sobol import Sobol
from workbench.problems.base import Problem
from workbench.settings import resolve_seed
from workbench.studies.indices import Estimate, SobolIndices
from workbench.studies.methods import as_problem
from workbench.studies.progress import Progress

GREATEST_DIMENSION, GREATEST_DEPENDENT_DIMENSION = 1024, 128
MOST_PAIRED, MOST_DEPENDENT_PAIRED = 128, 32
_REPLICATES, _PILOT = 16, 256
# A standard deviation within this share of the mean is rounding.
_ROUNDING = 32 * np.finfo(float).eps


def _checked_groups(groups: Any, dimension: int) -> tuple[tuple[int, ...], ...]:
    groups = list(groups) if isinstance(groups, Iterable) else []
    if not groups or not all(isinstance(group, Iterable) and not isinstance(group, str) for group in groups):
        raise TypeError("groups must be lists of columns, counted from 0, such as [[0, 3], [1], [2]]")
    checked = tuple(tuple(whole(j, "each column in groups", 0, dimension - 1) for j in group) for group in groups)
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


def _ratio(totals: Floats, weights: Floats) -> Estimate:
    """From a row for each replicate. Weights of NaN give NaN."""
    value, error = pooled(np.column_stack([weights, weights, totals]))
    error = error * student_factor(_REPLICATES, 0.95)
    return Estimate(value, error) if totals.ndim == 2 else Estimate(float(value[0]), float(error[0]))


def _symmetric(above_diagonal: Floats, size: int) -> Floats:
    matrix = np.zeros((size, size))
    matrix[np.triu_indices(size, 1)] = above_diagonal
    return matrix + matrix.T


class Sensitivity:
    """The work of `sobol_indices`, in short steps."""

    def __init__(
        self, problem: Problem, n: int, seed: int | None, groups: Any = None, second_order: bool = False
    ) -> None:
        self.problem, self.seed, self._second_order = problem, resolve_seed(seed), second_order
        d, model, edges = problem.dimension, model_of(problem), np.array([float(whole(n, "n", 2))])
        self._groups = None if groups is None else _checked_groups(groups, d)
        self._count = d if self._groups is None else len(self._groups)
        _check_limits(d, self._count, second_order, model.variables.has_independent_variables())
        masks = np.array([np.isin(np.arange(d), group) for group in self._groups or range(d)])
        u = Sobol(d, randomize="owen", seed=self.seed).points(_PILOT)
        self._pilot = model.evaluate(model.variables.from_unit(u)).reshape(_PILOT, -1).copy()
        self._standardized = Standardized(self._pilot, problem.is_logarithm)
        rule = pick_and_freeze(problem, self._standardized, masks, second_order)
        self.job = Job(
            dataclasses.replace(rule, fixed_nodes=_PILOT),
            Sobol(rule.dimension, randomize="owen", seed=0),
            replicate_seeds(self.seed, _REPLICATES),
            Accumulator(edges, POINT_COUNT, is_logarithm=False),
            start=0,
            block=problem.block or max(2**17 // d, 512),
        )

    def steps(self, runner: Runner | None = None) -> Iterator[float]:
        return run_job(self.job, runner or Runner(self.problem))

    def _indices(self, columns: Floats, log_unit: float) -> SobolIndices:
        """From each replicate's sums for one output, in units of exp(`log_unit`)."""
        parts = Parts.split(columns, self._count)
        variance = parts.variance if parts.variance.any() else np.full(_REPLICATES, np.nan)
        left_over, pairs = _ratio(parts.unexplained, variance), _ratio(parts.second_order, variance)
        size, error = _ratio(parts.variance, self.job.totals.sums[:, 0, WEIGHT])
        with np.errstate(all="ignore"):
            in_own_units = Estimate(*(float(each * np.exp(2 * log_unit)) for each in (size, error)))
            as_logarithm = Estimate(float(np.log(size) + 2 * log_unit), float(np.divide(error, size)))
        return SobolIndices(
            _ratio(parts.first_order, variance),
            _ratio(parts.total, variance),
            Estimate(1 - left_over.value, left_over.error),
            _ratio(parts.total.sum(axis=1), variance),
            as_logarithm if self.problem.is_logarithm else in_own_units,
            self.job.evaluations,
            self.seed,
            Estimate(*(_symmetric(each, self._count) for each in pairs)) if self._second_order else None,
            self._groups,
        )

    def _notes(self, is_constant: np.ndarray) -> Iterator[str]:
        for k, values in enumerate(self._pilot.T):
            name, distinct = f"outputs[{k}]" if len(is_constant) > 1 else "the function", np.unique(values)
            if is_constant[k]:
                yield f"{name} is constant up to rounding, so it has no variance and its indices are NaN"
            elif 1 < len(distinct) <= 16 and np.abs(distinct).max() < 1e-11:
                yield f"{name} takes a few tiny values only; if they are the rounding of 0, its indices mean nothing"

    def result(self) -> SobolIndices:
        sums, scale = self.job.totals.sums[:, 0], self._standardized
        by_output = sums[:, TOTALS:].reshape(_REPLICATES, len(scale.unit), -1).swapaxes(0, 1)
        deviations = np.sqrt(by_output[..., 0].sum(axis=1) / sums[:, WEIGHT].sum())
        # A logarithm's rounding grows with its size.
        rounding = _ROUNDING * (1 if scale.log_scale is None else 1 + np.abs(scale.log_scale))
        is_constant = deviations <= rounding * np.abs(scale.centre) / scale.unit
        if is_constant.all():
            raise IntegrandError(
                "the function is constant up to rounding at every point tried, so there is no variance to share out"
            )
        by_output = by_output * ~is_constant[:, None, None]
        log_units = np.log(scale.unit) + (0 if scale.log_scale is None else scale.log_scale)
        largest = log_units[~is_constant].max()
        together = np.einsum("k,krc->rc", np.exp(2 * (log_units - largest).clip(max=0)), by_output)
        outputs = tuple(map(self._indices, by_output, log_units))
        return dataclasses.replace(
            self._indices(together, largest), outputs=outputs, notes=(*self._notes(is_constant),)
        )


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
