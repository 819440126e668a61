"""The work of `sobol_indices`: pick-and-freeze sums, and the shares of variance that follow from them."""

import dataclasses
import math
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from workbench.common.arguments import whole_number
from workbench.common.arrays import Floats
from workbench.common.findings import Findings, Listener, TooManyOutputsError, report_outputs
from workbench.common.settings import Seed, resolve_seed
from workbench.engine.jobs import Job
from workbench.engine.room import GREATEST_OUTPUTS
from workbench.engine.runner import Runner
from workbench.engine.running import run_job
from workbench.engine.sums import Accumulator
from workbench.errors import IntegrandError, LimitError
from workbench.estimators.base import in_evaluations
from workbench.estimators.pick_freeze import Parts, Standardized, pick_and_freeze
from workbench.estimators.sample_size import POINT_COUNT
from workbench.inference.intervals import guarded_interval, pooled, student_factor
from workbench.inference.unseen import MARGIN, Unseen
from workbench.kernels.sums import TOTALS, WEIGHT
from workbench.points.base import replicate_seeds
from workbench.points.sobol import Sobol
from workbench.problems.base import Problem
from workbench.problems.domains.base import Region
from workbench.problems.integral import Integral
from workbench.problems.models import Response, response_of
from workbench.problems.named.inputs import unknown_name
from workbench.studies.integral.sampling import equal_segments
from workbench.studies.sensitivity.result import ByOutput, Estimate, SobolIndices
from workbench.studies.sensitivity.rounding import Rounding
from workbench.studies.shared.tail_probe import TailProbe

GREATEST_DIMENSION, GREATEST_DEPENDENT_DIMENSION = 1024, 128
MOST_PAIRED, MOST_DEPENDENT_PAIRED = 128, 32
# With more indices than this, keeping the tails of each would cost more than the indices, and intervals are Student's.
MOST_GUARDED = 512
_HEAVY_TAIL = (
    "the intervals cannot be trusted: a few extreme values decide the variance, which may be infinite; raise n, "
    "or study a function with lighter tails, such as the logarithm of this one"
)
UNGUARDED = (
    f"with more than {MOST_GUARDED} indices the intervals are Student's, without the allowances for jumps and long "
    "tails; for those, gather the variables in groups= or study fewer outputs at a time"
)
_REPLICATES, _PILOT = 16, 256
_GREATEST_LOG = 600
# Where no tails are kept, a variance that is uncertain by this share of itself is the sign of a heavy one.
_UNCERTAIN_VARIANCE = 0.5
# Variance that no point reached is worth a warning once it is this share of what they did reach.
_NOTABLE_SHARE = 0.01


def _column(member: object, dimension: int, names: tuple[str, ...]) -> int:
    if not (names and isinstance(member, str)):
        return whole_number(member, "each column in groups", 0, dimension - 1)
    if member not in names:
        raise ValueError(f"in groups=, {unknown_name(member, names, 'varying input')}")
    return names.index(member)


def _checked_groups(groups: Any, dimension: int, names: tuple[str, ...]) -> tuple[tuple[int, ...], ...]:
    groups = list(groups) if isinstance(groups, Iterable) else []
    if not groups or not all(isinstance(group, Iterable) and not isinstance(group, str) for group in groups):
        by_name = f", or of names, such as {[[name] for name in names[:2]]}" if names else ""
        raise TypeError(f"groups must be lists of columns, counted from 0, such as [[0, 3], [1], [2]]{by_name}")
    checked = tuple(tuple(_column(member, dimension, names) for member in group) for group in groups)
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


def _pilot(model: Response, u: Floats, terms: int) -> tuple[Floats, Findings]:
    """The values at `u`, by point and output, and what those calls showed. Each output needs this many `terms`."""
    most = GREATEST_OUTPUTS // terms
    try:
        with Listener(most) as listener:
            values = model.evaluate(model.variables.from_unit(u)).reshape(len(u), -1).copy()
            report_outputs(values.shape[1])
    except TooManyOutputsError as error:
        raise LimitError(
            f"Sobol' indices of these variables reach {most:,} outputs, not {error.args[0]:,}; take the outputs in "
            "several parts with the same seed, or gather the variables in groups="
        ) from None
    return values, listener.findings


