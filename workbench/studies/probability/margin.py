"""The user's problem as a margin g(z) of independent standard normal scores z, which is negative where it fails."""

import contextvars
import copy
import functools
from typing import NamedTuple

import numpy as np

from workbench.common.arguments import check_option, whole_number
from workbench.common.arrays import Floats
from workbench.common.types import Function
from workbench.errors import IntegrandError, LimitError
from workbench.problems.base import Problem
from workbench.problems.domains.base import Region
from workbench.problems.integral import Integral
from workbench.problems.named.model import Model
from workbench.problems.normals import from_scores, quantiles, tail_areas
from workbench.studies.probability.marginals import OwnScores
from workbench.transforms.base import Transform

MOST_INPUTS = 100
_RARE_VALUE = 1 / 64
_rows: contextvars.ContextVar[list[int]] = contextvars.ContextVar("rows")


class Evaluated(NamedTuple):
    margins: Floats
    evaluations: int
    """They include the few that check the form of the user's function."""
    output: str


def _counting(function: Function, is_vectorized: bool) -> Function:
    @functools.wraps(function, updated=())
    def counted(x: Floats, *args: object) -> object:
        _count(len(x) if is_vectorized and isinstance(x, np.ndarray) else 1)
        return function(x, *args)

    return counted


def _count(rows: int) -> None:
    _rows.get([]).append(rows)


def _rare_values_outwards(masses: Floats) -> np.ndarray:
    """An order of a discrete input's values that has the rare ones in the tails, where the search looks."""
    places, is_rare = np.arange(len(masses)), masses < min(_RARE_VALUE, masses.max() / 8)
    sides = np.sign(places - np.argmax(masses)) * is_rare
    return np.lexsort((places, -sides * masses, sides))


