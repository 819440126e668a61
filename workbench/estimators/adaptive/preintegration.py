"""Finds a function's jumps, and learns how to integrate across them."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from workbench.common.arrays import Floats, Ints, power_of_two_within
from workbench.estimators.adaptive.base import Adaptation
from workbench.estimators.adaptive.pilot_sample import PilotSample
from workbench.estimators.adaptive.rotation import Rotated
from workbench.problems.base import Problem
from workbench.problems.normals import from_scores, quantiles
from workbench.transforms.lines import Lines
from workbench.transforms.preintegrated import MOST_STEPS, REACH, Preintegrated, even_scan

USUAL_EVALUATIONS = 16
"""About what a line costs."""
# A survey scans its lines at so many nodes, and places up to so many jumps on each to within this probability.
_SURVEY_NODES, _MOST_CROSSINGS, _SURVEY_STEPS, _SURVEY_RESOLUTION = 9, 4, 9, 2.0**-11
_TRIAL_LINES, _LEAST_LINES, _MOST_CORRECTIONS = 16, 64, 3
# A direction is corrected while a plane explains this share of where the jumps lie.
_PLANE_SHARE, _LEAST_FREEDOM = 0.5, 4
# Lines follow a coordinate if the jumps are this many times flatter in the cube than in normal scores.
_FLATTER = 4
# Cosines: above the first, a direction is taken for a coordinate, and above the second a correction is not made.
_ALIGNED, _SETTLED = 0.999, 0.99999
# The brackets of the fewest lines may add up to this many tolerances, and then make half of the error that one allows.
_BRACKET_OVER_TOLERANCE = 60
_COARSEST, _FINEST, _LEAST_STEPS = 2.0**-7, 2.0**-24, 3
_GRADIENTS, _GRADIENT_STEP, _MOST_ROTATED, _LEADING_AXES = 8, 0.5, 128, 2
# A rotation must cut the squared slopes beyond the leading axes to this share.
_LEFT_BY_ROTATION = 0.7


def _units(sample: PilotSample) -> Floats:
    """The range of each column, which is infinite for one that has no say since it has not varied."""
    ranges = np.ptp(sample.columns(sample.values), axis=0)
    return np.where(ranges > 0, ranges, np.inf)


def can_afford(sample: PilotSample, points: int) -> bool:
    """Whether half of the budget is left after so many more. Lines with many jumps cost far more than usual."""
    return sample.pilot.evaluations + points * sample.problem.evaluations_per_point <= sample.pilot.goal.budget / 2


def _random_lines(sample: PilotSample, transform: Preintegrated, count: int) -> tuple[Floats, Lines]:
    """The origins of some of the transform's lines, and those lines after its scan."""
    origins = transform.split(quantiles(sample.pilot.points(count, sample.dimension)))[0]

    def along(numbers: Ints, distances: Floats) -> Floats:
        values = sample.evaluate_at_scores(transform.scores_on(origins[numbers], distances))
        return sample.columns(values).reshape(*distances.shape, -1)

    return origins, Lines.scanned(along, count, transform.first_places, transform.in_scores)


