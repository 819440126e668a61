"""What `sobol_indices` returns."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from workbench.common.arrays import Floats
from workbench.common.records import Summary, Tabular, same_items
from workbench.studies.shared.result import with_error

if TYPE_CHECKING:
    import holoviews as hv

_KINDS = ("first_order", "total", "cumulative")


class Estimate(NamedTuple):
    value: Any
    error: Any
    """The half-width of a 95% interval."""

    __eq__, __ne__, __hash__ = same_items, object.__ne__, tuple.__hash__  # type: ignore[misc]


@dataclass(frozen=True, eq=False, repr=False)
class SobolIndices(Tabular):
    """Shares of the variance, by variable or by group. With several outputs, their variances are added.

    Attributes
    ----------
    first_order, total, cumulative : Estimate (value, error)
        The share of each variable alone; with all its interactions; and together with those before it.
    mean_dimension, variance : Estimate (value, error)
        How many variables interact on average, which is the sum of the total indices; the variance of the function.
    evaluations : int
        Of the function.
    seed : int
        Repeats the result.
    second_order : Estimate (value, error), or None
        If asked for, what each pair explains beyond its two members: a symmetric matrix with 0 on its diagonal.
    groups : tuple or None
        The columns of each group, counted from 0, if groups were given.
    outputs : tuple of SobolIndices
        Those of each output alone.
    notes : tuple of str
        What to know before trusting the result.

    Examples
    --------
    >>> import workbench as wb
    >>> wb.sobol_indices(wb.formula("x1 + 2*x2"), seed=1).total.value.round(2)
    array([0.2, 0.8])
    """

    first_order: Estimate
    total: Estimate
    cumulative: Estimate
    mean_dimension: Estimate
    variance: Estimate
    evaluations: int
    seed: int
    second_order: Estimate | None = None
    groups: tuple[tuple[int, ...], ...] | None = None
    outputs: tuple["SobolIndices", ...] = ()
    notes: tuple[str, ...] = ()

    def truncation_range(self, share: float = 0.99) -> tuple[int, int, int]:
        """The fewest leading variables that explain `share` of the variance: (low, estimate, high)."""
        if not 0 < share <= 1:
            raise ValueError(f"share must be above 0 and at most 1, not {share}")
        value, error = self.cumulative
        if not value[-1] >= share:
            raise ValueError(f"these groups together explain {value[-1]:.1%} of the variance, less than {share:.0%}")
        enough = (np.append(value[:-1] + side * error[:-1] >= share, True) for side in (1, 0, -1))
        low, middle, high = (int(np.argmax(each)) + 1 for each in enough)
        return low, middle, high

    @property
    def truncation_dimension(self) -> int:
        """The fewest leading variables that explain 99% of the variance."""
        return self.truncation_range()[1]

    def columns(self) -> dict[str, Floats]:
        found = {"coordinate": np.arange(1, len(self.total.value) + 1)}
        if self.groups is not None:
            found = {"group": np.array([" ".join(f"x{j + 1}" for j in group) for group in self.groups])}
        for name in _KINDS:
            found[name], found[f"{name}_error"] = getattr(self, name)
        return found

    table = property(Tabular.to_frame)

    def summary(self) -> Summary:
        columns = self.columns()
        names = columns["group"] if self.groups else [f"x{j}" for j in columns["coordinate"]]
        rows = zip(names, *(map(with_error, *getattr(self, kind)) for kind in _KINDS), strict=True)
        headline = f"Sobol' indices (95% confidence; {self.evaluations:,} evaluations)"
        overall = f"variance {with_error(*self.variance)}; mean dimension {with_error(*self.mean_dimension)}"
        return Summary(headline, [("variables", "first order", "total", "cumulative"), *rows], [overall, *self.notes])

    def plot(self) -> "hv.Overlay":
        """Bars of the first-order and total indices, with their intervals."""
        from workbench.plots import elements, variance

        return elements.overlay(variance.indices_chart(self)).opts(legend_position="right", backend="matplotlib")
