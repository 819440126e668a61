"""The `bridge` page: Feynman–Kac integrals, and the order in which a path is built."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from workbench.common.arrays import power_of_two_within
from workbench.errors import LimitError
from workbench.estimators.crude import Crude
from workbench.plots import variance
from workbench.plots.integrands import integrand_charts
from workbench.plots.styles import MONTE_CARLO, VARIANTS, Style
from workbench.plots.variance import DISCRETIZATION_TITLES
from workbench.points.registry import SAMPLERS
from workbench.problems.examples.papers import feynman_kac_example
from workbench.problems.examples.splitting import mean_on_grid
from workbench.problems.formulas.function import Formula
from workbench.problems.normals import inverse_normal
from workbench.problems.processes.feynman_kac import FeynmanKac
from workbench.problems.processes.paths import DISCRETIZATIONS, brownian_paths, variance_by_dimension
from workbench.studies.convergence.work import Convergence
from workbench.studies.sensitivity.work import Sensitivity
from workbench.studies.shared.result import with_error
from workbench.ui import shared, snippets, stepwise
from workbench.ui.model import Limits, PageModel, View, menu, seed_setting, slider, typed
from workbench.ui.scene import Scene, Table
from workbench.ui.viewer import PageViewer

INITIAL = "1/(x^2 + 1)"
POTENTIAL = "1/(t + 1) + 1/(x^2 + 1) - 4*x^2/(x^2 + 1)^2"
MOST_NUMBERS = 2**20
MOST_OPERATIONS = 2**16
MOST_INDICES = 64
_SAMPLING = ("n", "runs", "sampler")
_PROBLEM = ("initial", "potential", "normals")


class BridgeModel(PageModel):
    route, title = "bridge", "The Brownian bridge"
    opening_view = "path"

    discretization = menu("Discretization", "bridge", DISCRETIZATION_TITLES, "The order in which a path is built.")
    steps = slider(
        "Steps m",
        32,
        [1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 100, 128, 256, 360, 512, 1024],
        "Time steps, and so the dimension.",
    )
    t = slider("Time T", 0.08, [0.01, 0.02, 0.04, 0.08, 0.16, 0.32, 0.64, 1.0, 2.0], "How long the paths run.")
    built = slider("Coordinates used", 3, range(1, 1025), "The later ones are held at zero.")
    n = shared.greatest_n_setting(2**11)
    sampler = shared.sampler_setting("halton")
    seed = seed_setting()
    runs = shared.runs_setting(10)
    normals = menu(
        "Normals",
        "inverse-cdf",
        {"inverse-cdf": "inverse CDF", "box-muller": "Box–Muller"},
        "Box–Muller mixes coordinates, which costs accuracy.",
        folded=True,
    )
    initial = typed("Initial condition f(x)", INITIAL, "A formula in x. Press Enter to apply it.", folded=True)
    potential = typed("Potential v(x, t)", POTENTIAL, "A formula in x and t.", folded=True)

    def narrowed(self, name: str) -> Limits | None:
        return {
            "steps": (1, MOST_INDICES) if self.view == "effective" else None,
            "built": (1, self.steps),
            "n": (1, power_of_two_within(MOST_NUMBERS // self.steps)),
        }.get(name)

    @property
    def _is_example(self) -> bool:
        return (self.initial, self.potential) == (INITIAL, POTENTIAL)

    def problem(self, discretization: str) -> FeynmanKac:
        example = feynman_kac_example(self.steps, self.t, discretization=discretization, normals=self.normals)
        # Small blocks keep each step short when paths are long.
        example.param.update(
            title=f"Feynman–Kac, m = {self.steps}", block=max(64, 2**16 // self.steps) if self.steps > 4 else None
        )
        if self._is_example:
            return example
        initial, potential = Formula(self.initial, ("x",)), Formula(self.potential, ("x", "t"))
        if potential.work() * self.steps > MOST_OPERATIONS:
            raise LimitError(f"This potential is too long for {self.steps} steps here; shorten it or lower m.")
        return example.replace(initial=initial, potential=potential, exact=None)

    def _contest(self) -> dict[str, tuple[str, str, Style]]:
        """By label: the sampler, the discretization and the style."""
        contest = {"pseudorandom": ("random", self.discretization, MONTE_CARLO)}
        for name in dict.fromkeys(("standard", self.discretization)):
            label = f"{SAMPLERS[self.sampler].title}, {DISCRETIZATION_TITLES[name]}"
            contest[label] = self.sampler, name, VARIANTS[name]
        return contest

    def _study(self, sizes: list[int], runs: int) -> tuple[Convergence, dict[str, Style]]:
        contest = self._contest()
        methods = {label: (SAMPLERS[sampler].build(), Crude()) for label, (sampler, _, _) in contest.items()}
        variants = {label: self.problem(name) for label, (_, name, _) in contest.items()}
        work = Convergence(variants["pseudorandom"], methods, sizes, runs, self.seed, variants=variants)
        return work, {label: style for label, (_, _, style) in contest.items()}

    def error_view(self) -> Iterator[Scene]:
        work, styles = self._study(shared.doubling(32, self.n), self.runs)
        if not self._is_example:
            note = (
                "With no exact solution the plot shows the spread of the runs, which hides the bias of the time steps."
            )
            return stepwise.error_scenes(work, styles, remarks=lambda _: [note])
        problem = self.problem("standard")
        floor = float(np.sqrt(np.square(mean_on_grid(problem) - problem.exact).mean()))
        pictures = integrand_charts(self.problem(self.discretization), 32, is_rescaled=True)
        return stepwise.error_scenes(work, styles, floor=floor, pictures=pictures)

    def path_view(self) -> Iterator[Scene]:
        normals = inverse_normal(shared.RANDOM.build(self.steps, self.seed).points(1))
        kept = np.arange(self.steps) < np.array([[self.built - 1], [self.built], [self.steps]])
        names = dict.fromkeys((self.discretization, "bridge" if self.discretization == "standard" else "standard"))
        charts = [variance.path_chart(brownian_paths(normals * kept, name, self.t), self.t, name) for name in names]
        shares = (f"{DISCRETIZATION_TITLES[name]} {_shares(self.steps, name)[self.built - 1]:.0%}" for name in names)
        lead = f"The first {self.built} of the {self.steps} coordinates fix this share of the path's variance"
        yield Scene(charts, [f"{lead}: {', '.join(shares)}."])

    def variance_view(self) -> Iterator[Scene]:
        columns = [variance_by_dimension(self.steps, name).round(12).tolist() for name in DISCRETIZATIONS]
        rows = [(str(j), *row) for j, row in enumerate(zip(*columns, strict=True), 1)][:MOST_INDICES]
        shares = {name: _shares(self.steps, name) for name in DISCRETIZATIONS}
        table = Table(
            ["coordinate", *DISCRETIZATION_TITLES.values()], [*rows, ("all", *(round(sum(c), 8) for c in columns))], 5
        )
        note = "The table gives the variance that a coordinate adds, summed over the path's steps, in units of T."
        if self.steps > MOST_INDICES:
            note += f" It lists the first {MOST_INDICES} coordinates, and its last row sums all {self.steps:,}."
        yield Scene([variance.cumulative_chart("Cumulative variance of the path", shares)], [note], [table])

    def effective_view(self) -> Iterator[Scene]:
        problems = {name: self.problem(name) for name in ("standard", self.discretization)}
        rough = {name: Sensitivity(problem, 4, self.seed, guard=False) for name, problem in problems.items()}
        yield from stepwise.progress_of(stepwise.in_turns(rough.values()), share=0.1)
        preview = replace(self._effective(rough), tables=(), headline="A first guess, from few points…", progress=0.1)
        yield preview
        works = {name: Sensitivity(problem, 64, self.seed) for name, problem in problems.items()}
        # A viewer skips pictures while the end may be near, so every step offers this one again.
        for fraction in stepwise.in_turns(works.values()):
            yield replace(preview, progress=0.1 + 0.89 * fraction)
        yield self._effective(works)

    def _effective(self, works: dict[str, Sensitivity]) -> Scene:
        found = {name: work.result() for name, work in works.items()}
        rows = [
            (
                DISCRETIZATION_TITLES[name],
                "{1} ({0} to {2})".format(*each.truncation_range()),
                with_error(*each.mean_dimension),
            )
            for name, each in found.items()
        ]
        shares, errors = ({name: each.cumulative[part] for name, each in found.items()} for part in (0, 1))
        note = (
            "The truncation dimension is the fewest leading coordinates that explain 99% of the integrand's variance."
        )
        return Scene(
            [variance.cumulative_chart("Cumulative variance of the integrand", shares, errors)],
            [note],
            [Table(["discretization", "truncation dimension", "mean dimension"], rows)],
            headline="Truncation dimension: "
            + ", ".join(f"{each.truncation_dimension} ({DISCRETIZATION_TITLES[name]})" for name, each in found.items()),
        )

    def solution_view(self) -> Iterator[Scene]:
        work, styles = self._study([self.n], 2)
        study, problem = (yield from stepwise.finish(work)), self.problem("standard")
        estimates = {
            label: (curve.estimates[0, 0], styles[label]) for label, curve in study.curves.items() if len(curve.sizes)
        }
        if not estimates:
            raise ValueError(next(iter(study.failures.values())))
        if self._is_example:
            grid = np.linspace(-3, 3, 121)
            name, reference, smooth = "exact", problem.exact, (grid, (1 + self.t) * problem.initial(grid))
        else:
            reference = study.curves[list(estimates)[-1]].estimates[0, 1]
            name, smooth = "another run", (problem.x, reference)
        notes = [
            f"One run of {self.n:,} paths.",
            *(f"{label} stopped: {why}." for label, why in study.failures.items()),
        ]
        yield Scene(variance.solution_charts(problem.x, estimates, reference, smooth, name), notes)

    views = {  # noqa: RUF012
        "error": View("Error against N", error_view, ("built",), "steps"),
        "path": View("Building a path", path_view, (*_SAMPLING, *_PROBLEM), "built"),
        "variance": View(
            "Variance by dimension",
            variance_view,
            ("built", "discretization", "t", "seed", *_SAMPLING, *_PROBLEM),
            "steps",
        ),
        "effective": View("Effective dimension", effective_view, ("built", *_SAMPLING), "steps"),
        "solution": View("The solution", solution_view, ("built", "runs"), "n"),
    }

    def code(self) -> str:
        exact = f"    exact=({self.t} + 1) / (x**2 + 1),\n" if self._is_example else ""
        setup = (
            f"import numpy as np\n{snippets.IMPORT}x = np.linspace(-3, 3, 8)\nproblem = wb.FeynmanKac(\n"
            f"    initial=wb.formula({self.initial!r}, variables=('x',)),\n"
            f"    potential=wb.formula({self.potential!r}, variables=('x', 't')),\n{exact}"
            f"    x=x, t={self.t}, steps={self.steps},\n"
            f"    discretization={self.discretization!r}, normals={self.normals!r},\n)\n"
        )
        if self.view == "effective":
            return f"{setup}print(wb.sobol_indices(problem, n=64, seed={self.seed}).table)\n"
        if self.view in ("variance", "path"):
            return f"{setup}print(wb.variance_by_dimension({self.steps}, {self.discretization!r}))\n"
        methods = {SAMPLERS[name].title: (SAMPLERS[name].build(), Crude()) for name in ("random", self.sampler)}
        return setup + snippets.study_source(methods, shared.doubling(32, self.n), self.runs, self.seed)


def _shares(steps: int, discretization: str) -> np.ndarray:
    running = variance_by_dimension(steps, discretization).cumsum()
    return running / running[-1]


class BridgeViewer(PageViewer):
    model_type = BridgeModel
