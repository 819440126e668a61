"""The estimator that chooses a method for the integrand at hand."""

import contextlib
import math
from collections.abc import Iterator

import numpy as np

from workbench.common.arrays import Floats
from workbench.common.findings import TooManyOutputsError
from workbench.errors import IntegrandError
from workbench.estimators.adaptive.base import defended, rule_of
from workbench.estimators.adaptive.candidates import Candidate, candidates, candidates_for_jumps
from workbench.estimators.adaptive.pilot_sample import HARDLY_SEEN, POINTS, REPLICATES, PilotSample
from workbench.estimators.adaptive.proposal import FittedProposal
from workbench.estimators.adaptive.race import FIRST_POINTS, Contender, could_have_costly_jump, judge
from workbench.estimators.adaptive.rare import rare_value_map
from workbench.estimators.base import Estimator, Preferences, Rule
from workbench.estimators.pilot import Pilot
from workbench.points.sobol import Sobol
from workbench.problems.base import Problem
from workbench.transforms.defended import Defended

# The pilot may cost this share of the work that is predicted, and this share of a budget.
_SHARE_OF_WORK, _SHARE_OF_BUDGET = 0.2, 0.5
# While nothing promises to halve the work of plain points, the race may be pure loss, and the prediction too high.
_SHARE_IF_CLOSE = 0.06
# The race is kept in memory, which bounds its evaluations, its values and the outputs for which there is one.
_MOST_EVALUATIONS, _MOST_VALUES, _MOST_OUTPUTS = 2**17, 2**25, 2**12
# Plain points are the safest, so another method must promise this much more.
_ADVANTAGE = 1.25
# Fewer, longer replicates pay where the error falls faster than this.
_RATE_FOR_FEW_REPLICATES = 0.65
_RARE_VALUES = (
    "Automatic chose to draw the measure's rare values on purpose: they matter, and other points would miss them."
)


