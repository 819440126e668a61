"""A race between the methods that apply to a problem."""

import contextlib
import math
from collections.abc import Iterator

import numpy as np

from workbench.common.arguments import whole_number
from workbench.common.arrays import Floats, power_of_two_within, real_columns
from workbench.common.settings import Seed, resolve_seed
from workbench.engine.jobs import Job
from workbench.engine.runner import Runner
from workbench.engine.running import advance
from workbench.engine.sums import Accumulator
from workbench.errors import IntegrandError
from workbench.estimators.adaptive.candidates import candidates
from workbench.estimators.adaptive.pilot_sample import POINTS, REPLICATES, PilotSample
from workbench.estimators.adaptive.race import missed_mass
from workbench.estimators.base import Context, Rule, bind
from workbench.estimators.pilot import Goal
from workbench.estimators.registry import ESTIMATORS, applicable
from workbench.estimators.sample_size import POINT_COUNT
from workbench.kernels.sums import EVALUATED, TOTALS, WEIGHT
from workbench.points.base import replicate_seeds
from workbench.points.registry import SAMPLERS
from workbench.problems.base import Problem
from workbench.problems.processes.paths import DISCRETIZATIONS, PathProblem
from workbench.studies.recommend.result import Entrant, Ranking
from workbench.studies.shared.arguments import extends, pilot_on

RUNS = 32
_SAMPLERS = ("sobol-owen", "random", "halton-permutation", "lattice-shift", "latin-hypercube")
_MOST_NODES = 16
_MOST_TRIALS_AN_EVALUATION = 64
# From this budget on the candidates of `Automatic` take part, and learning them may take a quarter of it.
_BUDGET_FOR_LEARNING = 2**19


def _entrants(problem: Problem) -> list[Entrant]:
    crude, sobol = ESTIMATORS["crude"].build(), SAMPLERS[_SAMPLERS[0]]
    found = [Entrant(SAMPLERS[name].title, problem, SAMPLERS[name].build(), crude) for name in _SAMPLERS]
    # A spread says little about a rule whose variance is infinite.
    for name in applicable(problem, _MOST_NODES, skip=("crude", "fixed-node")):
        found.append(
            Entrant(f"{sobol.title} + {ESTIMATORS[name].title}", problem, sobol.build(), ESTIMATORS[name].build())
        )
    for other in DISCRETIZATIONS if isinstance(problem, PathProblem) else ():
        if other != problem.settings()["discretization"]:
            found.append(
                Entrant(f"{sobol.title} + {other} paths", problem.replace(discretization=other), sobol.build(), crude)
            )
    return found


def _learned_entrants(sample: PilotSample, budget: int) -> Iterator[Entrant]:
    """The candidates of `Automatic`, each with what it has learned built into its problem."""
    crude, sobol, per_point = ESTIMATORS["crude"].build(), SAMPLERS[_SAMPLERS[0]], sample.problem.evaluations_per_point
    for name, build, cost, points in candidates(sample):
        with contextlib.suppress(IntegrandError):
            # A proposal may climb several peaks, and so cost several times what it foresees.
            if sample.pilot.evaluations + 4 * cost * per_point <= budget and (learned := build()) is not None:
                method = name.removeprefix("a ") if points else f"{sobol.title} + {name.removeprefix('a ')}"
                yield Entrant(method, learned, points or sobol.build(), crude)


class _DryRun(Context):
    """Notes the share of trials that would be evaluated, and lets none be."""

    share = 1.0

    def trim(self, weights: Floats) -> None:
        self.share = max(min(1.0, 1.1 * float((weights > 0).mean())), 1 / _MOST_TRIALS_AN_EVALUATION)
        weights[:] = 0


def _trials(rule: Rule, cost: int) -> int:
    """The greatest power of two of trial points whose evaluations fit in `cost`."""
    dry_run = _DryRun()
    if not rule.sample_size.is_known_in_advance:
        rule.terms(SAMPLERS[_SAMPLERS[0]].build(rule.dimension).points(2**13), dry_run)
    return power_of_two_within(int(cost / (rule.nodes * dry_run.share)))


def _measured(entrant: Entrant, job: Job, cost: int) -> Entrant:
    sums = job.totals.sums.cumsum(axis=1)
    if not sums[:, -1, WEIGHT].all():
        raise IntegrandError("some runs accepted no point; raise the budget")
    runs, outputs = sums[..., TOTALS:] / sums[..., WEIGHT, None].clip(1e-300), job.totals.outputs
    value, evaluations = runs[:, -1].mean(axis=0), float(sums[:, -1, EVALUATED].mean()) * job.rule.nodes
    done = entrant._replace(value=outputs.restore(value), evaluations=evaluations)
    if outputs.log_scale is not None:
        if not value.all():
            raise IntegrandError("every value was 0, which has no logarithm; raise the budget")
        # The error of a logarithm is the relative error of the integral.
        runs = runs / value
    # Squares of very small or very large values would underflow or overflow.
    unit = 2.0 ** np.frexp(np.abs(runs).max())[1]
    runs = runs / unit
    squares = np.square(runs - runs.mean(axis=0)).mean(axis=2)
    spreads = np.sqrt(squares.sum(axis=0) / (RUNS - 1))
    if spreads[-1] <= 8 * np.finfo(float).eps * np.abs(runs[:, -1].mean(axis=0)).max():
        return done._replace(error=0.0, low=0.0, high=0.0)
    # A method that could not use its whole share is credited with the rest at its own rate.
    rate = np.clip(np.log(max(spreads[0] / spreads[-1], 1)) / np.log(4), 0.5, 1.5)
    error = float(unit * spreads[-1] * (evaluations / cost) ** rate)
    # The uncertainty of a standard deviation grows with the kurtosis, taken as no less than the normal's.
    kurtosis = max(3.0, float(np.square(squares[:, -1] / squares[:, -1].mean()).mean()))
    factor = math.exp(2.04 * math.sqrt((kurtosis - 1) / (RUNS - 1)) / 2)
    return done._replace(error=error, low=error / factor, high=error * factor)


