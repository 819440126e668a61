"""How often 500 seeded runs at 95% confidence end within tolerance."""

import warnings

import numpy as np

import workbench as wb
from benchmarks.timing import print_table, verdict
from tests.hard_integrals import HARD, coverage

RUNS = 500


def cases():
    for name, problem in wb.catalogue.items():
        first = float(np.max(wb.integrate(problem, n=512, seed=RUNS).half_width))
        yield name, problem, [first, first / 3]
    for name, (problem, tolerances) in HARD.items():
        yield name, problem, tolerances


def main():
    warnings.simplefilter("ignore", wb.WorkbenchWarning)
    rows = []
    for name, problem, tolerances in cases():
        found = [coverage(problem, RUNS, abs_tol=tolerance) for tolerance in tolerances]
        cells = "; ".join(f"{t:.1g}: {share:.1%}" for t, (share, _) in zip(tolerances, found, strict=True))
        rows.append((name, cells, verdict(min(share for share, _ in found) >= 0.93)))
    print_table(("problem", "coverage by abs_tol", "93%"), rows)


if __name__ == "__main__":
    main()
