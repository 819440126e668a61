"""Where the failures lie: each region's design point z*, its share, and the inputs that drive it.

z* is the point of least norm on a fit's limit surface, moved along its ray onto that of the model. Parts of the
mixture are one region if the model also fails between their design points. An input's importance is the mean, over the
region's failures, of its share of the squared gradient in the inputs' own scores. For a half-space that is FORM's α²,
or with correlated inputs Der Kiureghian's γ², which does not depend on their order.
"""

from typing import NamedTuple

import numpy as np

from workbench.common.arrays import Floats
from workbench.studies.probability.answer import Answer
from workbench.studies.probability.marginals import OwnScores
from workbench.studies.probability.quadratic import Quadratic
from workbench.studies.probability.scores import Asking, Scores, crossing, evenly_chosen

# A part with less of the probability is not worth the evaluations that would place it.
_LEAST_SHARE, _SAME_POINT = 0.002, 0.5
_MOST_JACOBIANS = 64
_ALONG_THE_RAY, _BETWEEN = np.array([0.85, 0.98, 1.02, 1.15]), 1.04


class Place(NamedTuple):
    """A region, in scores."""

    point: Floats
    share: float
    importance: Floats


def _nearest_on(margin: Quadratic, start: Floats) -> Floats:
    from scipy.optimize import minimize

    fails = {"type": "ineq", "fun": lambda z: -margin(z), "jac": lambda z: -margin.gradient(z)}
    found = minimize(
        lambda z: (z @ z / 2, z), start, jac=True, method="SLSQP", constraints=fails, options={"ftol": 1e-5}
    )
    return found.x if np.isfinite(found.x).all() else start


def _fitted_places(answer: Answer, own_scores: OwnScores) -> list[Place]:
    trial, places = answer.trial, list[Place]()
    parts, masses = answer.parts(trial), trial.weights * trial.chances
    totals = answer.by_part.clip(0) if answer.by_part.max() > 0 else np.bincount(parts, masses)
    for part in np.argsort(-totals)[: np.count_nonzero(totals > _LEAST_SHARE * totals.sum())]:
        z, weights = trial.z[parts == part], masses[parts == part]
        if not weights.sum() > 0:
            continue
        margin = answer.mixture.pieces[part // 2].fit.margin
        if not own_scores.is_linear:
            rows, chances = evenly_chosen(weights, _MOST_JACOBIANS, 0.5)
            z, weights = z[rows], weights[rows] / chances[rows]
        squares = np.square(own_scores.slopes(z, margin.gradient(z)))
        importance = np.average(squares / squares.sum(axis=1, keepdims=True).clip(1e-300), axis=0, weights=weights)
        place = Place(_nearest_on(margin, np.average(z, axis=0, weights=weights)), totals[part], importance)
        twins = [k for k, each in enumerate(places) if np.linalg.norm(each.point - place.point) < _SAME_POINT]
        places.append(_merged(places.pop(twins[0]), place) if twins else place)
    return places


def _merged(first: Place, second: Place) -> Place:
    point, share = min(first.point, second.point, key=lambda z: z @ z), first.share + second.share
    return Place(point, share, (first.share * first.importance + second.share * second.importance) / share)


def _on_the_surface(point: Floats, failures: Floats, scores: Scores, median_margin: float) -> Asking[Floats]:
    """The nearest failure on the ray through `point`, or else on that through the closest of the `failures`."""
    z = scores.within(np.vstack([np.zeros_like(point), np.outer(_ALONG_THE_RAY, point)]))
    g = np.r_[median_margin, (yield z[1:])]
    if (g < 0).any():
        first = int(np.argmax(g < 0))
        return (yield from crossing(z[first - 1 : first + 1], g[first - 1 : first + 1], 4))
    if not len(failures):
        return point
    closest = failures[np.argmin(np.square(failures - point).sum(axis=1))]
    return (yield from crossing(np.array([z[0], closest]), np.array([1.0, -1.0]), 8))


def _between(first: Floats, second: Floats, others: Floats) -> Floats | None:
    """A point on an arc from one to the other. Between opposite points it sets out towards one of the `others`."""
    radii = np.linalg.norm([first, second], axis=1).clip(1e-300)
    direction = first / radii[0] + second / radii[1]
    if np.linalg.norm(direction) < 0.5:
        cosines = np.abs(others @ first) / (np.linalg.norm(others, axis=1) * radii[0])
        if not cosines.min(initial=1) < 0.5:
            return None
        aside = others[np.argmin(cosines)]
        direction = first / radii[0] + aside / np.linalg.norm(aside)
    return _BETWEEN * radii.mean() * direction / np.linalg.norm(direction)


def _normalized(places: list[Place]) -> list[Place]:
    total = sum(each.share for each in places)
    return sorted((each._replace(share=float(each.share / total)) for each in places), key=lambda each: -each.share)


def fitted_places(answer: Answer, own_scores: OwnScores) -> list[Place]:
    """By the fits alone, the greatest first."""
    return _normalized(_fitted_places(answer, own_scores))


def checked_places(answer: Answer, scores: Scores, own_scores: OwnScores, median_margin: float) -> Asking[list[Place]]:
    """With a few evaluations for each, the greatest first."""
    seen, g = answer.latest()
    failures, places, owners = scores.within(seen.z[g < 0]), list[Place](), list[tuple[Floats, int]]()
    fitted = sorted(_fitted_places(answer, own_scores), key=lambda each: each.point @ each.point)
    for place in fitted:
        if median_margin < 0 and not places:
            point = np.zeros_like(place.point)
        else:
            point = yield from _on_the_surface(place.point, failures, scores, abs(median_margin))
        number = len(places)
        if owners:
            neighbour, its_number = min(owners, key=lambda each: np.linalg.norm(each[0] - point))
            middle = _between(neighbour, point, failures) if neighbour.any() else point / 2
            is_same = np.linalg.norm(neighbour - point) < _SAME_POINT
            if is_same or (middle is not None and (yield scores.within(middle[None]))[0] < 0):
                number = its_number
            elif not own_scores.is_linear:
                # A region that is convex in the user's variables may have two lobes in z.
                middle = _BETWEEN * own_scores.midpoint(np.array([neighbour, point]))
                number = its_number if (yield scores.within(middle[None]))[0] < 0 else number
        owners.append((point, number))
        place = place._replace(point=point)
        places[number : number + 1] = [_merged(places[number], place) if number < len(places) else place]
    return _normalized(places)
