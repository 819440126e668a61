"""The work of one integral: a pilot, if its estimator learns, and then the sampling."""

import contextlib
import dataclasses
from collections.abc import Iterator
from typing import NoReturn

import numpy as np

from workbench.common.arrays import Floats
from workbench.common.stored_arrays import array_as_json, array_from_json
from workbench.common.types import Json
from workbench.engine.runner import Runner
from workbench.errors import IntegrandError
from workbench.estimators.adaptive.first_format import as_it_was
from workbench.estimators.adaptive.storing import learned_as_json, learned_from_json
from workbench.estimators.base import Estimator, Rule, bind, in_evaluations
from workbench.estimators.pilot import Calls, Goal, PilotRecord
from workbench.points.base import PointSet
from workbench.problems.base import Problem
from workbench.studies.integral.sampling import FixedSize, Request, Sampling
from workbench.studies.integral.tolerance import ToTolerance
from workbench.studies.shared.arguments import method_in_words, own_choice, pilot_on, points_for
from workbench.studies.shared.result import Result
from workbench.studies.shared.work import NO_BUDGET, Work


class _EndOfRecordError(LookupError):
    """A pilot that is being replayed has asked for values that were never stored."""


class _Replay(Runner):
    def run(self, calls: Calls, seconds: float, in_step: bool = False) -> Iterator[NoReturn]:
        if calls:
            raise _EndOfRecordError
        return iter(())


class Integration(Work[Result]):
    """One call of `integrate`. `as_json` and `restore` take it to a checkpoint and back."""

    label = "integrating"
    problem: Problem

    def __init__(
        self, problem: Problem, points: PointSet, estimator: Estimator, request: Request, has_own_replicates: bool
    ) -> None:
        self.problem, self.points, self.estimator, self.request = problem, points, estimator, request
        self._has_own_replicates, self._record = has_own_replicates, PilotRecord()
        self._learned: Json | None = None
        self.sampling: Sampling | None = None
        self.provenance = ""
        """What is to be said about the checkpoint that it goes on from."""
        self.forget()

    def forget(self) -> None:
        """Begin again, with no work done."""
        request, problem = self.request, self.problem
        if request.tolerance:
            goal = Goal(request.tolerance.absolute, request.tolerance.relative, None, request.budget)
        else:
            goal = Goal(evaluations=(request.n or 0) * request.replicates * problem.evaluations_per_point)
        self._goal = goal._replace(points=own_choice(self.points) if self.estimator.learns else None)
        self.sampling = self._learned = None
        if not self.estimator.learns:
            self._begin(bind(self.estimator, problem))

    def _learn(self, estimator: Estimator, runner: Runner) -> Rule:
        pilot = pilot_on(runner, self.points.seed, record=self._record, save=self.save)
        pilot.goal = self._goal
        return bind(estimator, self.problem, pilot)

    def _begin(self, rule: Rule, replicates: int | None = None) -> Sampling:
        request = self.request
        if request.n is None and not self._has_own_replicates:
            replicates = replicates or rule.preferences.replicates
        request = request._replace(replicates=replicates or request.replicates)
        kind = ToTolerance if request.n is None else FixedSize
        self.sampling = kind(self.problem, rule, points_for(rule, self.points, self.points.seed), request)
        self._learned = learned_as_json(rule, self.problem)
        if self._learned:
            self._record = PilotRecord()
        return self.sampling

    def steps(self, runner: Runner | None = None) -> Iterator[float]:
        runner = runner or Runner(self.problem)
        yield from (self.sampling or self._begin(self._learn(self.estimator, runner))).steps(runner)

    def set_budget(self, budget: int) -> None:
        if self.request.n is not None:
            raise ValueError(NO_BUDGET)
        self.request = self.request._replace(budget=budget)
        if self.sampling:
            self.sampling.request = self.sampling.request._replace(budget=budget)

    @property
    def evaluations(self) -> int:
        return self.sampling.evaluations if self.sampling else sum(map(len, self._record.values.values()))

    @property
    def has_estimate(self) -> bool:
        return self.sampling is not None and self.sampling.has_estimate

    def result_and_warnings(self) -> tuple[Result, list[str]]:
        assert self.sampling is not None
        result, warnings = self.sampling.result()
        method = f"{method_in_words(self.sampling.points, self.estimator, self.sampling.rule)} {self.provenance}"
        return dataclasses.replace(result, work=self, method=method.strip()), warnings

    def as_json(self) -> Json:
        return {
            "evaluations": self.evaluations,
            "goal": [*self._goal[:3], min(self._goal.budget, 1e300)],
            "pilot": {key: array_as_json(values) for key, values in self._record.values.items()},
            "learned": self._learned,
            "work": self.sampling and self.sampling.as_json(),
        }

    def restore(self, stored: Json) -> None:
        """Go on from what `as_json` gave, in this release or an earlier one."""
        if stored["pilot"]:
            # What a pilot does depends on its goal, which must therefore stay that of the first call.
            self._goal = Goal(*stored["goal"], points=self._goal.points)  # type: ignore[misc]
        rule = self._stored_rule(stored) if self.estimator.learns else None
        if (work := stored["work"]) is not None:
            sampling = self._begin(rule, len(work["sizes"])) if rule else self.sampling
            if sampling is None:
                raise ValueError("the pilot is damaged")
            sampling.restore(work)

    def _stored_rule(self, stored: Json) -> Rule | None:
        """None if the pilot had not ended. Its values are then at hand for the next one."""
        estimator = self.estimator
        if stored["version"] == 1:
            estimator = as_it_was(estimator)
            self._record.in_order.extend(map(_listed_values, stored["pilot"]))
        elif stored["learned"] is not None:
            rule, spent = learned_from_json(stored["learned"], self.problem)
            return in_evaluations(rule, self.problem, spent)
        else:
            self._record.values = {key: array_from_json(each) for key, each in dict(stored["pilot"]).items()}
            if stored["work"] is None:
                return None
        try:
            with contextlib.suppress(_EndOfRecordError, IntegrandError):
                return self._learn(estimator, _Replay(self.problem))
        finally:
            self._record.in_order.clear()
        return None


def _listed_values(call: Json) -> Floats:
    """Format 1 has the least float for the logarithm of 0, since JSON has no infinity."""
    values = np.array(call["values"], float)
    values[values == np.finfo(float).min] = -np.inf
    return values.view(np.complex128) if call["complex"] else values
