"""`design`: write the runs of a model that is run elsewhere."""

import argparse
import sys

from workbench.cli.models import gathering_notes, labelled_rows
from workbench.common.output import csv_text
from workbench.files.models import read_model
from workbench.studies.analysis.design import design


def add_arguments(command: argparse.ArgumentParser) -> None:
    command.add_argument("model", metavar="MODEL", help="the model's TOML file")
    command.add_argument("-n", "--n", type=int, default=256, help="how many new runs (default: 256)")
    command.add_argument("--seed", type=int)
    command.add_argument("--after", metavar="RUNS", help="earlier runs, which are kept and continued")
    command.add_argument("-o", "--output", metavar="FILE", help=".csv or .xlsx (default: CSV on standard output)")


def run(options: argparse.Namespace) -> None:
    model, path = read_model(options.model), None if options.output == "-" else options.output
    with gathering_notes() as notes:
        runs = design(model, options.n, seed=options.seed, after=options.after, path=path)
    if path is None:
        runs = runs.assign(**{name: None for name in model.asked_outputs or () if name not in runs})
        sys.stdout.buffer.write(csv_text(labelled_rows(runs, model)).encode())
        sys.stdout.buffer.flush()
    else:
        print(f"{path} has {len(runs):,} runs" + (f", of which {options.n:,} are new" if options.after else ""))
    for note in notes:
        print(f"note: {note}", file=sys.stderr)
