"""The `adapt` page: methods that learn from the integrand, or that are made for smooth ones."""

import functools
import itertools
import math
from collections.abc import Iterator

import numpy as np

from workbench.estimators.adaptive.automatic import Selection
from workbench.estimators.adaptive.peaks import PeakSearch
from workbench.estimators.adaptive.pilot_sample import PilotSample, effective_share
from workbench.estimators.adaptive.proposal import FittedProposal
from workbench.estimators.adaptive.separable import passes
from workbench.estimators.pilot import Goal, Pilot
from workbench.plots.adaptation import costs_chart, sample_chart
from workbench.plots.integrands import integrand_charts, shades
from workbench.plots.projections import projection_chart
from workbench.plots.replicates import intervals_chart
from workbench.plots.styles import MONTE_CARLO, VARIANTS, sampler_style
from workbench.points.lattice import Lattice
from workbench.points.registry import SAMPLERS
from workbench.points.sobol import Sobol
from workbench.problems.base import Problem
from workbench.problems.formulas.function import Formula
from workbench.problems.integral import Integral
from workbench.studies.convergence.work import Convergence
from workbench.studies.integral.call import plan_integration
from workbench.transforms.defended import Defended, Undefended
from workbench.ui import shared, snippets, stepwise
from workbench.ui.model import PageModel, View, all_but, menu, seed_setting, slider
from workbench.ui.scene import Scene
from workbench.ui.viewer import PageViewer

_RUNS, _POINTS = 20, 512
_PEAK = "exp(-sum((x - 0.3)^2) / (2 * 0.04^2))"
# Each peak lies far enough inside the square to have all of its mass there: 0.6 and 0.4.
_TWO_PEAKS = "(0.6*exp(-400*sum((x - 0.2)^2)) + 0.4*exp(-400*sum((x - 0.8)^2))) * 400/pi"
_SMOOTH = "prod(exp(x) / (e - 1))"
_RACERS = {
    "peak": ("a narrow peak", _PEAK),
    "smooth": ("a smooth function", "exp(x1*x2*x3)"),
    "kink": ("a slanted kink", "max(x1 + 0.7*x2 + 0.4*x3 - 1, 0)"),
}
_LATTICE_SIZE = 89
_only = all_but("passes", "defence", "function", "tolerance", "dimension", "multiplier", "seed")


@functools.cache
def _shades(text: str) -> np.ndarray:
    return shades(Integral(Formula(text), 2))


