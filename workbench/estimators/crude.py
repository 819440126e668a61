"""The plain average."""

from collections.abc import Callable

from workbench.common.arrays import Floats
from workbench.estimators.base import Context, Estimator, Rule, Terms
from workbench.estimators.evaluations import Evaluations
from workbench.problems.base import Problem


class _Values:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem

    def __call__(self, u: Floats, context: Context) -> Terms:
        return Terms(Evaluations.of(self._problem, u, context).at_all_points())

    def use_up(self) -> Callable[[Floats], Floats]:
        """The engine calls this function instead if nobody else needs the points, which saves copying them."""
        return self._problem._overwriting() or self._problem.evaluate

    def check(self, values: Floats, remake: Callable[[], Floats]) -> None:
        """Refuse values of that function that cannot be averaged. `remake` gives the points again, for the message."""
        self._problem._usable(values, remake)


class Crude(Estimator):
    """The mean of the integrand over the points.

    Examples
    --------
    >>> import workbench as wb
    >>> round(wb.integrate(lambda x: x[:, 0], n=1024, dimension=1, estimator=Crude(), seed=1).value, 3)
    0.5
    """

    title = "crude"
    takes_logarithms = True

    def rule(self, problem: Problem) -> Rule:
        return Rule(problem.dimension, _Values(problem))
