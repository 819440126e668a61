"""The work of one integral: a first look and a pilot, if its estimator takes them, and then the sampling."""

import contextlib
import dataclasses
from collections.abc import Iterator
from typing import NoReturn

import numpy as np

from workbench.common.arrays import Floats
from workbench.common.findings import Findings
from workbench.common.stored_arrays import array_as_json, array_from_json
from workbench.common.types import Json
from workbench.engine.runner import Runner
from workbench.errors import IntegrandError
from workbench.estimators.adaptive.first_format import as_it_was
from workbench.estimators.adaptive.storing import learned_as_json, learned_from_json
from workbench.estimators.base import Estimator, Rule, bind, in_evaluations
from workbench.estimators.pilot import Calls, Goal, Pilot, PilotRecord
from workbench.points.base import PointSet
from workbench.problems.base import Problem
from workbench.studies.integral.first_look import FirstLook, allows_a_look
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
        self._earned_floor: int | None = None
        self.sampling: Sampling | None = None
        self._look: FirstLook | None = None
        self.provenance = ""
        """What is to be said about the checkpoint that it goes on from."""
        self.forget()

    def forget(self) -> None:
        """Begin again, with no work done."""
        request, problem = self.request, self.problem
        if request.tolerance:
            goal = Goal(
                request.tolerance.absolute, request.tolerance.relative, None, request.budget, floor=request.floor
            )
        else:
            goal = Goal(evaluations=(request.n or 0) * request.replicates * problem.evaluations_per_point)
        self._goal = goal._replace(points=own_choice(self.points) if self.estimator.learns else None)
        self.sampling = self._learned = self._look = None
        is_own_plan = bool(self._goal.points or self._has_own_replicates or request.start)
        self._stage = "look" if self.estimator.answers_early and request.tolerance and not is_own_plan else "pilot"
        if not self.estimator.learns:
            self._begin(bind(self.estimator, problem))

    def new_pilot(self, runner: Runner) -> Pilot:
        pilot = pilot_on(runner, self.points.seed, record=self._record, save=self.save)
        pilot.goal = self._goal
        return pilot

    def new_look(self, pilot: Pilot) -> FirstLook:
        return FirstLook(self.problem, pilot, self._record, self.request.confidence, self.points.seed)

    @property
    def is_looking(self) -> bool:
        """Whether the pilot's values may still become the answer."""
        return self._stage == "look"

    def _begin(self, rule: Rule, replicates: int | None = None) -> Sampling:
        request = self.request._replace(floor=self.request.floor or self._earned_floor)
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
        if self.sampling is None:
            pilot = self.new_pilot(runner)
            if self._stage != "pilot" and allows_a_look(self.problem, self._goal.floor, self._goal.budget):
                self._look = self.new_look(pilot)
                yield from self._look.steps()
                if self._look.reason:
                    return
                self._earned_floor = self._look.earned_floor
                pilot.goal = self._goal._replace(floor=self._goal.floor or self._earned_floor)
            self._look, self._stage = None, "race" if self._look else "pilot"
            self._begin(bind(self.estimator, self.problem, pilot))
        assert self.sampling is not None
        yield from self.sampling.steps(runner)

    def set_budget(self, budget: int) -> None:
        if self.request.n is not None:
            raise ValueError(NO_BUDGET)
        self.request = self.request._replace(budget=budget)
        if self.sampling:
            self.sampling.request = self.sampling.request._replace(budget=budget)
        elif self.is_looking:
            self._goal = self._goal._replace(budget=budget)

    @property
    def evaluations(self) -> int:
        return self.sampling.evaluations if self.sampling else sum(map(len, self._record.values.values()))

    @property
    def has_estimate(self) -> bool:
        if self._look:
            return bool(self._look.history)
        return self.sampling is not None and self.sampling.has_estimate

    def result_and_warnings(self) -> tuple[Result, list[str]]:
        if self._look:
            result, warnings = self._look.result()
            method = result.method
        else:
            assert self.sampling is not None
            result, warnings = self.sampling.result()
            method = method_in_words(self.sampling.points, self.estimator, self.sampling.rule)
        return dataclasses.replace(result, work=self, method=f"{method} {self.provenance}".strip()), warnings

    def as_json(self) -> Json:
        return {
            "evaluations": self.evaluations,
            "goal": [*self._goal[:3], min(self._goal.budget, 1e300)],
            "pilot": {key: array_as_json(values) for key, values in self._record.values.items()},
            "findings": self._record.findings._asdict(),
            "stage": self._stage,
            "floors": [self._goal.floor, self._earned_floor],
            "learned": self._learned,
            "work": self.sampling and self.sampling.as_json(),
        }

    def restore(self, stored: Json) -> None:
        """Go on from what `as_json` gave, in this release or an earlier one."""
        if self.is_looking or stored.get("stage") != "look":
            self._stage = stored.get("stage", "pilot")
        floor, self._earned_floor = (each and int(each) for each in stored.get("floors", (None, None)))
        if stored["pilot"] and not self.is_looking:
            # What a race does depends on its goal, which must therefore stay that of the first call.
            self._goal = Goal(*stored["goal"], points=self._goal.points, floor=floor)  # type: ignore[misc]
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
            found = Findings(**stored.get("findings", {}))
            self._record.findings = found._replace(output_names=tuple(found.output_names))
            if stored["work"] is None:
                return None
        try:
            with contextlib.suppress(_EndOfRecordError, IntegrandError):
                return bind(estimator, self.problem, self.new_pilot(_Replay(self.problem)))
        finally:
            self._record.in_order.clear()
        return None


def _listed_values(call: Json) -> Floats:
    """Format 1 has the least float for the logarithm of 0, since JSON has no infinity."""
    values = np.array(call["values"], float)
    values[values == np.finfo(float).min] = -np.inf
    return values.view(np.complex128) if call["complex"] else values
