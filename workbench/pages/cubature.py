"""The `cubature` page: rules that make several nodes of one free node."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from workbench.estimators.antithetic import Antithetic
from workbench.estimators.base import Estimator
from workbench.estimators.crude import Crude
from workbench.estimators.fixed_node import FixedNodeRule, sample_errors
from workbench.estimators.region_mapping import RegionMapping
from workbench.estimators.registry import ESTIMATORS
from workbench.estimators.six_node import SixNodeRule, successive_terms
from workbench.plots import cubature as plots
from workbench.plots.integrands import over_integrand
from workbench.plots.projections import histogram_chart
from workbench.plots.styles import GREY, MONTE_CARLO, PINK, VARIANTS, sampler_style
from workbench.points.registry import SAMPLERS
from workbench.problems.examples.catalogue import catalogue
from workbench.studies.convergence.work import Convergence
from workbench.studies.shared.arguments import Method
from workbench.ui import shared, snippets, stepwise
from workbench.ui.model import Limits, PageModel, View, menu, powers_of_two, seed_setting, slider
from workbench.ui.scene import Scene, Table
from workbench.ui.viewer import PageViewer

MOST_SAMPLES_DRAWN = 2**13
_RULES = {
    "center": ESTIMATORS["center"].title,
    "full": ESTIMATORS["full"].title,
    "first": "antithetic, first k",
    "mapping": "region mapping, Jacobian ≠ 1",
    "fixed-node": ESTIMATORS["fixed-node"].title,
    "six-node": ESTIMATORS["six-node"].title,
}
# (1 − u)/(1 + u), which is its own inverse on [0, 1], moved to [−1, 1].
_MAPPING = RegionMapping([lambda x: -(1 + 3 * x) / (3 + x)], jacobians=[lambda x: (8 / (3 + x) ** 2).prod(axis=1)])
_MAPPING_SOURCE = "RegionMapping([lambda x: -(1 + 3*x) / (3 + x)], jacobians=[lambda x: (8 / (3 + x)**2).prod(axis=1)])"


class CubatureModel(PageModel):
    route, title = "cubature", "Symmetry and cubature"

    rule = menu("Rule", "six-node", _RULES, "How a free node becomes several.")
    dimension = slider("Dimension", 5, range(2, 13), "Variables of the integrand.")
    k = slider("k", 2, range(1, 13), "How many coordinates are mirrored.")
    node = slider("Free node", 8, range(1, 65), "Its index in the sequence.")
    n = slider("N", 2**13, powers_of_two(8, 18), "Evaluations of the integrand.")
    sampler = shared.sampler_setting("halton")
    seed = seed_setting()
    runs = shared.runs_setting(20)

    def narrowed(self, name: str) -> Limits | None:
        if name == "n" and self.view == "error":
            return {"full": 2 << self.dimension, "first": 2 << self.k}.get(self.rule, 1), 2**18
        return {"k": (1, self.dimension), "n": (1, MOST_SAMPLES_DRAWN)}.get(name)

    def is_relevant(self, name: str) -> bool:
        return super().is_relevant(name) and (name != "k" or self.rule == "first")

    def estimator(self) -> Estimator:
        if self.rule == "first":
            return Antithetic(kind="first", k=self.k)
        return _MAPPING if self.rule == "mapping" else ESTIMATORS[self.rule].build()

    def _uniforms(self, dimension: int, n: int) -> Iterator[tuple[np.ndarray, str, str]]:
        for name in (self.sampler, "random"):
            sampler = SAMPLERS[name]
            u = sampler.build(dimension, self.seed).points(n, shared.papers_start(name))
            yield u, sampler.title, sampler_style(sampler).color

    def orbit_view(self) -> Iterator[Scene]:
        estimator, box = self.estimator(), {"bounds": (-1, 1)} if self.rule == "mapping" else {}
        rule = estimator.rule(catalogue.at("two-normals", self.dimension))
        # Mirroring a later coordinate moves nothing in this picture.
        drawn: Any = Antithetic(kind="first", k=2) if rule.nodes > 6 else estimator
        heat = shared.catalogue_shades("two-normals", self.dimension)
        charts = [
            over_integrand(plots.orbit_chart(drawn.nodes(u, **box), title, color), heat, (-1, 1), alpha=0.45)
            for u, title, color in self._uniforms(rule.dimension, self.node)
        ]
        fixed = f", and {rule.fixed_nodes} corners are evaluated once" if rule.fixed_nodes else ""
        notes = [
            "The ring marks the free node, and the squares are the nodes that follow from it. The dots are earlier "
            "nodes, and the colour shows the integrand: bright is high.",
            f"Each free node costs {rule.nodes:,} evaluation{'s' if rule.nodes > 1 else ''}{fixed}.",
        ]
        yield Scene(charts, notes)

    def _methods(self) -> dict[str, Method]:
        points, random, name = SAMPLERS[self.sampler].build(), shared.RANDOM.build(), SAMPLERS[self.sampler].title
        methods: dict[str, Method] = {
            "plain average, pseudorandom": (random, Crude()),
            "rule, pseudorandom": (random, self.estimator()),
        }
        return methods | {f"plain average, {name}": (points, Crude()), f"rule, {name}": (points, self.estimator())}

    def error_view(self) -> Iterator[Scene]:
        problem, methods = catalogue.at("two-normals", self.dimension), self._methods()
        start = shared.papers_start(self.sampler)
        work = Convergence(
            problem, methods, shared.doubling(64, self.n), self.runs, self.seed, start=start, count="evaluations"
        )
        looks = MONTE_CARLO, VARIANTS["rule, pseudorandom"], sampler_style(SAMPLERS[self.sampler]), VARIANTS["rule"]
        pictures = shared.catalogue_pictures("two-normals", self.dimension)
        return stepwise.error_scenes(work, dict(zip(methods, looks, strict=False)), "evaluations", pictures=pictures)

    def border_view(self) -> Iterator[Scene]:
        problem, charts, rows = catalogue.at("two-normals", self.dimension), [], []
        for u, title, color in self._uniforms(self.dimension, self.n):
            errors, first = sample_errors(problem, u), 2 * FixedNodeRule.free_nodes(u)[:, 0] - 1
            worst = np.argsort(-np.abs(errors))[: max(1, self.n // 100)]
            charts.append(plots.border_chart(first, errors, worst, f"Fixed-node rule, {title}", color))
            share = np.square(errors[worst]).sum() / np.square(errors).sum()
            rows.append((title, f"{share:.0%}", float(np.median(first[worst]))))
        note = "Each dot is one free node. Its weight is 1/(1 − a), which explodes near a = 1 for any kind of points."
        yield Scene(
            charts, [note], [Table(["points", "squared error in the worst 1% of samples", "their median a"], rows, 3)]
        )

    def trap_view(self) -> Iterator[Scene]:
        (own, title, color), (random, _, _) = self._uniforms(2, self.n)
        sources = (
            (successive_terms(self.n), "wrong: terms of one sequence", PINK),
            (own, f"right: {title}", color),
            (random, "pseudorandom", GREY),
        )
        charts = [
            histogram_chart(
                2 * SixNodeRule().nodes(u)[:, 1, 0] - 1, name, shade, "a coordinate of the second node", -1.0
            )
            for u, name, shade in sources
        ]
        note = (
            "A point on the sphere takes two uniforms. In the first plot they are neighbouring terms of van der "
            "Corput's sequence, which are tied together, so no N makes the node uniform. In the second each has a "
            "coordinate of its own."
        )
        yield Scene(charts, [note])

    views = {  # noqa: RUF012
        "orbit": View("A node and its orbit", orbit_view, ("n", "runs"), "node"),
        "error": View("Error against evaluations", error_view, ("node",), "dimension"),
        "border": View("Nodes near the border", border_view, ("rule", "k", "node", "runs"), "n"),
        "trap": View("The wrong distribution", trap_view, ("rule", "k", "node", "runs", "dimension"), "n"),
    }

    def code(self) -> str:
        extra = f", start={shared.papers_start(self.sampler)}, count='evaluations'"
        study = snippets.study_source(self._methods(), shared.doubling(64, self.n), self.runs, self.seed, extra)
        setup = f"{snippets.IMPORT}problem = wb.catalogue.at('two-normals', {self.dimension})\n"
        return setup + study.replace(repr(_MAPPING), _MAPPING_SOURCE)


class CubatureViewer(PageViewer):
    model_type = CubatureModel
