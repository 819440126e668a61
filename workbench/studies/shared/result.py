"""What `integrate` returns."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from workbench.common.arrays import Floats
from workbench.common.records import MOST_ROWS_SHOWN, Summary, Tabular
from workbench.common.streams import printable
from workbench.problems.naming import with_unit

if TYPE_CHECKING:
    import holoviews as hv

Reason = Literal["n", "tolerance", "budget", "constant", "bias", "diverges", "interrupted", "running"]


@dataclass(frozen=True, eq=False)
class Diagnostics(Tabular):
    """What the sample says about its own interval. With several outputs, each field has an entry for each.

    Attributes
    ----------
    tail_shape : float
        Pareto's k̂ for the heavier tail of the values. Below 0 they are bounded, from 0.5 on their variance is
        infinite, and from 1 on their mean. It is NaN where most of the extreme values are equal.
    effective_sample_size : float
        (Σ|f|)² / Σf²: how many of the points carry the integral.
    replicates : array
        The estimate of each replicate.
    probes : int
        The evaluations that were made far down the tails and at rare values, to see what the sample may have missed.
    names : tuple of str or None
        For a `Model`, those of its outputs.

    Examples
    --------
    >>> import workbench as wb
    >>> found = wb.integrate(lambda x: x**-0.3, n=1024, dimension=1, seed=1).diagnostics
    >>> round(found.tail_shape, 1), found.replicates.shape
    (0.3, (16,))
    """

    tail_shape: float | Floats
    effective_sample_size: float | Floats
    replicates: Floats = field(repr=False)
    probes: int = field(default=0, repr=False, compare=False)
    names: tuple[str, ...] | None = field(default=None, repr=False, compare=False)

    def columns(self) -> dict[str, Floats]:
        shapes, sizes = np.atleast_1d(self.tail_shape, self.effective_sample_size)
        outputs = np.array(self.names) if self.names else np.arange(len(shapes))
        return {"output": outputs, "tail_shape": shapes, "effective_sample_size": sizes}

    def summary(self) -> Summary:
        outputs = zip(*self.columns().values(), strict=True)
        rows = [(str(name), _shape_in_words(shape), f"{size:,.0f}") for name, shape, size in outputs]
        return Summary("Diagnostics of each output", [("output", "tail shape", "effective sample size"), *rows])


@dataclass(frozen=True, eq=False)
class Result(Tabular):
    """An estimate, and how far to trust it. With several outputs, the value and the ends of the interval are arrays.

    Attributes
    ----------
    value : float, complex or array
    interval : (low, high) or None
        None where no interval would be honest; `notes` then says why.
    evaluations : int
        Of the integrand, a pilot's included. With a tolerance `diagnostics.probes` are too; with `n=` they come on top.
    reason : str
        Why it stopped: "n" points were done, the "tolerance" was met, the "budget" was spent, an output stayed
        "constant", a "bias" that no further points would lower rules out the tolerance, the integral "diverges", or
        it was "interrupted".
    confidence : float
    n : int
        The points in each replicate.
    replicates : int
    seed : int
        Repeats the result.
    notes : tuple of str
    history : tuple of Result
        The result after each earlier doubling of n.
    work : object
        What `resume` goes on from.
    diagnostics : Diagnostics or None
    method : str
        The points and the estimator, in words.
    names, units : tuple of str or None
        For a `Model`, those of its outputs.
    unseen : float or None
        If a tolerance had fewer than 8,192 evaluations: the probability of a region that they could have missed.
    is_logarithm : bool
        Whether the value and the interval are logarithms, as they are with `log=True`.

    Examples
    --------
    >>> import workbench as wb
    >>> result = wb.integrate(wb.formula("exp(x1*x2)"), abs_tol=1e-4, seed=1)
    >>> result.converged, result.interval[0] < result.value < result.interval[1]
    (True, True)
    """

    value: Any
    interval: tuple[Any, Any] | None
    evaluations: int
    reason: Reason
    confidence: float
    n: int
    replicates: int
    seed: int
    notes: tuple[str, ...] = ()
    history: tuple["Result", ...] = field(default=(), repr=False, compare=False)
    work: Any = field(default=None, repr=False, compare=False)
    diagnostics: Diagnostics | None = field(default=None, repr=False, compare=False)
    method: str = field(default="", repr=False, compare=False)
    names: tuple[str, ...] | None = field(default=None, repr=False, kw_only=True)
    units: tuple[str, ...] | None = field(default=None, repr=False, kw_only=True)
    unseen: float | None = field(default=None, repr=False, kw_only=True)
    is_logarithm: bool = field(default=False, repr=False, compare=False, kw_only=True)

    def __getstate__(self) -> dict[str, Any]:
        # The work holds the integrand, which is no part of the answer and may not survive pickling.
        return vars(self) | {"work": None}

    @property
    def converged(self) -> bool:
        """Whether all that was asked for was done."""
        return self.reason in ("n", "tolerance")

    @property
    def half_width(self) -> Any:
        """Half the length of the interval, or None."""
        if self.interval is None:
            return None
        with np.errstate(invalid="ignore"):
            return (self.interval[1] - self.interval[0]) / 2

    @property
    def labels(self) -> list[str]:
        """Each output's name with its unit, or else its number."""
        if self.names and self.units:
            return list(map(with_unit, self.names, self.units))
        return list(map(str, range(np.size(self.value))))

    def columns(self) -> dict[str, Floats]:
        """A row for each output, by name or counted from 0. Where there is no interval, its columns are NaN."""
        value = np.ravel(self.value)
        spread = [*self.interval, self.half_width] if self.interval else np.full((3, len(value)), np.nan)
        low, high, half_width = map(np.ravel, spread)
        outputs = np.array(self.names) if self.names else np.arange(len(value))
        return {"output": outputs, "value": value, "low": low, "high": high, "half_width": half_width}

    def summary(self) -> Summary:
        outputs = zip(*(self.columns() | {"output": self.labels}).values(), strict=True)
        rows = [(label, *(_rounded(x, error) for x in numbers)) for label, *numbers, error in outputs]
        header = ("output", "log of the value" if self.is_logarithm else "value", "low", "high")
        shown = [row if self.interval else row[:2] for row in [header, *rows]]
        return Summary(str(self), shown, self.notes, self.details())

    def __str__(self) -> str:
        values = np.atleast_1d(self.value)
        if self.interval is None:
            parts, kind = [f"{value:.12g}" for value in values], "no interval"
        else:
            parts = list(map(with_error, values, np.atleast_1d(self.half_width)))
            kind = f"{100 * self.confidence:g}% confidence"
        if self.names and self.units:
            parts = [
                f"{n} = {part} {unit}".strip() for n, part, unit in zip(self.names, parts, self.units, strict=True)
            ]
        if len(parts) > MOST_ROWS_SHOWN:
            parts[MOST_ROWS_SHOWN:] = [f"… of {len(parts):,} outputs"]
        if self.is_logarithm:
            kind = f"natural logarithm; {kind}"
        state = "" if self.converged else "; not converged"
        if self.reason == "diverges":
            state += ": it seems to diverge"
        if self.unseen:
            state += f"; a region rarer than 1 in {float(f'{1 / self.unseen:.2g}'):,.0f} may have been missed"
        return printable(f"{', '.join(parts)} ({kind}; {self.evaluations:,} evaluations{state})")

    def details(self) -> list[tuple[str, str]]:
        """The method and the diagnostics as rows of a table, in words."""
        rows = [("method", self.method), ("replicates", f"{self.replicates} of {self.n:,} points; seed {self.seed}")]
        if self.diagnostics:
            estimates, (_, shapes, sizes) = self.diagnostics.replicates, self.diagnostics.columns().values()
            name = "their estimates of the first output" if np.ndim(estimates) > 1 else "their estimates"
            rows += [
                (name, listed(np.reshape(estimates, (self.replicates, -1))[:, 0], "{:.10g}", 16)),
                ("tail shape", listed(map(_shape_in_words, shapes))),
                ("effective sample size", listed(sizes, "{:,.0f}")),
            ]
        return rows

    def plot(self, output: int | str = 0, part: str = "real") -> "hv.Overlay":
        """The interval closing as n doubles, for one output by number or name, and its "real" or "imag" part."""
        from workbench.plots import elements, intervals

        return elements.overlay(intervals.interval_chart(self, None, output, part))


