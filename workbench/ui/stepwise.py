"""Long work as short steps of a view, each of which yields a Scene."""

import itertools
import statistics
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from workbench.common.arrays import Floats
from workbench.files.writing import point_batches
from workbench.plots.chart import Chart
from workbench.plots.convergence import study_chart, study_notes
from workbench.plots.styles import Style
from workbench.points.base import PointSet
from workbench.studies.convergence.result import Study
from workbench.studies.convergence.work import Convergence
from workbench.studies.sensitivity.work import Sensitivity
from workbench.studies.shared.result import Result
from workbench.studies.shared.work import Work
from workbench.ui.scene import Scene, Table

_HEADS = ("method", "N", "evaluations", "mean", "RMSE", "standard deviation", "bias")
_RATES = "Each curve's label gives its rate α. Two rates that differ by less than their ± may be equal."


def _truth(study: Study) -> list[str]:
    if study.exact is None or len(study.exact) > 1:
        return []
    scale = " Every error is on the scale of this huge number." if abs(study.exact[0]) > 1e4 else ""
    return [f"The true value is {study.exact[0]:.5g}.{scale}"]


def gather(points: PointSet, span: range, columns: list[int]) -> Generator[Scene, None, Floats]:
    """Some coordinates of many points, made in steps that a moved slider can cut short."""
    parts: list[Floats] = []
    for block in point_batches(points, span, 2**18 if points.settings().get("randomize") == "owen" else 2**21):
        if parts:
            yield Scene(progress=sum(map(len, parts)) / len(span))
        parts.append(block[:, columns])
    return np.concatenate(parts)


def progress_of(steps: Iterator[float], first: float = 0.0, share: float = 1.0) -> Iterator[Scene]:
    """Progress alone, for work that takes `share` of a view's time from `first` on."""
    return (Scene(progress=min(first + share * fraction, 0.99)) for fraction in steps)


def in_turns(works: Iterable[Work[Any] | Sensitivity]) -> Iterator[float]:
    """A step of each work at a time, and their mean progress."""
    return map(statistics.fmean, itertools.zip_longest(*(work.steps() for work in works), fillvalue=1.0))


def with_previews(steps: Iterator[float], draw: Callable[[], Scene]) -> Iterator[Scene]:
    """Progress, and a picture of the work so far when a sixteenth of it is done and whenever that has doubled."""
    due = 1 / 16
    for fraction in steps:
        if due <= fraction < 1:
            yield (scene := replace(draw(), progress=fraction))
            due = due if scene.is_blank else 2 * fraction
        else:
            yield Scene(progress=min(fraction, 0.99))


def run_after_run(
    plan: Callable[[int], Work[Any]], count: int, draw: Callable[[list[Result]], Scene]
) -> Iterator[Scene]:
    """Several runs, whose results appear as they come."""
    results: list[Result] = []

    def steps() -> Iterator[float]:
        for run in range(count):
            work = plan(run)
            yield from ((run + fraction) / count for fraction in work.steps())
            results.append(work.result())

    yield from with_previews(steps(), lambda: draw(results) if results else Scene())
    yield draw(results)


def finish(work: Convergence, first: float = 0.0, share: float = 1.0) -> Generator[Scene, None, Study]:
    yield from progress_of(work.steps(), first, share)
    return work.study()


def stepping(work: Convergence, draw: Callable[[Study, float], Scene]) -> Generator[Scene, None, Study]:
    """Run a study, showing it as it fills in."""
    for fraction in work.steps():
        if fraction < 1:
            study = work.study()
            begun = any(len(curve.sizes) for curve in study.curves.values())
            yield draw(study, fraction) if begun else Scene(progress=fraction)
    return work.study()


def error_scenes(
    work: Convergence,
    styles: Mapping[str, Style],
    against: str = "n",
    measure: str | None = None,
    remarks: Callable[[Study], list[str]] = lambda _: [],
    floor: float | None = None,
    pictures: Sequence[Chart] = (),
) -> Iterator[Scene]:
    """The log-log plot filling in beside `pictures`; at the end, its table and `remarks`."""

    def draw(study: Study, progress: float) -> Scene:
        chart = study_chart(study, against, measure, styles, reach=(work.sizes[0], work.sizes[-1]), floor=floor)
        notes = study_notes(study, measure)
        if progress < 1:
            return Scene([chart, *pictures], notes, progress=progress)
        rows = [(*row[:3], f"{row[3]:.10g}", *row[4:]) for row in study.rows()]
        return Scene([chart, *pictures], [*remarks(study), *_truth(study), _RATES, *notes], [Table(_HEADS, rows, 3)])

    yield draw((yield from stepping(work, draw)), 1.0)
