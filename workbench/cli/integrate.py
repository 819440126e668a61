"""`integrate`: integrate a formula."""

import argparse
import json
import math
import sys
import warnings

import numpy as np

from workbench.cli.cluster import cluster
from workbench.common.arguments import whole_number
from workbench.errors import WorkbenchWarning
from workbench.estimators.adaptive.automatic import Automatic
from workbench.points.base import GREATEST_DIMENSION
from workbench.points.registry import RANDOMIZATIONS, SEQUENCES, make_points
from workbench.problems.formulas.function import Formula
from workbench.problems.formulas.limits import TypedLimit, paired, typed_limits
from workbench.quality.boxes import other_reading
from workbench.studies.integral.call import integrate

RESULT_VERSION = 1
NOT_CONVERGED, INTERRUPTED = 1, 130
_ANSWER = (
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
    "unseen",
)


def add_arguments(command: argparse.ArgumentParser) -> None:
    command.add_argument("formula", metavar="FORMULA", help="such as 'exp(x1 + 2*x2)'")
    command.add_argument("-d", "--dimension", type=int, help="default: the highest coordinate that is named")
    command.add_argument("--abs-tol", type=float, help="with no tolerance and no -n: 1e-6, or 1e-4 relative")
    command.add_argument("--rel-tol", type=float)
    command.add_argument("-n", "--n", type=int, help="points in each replicate, in place of a tolerance")
    command.add_argument("--confidence", type=float, default=0.95)
    command.add_argument("--min-evaluations", type=_count)
    command.add_argument("--max-evaluations", type=_count)
    command.add_argument("--sequence", default="sobol", choices=SEQUENCES, metavar="SEQUENCE")
    command.add_argument("--randomize", choices=RANDOMIZATIONS)
    command.add_argument("--automatic", action="store_true", help="choose a method that saves evaluations")
    command.add_argument("--start", type=int, default=0, help="the first index")
    command.add_argument("--seed", type=int)
    command.add_argument("--scheduler", metavar="ADDRESS", help="of a Dask cluster")
    command.add_argument(
        "--bounds",
        "--range",
        nargs=2,
        action="append",
        metavar=("LOWER", "UPPER"),
        help="once for all coordinates, or once for each; a limit is a number, inf, or a formula such as 1-x1",
    )
    command.add_argument("--log", action="store_true", help="the formula is a logarithm, and so is the result")
    command.add_argument("--checkpoint", metavar="FILE", help="save the work here, and go on from it")
    command.add_argument("--json", action="store_true")


def _count(text: str) -> int:
    """Takes 1e9 too."""
    if not float(text).is_integer():
        raise ValueError(text)
    return int(float(text))


def _ranges(bounds: list[list[str]], dimension: int | None, integrand: Formula) -> list[tuple[TypedLimit, ...]]:
    """A pair for each coordinate. A lone --bounds may list all lower limits, and then all upper ones."""
    lower, upper = ([limit for text in side for limit in typed_limits(text)] for side in zip(*bounds, strict=True))
    if len(bounds) > 1 and len(lower) + len(upper) > 2 * len(bounds):
        raise ValueError("give --bounds once with lists between commas, or once for each coordinate, but not both")
    listed = max(len(lower), len(upper))
    if dimension is None:
        dimension = listed if listed > 1 else integrand.dimension
    if dimension is None:
        raise ValueError("this formula runs over all coordinates; say how many with --dimension")
    ranges = paired(lower, upper, whole_number(dimension, "--dimension", 1, GREATEST_DIMENSION))
    if len(bounds) == 1 and listed > 1 and all(isinstance(limit, float) for limit in lower + upper):
        repeat = "to give a range for each coordinate, repeat --bounds LOWER UPPER"
        if not all(a < b for a, b in ranges):  # type: ignore[operator]
            raise ValueError(f"--bounds lists the lower limits, and then upper ones that are greater; {repeat}")
        if readings := other_reading((lower, upper), dimension):
            print(f"note: {readings}; {repeat}", file=sys.stderr)
    return ranges


def finite_or_null(value: object) -> object:
    """JSON has neither NaN nor infinity, which the logarithm of 0 is."""
    if isinstance(value, tuple | np.ndarray):
        return list(map(finite_or_null, value))
    return None if isinstance(value, float) and not math.isfinite(value) else value


def run(options: argparse.Namespace) -> int:
    integrand = Formula(options.formula)
    ranges = _ranges(options.bounds or [["0", "1"]], options.dimension, integrand)
    goal = {name: getattr(options, name) for name in ("n", "abs_tol", "rel_tol", "min_evaluations", "max_evaluations")}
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
            ranges=ranges,
            log=options.log,
            checkpoint=options.checkpoint,
            confidence=options.confidence,
            points=chosen,
            estimator=Automatic() if options.automatic else None,
            start=options.start,
            seed=options.seed,
            executor=client,
            **goal,
        )
    if options.json:
        head = {"version": RESULT_VERSION, "formula": options.formula.strip()}
        diagnostics = {name: finite_or_null(each) for name, each in vars(result.diagnostics).items() if name != "names"}
        body = {name: finite_or_null(getattr(result, name)) for name in _ANSWER}
        print(json.dumps(head | body | {"method": result.method, "diagnostics": diagnostics}, indent=2))
    else:
        print(f"{result}\nseed: {result.seed}")
        if options.automatic:
            print(f"method: {result.method}")
        for note in result.notes:
            print(f"note: {note}", file=sys.stderr)
    return INTERRUPTED if result.reason == "interrupted" else 0 if result.converged else NOT_CONVERGED
