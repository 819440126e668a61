"""What is kept of the distribution of the terms, in fixed memory: its two tails, and two norms."""

from typing import NamedTuple, Self

import numpy as np

from workbench.common.arrays import Floats
from workbench.common.types import Json
from workbench.kernels.tails import LANES, keep_tails

KEPT = 129


def _in_falling_order(values: Floats) -> Floats:
    """Sorts an array by side, column and rank in place, and views it by side, rank and column."""
    values.sort()
    return values[..., ::-1].swapaxes(1, 2)


class Tails(NamedTuple):
    """All of it scales with the terms, and none depends on how they were divided among tasks, but for rounding."""

    values: Floats
    """By side, rank and column, in falling order: the greatest of minus the terms, and the greatest terms.
    Ranks that no term has filled yet hold −∞."""
    norms: Floats
    """By column: Σ|term|, and the root of Σ term²."""

    @classmethod
    def empty(cls, columns: int) -> Self:
        return cls(np.full((2, columns, KEPT), -np.inf).swapaxes(1, 2), np.zeros((2, columns)))

    @classmethod
    def of(cls, terms: Floats, extremes: Floats, known: "Tails | None") -> Self:
        """Of (n, columns) terms within `extremes`. Those that could not enter the `known` tails are passed over."""
        columns = terms.shape[1]
        heaps, units, lanes = np.full((2, columns, KEPT), -np.inf), np.empty(columns), np.zeros((2, columns, LANES))
        floors = known.values[:, -1] if known and known.norms.shape[1] == columns else heaps[..., 0]
        keep_tails(np.ascontiguousarray(terms.T), extremes, floors.copy(), heaps, units, lanes)
        total, squares = lanes.sum(axis=2)
        with np.errstate(over="ignore"):
            return cls(_in_falling_order(heaps), np.array([total, np.sqrt(squares)]) * units)

    def merged(self, other: "Tails") -> "Tails":
        values, (totals, roots) = self.values, np.stack([self.norms, other.norms], axis=1)
        if (other.values[:, 0] > values[:, -1]).any():
            # Of a falling and a rising list, the greater at each place make up the greater half of both.
            greatest = np.maximum(values.swapaxes(1, 2), other.values[:, ::-1].swapaxes(1, 2), order="C")
            values = _in_falling_order(greatest)
        return Tails(values, np.array([np.add(*totals), np.hypot(*roots)]))

    def scaled(self, factor: Floats) -> "Tails":
        with np.errstate(invalid="ignore"):
            return Tails(np.where(np.isfinite(self.values), self.values * factor, -np.inf), self.norms * factor)

    def beside_zeros(self) -> "Tails":
        """With a column of zeros after each column, as the imaginary parts of real terms are."""
        values, norms = (np.repeat(each, 2, axis=-1) for each in self)
        values[..., 1::2], norms[..., 1::2] = np.where(np.isfinite(self.values), 0, -np.inf), 0
        return Tails(values, norms)

    def as_json(self) -> Json:
        filled = int(np.isfinite(self.values).all(axis=(0, 2)).sum())
        return {"values": self.values[:, :filled].tolist(), "norms": np.nan_to_num(self.norms).tolist()}

    @classmethod
    def from_json(cls, stored: Json, columns: int) -> Self:
        tails, values = cls.empty(columns), np.array(stored["values"], float)
        if columns:
            values = values.reshape(2, -1, columns)
            tails.values[:, : values.shape[1]] = values
            tails.norms[:] = np.array(stored["norms"], float).reshape(2, columns)
        return tails
