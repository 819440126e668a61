"""`analyze` beside plain Sobol' points, SALib and OpenTURNS, and how often its intervals miss."""

import time
import tracemalloc
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
from scipy import stats

import workbench as wb
from benchmarks.timing import print_table, verdict
from tests import model_families
from tests.engineering_models import MODELS, SMOOTH
from tests.model_families import KINDS, as_model, brute_force

RUNS, SEEDS = 256, range(100, 150)
INDEX_GOALS = {"borehole": 0.005, "wing": 0.005, "ishigami": 0.005, "sobol-g": 0.03}
# Lower draws are those on which constants were set, and those that the tests use.
DRAWS, BUDGETS = range(1000, 1050), (64, 256)


def on_cube(drawn):
    return lambda u: drawn.f(
        np.column_stack([each.ppf(column) for each, column in zip(drawn.inputs, u.T, strict=True)])
    )


def plain(f, d, seed):
    """SciPy's points: Student's half-width from 8 replicates, and the 95% quantile of all their values."""
    y = np.array([f(stats.qmc.Sobol(d, seed=8 * seed + k).random(RUNS // 8)) for k in range(8)])
    return stats.t.ppf(0.975, 7) * stats.sem(y.mean(axis=1)), np.quantile(y, 0.95)


def by_salib(f, d, seed):
    """Saltelli's design needs a power of 2 times d + 2 runs, so it gets the least such number from ours up."""
    from SALib.analyze import sobol as analysis
    from SALib.sample import sobol as sampling

    problem = {"num_vars": d, "names": [f"x{j}" for j in range(d)], "bounds": [[0, 1]] * d}
    u = sampling.sample(problem, 2 ** int(np.ceil(np.log2(RUNS / (d + 2)))), calc_second_order=False, seed=seed)
    found = analysis.analyze(problem, f(u), calc_second_order=False, num_resamples=2)
    return found["S1"], found["ST"]


def by_openturns(drawn, seed):
    """Sparse polynomial chaos by LARS and corrected leave-one-out, on about 1,000 terms of the inputs' own families."""
    import openturns as ot

    ot.Log.Show(ot.Log.NONE)
    kinds = {"uniform": lambda each: ot.Uniform(*each.support()), "norm": lambda each: ot.Normal(*each.args)}
    kinds["lognorm"] = lambda each: ot.LogNormal(np.log(each.median()), each.args[0])
    marginals, d = [kinds[each.dist.name](each) for each in drawn.inputs], len(drawn.inputs)
    u = stats.qmc.Sobol(d, seed=seed).random(RUNS)
    x = np.column_stack([each.ppf(column) for each, column in zip(drawn.inputs, u.T, strict=True)])
    families = [ot.LegendreFactory() if each.dist.name == "uniform" else ot.HermiteFactory() for each in drawn.inputs]
    basis = ot.OrthogonalProductPolynomialFactory(families, ot.HyperbolicAnisotropicEnumerateFunction(d, 0.7))
    selection = ot.LeastSquaresStrategy(ot.LeastSquaresMetaModelSelectionFactory(ot.LARS(), ot.CorrectedLeaveOneOut()))
    chaos = ot.FunctionalChaosAlgorithm(
        x, drawn.f(x)[:, None], ot.JointDistribution(marginals), ot.FixedStrategy(basis, 1000), selection
    )
    chaos.run()
    indices = ot.FunctionalChaosSobolIndices(chaos.getResult())
    return [indices.getSobolIndex(j) for j in range(d)], [indices.getSobolTotalIndex(j) for j in range(d)]


def model_row(name):
    drawn, truth, found = MODELS[name], brute_force(MODELS[name], 21), []
    f, d = on_cube(drawn), len(drawn.inputs)
    quantile, indices = np.quantile(truth["sorted"], 0.95), np.array([truth["first order"], truth["total"]])
    for seed in SEEDS:
        with warnings.catch_warnings(action="ignore"):
            a = wb.analyze(as_model(*drawn), RUNS, seed=seed)
            rivals = by_salib(f, d, seed), by_openturns(drawn, seed)
        width, plain_quantile = plain(f, d, seed)
        misses = [
            np.abs(each - indices).max() for each in ((a.indices.first_order.value, a.indices.total.value), *rivals)
        ]
        found.append(
            [width / a.mean.error, abs(plain_quantile - quantile), abs(a.quantile(0.95).value - quantile), *misses]
        )
    narrower, plain_miss, own_miss, *misses = np.median(found, axis=0)
    met = narrower >= (10 if name in SMOOTH else 1 / 1.5) and misses[0] <= INDEX_GOALS.get(name, 1)
    met &= name not in SMOOTH or plain_miss >= 5 * own_miss
    return (
        name,
        f"{narrower:,.1f}×",
        f"{plain_miss / own_miss:,.1f}×",
        *(f"{each:.2g}" for each in misses),
        verdict(met),
    )


def coverage_rows(pool, family):
    rows = [row for each in pool.map(partial(model_families.trial, family, budgets=BUDGETS), DRAWS) for row in each]
    for budget in BUDGETS:
        found = [model_families.shares([row for row in rows if row[0] == budget], kind) for kind in KINDS]
        cells = (f"{silent:.0%}, {warned:.0%}" for silent, warned in found)
        yield family.__name__.replace("_", " "), budget, *cells, verdict(max(found)[0] <= 0.07)


def scale_row(n):
    model = as_model(*MODELS["wing"])
    began = time.perf_counter()
    wb.analyze(model, n, seed=1)
    seconds = time.perf_counter() - began
    tracemalloc.start()
    wb.analyze(model, n, seed=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return f"{n:,}", f"{seconds:.1f} s", f"{peak / 1e6:.0f} MB"


def main():
    print_table(("runs of wing", "time", "memory at its peak"), map(scale_row, (500, 5000, 50_000)))
    with ProcessPoolExecutor() as pool:
        header = "model", "mean: narrower", "95% quantile: nearer", "index error", "SALib's", "OpenTURNS'", "goals"
        print_table(header, pool.map(model_row, MODELS))
        print("Each cell: missed with no warning, and warned.\n")
        rows = (row for family in model_families.HELD_OUT for row in coverage_rows(pool, family))
        print_table(("held-out family", "runs", *KINDS, "limit"), list(rows))


if __name__ == "__main__":
    main()
