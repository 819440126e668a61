"""The `integrate` page: a typed integrand, to a tolerance."""

import functools
import math
from collections.abc import Generator, Iterator
from typing import Any

from workbench.common.arrays import power_of_two_within
from workbench.errors import LimitError
from workbench.estimators.adaptive.automatic import Automatic
from workbench.plots.chart import Chart
from workbench.plots.integrands import integrand_charts
from workbench.plots.intervals import interval_chart, width_chart
from workbench.plots.replicates import coverage_charts
from workbench.plots.styles import METHOD, sampler_style
from workbench.plots.variance import indices_chart, ranking_chart
from workbench.points.base import replicate_seeds
from workbench.points.registry import SAMPLERS
from workbench.problems.formulas.function import Formula, constants
from workbench.problems.formulas.limits import TypedLimit, paired, ranges_source, typed_limits
from workbench.problems.integral import Integral
from workbench.studies.integral.call import plan_integration
from workbench.studies.recommend.work import Race
from workbench.studies.sensitivity.work import Sensitivity
from workbench.studies.shared.result import Result, with_error
from workbench.ui import shared, snippets, stepwise
from workbench.ui.markup import number
from workbench.ui.model import Limits, PageModel, View, menu, powers_of_two, seed_setting, slider, typed
from workbench.ui.scene import Scene, Table
from workbench.ui.viewer import PageViewer

# Evaluations × operations of the formula and coordinates of a point.
MOST_WORK = 2**32
_RACE_BUDGET = 2**19
_INDEX_POINTS = 256
_TOLERANCE = ("tolerance", "kind", "confidence", "sampler", "budget", "method", "truth", "n")
_INTERVALS = 100
_SAMPLERS = {
    name: sampler.title for name, sampler in SAMPLERS.items() if sampler.randomize != "none" or name == "random"
}
_parsed = functools.lru_cache(maxsize=128)(Formula)


