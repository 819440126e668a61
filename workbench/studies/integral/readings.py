"""Reads an estimate, its interval and its diagnostics off the totals of a job, and puts its doubts into words."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from workbench.common.arrays import Floats
from workbench.engine.sums import Totals
from workbench.inference.intervals import HEAVY_SHAPE, Interval
from workbench.inference.stopping import Evidence, Tolerance
from workbench.inference.unseen import MARGIN, Unseen
from workbench.kernels.sums import TOTALS, WEIGHT
from workbench.problems.naming import Naming
from workbench.studies.shared.result import Diagnostics, Reason, Result

# A function that computes in coarse floats rounds its constants and several steps, and is biased by a few such errors.
_EPSILONS_OF_BIAS = 2
# Mass that no point reached is worth a warning once it is this many times the sampling error.
_DOMINANT = 2


class OutOfReach(NamedTuple):
    """What a probe has shown to lie beyond the sample."""

    now: Unseen
    ever: Unseen
    """What even the greatest sample would miss."""
    blurred: float = 0.0
    """The share of the integral that lies too near to a face for floats to place it."""


class Reading:
    """`interval` is None where the method allows none. `value` has an entry for each column of the totals."""

    def __init__(
        self, totals: Totals, naming: Naming, value: Floats, interval: Interval | None, beyond: OutOfReach | None = None
    ) -> None:
        self._totals, self._outputs, self._value, self._interval = totals, totals.outputs, value, interval
        self.naming = naming.after(totals.findings)
        low, high = totals.extremes
        self.is_constant = self._outputs.magnitudes(high - low) == 0
        self.is_zero = self._outputs.magnitudes(np.maximum(-low, high)) == 0
        self.changes_sign = self._by_output((low < 0) & (high > 0), np.logical_or)
        self._widths, self._beyond = None, beyond
        blur = np.abs(value) * (beyond.blurred if beyond else 0)
        self._missed = blur + self._in_columns(beyond and beyond.now)
        self._always_missed = blur + self._in_columns(beyond and beyond.ever)
        self._is_blurred = bool((2 * blur > self._missed).any())
        self.diverges = np.zeros_like(self.is_zero) | (beyond is not None and np.isposinf(beyond.ever.log_mass))
        if interval is not None:
            # One part of a complex output that varies may well be constant, and then has no doubt of its own.
            is_idle_part = (low == high) & ~np.repeat(self.is_constant, len(low) // len(self.is_constant))
            sampled = np.where(is_idle_part, 0, np.maximum(interval.half_width, self._rounding_bias))
            self._widths = sampled + self._missed

    def _in_columns(self, unseen: Unseen | None) -> Floats:
        if unseen is None:
            return np.zeros_like(self._value)
        log_scale = 0 if self._outputs.log_scale is None else self._outputs.log_scale
        log_mass = np.broadcast_to(unseen.log_mass, self.is_zero.shape).repeat(len(self._value) // len(self.is_zero))
        with np.errstate(over="ignore"):
            return MARGIN * np.exp(log_mass - log_scale)

    @property
    def _rounding_bias(self) -> Floats:
        """What each column may be off by, at any n, if the integrand returns floats that are coarser than float64."""
        totals, log_scale = self._totals, self._outputs.log_scale
        if totals.findings.float_bits == 64:
            return np.zeros_like(self._value)
        assert totals.tails is not None
        mean_size = totals.tails.norms[0] / totals.sums[..., WEIGHT].sum()
        if log_scale is not None:
            # The rounding of a logarithm grows with its size, and is a relative error of the value.
            mean_size = mean_size * np.where(self.is_zero, 0, 1 + np.abs(log_scale))
        return _EPSILONS_OF_BIAS * totals.findings.epsilon * mean_size

    def _by_output(self, columns: np.ndarray, join: np.ufunc) -> np.ndarray:
        return join(columns[0::2], columns[1::2]) if self._outputs.is_complex else columns

    def _shaped(self, by_output: Floats) -> Any:
        return by_output if self._outputs.is_vector else float(by_output[0])

    @property
    def value(self) -> Any:
        return self._outputs.restore(self._value)

    @property
    def interval(self) -> tuple[Any, Any] | None:
        if self._widths is None or self.diverges.all():
            return None
        low, high = self._value - self._widths, self._value + self._widths
        if self._outputs.log_scale is not None:
            # Values that were all 0 give no scale for what they missed.
            high = np.where(self.is_zero, np.inf, high)
        return self._outputs.restore(low), self._outputs.restore(high)

    @property
    def is_unsupported(self) -> np.ndarray:
        if self._interval is None:
            return np.zeros_like(self.is_zero)
        return self._by_output(self._interval.is_unsupported, np.logical_or)

    @property
    def tail_shape(self) -> Floats:
        if self._interval is None:
            return np.full(len(self.is_zero), np.nan)
        return self._by_output(self._interval.tail_shape, np.fmax)

    @property
    def effective_sample_size(self) -> Floats:
        assert self._totals.tails is not None
        total, root = map(self._outputs.magnitudes, self._totals.tails.norms)
        return np.square(total / np.where(root > 0, root, 1))

    def diagnostics(self, probes: int) -> Diagnostics:
        sums = self._totals.sums.sum(axis=1)
        with np.errstate(all="ignore"):
            replicates = self._outputs.restore(sums[:, TOTALS:] / sums[:, WEIGHT, None])
        shapes, sizes = self._shaped(self.tail_shape), self._shaped(self.effective_sample_size)
        return Diagnostics(shapes, sizes, replicates, probes, self.naming.outputs or None)

    def result(
        self,
        evaluations: int,
        reason: Reason,
        confidence: float,
        n: int,
        seed: int,
        notes: Iterable[str],
        probes: int | None,
    ) -> Result:
        """It has diagnostics unless `probes` is None."""
        return Result(
            self.value,
            self.interval,
            evaluations,
            reason,
            confidence,
            n,
            len(self._totals.sums),
            seed,
            tuple(notes),
            diagnostics=None if probes is None else self.diagnostics(probes),
            names=self.naming.outputs or None,
            units=self.naming.output_units or None,
            is_logarithm=self._outputs.log_scale is not None,
        )

    def evidence(self, tolerance: Tolerance, evaluations: int) -> Evidence:
        assert self._widths is not None
        shortfalls = tolerance.shortfalls(*map(self._outputs.magnitudes, (self._value, self._widths)))
        return Evidence(evaluations, shortfalls, self.is_constant, self.is_zero, self.is_unsupported, self.tail_shape)

    def _rules_out(self, bias: Floats, tolerance: Tolerance) -> np.ndarray:
        """For each output, whether `bias` alone rules out the tolerance, wherever in its interval the answer is."""
        assert self._widths is not None
        value, width, bias = map(self._outputs.magnitudes, (self._value, self._widths, bias))
        with np.errstate(invalid="ignore"):
            return (bias > 0) & ~(tolerance.shortfalls(value + width, bias) <= 1) | np.isinf(bias)

    def is_beyond_precision(self, tolerance: Tolerance) -> np.ndarray:
        return self._rules_out(self._rounding_bias, tolerance)

    def is_beyond_reach(self, tolerance: Tolerance) -> np.ndarray:
        """For each output, whether what no sample reaches rules out the tolerance, and outweighs the sampling error."""
        assert self._interval is not None
        outweighs = self._by_output(self._missed >= self._interval.half_width, np.logical_or)
        return self._rules_out(self._always_missed, tolerance) & outweighs

    def reach_advice(self, is_decisive: np.ndarray | None = None) -> Iterator[str]:
        """What lies beyond the sample, where it dominates the interval or `is_decisive` for a tolerance."""
        if self._beyond is None or self._interval is None:
            return
        if self.diverges.any():
            which = f" of {self._named(self.diverges)}" if self._outputs.is_vector else ""
            yield (
                f"the integral{which} seems to diverge, so the value means nothing and has no "
                f"interval: towards {self._beyond.ever.place}, its mass does not die away as far as floats reach. If "
                "it does converge, however slowly or only by cancellation, change variables or cut the range short"
            )
        chosen = self._by_output(self._missed > _DOMINANT * self._interval.half_width, np.logical_or)
        if not (chosen := (chosen if is_decisive is None else chosen | is_decisive) & ~self.diverges).any():
            return
        if self._is_blurred:
            yield (
                f"about {self._beyond.blurred:.2g} of the integral lies so near to an end of a coordinate that floats "
                "cannot place it, and the interval is widened by that. State the variables by measure=, which resolves "
                "both tails, or move that end of the range to 0"
            )
        else:
            yield (
                f"the points do not reach a part of {self._named(chosen)} that matters, at {self._beyond.now.place}; "
                "the estimate may leave it out, and the interval is widened by a rough measure of it. Raise n or "
                "max_evaluations, or integrate that part on its own, with estimator=wb.Automatic() or wb.Reweighted"
            )

    def precision_advice(self, tolerance: Tolerance) -> str:
        """Why a tolerance that is beyond the integrand's precision was given up."""
        name, least = f"float{self._totals.findings.float_bits}", _EPSILONS_OF_BIAS * self._totals.findings.epsilon
        return (
            f"not converged: {self._named(self.is_beyond_precision(tolerance))} has the precision of {name}, whose "
            f"rounding may bias the result by {least:.1g} of the size of the values and does not average out; compute "
            f"in float64 throughout, or ask for a tolerance that {name} can meet (near 0, an abs_tol)"
        )

    def remarks(self) -> Iterator[str]:
        """What the calls showed about the integrand. The interval allows for it, so it is worth no warning."""
        findings = self._totals.findings
        if self._interval is not None and (self._rounding_bias > self._interval.half_width).any():
            yield (
                f"the integrand has the precision of float{findings.float_bits}, so the interval is as wide as the "
                "bias that its rounding may cause; compute in float64 for a narrower one"
            )
        if findings.fails_far_out:
            yield (
                "the integrand was NaN or infinite far out on an infinite range, as ∞·0 is; it had fallen to nothing "
                "on the way there, so those values were taken as 0"
            )
        if findings.is_noisy:
            yield (
                "the integrand gave two values at one point, so it is noisy: the result is its mean over that noise "
                "too, which an interval allows for, but the error falls only as N^−1/2 and the seed does not repeat "
                "it; to cure both, make its random numbers from further coordinates of the point"
            )

    def _named(self, chosen: np.ndarray) -> str:
        names = self.naming.outputs
        if not (names or self._outputs.is_vector):
            return "the integrand"
        numbers = [repr(names[k]) if names else f"value[{k}]" for k in np.flatnonzero(chosen)[:6]]
        listed = ", ".join([*numbers[:5], "…"] if len(numbers) > 5 else numbers)
        return f"the outputs {listed}" if len(numbers) > 1 else f"the output {listed}"

    def doubts(self, evaluations: int) -> Iterator[str]:
        """Each reason to distrust the interval, with what to do about it."""
        if self._interval is not None and self.is_constant.any():
            yield (
                f"{self._named(self.is_constant)} had one value at all {evaluations:,} points and is taken for a "
                "constant, with an interval that allows for a jump as high as that value, or of 1 from 0; if it has a "
                "rare event or a spike, raise n, narrow the ranges to it, or sample it through wb.Reweighted"
            )
        if (chosen := self.is_unsupported & ~self.diverges).any():
            shape = np.fmax.reduce(self.tail_shape[chosen])
            # The shape is that of the other tail, or of the other part of a complex value, if this one has none.
            is_heavy = shape > HEAVY_SHAPE
            cause = (
                f"the tail is heavy (k̂ = {shape:.2f})"
                if is_heavy
                else "fewer than five points carry an event or a tail"
            )
            yield (
                f"the interval cannot be trusted: a few extreme values of {self._named(chosen)} decide the estimate, "
                f"since {cause}. For a peak, a tail or a rare event, raise n, narrow the ranges, or sample it through "
                "wb.Reweighted; for a singularity on a face, use wb.Periodized(problem, kind='sidi')"
            )

    def underflow_advice(self) -> str:
        """Empty unless an output may have lost its digits, or all of itself, to underflow."""
        greatest = self._outputs.magnitudes(np.abs(self._totals.extremes).max(axis=0))
        is_tiny = greatest < 1e-300 if self.is_zero.all() else (greatest > 0) & (greatest < 1e-300)
        if self._outputs.log_scale is not None or not is_tiny.any():
            return ""
        return "values below 1e-308 underflow, so if they are that small, return their logarithm and give log=True"
