"""The rare values that a measure states for its discrete variables, alone and in coincidence."""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from workbench.common.arrays import Floats
from workbench.problems.normals import quantiles

MOST_VALUES, MOST_COINCIDENCES = 512, 128
# A value is rare between these probabilities, the first of which is the least that a float places in the cube.
_LEAST, _RARE = 2.0**-50, 2.0**-9
# Each variable's rarest value takes part in coincidences, if it is less likely than this.
_UNCOMMON = 0.25


class RareValue(NamedTuple):
    """Given values of one or more coordinates."""

    coordinates: tuple[int, ...]
    scores: tuple[float, ...]
    probabilities: tuple[float, ...]

    @property
    def probability(self) -> float:
        return math.prod(self.probabilities)

    def __str__(self) -> str:
        numbers = " and ".join(str(j + 1) for j in self.coordinates)
        kind = "a coincidence of values of coordinates" if len(self.coordinates) > 1 else "a value of coordinate"
        return f"{kind} {numbers} that has probability {self.probability:.2g}"


def _uncommon_values(j: int, probabilities: Floats) -> list[RareValue]:
    below, above = (np.cumsum(each) - each / 2 for each in (probabilities, probabilities[::-1]))
    above = above[::-1]
    scores = np.where(below < above, 1, -1) * quantiles(np.minimum(below, above).clip(_LEAST / 2))
    chosen = (probabilities > _LEAST) & (probabilities < _UNCOMMON) & (probabilities < probabilities.max() / 3)
    return [RareValue((j,), (float(scores[k]),), (float(probabilities[k]),)) for k in np.flatnonzero(chosen)]


def _coincidences(values: list[RareValue]) -> Iterator[RareValue]:
    """Pairs, then triples and so on. An order that has no rare one is passed over."""
    values = sorted(values, key=lambda each: each.probability)
    for order in range(2, len(values) + 1):
        # Each order is cut short, because the combinations of many variables cannot even be listed.
        for chosen in itertools.islice(itertools.combinations(values, order), 8 * MOST_COINCIDENCES):
            if _LEAST < math.prod(each.probability for each in chosen) < _RARE:
                yield RareValue(*(sum(field, ()) for field in zip(*sorted(chosen), strict=True)))
        if math.prod(each.probability for each in values[-order:]) < _LEAST:
            return


def rare_values(atoms: dict[int, Floats]) -> tuple[list[RareValue], bool]:
    """From the probabilities of each discrete coordinate's values. The flag says that there were too many to list."""
    uncommon = [found for j, probabilities in atoms.items() if (found := _uncommon_values(j, probabilities))]
    alone = sorted(
        (each for found in uncommon for each in found if each.probability < _RARE), key=lambda v: -v.probability
    )
    rarest = [min(found, key=lambda each: each.probability) for found in uncommon]
    together = list(itertools.islice(_coincidences(rarest), MOST_COINCIDENCES + 1))
    is_cut = len(alone) > MOST_VALUES or len(together) > MOST_COINCIDENCES
    return alone[:MOST_VALUES] + together[:MOST_COINCIDENCES], is_cut


def trials_for(values: list[RareValue]) -> int:
    """At how many ordinary points each of them is tried. It may matter only at a few of them."""
    return int(np.clip(512 // len(values), 2, 256))


def trial_points(values: list[RareValue], bases: Floats) -> Floats:
    """The normal scores `bases` as they are, and then with each value set in turn."""
    z = np.tile(bases, (1 + len(values), 1, 1))
    for points, value in zip(z[1:], values, strict=True):
        points[:, value.coordinates] = value.scores
    return z
