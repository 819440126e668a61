"""What is accumulated: each stream's sums between given sizes, and the extremes of the terms.

One pass therefore serves every N of a study, and every doubling on the way to a tolerance.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np

from workbench.common.arrays import Floats, real_columns
from workbench.common.findings import Findings
from workbench.common.types import Json
from workbench.engine.tails import Tails
from workbench.errors import IntegrandError
from workbench.estimators.base import Terms
from workbench.estimators.sample_size import SampleSize
from workbench.kernels.sums import EVALUATED, TOTALS, sum_segments

_NO_WEIGHTS = np.empty((0, 0))


class Outputs(NamedTuple):
    """How the columns of real numbers that are summed stand for what the integrand returns."""

    is_vector: bool = False
    is_complex: bool = False
    """Each output then has two columns, its real and its imaginary part."""
    log_scale: Floats | None = None
    """For an integrand given as a logarithm, the columns hold exp(value − log_scale), which cannot overflow."""

    def restore(self, columns: Floats) -> Any:
        """Columns along the last axis, in the form in which the integrand returns its values."""
        values = self.unscaled(np.ascontiguousarray(columns))
        values = values.view(np.complex128) if self.is_complex else values
        if self.is_vector:
            return values
        return values[..., 0] if values.ndim > 1 else values[0].item()

    def unscaled(self, columns: Floats) -> Floats:
        """The columns as they are, or their logarithms if the integrand is given as one."""
        if self.log_scale is None:
            return columns
        with np.errstate(divide="ignore"):
            return np.log(columns.clip(0)) + self.log_scale

    def magnitudes(self, columns: Floats) -> Floats:
        """The absolute value of each output."""
        return np.hypot(columns[0::2], columns[1::2]) if self.is_complex else np.abs(columns)


class Totals(NamedTuple):
    """What some terms add up to. It is never changed in place, so an interrupt cannot leave it half updated."""

    sizes: Floats
    """The N that each stream has reached."""
    sums: Floats
    """By stream and segment: the weight, the number of terms evaluated, and then the sum of each column."""
    extremes: Floats
    """The least and the greatest term of each column."""
    outputs: Outputs = Outputs()
    tails: Tails | None = None
    findings: Findings = Findings()

    @property
    def columns(self) -> int:
        """How many there are; 0 until the integrand has first been evaluated."""
        return self.sums.shape[2] - TOTALS

    @property
    def evaluated(self) -> float:
        return float(self.sums[..., EVALUATED].sum())

    def _with_columns(self, columns: Floats, extremes: Floats, outputs: Outputs, tails: Tails | None) -> Self:
        sums = np.concatenate([self.sums[..., :TOTALS], columns], axis=2)
        return type(self)(self.sizes, sums, extremes, outputs, tails, self.findings)

    def matching(self, other: "Totals") -> Self:
        """The same totals in columns that can hold `other` too."""
        mine, theirs, sums, tails = self.outputs, other.outputs, self.sums[..., TOTALS:], self.tails
        if not other.columns:
            return self
        if not self.columns:
            zeros = np.zeros((*sums.shape[:2], other.columns))
            return self._with_columns(zeros, no_extremes(other.columns), theirs, tails and Tails.empty(other.columns))
        if theirs.is_complex and not mine.is_complex:
            # A function such as np.emath.sqrt is complex only in the batches that need it to be.
            sums, extremes = (real_columns(each.astype(complex)) for each in (sums, self.extremes))
            return self._with_columns(sums, extremes, mine._replace(is_complex=True), tails and tails.beside_zeros())
        if mine.log_scale is None or theirs.log_scale is None or self.columns != other.columns:
            return self
        log_scale = np.maximum(mine.log_scale, theirs.log_scale)
        if np.array_equal(log_scale, mine.log_scale):
            return self
        factor, rescaled = np.exp(mine.log_scale - log_scale), mine._replace(log_scale=log_scale)
        return self._with_columns(sums * factor, self.extremes * factor, rescaled, tails and tails.scaled(factor))

    def as_json(self) -> Json:
        is_vector, is_complex, log_scale = self.outputs
        arrays = {name: getattr(self, name).tolist() for name in ("sizes", "sums", "extremes")}
        return arrays | {
            "several": is_vector,
            "complex": is_complex,
            "log_scale": None if log_scale is None else log_scale.tolist(),
            "tails": self.tails and self.tails.as_json(),
            # Opening a checkpoint calls the function, which then shows its names afresh.
            "findings": {name: each for name, each in self.findings._asdict().items() if name != "output_names"},
        }

    @classmethod
    def from_json(cls, stored: Json, streams: int, segments: int, has_tails: bool) -> Self:
        sums = np.array(stored["sums"], float).reshape(streams, segments, -1)
        columns, log_scale = sums.shape[2] - TOTALS, stored.get("log_scale")
        is_vector, is_complex = stored["several"], stored.get("complex", False)
        fits = is_vector is True or (is_vector is False and columns in (0, 1 + is_complex))
        if not (fits and isinstance(is_complex, bool) and columns % (1 + is_complex) == 0 and np.isfinite(sums).all()):
            raise ValueError("the sums are damaged")
        findings = Findings(**stored.get("findings", {}))
        if findings.float_bits not in (16, 32, 64):
            raise ValueError("the findings are damaged")
        return cls(
            np.array(stored["sizes"], float).reshape(streams),
            sums,
            np.array(stored["extremes"], float).reshape(2, columns),
            Outputs(
                is_vector,
                is_complex,
                None if log_scale is None else np.array(log_scale, float).reshape(columns),
            ),
            Tails.from_json(stored["tails"], columns) if has_tails else None,
            findings,
        )


def no_extremes(columns: int) -> Floats:
    return np.array([[np.inf] * columns, [-np.inf] * columns])


class Window(NamedTuple):
    """What one task needs of an accumulator: the sizes that its streams start from, and the segments ahead."""

    sizes: Floats
    segments: slice
    segment_ends: Floats
    sample_size: SampleSize
    is_logarithm: bool
    tails: Tails | None
    """The last rank of those that were known when the task was planned, if tails are kept."""

    def trim(self, weights: Floats) -> None:
        self.sample_size.trim(self.sizes, self.segment_ends[-1], weights)


@dataclass(frozen=True, eq=False)
class Accumulator:
    """Sums each stream in segments, which end at the sizes in `segment_ends`."""

    segment_ends: Floats
    sample_size: SampleSize
    is_logarithm: bool
    keeps_tails: bool = False

    def empty(self, streams: int) -> Totals:
        sums, tails = np.zeros((streams, len(self.segment_ends), TOTALS)), Tails.empty(0) if self.keeps_tails else None
        return Totals(np.zeros(streams), sums, no_extremes(0), tails=tails)

    def regrouped(self, totals: Totals, earlier_ends: Floats) -> Totals:
        """Totals that were summed in other segments, whose ends include those of ours that they reach."""
        sums = np.zeros((len(totals.sums), len(self.segment_ends), totals.sums.shape[2]))
        firsts = np.flatnonzero(np.diff(np.searchsorted(self.segment_ends, earlier_ends), prepend=-1))
        sums[:, : len(firsts)] = np.add.reduceat(totals.sums, firsts, axis=1)
        return totals._replace(sums=sums)

    def window(self, sizes: Floats, length: int, tails: Tails | None) -> Window:
        """For streams of these sizes that take `length` more points."""
        low, high = np.searchsorted(self.segment_ends, [sizes.min(), sizes.max() + length], side="right")
        segments = slice(min(low, len(self.segment_ends) - 1), high + 1)
        floors = tails and tails._replace(values=tails.values[:, -1:].copy())
        return Window(sizes, segments, self.segment_ends[segments], self.sample_size, self.is_logarithm, floors)

    @staticmethod
    def merge(totals: Totals, part: Totals, streams: slice, window: Window) -> Totals:
        """`totals` with one task's `part` added."""
        totals = totals.matching(part)
        part = part.matching(totals)
        if part.columns != totals.columns:
            raise IntegrandError(
                f"the integrand returned {totals.columns} outputs and then {part.columns}; "
                "it must return (n,) or (n, k) with the same k for every n"
            )
        earlier, later = totals.findings.output_names, part.findings.output_names
        if earlier and later and earlier != later:
            raise IntegrandError(
                f"the model returned {', '.join(earlier)} in one process and {', '.join(later)} in another; "
                "fix their order with outputs="
            )
        sizes, sums = totals.sizes.copy(), totals.sums.copy()
        sizes[streams] = part.sizes
        sums[streams, window.segments] += part.sums
        if not np.isfinite(sums[streams, window.segments]).all():
            raise IntegrandError(
                "the sum of the integrand's values overflows; scale the integrand down, "
                "or return its logarithm and give log=True"
            )
        (low, high), (new_low, new_high) = totals.extremes, part.extremes
        extremes = np.array([np.minimum(low, new_low), np.maximum(high, new_high)])
        tails = totals.tails and part.tails and totals.tails.merged(part.tails)
        return Totals(sizes, sums, extremes, totals.outputs, tails, totals.findings.joined(part.findings))


