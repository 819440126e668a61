"""What `metropolis` and `gibbs` return."""

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from workbench.studies.shared.result import Result, listed

if TYPE_CHECKING:
    import holoviews as hv


@dataclass(frozen=True, eq=False)
class ChainResult(Result):
    """What `metropolis` and `gibbs` return: a `Result` whose replicates are chains, and whose interval includes
    their bias.

    Attributes
    ----------
    samples : array of shape (chain, draw, dimension)
        The state after each step, without the burn-in, in the shape that ArviZ reads.
    chain_means : array
        The estimate of each chain.
    bias : float, array or None
        An estimate of the bias of `value`, from chains that are 8 times shorter.
    acceptance : float
        The share of steps that moved.
    autocorrelation_time : float
        How many draws are worth one independent one, for the slowest coordinate or output.

    Examples
    --------
    >>> import workbench as wb
    >>> result = wb.metropolis(lambda x: -x[:, 0] ** 2 / 2, start=[0.0], scale=2.4, n=1024, seed=1)
    >>> result.samples.shape, round(result.acceptance, 1)
    ((16, 1024, 1), 0.4)
    """

    samples: Any = field(default=None, repr=False)
    chain_means: Any = field(default=None, repr=False)
    bias: Any = None
    acceptance: float = math.nan
    autocorrelation_time: float = math.nan

    def details(self) -> list[tuple[str, str]]:
        return [
            ("method", self.method),
            ("chains", f"{self.replicates} of {self.n:,} draws; seed {self.seed}"),
            ("steps that moved", f"{self.acceptance:.0%}"),
            ("autocorrelation time", f"{self.autocorrelation_time:.3g} draws"),
            ("estimated bias", "none" if self.bias is None else listed(np.atleast_1d(self.bias), "{:.2g}")),
        ]

    def plot(self, coordinate: int = 0) -> "hv.Layout":  # type: ignore[override]
        """The path of the first chains in one coordinate, and a histogram of all draws."""
        from workbench.plots import chains, elements

        return elements.side_by_side(chains.samples_charts(self.samples, coordinate))
