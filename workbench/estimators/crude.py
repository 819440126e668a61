"""The plain average."""

from workbench.estimators.base import Estimator, Rule, Terms
from workbench.estimators.evaluations import Evaluations
from workbench.problems.base import Problem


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
        return Rule(problem.dimension, lambda u, context: Terms(Evaluations.of(problem, u, context).at_all_points()))
