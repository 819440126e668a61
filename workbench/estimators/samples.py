"""Weighted samples from a density."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from workbench.common.arrays import Floats
from workbench.common.records import Summary, Tabular, reduce_with_functions
from workbench.errors import warn
from workbench.estimators.importance import Density
from workbench.quality.f_discrepancy import f_discrepancy

_CELLS = {1: 2**16, 2: 2**10}


@dataclass(frozen=True, eq=False, repr=False)
class Sample(Tabular):
    """Points whose weighted distribution follows a density. It unpacks as `points, weights`.

    Attributes
    ----------
    points : array of shape (n, d)
        Those with a positive weight.
    weights : array of shape (n,)
        All are 1 for plain rejection.
    trials : int
        How many points were tried.
    seed : int
        Repeats the sample.
    density : object
        The density that was sampled.

    Examples
    --------
    >>> import workbench as wb
    >>> points, weights = wb.Rejection().sample(lambda x: 2 * x[:, 0], 100, dimension=1, ceiling=2)
    >>> points.shape, float(weights.sum())
    ((100, 1), 100.0)
    """

    points: Floats
    weights: Floats
    trials: int
    seed: int
    density: Density = field(repr=False, compare=False)

    __reduce__ = reduce_with_functions

    def columns(self) -> dict[str, Floats]:
        return {f"x{j}": x for j, x in enumerate(self.points.T, 1)} | {"weight": self.weights}

    def summary(self) -> Summary:
        rows = [[name, f"{np.average(x, weights=self.weights):.6g}"] for name, x in list(self.columns().items())[:-1]]
        return Summary(f"{len(self.points):,} points from {self.trials:,} trials", [["variable", "mean"], *rows])

    def __iter__(self) -> Iterator[Floats]:
        return iter((self.points, self.weights))

    def f_discrepancy(self, cdf: Callable[[Floats], Any] | None = None) -> float:
        """The F-discrepancy against `cdf`. In one or two dimensions it can be left out: the density is
        then integrated on a grid, which is good to about 1e-6 if it is smooth."""
        box = self.density.box
        cdf, doubt = (cdf, 0.0) if cdf else self._cdf_on_grid()
        found = f_discrepancy(self.points, cdf, self.weights, upper=box.lower + box.width)
        if doubt > found / 10:
            warn(f"the density is too fine for the grid, so this F-discrepancy may be off by {doubt:.1g}; give cdf=")
        return found

    def _cdf_on_grid(self) -> tuple[Callable[[Floats], Floats], float]:
        """The distribution function, and about how far off it may be."""
        from scipy.ndimage import map_coordinates

        d = self.density.dimension
        if d not in _CELLS:
            raise ValueError(f"in {d} dimensions f_discrepancy needs the distribution function: give cdf=")
        middles = (np.indices([_CELLS[d]] * d).reshape(d, -1).T + 0.5) / _CELLS[d]
        mass = np.pad(self.density(middles).reshape([_CELLS[d]] * d), (1, 0))
        if not (total := mass.sum()):
            raise ValueError("the density is too narrow to be integrated on a grid; give cdf=")
        # Interpolation misses about an eighth of the change from one strip of cells to the next.
        strips = [mass] if d == 1 else [mass.sum(axis=0), mass.sum(axis=1)]
        doubt = max(abs(total / len(middles) - 1), *(np.abs(np.diff(each)).max() / total / 8 for each in strips))
        for axis in range(d):
            mass = mass.cumsum(axis)
        mass /= mass.max()

        def cdf(x: Floats) -> Floats:
            return map_coordinates(mass, self.density.box.to_unit(x).T * _CELLS[d], order=1, mode="nearest")

        return cdf, float(doubt)
