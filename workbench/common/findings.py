"""What the calls of a user's function show about it, and how that reaches the task that made them.

Any number of rules and transforms lie between a task and the function, the user's own among them, and they pass on
nothing but values. So a task listens while it runs, and its answer carries what it heard back from any executor.
"""

import contextvars
from typing import NamedTuple, Self

import numpy as np


class Findings(NamedTuple):
    float_bits: int = 64
    """The size of the coarsest floats that the function returned."""
    is_noisy: bool = False
    """Whether it gave two values at one point."""

    def joined(self, other: "Findings") -> "Findings":
        return Findings(min(self.float_bits, other.float_bits), self.is_noisy or other.is_noisy)


class Listener:
    """Gathers the findings of the calls that this thread makes within a `with` block."""

    def __init__(self) -> None:
        self.findings = Findings()

    def __enter__(self) -> Self:
        self._token = _listener.set(self)
        return self

    def __exit__(self, *_: object) -> None:
        _listener.reset(self._token)


_listener: contextvars.ContextVar[Listener | None] = contextvars.ContextVar("listener", default=None)


def report(findings: Findings) -> None:
    if listener := _listener.get():
        listener.findings = listener.findings.joined(findings)


def report_precision(values: np.ndarray) -> None:
    """To be called before `values` are cast to float64."""
    if values.dtype.kind in "fc" and (bits := np.finfo(values.dtype).bits) < 64:
        report(Findings(bits))
