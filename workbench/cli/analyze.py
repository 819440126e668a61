"""`analyze`: the answers of a model's formulas, or of its runs."""

import argparse
import json
import math
import sys
from collections.abc import Iterator
from pathlib import Path

from workbench.cli.integrate import INTERRUPTED, finite_or_null
from workbench.cli.models import as_flags, gathering_notes, labelled_rows
from workbench.common.arguments import probability
from workbench.common.output import check_target
from workbench.common.types import Json
from workbench.files.models import read_model
from workbench.files.run_writing import check_path, write_runs
from workbench.problems.named.inputs import unknown_name
from workbench.problems.named.model import Model
from workbench.studies.analysis.result import USUAL_LEVELS, Analysis
from workbench.studies.sensitivity.result import Estimate

RESULT_VERSION = 1


def add_arguments(command: argparse.ArgumentParser) -> None:
    command.add_argument("model", metavar="MODEL", help="the model's TOML file")
    command.add_argument("runs", nargs="?", metavar="RUNS", help="finished runs, as CSV or .xlsx")
    command.add_argument("--budget", type=int, metavar="N", help="without RUNS: how many to make (default: 256)")
    command.add_argument("--seed", type=int)
    command.add_argument("--output", action="append", dest="outputs", metavar="NAME", help="only these outputs")
    command.add_argument("--quantile", action="append", type=float, default=[], metavar="P", help="such as 0.99")
    for side in ("above", "below"):
        about = f"the probability that an output is {side} X"
        command.add_argument(f"--{side}", action="append", type=float, default=[], metavar="X", help=about)
    command.add_argument("--save-runs", metavar="FILE", help="every run and failure, as .csv or .xlsx")
    command.add_argument("-o", "--report", metavar="FILE", help="a report, as .html")
    command.add_argument("--json", action="store_true")


def _thresholds(options: argparse.Namespace) -> list[tuple[str, float]]:
    return [(side, value) for side in ("above", "below") for value in getattr(options, side)]


def _check(options: argparse.Namespace, model: Model) -> None:
    """Refuse what would otherwise fail only after the work, or replace a file that it reads."""
    if options.runs is None and not model.formulas:
        raise ValueError(
            f"{options.model} has no formulas, so its model is run elsewhere: write the runs with `qmc-workbench "
            f"design {options.model} -o runs.csv`, fill in their outputs, and name that file after the model's"
        )
    if options.runs is not None and options.budget is not None:
        raise ValueError("--budget is for runs that are made here; leave it out, or leave out the file of runs")
    for name in options.outputs or ():
        if options.runs is None and name not in model.formulas:
            raise ValueError(unknown_name(name, model.formulas, "output") + " (a report is written with -o)")
    for level in options.quantile:
        probability(level, "--quantile")
    for side, threshold in _thresholds(options):
        if not math.isfinite(threshold):
            raise ValueError(f"--{side} must be a finite number, not {threshold}")
    if options.report is not None:
        if Path(options.report).suffix.lower() not in (".html", ".htm"):
            raise ValueError(f"-o names a report, such as report.html, not {options.report}; runs go to --save-runs")
        if max(len(options.above), len(options.below)) > 1:
            raise ValueError("a report marks one threshold on each side; give --above and --below at most once with -o")
        check_target(options.report)
    if options.save_runs is not None:
        check_path(target := Path(options.save_runs))
        if options.runs is not None and target.exists() and target.samefile(options.runs):
            raise ValueError(f"--save-runs would replace {options.runs}, which is being read; give another name")


def _estimate(estimate: Estimate) -> Json:
    return {name: finite_or_null(float(number)) for name, number in estimate._asdict().items()}


def _answers(one: Analysis, unit: str, options: argparse.Namespace) -> Json:
    """Those of one output."""
    indices, thresholds = one.indices, _thresholds(options)
    by_input = zip(indices.labels, map(Estimate, *indices.first_order), map(Estimate, *indices.total), strict=True)
    return {
        "unit": unit,
        "failed": one.failed,
        "mean": _estimate(one.mean),
        "sd": _estimate(one.sd),
        "quantiles": [{"level": p} | _estimate(one.quantile(p)) for p in options.quantile or USUAL_LEVELS],
        "probabilities": [{side: x} | _estimate(one.probability(**{side: x})) for side, x in thresholds],
        "indices": {
            name: {"first_order": _estimate(first), "total": _estimate(total)} for name, first, total in by_input
        },
        "fit": {"method": one.fit.method, "error": finite_or_null(float(one.fit.error))},
    }


def _asked_lines(analysis: Analysis, units: dict[str, str], options: argparse.Namespace) -> Iterator[str]:
    for name in analysis.outputs:
        unit = f" {units[name]}" if units.get(name) else ""
        for level in options.quantile:
            yield f"{100 * level:.10g}% quantile of {name}: {analysis[name].quantile(level)}{unit}"
        for side, x in _thresholds(options):
            yield f"probability that {name} is {side} {x:.10g}{unit}: {analysis[name].probability(**{side: x})}"


def run(options: argparse.Namespace) -> int:
    # Every command loads this module, and only this one needs the fits.
    from workbench.studies.analysis.call import analyze

    model = read_model(options.model)
    units, outputs = model.named_inputs.units, options.outputs and list(dict.fromkeys(options.outputs))
    with gathering_notes() as cautions:
        _check(options, model)
        if options.runs is None:
            analysis = analyze(model, options.budget, outputs=outputs, seed=options.seed)
        else:
            analysis = analyze(options.runs, inputs=model, outputs=outputs, seed=options.seed)
        if options.json:
            answers = {name: _answers(analysis[name], units.get(name, ""), options) for name in analysis.outputs}
        else:
            print(as_flags(str(analysis)), *_asked_lines(analysis, units, options), sep="\n")
        if options.save_runs is not None:
            write_runs(options.save_runs, labelled_rows(analysis.runs, model))
        if options.report is not None:
            analysis.save(options.report, quantiles=options.quantile or USUAL_LEVELS, **dict(_thresholds(options)))
    notes = list(map(as_flags, analysis.notes))
    further = [each for each in cautions if each not in notes]
    if options.json:
        head = {"version": RESULT_VERSION, "title": model.title, "seed": analysis.seed, "runs": len(analysis.runs)}
        body = {"failed": analysis.failed, "outputs": answers, "notes": notes + further}
        print(json.dumps(head | body, indent=2, allow_nan=False))
    else:
        for note in further:
            print(f"note: {note}", file=sys.stderr)
    return INTERRUPTED if any(note.startswith("interrupted") for note in notes) else 0
