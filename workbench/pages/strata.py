"""The `strata` page: simpler ways to spread points, what evenness guarantees, and when many variables do no harm."""

from collections.abc import Generator, Iterator, Mapping

import numpy as np

from workbench.plots import bounds, designs
from workbench.plots.error_curves import Errors, errors_chart, errors_of, final_lead, times
from workbench.plots.fading import FadingWaves, carriers, shares_chart
from workbench.plots.integrands import integrand_charts
from workbench.plots.styles import METHOD, OTHER, Style, sampler_style
from workbench.points.base import PointSet
from workbench.points.registry import SAMPLERS
from workbench.problems.formulas.function import Formula
from workbench.problems.integral import Integral
from workbench.studies.convergence.work import Convergence
from workbench.ui import shared, snippets, stepwise
from workbench.ui.model import PageModel, View, all_but, menu, powers_of_two, seed_setting, slider
from workbench.ui.scene import Scene
from workbench.ui.viewer import PageViewer

_RUNS, _POINTS_ON_A_LINE = 40, 16
_SIZES, _GRID_SIZES, _SQUARES = shared.doubling(16, 1024), shared.doubling(16, 4096), [16, 64, 256, 1024]
_SAMPLERS = {
    "random": SAMPLERS["random"],
    "strata": SAMPLERS["stratified"],
    "Latin hypercube": SAMPLERS["latin-hypercube"],
    "Sobol'": SAMPLERS["sobol-owen"],
    "Halton": SAMPLERS["halton"],
}
_STYLES = {name: sampler_style(sampler) for name, sampler in _SAMPLERS.items()}
_STYLES |= {"grid": Style(OTHER, "square"), "bound": Style(METHOD, "triangle")}
_DESIGNS = {"strata": "strata", "latin-hypercube": "Latin hypercube"}
_SEQUENCES = {"sobol": "Sobol'", "halton": "Halton"}
_FADING = "fading", "form", "variables", "order", "points", "seed"
_only = all_but("side", "shadows", "dimension", "design", "interaction", "crowding", "slopes", *_FADING)


def _methods(*names: str) -> dict[str, PointSet]:
    return {name: _SAMPLERS[name].build() for name in names}


