"""Covers the failures with pieces.

A *survey* tries directions out to where a half-space holds too little to matter. A descent begins at each failure that
no piece accounts for, and at margins that are lower than the pieces explain. Surveys go on until one finds nothing new.
"""

import math

import numpy as np

from workbench.common.arrays import Floats
from workbench.studies.probability.descent import Descent, Evidence
from workbench.studies.probability.fitting import ranks
from workbench.studies.probability.pieces import SKIRT, Piece, are_surprises, least_gaps
from workbench.studies.probability.scores import Asking, Scores, crossing

# Until a failure is found, the search is for probabilities down to each of these in turn.
LEVELS = (1e-3, 1e-5, 1e-7, 1e-10)
SURVEY_POINTS, MOST_PIECES, MOST_IN_VAIN = 256, 256, 48
_QUICK_SURVEY_POINTS, _THOROUGH_SURVEY_POINTS, _PLAIN_POINTS = 48, 1024, 1024
# Beside a probability above this, the answer's own points see most of what matters.
_COMMON = 0.03
_CROSSING_STEPS, _MOST_DESCENTS = 5, 2
# So many margins that rank lower than their gaps, by this many times the usual, are tried so many times as far out.
_MOST_PUSHED, _OUT_OF_ORDER, _PUSH = 8, 4.0, 1.5
# A margin is followed if it is among this share of the lowest, and ranks this much lower than its gap does.
_LOW_SHARE, _ODD = 0.15, 0.25


