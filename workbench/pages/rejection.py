"""The `rejection` page: smoothing the decision to accept."""

import functools
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from workbench.errors import LimitError
from workbench.estimators.crude import Crude
from workbench.estimators.rejection import BSplineRejection, Rejection, SmoothedRejection, WeightedUniform
from workbench.plots import rejection as plots
from workbench.plots.convergence import MEASURES
from workbench.plots.integrands import integrand_charts
from workbench.plots.numbers import number_text
from workbench.plots.scales import on_one_scale
from workbench.plots.styles import METHOD, MONTE_CARLO, PLAIN, VARIANTS, sampler_style
from workbench.points.registry import SAMPLERS
from workbench.problems.examples.catalogue import catalogue
from workbench.problems.examples.densities import Survey, survey
from workbench.problems.formulas.function import Formula
from workbench.problems.integral import Integral
from workbench.studies.convergence.result import Study
from workbench.studies.convergence.work import Convergence
from workbench.studies.shared.arguments import Method
from workbench.ui import shared, snippets, stepwise
from workbench.ui.model import Limits, PageModel, View, menu, powers_of_two, seed_setting, slider, typed
from workbench.ui.scene import Scene, Table
from workbench.ui.viewer import PageViewer

MOST_CEILING = 200
MOST_OPERATIONS = 500
_TYPED = ("density", "integrand", "dimension")
_STUDY = ("runs", "against", "measure")
_PREVIEW_N = 64
_COMPARED = {"rejection": ("rejection", "smoothed"), "plain": ("plain average", "smoothed")}
_TWO_MEASURES = (
    "N adds up the weights of the points. A point of weight ½ still costs a whole evaluation, so a ramp takes more "
    "than N evaluations."
)
_DELTAS = np.array([0.02, 0.05, 0.1, 0.2, 0.5, 1.0])


@functools.lru_cache(maxsize=64)
def _survey(density: str, dimension: int) -> Survey:
    if Formula(density).work(dimension) > MOST_OPERATIONS:
        raise LimitError(f"A density may take {MOST_OPERATIONS} operations a point here; shorten it.")
    found = survey(Formula(density), dimension)
    if found.ceiling > MOST_CEILING:
        raise LimitError(f"This density accepts 1 trial in {found.ceiling:,.0f}; the page goes to 1 in {MOST_CEILING}.")
    return found


@functools.cache
def _from_catalogue(name: str) -> Any:
    """Shared, so that its density is checked once."""
    return catalogue[name]


