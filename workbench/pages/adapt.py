"""The `adapt` page: methods that learn from the integrand, or that are made for smooth ones."""

import functools
import itertools
import math
from collections.abc import Iterator

import numpy as np

from workbench.engine.runner import Runner
from workbench.estimators.adaptive.automatic import Automatic, Selection
from workbench.estimators.adaptive.peaks import PeakSearch
from workbench.estimators.adaptive.pilot_sample import PilotSample, effective_share
from workbench.estimators.adaptive.proposal import FittedProposal
from workbench.estimators.adaptive.separable import passes
from workbench.estimators.pilot import Pilot
from workbench.plots.adaptation import costs_chart, sample_chart
from workbench.plots.chart import Chart
from workbench.plots.integrands import integrand_charts, shades
from workbench.plots.numbers import number_text
from workbench.plots.projections import projection_chart
from workbench.plots.replicates import intervals_chart
from workbench.plots.styles import METHOD, MONTE_CARLO, VARIANTS, sampler_style
from workbench.points.lattice import Lattice
from workbench.points.registry import SAMPLERS
from workbench.points.sobol import Sobol
from workbench.problems.base import Problem
from workbench.problems.formulas.function import Formula
from workbench.problems.integral import Integral
from workbench.studies.convergence.work import Convergence
from workbench.studies.integral.call import plan_integration
from workbench.studies.integral.work import Integration
from workbench.studies.shared.result import Result
from workbench.transforms.defended import Defended, Undefended
from workbench.ui import shared, snippets, stepwise
from workbench.ui.model import PageModel, View, all_but, menu, seed_setting, slider, switch
from workbench.ui.scene import Scene
from workbench.ui.viewer import PageViewer

_RUNS, _POINTS = 20, 512
_PEAK = "exp(-sum((x - 0.3)^2) / (2 * 0.04^2))"
_SHAPES = {
    "peak": ("one peak", _PEAK),
    "pair": ("two peaks", "exp(-300*sum((x - 0.25)^2)) + exp(-300*sum((x - 0.75)^2))"),
    "ridge": ("a diagonal ridge", "exp(-400*(x1 - x2)^2)"),
    "corner": ("1 in a corner, else 0", "(x1 > 0.9) * (x2 > 0.9)"),
}
# By their number: the integral and the centre of each peak. All lie far enough inside to have their whole mass there.
_PEAKS = {"two": {0.6: (0.2, 0.2), 0.4: (0.8, 0.8)}, "three": {0.7: (0.15, 0.15), 0.2: (0.85, 0.85), 0.1: (0.85, 0.6)}}
# Both integrate to 1.
_SMOOTH, _JUMP = "prod(exp(x) / (e - 1))", "2 * (mean(x) > 0.5)"
_RACERS = {
    "peak": ("a narrow peak", _PEAK),
    "smooth": ("a smooth function", "exp(x1*x2*x3)"),
    "kink": ("a slanted kink", "max(x1 + 0.7*x2 + 0.4*x3 - 1, 0)"),
    "valley": ("a slanted valley", "abs(x1 + 0.5*x2 + 0.8*x3 - 1)"),
}
_only = all_but(
    *("shape", "passes", "peaks", "defence", "runs", "function", "tolerance"),
    *("rough", "dimension", "size", "multiplier", "seed"),
)


def _titles(functions: dict[str, tuple[str, str]]) -> dict[str, str]:
    return {name: title for name, (title, _) in functions.items()}


def _peaks_formula(count: str) -> str:
    bells = (f"{mass}*exp(-400*((x1 - {a})^2 + (x2 - {b})^2))" for mass, (a, b) in _PEAKS[count].items())
    return f"({' + '.join(bells)}) * 400/pi"


@functools.cache
def _shades(text: str) -> np.ndarray:
    return shades(Integral(Formula(text), 2))


@functools.cache
def _pictures(text: str, dimension: int) -> list[Chart]:
    return integrand_charts(Integral(Formula(text), dimension))


