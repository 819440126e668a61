"""The first points of a pilot, which everything that is learned starts from."""

import contextlib
import functools
import math
from collections.abc import Callable

import numpy as np

from workbench.common.arrays import Floats, Ints, real_columns
from workbench.errors import IntegrandError
from workbench.estimators.pilot import Pilot
from workbench.problems.base import Problem
from workbench.problems.domains.measures import Measure
from workbench.problems.domains.rare_values import rare_values
from workbench.problems.normals import from_scores, quantiles
from workbench.transforms.controlled import stated_domain
from workbench.transforms.lines import Lines

REPLICATES, POINTS = 8, 128
GRADIENTS = 16
_MOST_FITTED_OUTPUTS = 8
_STEP = 1e-6
# Below this effective share of the points, plain points cannot be judged.
HARDLY_SEEN = 0.01
# Below this one, a proposal is worth trying.
PEAKED = 0.25
# Rare outputs are searched for one by one, or in this many groups if there are more.
_MOST_SEARCHES = 8
# Under a measure, so many points of wider normals look for values that are this many times further out than any seen.
_WIDE_POINTS, _WIDENING, _TOWERING = 256, 2.5, 1000
# One of them matters if it stands for this share of the mean distance from the usual value.
_NOTABLE_SHARE = 1e-3
# A jump is looked for on so many segments, from so many nodes, by at most so many halvings.
_SEGMENTS, _SEGMENT_NODES, _SEGMENT_HALVINGS = 8, 5, 10


def effective_share(log_weights: Floats) -> float:
    """(Σw)² / (n·Σw²): the share of the points that carry the integral."""
    if not np.isfinite(log_weights).any():
        return 0.0
    weights = np.exp(log_weights - log_weights.max())
    return float(weights.sum() ** 2 / np.square(weights).sum() / len(weights))


def can_fit(values: Floats) -> bool:
    """Whether a sparse polynomial can be fitted to each output of these values in good time."""
    return values[0].size <= _MOST_FITTED_OUTPUTS and not np.iscomplexobj(values)


