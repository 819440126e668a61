"""Evaluations to a probability of failure within 10%, on other people's problems: `probability` beside OpenTURNS.

`benchmarks.comparison` says how to choose a part. Subset and cross-entropy sampling have no stopping rule, so pilot
runs find the size at which they report a half-width of 10%. The pilots are not counted against them.
"""

import math
from functools import partial

import numpy as np
import openturns as ot

import workbench as wb
from benchmarks import comparison, failure_problems
from benchmarks.comparison import Case, Counted, Run, best_peer, silently_wrong
from benchmarks.timing import print_table, verdict

TOLERANCE, BUDGET, AMPLE = 0.1, 2**21, 100_000
PEER_SEEDS, PILOT_SEEDS = range(100, 110), range(3)
VARIATION = TOLERANCE / 1.96
# A peer that reports a wider interval than this has said that it is unsure.
WIDEST_SILENT = 1.5 * TOLERANCE

_IN_OPENTURNS = {
    "norm": lambda each: ot.Normal(each.mean(), each.std()),
    "lognorm": lambda each: ot.LogNormal(np.log(each.median()), each.args[0]),
    "uniform": lambda each: ot.Uniform(*each.support()),
    "gumbel_r": lambda each: ot.Gumbel(*each.args[::-1]),
    "expon": lambda each: ot.Exponential(1 / each.mean()),
}


def ours(f, case, seed):
    options = {"rel_tol": case.accuracy, "max_evaluations": BUDGET, "progress": False}
    return wb.probability(f, measure=case.problem.inputs, below=0, seed=seed, **options)


def _simulate(algorithm, block, blocks, variation=VARIATION):
    algorithm.setMaximumOuterSampling(blocks)
    algorithm.setBlockSize(block)
    algorithm.setMaximumCoefficientOfVariation(variation)
    algorithm.run()
    return algorithm.getResult()