class AdaptModel(PageModel):
    route, title = "adapt", "Fewer evaluations"

    shape = menu("Function", "peak", _titles(_SHAPES), "Dark is high.")
    passes = slider("Passes", 2, range(6), "How often the grid has been moved.")
    peaks = menu("Peaks", "two", {name: name for name in _PEAKS}, "Their integrals add up to 1.")
    defence = menu(
        "Points go",
        "none",
        {"none": "to the highest peak only", "plain": "there, and everywhere", "search": "to every peak found"},
        "Whether anything guards against a missed peak.",
    )
    runs = slider("Runs", _RUNS, [8, _RUNS, 40], "Each has a pilot of its own.", folded=True)
    function = menu("Function", "peak", _titles(_RACERS), "It has three variables.")
    tolerance = slider("Tolerance", 1e-3, [1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 1e-2], "As a share of the integral.")
    rough = switch("Function", ("very smooth", "with a jump"), "Its integral is 1.")
    dimension = slider("Dimension", 2, [1, 2, 3, 4, 6, 8, 12, 16, 20], "How many variables.")
    size = menu("Points N", "89", {"64": "64", "89": "89"}, "How many points the lattice has.")
    multiplier = slider("Multiplier z", 8, range(1, 45), "Point i is (i, i·z) / N, modulo 1.")
    seed = seed_setting()

    def gather_view(self) -> Iterator[Scene]:
        text = _SHAPES[self.shape][1]
        problem, shares = Integral(Formula(text), 2), []
        found = list(itertools.islice(passes(PilotSample(problem, Pilot(self.seed))), self.passes + 1))
        for grid, x in (found[0], found[-1]):
            shares.append(effective_share(np.log(problem.evaluate(x).clip(1e-300)) - grid.log_density(x)))
        (even, spread), (moved, gathered) = found[0], found[-1]
        note = "Every cell of the grid gets about one point, so a point in a small cell counts for less."
        charts = [sample_chart(_shades(text), spread, spread[:0], "Before: an even grid", even.edges)]
        headline = f"The integral is carried by {shares[0]:.0%} of the {len(spread):,} points."
        if self.passes:
            title = f"After {self.passes} {'pass' if self.passes == 1 else 'passes'}"
            charts.append(sample_chart(_shades(text), gathered[:0], gathered, title, moved.edges))
            headline = f"The integral is carried by {shares[0]:.0%} of the points before, and by {shares[1]:.0%} after."
        yield Scene(charts, [note], headline=headline)

    def _learned(self, problem: Problem, run: int) -> Defended | Undefended:
        sample = PilotSample(problem, Pilot(self.seed, run))
        peaks = PeakSearch(sample, sample.log_importance, math.inf).steps()
        maps = tuple(peak.component for peak in itertools.islice(peaks, 4 if self.defence == "search" else 1))
        return Undefended(problem, map=maps[0]) if self.defence == "none" else Defended(problem, maps=maps)

    def second_peak_view(self) -> Iterator[Scene]:
        text = _peaks_formula(self.peaks)
        problem, rules = Integral(Formula(text), 2), list[Defended | Undefended]()
        note = f"The peaks' integrals are {' + '.join(map(str, _PEAKS[self.peaks]))} = 1. Each run has its own pilot."

        def plan(run: int) -> Integration:
            rules.append(self._learned(problem, run))
            return plan_integration(rules[-1], _POINTS, seed=Pilot(self.seed, run).seed)

        def draw(results: list[Result]) -> Scene:
            typical = np.argsort([abs(each.value - 1) for each in results])[len(results) // 2]
            images, _ = rules[typical].images(Sobol(2, randomize="owen", seed=self.seed).points(_POINTS))
            spread, gathered = (each.reshape(-1, 2) for each in np.hsplit(images, [int(self.defence != "none")]))
            picture = sample_chart(_shades(text), spread, gathered, "The points of a typical run")
            headline = f"A typical run gives {results[typical].value:.3f}. The true value is 1."
            return Scene([intervals_chart(results, 1.0, self.runs, METHOD), picture], [note], headline=headline)

        return stepwise.run_after_run(plan, self.runs, draw)

    def race_view(self) -> Iterator[Scene]:
        """The stages of Automatic, but for the last, which may take millions of points."""
        problem = Integral(Formula(text := _RACERS[self.function][1]), 3)
        work = plan_integration(problem, rel_tol=self.tolerance, estimator=Automatic(), seed=self.seed)
        look = work.new_look(pilot := work.new_pilot(Runner(problem)))
        yield from stepwise.progress_of(look.steps(), share=0.1)
        if look.reason:
            result, name = look.result()[0], "the first look"
            bars = costs_chart({name: result.evaluations}, name, "No race")
            headline = f"The first look met the tolerance, with {result.evaluations:,} evaluations."
            yield Scene([bars, *_pictures(text, 3)], [result.method], headline=headline)
            return
        pilot.goal = pilot.goal._replace(floor=look.earned_floor)
        selection = Selection(PilotSample(problem, pilot))
        for number, _ in enumerate(selection.steps(), 1):
            yield Scene(progress=number / (number + 8))
        costs = {each.name: each.cost for each in selection.contenders if math.isfinite(each.cost)}
        best, plain = selection.best, selection.contenders[0]
        headline = (
            f"The winner is {best.name}. Plain points would need {number_text(plain.cost / best.cost)} times as many."
        )
        bars = costs_chart(costs, best.name, "The race: what each method is predicted to need")
        headline = "Plain points are kept." if best is plain else headline
        yield Scene([bars, *_pictures(text, 3)], [selection.account()], headline=headline)

    @property
    def _order_formula(self) -> str:
        return _JUMP if self.rough == "yes" else _SMOOTH

    def _orders(self) -> dict[str, Sobol]:
        return {"Sobol'": Sobol(randomize="linear"), "interlaced Sobol'": Sobol(randomize="linear", interlace=2)}

    def order_view(self) -> Iterator[Scene]:
        text = self._order_formula
        problem = Integral(Formula(text), self.dimension, exact=1.0, title=f"Dimension {self.dimension}")
        methods = {"pseudorandom": shared.RANDOM.build()} | self._orders()
        work = Convergence(problem, methods, shared.doubling(32, 4096), _RUNS, self.seed)
        looks = MONTE_CARLO, sampler_style(SAMPLERS["sobol-linear"]), VARIANTS["interlaced"]
        styles = dict(zip(methods, looks, strict=True))
        return stepwise.error_scenes(work, styles, pictures=_pictures(text, self.dimension))

    def lattice_view(self) -> Iterator[Scene]:
        size = int(self.size)
        own, best = Lattice(vector=[1, self.multiplier], size=size), Lattice.search(2, size, 1.0)
        color, errors = sampler_style(SAMPLERS["lattice-shift"]).color, [each.p2(1.0) ** 0.5 for each in (own, best)]
        title = f"{self.size} points, with z = {self.multiplier}"
        headline = f"Worst error: {errors[0]:.3f}. The best multiplier gives {errors[1]:.3f}."
        note = "That is the greatest error over a standard family of smooth functions that repeat at the edges."
        yield Scene([projection_chart(own.points(size), title, color, ("x₁", "x₂"))], [note], headline=headline)

    views = {  # noqa: RUF012
        "gather": View("Gather on a peak", gather_view, _only("shape", "passes", "seed"), "passes"),
        "second-peak": View("A second peak", second_peak_view, _only("peaks", "defence", "runs", "seed")),
        "race": View("The race", race_view, _only("function", "tolerance", "seed"), "tolerance"),
        "order": View("Higher order", order_view, _only("rough", "dimension", "seed"), "dimension"),
        "lattice": View("Choosing a lattice", lattice_view, _only("size", "multiplier"), "multiplier"),
    }

    def code(self) -> str:
        if self.view == "lattice":
            return f"{snippets.IMPORT}x = wb.Lattice.search(2, {self.size}, 1.0).points({self.size})\n"
        if self.view == "order":
            formula = f"wb.formula({self._order_formula!r})"
            setup = f"{snippets.IMPORT}problem = wb.Integral({formula}, {self.dimension}, exact=1.0)\n"
            return setup + snippets.study_source(self._orders(), shared.doubling(32, 4096), _RUNS, self.seed)
        proposal = FittedProposal(peaks=4 if self.defence == "search" else 1)
        text, dimension, estimator, goal = {
            "gather": (_SHAPES[self.shape][1], 2, f"AdaptiveMap(passes={max(self.passes, 1)})", "n=1024"),
            "second-peak": (_peaks_formula(self.peaks), 2, proposal, f"n={_POINTS}"),
            "race": (_RACERS[self.function][1], 3, "Automatic()", f"rel_tol={self.tolerance}"),
        }[self.view]
        return (
            f"{snippets.IMPORT}f = wb.formula({text!r})\n"
            f"result = wb.integrate(f, dimension={dimension}, {goal}, estimator=wb.{estimator}, seed={self.seed})\n"
            "print(result, result.method)\n"
        )


class AdaptViewer(PageViewer):
    model_type = AdaptModel
