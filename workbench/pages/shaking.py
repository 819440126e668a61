"""The `shaking` page: Sobol' points moved at random over small spheres."""

from collections.abc import Generator, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from workbench.plots import shaking as plots
from workbench.plots.chart import Chart
from workbench.plots.integrands import over_integrand
from workbench.plots.numbers import number_text
from workbench.plots.projections import MOST_DOTS, projection_chart
from workbench.plots.scales import on_one_scale
from workbench.plots.styles import RANDOM
from workbench.points.base import PointSet
from workbench.points.pseudorandom import PseudoRandom
from workbench.points.registry import Sampler
from workbench.points.shaken import ShakenSobol
from workbench.points.sobol import Sobol
from workbench.problems.examples.catalogue import ENTRIES, catalogue
from workbench.quality.distances import min_distance
from workbench.studies.convergence.result import Study
from workbench.studies.convergence.work import Convergence
from workbench.ui import shared, snippets, stepwise
from workbench.ui.model import Limits, PageModel, View, menu, seed_setting, slider, switch
from workbench.ui.scene import Scene, Table
from workbench.ui.viewer import PageViewer

PAPER_SIZES = [10, 100, 1000, 10_000, 30_000, 50_000]
_SIZES = [10, 30, 100, 300, 1000, 3000, 10_000, 30_000, 50_000]
_KAPPAS = np.array([0.001, 0.003, 0.009, 0.03, 0.09, 0.2, 0.45, 1.0])
_RHOS = [0.0001, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2]
_INTEGRANDS = ("shaking-f1", "shaking-f2", "genz-gaussian", "genz-discontinuous")
_RADIUS = ("radius_by", "kappa", "rho")


