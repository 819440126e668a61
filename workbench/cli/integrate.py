"""`integrate`: integrate a formula."""

import argparse
import json
import sys
import warnings
from typing import Any

from workbench.cli.cluster import cluster
from workbench.errors import WorkbenchWarning
from workbench.points.registry import RANDOMIZATIONS, SEQUENCES, make_points
from workbench.problems.formulas import constants, formula
from workbench.studies.integrate import integrate

RESULT_VERSION = 1
NOT_CONVERGED, INTERRUPTED = 1, 130


def add_arguments(command: argparse.ArgumentParser) -> None:
    command.add_argument("formula", metavar="FORMULA", help="such as 'exp(x1 + 2*x2)'")
    command.add_argument("-d", "--dimension", type=int, help="default: the highest coordinate that is named")
    command.add_argument("--abs-tol", type=float, help="with no tolerance and no -n: 1e-6, or 1e-4 relative")
    command.add_argument("--rel-tol", type=float)
    command.add_argument("-n", "--n", type=int, help="points in each replicate, in place of a tolerance")
    command.add_argument("--confidence", type=float, default=0.95)
    command.add_argument("--max-evaluations", type=_count)
    command.add_argument("--sequence", default="sobol", choices=SEQUENCES, metavar="SEQUENCE")
    command.add_argument("--randomize", choices=RANDOMIZATIONS)
    command.add_argument("--start", type=int, default=0, help="the first index")
    command.add_argument("--seed", type=int)
    command.add_argument("--scheduler", metavar="ADDRESS", help="of a Dask cluster")
    command.add_argument(
        "--bounds", nargs=2, metavar=("LOWER", "UPPER"), help="each a number, or a list such as 0,-1,pi"
    )
    command.add_argument("--json", action="store_true")


def _count(text: str) -> int:
    """Takes 1e9 too."""
    if not float(text).is_integer():
        raise ValueError(text)
    return int(float(text))


def _bounds(options: argparse.Namespace) -> Any:
    return options.bounds and tuple(map(constants, options.bounds))


def run(options: argparse.Namespace) -> int:
    integrand, bounds = formula(options.formula), _bounds(options)
    if options.dimension is None and integrand.dimension is None and not any(isinstance(b, list) for b in bounds or ()):
        raise ValueError("this formula runs over all coordinates; say how many with --dimension")
    goal = {name: getattr(options, name) for name in ("n", "abs_tol", "rel_tol", "max_evaluations")}
    if options.n is None and options.abs_tol is None and options.rel_tol is None:
        goal |= {"abs_tol": 1e-6, "rel_tol": 1e-4}
    usual = {"lattice": "shift"}.get(
        options.sequence, "linear" if make_points(options.sequence).randomizations else "none"
    )
    chosen = make_points(options.sequence, randomize=options.randomize or usual)
    with cluster(options.scheduler) as client, warnings.catch_warnings():
        # The notes are printed below, once.
        warnings.simplefilter("ignore", WorkbenchWarning)
        result = integrate(
            integrand,
            dimension=options.dimension,
            bounds=bounds,
            confidence=options.confidence,
            points=chosen,
            start=options.start,
            seed=options.seed,
            executor=client,
            **goal,
        )
    if options.json:
        fields = (
            "value",
            "interval",
            "confidence",
            "evaluations",
            "converged",
            "reason",
            "n",
            "replicates",
            "seed",
            "notes",
        )
        head = {"version": RESULT_VERSION, "formula": options.formula.strip()}
        print(json.dumps(head | {name: getattr(result, name) for name in fields}, indent=2))
    else:
        print(f"{result}\nseed: {result.seed}")
        for note in result.notes:
            print(f"note: {note}", file=sys.stderr)
    return INTERRUPTED if result.reason == "interrupted" else 0 if result.converged else NOT_CONVERGED
