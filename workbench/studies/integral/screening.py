"""Whether an integrand looks ordinary enough for a small sample: no flats, peaks, jumps or leaps in its tails."""

import math
from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np

from workbench.common.arrays import Floats, real_columns
from workbench.estimators.adaptive.fitted_control import fitted_chaos, unbounded_variables
from workbench.estimators.adaptive.pilot_sample import PEAKED, can_fit
from workbench.estimators.pilot import Pilot
from workbench.problems.base import Problem
from workbench.problems.domains.rare_values import rare_values
from workbench.problems.normals import from_scores, quantiles, tail_areas
from workbench.transforms.controlled import stated_domain

Tails = Literal["short", "long", "wild"]

MOST_PROBES = 108
# A value that takes this share of the points is that of a flat stretch.
_FLAT_SHARE = 0.02
# Rays go out along so many groups of coordinates. One that ends within so many ranges of the sample is left at that.
_GROUPS, _RANGES, _MOST_FOLLOWED = 10, 3, 6
_DEPTHS = np.array([2.5, 3.25, 4.0, 5.0, 6.3, 7.9])
# The fringe has a point a little way into each of these stretches of a ray, along so many unbounded variables.
_STRETCHES, _INTO_A_STRETCH, _FRINGE_AXES = np.array([3.0, 3.8, 4.6]), 0.4, 6
# A sample is taken to miss a stretch in which it expects this many points or fewer.
_FEW_POINTS = 1.5
# Along a tail that is followed, each stretch must hold at most this share of the mass of the one before.
_DECAY = 0.6
# A residual stands out if it is this many times greater than nine tenths of them. A smooth model's reach about 6.
_OUTSTANDING, _MOST_FITTED, _ROUNDING = 15, 512, 1e-7
# Halving an interval makes a smooth function's rise vanish, and leaves a jump. One below the last share is let pass.
_HALVINGS, _VANISHED, _SMALL_JUMP = 12, 1 / 8, 0.1


def states_nothing_rare(problem: Problem) -> bool:
    """Whether its ranges or its measure have neither a slow tail nor a rare value."""
    domain = stated_domain(problem)
    return domain is None or not (domain.slow_faces.any() or rare_values(domain.atoms())[0])


