"""What the estimators that learn a transform share."""

from collections.abc import Sequence

import numpy as np

from workbench.errors import LimitError
from workbench.estimators.adaptive.look import Look
from workbench.estimators.base import Estimator, Preferences, Rule, Terms
from workbench.estimators.pilot import Pilot
from workbench.problems.base import Problem
from workbench.transforms.defended import Defended, Map

_POINTS_FOR_COEFFICIENTS = 128


class Adaptation(Estimator):
    """The mean of a transform of the problem, which is learned from a pilot."""

    takes_logarithms = True
    greatest_dimension = 1024

    def fit(self, look: Look) -> Problem | None:
        """The transform, or None if the pilot shows nothing that it could use."""
        raise NotImplementedError

    def cost(self, look: Look) -> int:
        """About how many points `fit` evaluates."""
        raise NotImplementedError

    def learn(self, problem: Problem, pilot: Pilot) -> Rule:
        if problem.dimension > self.greatest_dimension:
            raise LimitError(
                f"the {self.title} reaches {self.greatest_dimension:,} dimensions, not {problem.dimension:,}; "
                "Automatic() takes any number"
            )
        if fitted := self.fit(Look(problem, pilot)):
            return rule_of(fitted, problem, Preferences())
        return rule_of(
            problem, problem, Preferences(account=f"The pilot showed nothing that a {self.title} could use.")
        )


def rule_of(transformed: Problem, problem: Problem, preferences: Preferences) -> Rule:
    """The plain mean of a transform of `problem`."""
    return Rule(
        transformed.dimension,
        lambda u, _: Terms(transformed.evaluate(u)),
        nodes=transformed.evaluations_per_point // problem.evaluations_per_point,
        caution=transformed.caution if isinstance(transformed, Defended) else "",
        preferences=preferences._replace(
            least_points=max(preferences.least_points, transformed.least_points),
            fastest_rate=transformed.fastest_rate,
        ),
        transform=transformed,
    )


def defended(look: Look, maps: Sequence[Map]) -> Defended:
    """Importance sampling through `maps`, with the coefficients of their densities fitted by least squares."""
    plain = Defended(look.problem, maps=tuple(maps))
    if look.problem.is_logarithm:
        return plain
    z, log_shares = plain.mixture(look.pilot.points(_POINTS_FOR_COEFFICIENTS, look.dimension))
    values = look.evaluate_at_scores(z.reshape(-1, look.dimension))
    design = np.exp(log_shares).reshape(len(values), -1)
    target = (values.T * design[:, 0]).T
    return plain.replace(coefficients=np.linalg.lstsq(design, target, rcond=1e-3)[0])
