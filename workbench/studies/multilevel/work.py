"""The work of `multilevel`: it doubles a level or adds one, until the tolerance is met."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from workbench.common.arrays import Floats, power_of_two_within
from workbench.engine.runner import Runner
from workbench.engine.running import run_job
from workbench.errors import IntegrandError
from workbench.estimators.crude import Crude
from workbench.inference.levels import LEAST_CARRIERS, LEVELS_FITTED, PATIENCE
from workbench.inference.stopping import Tolerance, least_points
from workbench.points.base import PointSet
from workbench.problems.base import Problem
from workbench.studies.multilevel.result import MultilevelResult
from workbench.studies.multilevel.survey import Level, Survey
from workbench.studies.shared.arguments import method_in_words
from workbench.studies.shared.result import Reason
from workbench.studies.shared.work import Work

_FIRST_LEVELS, _FIRST_POINTS = 3, 16
# No fall is believed before this level. Corrections that have all been 0 are followed to the second.
_LEAST_LEVEL, _LEVEL_IF_VANISHING = 4, 10
_PROBES_IF_UNTRUSTED = 8


class Goal(NamedTuple):
    tolerance: Tolerance
    confidence: float
    replicates: int
    greatest_level: int
    budget: int


class Multilevel(Work[MultilevelResult]):
    label = "multilevel"

    def __init__(self, level: Callable[[int], Any], points: PointSet, goal: Goal, remarks: tuple[str, ...]) -> None:
        self._level, self._points, self._goal, self._remarks = level, points, goal, remarks
        self._probe_size = least_points(goal.replicates, 1, 0)
        self._levels: list[Level] = []
        self._problems: list[Problem] = []
        self._reason: Reason | None = None
        self._fraction = 0.0
        for _ in range(_FIRST_LEVELS):
            self._levels.append(self._new_level())
        if self._planned_cost > goal.budget:
            raise ValueError(f"max_cost = {goal.budget:,} is too little: the first look costs {self._planned_cost:,}")
        self.problem = min(self._problems, key=lambda problem: problem.concurrent)

    def _next_problem(self) -> Problem:
        if len(self._problems) == (number := len(self._levels)):
            if not isinstance(found := self._level(number), Problem):
                raise TypeError(
                    f"level({number}) must return a problem, not {found!r:.80}; wb.Integral(f, dimension) makes one"
                )
            if found.is_logarithm:
                raise ValueError(f"level({number}) has log=True, but a correction is a difference, of either sign")
            self._problems.append(found)
        return self._problems[number]

    def _new_level(self) -> Level:
        number, available = len(self._levels), power_of_two_within(self._points.greatest_index + 1)
        n = max(2, min(_FIRST_POINTS if number else self._probe_size, available))
        return Level(self._next_problem(), self._points.replicate(number), self._goal.replicates, n)

    @property
    def _can_add(self) -> bool:
        # The next dimension is guessed first, since a problem that has too many cannot even be made.
        before, last = (level.problem.dimension for level in self._levels[-2:])
        greatest = self._points.greatest_dimension
        is_allowed = len(self._levels) <= self._goal.greatest_level and last * last // before <= greatest
        return is_allowed and self._next_problem().dimension <= greatest

    @property
    def _planned_cost(self) -> int:
        return sum(level.planned_cost for level in self._levels)

    @property
    def evaluations(self) -> int:
        return sum(level.job.evaluations for level in self._levels)

    @property
    def has_estimate(self) -> bool:
        return self._levels[0].reading is not None

    def set_budget(self, budget: int) -> None:
        self._goal = self._goal._replace(budget=budget)

    def _shortfalls(self, survey: Survey, widths: Floats) -> Floats:
        with np.errstate(invalid="ignore"):
            return self._goal.tolerance.shortfalls(np.abs(survey.means.sum(axis=0)), widths)

    def _costs(self) -> Floats:
        """Of doubling each level, and last of adding one. What cannot be done costs infinitely much."""
        doubling = [level.planned_cost if level.can_double else np.inf for level in self._levels]
        dimension = self._next_problem().dimension if self._can_add else np.inf
        return np.array([*doubling, _FIRST_POINTS * self._goal.replicates * dimension])

    def _can_afford(self, choice: int) -> bool:
        return bool(self._planned_cost + self._costs()[choice] <= self._goal.budget)

    def _least_points(self, survey: Survey, number: int) -> float:
        """What a correction needs before it is believed, whatever the tolerance."""
        if survey.may_hide_jumps[number].any():
            return np.inf
        # A few events do not show a rate, and corrections that have never varied may have a rare one.
        is_sparse = (survey.carriers[number] < LEAST_CARRIERS) & ~survey.is_flat[1:].all(axis=0)
        if number >= len(self._levels) - LEVELS_FITTED and is_sparse.any():
            return self._probe_size
        if number >= _FIRST_LEVELS:
            return 0
        # The first corrections are cheap, so this is where a rare jump is looked for beside a smooth part.
        return self._probe_size if survey.is_flat[1 : number + 1].all() else self._probe_size / 4

    def _needs_a_look(self, survey: Survey) -> int | None:
        """A level that has to be seen better, or at all, before anything is said about the bias."""
        count = len(self._levels)
        for number, level in enumerate(self._levels[1:], 1):
            if level.job.goal < self._least_points(survey, number) and level.can_double:
                return number
        if count <= _LEAST_LEVEL and self._can_add:
            return count
        return count if survey.corrections_vanish and count <= _LEVEL_IF_VANISHING and self._can_afford(count) else None

    def _choose(self, survey: Survey) -> int | Reason:
        """The level that lowers the error most for its cost, which may be a new one, or else why to stop."""
        if (number := self._needs_a_look(survey)) is not None:
            return number
        levels = survey.levels
        bias = levels.bias(how := levels.extrapolation())
        shortfalls = self._shortfalls(survey, levels.sampling + bias)
        worst = int(shortfalls.argmax())
        self._fraction = max(self._fraction, 1 / max(shortfalls[worst], 1.01))
        if shortfalls[worst] <= 1:
            # More points often show that a few extreme values were a rare jump, and no heavy tail.
            worth_a_look = (
                number
                for number in survey.untrusted
                if self._levels[number].job.goal < _PROBES_IF_UNTRUSTED * self._probe_size and self._can_afford(number)
            )
            return next(worth_a_look, "tolerance")
        if levels.never_shrinks().any():
            # Noise alone must not end the work.
            is_small = [level.job.goal < self._probe_size and level.can_double for level in self._levels]
            return is_small.index(True) if any(is_small) else "bias"
        if np.isinf(bias).any():
            return len(self._levels) if self._can_add else "bias"
        if not self._can_add:
            clear = levels.clear_bias(how)
            if self._shortfalls(survey, clear)[worst] >= 1 and levels.sampling[worst] < clear[worst] / 2:
                return "bias"
        # A new level is of use only once it is about as precise as the last, so it is priced at that size.
        costs, (before, last) = self._costs(), survey.variances[-2:, worst]
        costs[-1] *= max(1, self._levels[-1].job.goal / _FIRST_POINTS * (last / before if last < before else 1))
        return int(np.argmax(levels.savings(how, worst) / costs))

    def _plan_more(self) -> Reason | None:
        choice = self._choose(Survey.of(self._levels, self._goal.confidence))
        if not isinstance(choice, int):
            return choice
        if not self._can_afford(choice):
            return "budget"
        if choice < len(self._levels):
            self._levels[choice].double()
        else:
            self._levels.append(self._new_level())
        return None

    def steps(self, runner: Runner | None = None) -> Iterator[float]:
        runner, self._reason = runner or Runner(self.problem), None
        while not self._reason:
            for number, level in enumerate(self._levels):
                if not level.is_read:
                    yield from self._sample(number, level, runner)
            self._reason = self._plan_more()
        yield 1.0

    def _sample(self, number: int, level: Level, runner: Runner) -> Iterator[float]:
        try:
            for _ in run_job(level.job, runner):
                yield self._fraction
        except IntegrandError as error:
            raise IntegrandError(f"at level {number}, {error}") from error.__cause__
        own, first = level.job.totals, self._levels[0].job.totals
        if (own.columns, own.outputs.is_complex) != (first.columns, first.outputs.is_complex):
            raise IntegrandError(
                f"level {number} gives {own.columns} real numbers for a point, and level 0 gives {first.columns}; "
                "every level must have the same outputs"
            )
        level.read(self._goal.confidence)

    def _limit_in_words(self) -> str:
        finest = len(self._levels) - 1
        if self._reason == "budget":
            return (
                "max_cost or the points ran out before the tolerance was met with enough points on every level to "
                "trust it; raise max_cost= or the tolerance"
            )
        if finest < self._goal.greatest_level:
            return (
                f"level {finest + 1} would need more than the {self._points.greatest_dimension:,} dimensions that "
                f"{self._points.title} points have; raise the tolerance, or give points=wb.PseudoRandom()"
            )
        return f"level {finest} is the finest that is allowed; raise the tolerance, or max_level= if finer ones exist"

    def _why_not_converged(self, survey: Survey, column: int) -> str:
        levels = survey.levels
        if (is_hopeless := levels.never_shrinks()).any():
            means, gaps = survey.means[:, is_hopeless.argmax()], survey.gaps[:, is_hopeless.argmax()]
            cause = (
                "Level k must return the fine value minus the coarse one, and not the fine one alone"
                if gaps[-1] > gaps[0] / 4 and gaps[-1] < 2 * gaps[-3]
                else "The approximations have no limit, or have yet to near it; check that the scheme is stable, or "
                "let level 0 begin with finer steps"
            )
            last = "; ".join(f"{mean:.3g}" for mean in means[-PATIENCE:])
            return (
                f"the corrections do not shrink (the last are {last}), so the bias has no bound and there is no "
                f"interval. {cause}"
            )
        bias = levels.bias(how := levels.extrapolation())
        if np.isinf(bias).any():
            return f"{self._limit_in_words()}. The last corrections are not seen to shrink, so there is no interval"
        return (
            f"{self._limit_in_words()}. The sampling error is {levels.sampling[column]:.2g}, and the bias about "
            f"{bias[column]:.2g} if the corrections go on shrinking by a factor of {2 ** how.rate[column]:.2f}"
        )

    def result_and_warnings(self) -> tuple[MultilevelResult, list[str]]:
        survey, first = Survey.of(self._levels, self._goal.confidence), self._levels[0].job
        value, restore = survey.means.sum(axis=0), first.totals.outputs.restore
        levels, has_rate = survey.levels, len(survey.means) >= _FIRST_LEVELS
        bias = levels.bias(levels.extrapolation()) if has_rate else np.full(len(value), np.inf)
        width = levels.sampling + bias
        worst, is_bounded = int(self._shortfalls(survey, width).argmax()), np.isfinite(width).all()
        warnings, notes = list(survey.doubts()), list(self._remarks)
        if self._reason in ("bias", "budget"):
            warnings.append(f"not converged: {self._why_not_converged(survey, worst)}")
        elif not is_bounded:
            notes.append("no interval: the levels that were done do not bound the bias")
        if survey.corrections_vanish:
            notes.append(f"the corrections vanish up to level {len(survey.means) - 1}, so level 0 is taken to be exact")
        marked = np.ravel(restore(1.0 * (np.arange(len(value)) == worst)))
        return MultilevelResult(
            restore(value),
            (restore(value - width), restore(value + width)) if is_bounded else None,
            self.evaluations,
            self._reason or "interrupted",
            self._goal.confidence,
            int(first.reached),
            self._goal.replicates,
            self._points.seed,
            (*warnings, *notes),
            work=self,
            method=f"Multilevel. {method_in_words(self._points, Crude(), first.rule)}",
            bias=restore(bias) if is_bounded else None,
            cost=sum(level.job.evaluations * level.problem.dimension for level in self._levels),
            levels=tuple(survey.rows(self._levels, worst)),
            hardest=(int(np.abs(marked).argmax()), "imag" if marked.imag.any() else "real"),
        ), warnings
