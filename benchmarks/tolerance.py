"""Coverage, evaluations and time to a tolerance, beside QMCPy's stopping rules."""

import time
import warnings
from functools import partial

import numpy as np
import qmcpy
from scipy import special

import workbench as wb
from benchmarks.timing import print_table, verdict

RUNS, TURN = 200, 25
RELIABILITY = {"simplex": 1e-3, "shaking-f1": 1e-3}
SPEED = {name: 1e-4 if "discontinuous" in name else 1e-6 for name in wb.catalogue if "genz" in name} | {"keister": 5e-4}
SPEED |= {"genz-oscillatory": 1e-5, "genz-continuous": 2e-6}


def in_numpy(name):
    """The catalogue's problem as its user would write it without the workbench."""
    problem, j = wb.catalogue[name], np.arange(1, 5)
    difficulty = {"oscillatory": 9, "product-peak": 7.25, "corner-peak": 1.85, "gaussian": 7.03, "continuous": 5}
    a, u = difficulty.get(name[5:], 4.3) / j / (1 / j).sum(), 0.2 + 0.6 * (j * (5**0.5 - 1) / 2 % 1)
    f = {
        "genz-oscillatory": lambda x: np.cos(2 * np.pi * u[0] + x @ a),
        "genz-product-peak": lambda x: 1 / (1 + np.square(a * (x - u))).prod(axis=1),
        "genz-corner-peak": lambda x: (1 + x @ a) ** -5.0,
        "genz-gaussian": lambda x: np.exp(np.square(x - u) @ -(a * a)),
        "genz-continuous": lambda x: np.exp(np.abs(x - u) @ -a),
        "genz-discontinuous": lambda x: np.exp(x @ a) * ((x[:, 0] < u[0]) & (x[:, 1] < u[1])),
        "keister": lambda x: np.pi**2.5 * np.cos(np.sqrt(np.square(special.ndtri(x)) @ np.full(5, 0.5))),
    }.get(name, problem.f)
    return problem.replace(f=f)


def ours(problem, tolerance, seed):
    result = wb.integrate(problem, abs_tol=tolerance, seed=seed, progress=False)
    return result.value, result.evaluations


def _integrand(problem, **options):
    def f(x):
        return problem.f(x.reshape(-1, problem.dimension)).reshape(x.shape[:-1]).astype(float, copy=False)

    return qmcpy.CustomFun(qmcpy.Uniform(qmcpy.DigitalNetB2(problem.dimension, **options)), f)


def student(problem, tolerance, seed, **options):
    integrand = _integrand(problem, replications=16, seed=seed, order="GRAY")
    value, data = qmcpy.CubQMCRepStudentT(integrand, abs_tol=tolerance, **options).integrate()
    return value, data.n_total


def net(problem, tolerance, seed):
    value, data = qmcpy.CubQMCNetG(_integrand(problem, seed=seed), abs_tol=tolerance).integrate()
    return value, data.n_total


def measure(problem, tolerance, rules):
    """For each rule: coverage, median evaluations and median seconds. They take turns, so that drift hits all alike."""
    rows = [[] for _ in rules]
    for first in range(1, RUNS + 1, TURN):
        for rule, own in zip(rules, rows, strict=True):
            rule(tolerance, 0)
            for seed in range(first, first + TURN):
                began = time.perf_counter()
                value, evaluations = rule(tolerance, seed)
                own.append((abs(value - problem.exact) <= tolerance, evaluations, time.perf_counter() - began))
    return [(np.mean(hits), np.median(work), np.median(seconds)) for hits, work, seconds in np.swapaxes(rows, 1, 2)]


def shown(found):
    return f"{found[0]:.1%}, {found[1]:,.0f}, {found[2] * 1e3:.1f} ms"


def main():
    warnings.simplefilter("ignore")
    rows = []
    for name, tolerance in RELIABILITY.items():
        rules = [partial(rule, wb.catalogue[name]) for rule in (ours, student, net)]
        rows.append((f"{name}, {tolerance:g}", *map(shown, measure(wb.catalogue[name], tolerance, rules))))
    print("Each cell: coverage, median evaluations, median time. All at their default confidence.\n")
    print_table(("problem, abs_tol", "workbench", "CubQMCRepStudentT", "CubQMCNetG"), rows)
    rows = []
    for name, tolerance in SPEED.items():
        problem, plain = wb.catalogue[name], in_numpy(name)
        rules = partial(ours, problem), partial(student, plain, alpha=0.05), partial(ours, plain)
        own, rival, alike = measure(problem, tolerance, rules)
        met = rival[2] / own[2] >= 3 and own[0] >= rival[0]
        gains = f"{rival[2] / own[2]:.1f}×: {verdict(met)}", f"{rival[2] / alike[2]:.1f}×"
        rows.append((f"{name}, {tolerance:g}", shown(own), shown(rival), *gains))
    print("Both at 95% confidence. QMCPy gets the integrand in NumPy; the last column gives us that one too.\n")
    print_table(("problem, abs_tol", "workbench", "CubQMCRepStudentT", "speed-up (goal 3×)", "same function"), rows)


if __name__ == "__main__":
    main()
