"""A problem as a function of the user's own variables, with no Jacobian, and the distribution of those variables."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from workbench.common.arrays import Floats
from workbench.errors import IntegrandError
from workbench.problems.base import Problem, first_unusable
from workbench.problems.domains.base import Box, Domain
from workbench.problems.integral import Integral


class Response(NamedTuple):
    variables: Domain
    evaluate: Callable[[Floats], Floats]


def response_of(problem: Problem) -> Response:
    """The variables of any problem but a plain Integral are its uniforms."""
    if not (isinstance(problem, Integral) and problem.is_plain):
        return Response(Box.between(np.zeros(problem.dimension), np.ones(problem.dimension)), problem.evaluate)

    def evaluate(x: Floats) -> Floats:
        with np.errstate(all="ignore"):
            values = problem.function(x.copy())
        if found := first_unusable(values, problem.is_logarithm):
            point = problem.describe_point(x[found[0]])
            raise IntegrandError(f"{problem.function.role} is {found[1]} at {point}; make it finite there")
        return values

    return Response(problem.domain, evaluate)
