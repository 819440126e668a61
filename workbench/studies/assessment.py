"""Every measure of a point set, beside Sobol' and random points of the same size."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from workbench.common.arrays import Floats
from workbench.errors import LimitError
from workbench.points.pseudorandom import PseudoRandom
from workbench.points.sobol import Sobol
from workbench.quality import l2
from workbench.quality.distances import min_distance
from workbench.quality.moments import collinear_pairs
from workbench.quality.nets import judge_net
from workbench.quality.projections import projection_work, worst_projections
from workbench.quality.star import star_discrepancy_bounds

FORMAT_VERSION = 1
SETS = ("points", "sobol", "random")
TITLES = ("measure", "these points", "scrambled Sobol'", "pseudorandom", "random, expected")
_SEARCHED_FOR_LINES, _LINES_NAMED = 1000, 5
# A number, its lower and upper bounds, or None where it was left out.
Measure = float | dict[str, float] | None


def natural_base(n: int) -> int:
    """The least base of which n is a power, or 2. Past 100 points, n itself does not count."""
    bases = range(2, max(min(n, 100), math.isqrt(n)) + 1)
    return next((base for base in bases if base ** round(math.log(n, base)) == n), 2)


class Assessment:
    """`most_work` bounds n²·d for the measures that compare all pairs."""

    def __init__(self, x: Floats, base: int | None, seed: int, most_work: int = 2**36, effort: int = 4) -> None:
        (self.n, self.dimension), self.seed = x.shape, seed
        self.base, self._most_work, self._effort = base or natural_base(self.n), most_work, effort
        rivals = Sobol(self.dimension, randomize="owen", seed=seed), PseudoRandom(self.dimension, seed=seed)
        self._sets = dict(zip(SETS, (x, *(rival.points(self.n) for rival in rivals)), strict=True))
        self.measures: dict[str, dict[str, Measure]] = {}
        self.notes: list[str] = []
        self.projections: list[dict[str, Any]] = []

    def _star(self, x: Floats) -> Measure:
        lower, upper = star_discrepancy_bounds(x, effort=self._effort)
        return lower if lower == upper else {"lower": lower, "upper": upper}

    def _affordable(self, measure: Callable[[Floats], float], x: Floats) -> float:
        if self.n**2 * self.dimension > self._most_work:
            raise LimitError("measures over all pairs are left out at this size; wb.discrepancy goes further")
        return measure(x)

    def _t_value(self, x: Floats) -> int | None:
        t, note = judge_net(x, self.base, self._most_work // 8)
        if note and x is self._sets["points"]:
            self.notes.append(f"t-value: {note}")
        return t

    def steps(self) -> Iterator[float]:
        measures: dict[str, Callable[[Floats], Measure]] = {"star": self._star}
        measures |= {kind: partial(self._affordable, partial(l2.l2_discrepancy, kind=kind)) for kind in l2.KINDS}
        measures["t-value"] = self._t_value
        measures["min-distance"] = min_distance if self.dimension <= 10 else partial(self._affordable, min_distance)
        for done, (name, measure) in enumerate(measures.items()):
            row = self.measures[name] = dict.fromkeys((*SETS, "expected"))
            try:
                for key, x in self._sets.items():
                    row[key] = measure(x)
                    yield done / len(measures)
                row["expected"] = l2.expected_discrepancy(self.n, self.dimension, name) if name in l2.KINDS else None
            except ValueError as error:
                if str(error) not in self.notes:
                    self.notes.append(str(error))
        self._projections(self._sets["points"])

    def _projections(self, x: Floats) -> None:
        lines = collinear_pairs(x[:, :_SEARCHED_FOR_LINES])
        for i, j in lines[:_LINES_NAMED]:
            self.notes.append(f"coordinates {i} and {j} lie on one straight line")
        if len(lines) > _LINES_NAMED:
            self.notes.append(f"in all, {len(lines):,} pairs of coordinates lie on a straight line")
        if self.dimension > _SEARCHED_FOR_LINES:
            self.notes.append(f"only the first {_SEARCHED_FOR_LINES:,} coordinates were searched for pairs on a line")
        if projection_work(*x.shape) > self._most_work // 2:
            self.notes.append("the ranking of projections is left out at this size")
        elif self.dimension > 2:
            self.projections = [
                {
                    "coordinates": [j + 1 for j in each.coordinates],
                    "centered": each.discrepancy,
                    "against_random": each.against_random,
                }
                for each in worst_projections(x, 5)
            ]

    def rows(self) -> list[tuple[str, ...]]:
        def shown(value: Measure) -> str:
            if isinstance(value, dict):
                return f"{value['lower']:.3g} to {value['upper']:.3g}"
            return "–" if value is None else f"{value:.6g}"

        names = {"t-value": f"t-value, base {self.base}", "min-distance": "least distance"}
        return [
            (names.get(name, f"{name} discrepancy"), *map(shown, row.values())) for name, row in self.measures.items()
        ]

    def remarks(self) -> list[str]:
        worst = "; ".join("{} and {} ({:.2f})".format(*p["coordinates"], p["against_random"]) for p in self.projections)
        ranking = f"worst pairs of coordinates, by centered discrepancy over that of random points: {worst}"
        return [ranking, *self.notes] if worst else list(self.notes)

    def as_json(self) -> dict[str, Any]:
        same_name = {name: getattr(self, name) for name in ("n", "dimension", "base", "seed", "measures")}
        return {"version": FORMAT_VERSION, **same_name, "worst_projections": self.projections, "notes": self.notes}
