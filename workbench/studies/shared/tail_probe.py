"""Evaluates an integrand where a sample does not go: far down its tails, and at the rare values of its measure.

The values never enter the estimate. They say how much the sample may have missed, and whether the integral diverges.
"""

import math
from collections.abc import Callable, Iterator
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from workbench.common.arrays import Floats
from workbench.engine.runner import Runner
from workbench.inference.unseen import Cell, Unseen, has_ended, log_change, rare_cell, tail_cells, unseen_mass
from workbench.problems.base import Problem
from workbench.problems.domains.base import Domain, Region
from workbench.problems.domains.measures import Measure
from workbench.problems.domains.rare_values import rare_values, trial_points, trials_for
from workbench.problems.naming import Naming
from workbench.problems.normals import GREATEST_SCORE, quantiles, tail_areas
from workbench.transforms.base import Transform
from workbench.transforms.controlled import stated_domain

MOST_FACES = 512
# Each depth is 16 times less likely than the last. A tail that has not ended by the last goes on in longer strides.
_AREAS = 2.0 ** -np.arange(6, 51, 4)
# A face that is not known to be slow is followed only if the integrand changes this many times more between the
# second depth and the last than on the way to the second.
_STEEP = 16
# It is also followed for a step: a change beyond the second depth of at least the inverse of this share of that
# before it, which is over so early that what comes later is this many times less.
_STEP = 8
_FAR_DEPTHS = np.arange(9, GREATEST_SCORE, 1.2)
_GREATEST_CORNER, _FEW_FACES = 8, 8
_NUMBERS_IN_A_CALL, _POINTS_IN_A_CALL = 2**20, 128


class Ray(NamedTuple):
    """A way out to a face or a corner of the cube, with the other coordinates held at `base`."""

    base: Floats
    coordinates: np.ndarray
    signs: Floats
    is_stated: bool
    """Whether the problem itself says that this tail is slow."""
    weight: float
    """The share of its face that it stands for."""

    def at(self, depth: float) -> Floats:
        z = self.base.copy()
        z[self.coordinates] = self.signs * depth
        return z

    def in_words(self, naming: Naming) -> str:
        if len(self.coordinates) > 1:
            return "the corner in which several coordinates near their ends together"
        return f"the {'upper' if self.signs[0] > 0 else 'lower'} end of {naming.coordinates(self.coordinates)}"


def _values_where_it_works(problem: Problem, z: Floats) -> list[Floats | None]:
    """A row for each point. A function need not work where no sample goes, so a failure of any kind gives None."""
    try:
        return list(problem.evaluate_at_scores(z).reshape(len(z), -1).copy())
    except Exception:
        return [None] if len(z) == 1 else [_values_where_it_works(problem, row[None])[0] for row in z]


