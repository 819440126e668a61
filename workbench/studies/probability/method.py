"""The whole method: first points, search, and answers until one meets the tolerance with no surprise.

All of it is about the rarer of the event and its complement, whose margin is −g.
"""

import math
from typing import Literal, NamedTuple

import numpy as np

from workbench.common.arrays import Floats
from workbench.inference.stopping import Tolerance
from workbench.studies.probability.answer import Answer
from workbench.studies.probability.marginals import OwnScores
from workbench.studies.probability.pieces import Mixture, Piece
from workbench.studies.probability.regions import Place, checked_places
from workbench.studies.probability.scores import LEAST_PROBABILITY, Asking, Scores
from workbench.studies.probability.search import LEVELS, SURVEY_POINTS, Search

FIRST_POINTS, MOST_ANSWERS = 32, 8
_LEAST_REPLICATES, _LEAST_FAILURES, _MOST_IN_A_ROUND = 16, 16, 4096
# An answer is begun again on better fits, so often at most, if it would take this many times the evaluations so far.
_MOST_REFITS, _WORTH_REFITTING = 3, 2.0


class Reading(NamedTuple):
    evaluations: int
    value: float
    half_width: float
    replicates: int


class Method:
    def __init__(
        self, directions: Floats, own_scores: OwnScores, tolerance: Tolerance, confidence: float, seed: int
    ) -> None:
        self.scores, self._confidence = Scores(directions, tolerance, seed), confidence
        self.search, self.own_scores = Search(self.scores), own_scores
        self.answer: Answer | None = None
        self.readings: list[Reading] = []
        """Those of the latest answer that has any."""
        self.places: list[Place] | None = None
        self.ending: Literal["tolerance", "no failure", "too rare"] | None = None
        self.evaluations = self.answers = 0
        self.is_complement = self.was_surprised = False

    def steps(self) -> Asking[None]:
        self.scores.plan_for(LEVELS[0])
        z = self.scores.within(np.vstack([np.zeros(self.scores.dimension), self.scores.normals(FIRST_POINTS)]))
        g = yield z
        self.is_complement = bool(np.mean(g[1:] < 0) > (0.5 if g[0] < 0 else 0.75))
        self.evaluations = len(z)
        steps = self._solve(z, self._of_the_rarer(g))
        try:
            z = next(steps)
            while True:
                g = yield z
                self.evaluations += len(z)
                z = steps.send(self._of_the_rarer(g))
        except StopIteration:
            return

    def _of_the_rarer(self, g: Floats) -> Floats:
        """The threshold itself belongs to the complement."""
        return np.where(g == 0, -np.finfo(float).tiny, -g) if self.is_complement else g

    def _solve(self, z: Floats, g: Floats) -> Asking[None]:
        yield from self.search.until_failure(z, g)
        if not self.search.pieces:
            self.ending = "no failure"
            return
        yield from self.search.survey()
        while not self.ending:
            yield from self._answer()
        assert self.answer is not None
        self.places = yield from checked_places(self.answer, self.scores, self.own_scores, self.search.median_margin)

    def shortfall(self, value: float, half_width: float) -> float:
        """How many times too wide an interval is."""
        return float(self.scores.tolerance.shortfalls(np.array(min(value, 1 - value)), np.array(half_width)))

    def new_answer(self, pieces: list[Piece]) -> Answer:
        # Larger replicates gain more from their even points, and smaller ones waste less at the end.
        size = 1 << int(np.clip(math.log2(0.85 * self.scores.level / self.scores.allowed), 3, 9))
        return Answer(Mixture(pieces), self.scores.pilot, size)

    def _answer(self) -> Asking[None]:
        """Add replicates until the tolerance is met, or until they show that the search must go on."""
        scores, answer = self.scores, self.new_answer(self.search.pieces)
        count, readings = _LEAST_REPLICATES, list[Reading]()
        self.answers += 1
        while not self.ending:
            replicates = [answer.plan() for _ in range(count)]
            is_surprise = answer.add(replicates, (yield scores.within(np.vstack([r.chosen.z for r in replicates]))))
            value, done = answer.value, len(answer.estimates)
            width = answer.half_width(self._confidence) + scores.mass_beyond
            readings.append(Reading(self.evaluations, value, width, done))
            self.answer, self.readings = answer, readings
            is_rarer = max(value + width, scores.least_level) < scores.level / 3
            if self.answers < MOST_ANSWERS and (is_surprise or is_rarer or self._is_slow(answer)):
                seen, g = answer.latest()
                yield from self.search.refine(scores.within(seen.z), g, seen.owners, (g < 0) != (seen.chances > 0.5))
                yield from self.search.survey(SURVEY_POINTS // 2, max(value, width / 10) if is_rarer else None)
                return
            self.was_surprised |= is_surprise or is_rarer
            if (shortfall := self.shortfall(value, width)) <= 1 and answer.failures >= _LEAST_FAILURES:
                self.ending = "tolerance"
            elif value + width < LEAST_PROBABILITY:
                self.ending = "too rare"
            count = int(np.clip(0.6 * done * (min(shortfall, 10) ** 2 - 1), max(4, done // 8), done // 2))
            count = min(count, _MOST_IN_A_ROUND // answer.evaluations_a_replicate)

    def _is_slow(self, answer: Answer) -> bool:
        shortfall = self.shortfall(answer.value, answer.half_width(self._confidence, has_allowance=False))
        needed = len(answer.estimates) * answer.evaluations_a_replicate * (shortfall**2 - 1)
        return self.answers <= _MOST_REFITS and needed > _WORTH_REFITTING * self.evaluations and answer.misses > 4