class AdaptModel(PageModel):
    route, title = "adapt", "Fewer evaluations"

    passes = slider("Passes", 2, range(6), "How often the grid has been moved.")
    defence = menu(
        "Points go",
        "none",
        {"none": "to the highest peak only", "plain": "there, and everywhere", "search": "to every peak found"},
        "Whether anything guards against a missed peak.",
    )
    function = menu(
        "Function", "peak", {name: title for name, (title, _) in _RACERS.items()}, "It has three variables."
    )
    tolerance = slider("Tolerance", 1e-3, [1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 1e-2], "As a share of the integral.")
    dimension = slider("Dimension", 2, [1, 2, 3, 4, 6, 8, 12, 16, 20], "How many variables.")
    multiplier = slider("Multiplier z", 8, range(1, 45), f"Point i is (i, i·z) / {_LATTICE_SIZE}, modulo 1.")
    seed = seed_setting()

    def gather_view(self) -> Iterator[Scene]:
        problem = Integral(Formula(_PEAK), 2)
        found = list(itertools.islice(passes(PilotSample(problem, Pilot(self.seed))), self.passes + 1))
        charts, shares = [], []
        for number in (0, self.passes):
            grid, x = found[number]
            title = f"After {number} {'pass' if number == 1 else 'passes'}" if number else "Before any pass"
            charts.append(sample_chart(_shades(_PEAK), x, title, grid.edges))
            shares.append(effective_share(np.log(problem.evaluate(x).clip(1e-300)) - grid.log_density(x)))
        headline = f"The integral is carried by {shares[0]:.0%} of the points before, and by {shares[1]:.0%} after."
        note = (
            "Every cell of the white grid gets the same number of points, so a point in a small cell counts for less."
        )
        # A phone shows one plot at a time, so the one that changes comes first.
        yield Scene(charts[::-1], [note], headline=headline)

    def _learned(self, problem: Problem, run: int) -> Defended | Undefended:
        sample = PilotSample(problem, Pilot(self.seed, run))
        peaks = PeakSearch(sample, sample.log_importance, math.inf).steps()
        maps = tuple(peak.component for peak in itertools.islice(peaks, 4 if self.defence == "search" else 1))
        return Undefended(problem, map=maps[0]) if self.defence == "none" else Defended(problem, maps=maps)

    def second_peak_view(self) -> Iterator[Scene]:
        problem, results = Integral(Formula(_TWO_PEAKS), 2), []
        for run in range(_RUNS):
            learned = self._learned(problem, run)
            work = plan_integration(learned, _POINTS, seed=Pilot(self.seed, run).seed)
            yield from stepwise.progress_of(work.steps(), run / _RUNS, 1 / _RUNS)
            results.append(work.result())
        images, _ = learned.images(Sobol(2, randomize="owen", seed=self.seed).points(_POINTS))
        picture = sample_chart(_shades(_TWO_PEAKS), images.reshape(-1, 2), "Where the points of one run go")
        note = "The two peaks have integrals 0.6 and 0.4, so the true value is 1. Each run has a pilot of its own."
        yield Scene([intervals_chart(results, 1.0), picture], [note])

    def race_view(self) -> Iterator[Scene]:
        problem, pilot = Integral(Formula(_RACERS[self.function][1]), 3), Pilot(self.seed)
        pilot.goal = Goal(relative=self.tolerance, evaluations=None)
        selection = Selection(PilotSample(problem, pilot))
        for number, _ in enumerate(selection.steps(), 1):
            yield Scene(progress=number / (number + 8))
        costs = {each.name: each.cost for each in selection.contenders if math.isfinite(each.cost)}
        yield Scene([costs_chart(costs, selection.best.name), *integrand_charts(problem)], [selection.account()])

    def _orders(self) -> dict[str, Sobol]:
        return {"Sobol'": Sobol(randomize="linear"), "interlaced Sobol'": Sobol(randomize="linear", interlace=2)}

    def order_view(self) -> Iterator[Scene]:
        problem = Integral(Formula(_SMOOTH), self.dimension, exact=1.0, title=f"Dimension {self.dimension}")
        methods = {"pseudorandom": shared.RANDOM.build()} | self._orders()
        work = Convergence(problem, methods, shared.doubling(32, 4096), _RUNS, self.seed)
        looks = MONTE_CARLO, sampler_style(SAMPLERS["sobol-linear"]), VARIANTS["interlaced"]
        return stepwise.error_scenes(work, dict(zip(methods, looks, strict=True)), pictures=integrand_charts(problem))

    def lattice_view(self) -> Iterator[Scene]:
        own, best = Lattice(vector=[1, self.multiplier], size=_LATTICE_SIZE), Lattice.search(2, _LATTICE_SIZE, 1.0)
        color, errors = sampler_style(SAMPLERS["lattice-shift"]).color, [each.p2(1.0) ** 0.5 for each in (own, best)]
        titles = f"Your choice, z = {self.multiplier}", f"The best that a search finds, z = {best.vector[1]}"
        charts = [
            projection_chart(each.points(_LATTICE_SIZE), title, color, ("x₁", "x₂"))
            for each, title in zip((own, best), titles, strict=True)
        ]
        headline = f"Worst error: {errors[0]:.3f} for your choice, and {errors[1]:.3f} for the best."
        note = "That is the greatest error over a standard family of smooth functions that repeat at the edges."
        yield Scene(charts, [note], headline=headline)

    views = {  # noqa: RUF012
        "gather": View("Gather on a peak", gather_view, _only("passes", "seed"), "passes"),
        "second-peak": View("A second peak", second_peak_view, _only("defence", "seed")),
        "race": View("The race", race_view, _only("function", "tolerance", "seed"), "tolerance"),
        "order": View("Higher order", order_view, _only("dimension", "seed"), "dimension"),
        "lattice": View("Choosing a lattice", lattice_view, _only("multiplier"), "multiplier"),
    }

    def code(self) -> str:
        if self.view == "lattice":
            return f"{snippets.IMPORT}x = wb.Lattice.search(2, {_LATTICE_SIZE}, 1.0).points({_LATTICE_SIZE})\n"
        if self.view == "order":
            setup = f"{snippets.IMPORT}problem = wb.Integral(wb.formula({_SMOOTH!r}), {self.dimension}, exact=1.0)\n"
            return setup + snippets.study_source(self._orders(), shared.doubling(32, 4096), _RUNS, self.seed)
        text, dimension, estimator, goal = {
            "gather": (_PEAK, 2, f"AdaptiveMap(passes={max(self.passes, 1)})", "n=1024"),
            "second-peak": (_TWO_PEAKS, 2, FittedProposal(peaks=4 if self.defence == "search" else 1), f"n={_POINTS}"),
            "race": (_RACERS[self.function][1], 3, "Automatic()", f"rel_tol={self.tolerance}"),
        }[self.view]
        return (
            f"{snippets.IMPORT}f = wb.formula({text!r})\n"
            f"result = wb.integrate(f, dimension={dimension}, {goal}, estimator=wb.{estimator}, seed={self.seed})\n"
            "print(result, result.method)\n"
        )


class AdaptViewer(PageViewer):
    model_type = AdaptModel
