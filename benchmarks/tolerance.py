"""Coverage, evaluations and time to a tolerance, beside QMCPy's stopping rules."""

import time
import warnings

import numpy as np
import qmcpy

import workbench as wb
from benchmarks.timing import print_table, verdict

RUNS = 100
RELIABILITY = {"simplex": 1e-3, "shaking-f1": 1e-3}
SPEED = {name: 1e-4 if "discontinuous" in name else 1e-6 for name in wb.catalogue if "genz" in name} | {"keister": 5e-4}
SPEED |= {"genz-oscillatory": 1e-5, "genz-continuous": 2e-6}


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


def measure(rule, name, tolerance, runs=RUNS, **options):
    """Coverage, median evaluations and median seconds."""
    problem, rows = wb.catalogue[name], []
    for seed in range(-1, runs):
        began = time.perf_counter()
        value, evaluations = rule(problem, tolerance, seed + 1, **options)
        rows.append((abs(value - problem.exact) <= tolerance, evaluations, time.perf_counter() - began))
    hits, evaluations, seconds = np.array(rows[1:], float).T
    return hits.mean(), np.median(evaluations), np.median(seconds)


def shown(found):
    return f"{found[0]:.1%}, {found[1]:,.0f}, {found[2] * 1e3:.1f} ms"


def main():
    warnings.simplefilter("ignore")
    rows = [
        (f"{name}, {tolerance:g}", *(shown(measure(rule, name, tolerance, 500)) for rule in (ours, student, net)))
        for name, tolerance in RELIABILITY.items()
    ]
    print("Each cell: coverage, median evaluations, median time. All at their default confidence.\n")
    print_table(("problem, abs_tol", "workbench", "CubQMCRepStudentT", "CubQMCNetG"), rows)
    rows = []
    for name, tolerance in SPEED.items():
        own, rival = measure(ours, name, tolerance), measure(student, name, tolerance, alpha=0.05)
        met = rival[2] / own[2] >= 3 and own[0] >= rival[0]
        rows.append(
            (f"{name}, {tolerance:g}", shown(own), shown(rival), f"{rival[2] / own[2]:.1f}×", f"3×: {verdict(met)}")
        )
    print("Both at 95% confidence, on the same NumPy function.\n")
    print_table(("problem, abs_tol", "workbench", "CubQMCRepStudentT", "speed-up", "goal"), rows)


if __name__ == "__main__":
    main()
