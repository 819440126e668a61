"""What `analyze` returns."""

import dataclasses
import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from workbench.common.arguments import probability, real_number, whole_number
from workbench.common.arrays import Floats
from workbench.common.records import Summary, Tabular
from workbench.errors import warn
from workbench.problems.named.inputs import unknown_name
from workbench.studies.analysis.distribution import FEW_RUNS, Distribution
from workbench.studies.analysis.indices import MainEffect
from workbench.studies.analysis.runs import Runs
from workbench.studies.sensitivity.result import Estimate, SobolIndices
from workbench.studies.shared.result import with_error

if TYPE_CHECKING:
    import holoviews as hv
    import pandas as pd

USUAL_LEVELS = (0.05, 0.5, 0.95)


class FitQuality(NamedTuple):
    method: str
    error: float
    """The root mean square error on held-out runs, over the output's standard deviation. With no fit it is 1."""
    tried: Mapping[str, float]
    """That error for each method that was tried."""
    observed: Floats
    predicted: Floats
    """For each finished run, by a fit that had not seen it."""

    def __repr__(self) -> str:
        if self.method not in self.tried:
            return "no fit, since none predicts held-out runs" if self.tried else "no fit"
        size = f"of {100 * self.error:.2g}%" if self.error >= 1e-5 else "below 0.001%"
        return f"{self.method}, with a held-out error {size} of the sd"


class Answers(NamedTuple):
    """For one output. `main_effects` has one for each input that varies, and `cautions` are worth a warning."""

    mean: Estimate
    sd: Estimate
    distribution: Distribution
    indices: SobolIndices
    main_effects: tuple[MainEffect, ...]
    fit: FitQuality
    cautions: tuple[str, ...]

    def tail_caution(self, level: float) -> str:
        """Why the runs cannot support the quantile at `level`, if they cannot."""
        n, share = len(self.distribution.y), min(level, 1 - level)
        if n * share >= FEW_RUNS:
            return ""
        return (
            f"the {100 * level:.10g}% quantile lies in a tail that {n:,} runs cannot check, so its interval cannot be "
            f"trusted; that takes {math.ceil(FEW_RUNS / share - 1e-6):,} runs or more"
        )


class Threshold(NamedTuple):
    side: str
    value: float

    def __str__(self) -> str:
        return f"{self.side} {self.value:,.10g}"

    def probability(self, answers: Answers) -> tuple[Estimate, int]:
        """With the number of runs on its rarer side."""
        return answers.distribution.probability(self.value, is_above=self.side == "above")


def checked_thresholds(above: float | None, below: float | None) -> tuple[Threshold, ...]:
    sides = {"below": below, "above": above}
    thresholds = tuple(Threshold(side, real_number(value, side)) for side, value in sides.items() if value is not None)
    for side, value in thresholds:
        if math.isnan(value):
            raise ValueError(f"{side} must be a number, not nan")
    return thresholds


