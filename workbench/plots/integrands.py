"""The integrand as a heat map: all of it in one or two dimensions, and a slice in more."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from workbench.common.arrays import Floats
from workbench.errors import IntegrandError
from workbench.plots import chart
from workbench.plots.chart import Axis, Chart
from workbench.points.sobol import Sobol
from workbench.problems.base import Problem

_PROBES = 256
# A slice shows too little if it is flat but for this share of it.
_LEAST_SHARE = 0.05
# Where the probes are drawn together if they find too little, as each coordinate's value, and by what factors.
_LANDMARKS = {0.0: "near 0", 1.0: "near 1", 0.5: "near ½"}
_SHRINKAGES = (1e-1, 1e-2, 1e-4)


class _Window(NamedTuple):
    left: float = 0.0
    bottom: float = 0.0
    width: float = 1.0


_WHOLE = _Window()


def _values(problem: Problem, u: Floats) -> Floats:
    return problem.evaluate(u[:, : problem.dimension]).reshape(len(u), -1)[:, 0].real


def _slice(problem: Problem, held: Floats, side: int, window: _Window = _WHOLE) -> Floats:
    u, ticks = np.tile(held, (side * side, 1)), (np.arange(side) + 0.5) / side
    # The two grids differ a little, so that no point lies on a diagonal, where singularities like to be.
    u[:, 0] = window.left + window.width * np.tile(ticks, side)
    u[:, 1] = window.bottom + window.width * np.repeat(ticks + 1e-4, side)
    found = _values(problem, u).reshape(side, side) / 2
    return (found - found.min()) / (np.ptp(found) or 1)


def _feature(values: Floats) -> np.ndarray:
    """Where they differ from the flat ground that most of them share."""
    return np.asarray(values != np.quantile(values, 0.5, method="lower"))


def _telling_slice(problem: Problem, side: int) -> tuple[Floats, Floats, str]:
    """The shades, the point that they pass through, and where that is if it had to be searched for."""
    probes = Sobol(max(problem.dimension, 2), randomize="owen", seed=1).points(_PROBES)
    usual = _values(problem, probes)
    held, ground = probes[np.abs(usual).argmax()], np.quantile(usual, 0.5, method="lower")
    best = _slice(problem, held, side), held, ""
    for landmark, words in _LANDMARKS.items():
        if _feature(best[0]).mean() >= _LEAST_SHARE:
            break
        near = np.concatenate([landmark + factor * (probes[:16] - landmark) for factor in _SHRINKAGES])
        try:
            if len(hits := near[_values(problem, near) != ground]):
                found = _slice(problem, hits[-1], side)
                if _feature(found).sum() > _feature(best[0]).sum() or not best[0].any():
                    best = found, hits[-1], words
        except IntegrandError:
            continue  # An integrand may well be infinite there.
    return best


def shades(problem: Problem, side: int = 96) -> Floats:
    """The first output on a grid of x₂ by x₁, scaled to run from 0 to 1.

    Any other coordinates are held where the slice shows something.
    """
    return _telling_slice(problem, side)[0]


def _around_feature(values: Floats, held: Floats, dimension: int) -> _Window:
    """A feature that no pixel has caught lies at `held`."""
    rows, columns = np.nonzero(_feature(values))
    places = (np.column_stack([columns, rows]) + 0.5) / len(values) if len(rows) else held[None, :2]
    places = places[:, :dimension]
    width = 2 ** np.ceil(np.log2(1.2 * (np.ptp(places, axis=0).max() + 1 / len(values))))
    if width > 0.25:
        return _WHOLE
    middle = np.resize(places.min(axis=0) + places.max(axis=0), 2) / 2
    left, bottom = np.clip(np.round(16 * middle / width - 8) * width / 16, 0, 1 - width)
    return _Window(float(left), float(bottom), float(width))


def integrand_charts(problem: Problem, side: int = 96, is_rescaled: bool = False) -> list[Chart]:
    """One chart, or none if the integrand cannot be evaluated on the grid. `is_rescaled` is for any other region."""
    try:
        values, held, where = _telling_slice(problem, side)
        window = _around_feature(values, held, problem.dimension) if values.any() or where else _WHOLE
        if window != _WHOLE:
            values = _slice(problem, held, side, window)
    except IntegrandError:
        return []
    title = "Integrand" if problem.dimension <= 2 else "Integrand, a slice"
    if window != _WHOLE:
        title += f", enlarged {1 / window.width:.0f} times"
    remark = "Dark is high." if values.any() else "It is flat here."
    if where and problem.dimension > 2:
        remark += f" The other coordinates are {where}."
    left, bottom, right, top = window.left, window.bottom, window.left + window.width, window.bottom + window.width
    across, up = (f"{name}, rescaled to [0, 1]" if is_rescaled else name for name in ("x₁", "x₂"))
    axes = (
        Axis(across, left, right),
        Axis(up if problem.dimension > 1 else "", bottom, top, ticks=problem.dimension > 1),
    )
    picture = chart.image(values, bounds=(left, bottom, right, top))
    return [Chart(title, *axes, [picture], square=True, remark=remark)]


def over_integrand(drawn: Chart, values: Floats, bounds: tuple[float, float] = (0, 1), alpha: float = 1) -> Chart:
    """`drawn` on a heat map of `values`, which come from `shades`."""
    low, high = bounds
    return replace(drawn, layers=[chart.image(values, alpha=alpha, bounds=(low, low, high, high)), *drawn.layers])
