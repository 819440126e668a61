"""Points, normals and discrepancies beside SciPy, QMCPy and OpenTURNS, each at its best setting."""

from unittest import mock

import openturns as ot
import qmcpy
from scipy import special
from scipy.stats import qmc

import workbench as wb
from benchmarks.timing import Races

D, BIG, SMALL = 32, 2**20, 2**18


def without_tiles(work):
    def run():
        with mock.patch("workbench.points.digital.suits_tiles", return_value=False):
            work()

    return run


def main():
    wb.compile_kernels()
    races = Races()

    def sobol(randomize="linear", d=D):
        return lambda: wb.Sobol(d, randomize=randomize, seed=1).points(BIG)

    def linear(d):
        return {
            "SciPy": lambda: qmc.Sobol(d, rng=1).random(BIG),
            "QMCPy": lambda: qmcpy.DigitalNetB2(d, seed=1, order="GRAY").gen_samples(BIG),
        }

    races.run("Sobol', linear scrambling, 2²⁰ × 32", sobol(), linear(D), 2.5)
    for d in (5, 27, 32):
        races.run(f"Owen scrambling, 2²⁰ × {d}, against linear", sobol("owen", d), linear(d), 1.5)
    races.run(
        "2²⁰ × 27, against our other Owen kernel", sobol("owen", 27), {"ours": without_tiles(sobol("owen", 27))}, 0
    )
    plain = {
        "SciPy": lambda: qmc.Halton(D, scramble=False).random(SMALL, workers=-1),
        "OpenTURNS": lambda: ot.HaltonSequence(D).generate(SMALL),
        "QMCPy": lambda: qmcpy.Halton(D, randomize="FALSE").gen_samples(SMALL, warn=False),
    }
    races.run("Halton, 2¹⁸ × 32", lambda: wb.Halton(D).points(SMALL), plain, 5)
    permuted = {
        "SciPy": lambda: qmc.Halton(D, rng=1).random(SMALL, workers=-1),
        "QMCPy": lambda: qmcpy.Halton(D, randomize="QRNG", seed=1).gen_samples(SMALL),
    }
    races.run("Halton, permuted", lambda: wb.Halton(D, randomize="permutation", seed=1).points(SMALL), permuted, 5)
    faure = {"OpenTURNS": lambda: ot.FaureSequence(D).generate(SMALL)}
    races.run("Faure, 2¹⁸ × 32", lambda: wb.Faure(D).points(SMALL), faure, 5)
    u = wb.PseudoRandom(4, seed=1).points(BIG)
    races.run("2²² normals from uniforms", lambda: wb.inverse_normal(u), {"SciPy": lambda: special.ndtri(u)}, 3)
    x = wb.Sobol(8, randomize="owen", seed=1).points(8192)
    for kind, method in (("l2-star", "L2-star"), ("centered", "CD")):
        scipy = {"SciPy": lambda method=method: qmc.discrepancy(x, method=method, workers=-1)}
        races.run(f"{kind} discrepancy, 8192 × 8", lambda kind=kind: wb.discrepancy(x, kind), scipy, 6)
    races.print()


if __name__ == "__main__":
    main()
