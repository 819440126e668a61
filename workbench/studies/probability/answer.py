"""The estimate, from fresh randomizations: p = E w·π + E w·(1{g < 0} − π), where w = φ/q and π is the fits' chance.

Each replicate draws many points of the mixture q for the first term, which costs no evaluation. For the second it
evaluates a few of them, each with a known probability s that is greatest where w·√(π(1 − π)) is, and divides by s.
That is unbiased however wrong the fits are, and no point has s = 0.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from workbench.common.arrays import Floats
from workbench.estimators.pilot import Pilot
from workbench.studies.probability.pieces import SKIRT, Draw, Mixture, are_surprises
from workbench.studies.probability.scores import evenly_chosen

# However sure the fits are, points are also chosen as if this share of the probability were in doubt.
_DOUBTED = 0.4
# A failure matters if it alone moves the estimate by this share.
_MATTERS = 0.03
_TRIAL_POINTS, _ROUNDS_KEPT, _MOST_NUMBERS = 4096, 4, 2**22
# The first term gets this many times the precision of the second, within these numbers of points an evaluation.
_FINER, _POINTS_AN_EVALUATION = 6, (8, 256)


class Replicate(NamedTuple):
    """One that waits for the margins of its `chosen` points."""

    chosen: Draw
    factors: Floats
    """What a failure at each of them adds to the estimate."""
    fitted: Floats
    """The first term, by part."""
    variance: float
    """That of the second term, if the fits' chances are right."""


def _joined(draws: Sequence[Draw]) -> Draw:
    return Draw(*map(np.concatenate, zip(*draws, strict=True)))


class Answer:
    """Its sums are kept by *part*: a piece has two, one on each side along the axis where its normal is widest."""

    def __init__(self, mixture: Mixture, pilot: Pilot, evaluations: int) -> None:
        self.mixture, self._pilot, self.evaluations_a_replicate = mixture, pilot, evaluations
        self.trial = trial = self._draw(_TRIAL_POINTS)
        terms = trial.weights * trial.chances
        self.fitted_value = float(terms.mean())
        self._floor = _DOUBTED * max(self.fitted_value, 1e-3 * mixture.bound) / self._nearness(trial).mean()
        needs = self._needs(trial)
        second = needs.mean() * np.mean(np.square(trial.weights) * trial.chances * (1 - trial.chances) / needs)
        wanted = evaluations * np.clip(_FINER * terms.var() / max(second, 1e-300), *_POINTS_AN_EVALUATION)
        self.points = 1 << int(math.log2(min(wanted, _MOST_NUMBERS / (mixture.dimension + len(mixture.pieces)))))
        self._widest = np.array([piece.normal.widest_axis for piece in mixture.pieces])
        self.estimates: list[float] = []
        self.by_part, self.failures, self.misses = np.zeros(2 * len(mixture.pieces)), 0, 0
        self._seen: list[tuple[Draw, Floats]] = []
        self._variance = self._greatest_miss = 0.0
        # What a replicate would gain from one point on the limit surface that the fits were sure of, and got wrong.
        self._usual_miss = float(mixture.bound * needs.mean() / self._floor / evaluations)

    def _draw(self, count: int) -> Draw:
        return self.mixture.draw(self._pilot.points(count, self.mixture.dimension + 1))

    def _needs(self, draw: Draw) -> Floats:
        """The chance to be evaluated is in proportion to this."""
        return np.maximum(draw.weights * np.sqrt(draw.chances * (1 - draw.chances)), self._floor * self._nearness(draw))

    def _nearness(self, draw: Draw) -> Floats:
        """1 on the limit surface. It falls as the weight does on the failing side, and slowly on the safe one."""
        ratios = (draw.weights / self.mixture.bound).clip(1e-4, 1e3)
        return np.minimum(ratios, ratios**-0.65)

    def parts(self, draw: Draw) -> np.ndarray:
        return 2 * draw.owners + (np.einsum("ij,ij->i", draw.z, self._widest[draw.owners]) > 0)

    def plan(self) -> Replicate:
        draw = self._draw(self.points)
        # In this order the chosen points spread evenly over the pieces, and over both sides of the surface.
        draw = draw.at(np.lexsort((draw.weights, draw.owners)))
        shift = np.random.default_rng(self._pilot.new_seed()).random()
        rows, included = evenly_chosen(self._needs(draw), self.evaluations_a_replicate, shift)
        terms = draw.weights / self.points
        fitted = np.bincount(self.parts(draw), terms * draw.chances, len(self.by_part))
        variance = np.square(terms) * draw.chances * (1 - draw.chances) @ (1 / included)
        return Replicate(draw.at(rows), (terms / included)[rows], fitted, float(variance))

    def add(self, replicates: Sequence[Replicate], g: Floats) -> bool:
        """Take the margins at their points, and say whether one is a failure that no piece foresaw.

        It must matter, or lie beyond the skirt of every piece.
        """
        chosen = _joined([each.chosen for each in replicates])
        corrections = np.concatenate([each.factors for each in replicates]) * ((g < 0) - chosen.chances)
        numbers = np.repeat(np.arange(len(replicates)), [len(each.factors) for each in replicates])
        fitted = np.array([each.fitted for each in replicates])
        self.estimates += (fitted.sum(axis=1) + np.bincount(numbers, corrections, len(replicates))).tolist()
        self.by_part += fitted.sum(axis=0) + np.bincount(self.parts(chosen), corrections, len(self.by_part))
        self.failures += int(np.count_nonzero(g < 0))
        self.misses += int(np.count_nonzero((g < 0) != (chosen.chances > 0.5)))
        self._variance += sum(each.variance for each in replicates)
        self._greatest_miss = max(self._greatest_miss, float(np.abs(corrections).max(initial=0)))
        self._seen = [*self._seen[-_ROUNDS_KEPT:], (chosen, g)]
        matters = corrections > _MATTERS * self.fitted_value * len(self.estimates)
        pieces = self.mixture.pieces
        return bool(
            are_surprises(pieces, chosen.z[matters]).any() or are_surprises(pieces, chosen.z[g < 0], SKIRT).any()
        )

    def latest(self) -> tuple[Draw, Floats]:
        """The points of the last few rounds, and their margins."""
        return _joined([draw for draw, _ in self._seen]), np.concatenate([g for _, g in self._seen])

    @property
    def value(self) -> float:
        return float(np.mean(self.estimates))

    def half_width(self, confidence: float, has_allowance: bool = True) -> float:
        """Student's, from the replicates' variance or else the fits' greater one, with two more misjudged points."""
        from scipy.special import stdtrit

        count = len(self.estimates)
        variance = max(float(np.var(self.estimates, ddof=1)), self._variance / count)
        variance += has_allowance * (self._usual_miss**2 + self._greatest_miss**2) / count
        return float(stdtrit(count - 1, (1 + confidence) / 2)) * math.sqrt(variance / count)
