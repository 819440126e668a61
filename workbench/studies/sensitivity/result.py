"""What `sobol_indices` returns."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from workbench.common.arrays import Floats
from workbench.common.records import Summary, Tabular, same_items
from workbench.common.streams import printable
from workbench.problems.named.inputs import unknown_name
from workbench.studies.shared.result import listed, with_error

if TYPE_CHECKING:
    import holoviews as hv

_KINDS = ("first_order", "total", "cumulative")
_NO_NAMES = "only the outputs of a Model have names; ask for one by its number, from 0"


class Estimate(NamedTuple):
    """A number, or an array of them, and how far it may be off.

    Attributes
    ----------
    value : float or array
    error : float or array
        The half-width of a 95% interval.

    Examples
    --------
    >>> print(Estimate(3.14159, 0.012))
    3.142 ± 0.012
    """

    value: Any
    error: Any

    __eq__, __ne__, __hash__ = same_items, object.__ne__, tuple.__hash__  # type: ignore[misc]

    def __str__(self) -> str:
        values, errors = np.broadcast_arrays(*map(np.atleast_1d, self))
        rows = zip(np.atleast_2d(values), np.atleast_2d(errors), strict=True)
        return printable("\n".join(", ".join(map(with_error, *row)) for row in rows))


class ByOutput(tuple["SobolIndices", ...]):
    """A tuple that takes an output's name as well as its number."""

    __slots__ = ()

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, str):
            names = [name for each in self for name in each.output_names or ()]
            if key not in names:
                raise KeyError(unknown_name(key, names, "output") if names else _NO_NAMES)
            key = names.index(key)
        return super().__getitem__(key)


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
        Those of each output alone, by number or, for a `Model`, by name.
    notes : tuple of str
        What to know before trusting the result.
    output_names : tuple of str or None
        For a `Model`, the outputs whose variance is shared out.
    names : tuple of str or None
        For a `Model`, the inputs that vary, in the order of the columns.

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
    outputs: ByOutput = field(default=ByOutput())
    notes: tuple[str, ...] = ()
    output_names: tuple[str, ...] | None = field(default=None, kw_only=True)
    names: tuple[str, ...] | None = None

    @property
    def labels(self) -> tuple[str, ...]:
        """What each index is of: a variable, or the members of a group."""
        if self.groups is None:
            return self.names or tuple(f"x{j + 1}" for j in range(len(self.total.value)))
        if self.names:
            return tuple(", ".join(self.names[j] for j in group) for group in self.groups)
        return tuple(" ".join(f"x{j + 1}" for j in group) for group in self.groups)

    @property
    def title(self) -> str:
        """What tables and plots are headed with."""
        several = f"{len(self.outputs)} outputs together" if len(self.outputs) > 1 else ""
        return f"Sobol' indices of {listed(self.output_names or [several])}".removesuffix(" of ")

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
        if self.groups or self.names:
            found = {"group" if self.groups else "input": np.array(self.labels)}
        for name in _KINDS:
            found[name], found[f"{name}_error"] = getattr(self, name)
        if self.second_order:
            for label, value, error in zip(self.labels, *self.second_order, strict=True):
                found[f"second_order[{label}]"], found[f"second_order_error[{label}]"] = value, error
        return found

    table = property(Tabular.to_frame)

    def summary(self) -> Summary:
        rows = zip(self.labels, *(map(with_error, *getattr(self, kind)) for kind in _KINDS), strict=True)
        headline = f"{self.title} (95% confidence; {self.evaluations:,} evaluations)"
        overall = f"variance {with_error(*self.variance)}; mean dimension {with_error(*self.mean_dimension)}"
        header = ("inputs" if self.names else "variables", "first order", "total", "cumulative")
        return Summary(headline, [header, *rows], [*self._pairs(), overall, *self.notes])

    def _pairs(self) -> list[str]:
        if not self.second_order:
            return []
        (value, error), labels = self.second_order, self.labels
        pairs = sorted(zip(*np.triu_indices(len(labels), 1), strict=True), key=lambda pair: -abs(value[pair]))
        lines = [
            f"second order, {labels[i]} with {labels[j]}: {with_error(value[i, j], error[i, j])}" for i, j in pairs[:10]
        ]
        return lines + [f"… and {len(pairs) - 10:,} smaller pairs in to_frame()"] * (len(pairs) > 10)

    def plot(self) -> "hv.Overlay":
        """Bars of the first-order and total indices, with their intervals. Inputs stand at x = 1, 2, 3 and so on."""
        from workbench.plots import elements, variance

        return elements.overlay(variance.indices_chart(self))
