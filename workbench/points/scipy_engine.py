"""Our sequences as SciPy engines. Importing this loads scipy.stats, so `scipy_engine` does it late."""

from typing import Any, ClassVar, Self

from scipy.stats import qmc

from workbench.common.arguments import whole_number
from workbench.common.arrays import Floats


class Engine(qmc.QMCEngine):
    """A cursor over a sequence.

    SciPy makes fresh engines from an engine's class alone, with the arguments of its own classes and a new seed:
    `qmc_quad` for its replicates, and a distribution's `sample` for each column. So every sequence gets a subclass.
    """

    template: ClassVar[Any]
    """The PointSet. Its class is not imported, since that imports this module."""

    def __init__(
        self,
        d: int | None = None,
        *,
        seed: Any = None,
        rng: Any = None,
        scramble: object = None,
        optimization: object = None,
    ) -> None:
        fresh = seed if rng is None else rng
        points = self.template if d is None else self.template.replace(dimension=d)
        super().__init__(d=points.dimension, rng=points.seed if fresh is None else fresh)
        if fresh is not None:
            if not points.is_unbiased:
                raise ValueError(
                    f"SciPy asks for fresh randomizations, and copies of {points!r} give no honest error or sample; "
                    "set randomize=, such as 'owen'"
                )
            points = points.replace(seed=int(self.rng.integers(2**63)))
        self.points, self.scramble = points, points.is_random
        self._init_quad: dict[str, Any] = {}

    def _random(self, n: int = 1, *, workers: int = 1) -> Floats:
        return self.points.points(n, start=self.num_generated)

    def fast_forward(self, n: int) -> Self:
        self.num_generated += whole_number(n, "n")
        return self

    def __reduce__(self) -> tuple[object, ...]:
        return engine_for, (self.template,), vars(self)


def engine_for(points: Any) -> Engine:
    return type("Engine", (Engine,), {"template": points})()
