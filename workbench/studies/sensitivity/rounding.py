"""Tells the variation of a function from the rounding of its values, which has no variance worth sharing out."""

import numpy as np

from workbench.common.arrays import Floats, real_columns
from workbench.common.findings import Findings, fits_float32, was_float32

# A standard deviation within this many epsilons of the mean is rounding. Coarse floats have few digits to spare.
_EPSILONS, _COARSE_EPSILONS = 32, 4
_FLOAT32 = Findings(float_bits=32)
_FEW_VALUES = 16
# Values below these may be what is left when numbers near 1 cancel, in float64 and in float32.
_TINY, _TINY_IN_FLOAT32 = 1e-11, 1e-5


def _has_neighbouring_float32s(values: Floats) -> bool:
    if not fits_float32(values):
        return False
    distinct = np.unique(values[np.isfinite(values)]).astype(np.float32)
    return bool((np.nextafter(distinct[:-1], np.inf) == distinct[1:]).any())


class Rounding:
    """That of one output, from a sample of its values and from what the calls showed."""

    def __init__(self, values: Floats, findings: Findings) -> None:
        self._values = values
        self._parts = real_columns(np.ascontiguousarray(values))
        if was_float32(values) or _has_neighbouring_float32s(self._parts):
            findings = findings.joined(_FLOAT32)
        self.float_name, self._is_coarse = f"float{findings.float_bits}", findings.float_bits < 64
        self._epsilon = findings.epsilon
        self.relative = self._epsilon * (_COARSE_EPSILONS if self._is_coarse else _EPSILONS)
        """The standard deviation that rounding alone can cause, as a share of the values."""

    def doubt(self) -> str:
        """The end of a sentence on why an output that is not evidently constant may still be, or nothing."""
        distinct, size = np.unique(self._values), np.abs(self._values).max()
        has_few_values = 1 < len(distinct) <= _FEW_VALUES
        if not 0 < size < np.inf:
            return ""
        if has_few_values and size < (_TINY_IN_FLOAT32 if fits_float32(self._parts) else _TINY):
            return "takes a few tiny values only; if they are the rounding of 0, its indices mean nothing"
        spread = np.std(self._values / size)
        if self._is_coarse and len(distinct) > 1 and spread < _EPSILONS * self._epsilon:
            return (
                f"varies by little more than the rounding of {self.float_name}, which raises every total index; "
                "compute it in float64"
            )
        if has_few_values and _FLOAT32.epsilon / _EPSILONS < spread < _COARSE_EPSILONS * _FLOAT32.epsilon:
            return "takes a few close values only; if they differ by the rounding of float32, its indices mean nothing"
        return ""
