"""Control variates: subtracting a function whose mean is known."""

from typing import Any

import numpy as np
import param
from numpy.typing import ArrayLike

from workbench.common import signatures
from workbench.common.arrays import Floats
from workbench.common.settings import Real
from workbench.common.types import Function
from workbench.errors import IntegrandError
from workbench.points.sobol import Sobol
from workbench.problems.base import Problem
from workbench.problems.domains.base import Box, Domain
from workbench.problems.functions.calling import args_wanted_by
from workbench.problems.integral import Integral
from workbench.problems.named.model import Model
from workbench.transforms.base import Transform, rebuilt
from workbench.transforms.preintegrated import Preintegrated

_REPLICATES, _POINTS = 16, 512


class Controlled(Transform):
    """A problem less a control variate, plus the known mean of that: f − coefficient·(g − mean).

    Parameters
    ----------
    problem : Problem
        Any problem, or another transform.
    control : callable
        g, which takes the points that the integrand takes, in the same way. It returns one value, or one for each
        output. Its evaluations are taken to be cheap, and are not counted.
    mean : float or array
        What `integrate` would give for g in place of the integrand. Over a box, g's average is recognized too. A
        wrong mean would shift the answer unseen, so it is checked at 8,192 points.
    coefficient : float
        The multiple of g that is subtracted.
    **settings
        `title`, `concurrent` and `block`, which are otherwise those of `problem`.

    Examples
    --------
    >>> import workbench as wb
    >>> controlled = Controlled(wb.Integral(np.exp, 1), control=lambda x: x[:, 0], mean=0.5, coefficient=1.7)
    >>> controlled.evaluate([[0.0], [0.5], [1.0]]).round(2)
    array([1.85, 1.65, 1.87])
    """

    control: Any = param.Parameter(constant=True, doc="A function that resembles the integrand.")
    mean: Any = param.Parameter(constant=True, doc="Its integral over the problem's region, or its mean.")
    coefficient = Real(default=1.0, doc="How much of the control is subtracted.")

    @signatures.Controlled
    def __init__(self, problem: Problem, control: Function, mean: ArrayLike, **settings: Any) -> None:
        super().__init__(problem, control=control, mean=mean, **settings)
        if not callable(control):
            raise TypeError(f"control must be a function of the integrand's points, not {control!r:.80}")
        if np.asarray(mean).dtype.kind not in "iufc" or np.ndim(mean) > 1 or not np.isfinite(mean).all():
            raise ValueError(f"mean must be a finite number, or one for each output, not {mean!r:.80}")
        if problem.is_logarithm:
            raise ValueError("a difference may be negative and has no logarithm; with log=True, use Reweighted")
        self._control = rebuilt(problem, self._in_place_of_integrand, without=Controlled)

    def _in_place_of_integrand(self, centre: Problem) -> Problem:
        if isinstance(centre, Model):
            control = centre.with_integrand(self.control, role="the control")
        elif isinstance(centre, Integral):
            args = args_wanted_by(self.control, centre.extra_args)
            control = centre.with_integrand(lambda x, *_: self.control(x, *args), role="the control")
        else:
            control = Integral(self.control, centre.dimension).with_integrand(self.control, role="the control")
        self._integral = self._checked_integral(control)
        return control

    def _checked_integral(self, control: Integral) -> Any:
        points = Sobol(control.dimension, randomize="linear", seed=0)
        means, least, greatest = [], np.inf, -np.inf
        for replicate in range(_REPLICATES):
            values = control.evaluate(points.replicate(replicate).points(_POINTS))
            means.append(values.mean(axis=0))
            sizes = values.real + values.imag
            least, greatest = np.minimum(least, sizes.min(axis=0)), np.maximum(greatest, sizes.max(axis=0))
        found, stated = np.mean(means, axis=0), np.asarray(self.mean)
        if stated.size != np.size(found):
            raise ValueError(f"the control has {np.size(found)} outputs, but mean has {stated.size}")
        # Replicates can tie across a jump, or all miss a tail, and then be off by a few points' worth.
        slack = 2.5 * np.std(means, axis=0) + 4 * (greatest - least) / (_REPLICATES * _POINTS) + 1e-12 * np.abs(found)
        volume = control.domain.volume if isinstance(control.domain, Box) else 1.0
        for integral in (stated, stated * volume):
            if np.all((np.abs(integral - found) <= slack) | (greatest == 0) & (least == 0)):
                return integral.reshape(np.shape(found))
        raise IntegrandError(
            f"mean is {self.mean}, but the control integrates to about {np.array2string(found, precision=6)} over "
            "this problem's region; give its exact integral"
        )

    def integrand(self, u: Floats) -> Floats:
        values, control = self.problem.evaluate(u), self._control.evaluate(u) - self._integral
        if control.ndim == 2 and control.shape != values.shape:
            raise IntegrandError(
                f"the control has {control.shape[1]} outputs and the integrand {values[0].size}; for several "
                "controls of one output, nest Controlled"
            )
        return (values.T - self.coefficient * control.T).T


def stated_domain(problem: Problem) -> Domain | None:
    """The ranges or the measure that the user gave, if the problem's points are still theirs."""
    while isinstance(problem, Controlled | Preintegrated):
        problem = problem.problem
    return problem.domain if isinstance(problem, Integral) and problem.is_plain else None