def by_form(event):
    """From the mean by Abdo and Rackwitz, or where that fails by COBYLA, which needs no gradient."""
    for solver in (ot.AbdoRackwitz(), ot.Cobyla()):
        solver.setStartingPoint(event.getAntecedent().getDistribution().getMean())
        solver.setMaximumCallsNumber(10_000)
        solver.setMaximumConstraintError(1e-3 * abs(event.getFunction()(solver.getStartingPoint())[0]))
        try:
            (form := ot.FORM(solver, event)).run()
        except (RuntimeError, TypeError):
            continue
        return _simulate(ot.PostAnalyticalImportanceSampling(form.getResult()), 100, BUDGET // 100)
    raise RuntimeError("FORM found no design point.")


def by_directions(event, roots):
    return _simulate(ot.DirectionalSampling(event, roots(), ot.OrthogonalDirection()), 10, BUDGET // 10)


def by_levels(event, algorithm, size):
    """The chains of subset sampling move once for each block, so a block must not be larger than their number."""
    return _simulate(algorithm(event), size // 20, 20, variation=0)


def _estimate(peer, case, budget, seed):
    """A run, and the coefficient of variation that the peer reports."""
    f = Counted(case.problem.f, budget)
    margin = ot.PythonFunction(case.dimension, 1, func_sample=lambda x: f(np.asarray(x))[:, None])
    inputs = ot.JointDistribution([_IN_OPENTURNS[each.dist.name](each) for each in case.problem.inputs])
    event = ot.ThresholdEvent(ot.CompositeRandomVector(margin, ot.RandomVector(inputs)), ot.Less(), 0.0)
    ot.RandomGenerator.SetSeed(seed)
    try:
        result = peer(event)
    except (OverflowError, RuntimeError, TypeError, ValueError):
        return Run(f.evaluations, math.inf, warned=True, finished=False), math.inf
    value, variation = result.getProbabilityEstimate(), result.getCoefficientOfVariation()
    variation = variation if value > 0 and variation >= 0 else math.inf
    miss = float(np.nan_to_num(abs(value - case.problem.exact) / case.tolerance, nan=math.inf))
    return Run(f.evaluations, miss, warned=1.96 * variation > WIDEST_SILENT), variation


def _runs(peer, case, budget, **options):
    return comparison.peer_runs(lambda seed: _estimate(peer, case, budget, seed)[0], PEER_SEEDS, **options)


def _size(algorithm, case, budget):
    """The points for each level at which the median pilot reports the wanted variation, or None within the budget."""
    size, levels = 200, 1
    while size * levels <= budget:
        peer = partial(by_levels, algorithm=algorithm, size=size)
        # A pilot that fails would otherwise spend the whole budget on levels that lead nowhere.
        runs, variations = zip(
            *(_estimate(peer, case, min(budget, 30 * size), each) for each in PILOT_SEEDS), strict=True
        )
        if (variation := np.median(variations)) <= VARIATION:
            return size
        if math.isinf(variation) and size > 10_000:
            break
        levels = min((run.evaluations / size for run in runs if run.finished), default=2)
        size = 100 * math.ceil(size * np.clip((variation / VARIATION) ** 2, 1.1, 4) / 100)
    return None


FORM = "FORM with importance sampling"
SIZED = {"subset sampling": ot.SubsetSampling, "cross-entropy": ot.StandardSpaceCrossEntropyImportanceSampling}
DIRECTIONAL = {"directional, ends only": ot.RiskyAndFast, "directional": ot.SafeAndSlow}


def peers(case, _):
    """The first three go on when they are wrong or dear, to show how often they are silently wrong."""
    ot.Log.Show(ot.Log.NONE)
    trials, rest = {}, {}

    def budget(at_least=0):
        return min(BUDGET, max(at_least, 2.5 * best_peer(trials, PEER_SEEDS)[0]))

    for name, algorithm in SIZED.items():
        if size := _size(algorithm, case, budget(AMPLE)):
            trials[name] = _runs(partial(by_levels, algorithm=algorithm, size=size), case, budget(AMPLE), keep_on=True)
            # Their reported intervals are too narrow, as a wary user knows.
            rest[f"{name}, twice the size"] = partial(by_levels, algorithm=algorithm, size=2 * size)
    trials[FORM] = _runs(by_form, case, budget(AMPLE), keep_on=True)
    rest = dict(reversed(rest.items())) | {
        name: partial(by_directions, roots=each) for name, each in DIRECTIONAL.items()
    }
    for name, peer in rest.items():
        trials[name] = _runs(peer, case, budget(), to_beat=best_peer(trials, PEER_SEEDS)[0])
    return trials


def summarize(rows):
    comparison.print_goals(rows, mean_goal=0.5)
    for row in rows:
        if row.own and row.case.name == "RP63":
            met = comparison.reached(row.own) and comparison.within(row.own) >= comparison.COVERAGE_GOAL
            print(f"- RP63 reached: {verdict(met)}.")
    sides = {"ours": [run for row in rows for run in row.own]}
    for name in (FORM, *SIZED, *DIRECTIONAL):
        sides[name] = [run for row in rows for run in (row.trials or {}).get(name, ())]
    sides["the first three peers together"] = [run for name in (FORM, *SIZED) for run in sides[name]]
    answers = {name: [run for run in runs if math.isfinite(run.miss)] for name, runs in sides.items()}
    print()
    print_table(
        ("method", "runs with an answer", "more than 20% wrong in silence"),
        [(name, len(runs), f"{silently_wrong(runs) / len(runs):.1%}") for name, runs in answers.items() if runs],
    )


def _cases(problems):
    return [Case(name, problem, TOLERANCE) for name, problem in problems.items()]


SETS = {"in-view": partial(_cases, failure_problems.IN_VIEW), "set-aside": partial(_cases, failure_problems.SET_ASIDE)}
GROUP = comparison.Group(SETS, ours, peers, PEER_SEEDS, ("openturns",), summarize)

if __name__ == "__main__":
    comparison.compare(GROUP)
