"""Studies on disk: versioned JSON that loads whole, and CSV."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from workbench.errors import LimitError
from workbench.output import csv_text, write_atomically
from workbench.studies.study import COLUMNS, Curve, Study
from workbench.version import __version__

FORMAT = "qmc-workbench study"
FORMAT_VERSION = 1
GREATEST_FILE = 2**30
_TEXTS = ("description", "replication", "failure", "advice")


def save_study(study: Study, path: str | Path) -> None:
    methods = [
        {"label": label}
        | {name: getattr(curve, name) for name in _TEXTS}
        | {name: getattr(curve, name).tolist() for name in ("sizes", "evaluations", "estimates")}
        for label, curve in study.curves.items()
    ]
    document = {
        "format": FORMAT,
        "version": FORMAT_VERSION,
        "written_by": __version__,
        "problem": study.problem,
        "exact": None if study.exact is None else study.exact.tolist(),
        "runs": study.runs,
        "seed": study.seed,
        "complete": study.complete,
        "methods": methods,
        "work": study.work,
    }
    with write_atomically(path) as file:
        file.write(json.dumps(document, allow_nan=False).encode())


def save_table(study: Study, path: str | Path) -> None:
    with write_atomically(path) as file:
        file.write(csv_text([COLUMNS, *study.rows()]).encode())


def _field(record: Any, name: str, kind: type) -> Any:
    if not isinstance(record, dict) or not isinstance(record.get(name), kind):
        raise ValueError(f"its field {name!r} is missing or is not of type {kind.__name__}")
    return record[name]


def _numbers(record: Any, name: str, axes: int) -> np.ndarray:
    values = np.array(_field(record, name, list))
    if values.size and (values.dtype.kind not in "if" or values.ndim != axes or not np.isfinite(values).all()):
        raise ValueError(f"its field {name!r} does not hold the numbers that it should")
    return values.astype(float)


def _curve(record: Any, runs: int, exact: np.ndarray | None) -> Curve:
    sizes, evaluations = _numbers(record, "sizes", 1), _numbers(record, "evaluations", 1)
    estimates = _numbers(record, "estimates", 3) if len(sizes) else np.empty((0, runs, 0))
    outputs_fit = exact is None or not len(sizes) or len(exact) in (1, estimates.shape[-1])
    if estimates.shape[:2] != (len(sizes), runs) or evaluations.shape != sizes.shape or not outputs_fit:
        raise ValueError("a method's sizes, evaluations and estimates do not match")
    description, replication, failure, advice = (_field(record, name, str) for name in _TEXTS)
    return Curve(description, replication, sizes.astype(np.int64), evaluations, estimates, failure, advice)


def load_study(path: str | Path) -> Study:
    """Read a study that `Study.save` or a checkpoint wrote."""
    path = Path(path)
    if path.stat().st_size > GREATEST_FILE:
        raise LimitError(f"{path} is larger than a study may be ({GREATEST_FILE >> 20:,} MiB)")
    try:
        document = json.loads(path.read_bytes())
        if _field(document, "format", str) != FORMAT:
            raise ValueError(f"its format is not {FORMAT!r}")
        if _field(document, "version", int) != FORMAT_VERSION:
            raise ValueError(
                f"it has format version {document['version']}, and this release reads {FORMAT_VERSION}; "
                "upgrade qmc-workbench"
            )
        runs = _field(document, "runs", int)
        exact = None if document.get("exact") is None else _numbers(document, "exact", 1)
        curves = {_field(m, "label", str): _curve(m, runs, exact) for m in _field(document, "methods", list)}
        work = None if document.get("work") is None else _field(document, "work", dict)
        problem, seed = _field(document, "problem", str), _field(document, "seed", int)
        return Study(problem, exact, runs, seed, curves, _field(document, "complete", bool), work)
    except (ValueError, RecursionError) as error:
        raise ValueError(f"{path} cannot be read as a study: {error}") from None