class PilotSample:
    """The integrand at 1,024 or more plain points, and at any others asked for, in the forms that learning needs."""

    def __init__(self, problem: Problem, pilot: Pilot) -> None:
        self.problem, self.pilot, self.dimension = problem, pilot, problem.dimension
        self.u, self.values = pilot.first_points or self._first_points()
        self._log_scale = self.values.reshape(len(self.u), -1).max(axis=0).clip(-1e300) if problem.is_logarithm else 0
        columns = self.columns(self.values)
        self._background = np.median(columns, axis=0)
        spread = np.abs(columns - self._background).mean(axis=0)
        self._units = np.where(spread > 0, spread, 1.0)
        # A function that is mostly background has a peak or an event above it; any other is followed as it is.
        if effective_share(self.log_importance(self.values)) > 0.2:
            self._background, self._units = 0 * spread, np.abs(columns).mean(axis=0).clip(1e-300)
        self.share = effective_share(self.log_importance(self.values))
        """The effective share of the points. A small one means a peak, a tail or a rare event."""
        self.points_to_see_all = 0.0
        """How many plain points it takes to hit every peak that has been found."""
        self.jumps = np.zeros(1)
        """By column, the height of the highest that has been found."""

    def _first_points(self) -> tuple[Floats, Floats]:
        u = np.vstack([self.pilot.points(POINTS, self.dimension) for _ in range(REPLICATES)])
        return u, self.evaluate(u)

    @property
    def outputs(self) -> int:
        return int(self.values[0].size)

    @property
    def suits_a_sparse_fit(self) -> bool:
        """Not with unbounded variables: far beyond the pilot, a polynomial would give a large sample a heavy tail."""
        return self.share >= PEAKED and can_fit(self.values) and not self.problem.needs_interior

    @property
    def baseline(self) -> Floats | float:
        """By column, what an estimate comes to if it misses every peak. An event may lower it as well as raise it."""
        if self.problem.is_logarithm:
            return 0.0
        return self.columns(self.values).mean(axis=0) if self.has_far_penalty else self._background

    def evaluate(self, u: Floats) -> Floats:
        return self.pilot.evaluate(self.problem, u)

    def evaluate_at_scores(self, z: Floats) -> Floats:
        return self.pilot.evaluate_at_scores(self.problem, z)

    def columns(self, values: Floats) -> Floats:
        """Values as real columns that can be added and subtracted."""
        columns = real_columns(values.reshape(len(values), -1))
        return np.exp((columns - self._log_scale).clip(max=300)) if self.problem.is_logarithm else columns

    def log_importance(self, values: Floats) -> Floats:
        """The logarithm of a density to aim at, in which every output has an equal say."""
        if self.problem.is_logarithm and values.ndim == 1:
            return values
        with np.errstate(divide="ignore"):
            return np.log((np.abs(self.columns(values) - self._background) / self._units).sum(axis=1))

    def _log_excesses(self, values: Floats) -> Floats:
        """For each of several outputs, the logarithm of its distance from its usual value."""
        if self.problem.is_logarithm:
            return values
        with np.errstate(divide="ignore"):
            return np.log(np.abs(values - self._usual_values))

    @functools.cached_property
    def _usual_values(self) -> Floats:
        return np.median(real_columns(self.values), axis=0).view(self.values.dtype)

    @functools.cached_property
    def rare_outputs(self) -> np.ndarray:
        """The numbers of those among several outputs that the points have hardly seen, the least seen first."""
        if self.values.ndim == 1:
            return np.empty(0, int)
        shares = np.array([effective_share(each) for each in self._log_excesses(self.values).T])
        return np.argsort(shares, kind="stable")[: (shares < HARDLY_SEEN).sum()]

    def _log_penalties(self, values: Floats) -> Floats:
        """The logarithm of how far the values lie beyond all that plain points have seen, or −∞."""
        seen, columns = self.columns(self.values), self.columns(values)
        spans = np.ptp(seen, axis=0)
        excesses = np.abs(columns - seen.mean(axis=0)) / np.where(spans > 0, spans, np.inf)
        with np.errstate(divide="ignore"):
            return np.log(np.where(excesses > _TOWERING, excesses, 0).sum(axis=1))

    @functools.cached_property
    def has_far_penalty(self) -> bool:
        """Whether a function that looks ordinary leaps far out in its measure, as a cost does at a failure."""
        domain = stated_domain(self.problem)
        # A peak is searched for anyway, and rare values have a map of their own.
        if self.share >= PEAKED and isinstance(domain, Measure) and not rare_values(domain.atoms())[0]:
            z = (_WIDENING * quantiles(self.pilot.points(_WIDE_POINTS, self.dimension))).clip(-8, 8)
            # Only the distance along one direction is weighed, since the other coordinates need not be far out.
            with contextlib.suppress(IntegrandError):
                heights = self._log_penalties(self.evaluate_at_scores(z))
                distances = np.linalg.norm(z, axis=1) / min(math.sqrt(self.dimension), _WIDENING)
                return bool((heights - np.square(distances) / 2 > math.log(_NOTABLE_SHARE)).any())
        return False

    def look_for_jumps(self) -> None:
        """Set `jumps`, from a few segments between the least and the greatest values."""
        z = quantiles(self.u)[np.argsort(self.log_importance(self.values), kind="stable")]
        starts, spans = z[:_SEGMENTS], z[-_SEGMENTS:] - z[:_SEGMENTS]

        def along(numbers: Ints, scores: Floats) -> Floats:
            points = starts[numbers, None] + from_scores(scores)[..., None] * spans[numbers, None]
            return self.columns(self.evaluate_at_scores(points.reshape(-1, self.dimension))).reshape(*scores.shape, -1)

        with contextlib.suppress(IntegrandError):
            segments = Lines.scanned(along, _SEGMENTS, np.linspace(0, 1, _SEGMENT_NODES), in_scores=False)
            searched = segments.searched(_SEGMENT_HALVINGS, crossings=1)
            self.jumps = np.max([np.abs(done.jumps).max(axis=(0, 1)) for done, _ in searched], axis=0)

    @property
    def suits_lines(self) -> bool:
        """Whether a jump could be preintegrated. Few lines pass by what is rare, and multiply the cost of a given n."""
        is_plain = not self.problem.is_logarithm and self.pilot.goal.evaluations is None
        return is_plain and self.share > HARDLY_SEEN and not self.hides_something

    @property
    def hides_something(self) -> bool:
        """Whether there is mass that the effective share of the points does not tell of."""
        return len(self.rare_outputs) > 0 or self.has_far_penalty

    def targets(self) -> list[Callable[[Floats], Floats]]:
        """What a proposal should aim at, as functions like `log_importance`. Other outputs would drown a rare one."""
        if not len(rare := self.rare_outputs):
            return [self._log_penalties if self.has_far_penalty else self.log_importance]

        def heights(outputs: np.ndarray, values: Floats) -> Floats:
            return np.logaddexp.reduce(self._log_excesses(values)[:, outputs], axis=1)

        return [functools.partial(heights, group) for group in np.array_split(rare, min(len(rare), _MOST_SEARCHES))]

    @functools.cached_property
    def gradients(self) -> tuple[Floats, Floats]:
        """Forward differences at 16 points, a row for each point and output: in the cube, and in normal scores."""
        d, columns = self.dimension, self.columns(self.values)
        # A flat stretch, such as an option's that pays nothing, has no direction to show.
        _, inverse, counts = np.unique(columns, axis=0, return_inverse=True, return_counts=True)
        chosen = np.argsort(counts[inverse.ravel()] > 1, kind="stable")[:GRADIENTS]
        u = self.u[chosen]
        moved = from_scores(quantiles(u) + _STEP)
        points = np.where(np.eye(d, dtype=bool), moved[:, None], u[:, None]).reshape(-1, d)
        changes = (self.columns(self.evaluate(points)).reshape(len(u), d, -1) - columns[chosen, None]) / self._units
        in_cube = changes / (moved - u).clip(1e-300)[..., None]
        return in_cube.swapaxes(1, 2).reshape(-1, d), changes.swapaxes(1, 2).reshape(-1, d) / _STEP