def _with_missed_mass(entrants: list[Entrant], is_logarithm: bool, baseline: Floats | float) -> list[Entrant]:
    """A method that never hits a peak has a small spread, so what it falls short of the others counts as its error."""
    values = real_columns(np.array([np.ravel(each.value) for each in entrants]))
    values = np.exp(values - values.max(axis=0)) if is_logarithm else values
    units = values.clip(1e-300) if is_logarithm else np.ones_like(values)
    # An error is a root mean square over the outputs, all of which one output may account for.
    errors = np.array([[each.high] for each in entrants]) * units * math.sqrt(values.shape[1] / RUNS)
    gaps = missed_mass(values - baseline, errors + 1e-12 * np.abs(values)) / units
    return [
        each._replace(error=each.error + gap, low=each.low + gap, high=each.high + gap) if gap > each.error else each
        for each, gap in zip(entrants, gaps.max(axis=1).tolist(), strict=True)
    ]


def _tied(a: Entrant, b: Entrant) -> bool:
    if not (a.error and b.error):
        return a.error == b.error
    return abs(math.log(a.error / b.error)) <= math.hypot(math.log(a.high / a.error), math.log(b.high / b.error))


class Race:
    """The work of `recommend`, in short steps."""

    def __init__(self, problem: Problem, budget: int, seed: Seed) -> None:
        self.problem, self.seed, self._entrants = problem, resolve_seed(seed), _entrants(problem)
        self._budget = whole_number(budget, "budget", 4 * _MOST_NODES * RUNS * len(self._entrants))
        self.cost = self._spent_on_learning = 0
        self.jobs: list[tuple[Entrant, Job]] = []
        self.failures: dict[str, str] = {}
        self._baseline: Floats | float = 0.0

    def _learn(self, runner: Runner) -> Iterator[float]:
        pilot = pilot_on(runner, self.seed)
        pilot.goal = Goal(budget=(budget := self._budget // 4))
        if REPLICATES * POINTS * self.problem.evaluations_per_point > budget:
            return
        # If the pilot sample fails, so will the runs, which say why.
        with contextlib.suppress(IntegrandError):
            self._baseline = (sample := PilotSample(self.problem, pilot)).baseline
            for entrant in _learned_entrants(sample, budget):
                self._entrants.append(entrant)
                yield 0.0
        self._spent_on_learning = pilot.evaluations

    def _plan(self) -> None:
        problem, entrants = self.problem, self._entrants
        self.cost = power_of_two_within((self._budget - self._spent_on_learning) // (RUNS * len(entrants)))
        for number, entrant in enumerate(entrants):
            try:
                rule = bind(entrant.estimator, entrant.problem)
                points, n = entrant.points.replace(dimension=rule.dimension), _trials(rule, self.cost)
                segment_ends = np.array([n / 4, n] if extends(rule, points) else [n], float)
                seeds = replicate_seeds(self.seed, RUNS, first=number * RUNS)
                accumulator = Accumulator(segment_ends, POINT_COUNT, problem.is_logarithm)
                self.jobs.append((entrant, Job(rule, points, seeds, accumulator, 0, problem.block)))
            except ValueError as error:
                self.failures[entrant.method] = str(error)

    def steps(self, runner: Runner | None = None) -> Iterator[float]:
        runner = runner or Runner(self.problem)
        if self._budget >= _BUDGET_FOR_LEARNING:
            yield from self._learn(runner)
        self._plan()
        jobs = [job for _, job in self.jobs]
        for _ in advance(jobs, runner):
            yield sum(job.fraction for job in jobs) / len(jobs)

    def result(self) -> Ranking:
        done, failures = [], dict(self.failures)
        for entrant, job in self.jobs:
            try:
                if job.failure:
                    raise job.failure
                done.append(_measured(entrant, job, self.cost))
            except ValueError as error:
                failures[entrant.method] = str(error)
        if not done:
            raise IntegrandError(f"no method could finish: {next(iter(failures.values()))}")
        done = _with_missed_mass(done, self.problem.is_logarithm, self._baseline)
        done.sort(key=lambda entrant: entrant.error)
        ranked = tuple(a._replace(tied_with=tuple(b.method for b in done if b is not a and _tied(a, b))) for a in done)
        spent = self._spent_on_learning + sum(job.evaluations for _, job in self.jobs)
        return Ranking(ranked, self.cost, spent, self.seed, failures)
