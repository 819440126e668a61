"""The work of one integral: a pilot, if its estimator learns, and then the sampling."""

import dataclasses
from collections.abc import Iterator
from typing import Any

import numpy as np

from workbench.common.arrays import Floats, real_columns
from workbench.engine.executors import Runner
from workbench.estimators.base import Estimator
from workbench.estimators.pilot import Goal
from workbench.points.base import PointSet
from workbench.problems.base import Problem
from workbench.studies.finishing import NO_BUDGET, Work
from workbench.studies.methods import learned_rule, method_in_words, own_choice, points_for
from workbench.studies.result import Result
from workbench.studies.sampling import FixedSize, Request, Sampling, ToTolerance

DEFAULT_REPLICATES = 16


class Integration(Work[Result]):
    """It can be stored too."""

    label = "integrating"
    problem: Problem

    def __init__(self, problem: Problem, points: PointSet, estimator: Estimator, request: Request) -> None:
        self.problem, self.points, self.estimator, self.request = problem, points, estimator, request
        self._pilot_values: list[Floats] = []
        self._sampling: Sampling | None = None
        if request.tolerance:
            self._goal = Goal(request.tolerance.absolute, request.tolerance.relative, None, request.budget)
        else:
            self._goal = Goal(evaluations=(request.n or 0) * request.replicates * problem.evaluations_per_point)
        self._goal = self._goal._replace(points=own_choice(points) if estimator.learns else None)
        if not estimator.learns:
            self._prepare(Runner(problem))

    def _prepare(self, runner: Runner) -> Sampling:
        if self._sampling is None:
            request, seed = self.request, self.points.seed
            rule = learned_rule(
                self.estimator, self.problem, seed, runner, self._goal, 0, self._pilot_values, self.save
            )
            if request.n is None and request.replicates == DEFAULT_REPLICATES:
                request = request._replace(replicates=rule.preferences.replicates or request.replicates)
            kind = ToTolerance if request.n is None else FixedSize
            self._sampling = kind(self.problem, rule, points_for(rule, self.points, seed), request)
        return self._sampling

    def steps(self, runner: Runner | None = None) -> Iterator[float]:
        runner = runner or Runner(self.problem)
        yield from self._prepare(runner).steps(runner)

    def set_budget(self, budget: int) -> None:
        if self.request.n is not None:
            raise ValueError(NO_BUDGET)
        self.request = self.request._replace(budget=budget)
        if self._sampling:
            self._sampling.request = self._sampling.request._replace(budget=budget)

    @property
    def evaluations(self) -> int:
        return self._sampling.job.evaluations if self._sampling else sum(map(len, self._pilot_values))

    @property
    def has_estimate(self) -> bool:
        return self._sampling is not None and self._sampling.has_estimate

    def result_and_warnings(self) -> tuple[Result, list[str]]:
        assert self._sampling is not None
        result, warnings = self._sampling.result()
        return dataclasses.replace(
            result, work=self, method=method_in_words(self._sampling.points, self.estimator, self._sampling.rule)
        ), warnings

    def as_json(self) -> dict[str, Any]:
        # The logarithm of 0 is stored as the least float, since JSON has no infinity.
        pilot = [
            {"complex": np.iscomplexobj(values), "values": np.nan_to_num(real_columns(values)).tolist()}
            for values in self._pilot_values
        ]
        return {
            "evaluations": self.evaluations,
            "goal": [*self._goal[:3], min(self._goal.budget, 1e300)],
            "pilot": pilot,
            "work": self._sampling and self._sampling.as_json(),
        }

    def restore(self, stored: dict[str, Any]) -> None:
        """Go on from what `as_json` gave. The pilot's values are replayed, so the same is learned from them again."""
        if stored["pilot"]:
            # What the pilot does depends on its goal, which must therefore stay that of the first call.
            self._goal = Goal(*stored["goal"], points=self._goal.points)  # type: ignore[misc]
        for call in stored["pilot"]:
            values = np.array(call["values"], float)
            values[values == np.finfo(float).min] = -np.inf
            self._pilot_values.append(values.view(np.complex128) if call["complex"] else values)
        if stored["work"] is not None:
            self._prepare(Runner(self.problem)).restore(stored["work"])
