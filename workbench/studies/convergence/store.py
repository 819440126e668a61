"""Reads the versioned JSON that `Study.save` writes, and checks every field."""

from pathlib import Path

import numpy as np

from workbench.common.types import Json
from workbench.engine.checkpoints.documents import field, reading_document
from workbench.studies.convergence.result import CURVE_TEXTS, FORMAT_VERSION, Curve, Study


def _numbers(record: Json, name: str, axes: int) -> np.ndarray:
    values = np.array(field(record, name, list))
    if values.size and (values.dtype.kind not in "if" or values.ndim != axes or not np.isfinite(values).all()):
        raise ValueError(f"its field {name!r} does not hold the numbers that it should")
    return values.astype(float)


def _curve(record: Json, runs: int, exact: np.ndarray | None) -> Curve:
    sizes, evaluations = _numbers(record, "sizes", 1), _numbers(record, "evaluations", 1)
    estimates = _numbers(record, "estimates", 3) if len(sizes) else np.empty((0, runs, 0))
    outputs_fit = exact is None or not len(sizes) or len(exact) in (1, estimates.shape[-1])
    if estimates.shape[:2] != (len(sizes), runs) or evaluations.shape != sizes.shape or not outputs_fit:
        raise ValueError("a method's sizes, evaluations and estimates do not match")
    description, replication, failure, advice = (field(record, name, str) for name in CURVE_TEXTS)
    return Curve(description, replication, sizes.astype(np.int64), evaluations, estimates, failure, advice)


def load_study(path: str | Path) -> Study:
    """Read a study that `Study.save` or a checkpoint wrote.

    Parameters
    ----------
    path : str or Path
        The file.

    Examples
    --------
    >>> import workbench as wb
    >>> import pathlib, tempfile
    >>> folder = tempfile.TemporaryDirectory()
    >>> file = pathlib.Path(folder.name) / "study.json"
    >>> wb.convergence(wb.catalogue["keister"], {"random": wb.PseudoRandom()}, [64], runs=8, seed=1).save(file)
    >>> load_study(file).runs
    8
    >>> folder.cleanup()
    """
    with reading_document(path, "study", FORMAT_VERSION) as document:
        runs = field(document, "runs", int)
        exact = None if document.get("exact") is None else _numbers(document, "exact", 1)
        curves = {field(m, "label", str): _curve(m, runs, exact) for m in field(document, "methods", list)}
        work = None if document.get("work") is None else field(document, "work", dict)
        problem, seed = field(document, "problem", str), field(document, "seed", int)
        unit = field(document, "unit", str) if "unit" in document else ""
        return Study(problem, exact, runs, seed, curves, field(document, "complete", bool), work, unit)
