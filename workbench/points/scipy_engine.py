"""Our sequences as SciPy engines. Importing this loads scipy.stats, so `scipy_engine` does it late."""

from typing import Any, Self

from scipy.stats import qmc

from workbench.arrays import Floats, whole
from workbench.points.base import PointSet


class Engine(qmc.QMCEngine):
    """A cursor over a sequence. `qmc_quad` makes its replicates from `_init_quad` and a new seed."""

    def __init__(self, points: PointSet, *, seed: Any = None, rng: Any = None) -> None:
        fresh = seed if rng is None else rng
        super().__init__(d=points.dimension, rng=points.seed if fresh is None else fresh)
        if fresh is not None:
            if not points.is_unbiased:
                raise ValueError(f"replicates of {points!r} give no honest error; set randomize=, such as 'owen'")
            points = points.replace(seed=int(self.rng.integers(2**63)))
        self.points = points
        self._init_quad = {"points": points}

    def _random(self, n: int = 1, *, workers: int = 1) -> Floats:
        return self.points.points(n, start=self.num_generated)

    def fast_forward(self, n: int) -> Self:
        self.num_generated += whole(n, "n")
        return self
