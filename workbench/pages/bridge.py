"""The `bridge` page: Feynman–Kac integrals, and the order in which a path is built."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from workbench.common.arrays import power_of_two_within
from workbench.errors import LimitError
from workbench.estimators.crude import Crude
from workbench.plots import paths, variance
from workbench.plots.chart import Chart
from workbench.plots.integrands import integrand_charts
from workbench.plots.numbers import number_text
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
MOST_OF_THE_VARIANCE = 0.9
_ROWS_AT_A_GLANCE = 8
_SAMPLING = ("n", "runs", "sampler")
_TABLE_NOTE = "The variance that each coordinate adds, summed over the path's steps, in units of T."
_PROBLEM = ("initial", "potential", "normals")


class BridgeModel(PageModel):
    route, title = "bridge", "The Brownian bridge"
    opening_view = "overview"

    discretization = menu("Discretization", "bridge", DISCRETIZATION_TITLES, "The order in which a path is built.")
    steps = slider(
        "Steps m",
        32,
        [1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 100, 128, 256, 360, 512, 1024],
        "Time steps, and so the dimension.",
    )
    t = slider("Time T", 0.08, [0.01, 0.02, 0.04, 0.08, 0.16, 0.32, 0.64, 1.0, 2.0], "How long the paths last.")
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
            title=f"Temperature, m = {self.steps}", block=max(64, 2**16 // self.steps) if self.steps > 4 else None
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
        path = brownian_paths(normals, self.discretization, self.t)[0]
        names = "standard", "bridge" if self.discretization == "standard" else self.discretization
        note = "Both orders end in the same path. The coordinates that are not yet used are held at zero."
        yield Scene([paths.path_chart(path, self.t, names, self.built)], [note])

    def _variance_chart(self, names: Iterable[str]) -> Chart:
        shares = {name: paths.variance_shares(self.steps, name) for name in names}
        return variance.cumulative_chart(f"Variance of a path of {self.steps:,} steps", shares)

    def _variance_table(self, names: Sequence[str], most_rows: int) -> Table:
        columns = np.array([variance_by_dimension(self.steps, name) for name in names]).round(12)
        rows = [(str(j), *row) for j, row in enumerate(columns.T[:most_rows].tolist(), 1)]
        if self.steps > most_rows:
            rows.append(("the rest", *columns[:, most_rows:].sum(axis=1).round(8).tolist()))
        rows.append(("all", *columns.sum(axis=1).round(8).tolist()))
        return Table(
            ["coordinate", *(DISCRETIZATION_TITLES[name].removeprefix("Brownian ") for name in names)], rows, 5
        )

    def variance_view(self) -> Iterator[Scene]:
        drawn, table = self._variance_chart(DISCRETIZATIONS), self._variance_table(DISCRETIZATIONS, MOST_INDICES)
        needed = ", ".join(
            f"{DISCRETIZATION_TITLES[name]} {paths.coordinates_needed(self.steps, name, MOST_OF_THE_VARIANCE):,}"
            for name in DISCRETIZATIONS
        )
        headline = f"Coordinates needed for {MOST_OF_THE_VARIANCE:.0%} of the variance: {needed}"
        note = f"{_TABLE_NOTE} Each column adds up to {table.rows[-1][1]:g}."
        yield Scene([drawn], [note], [table], headline, side_by_side=True)

    def overview(self) -> Iterator[Scene]:
        names = list(dict.fromkeys(("standard", self.discretization)))
        study = yield from stepwise.finish(self._study([self.n], self.runs)[0])
        errors = "; ".join(
            f"{label} {number_text(found[study.measure][0])}" if label not in study.failures else f"{label} failed"
            for label, found in study.errors.items()
        )
        headline = f"{'Error' if self._is_example else 'Spread'} with {self.n:,} paths: {errors}"
        notes = [_TABLE_NOTE, *(f"{label} stopped: {why}." for label, why in study.failures.items())]
        table = self._variance_table(names, _ROWS_AT_A_GLANCE)
        yield Scene([self._variance_chart(names)], notes, [table], headline, side_by_side=True)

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
        "overview": View("At a glance", overview, ("built",), "steps"),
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


class BridgeViewer(PageViewer):
    model_type = BridgeModel