class IntegrateModel(PageModel):
    route, title = "integrate", "Your own integral"

    formula = typed("Formula", "exp(-sum(x^2 / i)) * cos(x1 + x2)", "The integrand. Press Enter to apply it.")
    dimension = slider("Dimension", 4, [*range(1, 13), 16, 20, 24, 32, 48, 64, 100], "How many variables.")
    lower = typed("Lower bounds", "0", "One for all coordinates, or one for each: 0, -inf, pi/2")
    upper = typed("Upper bounds", "1", "Likewise. A limit may use earlier coordinates: 1, inf, 1 - x1")
    tolerance = slider(
        "Tolerance",
        1e-6,
        [float(f"{m}e-{k}") for k in range(9, 0, -1) for m in (1, 3)],
        "The half-width to reach; if relative, as a share of the value.",
    )
    n = slider("N", 64, powers_of_two(3, 10), "The points in each replicate.")
    method = menu(
        "Method",
        "plain",
        {"plain": "plain average", "automatic": "automatic"},
        "Automatic studies the function first, to save evaluations.",
    )
    truth = typed("True value", "", "If you know it, it is drawn as a line: 4*pi/3", folded=True)
    kind = menu(
        "Tolerance is",
        "abs_tol",
        {"abs_tol": "absolute", "rel_tol": "relative"},
        "Relative to the value, or not.",
        True,
    )
    confidence = slider("Confidence", 0.95, [0.8, 0.9, 0.95, 0.99, 0.999], "How often the interval should hold.", True)
    sampler = menu("Sequence", "sobol-linear", _SAMPLERS, "An interval needs randomized points.", True)
    budget = slider("Most evaluations", 2**22, powers_of_two(14, 26), "Work stops here, converged or not.", True)
    seed = seed_setting(folded=True)

    def narrowed(self, name: str) -> Limits | None:
        """The dimension follows the formula, and the budget its length."""
        if name not in ("dimension", "budget"):
            return None
        try:
            integrand = _parsed(self.formula)
        except ValueError:
            return None
        if name == "budget":
            return 1, max(2**14, power_of_two_within(MOST_WORK // self._work(integrand)))
        return min(integrand.least_dimension, 100), 1 if integrand.on_a_line else 100

    def _work(self, integrand: Formula) -> int:
        return integrand.work(self.dimension) + self.dimension

    def _ranges(self) -> list[tuple[TypedLimit, ...]]:
        return paired(typed_limits(self.lower), typed_limits(self.upper), self.dimension)

    def problem(self, evaluations: int) -> Integral:
        integrand, ranges = _parsed(self.formula), self._ranges()
        problem = Integral(integrand, self.dimension, ranges=ranges)
        limits = [(j, limit) for j, pair in enumerate(ranges) for limit in pair if isinstance(limit, Formula)]
        work = self._work(integrand) + sum(limit.work(j) + j for j, limit in limits)
        if evaluations * work > MOST_WORK:
            raise LimitError(
                f"This page allows such a formula {MOST_WORK // work:,} evaluations, and these settings may take "
                f"{evaluations:,}. Lower the dimension, or use the Python code below."
            )
        # A long formula takes fewer points at a time, so that each step stays short.
        problem.block = None if work < 256 else max(16, 2**21 // work)
        return problem

    def _truth(self) -> float | None:
        if not self.truth.strip():
            return None
        if not (isinstance(value := constants(self.truth), float) and math.isfinite(value)):
            raise ValueError("The true value must be one finite number, such as 4*pi/3, or be left empty.")
        return value

    def _pictures(self, problem: Integral) -> list[Chart]:
        is_rescaled = any(pair != (0, 1) for pair in self._ranges())
        return integrand_charts(problem, 96 if problem.block is None else 16, is_rescaled)

    def _estimator(self) -> Automatic | None:
        return Automatic() if self.method == "automatic" else None

    def _arguments(self) -> dict[str, Any]:
        return {
            self.kind: self.tolerance,
            "confidence": self.confidence,
            "max_evaluations": self.budget,
            "seed": self.seed,
        }

    def _monte_carlo(self, problem: Integral) -> Generator[Scene, None, Result]:
        # Where its widths are drawn, it takes several doublings for their slope to show through the noise.
        most = min(self.budget, 2**18 if self.view == "width" else 2**15)
        arguments: dict[str, Any] = self._arguments() | {self.kind: 1e-300, "max_evaluations": most}
        work = plan_integration(problem, points=shared.RANDOM.build(), **arguments)
        yield from stepwise.progress_of(work.steps(), share=0.05)
        return work.result()

    def interval_view(self) -> Iterator[Scene]:
        problem, sampler = self.problem(self.budget), SAMPLERS[self.sampler]
        work = plan_integration(problem, points=sampler.build(), estimator=self._estimator(), **self._arguments())
        truth, pictures = (self._truth(), self._pictures(problem)) if self.view == "interval" else (None, [])
        random = yield from self._monte_carlo(problem)
        label, style = sampler.title, sampler_style(sampler)
        if self.method == "automatic":
            label, style = "automatic", style._replace(color=METHOD)

        def draw(result: Result, progress: float) -> Scene:
            tolerance = self.tolerance * (abs(result.value) if self.kind == "rel_tol" else 1)
            if self.view == "interval":
                charts = [interval_chart(result, truth, color=style.color), *pictures]
            else:
                charts = [width_chart(result, label, style, random, tolerance)]
            if progress < 1:
                return Scene(
                    charts, headline=f"{with_error(result.value, result.half_width)} so far", progress=progress
                )
            notes = list(map(shared.sentence, result.notes))
            if self.method == "automatic":
                notes.append(result.method)
            if tolerance and result.interval and random.interval and random.half_width > tolerance:
                needed = random.evaluations * min(random.half_width / tolerance, 1e100) ** 2
                notes.append(f"Pseudorandom points would need about {number(float(f'{needed:.2g}'))} evaluations.")
            return Scene(charts, notes, [Table(["diagnostic", "value"], result.details())], str(result))

        for fraction in work.steps():
            result, progress = work.has_estimate and work.result(), min(max(fraction, 0.05), 0.99)
            yield draw(result, progress) if result and result.interval else Scene(progress=progress)
        yield draw(work.result(), 1.0)

    def replicates_view(self) -> Iterator[Scene]:
        problem, truth = self.problem(2 * _INTERVALS * 16 * self.n), self._truth()
        options = {"points": SAMPLERS[self.sampler].build(), "confidence": self.confidence}
        seeds = [self.seed, *replicate_seeds(self.seed, _INTERVALS).tolist()]
        notes = ["The first plot shows run 1 of the second. Each run takes 16 replicates of N points."]
        if truth is None:
            reference = plan_integration(problem, 64 * self.n, seed=seeds[-1], **options)
            yield from stepwise.progress_of(reference.steps(), share=0.05)
            if (found := reference.result()).reason == "diverges":
                raise ValueError("This integral seems to diverge, so there is no true value for an interval to hold.")
            truth = found.value
            notes.append("In place of the true value stands an estimate from 64 times as many points.")

        def draw(results: list[Result]) -> Scene:
            return Scene(
                coverage_charts(results, truth, _INTERVALS, sampler_style(SAMPLERS[self.sampler]).color), notes
            )

        yield from stepwise.run_after_run(
            lambda run: plan_integration(problem, self.n, seed=seeds[run], **options), _INTERVALS, draw
        )

    def variance_view(self) -> Iterator[Scene]:
        work = Sensitivity(self.problem(16 * _INDEX_POINTS * (2 * self.dimension + 1)), _INDEX_POINTS, self.seed)
        yield from stepwise.progress_of(work.steps())
        found = work.result()
        shares = (map("{:.4f} ± {:.4f}".format, *each) for each in (found.first_order, found.total, found.cumulative))
        rows = [(j, *row) for j, row in enumerate(zip(*shares, strict=True), 1)]
        notes = [
            "The truncation dimension is the fewest leading coordinates that explain 99% of the variance: "
            "{1} (between {0} and {2}).".format(*found.truncation_range()),
            "The mean dimension is how many coordinates act together, on average. QMC does best when it is near 1.",
        ]
        headline = (
            f"Mean dimension {with_error(*found.mean_dimension)}; truncation dimension {found.truncation_dimension}"
        )
        table = Table(["coordinate", "first order", "total", "it and all before it"], rows)
        yield Scene([indices_chart(found)], notes, [table], headline, side_by_side=True)

    def ranking_view(self) -> Iterator[Scene]:
        race = Race(self.problem(_RACE_BUDGET), _RACE_BUDGET, self.seed)
        yield from stepwise.progress_of(race.steps())
        ranking = race.result()
        places = {each.method: place for place, each in enumerate(ranking.entrants, 1)}
        rows = [
            (places[each.method], each.method, each.error, ", ".join(str(places[name]) for name in each.tied_with))
            for each in ranking.entrants
        ]
        notes = [ranking.advice, *(f"{method} stopped: {why}." for method, why in ranking.failures.items())]
        yield Scene(
            [ranking_chart(ranking)], notes, [Table(["place", "method", "error", "cannot be told from"], rows, 2)]
        )

    views = {  # noqa: RUF012
        "interval": View("The interval", interval_view, ("n",), "tolerance"),
        "width": View("Its width", interval_view, ("n", "truth"), "tolerance"),
        "replicates": View("Where it comes from", replicates_view, ("tolerance", "kind", "budget", "method"), "n"),
        "variance": View("Variance by dimension", variance_view, _TOLERANCE, "dimension"),
        "ranking": View("Which method?", ranking_view, _TOLERANCE, "dimension"),
    }

    def code(self) -> str:
        block = self.problem(0).block
        setup = (
            f"{snippets.IMPORT}problem = wb.Integral(wb.formula({self.formula!r}), {self.dimension}, "
            f"ranges={ranges_source(self._ranges())}{f', block={block}' if block else ''})\n"
        )
        arguments = ", ".join(f"{name}={value!r}" for name, value in self._arguments().items())
        points = f"points={snippets.recipe(SAMPLERS[self.sampler].build())}"
        estimator = "estimator=wb.Automatic(), " if self.method == "automatic" else ""
        to_tolerance = f"wb.integrate(problem, {points}, {estimator}{arguments})"
        call = {
            "interval": to_tolerance,
            "width": to_tolerance,
            "replicates": f"wb.integrate(problem, {self.n}, {points}, confidence={self.confidence}, seed={self.seed})",
            "variance": f"wb.sobol_indices(problem, n={_INDEX_POINTS}, seed={self.seed}).table",
            "ranking": f"wb.recommend(problem, budget={_RACE_BUDGET}, seed={self.seed})",
        }[self.view]
        return f"{setup}result = {call}\nprint(result)\n"


class IntegrateViewer(PageViewer):
    model_type = IntegrateModel