def looks_even(columns: Floats) -> bool:
    """Whether no output is flat in places, or has its variation in a few points."""
    ordered, run = np.sort(columns, axis=0), max(3, int(_FLAT_SHARE * len(columns)))
    if (ordered[run:] == ordered[:-run]).any():
        return False
    excesses = np.abs(columns - ordered[len(columns) // 2]) / np.ptp(columns, axis=0)
    return bool((excesses.mean(axis=0) ** 2 >= PEAKED * np.square(excesses).mean(axis=0)).all())


class _Forgiving:
    """A function need not work where no sample goes, so a failure of any kind gives NaN."""

    def __init__(self, problem: Problem, columns: int) -> None:
        self._problem, self._columns = problem, columns

    def at_scores(self, z: Floats) -> Floats:
        try:
            return real_columns(self._problem.evaluate_at_scores(z).reshape(len(z), -1)).reshape(len(z), self._columns)
        except Exception:
            return np.full((len(z), self._columns), np.nan)


class Fringe(NamedTuple):
    """Points just beyond a small sample, where neither a fit nor the sample's own tail need follow the integrand."""

    u: Floats
    columns: Floats
    probabilities: Floats

    def unseen_mass(self, terms: Floats, controls: Floats | float) -> Floats:
        """By column: what the mean of the sample's `terms` may be off by, if `controls` were subtracted here."""
        here = self.columns - controls
        excesses = np.maximum(here - terms.max(axis=0), terms.min(axis=0) - here).clip(0)
        return np.minimum(self.probabilities, _FEW_POINTS / len(terms)) @ excesses


class Screen:
    """Up to `MOST_PROBES` evaluations that look for what the sample `u`, with its values in `columns`, may hide."""

    def __init__(self, problem: Problem, pilot: Pilot, u: Floats, columns: Floats) -> None:
        self._problem, self._pilot, self._u, self._z, self._columns = problem, pilot, u, quantiles(u), columns
        self._centre, self._range = columns.mean(axis=0), np.ptp(columns, axis=0)

    def _probe(self, z: Floats) -> Floats:
        """In units of each output's range, from its mean. A call for each point lets one fail alone."""
        function = _Forgiving(self._problem, len(self._centre)).at_scores
        return (self._pilot.call(self._problem, function, list(z[:, None])) - self._centre) / self._range

    def _steepest(self) -> Floats:
        slopes = ((self._columns - self._centre) / self._range).sum(axis=1) @ self._z
        return slopes / (np.linalg.norm(slopes) or 1)

    def _starts(self, directions: Floats) -> Floats:
        """Each ray starts from a point of its own, less that point's part along the ray."""
        starts = self._z[: len(directions)].clip(-1, 1)
        lengths = np.square(directions).sum(axis=1).clip(1e-300)
        return starts - directions * ((starts * directions).sum(axis=1) / lengths)[:, None]

    def fringe(self) -> Fringe:
        """Along the steepest direction, and the unbounded variables that matter most. A failure counts as the mean."""
        steepest, d = self._steepest(), self._z.shape[1]
        order = np.argsort(-np.abs(steepest), kind="stable")
        chosen = order[unbounded_variables(self._problem)[order]][: _FRINGE_AXES if d > 1 else 0]
        directions = np.vstack([steepest, chosen[:, None] == np.arange(d)])
        directions = np.vstack([directions, -directions])
        z = (self._starts(directions) + (_STRETCHES + _INTO_A_STRETCH)[:, None, None] * directions).reshape(-1, d)
        columns = self._centre + self._range * np.nan_to_num(self._probe(z))
        return Fringe(from_scores(z), columns, tail_areas(_STRETCHES).repeat(len(directions)))

    def _directions(self) -> Floats:
        """The steepest one, the diagonal, and the axes: in groups of alternating sign, if they are many."""
        d = self._z.shape[1]
        axes, j = np.zeros((min(d, _GROUPS), d)), np.arange(d)
        axes[j % _GROUPS, j] = (-1.0) ** (j // _GROUPS)
        directions = np.vstack([self._steepest(), np.full(d, d**-0.5), axes]) if d > 1 else axes
        return np.vstack([directions, -directions])

    def tails(self) -> Tails:
        """Whether it stays near the sample's values far out, leaves them gradually, or leaps or fails."""
        directions = self._directions()
        starts = self._starts(directions)
        ends = self._probe(starts + _DEPTHS[-1] * directions)
        leaving = np.flatnonzero(~(np.abs(ends) <= _RANGES).all(axis=1))
        followed = leaving[np.argsort(-np.nan_to_num(np.abs(ends[leaving]).max(axis=1), nan=np.inf))[:_MOST_FOLLOWED]]
        for k in followed:
            if not _is_gradual(np.vstack([self._probe(starts[k] + _DEPTHS[:-1, None] * directions[k]), ends[k]])):
                return "wild"
        return "long" if len(followed) else "short"

    def is_rough(self) -> bool:
        """Whether what a polynomial leaves of the values shows the flank of a peak, or a jump."""
        step, values = -(-len(self._u) // _MOST_FITTED), (self._columns - self._centre) / self._range
        control = fitted_chaos(self._problem, self._u[::step], values[::step], _ROUNDING) if can_fit(values) else None

        def fitted(z: Floats) -> Floats:
            return control(from_scores(z)) if control else np.zeros((len(z), 1))

        residuals = values - fitted(self._z)
        sizes = np.abs(residuals - np.median(residuals, axis=0))[::step]
        stands_out = sizes.max(axis=0) > _OUTSTANDING * np.quantile(sizes, 0.9, axis=0).clip(_ROUNDING)
        return bool(stands_out.any()) or self._has_jump(residuals, fitted)

    def _has_jump(self, residuals: Floats, fitted: Callable[[Floats], Floats]) -> bool:
        """Bisects between the points with the least and the greatest residual, towards the greater rise."""
        column = int((np.ptp(residuals, axis=0) * self._range / self._columns.std(axis=0)).argmax())
        rows = [residuals[:, column].argmin(), residuals[:, column].argmax()]
        ends, heights = self._z[rows], residuals[rows, column]
        least = max(_VANISHED * np.ptp(heights), _SMALL_JUMP * (self._columns.std(axis=0) / self._range)[column])
        for _ in range(_HALVINGS):
            if np.ptp(heights) < least:
                return False
            middle = ends.mean(axis=0, keepdims=True)
            if math.isnan(height := (self._probe(middle) - fitted(middle))[0, column]):
                break
            nearer = np.abs(heights - height).argmin()
            ends[nearer], heights[nearer] = middle[0], height
        return True


def _is_gradual(values: Floats) -> bool:
    """For values at `_DEPTHS`, of which the later ones may be NaN: no step in them, and a mass that dies away."""
    works = np.logical_and.accumulate(np.isfinite(values).all(axis=1))
    if works.sum() < 3:
        return False
    rises = np.abs(np.diff(values[works], axis=0))
    masses = rises * tail_areas(_DEPTHS[: len(rises), None])
    is_step = (rises[:-1] > _RANGES / 2) & (rises[1:] < rises[:-1] / 2)
    # A stretch is negligible if it moves the mean by less than a millionth of the range.
    is_growing = masses[1:] > np.maximum(_DECAY * np.maximum.accumulate(masses)[:-1], 1e-6)
    return not (is_step[:2].any() or is_growing.any() or (np.abs(values[0]) > _RANGES).any())
