"""The integral of a function over a region, or its mean under a distribution."""

from collections.abc import Callable
from typing import Any, ClassVar, Self

import numpy as np
import param

from workbench.common import signatures
from workbench.common.arrays import Floats
from workbench.common.findings import Findings, report
from workbench.common.settings import Real
from workbench.common.types import Distributions, Function
from workbench.errors import warn
from workbench.points.base import dimension_up_to
from workbench.problems.base import Problem, check_exact, first_unusable
from workbench.problems.domains.base import Box, Domain, Region, distances_from_faces
from workbench.problems.domains.far_out import zeroed_far_out
from workbench.problems.domains.measures import measure_of
from workbench.problems.domains.ranges import count_ranges, region_of, with_plain_limits
from workbench.problems.formulas.function import Formula
from workbench.problems.functions.calling import UserFunction, args_as_tuple, args_wanted_by
from workbench.problems.functions.kinds import Pure, StatesConcurrency, StatesDimension
from workbench.problems.normals import from_scores
from workbench.quality.boxes import box_sides, other_reading

# A function of one point is usually slow, and this many calls are what an interruption may lose.
POINTS_FOR_A_LOOP = 256
# A block is divided if fresh memory for its arrays would cost each point much, and its parts still have many points.
_NUMBERS_IN_ONE_CALL, _WIDE_POINTS, _LEAST_DIVIDED = 2**16, 8, 1024


