"""Caflisch and Moskowitz (1994): the Brownian bridge and smoothed rejection."""

from collections.abc import Mapping

import numpy as np

from workbench.estimators.base import Estimator
from workbench.estimators.crude import Crude
from workbench.estimators.rejection import Rejection, SmoothedRejection, WeightedUniform
from workbench.plots.convergence import study_chart
from workbench.plots.styles import GREY, HALTON, MONTE_CARLO, VARIANTS, Style
from workbench.points.base import PointSet
from workbench.points.halton import Halton
from workbench.points.pseudorandom import PseudoRandom
from workbench.points.sobol import Sobol
from workbench.problems.examples.catalogue import catalogue
from workbench.problems.examples.papers import feynman_kac_example
from workbench.problems.examples.splitting import mean_on_grid
from workbench.problems.processes.paths import variance_by_dimension
from workbench.reproduce import metropolis, open_questions
from workbench.reproduce.claims import Plan, Section, corrected, figures, gain, last, rates_table, tested
from workbench.studies.convergence.result import Study
from workbench.ui.scene import Scene, Table

TITLE = "Caflisch and Moskowitz: Modified Monte Carlo methods using quasi-random sequences"
SIZES = [2**k for k in range(6, 15)]
CRUDE = Style(HALTON, "triangle")


def _table_1(plan: Plan) -> Section:
    standard, bridge = variance_by_dimension(8, "standard"), variance_by_dimension(8, "bridge")
    printed_standard = "1.0000 0.8750 0.7500 0.6250 0.5000 0.3750 0.2500 0.1250"
    printed_bridge = "3.1875 1.6875 .1875 .1875 .0625 .0625 .0625 .0625"
    rows = zip("12345678", printed_standard.split(), standard, printed_bridge.split(), bridge, strict=True)
    table = Table(["coordinate", "standard, printed", "computed", "bridge, printed", "computed"], list(rows), 5)
    claims = [
        figures("Variance by coordinate, standard", printed_standard, standard),
        figures("Variance by coordinate, bridge", printed_bridge, bridge, f"Both columns sum to {standard.sum():g}."),
    ]
    return Section("Table 1: variance by dimension, m = 8", Scene(tables=[table]), claims)


def _paths(plan: Plan, steps: int, contest: dict[str, tuple[PointSet, str, str]]) -> Study:
    variants = {label: feynman_kac_example(steps, discretization=d, normals=n) for label, (_, d, n) in contest.items()}
    problem = next(iter(variants.values())).replace(title=f"Example 1, T = 0.08, m = {steps}")
    methods = {label: points for label, (points, _, _) in contest.items()}
    return plan.study(problem, methods, [2**k for k in range(5, 15)], variants=variants)


def _residuals() -> tuple[float, float]:
    """How far the stated solution is from solving the equation with v times ∂u/∂x, and with v times u."""
    problem, x, t, step = feynman_kac_example(), np.linspace(-3, 3, 8), 0.08, 1e-4
    left, here, right = ((t + 1) * problem.initial(x + shift) for shift in (-step, 0, step))
    rest = problem.initial(x) - (left - 2 * here + right) / (2 * step**2)
    as_printed, times_u = (
        np.abs(rest - problem.potential(x, t) * term).max() for term in ((right - left) / (2 * step), here)
    )
    return float(as_printed), float(times_u)


