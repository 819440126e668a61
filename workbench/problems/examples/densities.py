"""An importance function from a shape whose mass and height are not known."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from workbench.common.arrays import Floats, show_point
from workbench.errors import IntegrandError
from workbench.points.sobol import Sobol
from workbench.problems.integral import Integral

_HEADROOM = 1.05


class Survey(NamedTuple):
    mass: float
    ceiling: float
    """Of the normalized density. A peak that the survey missed shows later, as an error."""


def survey(shape: Callable[[Floats], Floats], dimension: int) -> Survey:
    problem, points = Integral(shape, dimension), Sobol(dimension, randomize="owen", seed=1)
    masses, highest = [], 0.0
    for first in range(0, 2**18, 2**14):
        u = points.points(2**14, first)
        try:
            values = problem.evaluate(u)
        except IntegrandError as error:
            raise IntegrandError(str(error).replace("the integrand", "the density")) from None
        if values.min() < 0:
            raise IntegrandError(f"the density is negative at {show_point(u[np.argmin(values)])}")
        masses.append(values.mean())
        highest = max(highest, float(values.max()))
    if not highest:
        raise IntegrandError("the density is 0 wherever it was tried")
    return Survey(float(np.mean(masses)), _HEADROOM * highest / float(np.mean(masses)))
