"""Settings and steps that several pages have in common."""

import functools
from collections.abc import Callable, Generator, Iterator, Mapping
from typing import Any

import numpy as np

from workbench.arrays import Floats
from workbench.estimators.crude import Crude
from workbench.files.writing import blocks
from workbench.pages.model import menu, powers_of_two, slider
from workbench.pages.scene import Scene, Table
from workbench.plots.convergence import study_chart, study_notes
from workbench.plots.styles import Style
from workbench.points.base import PointSet
from workbench.points.registry import RANDOMIZATIONS, SAMPLERS, SEQUENCES, Sampler, make_points
from workbench.studies.convergence import Convergence
from workbench.studies.study import COLUMNS, Study

SAMPLER_TITLES = {name: sampler.title for name, sampler in SAMPLERS.items()}
RANDOM = Sampler("random")
IMPORT = "import workbench as wb\n\n"


def sequence_setting() -> Any:
    titles = {name: entry.title for name, entry in SEQUENCES.items()}
    return menu("Sequence", "sobol", titles, "The rule that places the points.")


def randomize_setting() -> Any:
    return menu("Randomization", "none", RANDOMIZATIONS, "Makes each point uniform while the set stays even.")


def sampler_setting(default: str) -> Any:
    return menu("Sequence", default, SAMPLER_TITLES, "The points that drive the method.")


def greatest_n_setting(default: int, greatest: int = 16) -> Any:
    return slider("Greatest N", default, powers_of_two(7, greatest), "N doubles up to here.")


def runs_setting(default: int, folded: bool = True) -> Any:
    stops = [2, 5, 10, 20, 30, 50, 75, 100, 200]
    return slider("Runs", default, stops, "Repeats at each N; more give smoother curves.", folded)


@functools.cache
def declaration(sequence: str) -> PointSet:
    """An instance to read a construction's limits from."""
    return make_points(sequence, seed=0)


def randomizations_of(sequence: str) -> tuple[str, ...]:
    return declaration(sequence).randomizations or ("none",)


def papers_start(sampler: str) -> int:
    """The papers begin a deterministic sequence at index 1."""
    return int(not SAMPLERS[sampler].build().is_random)


def sentence(note: str) -> str:
    return f"{note[:1].upper() if note[:2] not in ('t ', 't-') else 't'}{note[1:]}."


def doubling(least: int, greatest: int) -> list[int]:
    """least, 2·least, … up to `greatest`."""
    return [least << k for k in range((greatest // least).bit_length())]


def source(points: PointSet) -> str:
    """The Python that makes `points`. A seed that has no effect is left out."""
    return f"wb.{points if points.is_random else points.replace(seed=0)!r}".replace(
        ")", ", seed=0)" if points.is_random and not points.seed else ")"
    )


def recipe(points: PointSet) -> str:
    """The Python for `points` as a recipe, whose dimension and seed a study sets."""
    return f"wb.{points.replace(dimension=2, seed=0)!r}".replace("(2, ", "(").replace("(2)", "()")


def study_source(methods: Mapping[str, Any], sizes: list[int], runs: int, seed: int, extra: str = "") -> str:
    """The Python for a study of a `problem` that earlier lines define."""
    methods = {label: method if isinstance(method, tuple) else (method, Crude()) for label, method in methods.items()}
    lines = [
        f"    {label!r}: ({recipe(points)}, wb.{estimator!r}),\n" for label, (points, estimator) in methods.items()
    ]
    call = f"study = wb.convergence(problem, methods, sizes={sizes}, runs={runs}, seed={seed}{extra})\n"
    return "methods = {\n" + "".join(lines) + "}\n" + call + "print(study.rates)\n"


def gather(points: PointSet, span: range, columns: list[int]) -> Generator[Scene, None, Floats]:
    """Some coordinates of many points, made in steps that a moved slider can cut short."""
    parts: list[Floats] = []
    for block in blocks(points, span, 2**18 if points.settings().get("randomize") == "owen" else 2**21):
        if parts:
            yield Scene(progress=sum(map(len, parts)) / len(span))
        parts.append(block[:, columns])
    return np.concatenate(parts)


def progress_of(steps: Iterator[float], first: float = 0.0, share: float = 1.0) -> Iterator[Scene]:
    """Progress alone, for work that takes `share` of a view's time from `first` on."""
    return (Scene(progress=min(first + share * fraction, 0.99)) for fraction in steps)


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
) -> Iterator[Scene]:
    """The log-log plot filling in; at the end, its table and `remarks`."""

    def draw(study: Study, progress: float) -> Scene:
        chart = study_chart(study, against, measure, styles, reach=(work.sizes[0], work.sizes[-1]), floor=floor)
        notes = study_notes(study, measure)
        if progress < 1:
            return Scene([chart], notes, progress=progress)
        rows = [(*row[:3], f"{row[3]:.10g}", *row[4:]) for row in study.rows()]
        return Scene([chart], [*remarks(study), *notes], [Table(COLUMNS, rows, 3)])

    yield draw((yield from stepping(work, draw)), 1.0)
