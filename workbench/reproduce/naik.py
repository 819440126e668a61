"""Naik: van der Corput and Faure sequences, nets and scrambling."""

import numpy as np

from workbench.plots.projections import projection_chart
from workbench.plots.styles import OTHER
from workbench.points.faure import Faure
from workbench.points.pseudorandom import PseudoRandom
from workbench.points.van_der_corput import VanDerCorput
from workbench.quality.moments import UNIFORM_MOMENTS, moments
from workbench.quality.nets import t_value
from workbench.reproduce.claims import Plan, Section, corrected, figures, tested
from workbench.ui.scene import Scene, Table

TITLE = "Naik: Quasi Monte Carlo with digital nets and sequences"
_PRINTED_MOMENTS = ["9.76563e-4", "0.998047", "0.498866", "0.498047", "0.288661", "0.083325", "2.042816e-3", "1.794803"]


def _moments(plan: Plan) -> Section:
    found = moments(VanDerCorput().points(1000, start=1)[:, 0])
    random = [moments(PseudoRandom(1, seed=plan.seed).replicate(r).points(1000)[:, 0]) for r in range(plan.runs)]
    rows = [
        (name, printed, found[name], exact, *(each[name] for each in random[:2]))
        for (name, exact), printed in zip(UNIFORM_MOMENTS.items(), _PRINTED_MOMENTS, strict=True)
    ]
    table = Table(["statistic", "printed", "computed", "uniform law", "pseudorandom", "pseudorandom again"], rows, 7)
    claims = [
        figures(f"The {name} of points 1 to 1,000", printed, [found[name]])
        for name, printed in zip(found, _PRINTED_MOMENTS, strict=True)
    ]
    four = ("mean", "variance", "skewness", "kurtosis")
    leads = [
        np.sqrt(np.mean([(r[k] - UNIFORM_MOMENTS[k]) ** 2 for r in random])) / abs(found[k] - UNIFORM_MOMENTS[k])
        for k in four
    ]
    claims.append(
        tested(
            "All four moments are nearer the uniform law's than random points' are",
            "better",
            f"by {min(leads):.0f} to {max(leads):.0f} times",
            min(leads) > 1,
            f"Against the RMSE of {plan.runs} random series.",
        )
    )
    return Section("The table of moments, base 2", Scene(tables=[table]), claims)


def _digits(plan: Plan) -> Section:
    x = VanDerCorput(base=3).points(27)[:, 0]
    # Steps 2 to 4, read as printed, put the highest digit of the index first after the point.
    unmirrored = np.array([n / 3 ** len(np.base_repr(n, 3)) for n in range(27)])
    mirrored = np.array([int(np.base_repr(n, 3)[::-1], 3) / 3 ** len(np.base_repr(n, 3)) for n in range(27)])
    t = {r: t_value(Faure(3, randomize=r, seed=plan.seed).points(81, start=81), base=3) for r in Faure.randomizations}
    # The printed bound 0 ≤ a ≤ b^d lets in one interval too many, which lies wholly outside the cube.
    counts = np.bincount((x * 9 + 1e-9).astype(int), minlength=10)
    claims = [
        figures("Point 23 in base 3, times 27", "23.000", [27 * x[23]]),
        figures("Points 1 to 9 in base 3, times 27", "9.0 18.0 3.0 12.0 21.0 6.0 15.0 24.0 1.0", 27 * x[1:10]),
        corrected(
            "Steps 2 to 4 give the sequence",
            "the highest digit comes first",
            f"that gives {np.isclose(unmirrored, x).sum()} of the first 27 points; "
            f"the mirror image gives {np.isclose(mirrored, x).sum()}",
            np.allclose(unmirrored, x),
            np.allclose(mirrored, x),
            "The lowest digit comes first. The worked example hides this, since 212 is a palindrome.",
        ),
        corrected(
            "The elementary intervals",
            "0 ≤ a ≤ bᵈ",
            f"27 points in intervals of length 1/9: {', '.join(map(str, counts))}",
            len(set(counts)) == 1,
            len(set(counts[:-1])) == 1,
            "It must be a < bᵈ.",
        ),
        tested(
            "Faure points form nets, and scrambling digits keeps them",
            "a (t, s)-sequence",
            "; ".join(f"{name}: t = {value}" for name, value in t.items()),
            not any(value for name, value in t.items() if name != "shift"),
            "Points 81 to 161 in three dimensions. A shift modulo 1 is not expected to keep the net.",
        ),
    ]
    first_ten = np.column_stack([x[:10], np.arange(10) / 10])
    chart = projection_chart(first_ten, "The first ten terms in base 3", OTHER, ("value", "index / 10"))
    return Section("Digits and nets", Scene([chart]), claims)


SECTIONS = (_moments, _digits)
