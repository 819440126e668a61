"""Makes one piece: sample a normal, fit the margin there, tilt to the fit, and repeat until the normal stays put."""

import math
from dataclasses import dataclass
from typing import Literal, Self

import numpy as np

from workbench.common.arrays import Floats
from workbench.studies.probability.fitting import Fit, fitted
from workbench.studies.probability.pieces import Piece, least_gaps
from workbench.studies.probability.quadratic import Quadratic
from workbench.studies.probability.scores import Asking, Scores, distance_of, evenly_chosen

Ending = Literal["settled", "known", "lost"]
"""A descent ends on a piece of its own, among the failures of known pieces, or with too few failures."""

_FIRST_SPREAD, _GREATEST_REACH, _GROWTH, _NARROWING = 0.5, 9.0, 1.3, 0.35
_MOST_STEPS, _MOST_FITTED, _FIRST_SAFE_POINTS = 14, 1200, 64
# A piece is settled once a step changes its normal by less than this divergence, and sharp below this fuzz.
_SETTLED, _SHARP = 0.7, 0.6
# One from a safe point ends once more steps than this have found no lower margins.
_PATIENCE = 1
# So many of a normal's points must fail for it to be believed.
_FAILING_SHARE = 0.1
# A half-space that only covers a failure claims little beside it, or it would hide further surprises.
_COVER_FUZZ = 0.25


def _half_space(point: Floats, fuzz: float) -> Piece:
    """That beyond the point. Its tilt is 1, so that its blur is its fuzz."""
    plane = Quadratic(float(point @ point), -point, np.zeros(len(point)))
    return Piece.tilted(Fit(plane, fuzz), _GREATEST_REACH)


class Evidence:
    """What the evaluations so far demand of the pieces: to leave out the safe points, and to cover the failures."""

    def __init__(self, dimension: int) -> None:
        self.safe, self.failures, self.margins = np.empty((0, dimension)), np.empty((0, dimension)), np.empty(0)
        self.attempts = np.empty(0, int)
        """How often the search has taken up each failure, counting the descent that met it. None is forgotten."""

    def note(self, z: Floats, g: Floats, attempts: int = 0) -> None:
        self.safe = np.vstack([self.safe, z[g >= 0]])
        # The first safe points lie where φ is great, so they stay when later ones make room.
        self.safe = np.delete(self.safe, slice(_FIRST_SAFE_POINTS, _FIRST_SAFE_POINTS - _MOST_FITTED), axis=0)
        self.failures, self.margins = np.vstack([self.failures, z[g < 0]]), np.r_[self.margins, g[g < 0]]
        self.attempts = np.r_[self.attempts, np.full(np.count_nonzero(g < 0), attempts)]