class Integral(Problem):
    """∫ f over `ranges` or the box `bounds` (by default the unit cube), or the mean of f under `measure`.

    `f` maps an (n, d) array to (n,), or to (n, k) for several outputs. The rejection family needs
    `importance`, a probability density on the box that is positive wherever f is not zero, and
    `ceiling`, a number γ that the density never exceeds.

    Parameters
    ----------
    f : callable
        The integrand.
    dimension : int
        The number of coordinates of a point.
    bounds : (lower, upper)
        (lower, upper), the corners of a box: each one number, or one a coordinate.
    ranges : list
        A (lower, upper) pair for each coordinate: numbers, infinities or functions.
    measure : distribution or list
        SciPy distributions of one variable or of several.
    args : tuple
        Further arguments, which the integrand gets after the points.
    vectorized : bool
        Whether the integrand takes many points at once, or one.
    log : bool
        Whether the integrand returns its logarithm. The result is then one too.
    exact : float or array
        The true value, if it is known.
    importance : callable
        A normalized density on the box that resembles f.
    ceiling : float
        γ, a number that the importance function never exceeds.
    **settings
        `title`, `concurrent` and `block`, as for every `Problem`.

    Examples
    --------
    >>> area = Integral(lambda x: x[:, 0] * x[:, 1], dimension=2, bounds=(0, 2), exact=4.0)
    >>> area.evaluate(np.array([[0.5, 0.5]]))
    array([4.])
    """

    f: Any = param.Parameter(doc="The integrand.")
    dimension = dimension_up_to(100_000)
    bounds: Any = param.Parameter(doc="(lower, upper), the corners of a box: each one number, or one a coordinate.")
    ranges: Any = param.Parameter(doc="A (lower, upper) pair for each coordinate: numbers, infinities or functions.")
    measure: Any = param.Parameter(doc="SciPy distributions of one variable or of several.")
    args: Any = param.Parameter(default=(), doc="Further arguments, which the integrand gets after the points.")
    vectorized = param.Boolean(default=True, doc="Whether the integrand takes many points at once, or one.")
    log = param.Boolean(default=False, doc="Whether the integrand returns its logarithm. The result is then one too.")
    exact: Any = param.Parameter(doc="The true value, if it is known.")
    importance: Any = param.Parameter(doc="A normalized density on the box that resembles f.")
    ceiling = Real(default=None, bounds=(0, None), inclusive_bounds=(False, True), allow_None=True, doc="γ.")

    _positional: ClassVar[str | None] = "f"

    @signatures.Integral
    def __init__(self, f: Function, dimension: int | None = None, **settings: Any) -> None:
        settings = with_plain_limits(settings)
        if dimension is None:
            dimension = _implied_dimension(f, *(settings.get(name) for name in ("bounds", "ranges", "measure")))
        settings.setdefault("concurrent", isinstance(f, StatesConcurrency) and f.concurrent)
        if not settings.get("vectorized", True) and settings.get("block") is None:
            settings["block"] = POINTS_FOR_A_LOOP
        super().__init__(f=f, dimension=dimension, **settings)
        if readings := other_reading(self.bounds, self.dimension):
            warn(f"{readings}; ranges= takes a pair for each coordinate, and says either without doubt")

    def replace(self, **changes: Any) -> Self:
        # A new region takes the place of the old one, however that was given.
        regions = ("bounds", "ranges", "measure")
        return super().replace(**(dict.fromkeys(regions) if changes.keys() & regions else {}) | changes)

    def with_integrand(self, f: Function, role: str) -> "Integral":
        """The integral of another function over the same region. `role` is what messages call that function."""
        same = {name: getattr(self, name) for name in ("ranges", "measure", "args", "vectorized", "block")}
        if self.bounds is not None:
            same["ranges"] = np.transpose(box_sides(self.bounds, self.dimension))
        other = Integral(f, self.dimension, **same)
        other.function.role = role
        return other

    @param.depends(
        "f", "dimension", "bounds", "ranges", "measure", "args", "vectorized", "log", "importance", watch=True
    )
    def _forget(self) -> None:
        self._domain: Domain | None = None
        args = self.extra_args
        self.function = UserFunction(self.f, "the integrand", args, self.vectorized, may_be_complex=not self.log)
        self.density: Any = self.importance and UserFunction(
            self.importance, "the importance function", args_wanted_by(self.importance, args), self.vectorized
        )
        # The ceiling under which the importance function last passed its checks.
        self.checked_importance: float | None = None

    @property
    def extra_args(self) -> tuple[object, ...]:
        """`args` as a tuple."""
        return args_as_tuple(self.f, self.args)

    def check(self) -> None:
        if not callable(self.f):
            hint = "; wb.formula(text) makes one from text" if isinstance(self.f, str) else ""
            raise TypeError(f"the integrand must be a function of an (n, d) array, not {self.f!r}{hint}")
        if self.importance is not None and not callable(self.importance):
            raise TypeError(f"importance must be a function of an (n, d) array, not {self.importance!r}")
        if isinstance(self.f, Formula):
            self.f.check_dimension(self.dimension)
        check_exact(self.exact)
        self._forget()
        self._domain = self._new_domain()

    def _new_domain(self) -> Domain:
        given = [f"{name}=" for name in ("bounds", "ranges", "measure") if getattr(self, name) is not None]
        if len(given) > 1:
            raise ValueError(
                f"give {given[0]} or {given[1]}, not both; among the measures, scipy.stats.uniform is a bounded one"
            )
        if self.measure is not None:
            return measure_of(self.measure, self.dimension)
        if self.ranges is not None:
            domain = region_of(self.ranges, self.dimension, self.extra_args, self.vectorized)
        else:
            domain = Box.between(*box_sides(self.bounds, self.dimension, takes_ranges=True))
        if isinstance(domain, Box) and domain.width.all() and not (self.log or 0 < abs(domain.volume) < np.inf):
            raise ValueError(
                "the volume of this box is outside the range of a float; rescale the variables, "
                "or return the integrand's logarithm and give log=True"
            )
        return domain

    @property
    def domain(self) -> Domain:
        """The map from the unit cube."""
        if self._domain is None:
            self._domain = self._new_domain()
        return self._domain

    @property
    def needs_interior(self) -> bool:
        return self.domain.is_unbounded

    @property
    def is_logarithm(self) -> bool:
        return bool(self.log)

    def variables_at(self, u: Floats) -> Floats:
        return self.domain.from_unit(u)

    def integrand(self, u: Floats) -> Floats:
        is_large = u.size > _NUMBERS_IN_ONE_CALL and u.shape[1] >= _WIDE_POINTS and len(u) >= _LEAST_DIVIDED
        if self.block or not is_large or isinstance(self.f, Pure):
            return self.on_unit_cube(self.function, u, self.log)
        # A function's temporary arrays then stay small beside the points, so the allocator reuses their memory.
        return self.function.joined([self.on_unit_cube(self.function, part, self.log) for part in np.array_split(u, 4)])

    @property
    def is_plain(self) -> bool:
        """Whether its values are those of `f` over its domain, which a subclass may change."""
        return all(getattr(type(self), name) is getattr(Integral, name) for name in ("integrand", "_values"))

    @property
    def score_limits(self) -> Floats:
        return self.domain.score_limits if self.is_plain else super().score_limits

    def evaluate_at_scores(self, z: Floats) -> Floats:
        if not self.is_plain:
            return super().evaluate_at_scores(z)
        z = z.clip(*self.score_limits)
        with np.errstate(all="ignore"):
            values = self._weighted(self.function, *self.domain.at_scores(z, self.log), self.log)
            values = self._mended(values, self.function, lambda: distances_from_faces(z), self.log)
            if found := first_unusable(values, self.log):
                row = z[found[0], None]
                x = self.domain.at_scores(row, self.log)[0][0]
                raise self.unusable_value(found[1], values[found[0]], from_scores(row)[0], x)
        return values

    def on_unit_cube(self, function: UserFunction, u: Floats, log: bool = False) -> Floats:
        """A function of this integral's variables at the unit points `u`, times the Jacobian."""
        domain = self.domain
        if isinstance(domain, Box) and domain.is_unit and isinstance(function.function, Pure):
            return function(u)
        values = self._weighted(function, *domain.with_jacobian(u, log), log)
        return self._mended(values, function, lambda: (u, 1 - u), log)

    def _mended(
        self, values: Floats, function: UserFunction, distances: Callable[[], tuple[Floats, Floats]], log: bool
    ) -> Floats:
        """`values` without the failures that lie far beyond the mass on an infinite range."""
        region = self.domain
        if not (isinstance(region, Region) and region.is_unbounded and first_unusable(values, log)):
            return values

        def evaluate(u: Floats, rest: Floats) -> Floats:
            return self._weighted(function, *region.from_distances(u, rest, log), log)

        report(Findings(fails_far_out=True))
        return zeroed_far_out(values, np.array(distances()), region.slow_faces, evaluate, log)

    def _weighted(self, function: UserFunction, x: Floats, jacobian: Floats | float, log: bool) -> Floats:
        # A point at infinity can still give a finite value, which would be averaged in silence.
        at_infinity = ~np.isfinite(x).all(axis=1) if self.domain.is_unbounded and not np.isfinite(x).all() else None
        values = function(x).T
        values = (values + jacobian if log else values * jacobian).T
        if at_infinity is not None:
            values[at_infinity] = np.nan
        return values


def _implied_dimension(f: Any, bounds: Any, ranges: Any, measure: Distributions) -> int:
    """The dimension that the region, or else the function, fixes."""
    stated = f.dimension if isinstance(f, StatesDimension) else None
    if ranges is not None:
        return count_ranges(ranges) or stated or 1
    found = None
    if measure is not None:
        width = measure_of(measure).dimension
        found = width if width > 1 or isinstance(measure, list | tuple) or hasattr(measure, "cov") else None
    elif isinstance(bounds, list | tuple | np.ndarray):
        found = max((len(side) for side in bounds if np.ndim(side) == 1), default=None)
    found = found or stated
    if found is None and callable(f):
        raise TypeError("give dimension=, the number of variables of the integrand")
    return found or 1
