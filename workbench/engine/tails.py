"""What is kept of the distribution of the terms, in fixed memory: its two tails, and two norms."""

from typing import Any, NamedTuple, Self

import numpy as np

from workbench.common.arrays import Floats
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
    """By column: Σ|term|, and the root of Σ term². Those of a task have a first axis for its parts, so that
    `merged` rounds as if each part had come alone."""

    @classmethod
    def empty(cls, columns: int) -> Self:
        return cls(np.full((2, columns, KEPT), -np.inf).swapaxes(1, 2), np.zeros((2, columns)))

    def merged(self, other: "Tails") -> "Tails":
        values, norms = self.values, np.concatenate([self.norms[None], other.norms])
        if (other.values[:, 0] > values[:, -1]).any():
            # Of a falling and a rising list, the greater at each place make up the greater half of both.
            greatest = np.maximum(values.swapaxes(1, 2), other.values[:, ::-1].swapaxes(1, 2), order="C")
            values = _in_falling_order(greatest)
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


class TailSearch:
    """Finds the tails of a task's terms, part by part. Those that could not enter the `known` tails are passed over."""

    def __init__(self, columns: int, known: Tails | None, parts: int) -> None:
        self._heaps = np.full((2, columns, KEPT), -np.inf)
        self._floors = (
            known.values[:, -1] if known and known.norms.shape[1] == columns else self._heaps[..., 0]
        ).copy()
        self._units, self._lanes = np.empty((parts, columns)), np.zeros((parts, 2, columns, LANES))

    def add(self, part: int, terms: Floats, extremes: Floats) -> None:
        """For (n, columns) terms that lie within `extremes`."""
        columns = np.ascontiguousarray(terms.T)
        keep_tails(columns, extremes, self._floors, self._heaps, self._units[part], self._lanes[part])

    def found(self, parts: int) -> Tails:
        norms = self._lanes[:parts].sum(axis=3)
        norms[:, 1] = np.sqrt(norms[:, 1])
        with np.errstate(over="ignore"):
            return Tails(_in_falling_order(self._heaps), norms * self._units[:parts, None])
