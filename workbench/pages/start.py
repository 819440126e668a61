"""The `start` page: an integral is an average, and evenly spread points find it sooner."""

import functools
import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from workbench.errors import LimitError
from workbench.plots.convergence import study_notes
from workbench.plots.integrands import integrand_charts, shades
from workbench.plots.styles import sampler_style
from workbench.plots.typical_error import final_lead, typical_error_chart
from workbench.points.base import PointSet
from workbench.points.registry import SAMPLERS
from workbench.problems.formulas.function import Formula
from workbench.problems.integral import Integral
from workbench.studies.convergence.result import Study
from workbench.studies.convergence.work import Convergence
from workbench.studies.integral.call import plan_integration
from workbench.ui import shared, snippets, stepwise
from workbench.ui.model import PageModel, View, menu, powers_of_two, seed_setting, slider, typed
from workbench.ui.scene import Scene, Table
from workbench.ui.sketches import Sketch, heat_map, point_panel
from workbench.ui.viewer import PageViewer

MOST_OPERATIONS = 500
_RUNS = 50
_DOUBTS = ("cannot be trusted", "do not reach")
_WIDTH, _PIXELS = 0.15, 192
_PLACES = [k / 20 for k in range(21)]
_FORMULAS = {"waves": "1 + sin(7*x1) * cos(5*x2)", "disc": "x1^2 + x2^2 < 1"}
# A million points leave the fifth digit of a jump in doubt.
# The lessons state these true values.
_EXACT = {_FORMULAS["disc"]: math.pi / 4, "6 * (x1 + x2 < 1)": 3.0}
_RANDOM, _SOBOL = "random points", "Sobol' points"
_RIVALS = {_RANDOM: SAMPLERS["random"], _SOBOL: SAMPLERS["sobol-owen"]}


def _methods() -> dict[str, PointSet]:
    return {title: sampler.build() for title, sampler in _RIVALS.items()}


@functools.lru_cache(maxsize=64)
def _integral(text: str) -> Integral:
    """Its true value comes from a million points, a thousand times more than the page ever shows."""
    integrand = Formula(text)
    if integrand.least_dimension > 2:
        raise ValueError("This page draws functions of x1 and x2. The page Integrate takes more variables.")
    if integrand.work(2) > MOST_OPERATIONS:
        raise LimitError(f"A formula may take {MOST_OPERATIONS} operations a point here; shorten it.")
    problem = Integral(integrand, 1 if integrand.on_a_line else 2, title="Your function")
    if text in _EXACT:
        return problem.replace(exact=_EXACT[text])
    work = plan_integration(problem, 2**16, seed=0)
    for _ in work.steps():
        pass
    result = work.result()
    if not result.interval or any(doubt in note for note in result.notes for doubt in _DOUBTS):
        raise ValueError(
            "A few huge or rare values decide this function's average, so its true value cannot be drawn, and its "
            "integral may be infinite. The page Integrate says more."
        )
    return problem.replace(exact=result.value)


class StartModel(PageModel):
    route, title = "start", "An integral is an average"

    function = menu(
        "Function",
        "peak",
        {"peak": "a peak that you can drag", "waves": "waves", "disc": "a quarter of a disc", "typed": "type your own"},
        "What is integrated over the square.",
    )
    formula = typed("Formula", "exp(x1) * cos(6*x2)^2", "Use x1 and x2, and press Enter.")
    n = slider("N", 256, powers_of_two(4, 10), "How many points each side gets.")
    peak_x = slider("Peak across", 0.35, _PLACES, "How far the peak is from the left edge.")
    peak_y = slider("Peak up", 0.6, _PLACES, "How far it is from the bottom.")
    seed = seed_setting()

    def is_relevant(self, name: str) -> bool:
        needs = {"formula": "typed", "peak_x": "peak", "peak_y": "peak"}
        return self.function == needs[name] if name in needs else super().is_relevant(name)

    @property
    def _text(self) -> str:
        peak = f"exp(-((x1 - {self.peak_x})^2 + (x2 - {self.peak_y})^2) / (2 * {_WIDTH}^2))"
        return (_FORMULAS | {"peak": peak, "typed": self.formula})[self.function]

    def race_view(self) -> Iterator[Scene]:
        problem, panels = _integral(self._text), []
        for title, sampler in _RIVALS.items():
            u = sampler.build(2, self.seed).points(self.n)
            values = problem.evaluate(u[:, : problem.dimension]).tolist()
            panels.append(point_panel(u, title, sampler_style(sampler).color, values=values))
        data: dict[str, Any] = {"panels": panels, "truth": problem.exact}
        note = "The shade shows the function: dark is high."
        if self.function == "peak":
            data |= {"width": _WIDTH, "settings": {"peak_x": self.peak_x, "peak_y": self.peak_y}}
            note += " Drag in either square to move the peak."
        else:
            data["heat"] = heat_map(shades(problem, _PIXELS))
        yield Scene(notes=[note], sketch=Sketch("race", data))

    def typical_view(self) -> Iterator[Scene]:
        problem, sizes = _integral(self._text), shared.doubling(8, self.n)
        styles = {title: sampler_style(sampler) for title, sampler in _RIVALS.items()}
        pictures = integrand_charts(problem)

        def draw(study: Study, progress: float) -> Scene:
            return Scene([typical_error_chart(study, styles, sizes), *pictures], progress=progress)

        study = yield from stepwise.stepping(Convergence(problem, _methods(), sizes, _RUNS, self.seed), draw)
        source = "" if self._text in _EXACT else ", judging from a million points"
        notes = [
            "Each step along either axis multiplies by the same factor, so a power of N is a straight line.",
            f"The true value is {problem.exact:.{5 if source else 6}g}{source}.",
            *study_notes(study),
        ]
        lead, headline = final_lead(study, _SOBOL, _RANDOM), ""
        if lead:
            times = f"{lead:.1f}" if lead < 10 else f"{lead:,.0f}"
            headline = f"At N = {sizes[-1]:,}, the error of {_RANDOM} is {times} times that of {_SOBOL}."
        table = Table(["points", "N", "typical error"], [(row[0], row[1], row[4]) for row in study.rows()], 3)
        yield replace(draw(study, 1.0), notes=notes, tables=[table], headline=headline)

    views = {  # noqa: RUF012
        "race": View("Watch the points arrive", race_view, slider="n"),
        "typical": View("The typical error", typical_view, slider="n"),
    }

    def code(self) -> str:
        problem, setup = _integral(self._text), f"{snippets.IMPORT}f = wb.formula({self._text!r})\n"
        if self.view == "typical":
            setup += f"problem = wb.Integral(f, {problem.dimension}, exact={problem.exact!r})\n"
            return setup + snippets.study_source(_methods(), shared.doubling(8, self.n), _RUNS, self.seed)
        return (
            f"{setup}x = wb.Sobol(2, randomize='owen', seed={self.seed}).points({self.n})\n"
            f"print(f(x[:, :{problem.dimension}]).mean())\n"
        )


class StartViewer(PageViewer):
    model_type = StartModel
