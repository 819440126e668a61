"""The report of an analysis, for a reviewer who has nothing else."""

import itertools
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from html import escape
from pathlib import Path

import numpy as np

from workbench.plots.analysis import OutputCharts
from workbench.plots.panels import tidy_axes
from workbench.problems.named.inputs import Inputs
from workbench.report.document import Document
from workbench.studies.analysis.questions import Questions, error_text
from workbench.studies.analysis.result import Analysis, Answers
from workbench.studies.analysis.runs import REPLICATES, Runs
from workbench.ui import markup
from workbench.ui.scene import Table
from workbench.version import __version__

_MOST_ROWS = 20
_INDICES = (
    "A first-order index is the share of the output's variance that an input causes alone. A total index adds its "
    "interactions with the other inputs, so an input whose total index is near 0 could be fixed."
)
_EFFECTS = (
    "A main effect is the mean of the fitted output when one input is known. All have the same scale, and the dashed "
    "line is the overall mean. They come from the fit alone, and have no intervals."
)
_METHOD = (
    f"The runs were split into {REPLICATES} groups. Where a function was fitted, each group was predicted by a fit to "
    "the others, and those held-out predictions chose the kind of function. The answers come from many cheap "
    "evaluations of the fit, corrected by its errors on the held-out runs. So a good fit narrows the intervals, and a "
    "poor one leaves them about as wide as the runs alone would. The intervals allow for the limited number of runs. "
    "They do not allow for errors in the model itself, or in the distributions of its inputs."
)


def _paragraph(words: str) -> str:
    return f"<p>{escape(words)}</p>"


def _heading(words: str, level: int = 2) -> str:
    return f"<h{level}>{escape(words)}</h{level}>"


def _table(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    return markup.table_html(Table(columns, list(rows)))


def _indices(answers: Answers, ranking: Iterable[int]) -> str:
    indices = answers.indices
    if np.isnan(indices.total.value).all():
        return _paragraph("The output did not vary, so it has no indices.")
    # Rounding up keeps an interval honest.
    kinds = [
        [
            f"{value:.3f} ± {np.ceil(1000 * error) / 1000:.3f}".replace("inf", "∞")
            for value, error in zip(*each, strict=True)
        ]
        for each in (indices.first_order, indices.total)
    ]
    columns, rows = ["input", "first order", "total"], [(indices.labels[j], kinds[0][j], kinds[1][j]) for j in ranking]
    rest = rows[_MOST_ROWS:]
    meaning = " ".join(f"{note[0].upper()}{note[1:]}." for note in indices.notes) or _INDICES
    folded = markup.fold_html(f"The other {len(rest):,} inputs", _table(columns, rest)) if rest else ""
    return _paragraph(meaning) + _table(columns, rows[:_MOST_ROWS]) + folded


def _fit(answers: Answers) -> str:
    fit = answers.fit
    if not fit.tried:
        return _paragraph("No function was fitted, so the answers come from the runs alone.")
    chosen = f"The fit is a {fit.method}."
    if fit.method not in fit.tried:
        chosen = "No fit predicted held-out runs, so the answers come from the runs alone."
    meaning = "An error is the root mean square on held-out runs, as a share of the output's standard deviation."
    rows = [(name, error_text(error)) for name, error in fit.tried.items()]
    return _paragraph(f"{chosen} {meaning}") + _table(["fit that was tried", "error"], rows)


def _output(document: Document, analysis: Analysis, output: str, questions: Questions) -> Iterator[str]:
    answers, charts = analysis.answers[output], OutputCharts(analysis, output, questions)
    label = analysis.run_set.inputs.label(output)
    yield _heading(f"Answers for {label}")
    table = _table(["answer", "value ± 95% half-width"], questions.rows(answers))
    yield f'<div class="beside"><div>{table}</div>{document.charts_html([charts.distribution()], tidy_axes)}</div>'
    yield _heading(f"Which inputs matter to {output}", 3)
    table = _indices(answers, charts.ranking())
    yield f'<div class="beside"><div>{table}</div>{document.charts_html(charts.indices(), tidy_axes)}</div>'
    if effects := charts.effects():
        yield _heading(f"How each input moves {output}", 3)
        yield _paragraph(_EFFECTS) + document.charts_html(effects, tidy_axes, is_small=True)
    yield _heading(f"How well {output} is fitted", 3)
    yield f'<div class="beside"><div>{_fit(answers)}</div>{document.charts_html(charts.fit(), tidy_axes)}</div>'


def _inputs(inputs: Inputs) -> Iterator[str]:
    stated = {each.name: str(each) for each in inputs.varying}
    stated |= {name: f"constant, {value}" for name, value in inputs.constants.items()}
    yield _table(["input", "unit", "distribution"], [(e, inputs.units.get(e, ""), stated[e]) for e in inputs.names])
    names, matrix = inputs.varying_names, inputs.correlation
    pairs = [(names[i], names[j], float(matrix[i, j])) for i, j in np.argwhere(np.triu(matrix, 1))]
    if pairs:
        yield _paragraph("These are the correlations of normal scores, in a Gaussian copula. Other pairs have none.")
        yield _table(["input", "other input", "correlation"], pairs)
    elif len(names) > 1:
        yield _paragraph("The inputs are independent.")


def _failures(analysis: Analysis) -> Iterator[str]:
    runs = analysis.run_set
    failed = np.flatnonzero(np.isnan([runs.outputs[name] for name in analysis]).any(axis=0))
    reasons = Counter(f"{runs.failures[k]:.300}" for k in failed)
    yield _paragraph(f"{len(failed):,} of {len(runs.x):,} runs failed. The warnings above say what that means.")
    yield _table(["runs", "reason"], [(count, reason) for reason, count in reasons.most_common(_MOST_ROWS)])
    rows = [_failed_run(runs, k) for k in failed[:_MOST_ROWS]]
    title = "Each failed run" if len(rows) == len(failed) else f"The first {len(rows)} failed runs"
    yield markup.fold_html(title, _table(["run", "inputs", "reason"], rows))


def _failed_run(runs: Runs, k: int) -> tuple[str, str, str]:
    inputs = runs.inputs.in_words(runs.x[k]) if np.isfinite(runs.x[k]).all() else "unknown"
    return "–" if runs.numbers is None else str(runs.numbers[k]), inputs, f"{runs.failures[k]:.300}"


def write_analysis(analysis: Analysis, path: str | Path, questions: Questions) -> None:
    runs, document = analysis.run_set, Document(analysis.title or "Uncertainty analysis")
    failures = f"{analysis.failed:,} failed" if analysis.failed else "none failed"
    origin = "The runs were supplied as a table."
    if runs.numbers is not None:
        origin = f"The runs are scrambled Sobol' points of the inputs, from the design with seed {runs.seed}."
    body = itertools.chain(
        [_paragraph(f"From {len(runs.x):,} runs, of which {failures}. Each ± is the half-width of a 95% interval.")],
        (markup.notice_html(f"Warning: {each}.") for each in questions.cautions(analysis)),
        *(_output(document, analysis, output, questions) for output in analysis),
        [_heading("Inputs"), *_inputs(runs.inputs)],
        [_heading("Failed runs"), *_failures(analysis)] if analysis.failed else [],
        [_heading("Method"), _paragraph(f"{origin} {_METHOD}")],
        [_paragraph(f"Made by QMC Workbench {__version__}, with seed {analysis.seed}.")],
    )
    document.write("".join(body), path, if_too_large="save one output at a time, as in a[name].save(path)")