class Survey(NamedTuple):
    """The jumps on some lines in one direction. Those of a line follow each other, in their order along it."""

    direction: Floats
    origins: Floats
    lines: Ints
    """For each jump, the number of its line."""
    scores: Floats
    heights: Floats

    @classmethod
    def of(cls, sample: PilotSample, direction: Floats, count: int) -> "Survey":
        transform, units = Preintegrated(sample.problem, direction, scan=_SURVEY_NODES), _units(sample)
        (origins, lines), found = _random_lines(sample, transform, count), []
        for done, _ in lines.searched(_MOST_CROSSINGS * _SURVEY_STEPS, _MOST_CROSSINGS, _SURVEY_RESOLUTION):
            jumps = done.jumps / units
            rows, cells = np.nonzero(jumps.any(axis=2))
            middles = (done.places[rows, cells] + done.places[rows, cells + 1]) / 2
            greatest = jumps[rows, cells, np.abs(jumps[rows, cells]).argmax(axis=1)]
            found.append((done.numbers[rows], quantiles(middles), greatest))
        return cls(transform.unit_vector, origins, *map(np.concatenate, zip(*found, strict=True)))

    @property
    def flux(self) -> float:
        """How much jump the lines pass through. For a flat boundary it goes with the cosine to its normal."""
        return float(np.abs(self.heights) @ np.exp(-np.square(self.scores) / 2))

    def normal(self) -> Floats | None:
        """That of parallel planes through the lines' first jumps up, first jumps down and so on, if they fit well."""
        signs, across, weights = np.sign(self.heights), self.origins[self.lines], np.sqrt(np.abs(self.heights))
        counters = defaultdict[tuple[int, float], Iterator[int]](lambda: itertools.count(1))
        ranks = signs * [next(counters[each]) for each in zip(self.lines, signs, strict=True)]
        planes = ranks[:, None] == np.unique(ranks)
        count = planes.shape[1]
        if (freedom := len(across) - count - (len(self.direction) - 1)) < _LEAST_FREEDOM:
            return None

        def fit(design: Floats) -> tuple[Floats, float]:
            coefficients = np.linalg.lstsq(design * weights[:, None], self.scores * weights, rcond=1e-9)[0]
            return coefficients, float(np.square((design @ coefficients - self.scores) * weights).sum())

        (_, spread), (coefficients, left) = fit(planes), fit(np.hstack([planes, across]))
        if left / freedom >= (1 - _PLANE_SHARE) * spread / (len(across) - count):
            return None
        normal = self.direction - coefficients[count:]
        normal /= np.linalg.norm(normal)
        return np.round(normal) if np.abs(normal).max() > _ALIGNED else normal

    def coordinate(self) -> Floats | None:
        """The one that crosses the jumps most steeply, if they lie on a plane of the cube and on none in scores."""
        z = self.origins[self.lines] + self.scores[:, None] * self.direction
        if len(z) - len(self.direction) <= _LEAST_FREEDOM:
            return None
        in_scores, in_cube = (np.linalg.svd(x - x.mean(axis=0), full_matrices=False) for x in (z, from_scores(z)))
        if _FLATTER * in_cube.S[-1] * in_scores.S[0] >= in_scores.S[-1] * in_cube.S[0]:
            return None
        return np.eye(1, len(self.direction), np.abs(in_cube.Vh[-1]).argmax())[0]

    @property
    def crossings(self) -> int:
        """As many as all but a few lines have."""
        counts = np.bincount(self.lines, minlength=len(self.origins))
        return int(np.quantile(counts, 0.97, method="lower").clip(1, _MOST_CROSSINGS))

    def scan(self) -> Floats:
        """Nodes at the ends, around the jumps, and between the two sides of a band, where it is hit however narrow."""
        low, high = self.scores.min(), self.scores.max()
        margin = max((high - low) / 4, 1 / 16)
        insides = ((self.scores[1:] + self.scores[:-1]) / 2)[np.diff(self.lines) == 0]
        within = np.quantile(insides, [0.1, 0.3, 0.5, 0.7, 0.9]) if len(insides) else [(low + high) / 2]
        nodes = np.r_[-REACH, low - margin, within, high + margin, REACH].clip(-REACH, REACH)
        return nodes[np.diff(nodes, prepend=-np.inf) > 1 / 32]


def _first_directions(sample: PilotSample) -> list[Floats]:
    """That of a linear fit, which finds a step; that of a quadratic one, which finds a band; and the diagonal."""
    z, columns = quantiles(sample.u), sample.columns(sample.values)
    centred = (columns - columns.mean(axis=0)) / _units(sample)
    slopes = np.linalg.svd(centred.T @ z, full_matrices=False)
    sizes, axes = np.linalg.eigh((z.T * (centred @ slopes[0][:, 0])) @ z)
    return [slopes[2][0], axes[:, np.abs(sizes).argmax()], np.ones(sample.dimension)][: 2 * sample.dimension - 1]


def _lines_to_survey(dimension: int) -> int:
    return max(_LEAST_LINES, power_of_two_within(4 * dimension))


def _best_survey(sample: PilotSample) -> Survey:
    trials = [Survey.of(sample, direction, _TRIAL_LINES) for direction in _first_directions(sample)]
    count = _lines_to_survey(sample.dimension)
    survey = Survey.of(sample, max(trials, key=lambda each: each.flux).direction, count)
    for _ in range(_MOST_CORRECTIONS):
        if not can_afford(sample, count * (_SURVEY_NODES + _MOST_CROSSINGS * _SURVEY_STEPS)):
            break
        if (coordinate := survey.coordinate()) is not None:
            return Survey.of(sample, coordinate, count)
        if (normal := survey.normal()) is None or normal @ survey.direction > _SETTLED:
            break
        survey = Survey.of(sample, normal, count)
    return survey


def _resolution(sample: PilotSample) -> float:
    """The doubt in a line's integral that the goal can bear, as a share of the function's range."""
    goal, means = sample.pilot.goal, sample.values.reshape(len(sample.u), -1).mean(axis=0)
    if goal.evaluations:
        return float(np.clip(1 / goal.evaluations, _FINEST, _COARSEST))
    units = _units(sample).reshape(len(means), -1).min(axis=1)
    allowed = (np.maximum(goal.absolute, goal.relative * np.abs(means)) / units)[np.isfinite(units)]
    return float(np.clip(_BRACKET_OVER_TOLERANCE * allowed.min(), _FINEST, _COARSEST))


