"""The `start` page: an integral is an average, and evenly spread points find it sooner."""

import functools
from collections.abc import Iterator
from dataclasses import replace

from workbench.errors import LimitError
from workbench.plots.integrands import integrand_charts, shades
from workbench.plots.styles import sampler_style
from workbench.points.registry import SAMPLERS
from workbench.problems.formulas.function import Formula
from workbench.problems.integral import Integral
from workbench.studies.convergence.work import Convergence
from workbench.studies.integral.call import plan_integration
from workbench.ui import shared, snippets, stepwise
from workbench.ui.model import PageModel, View, menu, powers_of_two, seed_setting, slider, typed
from workbench.ui.scene import Scene
from workbench.ui.sketches import Sketch, heat_map, point_panel
from workbench.ui.viewer import PageViewer

MOST_OPERATIONS = 500
_RUNS = 50
_DOUBTS = ("cannot be trusted", "do not reach")
_CENTRE, _WIDTH = (0.35, 0.6), 0.15
_FORMULAS = {
    "peak": f"exp(-((x1 - {_CENTRE[0]})^2 + (x2 - {_CENTRE[1]})^2) / (2 * {_WIDTH}^2))",
    "waves": "1 + sin(7*x1) * cos(5*x2)",
    "disc": "x1^2 + x2^2 < 1",
}
_RIVALS = {"random points": SAMPLERS["random"], "Sobol' points": SAMPLERS["sobol-owen"]}


@functools.lru_cache(maxsize=64)
def _integral(text: str) -> Integral:
    """Its true value comes from a million points, a thousand times more than the page ever shows."""
    integrand = Formula(text)
    if integrand.least_dimension > 2:
        raise ValueError("This page draws functions of x1 and x2. The page Integrate takes more variables.")
    if integrand.work(2) > MOST_OPERATIONS:
        raise LimitError(f"A formula may take {MOST_OPERATIONS} operations a point here; shorten it.")
    problem = Integral(integrand, 1 if integrand.on_a_line else 2, title="Your function")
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
    seed = seed_setting()

    def is_relevant(self, name: str) -> bool:
        return self.function == "typed" if name == "formula" else super().is_relevant(name)

    @property
    def _text(self) -> str:
        return _FORMULAS.get(self.function, self.formula)

    def race_view(self) -> Iterator[Scene]:
        problem, panels = _integral(self._text), []
        for title, sampler in _RIVALS.items():
            u = sampler.build(2, self.seed).points(self.n)
            values = problem.evaluate(u[:, : problem.dimension]).tolist()
            panels.append(point_panel(u, title, sampler_style(sampler).color, values=values))
        peak = {"centre": _CENTRE, "width": _WIDTH} if self.function == "peak" else None
        data = {"panels": panels, "heat": heat_map(shades(problem)), "truth": problem.exact, "peak": peak}
        note = "The colour shows the function: dark is low and bright is high."
        if peak:
            note += " Drag in either square to move the peak."
        yield Scene(notes=[note], sketch=Sketch("race", data))

    def typical_view(self) -> Iterator[Scene]:
        problem = _integral(self._text).replace(title="The error against N")
        methods = {title: sampler.build() for title, sampler in _RIVALS.items()}
        work = Convergence(problem, methods, shared.doubling(8, self.n), _RUNS, self.seed)
        styles = {title: sampler_style(sampler) for title, sampler in _RIVALS.items()}
        note = "Each step along either axis multiplies by the same factor, so a power of N is a straight line."
        for scene in stepwise.error_scenes(work, styles, pictures=integrand_charts(problem)):
            yield replace(scene, notes=[note, *scene.notes]) if scene.charts else scene

    views = {  # noqa: RUF012
        "race": View("Watch the points arrive", race_view, slider="n"),
        "typical": View("The typical error", typical_view, slider="n"),
    }

    def code(self) -> str:
        return (
            f"{snippets.IMPORT}f = wb.formula({self._text!r})\n"
            f"x = wb.Sobol(2, randomize='owen', seed={self.seed}).points({self.n})\n"
            f"print(f(x[:, :{_integral(self._text).dimension}]).mean())\n"
        )


class StartViewer(PageViewer):
    model_type = StartModel
