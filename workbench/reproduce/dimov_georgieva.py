"""Dimov and Georgieva: shaken Sobol' points."""

import time

import numpy as np

from workbench.common.arrays import Floats
from workbench.plots import shaking
from workbench.plots.projections import projection_chart, surface_chart
from workbench.plots.styles import SOBOL
from workbench.points.pseudorandom import PseudoRandom
from workbench.points.registry import Sampler
from workbench.points.shaken import ShakenSobol
from workbench.points.sobol import Sobol
from workbench.problems.examples.catalogue import catalogue
from workbench.quality.distances import min_distance
from workbench.quality.moments import empty_cells
from workbench.reproduce.claims import Claim, Plan, Section, comparison_table, figures, gain, tested
from workbench.studies.convergence.result import Study
from workbench.ui.scene import Scene, Table

TITLE = "Dimov and Georgieva: A Monte Carlo method based on ΛΠτ sequences"
_SIZES = [10, 100, 1000, 10_000, 30_000, 50_000]
_COLUMNS = ["SFMT", "plain Sobol'", "κ = 0.03", "κ = 0.45"]
# The printed relative errors, by column; the table of f₂ begins at n = 100.
_PRINTED = {
    "shaking-f1": [
        [0.0001, 0.0114, 0.0023, 0.0006, 0.0002, 0.0009],
        [0.2813, 0.0565, 0.0114, 0.0023, 0.0011, 0.0008],
        [0.0438, 0.0038, 0.0016, 4e-05, 0.0002, 0.0002],
        [0.0509, 0.0050, 0.0004, 0.0002, 0.0003, 2e-05],
    ],
    "shaking-f2": [
        [0.0350, 0.0045, 0.0016, 0.0006, 0.0004],
        [0.0155, 0.0023, 0.0002, 0.0001, 6e-05],
        [0.0160, 0.0025, 0.0003, 0.0002, 0.0001],
        [0.0264, 0.0058, 0.0016, 0.0011, 0.0008],
    ],
}
_PRINTED_GAINS = {
    0.009: [0.07709, 0.03594, 0.01014, 0.00197, 0.00102, 0.00077],
    0.03: [0.23746, 0.05277, 0.00976, 0.00225, 0.00094, 0.00062],
    0.2: [0.20639, 0.05214, 0.00940, 0.00228, 0.00084, 0.00077],
    0.45: [0.23037, 0.05155, 0.01099, 0.00212, 0.00079, 0.00078],
}


def _shaken(kappa: float, randomize: str = "none") -> ShakenSobol:
    return ShakenSobol(4, kappa=kappa, order="gray", randomize=randomize)


def _relative_errors(study: Study, measure: str = "rmse") -> dict[str, Floats]:
    return {label: errors[measure] / study.exact for label, errors in study.errors.items()}


def _radii(plan: Plan) -> Section:
    sizes, began = [10, 100, 1000, 10_000, 50_000], time.perf_counter()
    deltas = [min_distance(Sobol(4, order="gray").points(n, 1)) for n in sizes]
    seconds = time.perf_counter() - began
    claims = [
        figures(f"{name} for n = 10, 10², 10³, 10⁴, 5·10⁴", printed, kappa * np.array(deltas))
        for name, kappa, printed in (
            ("δ", 1.0, "0.43301 0.13166 0.06392 0.02812 0.01400"),
            ("ρ at κ = 0.001", 0.001, "0.00043 0.00013 0.00006 0.00003 0.00001"),
            ("ρ at κ = 0.09", 0.09, "0.03897 0.01185 0.00575 0.00253 0.00126"),
            ("ρ at κ = 0.4", 0.4, "0.17321 0.05266 0.02557 0.01125 0.00560"),
        )
    ]
    poor = Sobol(32).points(1024)[:, [24, 31]]
    side, empty, expected = empty_cells(poor)
    claims.append(
        tested(
            "Sobol' points have poor projections in high dimensions",
            "a figure",
            f"{empty} of {side * side} cells are empty",
            empty > 4 * expected,
            f"Coordinates 25 and 32 of 1,024 points; random points leave about {expected:.0f}.",
        )
    )
    flat = ShakenSobol(2, kappa=0.4, order="gray", seed=plan.seed)
    charts = [
        shaking.spheres_chart(flat.centres(16, 1), flat.points(16, 1), flat.radius(16, 1)),
        projection_chart(poor, "A poor projection", SOBOL, ("x₂₅", "x₃₂")),
    ]
    note = f"A k-d tree found all five δ in {seconds:.2f} s; the paper's method takes 75 s at the last size."
    return Section("The spheres and their radii", Scene(charts, [note]), claims)


