"""What `integrate` returns."""

from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from workbench.records import Record

Reason = Literal["n", "tolerance", "budget", "interrupted", "running"]


@dataclass(frozen=True, eq=False)
class Result(Record):
    """An estimate and how far to trust it. With several outputs, `value` and the ends are arrays."""

    value: Any
    interval: tuple[Any, Any] | None
    """(low, high), or None where no interval is honest; `notes` then says why."""
    evaluations: int
    reason: Reason
    """Why it stopped: n was done, the tolerance met, the budget spent, or Ctrl-C pressed."""
    confidence: float
    n: int
    replicates: int
    seed: int
    notes: tuple[str, ...] = ()
    history: tuple["Result", ...] = field(default=(), repr=False, compare=False)
    """The result after each earlier doubling of n."""
    work: Any = field(default=None, repr=False, compare=False)
    """What `resume` goes on from."""

    def __getstate__(self) -> dict[str, Any]:
        # The work holds the integrand, which is no part of the answer and may not survive pickling.
        return vars(self) | {"work": None}

    @property
    def converged(self) -> bool:
        """Whether all that was asked for was done."""
        return self.reason in ("n", "tolerance")

    @property
    def half_width(self) -> Any:
        if self.interval is None:
            return None
        with np.errstate(invalid="ignore"):
            return (self.interval[1] - self.interval[0]) / 2

    def __str__(self) -> str:
        values = np.atleast_1d(self.value)
        if self.interval is None:
            parts, kind = [f"{value:.12g}" for value in values], "no interval"
        else:
            parts = list(map(with_error, values, np.atleast_1d(self.half_width)))
            kind = f"{100 * self.confidence:g}% confidence"
        state = "" if self.converged else "; not converged"
        return f"{', '.join(parts)} ({kind}; {self.evaluations:,} evaluations{state})"

    def plot(self) -> Any:
        """The interval closing as n doubles."""
        from workbench.plots.intervals import interval_plot

        return interval_plot(self)


def with_error(value: Any, error: Any) -> str:
    """`value ± error`, with the digits that the error leaves meaningful."""
    if isinstance(value, complex):
        return f"({with_error(value.real, error.real)}) + ({with_error(value.imag, error.imag)})j"
    if not (0 < error < np.inf and 0 < abs(value) < np.inf):
        return f"{value:.12g} ± {error:.2g}"
    digits = int(np.floor(np.log10(abs(value))) - np.floor(np.log10(error))) + 2
    return f"{value:#.{min(max(digits, 2), 17)}g}".rstrip(".") + f" ± {error:#.2g}".rstrip(".")