def add_up(window: Window, terms: Terms) -> Totals:
    """The totals of one task, whose streams follow each other in the rows."""
    values, log_scale = terms.values, None
    if window.is_logarithm:
        log_scale = real_columns(values.reshape(len(values), -1)).max(axis=0).clip(-np.finfo(float).max)
        values = np.exp(values - log_scale)
    columns, sizes = real_columns(values.reshape(len(values), -1)), window.sizes.copy()
    by_stream = columns.reshape(len(sizes), len(values) // len(sizes), -1)
    weights = (
        _NO_WEIGHTS if terms.weights is None else np.ascontiguousarray(terms.weights, float).reshape(len(sizes), -1)
    )
    sums = np.zeros((len(sizes), len(window.segment_ends), TOTALS + columns.shape[1]))
    extremes, size_is_weight = no_extremes(columns.shape[1]), not window.sample_size.is_known_in_advance
    sum_segments(by_stream, weights, size_is_weight, window.segment_ends, sizes, sums, extremes)
    if terms.evaluated is not None:
        shares = add_up(window._replace(is_logarithm=False, tails=None), Terms(terms.evaluated, terms.weights))
        sums[..., EVALUATED] = shares.sums[..., TOTALS]
    # Logarithms have a scale of their own in each task, on which the known tails say nothing.
    tails = window.tails and Tails.of(columns, extremes, None if window.is_logarithm else window.tails)
    return Totals(sizes, sums, extremes, Outputs(values.ndim == 2, np.iscomplexobj(values), log_scale), tails)