class TailProbe:
    """Probes the problem beneath those transforms of `sampled` that say where they send their points."""

    def __init__(self, sampled: Problem, seed: int) -> None:
        self._visits: list[Callable[[Floats], Floats | None]] = []
        while isinstance(sampled, Transform) and sampled.log_visits(np.zeros((1, sampled.dimension))) is not None:
            self._visits.append(sampled.log_visits)
            sampled = sampled.problem
        self.problem, self._domain, self._seed = sampled, stated_domain(sampled), seed
        self.evaluations, self._allowed = 0, math.inf
        self._cells: list[Cell] = []
        self._has_probed_stated = self._has_probed_all = False
        self.gaps: list[str] = []
        """What it should have probed and could not, in words."""

    def run(self, runner: Runner, every_face: bool, allowed: float = math.inf) -> None:
        """Probe the rare values and slow tails that the problem states, and the other faces if asked, each only once.

        Every face of a measure is probed, since each stands for a tail.
        """
        every_face = every_face or isinstance(self._domain, Measure)
        before, self._allowed = self.evaluations, self.evaluations + allowed
        cells, rays = list[Cell](), list[Ray]()
        try:
            if not self._has_probed_stated and self._domain:
                cells += self._rare_cells(runner, self._domain)
                rays += self._stated_rays(self._domain)
            if every_face and not self._has_probed_all:
                rays += self._steep(runner, self._other_rays())
            cells += self._follow(runner, rays)
        except BaseException:
            self.evaluations = before
            raise
        self._cells += cells
        self._has_probed_stated, self._has_probed_all = True, self._has_probed_all or every_face

    def unseen(self, evaluations: float) -> Unseen:
        return unseen_mass(self._cells, max(evaluations / self.problem.evaluations_per_point, 1))

    def unseen_squares(self, evaluations: float) -> Unseen:
        """The same for the mean square."""
        squared = [cell.squared() for cell in self._cells]
        return unseen_mass(squared, max(evaluations / self.problem.evaluations_per_point, 1))

    def _note_gap(self, gap: str) -> None:
        if gap not in self.gaps:
            self.gaps.append(gap)

    def _bases(self, count: int, margin: float) -> Floats:
        """Normal scores of a Latin hypercube of ordinary points, which keep `margin` from the faces."""
        rng, strata = np.random.default_rng(self._seed), np.tile(np.arange(count)[:, None], self.problem.dimension)
        u = (rng.permuted(strata, axis=0) + rng.random(strata.shape)) / count
        return quantiles(margin + (1 - 2 * margin) * u)

    def _log_visits(self, z: Floats) -> Floats:
        return np.max([each(z) for each in self._visits] or [np.zeros(len(z))], axis=0)  # type: ignore[arg-type]

    def _evaluate(self, runner: Runner, z: Floats) -> list[Floats | None] | None:
        """None if the budget has no room for them."""
        if self.evaluations + (cost := len(z) * self.problem.evaluations_per_point) > self._allowed:
            self._note_gap("max_evaluations left no room to probe the integrand's tails and rare values")
            return None
        self.evaluations += cost
        rows = min(self.problem.block or _POINTS_IN_A_CALL, max(1, _NUMBERS_IN_A_CALL // z.shape[1]))
        calls = [partial(_values_where_it_works, self.problem, z[i : i + rows]) for i in range(0, len(z), rows)]
        return [row for answer in runner.run(calls, math.inf) for row in answer]

    def _rare_cells(self, runner: Runner, domain: Domain) -> Iterator[Cell]:
        values, is_cut = rare_values(domain.atoms())
        if is_cut:
            self._note_gap("the measure has too many rare cases to probe all, so some stand for the rest")
        if not values:
            return
        bases = self._bases(trials_for(values), margin=0)
        z = trial_points(values, bases)
        if (found := self._evaluate(runner, np.concatenate(z))) is None:
            return
        for number, value in enumerate(values, 1):
            place = value.in_words(self.problem.naming)
            pairs = zip(found, found[number * len(bases) : (number + 1) * len(bases)], strict=False)
            changes = [log_change(a, b, self.problem.is_logarithm) for a, b in pairs if a is not None and b is not None]
            if len(changes) < len(bases):
                self._note_gap(f"the integrand fails at {place}")
            if changes:
                # How often points come there matters where the value changes most.
                visits = self._log_visits(z[number])[np.max(changes, axis=1).argmax()]
                yield rare_cell(place, math.log(value.probability * value.stands_for), visits, np.array(changes))

    def _rays_to(self, faces: np.ndarray, is_stated: bool, count: int) -> list[Ray]:
        """`faces` has a row of booleans for the lower ones, and one for the upper."""
        coordinates, sides = np.nonzero(faces.T)
        if len(sides) > MOST_FACES:
            self._note_gap(f"only the first {MOST_FACES} of {len(sides):,} tails were probed")
        bases = self._bases(count if self.problem.dimension > 1 else 1, margin=0.2)
        return [
            Ray(base, np.array([j]), np.array([2.0 * side - 1]), is_stated, 1 / len(bases))
            for side, j in zip(sides[:MOST_FACES], coordinates, strict=False)
            for base in bases
        ]

    def _rays_to_corners(self, faces: np.ndarray, is_stated: bool) -> list[Ray]:
        """To the lowest and the highest corner in which those faces meet."""
        coordinates = np.flatnonzero(faces.any(axis=0))
        if not 1 < len(coordinates) <= _GREATEST_CORNER:
            return []
        lower, upper = faces[:, coordinates]
        corners = np.unique([np.where(lower, -1.0, 1.0), np.where(upper, 1.0, -1.0)], axis=0)
        return [Ray(self._bases(1, margin=0.2)[0], coordinates, signs, is_stated, 1.0) for signs in corners]

    def _stated_rays(self, domain: Domain) -> list[Ray]:
        if not (faces := domain.slow_faces).any():
            return []
        rays = self._rays_to(faces, True, 3 if faces.sum() <= _FEW_FACES else 1)
        return rays + self._rays_to_corners(faces, True) if isinstance(domain, Region) else rays

    def _other_rays(self) -> list[Ray]:
        every = np.ones((2, self.problem.dimension), bool)
        if self._domain:
            every[:, list(self._domain.atoms())] = False
        others = every & ~self._domain.slow_faces if self._domain else every
        return self._rays_to(others, False, 1) + self._rays_to_corners(every, False)

    def _limit(self, ray: Ray) -> float:
        """The greatest depth that floats resolve."""
        return float(np.abs(self._score_limits[(ray.signs > 0).astype(int), ray.coordinates]).min())

    @cached_property
    def _score_limits(self) -> Floats:
        return self.problem.score_limits

    def _steep(self, runner: Runner, rays: list[Ray]) -> list[Ray]:
        """Those on which the integrand fails, shoots up or has a step far out. It takes two or three points of each."""
        if not rays:
            return []
        near, between, far = -quantiles(_AREAS[[1, 4, -1]])
        z = [rays[0].base, *(ray.at(min(depth, self._limit(ray))) for ray in rays for depth in (near, far))]
        if (found := self._evaluate(runner, np.array(z))) is None:
            return []

        def outdoes(start: Floats | None, one: Floats | None, other: Floats | None, factor: float) -> bool:
            """Whether the change from `start` to `one` is so many times that to `other`, or a value is missing."""
            if start is None or one is None or other is None:
                return start is not None
            first, second = (log_change(start, each, self.problem.is_logarithm) for each in (one, other))
            return bool((first > second + math.log(factor)).any())

        steep, moving = list[Ray](), []
        for ray, middle, end in zip(rays, found[1::2], found[2::2], strict=True):
            if outdoes(middle, end, found[0], _STEEP):
                steep.append(ray)
            elif outdoes(middle, end, found[0], 1 / _STEP):
                moving.append((ray, middle, end))
        if moving and (inner := self._evaluate(runner, np.array([ray.at(between) for ray, *_ in moving]))):
            pairs = zip(moving, inner, strict=True)
            steep += [ray for (ray, middle, end), each in pairs if outdoes(each, middle, end, _STEP)]
        return steep

    def _follow(self, runner: Runner, rays: list[Ray]) -> Iterator[Cell]:
        """Go down all rays together, a depth at a time, each until its tail has ended or floats do."""
        if not rays:
            return
        depths = np.r_[-quantiles(_AREAS), _FAR_DEPTHS]
        log_areas, values = np.log(tail_areas(depths)), [list[Floats]() for _ in rays]

        def trend(number: int) -> tuple[Floats, Floats]:
            found = np.array(values[number])
            steps = log_change(found[:-1], found[1:], self.problem.is_logarithm) + math.log(rays[number].weight)
            return len(rays[number].coordinates) * log_areas[: len(found)], steps

        def goes_on(number: int, k: int) -> bool:
            if len(values[number]) < k or depths[k] > self._limit(rays[number]):
                return False
            return k < len(_AREAS) or not has_ended(*trend(number)).all()

        going = list(range(len(rays)))
        for k, depth in enumerate(depths):
            if not (going := [number for number in going if goes_on(number, k)]):
                break
            if (found := self._evaluate(runner, np.array([rays[number].at(depth) for number in going]))) is None:
                return
            for number, row in zip(going, found, strict=True):
                if row is not None:
                    values[number].append(row)
                elif k < len(_AREAS) and rays[number].is_stated:
                    place = rays[number].in_words(self.problem.naming)
                    self._note_gap(f"the integrand fails far out towards {place}, so that tail was not probed")
        for number, ray in enumerate(rays):
            if len(values[number]) > 2:
                log_probabilities, steps = trend(number)
                visits = self._log_visits(np.array([ray.at(depth) for depth in depths[: len(values[number])]]))
                yield from tail_cells(ray.in_words(self.problem.naming), log_probabilities, visits, steps)
