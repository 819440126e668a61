"""What `convergence` returns: the estimates of every run, and the errors and rates that follow."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from workbench.common.arrays import Floats, Ints
from workbench.common.output import csv_text, write_atomically
from workbench.common.records import Record, Summary, Tabular
from workbench.engine.checkpoints.documents import write_document
from workbench.problems.naming import with_unit
from workbench.studies.shared.result import with_error

if TYPE_CHECKING:
    import holoviews as hv

FORMAT_VERSION = 1
CURVE_TEXTS = ("description", "replication", "failure", "advice")
COLUMNS = ("method", "n", "evaluations", "mean", "rmse", "sd", "bias")
# Errors within this many roundings of the value measure the arithmetic, not the method.
_ROUNDINGS = 32


@dataclass(frozen=True, eq=False)
class Curve(Record):
    """One method's runs at the sizes that it has finished."""

    description: str
    replication: str
    sizes: Ints
    evaluations: Floats
    """For one run, on average."""
    estimates: Floats
    """Indexed by size, run and output."""
    failure: str = ""
    advice: str = ""

    def errors(self, exact: Floats | None) -> dict[str, Floats]:
        """By size. Several outputs are joined by a root mean square, as in the papers' L² error."""
        if not len(self.sizes):
            return {name: np.empty(0) for name in COLUMNS[3:]}
        _, runs, outputs = self.estimates.shape
        means = self.estimates.mean(axis=1)
        missing = np.full(len(self.sizes), np.nan)
        errors = {"mean": means.mean(axis=1), "rmse": missing, "sd": missing, "bias": missing}
        if runs > 1:
            errors["sd"] = _root_mean_square(self.estimates - means[:, None]) * np.sqrt(runs / (runs - 1))
        if exact is not None:
            errors["rmse"] = _root_mean_square(self.estimates - exact)
            errors["bias"] = (means - exact)[:, 0] if outputs == 1 else _root_mean_square(means - exact)
        return errors

    def resolved(self, errors: Floats) -> np.ndarray:
        """Which errors stand above rounding."""
        return errors > _ROUNDINGS * np.finfo(float).eps * np.abs(self.estimates).max(axis=(1, 2), initial=0)


def _root_mean_square(deviations: Floats) -> Floats:
    flat = deviations.reshape(len(deviations), -1)
    scale = np.abs(flat).max(axis=1).clip(np.finfo(float).tiny)
    return scale * np.sqrt(np.square(flat / scale[:, None]).mean(axis=1))


def _slope(sizes: ArrayLike, logs: Floats) -> Floats:
    """The least-squares slope of each column of `logs` against log N."""
    centred = np.log(sizes) - np.log(sizes).mean()
    return centred @ logs / (centred @ centred)


def fit_rate(sizes: ArrayLike, errors: Floats) -> float:
    """α in error ≈ c·N^−α, by least squares on logarithms; NaN with fewer than two sizes."""
    return -float(_slope(sizes, np.log(errors))) if len(errors) > 1 else float("nan")


def fit_rate_error(sizes: ArrayLike, errors: Floats) -> float:
    """The standard error of `fit_rate`, from the scatter about its line; NaN with fewer than three sizes."""
    if len(errors) < 3:
        return float("nan")
    centred = np.log(sizes) - np.log(sizes).mean()
    scatter = np.std(np.log(errors) + fit_rate(sizes, errors) * centred, ddof=2)
    return float(scatter / np.sqrt(centred @ centred))


