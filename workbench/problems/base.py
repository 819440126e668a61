"""A problem is a function on the unit cube whose mean is wanted."""

from abc import abstractmethod
from typing import Any

import numpy as np
import param
from numpy.typing import ArrayLike

from workbench.common import signatures
from workbench.common.arrays import Floats, show_point
from workbench.common.findings import report_precision
from workbench.common.settings import Settings, Whole
from workbench.errors import IntegrandError
from workbench.problems.naming import Naming
from workbench.problems.normals import CUBE_SCORE_LIMITS, from_scores, same_score_limits

# An event of probability 1 in 1,000 escapes this many evaluations 3 times in 10,000, so a tolerance takes no fewer.
LEAST_EVALUATIONS = 2**13


class Problem(signatures.Problem, Settings):
    """The base of every problem: a function on the unit cube whose mean is wanted.

    A subclass has a `dimension`, implements `integrand`, and may have an `exact` value.

    Parameters
    ----------
    title : str
        What plots and stored studies call it.
    concurrent : bool
        Whether several threads may call its functions at once.
    block : int, optional
        The most points for each call and each task. Lower it for a function that is slow or needs much memory.
    **settings
        Any that the subclass declares as Param parameters.

    Examples
    --------
    >>> import workbench as wb
    >>> class Disc(Problem):
    ...     dimension = 2
    ...     def integrand(self, u):
    ...         return 4 * (np.square(u).sum(axis=1) < 1)
    >>> round(wb.integrate(Disc(), n=4096, seed=1).value, 2)
    3.14
    """

    title = param.String(default="", doc="What plots and stored studies call it.")
    concurrent = param.Boolean(default=False, doc="Whether several threads may call its functions at once.")
    block = Whole(default=None, bounds=(1, 2**24), allow_None=True, doc="Points for each call and each task.")

    dimension: int
    exact: Any = None

    @property
    def needs_interior(self) -> bool:
        """Whether a coordinate of 0 or 1 is mapped to infinity."""
        return False

    @property
    def is_logarithm(self) -> bool:
        """Whether the values are the logarithms of those whose mean is wanted."""
        return False

    @property
    def evaluations_per_point(self) -> int:
        """How many evaluations of the user's function one point costs."""
        return 1

    @property
    def least_points(self) -> int:
        """The fewest points of all replicates together at which a tolerance may be met, if it needs any more."""
        return 0

    @property
    def fastest_rate(self) -> float:
        """No error is believed to fall faster than N to minus this, unless the points promise more."""
        return 1.5

    @property
    def naming(self) -> Naming:
        """The names of its variables and outputs, if it has any."""
        return Naming()

    def __init_subclass__(cls, **options: object) -> None:
        super().__init_subclass__(**options)
        if "_values" in vars(cls) and cls.integrand is Problem.integrand:
            cls.integrand = cls._values  # type: ignore[method-assign]

    @abstractmethod
    def integrand(self, u: Floats) -> Floats:
        """The values at `u`, (n, dimension) points of the unit cube that it must not change: (n,) or (n, outputs)."""

    def _values(self, u: Floats) -> Floats:
        # Subclasses that were written for the first release override this name instead.
        return self.integrand(u)

    def variables_at(self, u: Floats) -> Floats:
        """The points that the user's function sees for the unit points `u`, which messages and checkpoints name."""
        return u

    def describe_point(self, x: Floats) -> str:
        """One of those points, for a message."""
        return show_point(x)

    def unusable_value(self, value: Any, outputs: Floats, u: Floats, x: Floats) -> IntegrandError:
        """The error for a `value` among the `outputs` at `x`, which comes from the unit point `u`."""
        return IntegrandError(f"the integrand is {value} at {show_point(x)}{advice_on_value(u, x, value, self.naming)}")

    def evaluate(self, u: Floats) -> Floats:
        """Values at points of the unit cube, shaped (n,) or (n, outputs). Their mean estimates the answer."""
        u = np.ascontiguousarray(u, np.float64)
        if u.ndim != 2 or u.shape[1] != self.dimension:
            raise ValueError(f"the points must have shape (n, {self.dimension}), not {u.shape}")
        with np.errstate(all="ignore"):
            return self._usable(self._numbers(u), u)

    @property
    def score_limits(self) -> Floats:
        """For each coordinate, the least and the greatest normal score that `evaluate_at_scores` resolves: (2, d)."""
        return same_score_limits(CUBE_SCORE_LIMITS, self.dimension)

    def evaluate_at_scores(self, z: Floats) -> Floats:
        """`evaluate` at the points Φ(z). Floats end at 1 − 2⁻⁵³, where z is 8.2, and a problem may go on beyond."""
        return self.evaluate(from_scores(z))

    def _numbers(self, u: Floats) -> Floats:
        values = np.asarray(self._values(u))
        if values.ndim not in (1, 2) or len(values) != len(u) or values.dtype.kind not in "biufc":
            raise IntegrandError(
                f"{type(self).__name__}.integrand must return numbers of shape ({len(u)},) or ({len(u)}, outputs), "
                f"not {values.dtype} of shape {values.shape}"
            )
        report_precision(values)
        return values.astype(np.complex128 if values.dtype.kind == "c" else np.float64, copy=False)

    def _usable(self, values: Floats, u: Floats) -> Floats:
        if found := first_unusable(values, self.is_logarithm):
            row, value = found
            raise self.unusable_value(value, values[row], u[row], self.variables_at(u[row : row + 1])[0])
        return values


