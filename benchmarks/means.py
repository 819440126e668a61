"""Evaluations to a mean, on other people's problems: `Automatic()` beside QMCPy, vegas and SciPy's `cubature`.

`benchmarks.comparison` says how to choose a part. A peer gets the relative tolerance as an absolute one, from the
reference.
"""

import math
import warnings
from functools import partial

import numpy as np
import qmcpy

import workbench as wb
from benchmarks import comparison, evaluations, mean_problems
from benchmarks.comparison import Case, Counted, Run, best_peer, by_column, median, within
from benchmarks.timing import verdict

TOLERANCES = 1e-2, 1e-3, 1e-4, 1e-5
DIGITAL_TOLERANCE, DIGITAL_GOAL = 5e-5, 100_000
BUDGET, PEER_SEEDS = 2**20, evaluations.PEER_SEEDS
# Limits on points times inputs. QMCPy holds all its points at once, and its Bayesian rules take 15 times as long.
MOST_COORDINATES, MOST_BAYESIAN_COORDINATES = 2**26, 2**22
# Where the Bayesian rules start, and the least that the guaranteed rules accept.
FIRST_POINTS = 256


def _cases(problems):
    return [
        Case(name, problem, accuracy, relative=name != "digital")
        for name, problem in problems.items()
        for accuracy in ((DIGITAL_TOLERANCE,) if name == "digital" else TOLERANCES)
    ]


def ours(f, case, seed):
    options = {"rel_tol" if case.relative else "abs_tol": case.accuracy, "max_evaluations": BUDGET, "progress": False}
    return wb.integrate(f, measure=case.problem.inputs, estimator=wb.Automatic(), seed=seed, **options)


def by_bayes(f, case, seed, **options):
    """These rules return the size of the mean, so they get the integrand with the sign that makes it positive."""
    points, rule = (
        (qmcpy.Lattice, qmcpy.CubQMCBayesLatticeG)
        if "order" in options
        else (qmcpy.DigitalNetB2, qmcpy.CubQMCBayesNetG)
    )
    sign = np.sign(case.problem.exact)
    integrand = qmcpy.CustomFun(qmcpy.Uniform(points(case.dimension, seed=seed)), lambda u: sign * f(u))
    return sign * float(rule(integrand, abs_tol=case.tolerance, alpha=0.05, **options).integrate()[0])


def _doubling(rule, replicates=1, **options):
    """A rule of QMCPy, told its budget so that it makes no points that it may not use."""

    def peer(f, case, seed):
        if f.budget < FIRST_POINTS:
            raise OverflowError
        limit = 2 ** int(math.log2(f.budget))
        with warnings.catch_warnings(action="error", category=qmcpy.util.MaxSamplesWarning):
            return rule(f, case, seed, n_init=FIRST_POINTS // replicates, n_limit=limit, **options)

    return peer


CUBATURES = {
    "SciPy cubature": partial(evaluations.by_cubature, most_inputs=12),
    "SciPy cubature, Gauss–Kronrod": partial(evaluations.by_cubature, rule="gk15", most_inputs=4),
}
BAYESIAN = {
    "QMCPy Bayesian net": _doubling(by_bayes),
    "QMCPy Bayesian lattice, tent": _doubling(by_bayes, ptransform="BAKER", order=1),
    "QMCPy Bayesian lattice, tent, order 2": _doubling(by_bayes, ptransform="BAKER", order=2),
    "QMCPy Bayesian lattice, sine": _doubling(by_bayes, ptransform="C1SIN", order=2),
}
PEERS = {
    "QMCPy replicated net": _doubling(evaluations.by_qmcpy_replicates, replicates=16),
    "QMCPy net": _doubling(evaluations.by_qmcpy),
    "QMCPy lattice, tent": _doubling(evaluations.by_qmcpy, transform="BAKER"),
    "QMCPy lattice, sine": _doubling(evaluations.by_qmcpy, transform="C1SIN"),
    **CUBATURES,
    **BAYESIAN,
    "vegas": evaluations.by_vegas,
    "vegas, short passes": partial(evaluations.by_vegas, first_pass=100),
}


def _on_cube(problem, u):
    """Where a model has no value, far out in a tail, a peer gets 0."""
    blocks = np.array_split(u.clip(2**-53), 1 + u.size // 2**17)
    values = np.concatenate([problem.f(by_column(problem.inputs, "ppf", block)) for block in blocks])
    return np.nan_to_num(values, posinf=0, neginf=0)


def _attempt(peer, case, budget, seed):
    f = Counted(partial(evaluations.in_any_shape, partial(_on_cube, case.problem)), budget)
    try:
        miss = abs(peer(f, case, seed) - case.problem.exact) / case.tolerance
    except (OverflowError, qmcpy.util.MaxSamplesWarning):
        return Run(max(f.evaluations, int(budget) + 1), math.inf, warned=True, finished=False)
    return Run(f.evaluations, float(np.nan_to_num(miss, nan=math.inf)))


def peers(case, looser):
    """What a peer spent on the looser tolerance is a floor on its cost, which sets the order and spares most runs."""
    floors = {name: median(looser[name]) if name in looser else 0 for name in PEERS}
    # A bound that falls no faster than n⁻² needs at least one more doubling for a tenth of the tolerance.
    floors |= {name: 2 * floors[name] for name in BAYESIAN if floors[name] > FIRST_POINTS}
    trials = {}
    for name in sorted(PEERS, key=lambda name: (name in BAYESIAN, floors[name])):
        coordinates = MOST_BAYESIAN_COORDINATES if name in BAYESIAN else MOST_COORDINATES
        least = best_peer(trials, PEER_SEEDS)[0]
        # The slack lets a peer with a lower median double once more in some of its runs.
        budget = min(BUDGET, coordinates // case.dimension, 2.5 * least)
        if floors[name] >= least or floors[name] > budget:
            trials[name] = [Run(int(floors[name]), math.inf, warned=True, finished=False)]
            continue
        attempt = partial(_attempt, PEERS[name], case, budget)
        if name in CUBATURES:
            trials[name] = [attempt(None)] * len(PEER_SEEDS)
        else:
            trials[name] = comparison.peer_runs(attempt, PEER_SEEDS, least)
    return trials


def summarize(rows):
    comparison.print_goals([row for row in rows if row.case.relative], mean_goal=1, worst_goal=3)
    for row in rows:
        if row.own and not row.case.relative:
            is_reached, cost, share = comparison.reached(row.own), median(row.own), within(row.own)
            met = is_reached and cost <= DIGITAL_GOAL and share >= comparison.COVERAGE_GOAL
            print(
                f"- {row.case.label}, which is not in the figures above: {'' if is_reached else 'not reached in '}"
                f"{cost:,.0f} evaluations, {share:.0%} within tolerance. Goal {DIGITAL_GOAL:,}: {verdict(met)}."
            )


SETS = {"in-view": lambda: _cases(mean_problems.IN_VIEW), "set-aside": lambda: _cases(mean_problems.set_aside())}
GROUP = comparison.Group(SETS, ours, peers, PEER_SEEDS, ("qmcpy", "vegas", "scipy", "uqtestfuns"), summarize)

if __name__ == "__main__":
    comparison.compare(GROUP)