def _figure_1(plan: Plan) -> Section:
    sequences = {"pseudorandom": PseudoRandom(), "Halton": Halton(), "scrambled Sobol'": Sobol(randomize="linear")}
    contest = {
        f"{name}, {path}": (points, path, "inverse-cdf")
        for name, points in sequences.items()
        for path in ("standard", "bridge", "pca")
    }
    study = _paths(plan, 32, contest | {"Halton, bridge, Box–Muller": (Halton(), "bridge", "box-muller")})
    few = _paths(plan, 4, {label: contest[label] for label in ("Halton, standard", "Halton, bridge")})
    styles = {label: VARIANTS[path] for label, (_, path, _) in contest.items()}
    styles |= {"pseudorandom, standard": MONTE_CARLO, "pseudorandom, bridge": Style(GREY, "hex", "dashed")}
    shown = ["pseudorandom, standard", "pseudorandom, bridge", "Halton, standard", "Halton, bridge", "Halton, pca"]
    chart = study_chart(study.only(shown), styles=styles)
    rate, (as_printed, times_u) = study.rates, _residuals()
    bias = {m: float(np.sqrt(np.square(mean_on_grid(p := feynman_kac_example(m)) - p.exact).mean())) for m in (8, 32)}
    order = np.log(bias[8] / bias[32]) / np.log(4)
    alike = gain(study, "pseudorandom, bridge", "pseudorandom, standard")
    gains = [gain(each, "Halton, bridge", "Halton, standard") for each in (few, study)]
    barely = gain(study, "Halton, standard", "pseudorandom, standard")
    penalty = gain(study, "Halton, bridge", "Halton, bridge, Box–Muller")
    claims = [
        corrected(
            "(t + 1)/(x² + 1) solves Example 1",
            "the potential multiplies ∂f/∂x",
            f"residual {as_printed:.2g} as printed, {times_u:.1g} if it multiplies f",
            as_printed < 1e-5,
            times_u < 1e-5,
            "The potential multiplies f itself.",
        ),
        tested(
            "Random points do not care about the discretization",
            "no difference",
            f"errors in the ratio {alike:.2f}",
            2 / 3 < alike < 3 / 2,
            "Within a factor 1.5.",
        ),
        tested(
            "The bridge keeps Halton's rate, which the standard way loses",
            "α near 1",
            f"α = {rate['Halton, bridge']:.2f} against {rate['Halton, standard']:.2f}",
            rate["Halton, bridge"] > max(0.85, rate["Halton, standard"]),
            "Above 0.85, and above the standard way's.",
        ),
        tested(
            "With the standard way at m = 32, Halton is hardly better than random",
            "barely better",
            f"a gain of {barely:.2f} over the sizes",
            1 / 2 < barely < 3,
            "A gain between ½ and 3.",
        ),
        tested(
            "The bridge gains more as m grows",
            "grows",
            f"{gains[0]:.1f}× at m = 4, {gains[1]:.1f}× at m = 32",
            gains[1] > gains[0],
        ),
        tested(
            "Box–Muller is worse for QMC",
            "poorer",
            f"{penalty:.1f} times the error",
            penalty > 1.2,
            "By more than a fifth.",
        ),
        tested(
            "The time steps add no error that matters",
            "negligible; of order √Δt at worst",
            f"bias {bias[32]:.1e}, of order Δt^{order:.1f}; Halton's least error {last(study, 'Halton, bridge'):.1e}",
            bias[32] < last(study, "Halton, bridge") / 3,
            "Under a third of the least error.",
        ),
    ]
    return Section("Figure 1: Feynman–Kac integrals", Scene([chart], tables=[rates_table(study)]), claims)


def family_study(plan: Plan, points: PointSet, family: Mapping[str, Estimator], **changes: str) -> Study:
    """Example 2, which Lei takes up, with several estimators on the same points."""
    problem = catalogue["rejection-example"].replace(**changes)
    return plan.study(problem, {label: (points, each) for label, each in family.items()}, SIZES)


def family_styles(variant: str) -> list[Style]:
    """For crude sampling, rejection, and a smoothed method as printed and repaired."""
    return [CRUDE, VARIANTS["rejection"], VARIANTS[variant]._replace(marker="x", dash="dotted"), VARIANTS[variant]]


_PRINTED, _REPAIRED = "smoothed, δ = 0.2, as printed", "smoothed, δ = 0.2, repaired"
_SMOOTHED = {_PRINTED: SmoothedRejection(form="printed"), _REPAIRED: SmoothedRejection()}
_FAMILY = {"crude": Crude(), "rejection": Rejection(), **_SMOOTHED, "weighted uniform": WeightedUniform()}
_STYLES = dict(zip(_FAMILY, [*family_styles("smoothed"), VARIANTS["weighted-uniform"]], strict=True))


