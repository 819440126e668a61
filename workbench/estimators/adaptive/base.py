"""What the estimators that learn a transform share."""

from abc import abstractmethod
from collections.abc import Sequence

import numpy as np

from workbench.errors import LimitError
from workbench.estimators.adaptive.pilot_sample import PilotSample
from workbench.estimators.base import Estimator, Preferences, Rule, Terms
from workbench.estimators.pilot import Pilot
from workbench.problems.base import Problem
from workbench.transforms.defended import Defended, Map

_POINTS_FOR_COEFFICIENTS = 128


class Adaptation(Estimator):
    """The mean of a transform of the problem, which is learned from a pilot."""

    takes_logarithms = True
    greatest_dimension = 1024

    @abstractmethod
    def fit(self, sample: PilotSample) -> Problem | None:
        """The transform of `sample.problem`, or None if `sample` shows nothing that it could use."""

    @abstractmethod
    def cost(self, sample: PilotSample) -> int:
        """About how many points `fit` would evaluate beyond those of `sample`."""

    def learn(self, problem: Problem, pilot: Pilot) -> Rule:
        if problem.dimension > self.greatest_dimension:
            raise LimitError(
                f"the {self.title} reaches {self.greatest_dimension:,} dimensions, not {problem.dimension:,}; "
                "Automatic() takes any number"
            )
        if fitted := self.fit(PilotSample(problem, pilot)):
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


def defended(sample: PilotSample, maps: Sequence[Map]) -> Defended:
    """Importance sampling through `maps`, with the coefficients of their densities fitted by least squares."""
    plain = Defended(sample.problem, maps=tuple(maps))
    if sample.problem.is_logarithm:
        return plain
    z, log_shares = plain.mixture(sample.pilot.points(_POINTS_FOR_COEFFICIENTS, sample.dimension))
    values = sample.evaluate_at_scores(z.reshape(-1, sample.dimension))
    design = np.exp(log_shares).reshape(len(values), -1)
    target = (values.T * design[:, 0]).T
    return plain.replace(coefficients=np.linalg.lstsq(design, target, rcond=1e-3)[0])
