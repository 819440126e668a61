"""What `probability` returns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from workbench.common.records import Summary, Tabular
from workbench.problems.naming import with_unit
from workbench.studies.shared.result import Result, with_error

if TYPE_CHECKING:
    import holoviews as hv
    import pandas as pd

# A summary names the inputs that have at least this importance, and no more than so many.
_WORTH_NAMING, _MOST_NAMED = 0.02, 4


class FailureRegion(NamedTuple):
    share: float
    """Of the probability."""
    distance: float
    """β, that of `point` from the medians in independent normal scores."""
    point: dict[str, float | str]
    """Its most likely failing inputs, in their own units."""
    importance: dict[str, float]
    """How much each input drives it. They add up to 1."""


@dataclass(frozen=True, eq=False, repr=False)
class ProbabilityResult(Result):
    """What `probability` returns: a `Result` that also says where the failures lie. `n` counts evaluations.

    Attributes
    ----------
    event : str
        Such as "sag > 0.03".
    regions : tuple
        The greatest first. Each has its `share` of the probability, its most likely failing `point` by name, the
        `distance` β of that point, and the `importance` of each input by name.
    is_complement : bool
        Whether the event is the usual case, so that the regions are those where it does not happen.
    input_units : dict
        By name, for the inputs that have one.

    Examples
    --------
    >>> import workbench as wb
    >>> from scipy import stats
    >>> tie = wb.Model("strength - load", {"strength": stats.norm(30, 3), "load": stats.norm(10, 4)})
    >>> result = wb.probability(tie, below=0, seed=1)
    >>> round(result.reliability_index, 1), result.importance.round(2).to_dict("records")
    (4.0, [{'strength': 0.36, 'load': 0.64}])
    """

    event: str = ""
    regions: tuple[FailureRegion, ...] = ()
    is_complement: bool = False
    input_units: Mapping[str, str] = field(default_factory=dict)

    @property
    def reliability_index(self) -> float:
        """−Φ⁻¹(p). It is infinite if no failure was found."""
        from scipy.special import ndtri

        return -float(ndtri(self.value))

    @property
    def table(self) -> "pd.DataFrame":
        """A row for each region, with its share, its probability and its distance β."""
        mass = 1 - self.value if self.is_complement else self.value
        rows = [{"share": r.share, "probability": r.share * mass, "distance": r.distance} for r in self.regions]
        return _by_region(rows).reindex(columns=["share", "probability", "distance"])

    @property
    def points(self) -> "pd.DataFrame":
        """A row for each region, with its most likely failing point."""
        return _by_region([region.point for region in self.regions])

    @property
    def importance(self) -> "pd.DataFrame":
        """A row for each region, with the importance factor of each input."""
        return _by_region([region.importance for region in self.regions])

    def _headline(self) -> str:
        about = f"{self.evaluations:,} evaluations{'' if self.converged else '; not converged'}"
        if self.interval is None:
            found = f"≈ {self.value:.2g}, by the fits alone" if self.regions else "is not known yet"
            return f"P({self.event}) {found} (no interval; {about})"
        about = f"({100 * self.confidence:g}% confidence; {about})"
        if self.value in (0, 1):
            bound = f"> 1 − {1 - self.interval[0]:.2g}" if self.value else f"< {self.interval[1]:.2g}"
            return f"P({self.event}) {bound} {about}"
        found = with_error(self.value, self.half_width)
        if self.value > 0.999:
            found = f"1 − ({with_error(1 - self.value, self.half_width)})"
        return f"P({self.event}) = {found} {about}; reliability index {self.reliability_index:.2f}"

    def _drivers(self, region: FailureRegion) -> str:
        names, parts = sorted(region.importance, key=lambda name: -region.importance[name]), []
        for name in names[: np.clip(sum(each >= _WORTH_NAMING for each in region.importance.values()), 1, _MOST_NAMED)]:
            value = region.point[name] if isinstance(region.point[name], str) else f"{region.point[name]:.4g}"
            parts.append(f"{with_unit(name, self.input_units.get(name, ''))} = {value} ({region.importance[name]:.0%})")
        return ", ".join(parts)

    def summary(self) -> Summary:
        kind = "region of the complement" if self.is_complement else "region"
        header = kind, "share", "β", "main inputs at its most likely point (importance)"
        rows = [
            (str(number), f"{region.share:.1%}", f"{region.distance:.2f}", self._drivers(region))
            for number, region in enumerate(self.regions, 1)
        ]
        limit = "a narrow band or an island of failures that no point hit would be missing here"
        table = [header, *rows] if rows else [("no region was found",)]
        return Summary(self._headline(), table, (*self.notes, limit), self.details())

    __str__ = __repr__ = Tabular.__repr__

    def details(self) -> list[tuple[str, str]]:
        return [
            ("method", self.method),
            ("replicates", f"{self.replicates} of {self.n:,} evaluations; seed {self.seed}"),
        ]

    def plot(self) -> "hv.Layout":  # type: ignore[override]
        """The interval closing, each region's share, and the inputs that drive the regions."""
        from workbench.plots import elements, failures

        return elements.side_by_side(failures.failure_charts(self))


def _by_region(rows: Sequence[Mapping[str, float | str]]) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame(list(rows), index=pd.RangeIndex(1, len(rows) + 1, name="region"))
