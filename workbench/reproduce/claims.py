"""Claims, their verdicts, and the sections that hold them."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from workbench.common.arrays import Floats
from workbench.engine.remote.executors import runner_for
from workbench.problems.base import Problem
from workbench.studies.convergence.result import Study
from workbench.studies.convergence.work import Convergence
from workbench.ui.scene import Scene, Table

HOLDS, MISPRINT, FAILS = "holds", "misprint", "does not hold"
Outcome = bool | np.bool_
# A column as a paper prints it, and as it was computed.
Pair = tuple[Sequence[object], Floats]


class Claim(NamedTuple):
    statement: str
    printed: str
    computed: str
    verdict: str
    why: str


def tested(statement: str, printed: str, computed: str, holds: Outcome, test: str = "", otherwise: str = "") -> Claim:
    """`test` says what was checked; `otherwise` explains a failure."""
    verdict, why = (HOLDS, test) if holds else (FAILS, f"{test} {otherwise}".strip())
    return Claim(statement, printed, computed, verdict, why)


def corrected(
    statement: str, printed: str, computed: str, as_printed: Outcome, with_correction: Outcome, why: str
) -> Claim:
    """A misprint is what fails as printed and holds once corrected."""
    verdict = HOLDS if as_printed else MISPRINT if with_correction else FAILS
    return Claim(statement, printed, computed, verdict, why if verdict == MISPRINT else "")


def agrees(printed: str, computed: float) -> bool:
    """Whether `computed` is within one unit of the last printed digit, since some tables round and some cut."""
    mantissa, _, exponent = printed.partition("e")
    return abs(float(printed) - computed) < 10.0 ** (int(exponent or 0) - len(mantissa.partition(".")[2]))


def figures(statement: str, printed: str, computed: Iterable[float], why: str = "") -> Claim:
    """Numbers that a deterministic computation fixes, given as the paper prints them, between spaces."""
    pairs = list(zip(printed.split(), computed, strict=True))
    wrong = [f"{text} should be {value:.6g}" for text, value in pairs if not agrees(text, value)]
    reason = f"{'; '.join(wrong)}. {why}".strip() if wrong else "Equal to the printed digits."
    shown = ", ".join(f"{value:.7g}" for _, value in pairs)
    return Claim(statement, printed.replace(" ", ", "), shown, MISPRINT if wrong else HOLDS, reason)


class Section(NamedTuple):
    title: str
    scene: Scene
    claims: Sequence[Claim]


class Plan(NamedTuple):
    runs: int
    seed: int
    executor: Any = None

    def study(self, problem: Problem, methods: Mapping[str, Any], sizes: Sequence[int], **options: Any) -> Study:
        """Sequences begin at index 1, as in the papers."""
        options.setdefault("start", 1)
        work = Convergence(problem, methods, sizes, self.runs, self.seed, **options)
        with runner_for(problem, self.executor) as runner:
            for _ in work.steps(runner):
                pass
        study = work.study()
        if study.failures:
            raise ValueError(f"{problem.title}: {study.failures}")
        return study


def last(study: Study, label: str, measure: str = "rmse") -> float:
    """The error at the greatest size."""
    return float(study.errors[label][measure][-1])


def gain(study: Study, better: str, worse: str, measure: str = "rmse") -> float:
    """How many times smaller the error is, as a geometric mean over the sizes."""
    return float(np.exp(np.log(study.errors[worse][measure] / study.errors[better][measure]).mean()))


def comparison_table(name: str, keys: Sequence[object], pairs: Mapping[str, Pair], digits: int = 4) -> Table:
    """A row for each of `keys`, and two columns for each heading in `pairs`."""
    header, columns = [name], [keys]
    for heading, (printed, computed) in pairs.items():
        header += [heading, "computed"]
        columns += [printed, computed.tolist()]
    return Table(header, list(zip(*columns, strict=True)), digits)


def rates_table(study: Study, measure: str = "rmse") -> Table:
    rows = [(label, round(study.rate(label, measure), 2), last(study, label, measure)) for label in study.curves]
    return Table(["method", "α", f"{measure} at the greatest N"], rows, 3)
