"""Coverage, evaluations and time to a tolerance, beside QMCPy's stopping rules."""

import time
import warnings
from functools import partial

import numpy as np
import qmcpy
from scipy import special

import workbench as wb
from benchmarks.timing import print_table

RUNS, TURN = 100, 25
TOLERANCES = {
    "genz-oscillatory": 1e-5,
    "genz-product-peak": 1e-6,
    "genz-corner-peak": 1e-6,
    "genz-gaussian": 1e-6,
    "genz-continuous": 2e-6,
    "genz-discontinuous": 1e-4,
    "keister": 5e-4,
    "simplex": 1e-3,
}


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
    return problem.replace(f=f, concurrent=False)


def ours(problem, tolerance, seed):
    result = wb.integrate(problem, abs_tol=tolerance, seed=seed, progress=False)
    return result.value, result.evaluations


def _integrand(problem, **options):
    def f(x):
        return problem.f(x.reshape(-1, problem.dimension)).reshape(x.shape[:-1]).astype(float, copy=False)

    return qmcpy.CustomFun(qmcpy.Uniform(qmcpy.DigitalNetB2(problem.dimension, **options)), f)


def student(problem, tolerance, seed):
    integrand = _integrand(problem, replications=16, seed=seed, order="GRAY")
    value, data = qmcpy.CubQMCRepStudentT(integrand, abs_tol=tolerance, alpha=0.05).integrate()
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
    return f"{found[0]:.0%}, {found[1] / 1e3:,.0f}, {found[2] * 1e3:.1f} ms"


def main():
    warnings.simplefilter("ignore")
    wb.compile_kernels()
    rows, compiled_gains = [], []
    for name, tolerance in TOLERANCES.items():
        plain = in_numpy(name)
        threaded, compiled = plain.replace(concurrent=True), wb.catalogue[name]
        rules = [partial(ours, each) for each in (plain, threaded, compiled)]
        own, both, best, *rivals = measure(plain, tolerance, [*rules, partial(student, plain), partial(net, plain)])
        rows.append((f"{name}, {tolerance:g}", shown(own), f"{both[2] * 1e3:.1f} ms", *map(shown, rivals)))
        compiled_gains.append(own[2] / best[2])
    print("Each cell: the share within tolerance, the median evaluations in thousands, the median time.\n")
    print_table(("NumPy function, abs_tol", "workbench", "`concurrent=True`", "CubQMCRepStudentT", "CubQMCNetG"), rows)
    print(
        f"The catalogue's own are {min(compiled_gains):.1f} to {max(compiled_gains):.1f} times as fast as column 2.\n"
    )


if __name__ == "__main__":
    main()