def _named(chosen: np.ndarray, names: tuple[str, ...]) -> str:
    if len(chosen) == 1 and not names:
        return "the function"
    first, *others = np.flatnonzero(chosen)
    name = f"the output {names[first]!r}" if names else f"outputs[{first}]"
    return name + (f", like {len(others):,} more," if others else "")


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
        seed: Seed,
        groups: Iterable[Iterable[int | str]] | None = None,
        second_order: bool = False,
        guard: bool = True,
    ) -> None:
        self.problem, self.seed, self._second_order = problem, resolve_seed(seed), second_order
        d, model, n = problem.dimension, response_of(problem), whole_number(n, "n", 2)
        if isinstance(model.variables, Region):
            raise ValueError(
                "Sobol' indices share out a variance, which needs a distribution for the variables, and infinite or "
                "variable limits give none; give finite ranges, or a measure= such as scipy.stats.expon()"
            )
        self._groups = None if groups is None else _checked_groups(groups, d, problem.naming.variables)
        self._count = d if self._groups is None else len(self._groups)
        _check_limits(d, self._count, second_order, model.variables.has_independent_variables())
        masks = np.array([np.isin(np.arange(d), group) for group in self._groups or range(d)])
        indices = 1 + 3 * self._count + second_order * math.comb(self._count, 2)
        pilot, findings = _pilot(model, Sobol(d, randomize="owen", seed=self.seed).points(_PILOT), indices + 1)
        self._naming = problem.naming.after(findings)
        self._roundings = [Rounding(values, findings) for values in pilot.T]
        self._standardized = Standardized(pilot, problem.is_logarithm)
        rule = pick_and_freeze(problem, self._standardized, masks, second_order, findings.is_noisy)
        self._has_too_many_to_guard = guard and pilot.shape[1] * indices > MOST_GUARDED
        is_guarded = guard and not self._has_too_many_to_guard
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
        if (columns := pilot.shape[1] * (indices + 1)) > self.job.most_outputs:
            self.job.make_room(columns)
        self._probe = TailProbe(problem, self.seed)

    def steps(self, runner: Runner | None = None) -> Iterator[float]:
        runner = runner or Runner(self.problem)
        yield from run_job(self.job, runner)
        if isinstance(self.problem, Integral):
            self._probe.run(runner, every_face=False)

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

    def _indices(self, columns: Floats, tails: Floats | None, log_unit: float, missed: float) -> SobolIndices:
        """From the sums and the tails of one output's terms, and the variance that its points have `missed`.

        The values are in units of exp(`log_unit`).
        """
        parts = Parts.split(columns, self._count)
        counts = self.job.totals.sums[..., WEIGHT]
        variance, is_heavy = self._ratio(columns[..., :1], counts, None if tails is None else tails[..., :1])
        size, error = np.ravel(variance)
        is_heavy |= self._has_too_many_to_guard and bool(error > _UNCERTAIN_VARIANCE * size)
        notes = [_HEAVY_TAIL] if is_heavy else []
        if not is_heavy and missed > max(2 * error, _NOTABLE_SHARE * size):
            notes.append(
                f"the points do not reach a part of the variance that matters, at {self._unseen().place}; the indices "
                "leave it out, and their intervals are widened by a rough measure of it. Raise n, or study that case "
                "on its own"
            )
        # What was missed may belong to any variable, so any index may move by its share of the whole.
        doubt, error = 1 - size / (size + missed) if missed and size else 0.0, error + missed
        shares, _ = self._ratio(columns, parts.variance, tails)
        values, errors = (Parts.split(each, self._count) for each in (shares.value, shares.error + doubt))
        _, left_over, total, first_order, pairs, _ = map(Estimate, values, errors)
        summed_tails = None if tails is None else Parts.split(tails, self._count).total.sum(axis=2, keepdims=True)
        mean_dimension, _ = self._ratio(parts.total.sum(axis=2, keepdims=True), parts.variance, summed_tails)
        mean_dimension = mean_dimension._replace(error=mean_dimension.error + doubt * mean_dimension.value)
        with np.errstate(all="ignore"):
            in_own_units = Estimate(*(float(each * np.exp(2 * log_unit)) for each in (size, error)))
            as_logarithm = Estimate(float(np.log(size) + 2 * log_unit), float(error / size))
        return SobolIndices(
            first_order,
            total,
            Estimate(1 - left_over.value, left_over.error),
            Estimate(*np.ravel(mean_dimension).tolist()),
            as_logarithm if self.problem.is_logarithm else in_own_units,
            self.job.evaluations + self._probe.evaluations,
            self.seed,
            Estimate(*(_symmetric(each, self._count) for each in pairs)) if self._second_order else None,
            self._groups,
            notes=tuple(notes),
            output_names=self._naming.outputs or None,
            names=self._naming.variables or None,
        )

    def _unseen(self) -> Unseen:
        """Each sample draws every variable twice."""
        return self._probe.unseen_squares(2 * _REPLICATES * self.job.goal * self.problem.evaluations_per_point)

    def _notes(self, is_constant: np.ndarray, noise_shares: Floats) -> Iterator[str]:
        """Each is given once, for all the outputs that it applies to."""
        names = self._naming.outputs
        constant = "is constant up to rounding, so it has no variance and its indices are NaN"
        doubts = [constant if flat else each.doubt() for flat, each in zip(is_constant, self._roundings, strict=True)]
        for doubt in filter(None, dict.fromkeys(doubts)):
            yield f"{_named(np.array([each == doubt for each in doubts]), names)} {doubt}"
        if noise_shares.any():
            share = f"{'up to ' if np.count_nonzero(noise_shares) > 1 else ''}{100 * min(noise_shares.max(), 1):.3g}%"
            yield (
                f"{_named(noise_shares > 0, names)} gave two values at one point: noise makes up {share} of the "
                "variance, and every total index holds that share too, even that of an unused variable; make the "
                "random numbers from further variables, or average several runs at each point"
            )

    def result(self) -> SobolIndices:
        totals, scale = self.job.totals, self._standardized

        def split(columns: Floats) -> Floats:
            return np.moveaxis(columns.reshape(*columns.shape[:2], len(scale.unit), -1), 2, 0)

        by_output = split(totals.sums[..., TOTALS:])
        means = Parts.split(by_output.sum(axis=(1, 2)) / totals.sums[..., WEIGHT].sum(), self._count)
        rounding = np.array([each.relative for each in self._roundings])
        if scale.log_scale is not None:
            # A logarithm's rounding grows with its size.
            rounding *= 1 + np.abs(scale.log_scale)
        is_constant = np.sqrt(means.variance) <= rounding * np.abs(scale.centre) / scale.unit
        if is_constant.all():
            floats = self._roundings[0].float_name
            raise IntegrandError(
                "the function is constant up to rounding at every point tried, so there is no variance to share out"
                + ("" if floats == "float64" else f"; it has the precision of {floats}, and float64 may show more")
            )
        # A point may round differently at another place in a batch. The values are in units of the greatest.
        is_noisy = (np.sqrt(means.noise) > rounding) & ~is_constant
        noise_shares = np.divide(means.noise, means.variance, out=np.zeros(len(is_noisy)), where=is_noisy)
        by_output = by_output * ~is_constant[:, None, None, None]
        log_units = np.log(scale.unit) + (0 if scale.log_scale is None else scale.log_scale)
        largest = log_units[~is_constant].max()
        shares = np.exp(2 * (log_units - largest).clip(max=0)) * ~is_constant
        tails = None if totals.tails is None else split(totals.tails.values[:, : int(_REPLICATES * self.job.goal)])
        missed = MARGIN * np.exp((self._unseen().log_mass - 2 * log_units).clip(max=_GREATEST_LOG)) * ~is_constant
        each_tails = [None] * len(shares) if tails is None else tails
        outputs = tuple(map(self._indices, by_output, each_tails, log_units, missed))
        if self._naming.outputs:
            named = zip(outputs, self._naming.outputs, strict=True)
            outputs = tuple(dataclasses.replace(each, output_names=(name,)) for each, name in named)
        together = outputs[0]
        if len(outputs) > 1:
            # The tails of a sum are taken as if the extremes of all outputs fell on the same points.
            pooled_tails = None if tails is None else np.tensordot(shares, tails, 1)
            together = self._indices(np.tensordot(shares, by_output, 1), pooled_tails, largest, shares @ missed)
        notes = dict.fromkeys(
            [*self._notes(is_constant, noise_shares), *(note for each in (together, *outputs) for note in each.notes)]
        )
        remarks = [*self._probe.gaps, UNGUARDED] if self._has_too_many_to_guard else self._probe.gaps
        return dataclasses.replace(together, outputs=ByOutput(outputs), notes=(*notes, *remarks))
