"""The `controls` page: subtracting what is known, integrating across a jump, and seeking out a rare failure."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import ndtr

from workbench.common.arrays import Floats
from workbench.estimators.adaptive.pilot_sample import PilotSample
from workbench.estimators.pilot import Pilot
from workbench.plots.controls import PLACES, Subtraction, degrees_chart, fitted_subtraction, subtraction_chart
from workbench.plots.error_curves import errors_chart, errors_of, times, usual_lead
from workbench.plots.margin import margin_chart, margin_formula
from workbench.plots.preintegration import JUMP, JUMP_INTEGRAL, averages_chart, lines_chart
from workbench.plots.styles import METHOD, MONTE_CARLO, PLAIN, SOBOL, Style
from workbench.points.registry import SAMPLERS
from workbench.problems.base import Problem
from workbench.problems.formulas.function import Formula
from workbench.problems.integral import Integral
from workbench.problems.normals import quantiles
from workbench.studies.convergence.work import Convergence
from workbench.studies.probability.call import probability
from workbench.transforms.controlled import Controlled
from workbench.transforms.preintegrated import Preintegrated
from workbench.ui import shared, snippets, stepwise
from workbench.ui.model import PageModel, View, all_but, menu, powers_of_two, seed_setting, slider
from workbench.ui.scene import Scene
from workbench.ui.viewer import PageViewer

_RUNS, _JUMP_RUNS, _GREATEST_DEGREE, _PLAIN_POINTS = 100, 20, 12, 2000
_SIZES, _JUMP_SIZES = shared.doubling(16, 1024), shared.doubling(32, 4096)
_RANDOM, _SOBOL = shared.RANDOM, SAMPLERS["sobol-owen"]
_RIPPLED, _RIPPLED_INTEGRAL = "1 + 2*x1 + 0.1*cos(8*pi*x1)", 2.0
_GAIN_STYLES = {
    "random": MONTE_CARLO._replace(dash="dashed"),
    "random + control": MONTE_CARLO._replace(marker="star"),
    "Sobol'": Style(SOBOL, "diamond", "dashed"),
    "Sobol' + control": Style(SOBOL, "star"),
}
_FITTED = {
    "smooth": ("a smooth function", "2 + exp(x1) * sin(7*x1) / 2"),
    "jump": ("a jump", "1.5 + 1.5*(x1 > 0.4)"),
    "peak": ("a narrow peak", "1.5 + 1.5*exp(-((x1 - 0.6) / 0.015)^2)"),
}
_LINES: dict[str, Any] = {"direction": 1, "crossings": 1, "scan": 2, "samples": 2}
_JUMP_STYLES = {"plain": Style(PLAIN, "inverted_triangle", "dashed"), "preintegrated": Style(METHOD, "star")}
_only = all_but("coefficient", "function", "degree", "lines", "halvings", "distance", "method", "seed")


class _Watched:
    """A formula that keeps the points at which it is evaluated."""

    def __init__(self, text: str) -> None:
        self._formula, self._calls = Formula(text), list[Floats]()

    def __call__(self, x: Floats) -> Floats:
        self._calls.append(x.copy())
        return self._formula(x)

    @property
    def points(self) -> Floats:
        return np.vstack(self._calls)


class ControlsModel(PageModel):
    route, title = "controls", "Controls, jumps and rare events"

    coefficient = slider("Coefficient c", 1.0, [k / 2 for k in range(9)], "The control is c times x.")
    function = menu("Function", "smooth", {name: title for name, (title, _) in _FITTED.items()}, "What is fitted.")
    degree = slider("Degree", 2, range(1, _GREATEST_DEGREE + 1), "The highest power of x in the control.")
    lines = slider("Lines", 8, powers_of_two(0, 5), "How many are drawn.")
    # With these a line costs a power of two, so the Sobol' points of a study come in whole nets.
    halvings = slider("Halvings", 12, [0, 4, 12, 28], "How often each line narrows down the jump.")
    distance = slider("Distance to failure", 4.0, [k / 2 for k in range(2, 13)], "In standard deviations.")
    method = menu(
        "Points",
        "search",
        {"plain": "random ones alone", "search": "also those of a search"},
        "The search is that of wb.probability.",
    )
    seed = seed_setting()

    def control_view(self) -> Iterator[Scene]:
        parts = Subtraction(Formula(_RIPPLED)(PLACES), self.coefficient * PLACES[:, 0])
        headline = f"The function has a spread of {parts.function.std():.2f}. What is left has {parts.left.std():.2f}."
        drawn = subtraction_chart(parts, f"Subtracting {self.coefficient:g} × x", 0, 3.2)
        yield Scene([drawn], headline=headline)

    def gain_view(self) -> Iterator[Scene]:
        problem = Integral(Formula(_RIPPLED), 1, exact=_RIPPLED_INTEGRAL)
        controlled = Controlled(problem, Formula("x1"), 0.5, coefficient=self.coefficient)
        samplers = _RANDOM, _RANDOM, _SOBOL, _SOBOL
        methods = {name: sampler.build() for name, sampler in zip(_GAIN_STYLES, samplers, strict=True)}
        variants = {name: controlled for name in methods if name.endswith("control")}
        study = yield from stepwise.finish(Convergence(problem, methods, _SIZES, _RUNS, self.seed, variants=variants))
        errors = errors_of(study)
        random, sobol = (times(usual_lead(errors, f"{name} + control", name)) for name in ("random", "Sobol'"))
        headline = f"The control makes random points {random} as accurate, and Sobol' points {sobol}."
        drawn = errors_chart(f"With and without the control {self.coefficient:g} × x", errors, _GAIN_STYLES, 1e-5, 0.2)
        yield Scene([drawn], headline=headline)

    def fit_view(self) -> Iterator[Scene]:
        sample = PilotSample(Integral(Formula(_FITTED[self.function][1]), 1), Pilot(self.seed))
        fits = [fitted_subtraction(sample, degree) for degree in range(1, _GREATEST_DEGREE + 1)]
        shares = [each.share_left for each in fits]
        charts = [
            subtraction_chart(fits[self.degree - 1], f"A polynomial of degree {self.degree}", -1, 3.2),
            degrees_chart(shares, self.degree),
        ]
        percent = np.format_float_positional(100 * shares[self.degree - 1], 2, fractional=False, trim="-")
        note = f"The polynomial is fitted to a pilot of {len(sample.u):,} points, which are left out of the answer."
        yield Scene(charts, [note], headline=f"Degree {self.degree} leaves {percent}% of the spread.")

    def _along_lines(self, problem: Problem) -> Preintegrated:
        return Preintegrated(problem, steps=self.halvings, **_LINES)

    def lines_view(self) -> Iterator[Scene]:
        watched, places = _Watched(JUMP), (np.arange(self.lines) + 0.5) / self.lines
        smoothed = self._along_lines(Integral(watched, 2, vectorized=True))
        averages = smoothed.evaluate(np.column_stack([places, _RANDOM.build(1, self.seed).points(self.lines)]))
        charts = [lines_chart(places, watched.points), averages_chart(places, averages)]
        note = f"Each line takes its two ends, {self.halvings} halvings, and two random points that keep it unbiased."
        yield Scene(charts, [note], headline=f"Each line costs {smoothed.image_count} evaluations.")

    def smoothed_view(self) -> Iterator[Scene]:
        problem = Integral(Formula(JUMP), 2, exact=JUMP_INTEGRAL, title="Sobol' points on the jump")
        smoothed, methods = self._along_lines(problem), {name: _SOBOL.build() for name in _JUMP_STYLES}
        variants = {"preintegrated": smoothed}
        work = Convergence(problem, methods, _JUMP_SIZES, _JUMP_RUNS, self.seed, count="evaluations", variants=variants)
        headline = f"Each line costs {smoothed.image_count} evaluations, and all of them are counted."
        for scene in stepwise.error_scenes(work, _JUMP_STYLES, against="evaluations"):
            yield replace(scene, headline=headline) if scene.charts else scene

    def failure_view(self) -> Iterator[Scene]:
        from scipy.stats import norm

        text, x = margin_formula(self.distance), quantiles(_RANDOM.build(2, self.seed).points(_PLAIN_POINTS))
        title = f"{len(x):,} random points: {np.count_nonzero(Formula(text)(x) < 0)} fail"
        charts = [margin_chart(self.distance, x, title, MONTE_CARLO.color)]
        headline = f"The true chance of failure is 1 in {float(f'{1 / ndtr(-self.distance):.3g}'):,.0f}."
        if self.method == "search":
            watched = _Watched(text)
            result = probability(
                watched, below=0, measure=[norm()] * 2, vectorized=True, seed=self.seed, progress=False
            )
            found = np.array(list(result.regions[0].point.values()))
            title = f"A search: {result.evaluations:,} evaluations"
            charts.append(margin_chart(self.distance, watched.points, title, METHOD, found))
            odds, width = float(f"{1 / result.value:.3g}"), result.half_width / result.value
            headline += f" The search says 1 in {odds:,.0f}, ± {width:.0%}."
        yield Scene(charts, headline=headline)

    views = {  # noqa: RUF012
        "control": View("A control", control_view, _only("coefficient"), "coefficient"),
        "gain": View("What it gains", gain_view, _only("coefficient", "seed"), "coefficient"),
        "fit": View("A fitted control", fit_view, _only("function", "degree", "seed"), "degree"),
        "lines": View("Across a jump", lines_view, _only("lines", "halvings", "seed"), "lines"),
        "smoothed": View("The rate regained", smoothed_view, _only("halvings", "seed"), "halvings"),
        "failure": View("A far failure", failure_view, _only("distance", "method", "seed"), "distance"),
    }

    def code(self) -> str:
        if self.view == "failure":
            return (
                f"from scipy import stats\n{snippets.IMPORT}margin = wb.formula({margin_formula(self.distance)!r})\n"
                f"result = wb.probability(margin, below=0, measure=[stats.norm()] * 2, seed={self.seed})\n"
                "print(result)\n"
            )
        if self.view == "fit":
            return (
                f"{snippets.IMPORT}f = wb.formula({_FITTED[self.function][1]!r})\n"
                f"for estimator in (wb.Crude(), wb.RegressionControls(terms={self.degree})):\n"
                f"    result = wb.integrate(f, 1024, dimension=1, points=wb.PseudoRandom(), estimator=estimator, "
                f"seed={self.seed})\n    print(result)\n"
            )
        if self.view in ("control", "gain"):
            problem = f"wb.Integral(wb.formula({_RIPPLED!r}), 1, exact={_RIPPLED_INTEGRAL})"
            changed = f"wb.Controlled(plain, wb.formula('x1'), 0.5, coefficient={self.coefficient})"
            methods = {"random": _RANDOM.build(), "Sobol'": _SOBOL.build()}
            study = f"{_SIZES}, runs={_RUNS}"
        else:
            problem = f"wb.Integral(wb.formula({JUMP!r}), 2, exact={JUMP_INTEGRAL})"
            settings = ", ".join(f"{name}={value}" for name, value in _LINES.items())
            changed = f"wb.Preintegrated(plain, {settings}, steps={self.halvings})"
            methods, study = {"Sobol'": _SOBOL.build()}, f"{_JUMP_SIZES}, runs={_JUMP_RUNS}, count='evaluations'"
        listed = ", ".join(f"{name!r}: {snippets.recipe(points)}" for name, points in methods.items())
        return (
            f"{snippets.IMPORT}plain = {problem}\nchanged = {changed}\nmethods = {{{listed}}}\n"
            "for problem in (plain, changed):\n"
            f"    study = wb.convergence(problem, methods, {study}, seed={self.seed})\n    print(study.table)\n"
        )


class ControlsViewer(PageViewer):
    model_type = ControlsModel
