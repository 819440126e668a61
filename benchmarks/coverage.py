"""How often 95% intervals miss on the random integrands of tests/families.py and tests/far_families.py."""

from concurrent.futures import ProcessPoolExecutor

import numpy as np

import workbench as wb
from benchmarks.timing import print_table, verdict
from tests import far_families
from tests.coverage import measure, measure_indices, meets_the_limits
from tests.families import FAMILIES, HELD_OUT

# Draws below 1,000 are those on which constants were set, and those that the tests use.
DRAWS = range(1000, 1500)
KINDS = ("smooth", "kinked", "stepped", "singular", "heavy")


def shown(found):
    return f"{found.missed:.1%}, {found.missed_far:.1%}, {found.warned:.0%}"


def family_row(name):
    at_n, to_tolerance = (measure(name, DRAWS, goal) for goal in (False, True))
    automatic = measure(name, DRAWS, True, wb.Automatic())
    met = all(meets_the_limits(found, FAMILIES[name].kind) for found in (at_n, to_tolerance, automatic))
    return name, shown(at_n), shown(to_tolerance), shown(automatic), f"{at_n.width:.2f}", verdict(met)


def indices_row(kind):
    found = measure_indices(kind, DRAWS)
    return kind, shown(found), verdict(meets_the_limits(found, kind))


def far_row(name):
    def cell(estimator):
        silent, warned, _ = np.transpose([far_families.outcome(name, number, estimator) for number in DRAWS[:200]])
        return f"{silent.mean():.1%}, {warned.mean():.0%}"

    return name, "" if name in far_families.NEED_LEARNING else cell(None), cell(wb.Automatic())


def main():
    print("Each cell: missed with no warning, by more than three half-widths, and warned.\n")
    with ProcessPoolExecutor() as pool:
        print_table(
            ("held-out family", "fixed n", "to a tolerance", "with `Automatic()`", "width ÷ Student's", "limits"),
            pool.map(family_row, HELD_OUT),
        )
        print_table(("Sobol' indices of factors that are", "fixed n", "limits"), pool.map(indices_row, KINDS))
        print_table(
            ("missed with no warning, warned", "plain", "`Automatic()`"), pool.map(far_row, far_families.FAMILIES)
        )


if __name__ == "__main__":
    main()