def listed(values: Iterable[object], form: str = "{}", most: int = 8) -> str:
    texts = [form.format(value) for value in values]
    return "; ".join(texts if len(texts) <= most else [*texts[:most], "…"])


def _shape_in_words(shape: float) -> str:
    if np.isnan(shape):
        return "none (the extreme values tie, or are too few)"
    meaning = ("light", "long, with a finite variance", "so heavy that the variance may be infinite")
    return f"{shape:.2f} ({meaning[int(np.searchsorted([0.15, 0.5], shape))]})"


def _rounded(value: complex, error: complex) -> str:
    """`value`, with the digits that the error leaves meaningful."""
    if not (0 < abs(error) < np.inf and 0 < abs(value) < np.inf):
        return f"{value:.12g}"
    digits = int(np.floor(np.log10(abs(value))) - np.floor(np.log10(abs(error)))) + 2
    return f"{value:#.{min(max(digits, 2), 17)}g}".rstrip(".")


def with_error(value: complex, error: complex) -> str:
    """`value ± error`, with the digits that the error leaves meaningful."""
    if isinstance(value, complex):
        return f"({with_error(value.real, error.real)}) + ({with_error(value.imag, error.imag)})j"
    shown = _rounded(error, error) if 0 < abs(value) < np.inf else f"{error:.2g}"
    return f"{_rounded(value, error)} ± {shown}"
