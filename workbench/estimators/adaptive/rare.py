"""A map that draws the rare values of a measure on purpose, where they matter and plain points would miss them."""

import collections
from collections.abc import Callable

import numpy as np

from workbench.common.arrays import Floats
from workbench.estimators.adaptive.components import Mixture, Slab
from workbench.estimators.adaptive.pilot_sample import PilotSample
from workbench.problems.domains.rare_values import (
    RareValue,
    rare_values,
    rarest_values,
    together,
    trial_points,
    trials_for,
)
from workbench.problems.normals import quantiles, tail_areas
from workbench.transforms.controlled import stated_domain

_MOST_DRAWN = 64
# A value this much rarer than the tail beyond it has ends that floats cannot place.
_LEAST_WIDTH = 1e-9
# A sample's count of a rare value may be off by about this many.
_MISCOUNT = 4
_EVEN_SHARE = 0.1


def _slab(value: RareValue, dimension: int) -> Slab:
    starts, widths, signs = np.zeros(dimension), np.ones(dimension), -np.ones(dimension)
    chosen, scores = list(value.coordinates), np.array(value.scores)
    widths[chosen], signs[chosen] = value.probabilities, np.where(scores > 0, 1, -1)
    starts[chosen] = (tail_areas(scores) - widths[chosen] / 2).clip(0)
    return Slab(starts, widths, signs)


def _can_be_placed(value: RareValue) -> bool:
    return bool((np.array(value.probabilities) > _LEAST_WIDTH * tail_areas(np.array(value.scores))).all())


def rare_value_map(
    sample: PilotSample, allowed: Floats, points_near: Callable[[Floats], Floats], most: float
) -> Mixture | None:
    """None unless the rare values could cause an error of half the `allowed` one, which is by `sample.columns`.

    `points_near` gives the size of the planned sample, times its density at given scores. This makes at most `most`
    evaluations.
    """
    domain = stated_domain(sample.problem)
    values = list(filter(_can_be_placed, rare_values(domain.atoms())[0])) if domain else []
    if not (domain and values) or (1 + len(values)) * trials_for(values) * sample.problem.evaluations_per_point > most:
        return None
    z = trial_points(values, quantiles(sample.u[: trials_for(values)]))
    found = sample.columns(sample.evaluate_at_scores(np.concatenate(z))).reshape(*z.shape[:2], -1)
    changes, chances = np.abs(found[1:] - found[0]) / allowed, np.array([v.probability * v.stands_for for v in values])
    masses = chances[:, None] * changes.mean(axis=1)
    errors = np.minimum(masses, changes.max(axis=1) * _MISCOUNT / points_near(z[1:, 0])[:, None])
    if errors.sum(axis=0).max() < 0.5:
        return None
    return _mixture(values, masses.sum(axis=1), rarest_values(domain.atoms()), sample.dimension)


def _mixture(values: list[RareValue], masses: Floats, rarest: list[RareValue], dimension: int) -> Mixture:
    """The heaviest values get a slab each. Other coincidences share one that makes every rare value common."""
    parts: list[tuple[Slab, float]] = []
    by_order: dict[int, float] = collections.defaultdict(float)
    for k in np.argsort(-masses, kind="stable")[: (masses > 0.01 / len(masses)).sum()]:
        if values[k].stands_for == 1 and len(parts) < _MOST_DRAWN:
            parts.append((_slab(values[k], dimension), masses[k]))
        else:
            by_order[len(values[k].coordinates)] += masses[k]
    every = _slab(together(rarest), dimension)
    parts += [(every._replace(chance=order / (len(rarest) + 1)), mass) for order, mass in by_order.items()]
    slabs, weights = zip(*parts, strict=True)
    return Mixture(slabs, (1 - _EVEN_SHARE) * np.array(weights) / sum(weights) + _EVEN_SHARE / len(parts))