class RejectionModel(PageModel):
    route, title = "rejection", "Smoothed rejection"
    opening_view = "error"

    problem = menu(
        "Problem",
        "rejection-example",
        {"rejection-example": "the papers' example", "narrow-peak": "narrow peak", "typed": "type your own"},
        "An integrand, and a density that resembles it.",
    )
    density = typed("Density p", "exp(-8*sum((x - 0.4)^2))", "Any shape that is not negative; the page normalizes it.")
    integrand = typed("Integrand f", "exp(-8*sum((x - 0.4)^2)) * cos(x1)", "Press Enter to apply a formula.")
    dimension = slider("Dimension", 2, range(1, 9), "Variables of the two formulas.")
    delta = slider(
        "Ramp width δ",
        0.2,
        [0.005, 0.01, 0.02, 0.05, 0.1, 0.15, 0.2, 0.3, 0.5, 0.7, 1.0],
        "How gradually smoothed rejection decides.",
    )
    h = slider(
        "Spline width h",
        0.1,
        [0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.15, 0.2, 0.3, 0.5],
        "The B-spline's ramp is 3h wide.",
    )
    q = slider("Height q", 0.5, [k / 20 for k in range(21)], "The height of the density, from 0 to 1.")
    form = menu(
        "Form",
        "repaired",
        {"repaired": "repaired", "printed": "as printed"},
        "The papers' ramps, or the reflected ones.",
    )
    n = slider("N", 4096, powers_of_two(7, 16), "How many points are kept: a run ends when their weights add up to N.")
    trials = slider("Trials", 1024, powers_of_two(6, 12), "How many points are drawn.")
    sampler = shared.sampler_setting("halton")
    compared = menu(
        "Methods",
        "all",
        {"all": "all"} | {key: " and ".join(names) for key, names in _COMPARED.items()},
        "Which of them are drawn.",
        folded=True,
    )
    against = menu(
        "Against",
        "n",
        {"n": "N, the points kept", "evaluations": "evaluations of f"},
        "A ramp costs extra evaluations.",
        True,
    )
    measure = menu(
        "Error", "rmse", {"rmse": "RMSE", "sd": "standard deviation"}, "From the true value, or among the runs.", True
    )
    runs = shared.runs_setting(20)
    seed = seed_setting(folded=True)

    def narrowed(self, name: str) -> Limits | None:
        return {
            "compared": ["all", "rejection"] if self.view == "trials" else None,
            "measure": ["sd"] if self.problem == "typed" else None,
            "n": (1, 2**16 if self.problem == "rejection-example" else 2**12),
        }.get(name)

    def is_relevant(self, name: str) -> bool:
        if name == "h" and self.view != "weights" and self.compared != "all":
            return False
        return super().is_relevant(name) and (name not in _TYPED or self.problem == "typed")

    def _is_drawn(self, label: str) -> bool:
        return self.compared == "all" or label in _COMPARED[self.compared]

    def integral(self) -> Integral:
        if self.problem != "typed":
            return _from_catalogue(self.problem)
        shape, (mass, ceiling) = Formula(self.density), _survey(self.density, self.dimension)
        return Integral(
            Formula(self.integrand),
            self.dimension,
            importance=lambda x: shape(x) / mass,
            ceiling=ceiling,
            title="Your integrand",
        )

    def _family(self) -> dict[str, tuple[str, Any]]:
        return {
            "rejection": ("rejection", Rejection()),
            "smoothed": ("smoothed", SmoothedRejection(delta=self.delta, form=self.form)),
            "B-spline": ("b-spline", BSplineRejection(h=self.h, form=self.form)),
            "weighted uniform": ("weighted-uniform", WeightedUniform()),
        }

    def _methods(self) -> dict[str, Method]:
        points = SAMPLERS[self.sampler].build()
        family = {label: (points, estimator) for label, (_, estimator) in self._family().items()}
        plain = {"plain average, pseudorandom": (shared.RANDOM.build(), Crude()), "plain average": (points, Crude())}
        return {label: method for label, method in (plain | family).items() if self._is_drawn(label)}

    def trials_view(self) -> Iterator[Scene]:
        problem, family, sampler = self.integral(), self._family(), SAMPLERS[self.sampler]
        probes = SAMPLERS["halton"].build(problem.dimension).points(4096)
        peak = probes[np.nanargmax(problem.importance(probes))]

        def height(first: np.ndarray) -> np.ndarray:
            x = np.column_stack([first, np.tile(peak[1:], (len(first), 1))])
            return np.nan_to_num(problem.importance(x) / problem.ceiling).clip(0, 1)

        grid, u = np.linspace(0, 1, 201), sampler.build(2, self.seed).points(self.trials)
        weights = {
            label: (PLAIN if key == "rejection" else METHOD, method.weights(height(u[:, 0]), u[:, 1]))
            for label, (key, method) in family.items()
            if key != "weighted-uniform" and self._is_drawn(label)
        }
        rows = [(label, round(float(each.sum()), 1), int((each > 0).sum())) for label, (_, each) in weights.items()]
        note = (
            f"Every box has the same points ({sampler.title}), and a cross is one that is discarded. The curve is the "
            "density along x₁, scaled to stay below 1, with any other coordinates held near its peak."
        )
        table = Table(["method", "N, the sum of the weights", "evaluations"], rows, 5)
        headline = f"Evaluations: {', '.join(f'{label} {count:,}' for label, _, count in rows)}"
        yield Scene([plots.trials_chart(u, weights, (grid, height(grid)))], [note], [table], headline)

    def weights_view(self) -> Iterator[Scene]:
        grid, middles = np.linspace(0, 1, 201), (np.arange(1000) + 0.5) / 1000
        curves = {
            label: (
                VARIANTS[key],
                method.weights(self.q, grid),
                method.weights(grid[:, None], middles).mean(axis=1) - grid,
            )
            for label, (key, method) in self._family().items()
        }
        note = (
            "The area under each curve of the first plot must be q, or the points follow the wrong density. The second "
            "shows by how much it is off."
        )
        yield Scene(plots.weight_charts(grid, self.q, curves), [note])

    def _ranking(self, study: Study) -> list[str]:
        """At the most work that every curve reaches, measured as the plot measures it."""
        by_n = self.against == "n"
        works = {label: c.sizes if by_n else c.evaluations for label, c in study.curves.items() if len(c.sizes) > 1}
        common = min((work[-1] for work in works.values()), default=0)
        errors = {
            label: np.exp(
                np.interp(np.log(common), np.log(work), np.log(study.errors[label][self.measure].clip(1e-300)))
            )
            for label, work in works.items()
            if work[0] <= common
        }
        ranking = "; ".join(
            f"{label} {number_text(errors[label], 2)}" for label in sorted(errors, key=errors.__getitem__)
        )
        place = f"N = {common:,}" if by_n else f"{common:,.0f} evaluations"
        return [f"At {place}, least first: {ranking}.", _TWO_MEASURES] if errors else []

    def error_view(self) -> Iterator[Scene]:
        work = Convergence(
            self.integral(), self._methods(), shared.doubling(64, self.n), self.runs, self.seed, start=self._start
        )
        styles = {label: VARIANTS[key] for label, (key, _) in self._family().items()}
        styles |= {"plain average, pseudorandom": MONTE_CARLO, "plain average": sampler_style(SAMPLERS[self.sampler])}
        pictures = integrand_charts(self.integral())
        for scene in stepwise.error_scenes(work, styles, self.against, self.measure, self._ranking, pictures=pictures):
            if scene.charts and self.against == "n":
                first, *others = scene.charts
                scene = replace(scene, charts=[replace(first, x=first.x._replace(label="N, the points kept")), *others])
            yield scene

    @property
    def _start(self) -> int:
        return shared.papers_start(self.sampler)

    def widths_view(self) -> Iterator[Scene]:
        points, forms = SAMPLERS[self.sampler].build(), ("repaired", "printed")
        sweeps: dict[str, Any] = {
            "smoothed": ("δ", _DELTAS, SmoothedRejection, "delta"),
            "b-spline": ("h", _DELTAS / 2, BSplineRejection, "h"),
        }
        levels = {"rejection": (points, Rejection()), "rejection, pseudorandom": (shared.RANDOM.build(), Rejection())}
        methods = levels | {
            f"{symbol} = {width:g}, {form}": (points, kind(form=form, **{name: width}))
            for symbol, widths, kind, name in sweeps.values()
            for form in forms
            for width in widths
        }

        # The first points of the same runs give a quick first picture, at a small N.
        sizes = [_PREVIEW_N, self.n] if points.is_sequence else [self.n]

        def draw(study: Study, progress: float) -> Scene:
            place = len(sizes) - 1 if progress >= 1 else 0
            if progress < 1 and not all(len(curve.sizes) or curve.failure for curve in study.curves.values()):
                return Scene(progress=progress)
            error = {
                label: (found[self.measure][place] if len(found["sd"]) > place else 0) or np.nan
                for label, found in study.errors.items()
            }
            charts = [
                plots.widths_chart(
                    key,
                    symbol,
                    widths,
                    {form: np.array([error[f"{symbol} = {width:g}, {form}"] for width in widths]) for form in forms},
                    {label: error[label] for label in levels},
                    MEASURES[self.measure],
                    f"{kind.title}, N = {sizes[place]:,}",
                )
                for key, (symbol, widths, kind, _) in sweeps.items()
            ]
            stopped = [f"{label} stopped: {why}." for label, why in study.failures.items()][:2]
            return Scene(on_one_scale(charts), [f"{self.runs} runs for each width.", *stopped], progress=progress)

        work = Convergence(self.integral(), methods, sizes, self.runs, self.seed, start=self._start)
        yield draw((yield from stepwise.stepping(work, draw)), 1.0)

    views = {  # noqa: RUF012
        "trials": View("Trial points", trials_view, ("q", "n", *_STUDY), "delta"),
        "weights": View(
            "Weights",
            weights_view,
            ("problem", "trials", "n", "sampler", "seed", "compared", *_STUDY, *_TYPED),
            "delta",
        ),
        "error": View("Error against work", error_view, ("q", "trials"), "delta"),
        "widths": View(
            "Error against δ and h", widths_view, ("q", "trials", "delta", "h", "form", "against", "compared"), "n"
        ),
    }

    def code(self) -> str:
        setup = f"problem = wb.catalogue[{self.problem!r}]\n"
        if self.problem == "typed":
            mass, ceiling = _survey(self.density, self.dimension)
            setup = (
                f"shape = wb.formula({self.density!r})\nproblem = wb.Integral(\n"
                f"    wb.formula({self.integrand!r}), {self.dimension},\n"
                f"    importance=lambda x: shape(x) / {mass!r}, ceiling={ceiling!r},\n)\n"
            )
        study = snippets.study_source(
            self._methods(), shared.doubling(64, self.n), self.runs, self.seed, f", start={self._start}"
        )
        return snippets.IMPORT + setup + study


class RejectionViewer(PageViewer):
    model_type = RejectionModel
