"""From the state of the method to a result, with a warning for whatever stopped short or reached a cap."""

import math

import numpy as np

from workbench.studies.probability.margin import Margin
from workbench.studies.probability.method import MOST_ANSWERS, Method, Reading
from workbench.studies.probability.regions import Place, fitted_places
from workbench.studies.probability.result import FailureRegion
from workbench.studies.probability.scores import LEAST_PROBABILITY
from workbench.studies.probability.search import MOST_IN_VAIN, MOST_PIECES

Estimate = tuple[float, tuple[float, float] | None]
"""A value and its interval."""


def estimate_of(reading: Reading, is_complement: bool) -> Estimate:
    value = min(max(reading.value, 0.0), 1.0)
    low, high = max(value - reading.half_width, 0.0), min(value + reading.half_width, 1.0)
    return (1 - value, (1 - high, 1 - low)) if is_complement else (value, (low, high))


def bound_if_unseen(method: Method, confidence: float) -> float:
    """The greatest probability that all the plain points would miss that often."""
    return -math.expm1(math.log1p(-confidence) / method.search.plain_points)


def estimate_and_places(method: Method, confidence: float) -> tuple[Estimate, list[Place]]:
    """The best that there is, however far the method has come."""
    if method.answer:
        places = fitted_places(method.answer, method.own_scores) if method.places is None else method.places
        return estimate_of(method.readings[-1], method.is_complement), places
    if pieces := method.search.early_pieces:
        answer = method.new_answer(pieces)
        value = estimate_of(Reading(0, answer.fitted_value, 0, 0), method.is_complement)[0]
        return (value, None), fitted_places(answer, method.own_scores)
    if method.search.has_seen_failure or not method.search.plain_points:
        return (math.nan, None), []
    return estimate_of(Reading(0, 0, bound_if_unseen(method, confidence), 0), method.is_complement), []


def region_of(place: Place, margin: Margin) -> FailureRegion:
    importance = dict(zip(margin.names, place.importance.tolist(), strict=True))
    return FailureRegion(place.share, float(np.linalg.norm(place.point)), margin.by_name(place.point), importance)


def account_of(method: Method) -> str:
    scores, search = method.scores, method.search
    restarts = f" The search was taken up again {method.answers - 1} time(s)." if method.answers > 1 else ""
    return (
        f"Importance sampling from {len(search.pieces)} tilted normal(s), with fitted margins as a control. "
        f"{search.surveyed:,} points surveyed for broad regions down to a probability of {scores.slight_mass:.1g}; a "
        "narrow band or an island can hold more and lie between them. No input went beyond a normal score of "
        f"{scores.limit:.1f}.{restarts}"
    )


def nothing_found(method: Method, confidence: float) -> str:
    scores, search = method.scores, method.search
    missing = "every point failed" if method.is_complement else "no failure was found"
    return (
        f"{missing}, among {search.plain_points:,} ordinary points, {search.surveyed:,} wide ones with normal scores "
        f"up to {scores.limit:.1f}, and wherever the margin led. A region like a half-space would have been found if "
        f"its probability were above {scores.level:.0e}. A small island or a narrow wedge that the margin does not "
        f"lead to could hold up to {bound_if_unseen(method, confidence):.2g}, which is the interval. Check the "
        "threshold's units, and return a margin rather than 0 or 1 if you can"
    )


def cautions_of(method: Method) -> list[str]:
    search, found = method.search, []
    if search.unexplained:
        found.append(
            f"the search reached its limit of {MOST_PIECES} pieces or of {MOST_IN_VAIN} descents in vain, and left "
            f"{search.unexplained:,} failing points unexplained. If they lie in regions of their own, the "
            "probability is greater than stated; treat the modes of failure one by one"
        )
    if search.lost:
        found.append(
            f"no fit could follow the failures around {search.lost} of the failing points, so those regions are "
            "sampled thinly, and the interval may leave some of them out; a smoother margin would help"
        )
    if method.was_surprised:
        found.append(
            f"the answer was begun {MOST_ANSWERS} times, and the last one still met failures that the search had not "
            "foreseen, so the interval may leave some out; treat the modes of failure one by one"
        )
    if method.ending == "too rare":
        found.append(
            f"the probability{' of the complement' if method.is_complement else ''} seems to be below "
            f"{LEAST_PROBABILITY:.0e}, which is as far as the search goes, so the tolerance was not met"
        )
    return found