@dataclass(frozen=True, eq=False, repr=False)
class Study(Tabular):
    """Error against N for several methods.

    Attributes
    ----------
    problem : str
        The title of the problem.
    exact : array or None
        The true value of each output.
    runs : int
        Of each method at each size.
    seed : int
        Repeats the study.
    curves : dict
        For each label, the sizes and the estimate of every run.
    complete : bool
        False for a study that was stopped.
    work : dict or None
        What a checkpoint goes on from.
    unit : str
        That of a `Model`'s outputs, if they share one.

    Examples
    --------
    >>> import workbench as wb
    >>> study = wb.convergence(wb.catalogue["keister"], {"random": wb.PseudoRandom()}, [64, 256], runs=8, seed=1)
    >>> len(study.table), list(study.rates)
    (2, ['random'])
    """

    problem: str
    exact: Floats | None
    runs: int
    seed: int
    curves: dict[str, Curve] = field(repr=False)
    complete: bool = True
    work: dict[str, Any] | None = field(default=None, repr=False, compare=False)
    unit: str = ""

    @property
    def measure(self) -> str:
        """'rmse', or 'sd' where there is no exact value to measure against."""
        return "sd" if self.exact is None else "rmse"

    @cached_property
    def errors(self) -> dict[str, dict[str, Floats]]:
        """The columns of `table`, by method, without pandas."""
        return {label: curve.errors(self.exact) for label, curve in self.curves.items()}

    def rate(self, label: str, measure: str | None = None) -> float:
        """The fitted α of one method's 'rmse' or 'sd'. Sizes with no error above rounding are left out."""
        curve, errors = self.curves[label], self.errors[label][measure or self.measure]
        kept = curve.resolved(errors)
        return fit_rate(curve.sizes[kept], errors[kept])

    def rate_error(self, label: str, measure: str | None = None) -> float:
        """The standard error of `rate`, by leaving out one run at a time. With too few runs, that of the line."""
        curve, measure = self.curves[label], measure or self.measure
        kept = curve.resolved(errors := self.errors[label][measure])
        if self.runs < 3 or kept.sum() < 2:
            return fit_rate_error(curve.sizes[kept], errors[kept])
        estimates, runs = curve.estimates[kept], self.runs
        centre = self.exact if measure == "rmse" else estimates.mean(axis=1, keepdims=True)
        squares = np.square((estimates - centre) / errors[kept, None, None]).mean(axis=2)
        logs = np.log((squares.sum(axis=1, keepdims=True) - squares).clip(1e-300)) / 2
        return float(np.std(_slope(curve.sizes[kept], logs)) * np.sqrt(runs - 1))

    @property
    def rates(self) -> dict[str, float]:
        """α in RMSE ≈ c·N^−α, by method."""
        return {label: self.rate(label) for label in self.curves}

    @property
    def failures(self) -> dict[str, str]:
        """The message of each method that could not finish."""
        return {label: curve.failure for label, curve in self.curves.items() if curve.failure}

    @property
    def replication(self) -> dict[str, str]:
        """How each method's runs were made."""
        return {label: curve.replication for label, curve in self.curves.items()}

    def only(self, labels: Iterable[str]) -> "Study":
        """The same study with some of its methods."""
        return replace(self, curves={label: self.curves[label] for label in labels}, work=None)

    def rows(self) -> list[tuple[Any, ...]]:
        """The rows of `table`: one for each method and size."""
        rows = []
        for label, curve in self.curves.items():
            columns = (curve.sizes, curve.evaluations, *self.errors[label].values())
            rows += [(label, *row) for row in zip(*(column.tolist() for column in columns), strict=True)]
        return rows

    def columns(self) -> dict[str, list[Any]]:
        rows = self.rows()
        return {name: [row[j] for row in rows] for j, name in enumerate(COLUMNS)}

    table = property(Tabular.to_frame)

    def summary(self) -> Summary:
        rows = [("method", "greatest N", f"{with_unit(self.measure, self.unit)} there", "rate α ± 2 standard errors")]
        for label, curve in self.curves.items():
            if len(curve.sizes):
                rate = with_error(alpha, 2 * self.rate_error(label)) if np.isfinite(alpha := self.rate(label)) else "–"
                error = self.errors[label][self.measure][-1]
                rows.append((label, f"{curve.sizes[-1]:,}", f"{error:.2g}", rate.removesuffix(" ± nan")))
        headline = f"{self.problem}: error ≈ c·N^−α over {self.runs} runs{'' if self.complete else ' (unfinished)'}"
        return Summary(headline, rows, [f"{label} stopped: {message}" for label, message in self.failures.items()])

    def plot(self, against: str = "n", measure: str | None = None) -> "hv.Overlay":
        """The log-log plot of 'rmse' or 'sd' against 'n' or 'evaluations'."""
        from workbench.plots import convergence, elements

        return elements.overlay(convergence.standalone_chart(self, against, measure))

    def save(self, path: str | Path) -> None:
        """Write versioned JSON, which `load_study` reads back whole."""
        methods = [
            {"label": label}
            | {name: getattr(curve, name) for name in CURVE_TEXTS}
            | {name: getattr(curve, name).tolist() for name in ("sizes", "evaluations", "estimates")}
            for label, curve in self.curves.items()
        ]
        document = {
            "problem": self.problem,
            "exact": None if self.exact is None else self.exact.tolist(),
            "runs": self.runs,
            "seed": self.seed,
            "complete": self.complete,
            "methods": methods,
            "work": self.work,
        }
        write_document(path, "study", FORMAT_VERSION, document | ({"unit": self.unit} if self.unit else {}))

    def to_csv(self, path: str | Path) -> None:
        """Write `table` for a spreadsheet."""
        with write_atomically(path) as file:
            file.write(csv_text([COLUMNS, *self.rows()]).encode())