class Search:
    def __init__(self, scores: Scores) -> None:
        self._scores, self._evidence, self._descents = scores, Evidence(scores.dimension), list[Descent]()
        self.median_margin, self._under_way = math.nan, list[Descent]()
        self.surveyed = self.plain_points = self._in_vain = 0
        self.unexplained = self.lost = 0
        """How many failures a cap left without a descent, and how many descents from a failure found no piece."""

    @property
    def pieces(self) -> list[Piece]:
        return [descent.piece for descent in self._descents if descent.piece]

    @property
    def early_pieces(self) -> list[Piece]:
        """For work that is stopped: the settled pieces, or else that of the first descent, if it has one yet."""
        return self.pieces or [descent.piece for descent in self._under_way if descent.piece]

    @property
    def mass(self) -> float:
        return min(sum(piece.mass for piece in self.pieces), 0.5)

    @property
    def has_seen_failure(self) -> bool:
        return bool(self._descents or len(self._evidence.failures))

    def _evaluated(self, z: Floats) -> Asking[Floats]:
        g = yield z
        self._evidence.note(z, g)
        return g

    def until_failure(self, z: Floats, g: Floats) -> Asking[None]:
        """Go outwards level by level until there is a piece, or no level left. `z` is the origin and plain points."""
        scores, descent = self._scores, None
        self.median_margin, self.plain_points, is_flat = g[0], len(z) - 1, np.mean(g == np.median(g)) > 0.5
        self._evidence.note(z, g)
        for number, level in enumerate(LEVELS):
            scores.plan_for(level)
            is_last = level <= max(LEVELS[-1], scores.least_level)
            if not descent and 0 <= g.min() < g.max():
                descent = yield from Descent.around(z[np.argmin(g)], scores, self._evidence, [], False)
                self._under_way = [descent]
            if descent and (yield from descent.settle([])) == "settled":
                self._descents.append(descent)
            if (is_flat or is_last) and not self.has_seen_failure:
                count = _PLAIN_POINTS << number if is_flat else _PLAIN_POINTS
                yield from self._evaluated(scores.within(scores.normals(count)))
                self.plain_points += count
            if not self.has_seen_failure:
                z, g = yield from self._surveyed(
                    _THOROUGH_SURVEY_POINTS if is_flat or is_last else _QUICK_SURVEY_POINTS
                )
            if is_last and not self.has_seen_failure:
                yield from self._follow_low_margins(z, g)
            yield from self._explain()
            if self._descents or is_last:
                return

    def survey(self, count: int = SURVEY_POINTS, level: float | None = None) -> Asking[None]:
        """Until a fresh one adds nothing that matters. `level` is the probability, if the fits' is wrong."""
        known = -math.inf
        while self.mass > known + self._scores.allowed / 5:
            known = self.mass
            self._scores.plan_for(level or known)
            z, g = yield from self._surveyed(count if self._scores.level < _COMMON else count // 4)
            yield from self._push_odd_margins(z, g)
            yield from self._explain()
            yield from self._follow_low_margins(z, g)
            yield from self._explain()

    def refine(self, z: Floats, g: Floats, owners: np.ndarray, is_wrong: np.ndarray) -> Asking[None]:
        """Let the pieces that have misjudged some of an answer's points learn from them all."""
        self._evidence.note(z, g)
        for number, (descent, piece) in enumerate(zip(self._descents, self.pieces, strict=True)):
            is_own = owners == number
            if np.count_nonzero(is_own & is_wrong) > 1:
                sharper = [each for each in self.pieces if each.fuzz < piece.fuzz / 2]
                descent.add(z[is_own], g[is_own], sharper)
                descent.is_from_failure = True
                yield from descent.settle(sharper)
        yield from self._explain()

    def _surveyed(self, count: int) -> Asking[tuple[Floats, Floats]]:
        z, pieces, waiting = self._scores.survey_points(count), self.pieces, np.arange(count)
        # A failure in a known region would tell nothing and might hide another, so such a point steps back out of it.
        for _ in range(12):
            waiting = waiting[least_gaps(pieces, z[waiting]) <= 1]
            z[waiting] *= 0.92
        g = yield from self._evaluated(z)
        self.surveyed += count
        return z, g

    def _explain(self) -> Asking[None]:
        """Take up each failure that is a surprise, the nearest first, until a piece accounts for it.

        A descent may be led away from its failure, so a second one is wary, and a half-space comes last. That is
        enough at once for a failure behind a fitted piece, or on its skirt, where its wider normal reaches.
        """
        evidence = self._evidence
        while (is_surprise := are_surprises(self.pieces, evidence.failures)).any():
            if len(self._descents) >= MOST_PIECES or self._in_vain >= MOST_IN_VAIN:
                break
            row = int(np.argmin(np.where(is_surprise, np.square(evidence.failures).sum(axis=1), np.inf)))
            start, attempts = evidence.failures[row], int(evidence.attempts[row])
            fits = [each.piece for each in self._descents if each.piece and len(each.g)]
            evidence.attempts[row] += 1
            if attempts and not are_surprises(fits, start[None], SKIRT)[0]:
                self._cover(start)
                continue
            if self.median_margin >= 0:
                margins = np.array([self.median_margin, evidence.margins[row]])
                start = yield from crossing(np.array([np.zeros_like(start), start]), margins, _CROSSING_STEPS)
            if not are_surprises(fits, start[None], SKIRT if attempts else 1)[0]:
                self._cover(evidence.failures[row])
            elif attempts < _MOST_DESCENTS:
                yield from self._descend_from_failure(start, is_wary=attempts > 0)
            else:
                self.lost += 1
                self._cover(start)
        self.unexplained = int(is_surprise.sum())

    def _cover(self, failure: Floats) -> None:
        self._descents.append(Descent.beyond(failure, self._scores, self._evidence))

    def _descend_from_failure(self, start: Floats, is_wary: bool) -> Asking[None]:
        descent = yield from Descent.around(start, self._scores, self._evidence, self.pieces, True)
        self._under_way, descent.is_wary = [descent], is_wary
        ending = yield from descent.settle(self.pieces)
        # It has had failures of its own, so it was the margin of another branch that led it to a known region.
        if ending == "known" and not is_wary and descent.piece and descent.piece.mass > self._scores.slight_mass / 10:
            descent.is_wary = True
            ending = yield from descent.settle(self.pieces)
        self._in_vain += ending != "settled"
        if ending == "lost":
            self.lost += 1
            descent.fall_back(start)
        if descent.piece:
            self._descents.append(descent)

    def _push_odd_margins(self, z: Floats, g: Floats) -> Asking[None]:
        """A steep branch shows only just before it fails, as a margin out of order. Try those points further out."""
        z, g = z[g >= 0], g[g >= 0]
        if len(g) > 8:
            oddness = ranks(least_gaps(self.pieces, z)) - ranks(g)
            rows = np.argsort(-oddness)[:_MOST_PUSHED]
            if len(rows := rows[oddness[rows] > _OUT_OF_ORDER * np.median(np.abs(oddness)) + 2 / len(g)]):
                yield from self._evaluated(self._scores.within(_PUSH * z[rows]))

    def _follow_low_margins(self, z: Floats, g: Floats) -> Asking[None]:
        """An island or a corner may be too small to hit, but the margin sinks towards it."""
        z, g, in_vain = z[g >= 0], g[g >= 0], 0
        while len(g) > 8 and len(self._descents) < MOST_PIECES and in_vain < 2:
            lowness = ranks(g)
            oddness = np.where(lowness < _LOW_SHARE, ranks(least_gaps(self.pieces, z)) - 2 * lowness, 0)
            if oddness.max() < _ODD:
                return
            start = z[np.argmax(oddness)]
            descent = yield from Descent.around(start, self._scores, self._evidence, self.pieces, False)
            if (yield from descent.settle(self.pieces)) == "settled":
                self._descents.append(descent)
            else:
                in_vain += 1
            is_elsewhere = z @ start < 0.7 * np.linalg.norm(z, axis=1) * np.linalg.norm(start)
            z, g = z[is_elsewhere], g[is_elsewhere]
