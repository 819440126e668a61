"""The `convergence` page: error against N, for several point sets."""

import functools
from collections.abc import Iterator

from workbench.common.arrays import power_of_two_within
from workbench.estimators.registry import ESTIMATORS, applicable
from workbench.plots.styles import sampler_style
from workbench.points.registry import SAMPLERS
from workbench.problems.examples.catalogue import ENTRIES, catalogue
from workbench.studies.convergence.work import Convergence
from workbench.studies.shared.arguments import Method
from workbench.ui import shared, snippets, stepwise
from workbench.ui.model import Limits, PageModel, View, checklist, menu, seed_setting, slider
from workbench.ui.scene import Scene
from workbench.ui.viewer import PageViewer

LEAST_N = 32
# N × dimension in one run: with 200 runs and every method, the most that one visitor can ask for.
MOST_NUMBERS = 2**21


@functools.cache
def _estimators_for(problem: str, dimension: int) -> list[str]:
    # The fixed-node rule evaluates d corners to begin with, too slow for a menu in high dimensions.
    return applicable(catalogue.at(problem, dimension), most_nodes=16, skip=("fixed-node",) if dimension > 32 else ())


class ConvergenceModel(PageModel):
    route, title = "convergence", "Convergence"

    problem = menu(
        "Problem",
        "genz-gaussian",
        {name: e.title for name, e in ENTRIES.items()},
        "An integrand whose integral is known exactly.",
    )
    dimension = slider(
        "Dimension", 4, [*range(1, 13), 16, 20, 24, 32, 48, 64, 100, 128, 256, 360, 1024], "Variables of the integrand."
    )
    methods = checklist(
        "Methods",
        ["halton", "sobol-owen"],
        {name: title for name, title in shared.SAMPLER_TITLES.items() if name != "random"},
        "Pseudorandom points are always drawn too.",
    )
    estimator = menu(
        "Estimator",
        "crude",
        {name: entry.title for name, entry in ESTIMATORS.items()},
        "How values at the points become an estimate.",
        folded=True,
    )
    n = shared.greatest_n_setting(2**13, 18)
    runs = shared.runs_setting(30, folded=False)
    seed = seed_setting()

    def narrowed(self, name: str) -> Limits | None:
        if name == "estimator":
            return _estimators_for(self.problem, self.dimension)
        greatest_n = power_of_two_within(MOST_NUMBERS // self.dimension)
        return {"dimension": ENTRIES[self.problem].dimensions, "n": (1, greatest_n)}.get(name)

    def _methods(self) -> dict[str, Method]:
        estimator = ESTIMATORS[self.estimator].build()
        return {SAMPLERS[name].title: (SAMPLERS[name].build(), estimator) for name in ("random", *self.methods)}

    def error_view(self) -> Iterator[Scene]:
        problem = catalogue.at(self.problem, self.dimension)
        work = Convergence(problem, self._methods(), shared.doubling(LEAST_N, self.n), self.runs, self.seed)
        styles = {sampler.title: sampler_style(sampler) for sampler in SAMPLERS.values()}
        remark = f"The integrand, in dimension d = {self.dimension}, is {ENTRIES[self.problem].formula}."
        if self.problem.startswith("genz"):
            remark += " The aⱼ and uⱼ are fixed numbers."
        return stepwise.error_scenes(
            work, styles, remarks=lambda _: [remark], pictures=shared.catalogue_pictures(self.problem, self.dimension)
        )

    views = {"error": View("Error against N", error_view, slider="dimension")}  # noqa: RUF012

    def code(self) -> str:
        setup = f"{snippets.IMPORT}problem = wb.catalogue.at({self.problem!r}, {self.dimension})\n"
        return setup + snippets.study_source(self._methods(), shared.doubling(LEAST_N, self.n), self.runs, self.seed)


class ConvergenceViewer(PageViewer):
    model_type = ConvergenceModel
