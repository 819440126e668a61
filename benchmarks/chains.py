"""Gains of arrays of chains and of CUD samplers, and the reliability of the samplers and of `multilevel`."""

import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

import workbench as wb
from benchmarks.timing import best_times, print_table, verdict
from tests.chains import level_families, target_families
from tests.user_levels import CASES, call, stepped
from workbench.problems.examples import targets

# Constants were set on seeds below 2,000.
SEEDS = range(2000, 2100)
DRAWS = range(2000, 2200)
ARRAYS = {"queue": 400, "busy-queue": 1200, "asian-chain": 5000}


def array_row(name, goal):
    chain, n = wb.catalogue[name], 2**14
    variance = chain.evaluate(wb.PseudoRandom(chain.dimension, seed=1).points(2**17)).var()
    run = partial(wb.integrate, chain, n, seed=SEEDS[0], progress=False)
    errors = run(estimator=wb.ArrayRQMC(), replicates=128).diagnostics.replicates - chain.exact
    gain = variance / n / np.square(errors).mean()
    own, random = best_times(partial(run, estimator=wb.ArrayRQMC()), partial(run, points=wb.PseudoRandom()))
    return name, f"{gain:,.0f}", f"{own / random:.1f}×", f"{goal:,} at 2×: {verdict(gain > goal and own < 2 * random)}"


def sampler_rows():
    normal = partial(wb.metropolis, targets.normal_log_density, [0.0], targets.WALK_SCALE, replicates=1000)
    pumps = partial(wb.gibbs, targets.pump_sweep, targets.PUMP_START, 11, replicates=100)
    for name, sampler, truth in (
        ("random-walk Metropolis", normal, 0),
        ("independence Metropolis", partial(normal, proposal="independence"), 0),
        ("Gibbs, the least of eleven pump means", pumps, targets.pump_means()),
    ):
        random, cud = (
            np.square(sampler(points=points, seed=SEEDS[0], progress=False).chain_means - truth).mean(axis=0)
            for points in (wb.PseudoRandom(), wb.CUD())
        )
        yield name, f"{np.min(random / cud):,.1f}"


def level_row(name):
    (level, limit, tolerance), cells = CASES[name], []
    for points in (None, wb.PseudoRandom()):
        results = [wb.multilevel(level, tolerance, seed, points=points, progress=False) for seed in SEEDS]
        within = np.mean([abs(each.value - limit) <= tolerance for each in results])
        cells.append(f"{within:.0%}, {np.median([each.cost for each in results]):.1e}")
    return f"{name}, {tolerance:g}", *cells


def target_row(family, draws=DRAWS):
    shares = np.mean([target_families.outcome(family, seed) for seed in draws], axis=0)
    return family, *(f"{share:.1%}" for share in shares)


def payoff_row(family, draws=DRAWS):
    """Odd draws take pseudorandom points."""
    found = np.array([level_families.outcome(family, seed, wb.PseudoRandom() if seed % 2 else None) for seed in draws])
    return family, *(f"{share:.1%}" for share in found[:, :3].mean(axis=0)), f"{np.median(found[:, 3]):.1e}"


def call_cost(tolerance, points=None, runs=20):
    run = partial(wb.multilevel, stepped(call), tolerance, points=points, progress=False)
    return np.median([run(seed=seed).cost for seed in SEEDS[:runs]])


def main():
    warnings.simplefilter("ignore")
    wb.compile_kernels()
    print_table(("array of 2¹⁴", "gain", "time ÷ pseudorandom", "goal"), [array_row(*each) for each in ARRAYS.items()])
    print_table(("sampler, n = 4,096", "gain"), sampler_rows())
    print("Each cell: the share of runs within tolerance, and the median cost.\n")
    tolerances = [0.02, 0.01, 0.005, 0.002, 0.001]
    with ProcessPoolExecutor() as pool:
        print_table(("levels, abs_tol", "Sobol'", "pseudorandom"), pool.map(level_row, CASES))
        heads = "drawn targets", "missed in silence", "warned or refused", "had an interval"
        print_table(heads, pool.map(target_row, target_families.FAMILIES))
        heads = "drawn payoffs", "within tolerance", "missed in silence", "warned", "median cost"
        print_table(heads, pool.map(payoff_row, level_families.FAMILIES))
        costs, random = list(pool.map(call_cost, tolerances)), call_cost(0.005, wb.PseudoRandom(), 3)
    power, saving = -np.polyfit(np.log(tolerances), np.log(costs), 1)[0], random / costs[2]
    print(f"The Milstein call costs ε^−{power:.2f}, and at 0.005 {saving:.0f} times less than with random points.")


if __name__ == "__main__":
    main()