@dataclass(frozen=True, eq=False, repr=False)
class Analysis(Tabular):
    """What one set of runs says about a model. Every `Estimate` has a `value`, and an `error` that is a 95% half-width.

    With several outputs, `analysis["name"]` is the analysis of one, and the estimates of the whole are arrays.

    Attributes
    ----------
    mean, sd : Estimate
    indices : SobolIndices
        Of the inputs that vary, in their order.
    fit : FitQuality
        The chosen `method`, its held-out `error` over the sd, and that of every method `tried`.
    runs : DataFrame
        Every run, with the reason for any failure.
    failed : int
        The runs that lack an output.
    outputs : tuple of str
    seed : int
        Repeats the result.
    notes : tuple of str
        What to know before trusting it.

    Examples
    --------
    >>> import workbench as wb
    >>> a = wb.analyze(wb.Model("a + 2*b", {"a": (0, 1), "b": (0, 1)}), budget=64, seed=1)
    >>> round(a.quantile(0.25).value, 2), round(a.probability(above=2).value, 2), a.indices.total.value.round(2)
    (1.0, 0.25, array([0.2, 0.8]))
    """

    answers: Mapping[str, Answers] = dataclasses.field(compare=False)
    run_set: Runs = dataclasses.field(compare=False)
    seed: int
    title: str = ""

    def _compared(self) -> list[object]:
        return [self.seed, self.outputs, self.run_set.x, *map(list, self.columns().values())]

    @property
    def outputs(self) -> tuple[str, ...]:
        return tuple(self.answers)

    def __iter__(self) -> Iterator[str]:
        return iter(self.answers)

    def __getitem__(self, output: str) -> "Analysis":
        if output not in self.answers:
            raise ValueError(unknown_name(output, self.outputs, "output"))
        return dataclasses.replace(self, answers={output: self.answers[output]})

    def _only(self, wanted: str) -> Answers:
        if len(self.answers) > 1:
            raise ValueError(f"each output has its own {wanted}; ask for one, as in a[{self.outputs[0]!r}].{wanted}")
        return self.answers[self.outputs[0]]

    def _each(self, answer: Callable[[str, Answers], Estimate]) -> Estimate:
        found = [answer(name, each) for name, each in self.answers.items()]
        return found[0] if len(found) == 1 else Estimate(*np.transpose(found))

    def _about(self, output: str, note: str) -> str:
        return f"{output}: {note}" if len(self.run_set.outputs) > 1 else note

    @property
    def mean(self) -> Estimate:
        return self._each(lambda _, each: each.mean)

    @property
    def sd(self) -> Estimate:
        return self._each(lambda _, each: each.sd)

    @property
    def indices(self) -> SobolIndices:
        return self._only("indices").indices

    @property
    def fit(self) -> FitQuality:
        return self._only("fit").fit

    @property
    def runs(self) -> "pd.DataFrame":
        return self.run_set.to_frame()

    @property
    def failed(self) -> int:
        return int(np.isnan([self.run_set.outputs[name] for name in self.answers]).any(axis=0).sum())

    @property
    def cautions(self) -> tuple[str, ...]:
        """Those notes that are worth a warning. One that holds for all outputs is given once."""
        own = {name: each.cautions for name, each in self.answers.items()}
        shared = set.intersection(*map(set, own.values())) if len(own) > 1 else set()
        notes = (note if note in shared else self._about(name, note) for name, notes in own.items() for note in notes)
        return (*self.run_set.notes, *dict.fromkeys(notes))

    @property
    def notes(self) -> tuple[str, ...]:
        return (
            *self.cautions,
            *self.run_set.remarks,
            *dict.fromkeys(note for each in self.answers.values() for note in each.indices.notes),
        )

    @property
    def blind_spot(self) -> str:
        """What no interval allows for."""
        runs = min(len(each.distribution.y) for each in self.answers.values())
        return f"a region of the inputs with a probability below {FEW_RUNS / runs:.1g} may have escaped every run"

    def quantile(self, level: float) -> Estimate:
        """The value that the output stays at or below with probability `level`, such as 0.95."""
        level = probability(level, "the level of a quantile")

        def answer(name: str, each: Answers) -> Estimate:
            if caution := each.tail_caution(level):
                warn(self._about(name, caution))
            return each.distribution.quantile(level)

        return self._each(answer)

    def probability(self, *, above: float | None = None, below: float | None = None) -> Estimate:
        """That the output is strictly `above` a threshold, or strictly `below` one."""
        if (above is None) == (below is None):
            raise TypeError("give one threshold, as above= or as below=")
        [threshold] = checked_thresholds(above, below)

        def answer(name: str, each: Answers) -> Estimate:
            found, rarer = threshold.probability(each)
            if rarer < FEW_RUNS:
                caution = (
                    f"{threshold.value:g} lies in a tail that the runs cannot check, with {rarer} of "
                    f"{len(each.distribution.y):,} beyond it; the value is little more than a guess, and the interval "
                    "is as wide as so few runs leave it. Make more runs"
                )
                warn(self._about(name, caution))
            return found

        return self._each(answer)

    def _rows(self) -> Iterator[tuple[str, str, Estimate]]:
        for name, each in self.answers.items():
            yield name, "mean", each.mean
            yield name, "sd", each.sd
            for level in USUAL_LEVELS:
                if not each.tail_caution(level):
                    yield name, f"{level:.0%} quantile", each.distribution.quantile(level)

    def columns(self) -> dict[str, np.ndarray]:
        """A row for each answer. A quantile that the runs cannot support is left out."""
        rows = list(self._rows())
        for name, each in self.answers.items():
            for kind, estimates in (("first-order", each.indices.first_order), ("total", each.indices.total)):
                labels = (f"{kind} index of {input}" for input in self.run_set.inputs.varying_names)
                rows += [(name, *pair) for pair in zip(labels, map(Estimate, *estimates), strict=True)]
        cells = zip(*((output, answer, *estimate) for output, answer, estimate in rows), strict=True)
        return dict(zip(("output", "answer", "value", "error"), map(np.array, cells), strict=True))

    def summary(self) -> Summary:
        inputs = self.run_set.inputs
        cells = {(name, answer): with_error(*estimate) for name, answer, estimate in self._rows()}
        answers = dict.fromkeys(answer for _, answer in cells)
        rows = [(answer, *(cells.get((name, answer), "") for name in self)) for answer in answers]
        totals = [each.indices.total for each in self.answers.values()]
        for j in np.argsort(-np.fmax.reduce([each.value for each in totals]), kind="stable"):
            shares = (f"{value[j]:.3f} ± {np.ceil(1000 * error[j]) / 1000:.3f}" for value, error in totals)
            rows.append((f"total index of {inputs.varying_names[j]}", *shares))
        failed = f", of which {self.failed:,} failed" if self.failed else ""
        headline = (
            f"{self.title or 'Analysis'}: {len(self.run_set.x):,} runs{failed} (95% confidence; seed {self.seed})"
        )
        fits = [self._about(name, f"fit: {each.fit}") for name, each in self.answers.items()]
        return Summary(headline, [("", *map(inputs.label, self)), *rows], [*fits, *self.notes, self.blind_spot])

    def plot(
        self,
        quantiles: Iterable[float] = USUAL_LEVELS,
        above: float | None = None,
        below: float | None = None,
        *,
        output: int | str | None = None,
    ) -> "hv.Layout":
        """For each output: its distribution, the answers and warnings, the indices, the fit and the main effects.

        The levels in `quantiles` are marked, and so is a threshold `above` or `below`, with its probability.
        With `output`, a name or a number from 0, only that output is drawn.
        """
        from workbench.plots.panels import analysis_layout
        from workbench.studies.analysis.questions import Questions

        if not (output is None or isinstance(output, str)):
            output = self.outputs[whole_number(output, "output", 0, len(self.outputs) - 1)]
        return analysis_layout(self if output is None else self[output], Questions.checked(quantiles, above, below))

    def save(
        self,
        path: str | Path,
        quantiles: Iterable[float] = USUAL_LEVELS,
        above: float | None = None,
        below: float | None = None,
    ) -> None:
        """Write a report as one HTML file, which opens with no network. The other arguments are as in `plot`."""
        from workbench.report.analysis import write_analysis
        from workbench.studies.analysis.questions import Questions

        write_analysis(self, path, Questions.checked(quantiles, above, below))
