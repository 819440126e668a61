"""Point generation and normals beside SciPy, QMCPy and OpenTURNS, each at its best setting."""

import numpy as np
import openturns as ot
import qmcpy
from scipy import special
from scipy.stats import qmc

import workbench as wb
from benchmarks.timing import Races

D, BIG, SMALL = 32, 2**20, 2**18


def main():
    races = Races()

    def sobol(randomize="linear"):
        return wb.Sobol(D, randomize=randomize, seed=1).points(BIG)

    scipy_sobol = {"SciPy": lambda: qmc.Sobol(D, rng=1).random(BIG)}
    linear = scipy_sobol | {"QMCPy": lambda: qmcpy.DigitalNetB2(D, seed=1, order="GRAY").gen_samples(BIG)}
    races.run("Sobol', linear scrambling, 2²⁰ × 32", sobol, linear, 2.5)
    races.run("the same", sobol, scipy_sobol, 2.5)
    races.run("the same", sobol, {"allocate and fill": lambda: np.empty((BIG, D)).fill(0.5)}, 1 / 1.25)
    races.run("Sobol', Owen scrambling, against linear", lambda: sobol("owen"), linear, 1.5)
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
    ours = {"our Sobol'": sobol}
    races.run("Niederreiter, 2²⁰ × 32", lambda: wb.Niederreiter(D, randomize="linear").points(BIG), ours, 1 / 1.5)
    races.run("lattice, 2²⁰ × 32", lambda: wb.Lattice(D, randomize="shift").points(BIG), ours, 1 / 1.5)
    u = wb.PseudoRandom(4, seed=1).points(BIG)
    races.run("2²² normals from uniforms", lambda: wb.inverse_normal(u), {"SciPy": lambda: special.ndtri(u)}, 3)
    races.print()


if __name__ == "__main__":
    main()