class Margin:
    """g is the threshold less the output for `above`, and the reverse for `below`, so equality is no failure."""

    def __init__(self, problem: Problem, side: str, threshold: float, output: int | str | None) -> None:
        if isinstance(problem, Transform):
            raise TypeError(
                f"{type(problem).__name__} keeps a problem's mean, but not its distribution; give the problem itself"
            )
        if problem.dimension > MOST_INPUTS:
            raise LimitError(
                f"probability takes at most {MOST_INPUTS} inputs, and this problem has {problem.dimension:,}; fix "
                "those that matter least, or integrate the event's indicator with wb.integrate"
            )
        if isinstance(problem, Model):
            problem.check_runnable()
        self.problem, self.side, self.threshold, self.output = problem, side, threshold, output
        self.concurrent = bool(problem.concurrent)
        self._integral = integral = problem if isinstance(problem, Integral) and problem.is_plain else None
        if integral and isinstance(integral.domain, Region):
            raise ValueError(
                "a probability needs a distribution, which ranges that are infinite or depend on each other do not "
                "give; use measure=, or finite ranges, on which the inputs are uniform"
            )
        if integral:
            self._function = copy.copy(integral.function)
            self._function.function = _counting(self._function.function, integral.vectorized)
        self._reordered: dict[int, tuple[Floats, np.ndarray]] = {}
        self.directions = self._directions()
        self.own_scores = OwnScores(self.directions, integral.measure if integral else None)
        for j, masses in integral.domain.atoms().items() if integral else ():
            order = _rare_values_outwards(masses)
            if (np.diff(order) < 0).any() and np.count_nonzero(self.directions[:, j]) == 1:
                self._reordered[j] = masses, order

    def _directions(self) -> Floats:
        """A row for each input, of length 1, that gives its own normal score from z."""
        d = self.problem.dimension
        if isinstance(self.problem, Model):
            return np.linalg.cholesky(self.problem.named_inputs.correlation)
        if not self._integral:
            return np.eye(d)
        slopes = (self.variables(np.eye(d)) - self.variables(-np.eye(d))).T
        lengths = np.linalg.norm(slopes, axis=1, keepdims=True)
        return np.where(lengths > 0, slopes / lengths.clip(1e-300), np.eye(d))

    @property
    def names(self) -> tuple[str, ...]:
        return self.problem.naming.variables or tuple(f"x{j + 1}" for j in range(self.problem.dimension))

    @property
    def points_a_call(self) -> int | None:
        return 1 if self._integral and not self._integral.vectorized else self.problem.block

    def variables(self, z: Floats) -> Floats:
        """What the user's function gets for the scores `z`."""
        if not self._integral:
            return self.problem.variables_at(from_scores(z))
        z = z.copy()
        for j, (masses, order) in self._reordered.items():
            u, starts = from_scores(z[:, j]), np.cumsum(masses[order]) - masses[order]
            places = np.searchsorted(starts, u, "right") - 1
            moved = (np.cumsum(masses) - masses)[order[places]] + (u - starts[places])
            z[:, j] = quantiles(moved.clip(2.0**-100, 1 - 2.0**-53))
        with np.errstate(all="ignore"):
            return self._integral.domain.at_scores(z.clip(*self._integral.score_limits), False)[0]

    def by_name(self, z: Floats) -> dict[str, float | str]:
        """The inputs that vary, at one point."""
        x = self.variables(z[None])[0]
        if isinstance(self.problem, Model):
            values = self.problem.named_inputs.of_one_run(x)
            return {name: values[name] for name in self.names}
        return dict(zip(self.names, x.tolist(), strict=False))

    def evaluate(self, z: Floats, x: Floats) -> Evaluated:
        """The margins at the scores `z`, whose variables are `x`. An infinite output is beyond any threshold."""
        rows: list[int] = []
        token = _rows.set(rows)
        try:
            values = self._outputs(z, x)
        except Exception as error:
            if (row := self._failing_row(z, x, 0, len(z))) is None or not z[row].any():
                raise
            cause = error.__cause__ or error
            raise self._failure(z[row], f"raised {type(cause).__name__} ({str(cause).rstrip('. '):.200})") from error
        finally:
            _rows.reset(token)
        column, name = self._chosen(values.shape[1])
        if np.iscomplexobj(values):
            raise IntegrandError(
                "the output must be real to lie above or below a threshold; return its modulus or a part"
            )
        if np.isnan(values[:, column]).any():
            raise self._failure(z[np.argmax(np.isnan(values[:, column]))], "gave nan")
        excess = values[:, column] - self.threshold
        return Evaluated(-excess if self.side == "above" else excess, sum(rows), name)

    def _outputs(self, z: Floats, x: Floats) -> Floats:
        if not self._integral:
            _count(len(z) * self.problem.evaluations_per_point)
            return self.problem.evaluate_at_scores(z).reshape(len(z), -1)
        with np.errstate(all="ignore"):
            return self._function(x.copy()).reshape(len(z), -1)

    def _failing_row(self, z: Floats, x: Floats, first: int, stop: int) -> int | None:
        """The first point that raises on its own, among some that have raised together."""
        if len(z) == 1:
            return 0
        middle = (first + stop) // 2
        for low, high in ((first, middle), (middle, stop)):
            try:
                self._outputs(z[low:high], x[low:high])
            except Exception:
                return low if high - low == 1 else self._failing_row(z, x, low, high)
        return None

    def _chosen(self, count: int) -> tuple[int, str]:
        """The column of the output that was asked for, and its name."""
        names, output = self.problem.naming.outputs, self.output
        if output is None and count > 1:
            options = ", ".join(map(repr, names)) if names else f"a number from 0 to {count - 1}"
            raise ValueError(f"there are {count} outputs; say which one the threshold is for with output=: {options}")
        if isinstance(output, str) and names:
            check_option(output, "output", names)
            return names.index(output), output
        column = whole_number(0 if output is None else output, "output", 0, count - 1)
        return column, names[column] if names else "f" if count == 1 else f"output {column}"

    def _failure(self, z: Floats, what: str) -> IntegrandError:
        scores = self.directions @ z
        j = int(np.argmax(np.abs(scores)))
        shown = (
            f"{name}={each if isinstance(each, str) else format(each, '.6g')}" for name, each in self.by_name(z).items()
        )
        where = "That is the median of every input"
        if z.any():
            where = (
                f"That is {np.linalg.norm(z):.1f} standard deviations from the medians in normal scores. Furthest "
                f"out is {self.names[j]!r}, at {scores[j]:+.1f}, which it passes with probability "
                f"{tail_areas(scores[j]):.1g}"
            )
        beyond = "np.inf" if self.side == "above" else "-np.inf"
        return IntegrandError(
            f"the model {what} at {', '.join(shown)}. {where}. If such inputs cannot occur, give them a distribution "
            f"that excludes them, such as a lognormal or a truncated one. If they mean failure, return {beyond} there, "
            "and if they are safe, any value on the safe side"
        )
