"""A Brownian path as its first coordinates build it, and how much of its variance they decide."""

from collections.abc import Sequence

import numpy as np

from workbench.common.arrays import Floats
from workbench.plots import chart
from workbench.plots.chart import Axis, Chart
from workbench.plots.styles import TRUE, VARIANTS
from workbench.plots.variance import DISCRETIZATION_TITLES
from workbench.problems.processes.paths import brownian_paths, variance_by_dimension


def variance_shares(steps: int, discretization: str) -> Floats:
    """Of the first 1, 2, … coordinates together."""
    running = variance_by_dimension(steps, discretization).cumsum()
    return running / running[-1]


def coordinates_needed(steps: int, discretization: str, share: float) -> int:
    return int(np.searchsorted(variance_shares(steps, discretization), share)) + 1


def _begun(path: Floats, discretization: str, used: int) -> Floats:
    """`path` with all but its first `used` coordinates set to zero."""
    effects = brownian_paths(np.eye(len(path)), discretization)
    return np.linalg.solve(effects.T, path)[:used] @ effects[:used]


def path_chart(path: Floats, t: float, discretizations: Sequence[str], used: int) -> Chart:
    """One path, and what each discretization knows of it after `used` coordinates."""
    times = np.linspace(0, t, len(path) + 1)
    layers = [chart.line(times, np.append(0, path), "finished path", color=TRUE, line_width=1.5)]
    for name in discretizations:
        label = f"{DISCRETIZATION_TITLES[name]}: {variance_shares(len(path), name)[used - 1]:.0%} of the variance"
        stroke = VARIANTS[name].line | {"line_width": 3.5}
        layers.append(chart.line(times, np.append(0, _begun(path, name, used)), label, **stroke))
    title = f"One path, from the first {used:,} of its {len(path):,} coordinates"
    y = Axis.around("position", 0, path, *(each.columns["y"] for each in layers))
    return Chart(title, Axis.around("time", times), y, layers, hover=("time", "position"))
