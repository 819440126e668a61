"""The rare values that a measure states for its discrete variables, alone and in coincidence."""

import itertools
import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from workbench.common.arrays import Floats
from workbench.problems.naming import Naming
from workbench.problems.normals import quantiles

MOST_VALUES = 512
# So many pairs are listed, and so many coincidences of each higher order. More than that are sampled.
_MOST_PAIRS, _MOST_OF_AN_ORDER, _GREATEST_ORDER = 128, 48, 8
# A value is rare between these probabilities, the first of which is the least that a float places in the cube.
_LEAST, _RARE = 2.0**-50, 2.0**-9
# Each variable's rarest value takes part in coincidences, if it is less likely than this.
_UNCOMMON = 0.25


class RareValue(NamedTuple):
    """Given values of one or more coordinates."""

    coordinates: tuple[int, ...]
    scores: tuple[float, ...]
    probabilities: tuple[float, ...]
    stands_for: float = 1.0
    """How many such coincidences there are for each that is listed."""

    @property
    def probability(self) -> float:
        return math.prod(self.probabilities)

    def in_words(self, naming: Naming) -> str:
        kind = "a coincidence of values" if len(self.coordinates) > 1 else "a value"
        return f"{kind} of {naming.coordinates(self.coordinates)} that has probability {self.probability:.2g}"


def _uncommon_values(j: int, probabilities: Floats) -> list[RareValue]:
    below, above = (np.cumsum(each) - each / 2 for each in (probabilities, probabilities[::-1]))
    above = above[::-1]
    scores = np.where(below < above, 1, -1) * quantiles(np.minimum(below, above).clip(_LEAST / 2))
    chosen = (probabilities > _LEAST) & (probabilities < _UNCOMMON) & (probabilities < probabilities.max() / 3)
    return [RareValue((j,), (float(scores[k]),), (float(probabilities[k]),)) for k in np.flatnonzero(chosen)]


def _coincidences(values: list[RareValue]) -> Iterator[RareValue]:
    """The rare pairs, then triples and so on."""
    rng = np.random.default_rng(0)
    for order in range(2, min(len(values), _GREATEST_ORDER) + 1):
        count, most = math.comb(len(values), order), _MOST_PAIRS if order == 2 else _MOST_OF_AN_ORDER
        sampled = ([values[k] for k in rng.choice(len(values), order, replace=False)] for _ in range(most))
        for chosen in itertools.combinations(values, order) if count <= most else sampled:
            joint = together(chosen)._replace(stands_for=max(count / most, 1.0))
            if _LEAST / joint.stands_for < joint.probability < _RARE:
                yield joint


def together(values: Iterable[RareValue]) -> RareValue:
    """The coincidence of values of different coordinates."""
    coordinates, scores, probabilities, _ = zip(*sorted(values), strict=True)
    return RareValue(sum(coordinates, ()), sum(scores, ()), sum(probabilities, ()))


def rarest_values(atoms: dict[int, Floats]) -> list[RareValue]:
    """The one of each coordinate that takes part in coincidences, if it has one."""
    uncommon = filter(None, itertools.starmap(_uncommon_values, atoms.items()))
    return [min(found, key=lambda each: each.probability) for found in uncommon]


def rare_values(atoms: dict[int, Floats]) -> tuple[list[RareValue], bool]:
    """From the probabilities of each discrete coordinate's values. The flag says that there were too many to list."""
    uncommon = itertools.chain(*itertools.starmap(_uncommon_values, atoms.items()))
    alone = sorted((each for each in uncommon if each.probability < _RARE), key=lambda each: -each.probability)
    joint = list(_coincidences(rarest_values(atoms)))
    return alone[:MOST_VALUES] + joint, len(alone) > MOST_VALUES or any(each.stands_for > 1 for each in joint)


def trials_for(values: list[RareValue]) -> int:
    """At how many ordinary points each of them is tried. It may matter only at a few of them."""
    return int(np.clip(512 // len(values), 2, 256))


def trial_points(values: list[RareValue], bases: Floats) -> Floats:
    """The normal scores `bases` as they are, and then with each value set in turn."""
    z = np.tile(bases, (1 + len(values), 1, 1))
    for points, value in zip(z[1:], values, strict=True):
        points[:, value.coordinates] = value.scores
    return z