@dataclass
class Descent:
    """Its points `z` and margins `g` have `weights`, which fade as its piece moves away from them."""

    scores: Scores
    evidence: Evidence
    is_from_failure: bool
    """One that begins at a safe point goes no further out than can matter, and gives up sooner."""
    z: Floats
    g: Floats
    weights: Floats
    piece: Piece | None = None
    is_wary: bool = False
    """Whether it ignores the size of safe margins, which may be another branch's and lead to a known region."""

    @classmethod
    def around(
        cls, start: Floats, scores: Scores, evidence: Evidence, known: list[Piece], is_from_failure: bool
    ) -> Asking[Self]:
        descent = cls(scores, evidence, is_from_failure, np.empty((0, len(start))), np.empty(0), np.empty(0))
        z = scores.within(start + _FIRST_SPREAD * scores.normals(descent._first_count))
        g = yield z
        evidence.note(z, g, is_from_failure)
        descent.add(z, g, known)
        return descent

    @classmethod
    def beyond(cls, failure: Floats, scores: Scores, evidence: Evidence) -> Self:
        """One with no points, whose piece is the half-space beyond a failure."""
        piece = _half_space(failure, _COVER_FUZZ)
        return cls(scores, evidence, True, np.empty((0, len(failure))), np.empty(0), np.empty(0), piece)

    @property
    def _first_count(self) -> int:
        return self.scores.dimension + 12 + min(self.scores.dimension, 12)

    def add(self, z: Floats, g: Floats, known: list[Piece], fading: float = 1.0) -> None:
        """The failures of `known` pieces are left out, or the fit would be drawn to them."""
        is_own = (g >= 0) | (least_gaps(known, z) > 0)
        self.z, self.g = np.vstack([self.z, z[is_own]])[-_MOST_FITTED:], np.r_[self.g, g[is_own]][-_MOST_FITTED:]
        self.weights = np.r_[(fading * self.weights).clip(1e-4), np.ones(is_own.sum())][-_MOST_FITTED:]

    def settle(self, known: list[Piece]) -> Asking[Ending]:
        """`piece` is left as the last one whose points did fail, or as one that hardly differs from it."""
        count, sampled, fuzzes, has_failed = self._first_count, None, list[float](), False
        depths = [math.inf]
        for step in range(_MOST_STEPS):
            if not (piece := self._refitted(sampled or self.piece)):
                break
            change = piece.change_from(sampled) if sampled else math.inf
            fuzzes.append(piece.tilt * piece.fit.blur)
            if has_failed and change < _SETTLED and (fuzzes[-1] < _SHARP or self._has_stalled(fuzzes)):
                self.piece = piece
                break
            if (fuzzes[-1] < _SHARP or not self.is_from_failure) and self._is_covered(piece, known):
                return "known"
            is_groping = not (self.is_from_failure or self.piece)
            if is_groping and ((piece.falls_short and change < 2) or step - np.argmin(depths) > _PATIENCE):
                break
            z = self.scores.within(self._near_surface(sampled := piece, count))
            g = yield z
            self.evidence.note(z, g, not is_groping)
            depths.append(float(np.sort(g)[len(g) // 4]))
            failures, own = np.count_nonzero(g < 0), np.count_nonzero(least_gaps(known, z[g < 0]) > 0)
            if failures > 2 * _FAILING_SHARE * count and own < 0.1 * failures and (is_groping or step > 2):
                return "known"
            if has_failed := bool(own > _FAILING_SHARE * count):
                self.piece = piece
            # Points are forgotten only in favour of others that tell as much.
            is_telling = is_groping or (has_failed and failures < (1 - _FAILING_SHARE) * count)
            self.add(z, g, known, max(math.exp(-change / 3), 0.03) if is_telling else 1)
            count = min(int(count * _GROWTH), _MOST_FITTED // 3)
        return "settled" if self.piece else "lost"

    def fall_back(self, start: Floats) -> None:
        """Take the half-space beyond the nearest of its failures, for want of a fit."""
        self.piece = _half_space(min([start, *self.z[self.g < 0]], key=lambda z: z @ z), 1.0)

    def _refitted(self, last: Piece | None) -> Piece | None:
        fit = fitted(self.z, self.g, self.weights, self.evidence.safe, self.is_wary) if len(self.g) > 4 else None
        reach = _GREATEST_REACH if self.is_from_failure else distance_of(self.scores.slight_mass) + 0.3
        # A fit that sees no failure at its minimum would shrink to a point, and stay there.
        return fit and Piece.tilted(fit, reach, _NARROWING * min(last.normal.spreads.min() if last else 1, 1))

    def _has_stalled(self, fuzzes: list[float]) -> bool:
        return len(fuzzes) > 3 and fuzzes[-1] > 0.8 * fuzzes[-4] and len(self.g) > 12 * self.scores.dimension

    def _near_surface(self, piece: Piece, count: int) -> Floats:
        """Points of its normal, by preference those near the level that it is tilted to."""
        z = piece.normal.scores(self.scores.normals(8 * count))
        gaps = piece.gaps(z)
        return z[evenly_chosen(1 / (1 + np.square((gaps - gaps.mean()) / 3)), count, 0.5)[0]]

    def _is_covered(self, piece: Piece, known: list[Piece]) -> bool:
        """Whether the `known` pieces account for nearly all the failures of this one."""
        if not known or piece.falls_short:
            return False
        z = self._near_surface(piece, 128)
        return bool(np.mean(least_gaps(known, z) < 1 + piece.gaps(z).clip(0)) > 0.9)
