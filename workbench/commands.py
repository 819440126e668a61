"""What each subcommand does. Those that need Panel import it late, so that the others start quickly."""

import argparse
import contextlib
import json
import sys
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from workbench.arrays import one_of, whole
from workbench.errors import WorkbenchWarning
from workbench.files.generators import read_generator
from workbench.files.points import read_points
from workbench.files.writing import write_csv, write_npy
from workbench.output import write_atomically
from workbench.points.base import PointSet
from workbench.points.registry import make_points
from workbench.problems.formulas import constants, formula
from workbench.quality.checks import unit_points
from workbench.settings import resolve_seed
from workbench.studies.assessment import TITLES, Assessment
from workbench.studies.integrate import integrate
from workbench.studies.progress import Progress

RESULT_VERSION = 1
NOT_CONVERGED, INTERRUPTED = 1, 130


def _point_set(options: argparse.Namespace) -> PointSet:
    extra = {name: value for name in ("base", "order") if (value := getattr(options, name)) is not None}
    try:
        if options.generator:
            read = read_generator(options.generator)
            dimension = read.dimension if options.dimension is None else options.dimension
            return read.replace(dimension=dimension, randomize=options.randomize, seed=options.seed, **extra)
        name = options.sequence or options.name
        return make_points(name, options.dimension, options.randomize, seed=options.seed, **extra)
    except TypeError as error:
        raise ValueError(error) from None


def points(options: argparse.Namespace) -> None:
    chosen, start = _point_set(options), whole(options.start, "--start")
    span = range(start, start + whole(options.n, "-n"))
    chosen.check_span(span)
    if chosen.is_random and options.seed is None:
        print(f"seed: {chosen.seed}", file=sys.stderr)
    if options.output in (None, "-"):
        write_csv(sys.stdout.buffer, chosen, span)
        sys.stdout.buffer.flush()
        return
    with write_atomically(options.output) as file:
        (write_npy if options.output.lower().endswith(".npy") else write_csv)(file, chosen, span)


def _bounds(options: argparse.Namespace) -> Any:
    return options.bounds and tuple(map(constants, options.bounds))


def assess(options: argparse.Namespace) -> None:
    try:
        x = read_points(
            options.file, **{name: getattr(options, name) for name in ("delimiter", "decimal", "header", "index")}
        )
        x = unit_points(x, _bounds(options))
    except ValueError as error:
        raise ValueError(_as_flags(str(error))) from None
    base = None if options.base is None else whole(options.base, "--base", 2)
    assessment = Assessment(x, base, resolve_seed(options.seed))
    Progress("assessing", None).follow(assessment.steps())
    if options.json:
        print(json.dumps(assessment.as_json(), indent=2, allow_nan=False))
        return
    rows = [TITLES, *assessment.rows()]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    print(f"{len(x):,} points in {x.shape[1]:,} dimensions")
    for row in rows:
        print("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())
    for remark in assessment.remarks():
        print(f"note: {remark}")


def _as_flags(message: str) -> str:
    """The library's advice, in the words of the command line."""
    for name in ("header", "index"):
        message = message.replace(f"{name}=True", f"--{name}").replace(f"{name}=False", f"--no-{name}")
    return message.replace("decimal=", "--decimal ").replace("bounds=(lower, upper)", "--bounds LOWER UPPER")


@contextlib.contextmanager
def cluster(address: str | None) -> Iterator[Any]:
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise ValueError("--scheduler needs Dask: install qmc-workbench with the extra [dask]") from None
    with Client(address, timeout=10) as client:
        yield client


def integrate_formula(options: argparse.Namespace) -> int:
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


def serve(options: argparse.Namespace) -> None:
    from workbench import server

    server.serve(whole(options.port, "--port", 1, 65535), options.address, options.allow_host, options.show)


def lab(options: argparse.Namespace) -> None:
    from workbench.lab import start_lab

    start_lab(options.for_jupyter)


def report(options: argparse.Namespace) -> None:
    from workbench.files.text import read_bytes
    from workbench.files.uploads import GREATEST_UPLOAD, read_upload
    from workbench.pages.registry import PAGES
    from workbench.report import write_report

    one_of(options.page, "the page", PAGES)
    model = PAGES[options.page].model_type()
    if options.file:
        if not hasattr(model, "open_file"):
            raise ValueError("--file goes with the page nets")
        model.open_file(
            read_upload(options.file_name or Path(options.file).name, read_bytes(options.file, GREATEST_UPLOAD))
        )
    if malformed := [setting for setting in options.set if "=" not in setting]:
        raise ValueError(f"--set takes name=value, not {malformed[0]!r}")
    if refused := model.apply_text(dict(setting.split("=", 1) for setting in options.set)):
        raise ValueError("\n".join(refused))
    write_report(model, options.output or f"{options.page}-report.html", options.title)
    print(f"wrote {options.output or f'{options.page}-report.html'}")


def reproduce(options: argparse.Namespace) -> None:
    from workbench.reproduce.report import write_reproduction

    with cluster(options.scheduler) as client:
        verdicts = write_reproduction(options.output, options.runs, options.seed, client)
    print(f"wrote {options.output}: " + "; ".join(f"{verdict}: {count}" for verdict, count in verdicts.items()))
