"""What Caflisch and Moskowitz leave open: do antithetic variables and stratification add to quasi-random points?"""

import itertools

import numpy as np

from workbench.common.arrays import Floats
from workbench.estimators.antithetic import Antithetic
from workbench.estimators.base import Context, Estimator, Rule, Terms
from workbench.estimators.crude import Crude
from workbench.estimators.rejection import SmoothedRejection
from workbench.points.halton import Halton
from workbench.points.pseudorandom import PseudoRandom
from workbench.points.sobol import Sobol
from workbench.problems.base import Problem
from workbench.problems.examples.catalogue import catalogue
from workbench.problems.examples.papers import feynman_kac_example
from workbench.reproduce.claims import Claim, Plan, Section, tested
from workbench.studies.convergence.result import Study
from workbench.transforms.mirrored import Mirrored
from workbench.ui.scene import Scene, Table

SIZES = [2**k for k in range(8, 14)]
_POINTS = {
    "pseudorandom": PseudoRandom(),
    "permuted Halton": Halton(randomize="permutation"),
    "scrambled Sobol'": Sobol(randomize="owen"),
}
_STRATA = np.array(list(itertools.product((0, 1), repeat=3)))
# With 75 runs, a gain within this factor of 1 may be noise.
_CLEAR_GAIN = 1.25


class InStrata(Estimator):
    """Each of the eight strata that halve the first three coordinates gets an eighth of the points, in turn."""

    def rule(self, problem: Problem) -> Rule:
        def terms(u: Floats, _: Context) -> Terms:
            first_three = (u[:, :3] + np.repeat(_STRATA, len(u) // len(_STRATA), axis=0)) / 2
            return Terms(problem.evaluate(np.hstack([first_three, u[:, 3:]])))

        return Rule(problem.dimension, terms, needs_whole_replicate=True)


def _mean_log_error(study: Study, label: str, reference: Study) -> float:
    """The mean logarithm of the RMSE at the reference's numbers of evaluations, between which it is interpolated."""
    own, wanted = (np.log(each.curves[label].evaluations) for each in (study, reference))
    return float(np.interp(wanted, own, np.log(study.errors[label]["rmse"])).mean())


def section(plan: Plan) -> Section:
    def study(problem: Problem, estimator: Estimator) -> Study:
        methods = {label: (points, estimator) for label, points in _POINTS.items()}
        return plan.study(problem, methods, SIZES, count="evaluations")

    examples = {
        "Example 1, standard paths": feynman_kac_example(discretization="standard"),
        "Example 1, Brownian bridge": feynman_kac_example(),
        "Example 2, crude": catalogue["rejection-example"],
    }
    pairs = {}
    for name, problem in examples.items():
        plain = study(problem, Crude())
        pairs[name, "antithetic variables"] = plain, study(Mirrored(problem), Crude())
        pairs[name, "stratification"] = plain, study(problem, InStrata())
    example, smoothed = examples["Example 2, crude"], SmoothedRejection()
    plain, mirrored = study(example, smoothed), study(example, Antithetic(of=smoothed))
    pairs["Example 2, smoothed rejection", "antithetic variables"] = plain, mirrored

    rows, claims = [], []
    for (name, technique), (plain, combined) in pairs.items():
        gains = [
            float(np.exp(_mean_log_error(plain, label, plain) - _mean_log_error(combined, label, plain)))
            for label in _POINTS
        ]
        rows.append((name, technique, *gains))
        claims.append(_claim(name, technique, *gains))
    note = (
        "A gain is the RMSE without the technique over the RMSE with it, at equal evaluations, as a geometric mean "
        f"from N = {SIZES[0]:,} to {SIZES[-1]:,}. Antithetic variables mirror each point through the centre. "
        "Stratification gives successive eighths of the points to the strata that halve coordinates 1 to 3."
    )
    table = Table(["example", "technique", *(f"gain, {label}" for label in _POINTS)], rows, 2)
    return Section("Left open: antithetic variables and stratification", Scene(notes=[note], tables=[table]), claims)


def _claim(example: str, technique: str, random: float, halton: float, sobol: float) -> Claim:
    return tested(
        f"Quasi-random points gain from {technique}: {example}",
        "not tried",
        f"gains of {halton:.2g} for permuted Halton and {sobol:.2g} for scrambled Sobol'; "
        f"{random:.2g} for pseudorandom",
        min(halton, sobol) > _CLEAR_GAIN,
        "Both sequences must gain more than a quarter.",
    )
