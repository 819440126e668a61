"""Lei (2002): B-spline smoothed rejection."""

import numpy as np

from workbench.estimators.crude import Crude
from workbench.estimators.rejection import BSplineRejection, Rejection
from workbench.plots.convergence import study_chart
from workbench.points.halton import Halton
from workbench.points.pseudorandom import PseudoRandom
from workbench.problems.integral import Integral
from workbench.reproduce.caflisch_moskowitz import family_study, family_styles
from workbench.reproduce.claims import Plan, Section, corrected, gain, last, rates_table, tested
from workbench.ui.scene import Scene, Table

TITLE = "Lei: B-splines smoothed rejection sampling"
_PRINTED, _REPAIRED = "B-spline, h = 0.1, as printed", "B-spline, h = 0.1, repaired"
_SMOOTHED = {_PRINTED: BSplineRejection(form="printed"), _REPAIRED: BSplineRejection()}
_FAMILY = {"crude": Crude(), "rejection": Rejection(), **_SMOOTHED}
_STYLES = dict(zip(_FAMILY, family_styles("b-spline"), strict=True))


def _method(plan: Plan) -> Section:
    printed, levels, q = BSplineRejection(form="printed"), (np.arange(10**5) + 0.5) / 10**5, np.linspace(0, 1, 21)
    kink = float(np.abs(np.diff(printed.weights(0.5, levels), 2)).max() * len(levels))
    excess = np.abs(printed.weights(q[:, None], levels).mean(axis=1) - q)
    inside = float(excess[(q >= 0.15) & (q <= 0.85)].max())
    # With a ceiling γ under the maximum, the accepted density is min(p, γ), normalized.
    p = 2 * levels
    distortion = [float(np.abs(np.minimum(p, gamma) / np.minimum(p, gamma).mean() - p).max()) for gamma in (1.0, 2.0)]
    density = Integral(lambda x: x[:, 0], 2, importance=lambda x: 4 * x[:, 0] * x[:, 1], ceiling=4.0)
    methods = (Rejection(), PseudoRandom()), (Rejection(), Halton()), (BSplineRejection(), Halton())
    rows = []
    for n in (64, 256, 1024):
        samples = (method.sample(density, n, points=points, start=1, seed=plan.seed) for method, points in methods)
        rows.append((n, *(sample.f_discrepancy(lambda t: np.square(t[:, 0] * t[:, 1])) for sample in samples)))
    table = Table(["N", "rejection, pseudorandom", "rejection, Halton", "B-spline, Halton"], rows, 3)
    claims = [
        tested(
            "The weight of equation 7 is differentiable",
            "C¹",
            f"greatest jump of the slope {kink:.0e}",
            kink < 0.01,
            "On a grid of 10⁵.",
        ),
        tested(
            "Theorem 2: the weight integrates to p/γ",
            "for every x",
            f"off by {inside:.0e} away from the ends, and up to {excess.max():.3f} near them",
            excess.max() < 1e-6,
            "Over heights from 0 to 1.",
            "The proof needs 3h/2 ≤ p/γ ≤ 1 − 3h/2. Reflecting the weight at both ends repairs it.",
        ),
        corrected(
            "The ceiling of the B-spline method",
            "γ ≤ sup p",
            f"for p = 2x the density is off by {distortion[0]:.2f} with γ = 1, by {distortion[1]:.2f} with γ = 2",
            distortion[0] < 1e-6,
            distortion[1] < 1e-6,
            "It must be γ ≥ sup p.",
        ),
    ]
    note = "Definition 1: the F-discrepancy of samples from the density 4x₁x₂, weights included."
    return Section("The weight, and the F-discrepancy", Scene(notes=[note], tables=[table]), claims)


def _figures(plan: Plan) -> Section:
    random, halton = (
        family_study(plan, points, _FAMILY, title=f"Figure {number}: {points.title}")
        for number, points in ((1, PseudoRandom()), (2, Halton()))
    )
    leads = [last(random, label, "sd") / last(halton, label, "sd") for label in ("crude", "rejection", _REPAIRED)]
    runs = random.curves["crude"].estimates[-1, :, 0]
    as_printed, spread = float(np.var(runs, ddof=1)), last(random, "crude")
    claims = [
        corrected(
            "Equation 10 is the standard deviation",
            "no square root",
            f"{as_printed:.1e} as printed, {as_printed**0.5:.1e} with the root; the RMSE is {spread:.1e}",
            0.5 < as_printed / spread < 2,
            0.5 < as_printed**0.5 / spread < 2,
            "As printed it is the variance.",
        ),
        tested(
            "QMC has much smaller errors than Monte Carlo",
            "much smaller",
            f"by {min(leads):.1f} to {max(leads):.0f} times at N = 16,384",
            min(leads) > 2,
            "At least twice, for crude sampling, rejection and the repaired B-spline.",
        ),
        *(
            tested(
                f"With {name} points the B-spline beats rejection, {form}",
                "better",
                f"{gain(study, label, 'rejection', 'sd'):.2f} times as accurate, over the sizes",
                gain(study, label, "rejection", "sd") > 1,
                "By the paper's measure, the standard deviation.",
                "Dividing by N adds an error of order 1/N." if label == _PRINTED else "Any gain is within noise.",
            )
            for name, study in (("random", random), ("Halton", halton))
            for form, label in (("as printed", _PRINTED), ("once repaired", _REPAIRED))
        ),
        tested(
            "Smoothing regains a rate near 1",
            "nearly N^−1",
            f"α = {halton.rate(_PRINTED, 'sd'):.2f} as printed, {halton.rate(_REPAIRED, 'sd'):.2f} repaired",
            halton.rate(_REPAIRED, "sd") > 0.9,
            f"The repaired rate should pass 0.9; rejection has {halton.rate('rejection', 'sd'):.2f}.",
            "The printed rate is that of the error from dividing by N. The true gain is real, but smaller.",
        ),
    ]
    charts = [study_chart(study, measure="sd", styles=_STYLES) for study in (random, halton)]
    tables = [rates_table(halton, "sd"), rates_table(halton)]
    note = "The tables are for Halton points: spread, then RMSE."
    return Section("Figures 1 and 2", Scene(charts, [note], tables), claims)


SECTIONS = (_method, _figures)
