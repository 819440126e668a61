"""What `multilevel` returns."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from workbench.studies.shared.result import Result, listed

if TYPE_CHECKING:
    import holoviews as hv
    import pandas as pd


class LevelRow(NamedTuple):
    level: int
    dimension: int
    evaluations: int
    mean: float
    half_width: float
    variance: float
    cost: int


@dataclass(frozen=True, eq=False)
class MultilevelResult(Result):
    """What `multilevel` returns: a `Result` whose interval includes the bias that is left. `n` is that of level 0.

    Attributes
    ----------
    bias : float or array
        The estimated bound on the sum of the corrections that were left out.
    cost : int
        The sum over the levels of their evaluations times their dimension.
    levels : tuple
        A row for each level, as in `table`. With several outputs, it is about the one that was hardest.
    hardest : (int, str) or None
        That output's number, and its part: "real" or "imag".

    Examples
    --------
    >>> import workbench as wb
    >>> result = wb.multilevel(wb.AsianOption(), abs_tol=0.01, seed=1)
    >>> list(result.table.columns)
    ['level', 'dimension', 'evaluations', 'mean', 'half_width', 'variance', 'cost']
    """

    bias: Any = None
    cost: int = 0
    levels: tuple[LevelRow, ...] = field(default=(), repr=False)
    hardest: tuple[int, str] | None = field(default=None, repr=False, compare=False, kw_only=True)

    @property
    def table(self) -> "pd.DataFrame":
        """A row for each level, where `to_frame` has one for each output. `variance` is that of one evaluation."""
        import pandas as pd

        return pd.DataFrame(self.levels, columns=LevelRow._fields)

    def details(self) -> list[tuple[str, str]]:
        return [
            ("method", self.method),
            ("levels", f"0 to {len(self.levels) - 1}, with {self.replicates} replicates each; seed {self.seed}"),
            ("their evaluations", listed((row.evaluations for row in self.levels), "{:,}", 16)),
            ("cost", f"{self.cost:,} uniform numbers"),
            ("bias, at most about", "unknown" if self.bias is None else listed(np.atleast_1d(self.bias), "{:.2g}")),
        ]

    def plot(self) -> "hv.Layout":  # type: ignore[override]
        """The variance, the mean and the cost, by level."""
        from workbench.plots import elements, levels

        return elements.side_by_side(levels.level_charts(self))
