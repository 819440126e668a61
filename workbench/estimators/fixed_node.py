"""Antonov and Ermakov's rule with d fixed nodes and a free one."""

import numpy as np

from workbench.common.arrays import Floats, show_point
from workbench.errors import IntegrandError, LimitError
from workbench.estimators.base import Context, Estimator, Rule, Terms, box_of
from workbench.problems.base import Problem
from workbench.problems.named.model import Model

GREATEST_DIMENSION = 4096


class FixedNodeRule(Estimator):
    """The integral of the linear function through one free node and d corners of the box.

    It is unbiased, and exact for linear functions. The free node's weight grows without bound at one
    face, so for any other function the variance is infinite and the error falls only as about N^−1/2.

    Examples
    --------
    >>> import warnings
    >>> import workbench as wb
    >>> with warnings.catch_warnings(action="ignore"):  # it warns of its infinite variance
    ...     result = wb.integrate(wb.formula("x1 + 2*x2"), n=4, estimator=FixedNodeRule(), seed=1)
    >>> round(result.value, 9)
    1.5
    """

    title = "fixed-node rule"

    @staticmethod
    def corners(dimension: int) -> Floats:
        """Corner k has its first k coordinates high."""
        return np.tril(np.ones((dimension, dimension)))

    @staticmethod
    def free_nodes(u: Floats) -> Floats:
        """The first coordinate gets a density that falls linearly to 0 at the face of the corners."""
        return np.column_stack([1 - np.sqrt(1 - u[:, 0]), u[:, 1:]])

    def nodes(self, u: Floats) -> Floats:
        """The free node and then the corners, in the unit cube: (n, d + 1, d)."""
        corners = np.broadcast_to(self.corners(u.shape[1]), (len(u), u.shape[1], u.shape[1]))
        return np.concatenate([self.free_nodes(u)[:, None], corners], axis=1)

    def rule(self, problem: Problem) -> Rule:
        if not isinstance(problem, Model):
            box_of(problem, self.title)
        elif not all(np.isfinite(each.support).all() for each in problem.named_inputs.varying) or problem.correlation:
            raise ValueError(f"the {self.title} needs bounded, independent inputs; Crude() and Antithetic() take any")
        if problem.dimension > GREATEST_DIMENSION:
            raise LimitError(f"the {self.title} reaches {GREATEST_DIMENSION:,} dimensions; Antithetic() has no limit")
        corners = self.corners(problem.dimension)
        try:
            at_corners = problem.evaluate(corners)
        except IntegrandError as error:
            first = show_point(corners[0])
            raise IntegrandError(f"the {self.title} evaluates corners such as {first}: {error}") from error

        def terms(u: Floats, _: object) -> Terms:
            x = self.free_nodes(u)
            shares = np.column_stack([np.diff(x, axis=1), 1 - x[:, 0] - x[:, -1]])
            return Terms(((problem.evaluate(x) + shares @ at_corners).T / (2 * np.sqrt(1 - u[:, 0]))).T)

        caution = f"the {self.title} has infinite variance, so its interval is only a rough guide"
        return Rule(problem.dimension, terms, fixed_nodes=problem.dimension, caution=caution)


def sample_errors(problem: Problem, u: Floats) -> Floats:
    """The relative error of the rule on each free node alone."""
    return FixedNodeRule().rule(problem).terms(u, Context()).values / problem.exact - 1
