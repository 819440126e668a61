"""Studies on disk: versioned JSON that loads whole, and CSV."""

from pathlib import Path
from typing import Any

import numpy as np

from workbench.engine.checkpoints import field, reading_document, write_document
from workbench.output import csv_text, write_atomically
from workbench.studies.study import COLUMNS, Curve, Study

FORMAT_VERSION = 1
_TEXTS = ("description", "replication", "failure", "advice")


def save_study(study: Study, path: str | Path) -> None:
    methods = [
        {"label": label}
        | {name: getattr(curve, name) for name in _TEXTS}
        | {name: getattr(curve, name).tolist() for name in ("sizes", "evaluations", "estimates")}
        for label, curve in study.curves.items()
    ]
    document = {
        "problem": study.problem,
        "exact": None if study.exact is None else study.exact.tolist(),
        "runs": study.runs,
        "seed": study.seed,
        "complete": study.complete,
        "methods": methods,
        "work": study.work,
    }
    write_document(path, "study", FORMAT_VERSION, document)


def save_table(study: Study, path: str | Path) -> None:
    with write_atomically(path) as file:
        file.write(csv_text([COLUMNS, *study.rows()]).encode())


def _numbers(record: Any, name: str, axes: int) -> np.ndarray:
    values = np.array(field(record, name, list))
    if values.size and (values.dtype.kind not in "if" or values.ndim != axes or not np.isfinite(values).all()):
        raise ValueError(f"its field {name!r} does not hold the numbers that it should")
    return values.astype(float)


def _curve(record: Any, runs: int, exact: np.ndarray | None) -> Curve:
    sizes, evaluations = _numbers(record, "sizes", 1), _numbers(record, "evaluations", 1)
    estimates = _numbers(record, "estimates", 3) if len(sizes) else np.empty((0, runs, 0))
    outputs_fit = exact is None or not len(sizes) or len(exact) in (1, estimates.shape[-1])
    if estimates.shape[:2] != (len(sizes), runs) or evaluations.shape != sizes.shape or not outputs_fit:
        raise ValueError("a method's sizes, evaluations and estimates do not match")
    description, replication, failure, advice = (field(record, name, str) for name in _TEXTS)
    return Curve(description, replication, sizes.astype(np.int64), evaluations, estimates, failure, advice)


def load_study(path: str | Path) -> Study:
    """Read a study that `Study.save` or a checkpoint wrote."""
    with reading_document(path, "study", FORMAT_VERSION) as document:
        runs = field(document, "runs", int)
        exact = None if document.get("exact") is None else _numbers(document, "exact", 1)
        curves = {field(m, "label", str): _curve(m, runs, exact) for m in field(document, "methods", list)}
        work = None if document.get("work") is None else field(document, "work", dict)
        problem, seed = field(document, "problem", str), field(document, "seed", int)
        return Study(problem, exact, runs, seed, curves, field(document, "complete", bool), work)