class StrataModel(PageModel):
    route, title = "strata", "Grids, strata and bounds"

    side = slider("Side k", 8, powers_of_two(1, 4), "The square is cut into k × k cells.")
    shadows = menu("Shadows", "yes", {"yes": "shown", "no": "hidden"}, "Where the points fall on the x₁ axis.")
    dimension = slider("Variables", 2, range(1, 7), "How many the hill has.")
    design = menu("Design", "strata", _DESIGNS, "What is compared with random points.")
    interaction = slider(
        "Interaction", 0.0, [0.0, 0.001, 0.01, 0.1, 0.5, 1.0], "The share of the variance that is in the product."
    )
    crowding = slider("Crowding", 1.0, [0.0, 0.1, 0.25, 0.5, 1.0, 2.0], "Pushes the points to the left.")
    slopes = slider("Ups and downs", 1, range(1, 9), "How often the function climbs or falls by 1.")
    fading = slider(
        "Fading", 0.5, [0.0, 0.05, 0.1, 0.2, 0.35, 0.5, 0.7], "Each variable is this share weaker than the one before."
    )
    form = menu(
        "Function",
        "mixed",
        {"mixed": "one wave of all variables", "additive": "a sum of separate waves"},
        "Whether the variables act together.",
    )
    variables = slider("Variables", 32, [2, 3, 4, 8, 16, 32, 64], "How many the function has.")
    order = menu("Strongest variable", "first", {"first": "first", "last": "last"}, "Which coordinate it gets.", True)
    points = menu("Points", "sobol", _SEQUENCES, "What is compared with random points.", True)
    seed = seed_setting()

    @property
    def _waves(self) -> FadingWaves:
        return FadingWaves(self.variables, self.fading, self.form == "additive", self.order == "last")

    def _study(self) -> tuple[str, int, Mapping[str, PointSet], list[int]]:
        """The formula, dimension, methods and sizes of a view that compares errors. Each integral is 1."""
        if self.view == "grid":
            return designs.HILL, self.dimension, _methods("random", "Sobol'"), _GRID_SIZES
        if self.view == "gains":
            return designs.blend(self.interaction), 2, _methods("random", *_DESIGNS.values(), "Sobol'"), _SQUARES
        return self._waves.formula, self.variables, _methods("random", _SEQUENCES[self.points]), _SIZES

    def _errors(self) -> Generator[Scene, None, tuple[Integral, dict[str, Errors]]]:
        text, dimension, methods, sizes = self._study()
        problem = Integral(Formula(text), dimension, exact=1.0)
        study = yield from stepwise.finish(Convergence(problem, methods, sizes, _RUNS, self.seed))
        return problem, errors_of(study)

    def _square_of(self, name: str) -> np.ndarray:
        return _SAMPLERS[name].build(2, self.seed).points(self.side**2)

    def shadows_view(self) -> Iterator[Scene]:
        count, is_cast = self.side**2, self.shadows == "yes"
        charts = [
            designs.shadows_chart(designs.grid(self.side, 2), "A grid", OTHER, is_cast),
            designs.shadows_chart(self._square_of("Sobol'"), "Sobol' points", _STYLES["Sobol'"].color, is_cast),
        ]
        cast = f"The grid's {count} points try only {self.side} values of x₁. The Sobol' points try {count}."
        yield Scene(charts, headline=cast if is_cast else f"Two ways to spread {count} points over a square.")

    def grid_view(self) -> Iterator[Scene]:
        problem, errors = yield from self._errors()
        sides = designs.grid_sides(_GRID_SIZES, self.dimension)
        errors["grid"] = designs.grid_errors(problem, sides)
        variables = f"{self.dimension} variable{'s' * (self.dimension > 1)}"
        headline = (
            f"With {variables}, a grid of {sides[-1] ** self.dimension:,} points tries {sides[-1]:,} values of each."
        )
        note = "A grid is the same every time, so its curve shows its one and only error."
        yield Scene([errors_chart(f"A hill of {variables}", errors, _STYLES, 1e-5, 1)], [note], headline=headline)

    def cells_view(self) -> Iterator[Scene]:
        name, count = _DESIGNS[self.design], self.side**2
        cuts, parts = [(self.side, self.side)], f"{count} cells"
        if self.design != "strata":
            cuts, parts = [(count, 1), (1, count)], f"{count} columns and {count} rows"
        titles = {"random": "Random points", name: name.capitalize()}
        (left, missed), (right, own) = (
            designs.parts_chart(self._square_of(each), title, _STYLES[each].color, cuts)
            for each, title in titles.items()
        )
        headline = f"Of {parts}, random points leave {missed} empty. {titles[name]}: {own}."
        yield Scene([left, right], headline=headline)

    def gains_view(self) -> Iterator[Scene]:
        problem, errors = yield from self._errors()
        strata, latin = (times(final_lead(errors, name, "random")) for name in _DESIGNS.values())
        headline = f"At N = 1,024, strata are {strata} as accurate as random points, and a Latin hypercube {latin}."
        title = {0: "A sum", 1: "A product"}.get(self.interaction, "A sum plus a product")
        charts = [errors_chart(title, errors, _STYLES, 2e-5, 0.3), *integrand_charts(problem)]
        yield Scene(charts, headline=headline)

    @property
    def _wave(self) -> Integral:
        return Integral(Formula(bounds.wave(self.slopes)), 1, exact=0.5)

    def factors_view(self) -> Iterator[Scene]:
        problem, x = self._wave, bounds.crowded(_POINTS_ON_A_LINE, self.crowding)
        error, gap = abs(problem.evaluate(x[:, None]).mean() - problem.exact), bounds.star_discrepancy(x)
        headline = f"The error is {error:.3f}. Its bound is {gap:.3f} × {self.slopes} ≈ {gap * self.slopes:.2f}."
        yield Scene([bounds.staircase_chart(x), bounds.variation_chart(problem, self.slopes, x)], headline=headline)

    def bound_view(self) -> Iterator[Scene]:
        points = _SAMPLERS["Sobol'"].build(1, self.seed)
        runs = np.array([points.replicate(run).points(_SIZES[-1])[:, 0] for run in range(_RUNS)])
        found = bounds.errors_and_bounds(self._wave, self.slopes, runs, _SIZES)
        errors = dict(zip(("Sobol'", "bound"), found, strict=True))
        slack = times(final_lead(errors, *errors))
        drawn = errors_chart(f"A function of variation {self.slopes}", errors, _STYLES, 1e-5, 0.5)
        yield Scene([drawn], headline=f"At N = 1,024, the bound is {slack} the error.")

    def slant_view(self) -> Iterator[Scene]:
        note = "In each cell, add the values at two opposite corners and subtract the other two. Marked cells give ±1."
        headline = f"The variation inside the square, as {self.side} × {self.side} cells measure it."
        yield Scene([bounds.twists_chart(edge, self.side) for edge in bounds.EDGES], [note], headline=headline)

    def fading_view(self) -> Iterator[Scene]:
        _, errors = yield from self._errors()
        (alone, whole), name = self._waves.shares(), _SEQUENCES[self.points]
        headline = (
            f"90% of the variance is in {carriers(whole, 0.9)} of {self.variables} variables. "
            f"{name} ends {times(final_lead(errors, name, 'random'))} as accurate as random."
        )
        note = "The shares are exact. What several variables cause together is split equally between them."
        charts = [shares_chart(alone, whole), errors_chart("The error", errors, _STYLES, 2e-5, 0.2)]
        yield Scene(charts, [note], headline=headline)

    views = {  # noqa: RUF012
        "shadows": View("Shadows", shadows_view, _only("side", "shadows", "seed"), "side"),
        "grid": View("A grid's error", grid_view, _only("dimension", "seed"), "dimension"),
        "cells": View("Strata", cells_view, _only("side", "design", "seed"), "side"),
        "gains": View("What strata gain", gains_view, _only("interaction", "seed"), "interaction"),
        "factors": View("Two factors", factors_view, _only("crowding", "slopes"), "crowding"),
        "bound": View("The bound", bound_view, _only("slopes", "seed"), "slopes"),
        "slant": View("A slanted jump", slant_view, _only("side"), "side"),
        "fading": View("Effective dimension", fading_view, _only(*_FADING), "fading"),
    }

    def code(self) -> str:
        head = f"import numpy as np\n{snippets.IMPORT}"
        if self.view == "cells":
            points = _SAMPLERS[_DESIGNS[self.design]].build(2, self.seed)
            return f"{snippets.IMPORT}x = {snippets.source(points)}.points({self.side**2})\n"
        if self.view == "shadows":
            return (
                f"{head}grid = (np.indices([{self.side}, {self.side}]).reshape(2, -1).T + 0.5) / {self.side}\n"
                f"x = wb.Sobol(2, randomize='owen', seed={self.seed}).points({self.side**2})\n"
                "print(len(np.unique(grid[:, 0])), len(np.unique(x[:, 0])))\n"
            )
        if self.view == "slant":
            return (
                f"{head}f = wb.formula({bounds.SLANTED!r})\n"
                f"x = np.indices([{self.side + 1}, {self.side + 1}]).reshape(2, -1).T / {self.side}\n"
                f"corners = f(x).reshape({self.side + 1}, -1)\n"
                "print(abs(np.diff(np.diff(corners, axis=0), axis=1)).sum())\n"
            )
        if self.view in ("factors", "bound"):
            x = f"wb.Sobol(1, randomize='owen', seed={self.seed}).points({_SIZES[-1]})"
            if self.view == "factors":
                x = f"((np.arange({_POINTS_ON_A_LINE})[:, None] + 0.5) / {_POINTS_ON_A_LINE}) ** {1 + self.crowding}"
            return (
                f"{head}f, variation = wb.formula({bounds.wave(self.slopes)!r}), {self.slopes}\nx = {x}\n"
                "print(abs(f(x).mean() - 0.5), wb.discrepancy(x, 'star') * variation)\n"
            )
        text, dimension, methods, sizes = self._study()
        setup = f"problem = wb.Integral(wb.formula({text!r}), {dimension}, exact=1.0)\n"
        study = snippets.study_source(methods, sizes, _RUNS, self.seed)
        if self.view != "grid":
            return snippets.IMPORT + setup + study
        side = designs.grid_sides(sizes, dimension)[-1]
        return (
            f"{head}{setup}{study}"
            f"grid = (np.indices([{side}] * {dimension}).reshape({dimension}, -1).T + 0.5) / {side}\n"
            "print(problem.evaluate(grid).mean() - 1)\n"
        )


class StrataViewer(PageViewer):
    model_type = StrataModel