class Selection:
    """The race for one problem. `entries` begins with plain points."""

    def __init__(self, sample: PilotSample, proposal: FittedProposal | None = None) -> None:
        self.sample, self._pilot, self._proposal = sample, sample.pilot, proposal
        self._points = sample.pilot.goal.points or Sobol(randomize="linear", seed=0)
        self.contenders = [Contender("plain points", sample.problem, self._points, sample, sample.values)]
        judge(self.contenders, self.sample)

    @property
    def best(self) -> Contender:
        return min(self.contenders, key=lambda each: each.cost * (1 if each is self.contenders[0] else _ADVANTAGE))

    def _can_spend(self, evaluations: int, share: float = _SHARE_OF_WORK) -> bool:
        spent, goal = self._pilot.evaluations + evaluations, self._pilot.goal
        # What plain points say of a peak that they have hardly seen is no guide to the work.
        is_rare = self.sample.share < HARDLY_SEEN or self.sample.hides_something
        is_blind = is_rare and self.best is self.contenders[0] and spent < 2**14
        work = math.inf if is_blind else goal.evaluations or self.best.cost
        most = min(_MOST_EVALUATIONS, _MOST_VALUES // self.sample.outputs)
        return spent <= min(share * work, _SHARE_OF_BUDGET * goal.budget, most)

    def _enter_candidates(self, offered: Iterator[Candidate]) -> Iterator[None]:
        per_point = self.sample.problem.evaluations_per_point
        for name, build, cost, points in offered:
            if (points and self._pilot.goal.points) or not self._can_spend(
                (cost + REPLICATES * FIRST_POINTS) * per_point
            ):
                continue
            # A candidate may reach points at which the integrand fails, and plain points need never go there.
            with contextlib.suppress(IntegrandError):
                if (problem := build()) is not None:
                    (contender := Contender(name, problem, points or self._points, self.sample)).advance()
                    self.contenders.append(contender)
                    judge(self.contenders, self.sample)
                    yield

    def steps(self) -> Iterator[None]:
        """Enter the candidates, and then double those that could still win, until the race costs too much."""
        yield from self._enter_candidates(candidates(self.sample, self._proposal))
        # Lines are the dearest to try, so they come last, when it is known how much work a jump would leave.
        if could_have_costly_jump(self.sample, judge(self.contenders, self.sample)):
            self.sample.look_for_jumps()
            judge(self.contenders, self.sample)
            yield from self._enter_candidates(candidates_for_jumps(self.sample))
        while len(hopeful := [e for e in self.contenders if e.least_cost < self.best.cost or e is self.best]) > 1:
            contender = min(hopeful, key=lambda each: (each.evaluations, each.least_cost))
            is_close = 2 * self.best.cost > self.contenders[0].cost
            if not self._can_spend(2 * contender.evaluations, _SHARE_IF_CLOSE if is_close else _SHARE_OF_WORK):
                return
            try:
                contender.advance()
            except IntegrandError:
                if contender is self.contenders[0]:
                    raise
                self.contenders.remove(contender)
            judge(self.contenders, self.sample)
            yield

    def with_rare_values(self) -> Defended | None:
        """The best entry's maps, if it has any, and one for the measure's rare values. None if those need none."""
        best, goal = self.best.problem, self._pilot.goal
        size = min(goal.evaluations or self.best.cost, goal.budget) / self.sample.problem.evaluations_per_point

        def points_near(z: Floats) -> Floats:
            return size * np.exp(best.log_visits(z) if isinstance(best, Defended) else np.zeros(len(z)))

        most = _SHARE_OF_BUDGET * goal.budget - self._pilot.evaluations
        with contextlib.suppress(IntegrandError), np.errstate(over="ignore"):
            if drawn := rare_value_map(self.sample, judge(self.contenders, self.sample), points_near, most):
                return defended(self.sample, [*(best.maps if isinstance(best, Defended) else ()), drawn])
        return None

    def account(self) -> str:
        """What was chosen and why, in plain words."""
        best, plain, share, spent = self.best, self.contenders[0], self.sample.share, self._pilot.evaluations
        first = f"its first {len(self.sample.u):,} points"
        seen = f"about {share:.{2 if share < 0.01 else 0}%} of {first} carried the integral"
        seen = seen if share else f"{first} all gave one value"
        if len(self.contenders) == 1:
            return f"Automatic kept plain points: {seen}, and nothing else was worth the cost of trying."
        others = ", ".join(each.name for each in self.contenders[1:] if each is not best)
        if best is plain:
            return f"Automatic kept plain points: {seen}. In a race of {spent:,} evaluations it also tried {others}."
        gain = plain.cost / best.cost
        outcome = (
            f"about {gain:,.2g} times fewer evaluations than" if gain < 100 else "over 100 times fewer evaluations than"
        )
        return (
            f"Automatic chose {best.name}: {seen}, and a race of {spent:,} evaluations predicted {outcome} with plain "
            f"points.{f' It also tried {others}.' if others else ''}"
        )


def _kept_plain(problem: Problem, reason: str) -> Rule:
    return rule_of(problem, problem, Preferences(account=f"Automatic kept plain points: {reason}."))


class Automatic(Estimator):
    """Looks at the integrand, races the methods that might help, and answers from fresh points with the winner.

    It is for a costly function: choosing takes up to a few seconds, and saves evaluations. An integrand that looks
    smooth may meet a tolerance from its first 256 points or more, with a fitted control and no race. `result.method`
    says what it chose and why, and `result.evaluations` counts everything. If you give `replicates=`, `start=` or
    `points=` other than the default, it keeps them and chooses the transform alone, by a race.

    Examples
    --------
    >>> import workbench as wb
    >>> peak = wb.formula("exp(-200 * sum((x - 0.3)^2))")
    >>> result = wb.integrate(peak, dimension=5, rel_tol=1e-2, estimator=Automatic(), seed=1)
    >>> result.evaluations < 40_000, result.method.startswith("Automatic chose")
    (True, True)
    """

    title = "automatic"
    takes_logarithms = answers_early = True
    _sample_type, _proposal, _draws_rare_values = PilotSample, FittedProposal(), True

    def learn(self, problem: Problem, pilot: Pilot) -> Rule:
        if REPLICATES * POINTS * problem.evaluations_per_point > _SHARE_OF_BUDGET * pilot.goal.budget:
            return _kept_plain(problem, "the budget allows no pilot")
        pilot.most_outputs = _MOST_OUTPUTS
        try:
            selection = Selection(self._sample_type(problem, pilot), self._proposal)
        except TooManyOutputsError:
            return _kept_plain(problem, f"it races methods for at most {_MOST_OUTPUTS:,} outputs")
        for _ in selection.steps():
            pass
        if self._draws_rare_values and (drawn := selection.with_rare_values()):
            return rule_of(drawn, problem, Preferences(account=_RARE_VALUES))
        best = selection.best
        replicates = REPLICATES if best.rate > _RATE_FOR_FEW_REPLICATES else None
        points = None if pilot.goal.points else best.points
        preferences = Preferences(points, replicates, best.least_points, account=selection.account())
        return rule_of(best.problem, problem, preferences)