def _with_enough_steps(sample: PilotSample, transform: Preintegrated) -> Preintegrated:
    crossings, lines = transform.crossings, _random_lines(sample, transform, 2 * _TRIAL_LINES)[1]
    most = crossings * MOST_STEPS
    groups = lines.searched(most, crossings, _resolution(sample) / crossings)
    needed = np.concatenate([np.full(len(done.numbers), most - left) for done, left in groups])
    # Lines that cross nothing need none, and may be most of them.
    usual = np.quantile(needed[needed > 0], 0.75) if needed.any() else 0
    return transform.replace(steps=max(math.ceil(usual / crossings), _LEAST_STEPS))


def _axes_across(direction: Floats) -> Floats:
    """Rows at right angles to `direction` and to each other, which a reflection keeps near to the coordinates."""
    nearest, mirror = np.abs(direction).argmax(), direction.copy()
    mirror[nearest] += np.sign(direction[nearest])
    return np.delete(np.eye(len(mirror)) - 2 * np.outer(mirror, mirror) / (mirror @ mirror), nearest, axis=0)


def _sorted_axes(sample: PilotSample, transform: Preintegrated, across: Floats) -> Floats:
    """`across`, turned so that the lines' integrals vary most along the first rows, if that gains much."""
    # Differences need the integrals more exactly than their mean does.
    d, finer = sample.dimension, transform.replace(steps=min(transform.steps + 3, MOST_STEPS))
    if not (_LEADING_AXES + 1 < d <= _MOST_ROTATED and can_afford(sample, _GRADIENTS * d * finer.image_count)):
        return across
    z = quantiles(sample.pilot.points(_GRADIENTS, d))[:, None] + _GRADIENT_STEP * np.vstack([np.zeros(d), across])
    values = sample.columns(sample.pilot.evaluate_at_scores(finer, z.reshape(-1, d))) / _units(sample)
    values = values.reshape(_GRADIENTS, d, -1)
    slopes = (values[:, 1:] - values[:, :1]).swapaxes(1, 2)

    def axes_of(some: Floats) -> Floats:
        rows = some.reshape(-1, d - 1)
        return np.linalg.eigh(rows.T @ rows)[1][:, ::-1]

    # Any few gradients share some axes, so each is judged on the axes of the others.
    missed = sum(
        np.square(slopes[k] @ axes_of(np.delete(slopes, k, axis=0))[:, _LEADING_AXES:]).sum() for k in range(_GRADIENTS)
    )
    missed_now = np.sort(np.square(slopes).sum(axis=(0, 1)))[:-_LEADING_AXES].sum()
    return axes_of(slopes).T @ across if missed < _LEFT_BY_ROTATION * missed_now else across


class Preintegration(Adaptation):
    """Integrates across the function's jumps along lines, with the settings of `Preintegrated` learned from a pilot.

    It suits an indicator, a digital payoff or any function with a jump, most of all a nearly flat one. The direction is
    the normal of a plane through the crossings of a few lines, which also show how many to look for, and where. The
    other directions are rotated if a few of them matter most. A function that only has kinks gets the direction of a
    linear fit. A point costs some 15 to 50 evaluations.

    Examples
    --------
    >>> import workbench as wb
    >>> from scipy import stats
    >>> digital = wb.Integral(lambda z: np.exp(z.cumsum(axis=1) / 9).mean(axis=1) > 1, 8, measure=stats.norm())
    >>> smoothed = wb.integrate(digital, n=256, estimator=Preintegration(), seed=1)
    >>> plain = wb.integrate(digital, n=8192, seed=1)
    >>> smoothed.evaluations < plain.evaluations, smoothed.half_width < plain.half_width / 10
    (True, True)
    """

    title = "preintegration"
    takes_logarithms = False

    def cost(self, sample: PilotSample) -> int:
        d = sample.dimension
        lines = 5 * _TRIAL_LINES + 2 * _lines_to_survey(d) + (_GRADIENTS * d if d <= _MOST_ROTATED else 0)
        return USUAL_EVALUATIONS * lines

    def fit(self, sample: PilotSample) -> Problem | None:
        if np.isinf(_units(sample)).all():
            return None
        survey = _best_survey(sample)
        scan = survey.scan() if len(survey.lines) else even_scan(_SURVEY_NODES)
        transform = Preintegrated(sample.problem, survey.direction, crossings=survey.crossings, scan=scan)
        transform = _with_enough_steps(sample, transform)
        across = _sorted_axes(sample, transform, _axes_across(transform.unit_vector))
        # The direction itself only places the random points, and comes last.
        return Rotated(transform, axes=np.vstack([across, transform.unit_vector]).T)
