"""The plain average."""

from workbench.estimators.base import Estimator, Rule, Terms, shared_values
from workbench.problems.base import Problem


class Crude(Estimator):
    """The mean of the integrand over the points."""

    title = "crude"

    def rule(self, problem: Problem) -> Rule:
        return Rule(problem.dimension, lambda u, block: Terms(shared_values(problem, u, block)))
