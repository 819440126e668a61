"""What every transform shares."""

from collections.abc import Callable
from typing import Any, ClassVar

import numpy as np
import param

from workbench.common import signatures
from workbench.common.arrays import Floats, weighted_sum
from workbench.problems.base import Problem
from workbench.problems.naming import Naming


class Transform(Problem):
    """The base of every transform: a problem with the same mean as another, which it evaluates at other points.

    A subclass implements `images`, and sets `image_count` if a point has more than one. Its value at a point is the
    weighted sum of the inner problem's values at that point's images.

    Parameters
    ----------
    problem : Problem
        The problem to transform, which may be a transform itself. Its `concurrent`, `block` and `title` carry over.
    **settings
        Any that the subclass declares.

    Examples
    --------
    >>> import workbench as wb
    >>> class Squared(wb.Transform):
    ...     def images(self, u):
    ...         return u[:, None] ** 2, (2 * u).prod(axis=1)[:, None]
    >>> round(wb.integrate(Squared(wb.Integral(lambda x: x**-0.4, 1)), n=1024, seed=1).value, 3)
    1.667
    """

    problem: Any = param.Parameter(constant=True, doc="The problem that is transformed.")

    _positional: ClassVar[str | None] = "problem"

    @signatures.Transform
    def __init__(self, problem: Problem, **settings: Any) -> None:
        if not isinstance(problem, Problem):
            raise TypeError(
                f"{type(self).__name__} takes a problem, not {problem!r:.80}; wb.Integral(f, dimension) makes one"
            )
        inherited = {"concurrent": bool(problem.concurrent), "block": problem.block, "title": problem.title}
        super().__init__(problem=problem, **inherited | settings)

    def images(self, u: Floats) -> tuple[Floats, Floats | None]:
        """For (n, dimension) points: their (n, m, d) images in the unit cube, and the (n, m) weights of those.

        The weight of a lone image is the Jacobian of the map. None stands for equal weights that add up to 1.
        """
        raise NotImplementedError(f"{type(self).__name__} must implement images(u)")

    def log_visits(self, z: Floats) -> Floats | None:
        """The logarithm of how densely the images fall at the inner problem's points Φ(z), where plain points have 0.

        It tells how far into the inner problem's tails a sample reaches. None, the default, stands for unknown.
        """
        return None

    @property
    def image_count(self) -> int:
        """How many images a point has."""
        return 1

    @property
    def dimension(self) -> int:  # type: ignore[override]
        return int(self.problem.dimension)

    @property
    def exact(self) -> Any:  # type: ignore[override]
        return self.problem.exact

    @property
    def needs_interior(self) -> bool:
        return bool(self.problem.needs_interior)

    @property
    def is_logarithm(self) -> bool:
        return bool(self.problem.is_logarithm)

    @property
    def evaluations_per_point(self) -> int:
        return int(self.image_count * self.problem.evaluations_per_point)

    @property
    def least_points(self) -> int:
        return int(self.problem.least_points)

    @property
    def fastest_rate(self) -> float:
        return float(self.problem.fastest_rate)

    @property
    def naming(self) -> Naming:
        return self.problem.naming

    def integrand(self, u: Floats) -> Floats:
        images, weights = self.images(u)
        expected = len(u), self.image_count, self.problem.dimension
        if np.shape(images) != expected or (weights is not None and np.shape(weights) != expected[:2]):
            raise ValueError(
                f"{type(self).__name__}.images must return images of shape {expected} and weights of shape "
                f"{expected[:2]} or None, where {self.image_count} is its image_count; got {np.shape(images)} "
                f"and {None if weights is None else np.shape(weights)}"
            )
        return sum_over_nodes(self.problem, images, weights)

    def around(self, inner: Problem) -> Problem:
        """The same transform of another problem."""
        return self.replace(problem=inner)


def sum_over_nodes(problem: Problem, nodes: Floats, weights: Floats | None = None) -> Floats:
    """For (n, m, d) nodes in the unit cube, the sum of each row's values by (n, m) `weights`, or else their mean."""
    n, m, d = nodes.shape
    values = problem.evaluate(nodes.reshape(n * m, d))
    return weighted_sum(values.reshape(n, m, *values.shape[1:]), weights, problem.is_logarithm)


def rebuilt(problem: Problem, change: Callable[[Problem], Problem], without: type[Transform]) -> Problem:
    """The same nest of transforms, less those of one kind, around a `change` of the problem at its centre."""
    if not isinstance(problem, Transform):
        return change(problem)
    inner = rebuilt(problem.problem, change, without)
    return inner if isinstance(problem, without) else problem.around(inner)
