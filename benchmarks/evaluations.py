"""Evaluations to a tolerance: `Automatic()` beside the default, vegas, QMCPy and SciPy's `cubature`."""

import math
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
import qmcpy
import vegas
from scipy import integrate, stats

import workbench as wb
from benchmarks import suite
from benchmarks.comparison import Counted
from benchmarks.timing import print_table

# Constants were set on seeds below 100.
SEEDS = range(100, 200)
PEER_SEEDS, DEFAULT_SEEDS = SEEDS[:10], SEEDS[:3]
PEER_BUDGET = 2**21


def in_any_shape(f, x):
    """`f` on a batch of any shape, kept off the faces of the cube."""
    rows = np.reshape(x, (-1, np.shape(x)[-1])).clip(1e-300, 1 - 2**-53)
    return f(rows).reshape(np.shape(x)[:-1])


def by_vegas(f, case, seed, first_pass=1000):
    """Five passes to adapt, and then passes that grow until 1.96 standard errors are within tolerance."""
    integrator = vegas.Integrator([[0, 1]] * case.dimension, ran_array_generator=np.random.default_rng(seed).random)
    batch, passes = vegas.lbatchintegrand(f), vegas.RAvg()
    integrator(batch, nitn=5, neval=first_pass)
    number = 0
    while number < 2 or not passes.mean or 1.96 * passes.sdev > case.tolerance:
        passes.add(integrator(batch, nitn=1, neval=int(2 * first_pass * 1.3**number)).itn_results[0])
        number += 1
    return passes.mean


def by_qmcpy(f, case, seed, transform=None, **options):
    points = (qmcpy.Lattice if transform else qmcpy.DigitalNetB2)(case.dimension, seed=seed)
    rule = partial(qmcpy.CubQMCLatticeG, ptransform=transform) if transform else qmcpy.CubQMCNetG
    return float(rule(qmcpy.CustomFun(qmcpy.Uniform(points), f), abs_tol=case.tolerance, **options).integrate()[0])


def by_qmcpy_replicates(f, case, seed, **options):
    integrand = qmcpy.CustomFun(qmcpy.Uniform(qmcpy.DigitalNetB2(case.dimension, seed=seed, replications=16)), f)
    return float(qmcpy.CubQMCRepStudentT(integrand, abs_tol=case.tolerance, alpha=0.05, **options).integrate()[0])


def by_cubature(f, case, seed, rule="genz-malik", most_inputs=8):
    if case.dimension > most_inputs:
        raise OverflowError
    corners = np.zeros(case.dimension), np.ones(case.dimension)
    return integrate.cubature(f, *corners, rule=rule, rtol=0, atol=case.tolerance, max_subdivisions=500).estimate


PEERS = {
    "vegas": by_vegas,
    "QMCPy lattice, tent": partial(by_qmcpy, transform="BAKER"),
    "QMCPy lattice, sine": partial(by_qmcpy, transform="C1SIN"),
    "QMCPy net": by_qmcpy,
    "QMCPy replicated net": by_qmcpy_replicates,
    "SciPy cubature": by_cubature,
}


def best_peer(case):
    """The least median of those that are within tolerance in nine runs of ten."""
    best = math.inf, "none"
    for name, peer in PEERS.items():
        counts, failures = [], 0
        for seed in PEER_SEEDS[: 1 if peer is by_cubature else None]:
            f = Counted(partial(in_any_shape, case.f), min(PEER_BUDGET, 2.5 * best[0]))
            try:
                failures += abs(peer(f, case, seed) - case.exact) > case.tolerance
            except (OverflowError, qmcpy.util.ParameterError):  # QMCPy's lattice ends at 2²⁰ points.
                failures += 1
            counts.append(f.evaluations)
            if failures > 1:
                break
        if failures <= len(counts) // 10:
            best = min(best, (np.median(counts), name))
    return best


def ours(case, seeds, estimator):
    options = {"dimension": case.dimension, "abs_tol": case.tolerance, "estimator": estimator, "progress": False}
    results = [wb.integrate(case.f, seed=seed, **options) for seed in seeds]
    within = np.mean([abs(each.value - case.exact) <= case.tolerance for each in results])
    return np.median([each.evaluations for each in results]), within


def measure(problem):
    warnings.simplefilter("ignore")
    case = problem()
    peer = (math.nan, "") if problem in suite.TRAPS else best_peer(case)
    return *ours(case, SEEDS, wb.Automatic()), ours(case, DEFAULT_SEEDS, None)[0], *peer


def main():
    problems = (*suite.PEAKED, *suite.WITHOUT_A_PEAK, *suite.TRAPS)
    with ProcessPoolExecutor() as pool:
        found = dict(zip(problems, pool.map(measure, problems), strict=True))
    rows = [
        (
            problem.__name__,
            f"{own / 1e3:,.0f}",
            f"{within:.0%}",
            f"{default / 1e3:,.0f}",
            f"{peer / 1e3:,.0f}, {name}" if math.isfinite(peer) else name,
        )
        for problem, (own, within, default, peer, name) in found.items()
    ]
    print_table(("problem", "`Automatic()`", "within tolerance", "the default", "best peer"), rows)
    for title, group in (("all fourteen", problems[:14]), ("the six without a peak", suite.WITHOUT_A_PEAK)):
        own, _, default, peer = np.array([found[each][:4] for each in group]).T
        gains = (stats.gmean(np.minimum(other, cap) / own) for other, cap in ((default, np.inf), (peer, PEER_BUDGET)))
        print(
            "On {}: {:.1f} times fewer than the default, and {:.2f} times fewer than the best peer.".format(
                title, *gains
            )
        )


if __name__ == "__main__":
    main()