def _comparison(plan: Plan, name: str, kappas: list[float], first: int) -> tuple[Study, Scene]:
    problem, sizes = catalogue[name], _SIZES[-len(_PRINTED[name][0]) :]
    methods = {"SFMT": PseudoRandom(generator="sfmt"), "scrambled Sobol'": Sobol(randomize="owen")}
    study = plan.study(problem, methods | {f"κ = {kappa}": _shaken(kappa) for kappa in kappas}, sizes)
    plain = plan._replace(runs=1).study(problem, {"plain Sobol'": Sobol(order="gray")}, sizes, start=first)
    study.curves.update(plain.curves)
    errors = _relative_errors(study)
    pairs = {f"{label}, printed": (row, errors[label]) for label, row in zip(_COLUMNS, _PRINTED[name], strict=True)}
    header, rows, _ = comparison_table("n", sizes, pairs)
    rows = [(*row, error) for row, error in zip(rows, errors["scrambled Sobol'"].tolist(), strict=True)]
    samplers = {
        "SFMT": Sampler("sfmt"),
        "plain Sobol'": Sampler("sobol"),
        "κ = 0.03": Sampler("shaken"),
        "scrambled Sobol'": Sampler("sobol", "owen"),
    }
    grid = (np.indices((96, 96)).reshape(2, -1).T[:, ::-1] + 0.5) / 96
    surface = problem.evaluate(np.column_stack([grid, np.full_like(grid, 0.25)])).reshape(96, 96)
    charts = [
        surface_chart(surface, f"{problem.title}, x₃ = x₄ = ¼"),
        shaking.relative_chart(problem.title, [study.only(samplers)], samplers, sizes[-1]),
    ]
    note = f"Relative errors. The paper prints single draws; computed values are the RMSE of {plan.runs} runs."
    return study, Scene(charts, [note], [Table([*header, "scrambled Sobol'"], rows, 2)])


def _singular(plan: Plan) -> Section:
    study, scene = _comparison(plan, "shaking-f1", list(_PRINTED_GAINS), first=2)
    errors = _relative_errors(study)
    plain, shaken = errors["plain Sobol'"], errors["κ = 0.03"]
    pairs = {f"κ = {k}, printed": (printed, plain - errors[f"κ = {k}"]) for k, printed in _PRINTED_GAINS.items()}
    gains = comparison_table("Sobol' error minus shaken; n", _SIZES, pairs, 2)
    with np.errstate(divide="ignore"):
        at_point_1 = float(catalogue["shaking-f1"].f(Sobol(4).points(1, 1))[0])  # type: ignore[attr-defined]
    over_sobol, over_sfmt, over_scrambled = (
        gain(study, "κ = 0.03", k) for k in ("plain Sobol'", "SFMT", "scrambled Sobol'")
    )
    claims = [
        figures("S(f₁)", "7.55953", [catalogue["shaking-f1"].exact]),
        tested(
            "Plain Sobol' has the printed errors on f₁",
            "0.0565, 0.0114, 0.0023 at n = 10², 10³, 10⁴",
            f"f₁ is {at_point_1} at point 1; from index 2: " + ", ".join(f"{e:.4f}" for e in plain[1:4]),
            np.isfinite(at_point_1),
            "The sequence's second point is (½, ½, ½, ½).",
            "The paper does not say how it treats that point. Without it the errors are of the printed size.",
        ),
        tested(
            "On f₁ shaking beats plain Sobol' and SFMT",
            "has advantages",
            f"by {over_sobol:.1f} and {over_sfmt:.1f} times; by {over_scrambled:.1f} over scrambled Sobol'",
            min(over_sobol, over_sfmt) > 1,
            "κ = 0.03, over the sizes.",
        ),
        tested(
            "At n = 100 the gain is more than tenfold",
            "0.0038 against 0.0565",
            f"{shaken[1]:.4f} against {plain[1]:.4f}",
            plain[1] > 10 * shaken[1],
            f"By the RMSE of {plan.runs} runs.",
            "The printed figure is one lucky draw.",
        ),
    ]
    return Section("The singular integrand f₁", Scene(scene.charts, scene.notes, [*scene.tables, gains]), claims)


def _smooth(plan: Plan) -> Section:
    study, scene = _comparison(plan, "shaking-f2", [0.03, 0.45], first=1)
    lead = gain(study, "κ = 0.03", "SFMT")
    claims = [
        figures("S(f₂)", "1.83690", [catalogue["shaking-f2"].exact]),
        tested(
            "On f₂ shaking beats SFMT",
            "a significant advantage",
            f"by {lead:.1f} times",
            lead > 2,
            "At least twice, with κ = 0.03.",
        ),
    ]
    return Section("The smooth integrand f₂", scene, claims)


def _bias(plan: Plan) -> Section:
    kappas, charts = np.array([0.001, 0.009, 0.03, 0.09, 0.2, 0.45]), []
    for name, n in (("shaking-f1", 1000), ("shaking-f2", 100)):
        problem = catalogue[name]
        shaken = {f"{kappa:g}": _shaken(kappa) for kappa in kappas}
        study = plan.study(problem, shaken | {"random": PseudoRandom(), "scrambled": _shaken(0.03, "owen")}, [n])
        errors = {key: _relative_errors(study, key) for key in ("rmse", "bias", "sd")}
        by_radius = {key: np.concatenate([found[label] for label in shaken]) for key, found in errors.items()}
        radii, random = kappas * _shaken(1.0).least_distance(n, 1), errors["rmse"]["random"][0]
        charts.append(shaking.radius_chart(radii, by_radius, random, f"{problem.title}, n = {n:,}"))

    def unbiased(centres: str, printed: str, label: str) -> Claim:
        bias, error = errors["bias"][label][0], errors["sd"][label][0] / plan.runs**0.5
        return tested(
            f"The estimate is unbiased, with {centres} centres",
            printed,
            f"relative bias {bias:.2g}, standard error {error:.1g}",
            abs(bias) < 4 * error,
            "Within four standard errors, on f₂ with n = 100 and κ = 0.03.",
            "The mean is an average over spheres around the centres, not the integral.",
        )

    claims = [unbiased("fixed", "a theorem", "0.03"), unbiased("scrambled", "not in the paper", "scrambled")]
    return Section("The error against the radius, and the theorem", Scene(charts), claims)


SECTIONS = (_radii, _singular, _smooth, _bias)