def first_unusable(values: Floats, is_logarithm: bool) -> tuple[int, Any] | None:
    """The row and the value of the first that cannot be averaged. A logarithm may be −∞, which stands for 0."""
    # One pass is enough if all is well, as it nearly always is.
    with np.errstate(all="ignore"):
        if np.isfinite(values.sum()):
            return None
    usable = values < np.inf if is_logarithm else np.isfinite(values)
    if usable.all():
        return None
    place = np.unravel_index(np.argmin(usable), values.shape)
    return int(place[0]), values[place]


def advice_on_value(u: Floats, x: Floats, value: Any, naming: Naming) -> str:
    """The end of a sentence about a value that cannot be averaged."""
    if not u.any():
        return (
            ", which comes from the origin, index 0 of every unrandomized sequence; "
            "randomize the points (randomize='owen', or 'shift' for a lattice), or start at 1 (start=1)"
        )
    if np.any(u * 2**20 % 1 == 0):
        return (
            "; unrandomized points land exactly on such round coordinates, so randomize them "
            "(randomize='owen', or 'shift' for a lattice), or skip that point with start="
        )
    if not np.isfinite(x).all():
        j = int(np.argmin(np.isfinite(x)))
        return (
            f"; the cause is the distribution of {naming.coordinates([j])}, which gave {x[j]} as a quantile. Its tail "
            "is too long for a float, or SciPy cannot compute it there: try another form of it, or a bounded one"
        )
    if naming.variables:
        return "; make it finite there, or use wb.analyze, which goes on past failed runs"
    if (rounded := (np.float32(u) == 1) & (u == x)).any():
        return (
            f", where coordinate {int(np.argmax(rounded)) + 1} rounds to exactly 1 in float32; if the function "
            "computes in float32, convert after the inverse distribution function, or let measure= apply that"
        )
    if np.isinf(value):
        return (
            "; make it finite over the whole domain: if it overflows, return its logarithm and give log=True; if it "
            "divides by a difference that rounds to 0, as 1 − cos x does near 0, write that without the cancellation"
        )
    return "; make it a number over the whole domain: 0/0, inf/inf and the root or logarithm of a negative give nan"


def check_exact(exact: ArrayLike) -> None:
    """Refuse an `exact` that is neither None, a number nor a row of numbers."""
    if exact is not None:
        values = np.asarray(exact)
        if values.dtype.kind not in "iufc" or values.ndim > 1 or not np.isfinite(values).all():
            raise ValueError(f"exact must be a finite number, or one for each output, not {exact!r}")
