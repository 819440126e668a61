"""Integrands that fool error bars, each with tolerances to try: (problem, [abs_tol, …])."""

import math

import numpy as np

import workbench as wb

_EDGE = 0.006 ** (1 / 3)

HARD = {
    "kink": (wb.Integral(lambda x: np.abs(x[:, 0] + x[:, 1] - 1), 2, exact=1 / 3), [1e-4, 1e-5]),
    "jump on a line": (wb.Integral(lambda x: x[:, 0] < 1 / 3, 1, exact=1 / 3), [3e-4, 3e-5]),
    "jump on a slope": (wb.Integral(lambda x: x[:, 0] + (x[:, 0] < 0.501), 1, exact=1.001), [3e-4, 1e-5]),
    "x^−1/3": (wb.Integral(lambda x: 1 / np.cbrt(x[:, 0]), 1, exact=1.5), [3e-3, 1e-3]),
    "logarithms": (wb.Integral(lambda x: np.log(x[:, 0]) * np.log(x[:, 1]), 2, exact=1.0), [1e-2, 2e-3]),
    "1 in 1,000, a slab": (wb.Integral(lambda x: x[:, 0] < 1e-3, 3, exact=1e-3), [2e-4, 1e-5]),
    "1 in 1,000, a corner": (wb.Integral(lambda x: x.sum(axis=1) < _EDGE, 3, exact=1e-3), [8e-4, 5e-4, 1e-4]),
    "1 in 1,000, scattered": (
        wb.Integral(lambda x: 1000 * (x @ np.sqrt([2e4, 3e4, 5e4, 7e4, 11e4]) % 1 < 1e-3), 5, exact=1.0),
        [0.8, 0.5, 0.2],
    ),
    "1 in 1,000, on a slope": (
        wb.Integral(lambda x: x[:, 0] + 10 * (x[:, 1:].max(axis=1) < 0.1), 4, exact=0.51),
        [5e-3, 1e-3],
    ),
    "lognormal": (wb.Integral(lambda x: np.exp(wb.inverse_normal(x[:, 0])), 1, exact=math.exp(0.5)), [1e-2, 2e-3]),
}


def coverage(problem, runs, **goal):
    """The share of seeded runs that end within tolerance, and their median evaluations."""
    results = [wb.integrate(problem, seed=seed, progress=False, **goal) for seed in range(runs)]
    allowed = goal.get("abs_tol") or goal["rel_tol"] * np.abs(problem.exact)
    hits = [result.converged and np.all(np.abs(result.value - problem.exact) <= allowed) for result in results]
    return np.mean(hits), int(np.median([result.evaluations for result in results]))