def _figure_2(plan: Plan) -> Section:
    problem = catalogue["rejection-example"]
    study = family_study(plan, PseudoRandom(), _FAMILY)
    u = Sobol(7, randomize="owen", seed=plan.seed).points(2**16)
    predicted = float(np.std(problem.evaluate(u) - problem.exact * problem.importance(u)))  # type: ignore[attr-defined]
    measured = float(np.mean(study.errors["weighted uniform"]["rmse"] * np.sqrt(SIZES)))
    share = float(np.mean(np.abs(study.errors["weighted uniform"]["bias"]) / study.errors["weighted uniform"]["rmse"]))
    claims = [
        tested(
            "Equation 18 gives the error of weighted uniform sampling",
            f"RMSE·√N = {predicted:.3g}, by the formula",
            f"{measured:.3g}",
            abs(measured / predicted - 1) < 0.25,
            "Within a quarter. In equation 17, cov(f, g) stands for cov(f, h).",
        ),
        tested(
            "Its bias does not matter",
            "insignificant",
            f"{share:.0%} of the RMSE",
            share < 3 / plan.runs**0.5,
            "Within noise.",
        ),
        tested(
            "Dividing by N does no harm",
            "weights sum to within one unit of N",
            f"α = {study.rates[_PRINTED]:.2f} as printed, {study.rates[_REPAIRED]:.2f} repaired",
            gain(study, _REPAIRED, _PRINTED) < 1.5,
            f"The printed error is {gain(study, _REPAIRED, _PRINTED):.0f} times the repaired one.",
            "The overshoot adds an error of order 1/N, which makes even random points seem to beat N^−1/2.",
        ),
    ]
    chart = study_chart(study, styles=_STYLES)
    return Section("Figure 2: Example 2, pseudorandom", Scene([chart], tables=[rates_table(study)]), claims)


def _figure_3(plan: Plan) -> Section:
    wide = {f"smoothed, δ = 0.5, {form}": SmoothedRejection(delta=0.5, form=form) for form in ("printed", "repaired")}
    study = family_study(plan, Halton(), _FAMILY | wide)
    levels, q = (np.arange(10**5) + 0.5) / 10**5, np.linspace(0.05, 1, 20)
    excess = [np.abs(each.weights(q[:, None], levels).mean(axis=1) - q).max() for each in _SMOOTHED.values()]
    peak = [plan.study(catalogue["narrow-peak"], {"smoothed": (Halton(), SmoothedRejection(delta=0.01))}, [2048])]
    cost = round(peak[0].curves["smoothed"].evaluations[0])
    peak.append(plan.study(catalogue["narrow-peak"], {"weighted uniform": (Halton(), WeightedUniform())}, [cost]))
    errors = {label: last(study, label) for label in study.curves}
    claims = [
        tested(
            "The ramp integrates to h(x)/γ (equation 16)",
            "for every x",
            f"off by up to {excess[0]:.3f} as printed, {excess[1]:.0e} repaired",
            excess[0] < 1e-6,
            "Over the heights that Example 2 takes.",
            "It is cut off within δ/2 of 0 and of 1, so the error stalls at a floor. Reflecting it repairs that.",
        ),
        *(
            tested(
                f"Smoothing improves on rejection, {form}",
                "an improvement",
                f"{errors[label]:.1e} against {errors['rejection']:.1e}",
                errors[label] < errors["rejection"],
                "RMSE at N = 16,384.",
                "The edge bias and the division by N cost more than smoothing gains.",
            )
            for form, label in (("as printed", _PRINTED), ("once repaired", _REPAIRED))
        ),
        tested(
            "Weighted uniform sampling is better still",
            "far superior",
            f"{errors['weighted uniform']:.1e} against {errors[_PRINTED]:.1e} as printed "
            f"and {errors[_REPAIRED]:.1e} repaired",
            errors["weighted uniform"] < errors[_PRINTED] / 3,
            "At least three times as accurate as the printed form.",
        ),
        tested(
            "Smoothed rejection may win where much of the domain is unimportant",
            "may be superior",
            f"{last(peak[0], 'smoothed'):.1e} against {last(peak[1], 'weighted uniform'):.1e}",
            last(peak[0], "smoothed") < last(peak[1], "weighted uniform"),
            "On the catalogue's narrow peak, with δ = 0.01, at equal evaluations.",
        ),
    ]
    chart = study_chart(study.only(_FAMILY), styles=_STYLES)
    return Section("Figure 3: Example 2, Halton", Scene([chart], tables=[rates_table(study)]), claims)


SECTIONS = (_table_1, _figure_1, _figure_2, _figure_3, open_questions.section, metropolis.section)
