"""What is kept of the distribution of the terms, in fixed memory: its two tails, and two norms."""

from typing import Any, NamedTuple, Self

import numpy as np

from workbench.common.arrays import Floats
from workbench.kernels.tails import LANES, keep_tails

KEPT = 129


class Tails(NamedTuple):
    """All of it scales with the terms, and none depends on how they were divided among tasks, but for rounding."""

    values: Floats
    """By side, rank and column, in falling order: the greatest of minus the terms, and the greatest terms.
    Ranks that no term has filled yet hold −∞."""
    norms: Floats
    """By column: Σ|term|, and the root of Σ term²."""

    @classmethod
    def empty(cls, columns: int) -> Self:
        return cls(np.full((2, KEPT, columns), -np.inf), np.zeros((2, columns)))

    @classmethod
    def of(cls, terms: Floats, extremes: Floats, known: "Tails | None", parts: int = 1) -> Self:
        """For (n, columns) terms. Those that could not enter the `known` tails are passed over, which saves time.

        The norms of several `parts` stay apart on a first axis, so that `merged` rounds as if each had come alone.
        """
        columns = terms.shape[1]
        heaps, lanes = np.full((2, columns, KEPT), -np.inf), np.zeros((parts, 2, columns, LANES))
        floors = known.values[:, -1] if known and known.norms.shape == (2, columns) else heaps[..., 0]
        # Squares overflow and underflow long before the terms do. Scaling by a power of two is exact.
        size = np.ldexp(0.5, np.frexp(np.abs(extremes).max(axis=0, initial=1e-300))[1])
        keep_tails(np.ascontiguousarray(terms.T), 1 / size, floors.copy(), heaps, lanes)
        heaps.sort()
        norms = lanes.sum(axis=3)
        norms[:, 1] = np.sqrt(norms[:, 1])
        with np.errstate(over="ignore"):
            return cls(heaps[..., ::-1].swapaxes(1, 2), (norms if parts > 1 else norms[0]) * size)

    def merged(self, other: "Tails") -> "Tails":
        values, norms = self.values, np.concatenate([self.norms[None], np.array(other.norms, ndmin=3)])
        if (other.values[:, 0] > values[:, -1]).any():
            values = np.sort(np.concatenate([values, other.values], axis=1), axis=1)[:, : -KEPT - 1 : -1]
        return Tails(values, np.array([np.add.accumulate(norms[:, 0])[-1], np.hypot.reduce(norms[:, 1])]))

    def scaled(self, factor: Floats) -> "Tails":
        with np.errstate(invalid="ignore"):
            return Tails(np.where(np.isfinite(self.values), self.values * factor, -np.inf), self.norms * factor)

    def beside_zeros(self) -> "Tails":
        """With a column of zeros after each column, as the imaginary parts of real terms are."""
        values, norms = (np.repeat(each, 2, axis=-1) for each in self)
        values[..., 1::2], norms[..., 1::2] = np.where(np.isfinite(self.values), 0, -np.inf), 0
        return Tails(values, norms)

    def as_json(self) -> dict[str, Any]:
        filled = int(np.isfinite(self.values).all(axis=(0, 2)).sum())
        return {"values": self.values[:, :filled].tolist(), "norms": np.nan_to_num(self.norms).tolist()}

    @classmethod
    def from_json(cls, stored: dict[str, Any], columns: int) -> Self:
        tails, values = cls.empty(columns), np.array(stored["values"], float)
        if columns:
            values = values.reshape(2, -1, columns)
            tails.values[:, : values.shape[1]] = values
            tails.norms[:] = np.array(stored["norms"], float).reshape(2, columns)
        return tails
