"""The integrand as a heat map: all of it in one or two dimensions, and a slice in more."""

from dataclasses import replace

import numpy as np

from workbench.common.arrays import Floats
from workbench.errors import IntegrandError
from workbench.plots import chart
from workbench.plots.chart import Axis, Chart
from workbench.points.sobol import Sobol
from workbench.problems.base import Problem

# This stands out on both ends of the heat map's colours.
MARK = "#ff7a45"
_PROBES = 256


def shades(problem: Problem, side: int = 96) -> Floats:
    """The first output on a grid of x₂ by x₁, scaled to run from 0 to 1.

    Any other coordinates are held where the greatest of a few probes lies, so that the slice shows something.
    """

    def values(u: Floats) -> Floats:
        return problem.evaluate(u).reshape(len(u), -1)[:, 0].real

    probes = Sobol(max(problem.dimension, 2), randomize="owen", seed=1).points(_PROBES)
    held = probes[np.abs(values(probes[:, : problem.dimension])).argmax()]
    u, ticks = np.tile(held, (side * side, 1)), (np.arange(side) + 0.5) / side
    # The two grids differ a little, so that no point lies on a diagonal, where singularities like to be.
    u[:, 0], u[:, 1] = np.tile(ticks, side), np.repeat(ticks + 1e-4, side)
    found = values(u[:, : problem.dimension]).reshape(side, side) / 2
    return (found - found.min()) / (np.ptp(found) or 1)


def integrand_charts(problem: Problem, side: int = 96, is_rescaled: bool = False) -> list[Chart]:
    """One chart, or none if the integrand cannot be evaluated on the grid. `is_rescaled` is for any other region."""
    try:
        picture = chart.image(shades(problem, side))
    except IntegrandError:
        return []
    title = "Integrand" if problem.dimension <= 2 else "Integrand, a slice"
    across, up = (f"{name}, rescaled to [0, 1]" if is_rescaled else name for name in ("x₁", "x₂"))
    axes = Axis(across, 0, 1), Axis(up if problem.dimension > 1 else "", 0, 1, ticks=problem.dimension > 1)
    return [Chart(f"{title} (bright is high)", *axes, [picture], square=True)]


def over_integrand(drawn: Chart, values: Floats, bounds: tuple[float, float] = (0, 1), alpha: float = 1) -> Chart:
    """`drawn` on a heat map of `values`, which come from `shades`."""
    return replace(drawn, layers=[chart.image(values, alpha=alpha, bounds=bounds), *drawn.layers])
