"""The `cubature` page: rules that make several nodes of one free node."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from workbench.common.arrays import Floats
from workbench.estimators.antithetic import Antithetic
from workbench.estimators.base import Estimator
from workbench.estimators.crude import Crude
from workbench.estimators.fixed_node import FixedNodeRule, sample_errors
from workbench.estimators.region_mapping import RegionMapping
from workbench.estimators.registry import ESTIMATORS
from workbench.estimators.six_node import successive_terms
from workbench.plots import cubature as plots
from workbench.plots.scales import on_one_scale
from workbench.plots.styles import FAULT, MONTE_CARLO, VARIANTS, Style, sampler_style
from workbench.points.registry import SAMPLERS
from workbench.problems.examples.catalogue import catalogue
from workbench.studies.convergence.work import Convergence
from workbench.studies.shared.arguments import Method
from workbench.ui import shared, snippets, stepwise
from workbench.ui.model import Limits, PageModel, View, menu, powers_of_two, seed_setting, slider
from workbench.ui.scene import Scene, Table
from workbench.ui.sketches import Sketch, heat_map
from workbench.ui.viewer import PageViewer

MOST_SAMPLES_DRAWN = 2**13
_PLACE = ("x1", "x2")
_STOPS_PER_UNIT = 20
_PLACES = [k / _STOPS_PER_UNIT for k in range(-_STOPS_PER_UNIT, _STOPS_PER_UNIT + 1)]
_NODE = ("node", "placed", *_PLACE)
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
    node = slider("Free node", 8, range(1, 65), "Which point of the sequence it is.")
    n = slider("N", 2**13, powers_of_two(8, 18), "Evaluations of the integrand.")
    sampler = shared.sampler_setting("halton")
    seed = seed_setting()
    placed = menu(
        "Free node's place",
        "sequence",
        {"sequence": "from the sequence", "hand": "set by hand"},
        "Dragging the node, or moving x₁ or x₂, sets it by hand.",
        folded=True,
    )
    x1 = slider("x₁", -0.875, _PLACES, "How far across the free node lies.")
    x2 = slider("x₂", 0.778, _PLACES, "How far up it lies.")
    runs = shared.runs_setting(20)

    def _change(self, values: Mapping[str, Any], *refuse: Any, **named: Any) -> None:
        """Whichever was moved last, the index or a coordinate, decides where the free node is."""
        placed = "hand" if values.keys() & _PLACE else "sequence" if "node" in values else None
        super()._change({"placed": placed, **values} if placed else values, *refuse, **named)

    def _nearest(self, name: str) -> Any:
        if name in _PLACE and self.placed == "sequence" and self.is_relevant(name):
            return round(
                float(plots.plane_nodes(self._drawn_rule(), self._samples()[-1:])[0, 0, _PLACE.index(name)]), 3
            )
        return super()._nearest(name)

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

    def _uniforms(self, sampler: str, dimension: int, n: int) -> Floats:
        return SAMPLERS[sampler].build(dimension, self.seed).points(n, shared.papers_start(sampler))

    def _samples(self) -> Floats:
        """The uniforms of every free node up to the chosen one."""
        return self._uniforms(self.sampler, self.dimension * (2 if self.rule == "six-node" else 1), self.node)

    def _drawn_rule(self) -> Estimator:
        """Mirroring a later coordinate moves nothing in the picture."""
        is_mirrored_twice = self.rule == "full" or (self.rule == "first" and self.k > 2)
        return Antithetic(kind="first", k=2) if is_mirrored_twice else self.estimator()

    def orbit_view(self) -> Iterator[Scene]:
        drawn, u, sampler = self._drawn_rule(), self._samples(), SAMPLERS[self.sampler]
        *earlier, nodes = plots.plane_nodes(drawn, u)
        if self.placed == "hand":
            nodes = plots.moved_nodes(drawn, u[-1], np.array([[self.x1, self.x2]]))[0]
        tracks = np.concatenate([[nodes], plots.moved_nodes(drawn, u[-1], np.column_stack([_PLACES, _PLACES]))])
        data = {
            "panels": [{"title": f"Drag the ring ({sampler.title} points)", "color": sampler_style(sampler).color}],
            "heat": heat_map(shared.catalogue_shades("two-normals", self.dimension)[::2, ::2]),
            "earlier": np.unique(np.reshape(earlier, (-1, 2)).round(3), axis=0).tolist(),
            "settings": {"x1": self.x1, "x2": self.x2},
            "step": 1 / _STOPS_PER_UNIT,
            "tracks": tracks.transpose(2, 0, 1).round(6).tolist(),
            "weighsAlike": self.rule not in ("mapping", "fixed-node"),
        }
        rule = self.estimator().rule(catalogue.at("two-normals", self.dimension))
        fixed = f", and {rule.fixed_nodes} corners are evaluated once" if rule.fixed_nodes else ""
        headline = f"Each free node costs {rule.nodes:,} evaluation{'s' if rule.nodes > 1 else ''}{fixed}"
        note = (
            "The square runs from −1 to 1. The ring marks the free node, and the large dots are the nodes that follow "
            "from it. The small dots are earlier nodes, and the shading shows the integrand: dark is high."
        )
        yield Scene(notes=[note], headline=headline, sketch=Sketch("orbit", data))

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
        # Random points make just two curves.
        styles = dict(zip(methods, looks[-len(methods) :], strict=True))
        pictures = shared.catalogue_pictures("two-normals", self.dimension)
        return stepwise.error_scenes(work, styles, "evaluations", pictures=pictures)

    def border_view(self) -> Iterator[Scene]:
        problem, charts, rows = catalogue.at("two-normals", self.dimension), [], []
        for name in (self.sampler, "random"):
            u, sampler = self._uniforms(name, self.dimension, self.n), SAMPLERS[name]
            errors, first = sample_errors(problem, u), 2 * FixedNodeRule.free_nodes(u)[:, 0] - 1
            worst = np.argsort(-np.abs(errors))[: max(1, self.n // 100)]
            share = f"{np.square(errors[worst]).sum() / np.square(errors).sum():.0%}"
            title = f"{sampler.title}: the worst 1% cause {share}"
            charts.append(plots.border_chart(first, errors, worst, title, sampler_style(sampler).color))
            rows.append((sampler.title, share, float(np.median(first[worst]))))
        note = "Each dot is one free node. Its weight is 1/(1 − a), which explodes near a = 1 for any kind of points."
        table = Table(["points", "squared error in the worst 1% of samples", "their median a"], rows, 3)
        headline = "The fixed-node rule: where its squared error comes from"
        yield Scene(on_one_scale(charts), [note], [table], headline)

    def trap_view(self) -> Iterator[Scene]:
        sampler = SAMPLERS[self.sampler]
        sources = {
            "pseudorandom": (self._uniforms("random", 2, self.n), MONTE_CARLO),
            sampler.title: (self._uniforms(self.sampler, 2, self.n), sampler_style(sampler)),
            "terms of one sequence": (successive_terms(self.n), Style(FAULT, "x")),
        }
        samples = {label: (plots.second_node_coordinates(u), style) for label, (u, style) in sources.items()}
        note = (
            "A point on the sphere takes two uniforms. Neighbouring terms of van der Corput's sequence are tied "
            "together, so with them no N makes the node uniform. Each uniform needs a coordinate of its own."
        )
        yield Scene([plots.densities_chart(samples)], [note])

    views = {  # noqa: RUF012
        "orbit": View("A node and its orbit", orbit_view, ("n", "runs"), "node"),
        "error": View("Error against evaluations", error_view, _NODE, "dimension"),
        "border": View("Nodes near the border", border_view, ("rule", "k", *_NODE, "runs"), "n"),
        "trap": View("The wrong distribution", trap_view, ("rule", "k", *_NODE, "runs", "dimension"), "n"),
    }

    def code(self) -> str:
        extra = f", start={shared.papers_start(self.sampler)}, count='evaluations'"
        study = snippets.study_source(self._methods(), shared.doubling(64, self.n), self.runs, self.seed, extra)
        setup = f"{snippets.IMPORT}problem = wb.catalogue.at('two-normals', {self.dimension})\n"
        return setup + study.replace(repr(_MAPPING), _MAPPING_SOURCE)


class CubatureViewer(PageViewer):
    model_type = CubatureModel
