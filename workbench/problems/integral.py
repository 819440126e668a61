"""The integral of a function over a box, or its mean under a distribution."""

from collections.abc import Callable
from typing import Any, ClassVar

import numpy as np
import param

from workbench.arrays import Floats
from workbench.points.base import dimension_up_to
from workbench.problems.base import Problem, checked_exact
from workbench.problems.calling import call_on_points, check_rows_independent, only_reads
from workbench.problems.formulas import Formula
from workbench.problems.measures import Box, Gaussian, Marginals, domain_of, implied_dimension
from workbench.settings import Real


class Integral(Problem):
    """∫ f over the box `bounds` (by default the unit cube), or the mean of f under `measure`.

    `f` maps an (n, d) array to (n,), or to (n, k) for several outputs. The rejection family needs
    `importance`, a probability density on the box that is positive wherever f is not zero, and
    `ceiling`, a number γ that the density never exceeds.

    >>> area = Integral(lambda x: x[:, 0] * x[:, 1], dimension=2, bounds=(0, 2), exact=4.0)
    >>> area.evaluate(np.array([[0.5, 0.5]]))
    array([4.])
    """

    f: Any = param.Parameter(doc="The integrand.")
    dimension = dimension_up_to(100_000)
    bounds: Any = param.Parameter(doc="(lower, upper): each one number, or one for every coordinate.")
    measure: Any = param.Parameter(doc="SciPy distributions, independent, or a multivariate normal.")
    exact: Any = param.Parameter(doc="The true value, if it is known.")
    importance: Any = param.Parameter(doc="A normalized density on the box that resembles f.")
    ceiling = Real(default=None, bounds=(0, None), inclusive_bounds=(False, True), allow_None=True, doc="γ.")

    _positional: ClassVar[str | None] = "f"

    def __init__(self, f: Callable[..., Any], dimension: int | None = None, **settings: Any) -> None:
        if dimension is None:
            dimension = implied_dimension(settings.get("bounds"), settings.get("measure"))
        if dimension is None:
            dimension = getattr(f, "dimension", None)
        if dimension is None and callable(f):
            raise TypeError("give dimension=, the number of variables of the integrand")
        settings.setdefault("concurrent", getattr(f, "concurrent", False))
        super().__init__(f=f, dimension=1 if dimension is None else dimension, **settings)

    @param.depends("f", "dimension", "bounds", "measure", "importance", watch=True)
    def _forget(self) -> None:
        self._domain: Box | Marginals | Gaussian | None = None
        self._probed = False
        # The ceiling under which the importance function last passed its checks.
        self.checked_importance: float | None = None

    def check(self) -> None:
        if not callable(self.f):
            hint = "; wb.formula(text) makes one from text" if isinstance(self.f, str) else ""
            raise TypeError(f"the integrand must be a function of an (n, d) array, not {self.f!r}{hint}")
        if self.importance is not None and not callable(self.importance):
            raise TypeError(f"importance must be a function of an (n, d) array, not {self.importance!r}")
        if isinstance(self.f, Formula):
            self.f.check_dimension(self.dimension)
        checked_exact(self.exact)
        self._forget()
        self._domain = domain_of(self.bounds, self.measure, self.dimension)

    @property
    def domain(self) -> Box | Marginals | Gaussian:
        """The map from the unit cube."""
        if self._domain is None:
            self._domain = domain_of(self.bounds, self.measure, self.dimension)
        return self._domain

    @property
    def needs_interior(self) -> bool:
        return self.domain.unbounded

    def _locate(self, u: Floats) -> Floats:
        return self.domain.from_unit(u)

    def _call(self, u: Floats) -> Floats:
        x = u if only_reads(self.f) and isinstance(self.domain, Box) and self.domain.is_unit else self._locate(u)
        infinite = None if not self.domain.unbounded or np.isfinite(x).all() else ~np.isfinite(x).all(axis=1)
        values = call_on_points(self.f, x, "the integrand")
        if infinite is not None:
            values = values.copy()
            values[infinite] = np.nan
        return values * self.domain.volume

    def _values(self, u: Floats) -> Floats:
        values = self._call(u)
        if not self._probed and len(u) > 2:
            check_rows_independent(self._call, u, values, "the integrand")
            self._probed = True
        return values
