"""What every point set shares: addressing by index, seeds, replicates and declared limits."""

from abc import abstractmethod
from typing import Any, ClassVar, Self

import numpy as np

from workbench.common.arguments import whole_number
from workbench.common.arrays import Floats, Words, empty_on_pages
from workbench.common.settings import GREATEST_SEED, Settings, Whole, resolve_seed
from workbench.errors import LimitError, warn
from workbench.kernels.hashing import draw_all
from workbench.kernels.pool import split_rows

GREATEST_INDEX = 2**52 - 1
GREATEST_DIMENSION = 100_000
GREATEST_ARRAY = 2**31
_CHUNK = 2**18


def dimension_up_to(greatest: int, default: int = 2) -> Any:
    return Whole(default=default, bounds=(1, greatest), doc="The number of coordinates of a point.")


def replicate_seeds(seed: int, count: int, first: int = 0) -> Words:
    """The seeds of `count` independent replicates."""
    return draw_all(draw_all(np.array([seed], np.uint64), 1), np.arange(count, dtype=np.uint64) + np.uint64(first))


class PointSet(Settings):
    """A recipe for points in the unit cube. A point depends on the settings, the seed and its index alone.

    A construction implements `fill`, and overrides the declarations that differ from these.

    Parameters
    ----------
    dimension : int
        The number of coordinates of a point.
    seed : int
        Drawn once, and kept here, if none is given.

    Examples
    --------
    >>> class Midpoints(PointSet):
    ...     is_random = is_sequence = False
    ...     def fill(self, out, seeds, start, span):
    ...         out[:] = (start + np.arange(out.shape[1])[:, None] + 0.5) / len(span)
    >>> Midpoints(1).points(2)[:, 0]
    array([0.25, 0.75])
    """

    dimension = dimension_up_to(GREATEST_DIMENSION)
    seed = Whole(default=0, bounds=(0, GREATEST_SEED), doc="Drawn once, and kept here, if none is given.")

    title: ClassVar[str] = "your own"
    randomizations: ClassVar[tuple[str, ...]] = ()
    base: int = 2
    """A run of points falls into this many runs that are each as even as a run of their size can be."""
    _positional: ClassVar[str | None] = "dimension"

    def __init__(self, dimension: int | None = None, *, seed: int | None = None, **settings: Any) -> None:
        if dimension is not None:
            settings["dimension"] = dimension
        if "randomize" in settings and not self.randomizations:
            raise ValueError(
                f"{type(self).__name__} is random already and takes no randomize=; give it a seed, "
                "or randomize a sequence such as Sobol or Halton"
            )
        if "randomize" in settings:
            self.check_randomization(settings["randomize"])
        super().__init__(seed=resolve_seed(seed), **settings)
        if seed is not None and self.randomizations and "randomize" not in settings and not self.is_random:
            warn(
                f"the seed has no effect, since {type(self).__name__} points are not random unless you set "
                f"randomize=, such as {self.randomizations[-1]!r}"
            )

    @classmethod
    def check_randomization(cls, randomize: object) -> None:
        if not isinstance(randomize, str) or randomize not in cls.randomizations:
            raise ValueError(
                f"randomize={randomize!r} does not apply to {cls.__name__}; "
                f"it takes {', '.join(map(repr, cls.randomizations))}"
            )

    @property
    def greatest_dimension(self) -> int:
        return int(type(self).param.dimension.bounds[1])

    @property
    def greatest_index(self) -> int:
        return GREATEST_INDEX

    @property
    def is_sequence(self) -> bool:
        """Whether more points extend fewer. If not, each size is a design of its own."""
        return True

    @property
    def is_random(self) -> bool:
        """Whether the points depend on the seed."""
        return True

    @property
    def is_unbiased(self) -> bool:
        """Whether the mean over seeds of an average is the integral, which an interval relies on."""
        return self.is_random

    @property
    def fastest_rate(self) -> float:
        """On a smooth integrand the error falls no faster than N to minus this."""
        return 1.5

    def good_size(self, n: int) -> int:
        """The least size from `n` up at which the points are at their most even."""
        return n

    def check(self) -> None:
        if self.dimension > self.greatest_dimension:
            raise LimitError(
                f"this {type(self).__name__} is built for {self.greatest_dimension:,} dimensions, "
                f"not {self.dimension:,}; Sobol() reaches 21,201"
            )

    def check_span(self, span: range) -> None:
        """Refuse indices that this point set cannot give."""
        if span and span[-1] > self.greatest_index:
            raise LimitError(
                f"index {span[-1]:,} is past this {type(self).__name__}'s greatest index, "
                f"{self.greatest_index:,}; ask for fewer points or an earlier start"
            )

    def points(self, n: int, start: int = 0) -> Floats:
        """Points `start` to `start + n − 1`, as an (n, dimension) array in [0, 1)."""
        n, start = whole_number(n, "n"), whole_number(start, "start")
        return self.part(range(start, start + n), range(start, start + n))

    def part(self, indices: range, span: range) -> Floats:
        """Some of the points of `span`, which lets a design of fixed size stream in blocks too."""
        self.check()
        self.check_span(span)
        if len(indices) * self.dimension > GREATEST_ARRAY:
            raise LimitError(
                f"{len(indices):,} × {self.dimension:,} numbers are more than one array may hold "
                f"({GREATEST_ARRAY:,}); take them in blocks with points(n, start=…)"
            )
        out = empty_on_pages((1, len(indices), self.dimension))
        seeds = np.array([self.seed], np.uint64)
        split_rows(
            lambda first, stop: self.fill(out[:, first:stop], seeds, indices.start + first, span),
            len(indices),
            self._rows_at_once(len(indices)),
        )
        return out[0]

    def _rows_at_once(self, n: int) -> int:
        usual = max(1024, _CHUNK // self.dimension)
        # Threads that begin on the same huge page both pay to have it cleared, so a large array has long runs.
        return min(max(usual, n // 32), 4 * usual)

    @abstractmethod
    def fill(self, out: Floats, seeds: Words, start: int, span: range) -> None:
        """Write point `start + i`, under `seeds[r]`, into `out[r, i]`.

        Parameters
        ----------
        out : array of shape (replicates, n, dimension)
        seeds : array of uint64
            One for each replicate, to be used in place of `self.seed`.
        start : int
            The index of the first point.
        span : range
            All the indices that the caller will ask for, from which a design of fixed size takes its size.
        """

    def scipy_engine(self) -> Any:
        """This sequence as a `scipy.stats.qmc.QMCEngine`, which keeps a cursor of its own."""
        from workbench.points.scipy_engine import engine_for

        if not self.is_sequence:
            raise ValueError(f"an engine extends its points, but {self!r} is a design of fixed size; use a sequence")
        return engine_for(self.replace())

    def replicate(self, number: int) -> Self:
        """Independent randomization `number`: the one that `integrate` and `convergence` use for that run."""
        if not self.is_random:
            raise ValueError(f"{self!r} is deterministic, so its replicates would be equal; set randomize=")
        return self.replace(seed=int(replicate_seeds(self.seed, 1, whole_number(number, "number"))[0]))
