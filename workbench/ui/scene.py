"""What a view shows at one moment."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from workbench.plots.chart import Chart
from workbench.ui.sketches import Sketch


class Table(NamedTuple):
    columns: Sequence[str]
    rows: Sequence[Sequence[object]]
    digits: int = 4


@dataclass(frozen=True)
class Scene:
    """All text in it is plain, and is escaped where it is shown."""

    charts: Sequence[Chart] = ()
    notes: Sequence[str] = ()
    tables: Sequence[Table] = ()
    headline: str = ""
    problem: str = ""
    """Why there is nothing to draw."""
    progress: float = 1.0
    side_by_side: bool = False
    """Whether the notes and tables matter as much as the chart, and go beside it."""
    sketch: Sketch | None = None

    @property
    def is_blank(self) -> bool:
        """A step that only reports progress leaves the last picture up."""
        return not (self.charts or self.sketch or self.notes or self.tables or self.headline or self.problem)

    @property
    def size(self) -> int:
        cells = sum(len(table.rows) * len(table.columns) for table in self.tables)
        return (
            2000
            + 50 * cells
            + (8 * len(repr(self.sketch)) if self.sketch else 0)
            + sum(chart.size for chart in self.charts)
        )
