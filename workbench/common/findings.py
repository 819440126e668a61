"""What the calls of a user's function show about it, and how that reaches the task that made them.

Any number of rules and transforms lie between a task and the function, the user's own among them, and they pass on
nothing but values. So a task listens while it runs, and its answer carries what it heard back from any executor.
"""

import contextvars
import math
from typing import NamedTuple, Self

import numpy as np

from workbench.errors import LimitError


class Findings(NamedTuple):
    float_bits: int = 64
    """The size of the coarsest floats that the function returned."""
    is_noisy: bool = False
    """Whether it gave two values at one point."""
    fails_far_out: bool = False
    """Whether it was NaN or infinite far out on an infinite range, where it had already fallen to nothing."""
    output_names: tuple[str, ...] = ()
    """What a model called its outputs."""

    @property
    def epsilon(self) -> float:
        """The relative spacing of those floats."""
        return float(np.finfo(f"float{self.float_bits}").eps)

    def joined(self, other: "Findings") -> "Findings":
        bits = min(self.float_bits, other.float_bits)
        is_noisy, fails_far_out = self.is_noisy or other.is_noisy, self.fails_far_out or other.fails_far_out
        # A model that calls another model reports after it.
        return Findings(bits, is_noisy, fails_far_out, other.output_names or self.output_names)


class TooManyOutputsError(LimitError):
    """Stops a task before it asks for more values than it was planned for. Its argument is the number of outputs."""


class Listener:
    """Gathers the findings of the calls that this thread makes within a `with` block."""

    def __init__(self, most_outputs: float = math.inf) -> None:
        self.findings, self.most_outputs = Findings(), most_outputs

    def __enter__(self) -> Self:
        self._token = _listener.set(self)
        return self

    def __exit__(self, *_: object) -> None:
        _listener.reset(self._token)


_listener: contextvars.ContextVar[Listener | None] = contextvars.ContextVar("listener", default=None)


def is_listened_to() -> bool:
    return _listener.get() is not None


def report_outputs(outputs: int) -> None:
    """Raises TooManyOutputsError if the task has no room for them."""
    if (listener := _listener.get()) and outputs > listener.most_outputs:
        raise TooManyOutputsError(outputs)


def report(findings: Findings) -> None:
    if listener := _listener.get():
        listener.findings = listener.findings.joined(findings)


def fits_float32(values: np.ndarray) -> bool:
    with np.errstate(over="ignore"):
        return bool((values.astype(np.float32) == values).all())


def was_float32(values: np.ndarray) -> bool:
    """Whether float64 values were evidently cast from float32: all fit one, and some need nearly all of its digits.

    Counts, and their halves or quarters, fit a float32 too, and are exact.
    """
    parts = np.concatenate([values.real.ravel(), values.imag.ravel()])
    parts = parts[np.isfinite(parts)]
    if not fits_float32(parts):
        return False
    long = parts[np.frexp(parts)[0] * 2**20 % 1 != 0]
    is_fraction = long * 2**10 % 1 != 0
    could_be_counts = np.abs(parts).max(initial=0) <= 2**24 and not (parts % 1).any()
    return bool(is_fraction.any()) or (len(np.unique(long)) >= 32 and not could_be_counts)


def report_precision(values: np.ndarray) -> None:
    """To be called before `values` are cast to float64."""
    if values.dtype.kind in "fc" and (bits := np.finfo(values.dtype).bits) < 64:
        report(Findings(bits))
