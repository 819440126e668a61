"""The estimator that chooses a method for the integrand at hand."""

import contextlib
import math
from collections.abc import Iterator

from workbench.errors import IntegrandError
from workbench.estimators.adaptive.base import rule_of
from workbench.estimators.adaptive.candidates import HARDLY_SEEN, candidates
from workbench.estimators.adaptive.look import POINTS, REPLICATES, Look
from workbench.estimators.adaptive.race import FIRST_POINTS, Entry, judge
from workbench.estimators.base import Estimator, Preferences, Rule
from workbench.estimators.pilot import Pilot
from workbench.points.sobol import Sobol
from workbench.problems.base import Problem

# The pilot may cost this share of the work that is predicted, and this share of a budget.
_SHARE_OF_WORK, _SHARE_OF_BUDGET = 0.2, 0.5
# While nothing promises to halve the work of plain points, the race may be pure loss, and the prediction too high.
_SHARE_IF_CLOSE = 0.06
# The pilot is kept in memory and in checkpoints.
_MOST_EVALUATIONS = 2**17
# Plain points are the safest, so another method must promise this much more.
_ADVANTAGE = 1.25
# Fewer, longer replicates pay where the error falls faster than this.
_RATE_FOR_FEW_REPLICATES = 0.65


class Selection:
    """The race for one problem. `entries` begins with plain points."""

    def __init__(self, problem: Problem, pilot: Pilot) -> None:
        self.look, self._pilot = Look(problem, pilot), pilot
        self._points = pilot.goal.points or Sobol(randomize="linear", seed=0)
        self.entries = [Entry("plain points", problem, self._points, self.look, self.look.values)]
        judge(self.entries, self.look)

    @property
    def best(self) -> Entry:
        return min(self.entries, key=lambda each: each.cost * (1 if each is self.entries[0] else _ADVANTAGE))

    def _can_spend(self, evaluations: int, share: float = _SHARE_OF_WORK) -> bool:
        spent, goal = self._pilot.evaluations + evaluations, self._pilot.goal
        # What plain points say of a peak that they have hardly seen is no guide to the work.
        is_blind = self.look.share < HARDLY_SEEN and self.best is self.entries[0] and spent < 2**14
        work = math.inf if is_blind else goal.evaluations or self.best.cost
        return spent <= min(share * work, _SHARE_OF_BUDGET * goal.budget, _MOST_EVALUATIONS)

    def _enter_candidates(self) -> Iterator[None]:
        per_point = self.look.problem.evaluations_per_point
        for name, build, cost, points in candidates(self.look):
            if (points and self._pilot.goal.points) or not self._can_spend(
                (cost + REPLICATES * FIRST_POINTS) * per_point
            ):
                continue
            # A candidate may reach points at which the integrand fails, and plain points need never go there.
            with contextlib.suppress(IntegrandError):
                if (problem := build()) is not None:
                    (entry := Entry(name, problem, points or self._points, self.look)).advance()
                    self.entries.append(entry)
                    judge(self.entries, self.look)
                    yield

    def steps(self) -> Iterator[None]:
        """Enter the candidates, and then double those that could still win, until the race costs too much."""
        yield from self._enter_candidates()
        while len(hopeful := [e for e in self.entries if e.least_cost < self.best.cost or e is self.best]) > 1:
            entry = min(hopeful, key=lambda each: (each.evaluations, each.least_cost))
            is_close = 2 * self.best.cost > self.entries[0].cost
            if not self._can_spend(2 * entry.evaluations, _SHARE_IF_CLOSE if is_close else _SHARE_OF_WORK):
                return
            try:
                entry.advance()
            except IntegrandError:
                if entry is self.entries[0]:
                    raise
                self.entries.remove(entry)
            judge(self.entries, self.look)
            yield

    def account(self) -> str:
        """What was chosen and why, in plain words."""
        best, plain, share, spent = self.best, self.entries[0], self.look.share, self._pilot.evaluations
        seen = (
            f"about {share:.2%} of its first {REPLICATES * POINTS:,} points carried the integral"
            if share < 0.01
            else f"about {share:.0%} of its first {REPLICATES * POINTS:,} points carried the integral"
        )
        seen = seen if share else f"its first {REPLICATES * POINTS:,} points all gave one value"
        if len(self.entries) == 1:
            return f"Automatic kept plain points: {seen}, and nothing else was worth the cost of trying."
        others = ", ".join(each.name for each in self.entries[1:] if each is not best)
        if best is plain:
            return f"Automatic kept plain points: {seen}. In a race of {spent:,} evaluations it also tried {others}."
        gain = plain.cost / best.cost
        outcome = (
            f"about {gain:,.2g} times fewer evaluations than" if gain < 100 else "over 100 times fewer evaluations than"
        )
        return (
            f"Automatic chose {best.name}: {seen}, and a race of {spent:,} evaluations predicted {outcome} with plain "
            f"points.{f' It also tried {others}.' * bool(others)}"
        )


class Automatic(Estimator):
    """Looks at the integrand, races the methods that might help, and answers from fresh points with the winner.

    It is for a costly function: choosing takes up to about a second, and saves evaluations. `result.method` says what
    it chose and why, and `result.evaluations` counts the race too. To a tolerance it may take 8 replicates in place
    of the default 16. If you give `points=` other than the default, it keeps them and chooses the transform alone.

    Examples
    --------
    >>> import workbench as wb
    >>> peak = wb.formula("exp(-200 * sum((x - 0.3)^2))")
    >>> result = wb.integrate(peak, dimension=5, rel_tol=1e-2, estimator=Automatic(), seed=1)
    >>> result.evaluations < 40_000, result.method.startswith("Automatic chose")
    (True, True)
    """

    title = "automatic"
    takes_logarithms = True

    def learn(self, problem: Problem, pilot: Pilot) -> Rule:
        if REPLICATES * POINTS * problem.evaluations_per_point > _SHARE_OF_BUDGET * pilot.goal.budget:
            return rule_of(
                problem, problem, Preferences(account="Automatic kept plain points: the budget allows no pilot.")
            )
        selection = Selection(problem, pilot)
        for _ in selection.steps():
            pass
        best = selection.best
        replicates = REPLICATES if best.rate > _RATE_FOR_FEW_REPLICATES else None
        return rule_of(best.problem, problem, Preferences(best.points, replicates, account=selection.account()))
