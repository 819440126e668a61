"""One method at every size of a study."""

import numpy as np

from workbench.common.arrays import Floats
from workbench.engine.jobs import Job
from workbench.engine.runner import Runner
from workbench.engine.sums import Accumulator
from workbench.errors import IntegrandError
from workbench.estimators.pilot import Goal
from workbench.kernels.sums import EVALUATED, TOTALS, WEIGHT
from workbench.points.base import replicate_seeds
from workbench.problems.base import Problem
from workbench.studies.convergence.result import Curve
from workbench.studies.shared.arguments import (
    Method,
    extends,
    learned_rule,
    own_choice,
    points_for,
    sample_size_for,
    size_advice,
    with_dimension,
)


class Series:
    """Random points: a stream for each run, whose prefixes serve all sizes. A deterministic sequence:
    one stream, whose successive blocks are the runs. A design of fixed size: a job for each size."""

    def __init__(
        self,
        problem: Problem,
        method: Method,
        sizes: list[int],
        runs: int,
        seed: int,
        start: int | None,
        count_evaluations: bool,
        runner: Runner,
    ) -> None:
        self.method = points, estimator = method
        self.description = f"{points.replace(seed=0)!r}, {estimator!r}"
        self.runs, self.sizes = runs, sizes
        self.jobs: list[Job] = []
        self.replication = self._refusal = self._advice = ""
        self._finished: list[tuple[float, Floats]] = []
        try:
            self._plan(problem, seed, start, count_evaluations, runner)
        except ValueError as error:
            self.jobs, self._refusal = [], str(error)

    def _plan(self, problem: Problem, seed: int, start: int | None, count_evaluations: bool, runner: Runner) -> None:
        points, estimator = self.method
        goal = Goal(evaluations=16 * self.sizes[-1], points=own_choice(points) if estimator.learns else None)
        pilots = self.runs if estimator.learns and points.is_random else 1
        rules = [learned_rule(estimator, problem, seed, runner, goal, run) for run in range(pilots)]
        rule = max(rules, key=lambda each: each.nodes)
        points = with_dimension(points, rule.dimension, seed)
        if count_evaluations:
            self.sizes = sorted({size // rule.nodes for size in self.sizes} - {0})
            if not self.sizes:
                raise ValueError(f"one sample takes {rule.nodes:,} evaluations, more than the greatest size")
        self._is_one_stream, sample_size = not points.is_random, sample_size_for(rule, points)
        skips_origin = start is None and self._is_one_stream and problem.needs_interior
        first = int(skips_origin) if start is None else start
        seeds, sizes = replicate_seeds(seed, self.runs), np.array(self.sizes, float)
        if self._is_one_stream:
            if not extends(rule, points) and self.runs > 1:
                fixed = "each run of this estimator" if rule.needs_whole_replicate else f"this {points.title}"
                raise ValueError(f"{fixed} has a fixed size and no successive blocks; set randomize=")
            why = ", since the origin maps to infinity here" if skips_origin else ""
            self.replication = f"successive blocks of one sequence, from index {first}{why}"
            seeds, groups = seeds[:1], [np.unique(np.outer(sizes, np.arange(1, self.runs + 1)))]
        else:
            self.replication = "independent randomizations" + ", each with its own pilot" * estimator.learns
            groups = [sizes] if extends(rule, points) else list(sizes[:, None])
        if sample_size != rule.sample_size:
            self.replication += "; N counts trial points"
        self._jobs_by_size = [
            [
                Job(
                    each,
                    points_for(each, points, seed),
                    own_seeds,
                    Accumulator(segment_ends, sample_size, problem.is_logarithm),
                    first,
                    problem.block,
                )
                for each, own_seeds in zip(rules, np.split(seeds, pilots), strict=True)
            ]
            for segment_ends in groups
        ]
        self.jobs = [job for jobs in self._jobs_by_size for job in jobs]
        if sample_size.is_known_in_advance and not count_evaluations:
            self._advice = next(filter(None, (size_advice(points, n) for n in self.sizes)), "")

    def _runs(self, job: Job, n: int) -> Floats:
        """For each run of a job that has reached size `n`: its evaluations, and then its estimates."""
        ends = n * np.arange(1, (self.runs if self._is_one_stream else 1) + 1)
        stops = np.searchsorted(job.segment_ends, ends) + 1
        sums = np.add.reduceat(job.totals.sums[:, : stops[-1]], np.r_[0, stops[:-1]], axis=1)
        sums = sums.reshape(-1, sums.shape[2])
        if not sums[:, WEIGHT].all():
            raise IntegrandError(f"a run of {n} trial points accepted none; begin at a greater size")
        means = sums[:, TOTALS:] / job.sample_size.denominator(n, sums[:, WEIGHT, None])
        estimates = job.totals.outputs.unscaled(means)
        if not np.isfinite(estimates).all():
            raise IntegrandError(f"a run of {n} points gave 0, which has no logarithm; begin at a greater size")
        return np.column_stack([sums[:, EVALUATED] * job.rule.nodes + job.rule.fixed_nodes, estimates])

    def curve(self) -> Curve:
        failure = self._refusal or next((str(job.failure) for job in self.jobs if job.failure), "")
        for position in range(len(self._finished), len(self.sizes) if self.jobs else 0):
            jobs, n = self._jobs_by_size[min(position, len(self._jobs_by_size) - 1)], self.sizes[position]
            if any(job.reached < n * (self.runs if self._is_one_stream else 1) for job in jobs):
                break
            try:
                runs = np.vstack([self._runs(job, n) for job in jobs])
            except IntegrandError as error:
                failure = str(error)
                break
            self._finished.append((runs[:, 0].mean(), runs[:, 1:]))
        finished = self._finished
        return Curve(
            self.description,
            self.replication,
            np.array(self.sizes[: len(finished)], np.int64),
            np.array([evaluations for evaluations, _ in finished]),
            np.array([estimates for _, estimates in finished]) if finished else np.empty((0, self.runs, 0)),
            failure,
            self._advice,
        )
