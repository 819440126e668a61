"""Nodes of cubature rules, on [−1, 1]^d."""

from collections.abc import Mapping

import numpy as np

from workbench.common.arrays import Floats
from workbench.estimators.base import Estimator
from workbench.estimators.fixed_node import FixedNodeRule
from workbench.estimators.region_mapping import RegionMapping
from workbench.estimators.six_node import SixNodeRule
from workbench.plots import chart
from workbench.plots.chart import Axis, Chart, curve
from workbench.plots.styles import FAULT, TRUTH, Style

_BINS = 16


def plane_nodes(rule: Estimator, u: Floats) -> Floats:
    """The first two coordinates of the nodes of each sample, the free node first: (samples, nodes, 2)."""
    box = {"bounds": (-1, 1)} if isinstance(rule, RegionMapping) else {}
    return 2 * rule.nodes(u, **box)[..., :2] - 1  # type: ignore[attr-defined, no-any-return]


def moved_nodes(rule: Estimator, sample: Floats, places: Floats) -> Floats:
    """`plane_nodes` of one sample, with its free node moved to each of `places`."""
    u = np.tile(sample, (len(places), 1))
    u[:, :2] = (places + 1) / 2
    if isinstance(rule, FixedNodeRule):
        u[:, 0] = 1 - (1 - u[:, 0]) ** 2
    return plane_nodes(rule, u)


def second_node_coordinates(u: Floats) -> Floats:
    """Of the six-node rule in one dimension."""
    return 2 * SixNodeRule().nodes(u)[:, 1, 0] - 1


def densities_chart(samples: Mapping[str, tuple[Floats, Style]]) -> Chart:
    """How each set of values is spread over [−1, 1], beside the uniform law."""
    edges = np.linspace(-1, 1, _BINS + 1)
    layers = [chart.line([-1, 1], 0.5, "perfectly even", **TRUTH.line)]
    for label, (values, style) in samples.items():
        layers += curve((edges[:-1] + edges[1:]) / 2, np.histogram(values, edges, density=True)[0], label, style)
    x, y = Axis("a coordinate of the second node", -1.04, 1.04), Axis.of_heights("density", layers)
    return Chart("Where the six-node rule puts its second node", x, y._replace(low=0), layers)


def border_chart(first: Floats, errors: Floats, worst: np.ndarray, title: str, color: str) -> Chart:
    """The relative error of each sample against its free node's first coordinate."""
    layers = [
        chart.points(first, errors, color=color, size=3, alpha=0.6, line_color=None),
        chart.points(first[worst], errors[worst], "worst 1%", color=FAULT, size=9, fill_alpha=0),
    ]
    y = Axis.around("relative error of one sample", errors)
    x = Axis("a, the free node's first coordinate", -1.04, 1.04)
    return Chart(title, x, y, layers, hover=("a", "error"))