class ShakingModel(PageModel):
    route, title = "shaking", "Shaken Sobol' points"
    opening_view = "overview"

    integrand = menu(
        "Integrand",
        "shaking-f1",
        {name: ENTRIES[name].title for name in _INTEGRANDS},
        "What the errors are measured on.",
    )
    dimension = slider("Dimension", 2, range(2, 9), "Above 2, the picture is a projection.")
    n = slider("N", 15, sorted([15, *_SIZES]), "How many points.")
    radius_by = menu(
        "Radius", "kappa", {"kappa": "a share κ of δ", "rho": "a fixed length ρ"}, "A share of δ shrinks as N grows."
    )
    kappa = slider(
        "κ",
        0.45,
        [0.001, 0.009, 0.03, 0.09, 0.2, 0.3, 0.4, 0.45, 0.5, 0.7, 1.0],
        "The radius, as a share of the least distance δ.",
    )
    rho = slider("ρ", 0.02, _RHOS, "The radius of the spheres.")
    centres = menu(
        "Centres",
        "none",
        {"none": "fixed", "shift": "shifted", "owen": "scrambled"},
        "Random ones differ from run to run.",
    )
    pairs = switch("Shaking", ("one point a centre", "in ± pairs"), "Pairs use half as many centres.", folded=True)
    runs = shared.runs_setting(50)
    seed = seed_setting(folded=True)

    def narrowed(self, name: str) -> Limits | None:
        least_n = {"comparison": 1000, "error": 30}.get(self.view, 1)
        return {"dimension": ENTRIES[self.integrand].dimensions, "n": (least_n, _SIZES[-1])}.get(name)

    @property
    def _radius_name(self) -> str:
        return "rho" if self.view == "overview" else self.radius_by

    def is_relevant(self, name: str) -> bool:
        return super().is_relevant(name) and (name not in ("kappa", "rho") or name == self._radius_name)

    def point_set(self, **radius: float) -> ShakenSobol:
        radius = radius or {self._radius_name: getattr(self, self._radius_name)}
        settings: Any = {"randomize": self.centres, "symmetric": self.pairs == "yes", "seed": self.seed} | radius
        return ShakenSobol(self.dimension, order="gray", **settings)

    @property
    def _start(self) -> int:
        """Centre 1, which is point 2 when a centre makes two points."""
        return 2 if self.pairs == "yes" else 1

    def _on_integrand(self, drawn: Chart) -> Chart:
        return over_integrand(drawn, shared.catalogue_shades(self.integrand, self.dimension), alpha=0.7)

    def _spheres(self) -> Scene:
        points, shown = self.point_set(), min(self.n, MOST_DOTS // 4)
        radius, span = points.radius(self.n, self._start), range(self._start, self._start + self.n)
        picture = plots.spheres_chart(points.centres(shown, self._start), points.part(span[:shown], span), radius)
        delta = points.least_distance(self.n, self._start)
        headline = (
            f"The closest centres are δ = {number_text(delta, 3)} apart, and the radius is ρ = {number_text(radius, 3)}"
        )
        notes = ["The shading shows the integrand: dark is high."]
        if shown > plots.MOST_SPHERES:
            notes.append(f"Spheres are drawn for up to {plots.MOST_SPHERES} points. Points shown: {shown:,}.")
        return Scene([self._on_integrand(picture)], notes, headline=headline)

    def spheres_view(self) -> Iterator[Scene]:
        scene, x = self._spheres(), shared.RANDOM.build(2, self.seed).points(min(self.n, MOST_DOTS // 4))
        random = projection_chart(x, "Pseudorandom points", RANDOM, ("x₁", "x₂"))
        yield replace(scene, charts=[*scene.charts, self._on_integrand(random)])

    def radii_view(self) -> Iterator[Scene]:
        points, rows = self.point_set().replace(symmetric=False), []
        for n in PAPER_SIZES:
            random = min_distance(shared.RANDOM.build(self.dimension, self.seed).points(n))
            rows.append((n, points.least_distance(n, 1), points.radius(n, 1), random))
            yield Scene(progress=n / 60_000)
        _, sobol, _, random_distances = np.array(rows).T
        table = Table(["N", "δ", "ρ", "δ of pseudorandom points"], rows)
        yield Scene([plots.distance_chart(PAPER_SIZES, sobol, random_distances)], tables=[table])

    def _errors(self, point_sets: Sequence[ShakenSobol]) -> Generator[Scene, None, Scene]:
        problem = catalogue.at(self.integrand, self.dimension)
        shaken = {str(place): points for place, points in enumerate(point_sets)}
        work = Convergence(
            problem, shaken | {"random": PseudoRandom()}, [self.n], self.runs, self.seed, start=self._start
        )
        study = yield from stepwise.finish(work)
        errors = {
            name: np.array([study.errors[k][name][0] for k in shaken]) / problem.exact
            for name in ("rmse", "bias", "sd")
        }
        radii = np.array([points.radius(self.n, self._start) for points in shaken.values()])
        title = f"{problem.title}, N = {self.n:,}, {self.runs} runs"
        chart = plots.radius_chart(radii, errors, study.errors["random"]["rmse"][0] / problem.exact, title)
        kappas = radii / point_sets[0].least_distance(self.n, self._start)
        columns = kappas, radii, errors["bias"], errors["sd"] / self.runs**0.5, errors["sd"], errors["rmse"]
        table = Table(["κ", "ρ", "bias", "its standard error", "sd", "RMSE"], np.transpose(columns).tolist(), 3)
        note = (
            f"Errors are shares of the true value, {problem.exact:.5g}. The average of {self.runs} runs is itself "
            f"uncertain, so a bias below about {2 / self.runs**0.5:.1f} times the spread may be noise."
        )
        return Scene([chart], [note], [table])

    def error_view(self) -> Iterator[Scene]:
        scene = yield from self._errors([self.point_set(kappa=kappa) for kappa in _KAPPAS])
        yield replace(scene, charts=[*scene.charts, *shared.catalogue_pictures(self.integrand, self.dimension)])

    def overview(self) -> Iterator[Scene]:
        errors = yield from self._errors([self.point_set(rho=rho) for rho in _RHOS])
        spheres, marked = self._spheres(), plots.with_radius_marked(errors.charts[0], self.rho)
        notes = [*spheres.notes, "The upright line marks the radius that is drawn.", *errors.notes]
        yield Scene([*spheres.charts, replace(marked, square=True)], notes, errors.tables, spheres.headline)

    def _rivals(self) -> dict[str, PointSet]:
        return {
            "pseudorandom": PseudoRandom(generator="sfmt"),
            "shaken": self.point_set(),
            "scrambled Sobol'": Sobol(randomize="owen"),
        }

    def comparison_view(self) -> Iterator[Scene]:
        sizes = [n for n in _SIZES if n <= self.n]
        names = Sampler("sfmt"), Sampler("shaken"), Sampler("sobol", "owen"), Sampler("sobol")
        samplers = dict(zip([*self._rivals(), "plain Sobol'"], names, strict=True))
        charts: list[Chart] = []
        for name, first in (("shaking-f1", 2), ("shaking-f2", 1)):
            problem, plain = catalogue[name], {"plain Sobol'": Sobol(order="gray")}
            works = (
                Convergence(problem, self._rivals(), sizes, self.runs, self.seed, start=self._start),
                Convergence(problem, plain, sizes, 1, self.seed, start=first),
            )
            studies: list[Study] = []
            for work in works:
                studies.append((yield from stepwise.finish(work, len(charts) / 2 + 0.45 * len(studies), 0.45)))
            charts.append(plots.relative_chart(problem.title, studies, samplers, sizes[-1]))
        notes = [
            f"Random methods show the RMSE of {self.runs} runs, and plain Sobol' its one run.",
            "On f₁, plain Sobol' begins at index 2, because f₁ is infinite at point 1, (½, ½, ½, ½).",
        ]
        yield Scene(on_one_scale(charts), notes)

    views = {  # noqa: RUF012
        "spheres": View("Spheres", spheres_view, ("runs",), "kappa"),
        "radii": View("δ and ρ", radii_view, ("runs", "n", "centres", "pairs"), "dimension"),
        "error": View("Error against ρ", error_view, _RADIUS, "n"),
        "comparison": View("Against other methods", comparison_view, ("integrand", "dimension"), "kappa"),
        "overview": View("At a glance", overview, ("radius_by",), "rho"),
    }

    def code(self) -> str:
        return (
            f"{snippets.IMPORT}points = {snippets.source(self.point_set())}\n"
            f"x = points.points({self.n}, start={self._start})\n"
            f"problem = wb.catalogue.at({self.integrand!r}, {self.dimension})\n"
            + snippets.study_source(
                self._rivals(), [n for n in _SIZES if n <= self.n], self.runs, self.seed, f", start={self._start}"
            )
        )


class ShakingViewer(PageViewer):
    model_type = ShakingModel
