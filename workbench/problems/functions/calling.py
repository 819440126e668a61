"""Calls to a user's function, with checks that turn the usual slips into advice."""

from functools import partial
from typing import Any

import numpy as np

from workbench.common.arrays import Floats
from workbench.common.findings import Findings, is_listened_to, report, report_outputs, report_precision, was_float32
from workbench.common.types import Function
from workbench.errors import IntegrandError
from workbench.problems.functions.failures import (
    MANY_POINTS,
    advice_for_batch,
    advice_for_elements,
    advice_for_point,
    can_take,
    explaining_failure,
    ignores_its_points,
)
from workbench.problems.functions.kinds import Pure
from workbench.problems.functions.row_loops import may_loop_over_rows

_ADVICE_BY_AXES = {
    0: "If it is a constant c, return np.full(len(x), c). ",
    2: "Several outputs go in columns: np.stack([…], axis=1). ",
}
# The probe measures the size of the values on this many points.
_POINTS_FOR_SCALE = 64
# So many rows are evaluated alone too, to see whether a NumPy row loop has truncated them.
_ROWS_CHECKED = 8
# Values that differ by less than these shares of their size are the same but for rounding, in float64 and float32.
_ROUNDING, _COARSE_ROUNDING = 2.0**-42, 2.0**-19
# A point's value may depend on its batch by this share, as that of a solver with one step size for all points does.
_BATCH_SLACK = 1e-3


def args_as_tuple(function: Function, args: Any) -> tuple[object, ...]:
    """Anything but a tuple is one argument, as in SciPy, unless the function needs its items one by one."""
    if isinstance(args, tuple):
        return args
    has_items = isinstance(args, list) or (isinstance(args, np.ndarray) and args.ndim > 0)
    if has_items and not can_take(function, 2) and can_take(function, 1 + len(args)):
        return tuple(args)
    return (args,)


def args_wanted_by(function: Function, args: tuple[object, ...]) -> tuple[object, ...]:
    """A limit or a density gets the integrand's `args` only if it cannot be called without them."""
    return () if can_take(function, 1) else args


def as_numbers(result: object, role: str, may_be_complex: bool = False) -> Floats:
    """What a function returned, as an array of floats or of complex numbers."""
    try:
        values = np.ma.filled(result * 1.0, np.nan) if np.ma.isMaskedArray(result) else np.asarray(result)
        if values.dtype.kind == "O" and not any(value is None for value in values.flat):
            values = values.astype(complex if any(map(np.iscomplexobj, values.flat)) else float)
    except (TypeError, ValueError):
        values = np.asarray(None)
    report_precision(values)
    if values.dtype.kind in "biuf":
        return values.astype(np.float64, copy=False)
    if values.dtype.kind != "c":
        found = "None" if result is None else f"this {type(result).__name__}"
        raise IntegrandError(f"{role} must return real numbers, as many for each point, not {found}")
    if not may_be_complex:
        raise IntegrandError(f"{role} must return real numbers, not complex ones")
    return values.astype(np.complex128, copy=False)


def _differ(some: Floats, others: Floats, slack: Floats) -> bool:
    with np.errstate(invalid="ignore"):
        return some.shape != others.shape or bool((np.abs(some - others) > slack).any())


def _size_of(values: Floats) -> Floats:
    """The typical size of each output."""
    return np.abs(np.nan_to_num(values[-_POINTS_FOR_SCALE:], posinf=0, neginf=0)).mean(axis=0)


class UserFunction:
    """A user's function of points, as a checked function from (n, d) to (n,), or to (n, k) with k > 1.

    `role` names it in messages. The array that it is called with may be overwritten.
    """

    # What its calls have shown so far. One that an earlier release pickled begins from these too.
    _outputs, _ignores_points = 1, False
    _findings: Findings | None = None
    _float_row: Floats | None = None

    def __init__(
        self,
        function: Function,
        role: str,
        args: tuple[object, ...] = (),
        vectorized: bool = True,
        may_be_complex: bool = False,
    ) -> None:
        self.function, self.role, self._args = function, role, args
        self._vectorized, self._may_be_complex = vectorized, may_be_complex
        self._is_probed = isinstance(function, Pure)
        self._is_free_of_row_loops = self._is_probed or not (vectorized and may_loop_over_rows(function, *args))

    def __call__(self, x: Floats) -> Floats:
        if self._outputs > 1:
            report_outputs(self._outputs)
        if not self._vectorized:
            values = self._point_by_point(x) if self._is_probed or not is_listened_to() else self._repeating_two(x)
        elif self._is_probed or len(x) <= 2:
            values = self._untruncated(x)
        else:
            values = self._with_probe(x)
        if self._findings:
            report(self._findings)
        return values

    def on_batch(self, x: Floats) -> Floats:
        """One plain call of a vectorized function, whose result has its type and shape checked."""
        n, d = x.shape
        if n == d > 1:
            # On a square batch, a function of one point would return the right shape by accident.
            return self.joined([self.on_batch(part).copy() for part in (x[:1], x[1:])])
        advise = partial(advice_for_batch, self.function, self._args, x, self._is_probed)
        with explaining_failure(f"{self.role} failed on an array of shape {(n, d)}", advise):
            result = self.function(x, *self._args)
        values = as_numbers(result, self.role, self._may_be_complex)
        if values.ndim == 0 and (n == 1 or self._is_constant(values)):
            return np.full(n, values)
        if values.ndim not in (1, 2) or len(values) != n or values.size == 0:
            advice = f"{_ADVICE_BY_AXES.get(values.ndim, '')}{MANY_POINTS}"
            raise IntegrandError(f"{self.role} returned shape {values.shape} for {n} points. {advice}")
        return values[:, 0] if values.shape[1:] == (1,) else values

    def _is_constant(self, value: Floats) -> bool:
        """Whether one number for many points is a constant, as in `lambda x: 1.0`, and no sum over all of them."""
        self._ignores_points = self._ignores_points or ignores_its_points(self.function, self._args, value)
        return self._ignores_points

    def joined(self, parts: list[Floats]) -> Floats:
        first, *others = dict.fromkeys(part[0].size for part in parts)
        if others:
            raise IntegrandError(
                f"{self.role} returned {first} outputs and then {others[0]}: more outputs for some points than for "
                f"others. {MANY_POINTS}"
            )
        return np.concatenate(parts)

    def _point_by_point(self, x: Floats) -> Floats:
        function, args = self.function, self._args
        results: list[Any] = []

        def advise(error: Exception) -> str:
            return advice_for_point(function, args, x[len(results)], error)

        with explaining_failure(f"{self.role} failed on a point", advise):
            for point in x:
                result = function(point, *args)
                # A function may return the same array every time, with new numbers in it.
                results.append(result.copy() if isinstance(result, np.ndarray | list) else result)
        values = as_numbers(
            None if any(result is None for result in results) else results, self.role, self._may_be_complex
        )
        if values.ndim > 2 or values.size == 0:
            raise IntegrandError(
                f"{self.role} returned shape {values.shape[1:]} for one point; it must return a number, or a flat "
                "list of them for several outputs"
            )
        return values[:, 0] if values.shape[1:] == (1,) else values

    def _row_by_row(self, x: Floats) -> Floats:
        return self.joined([self.on_batch(row[None].copy()).copy() for row in x])

    def _untruncated(self, x: Floats) -> Floats:
        """A NumPy row loop gets each batch behind a row that gives a float, and single rows until one is known."""
        if self._is_free_of_row_loops:
            return self.on_batch(x)
        if self._float_row is not None:
            return self.on_batch(np.vstack([self._float_row, x]))[1:]
        parts: list[Floats] = []
        for row in x:
            parts.append(self._row_by_row(row[None]))
            if len(rest := x[len(parts) :]) > _ROWS_CHECKED and (parts[-1].real % 1).any():
                return self.joined([*parts, self._behind(row, rest)])
        return self.joined(parts)

    def _behind(self, row: Floats, x: Floats) -> Floats:
        """The fraction at `row` may have been added after the loop. A row that is then truncated is a sure float."""
        values, checked = self.on_batch(np.vstack([row, x]))[1:].copy(), x[-_ROWS_CHECKED:]
        rows = zip(checked, self._row_by_row(checked), values[-_ROWS_CHECKED:], strict=True)
        truncated = [each for each, alone, found in rows if _differ(alone, found, _COARSE_ROUNDING * np.abs(alone))]
        self._float_row = (truncated[0] if truncated else row).copy()
        return self._untruncated(x) if truncated else values

    def _count_outputs(self, values: Floats) -> None:
        self._outputs = values[0].size
        report_outputs(self._outputs)

    def _rounding_in(self, values: Floats) -> Floats:
        """By how much two values of each output may differ and still be the same. Notes a hidden float32."""
        if is_coarse := was_float32(values[-_POINTS_FOR_SCALE:]):
            self._note(Findings(float_bits=32))
        return _size_of(values) * (_COARSE_ROUNDING if is_coarse else _ROUNDING)

    def _note(self, findings: Findings) -> None:
        self._findings = findings.joined(self._findings or findings)

    def _repeating_two(self, x: Floats) -> Floats:
        """For a function of one point: evaluate the first two points twice, which shows whether it is noisy."""
        first = self._point_by_point(x[:2].copy())
        self._count_outputs(first)
        values = self._point_by_point(x)
        if _differ(first, values[:2], self._rounding_in(values)):
            self._note(Findings(is_noisy=True))
        self._is_probed = True
        return values

    def _with_probe(self, x: Floats) -> Floats:
        """Evaluate two points on their own too, to catch a forgotten `axis=1` that leaves the shape right."""
        last = x[-_POINTS_FOR_SCALE:].copy()
        evaluate = self._untruncated
        alone = (self.on_batch if self._is_free_of_row_loops else self._row_by_row)(last[-2:].copy()).copy()
        self._count_outputs(alone)
        values = evaluate(x).copy()
        mixes_points = alone.shape != values[-2:].shape
        if not mixes_points and _differ(alone, values[-2:], rounding := self._rounding_in(values)):
            # Either the batch matters, or the function draws its own random numbers and differs from itself too.
            mixes_points = _differ(alone, values[-2:], _BATCH_SLACK * _size_of(values))
            is_noisy = _differ(alone, evaluate(last[-2:].copy()), rounding)
            # Random counts often tie on two points, so more are repeated before the function is refused.
            if is_noisy or (mixes_points and _differ(evaluate(last.copy()).copy(), evaluate(last), rounding)):
                self._note(Findings(is_noisy=True))
                mixes_points = False
        if mixes_points:
            raise IntegrandError(f"{self.role} gives a point a value that depends on the other points. {MANY_POINTS}")
        self._is_probed = True
        return values


def call_elementwise(function: Function, role: str, x: Floats, *others: float) -> Floats:
    """`function(x, *others)` on a flat array, which it may overwrite. A constant result is allowed."""
    if isinstance(function, np.vectorize) and function.otypes is None:
        # Left to itself, np.vectorize casts every value to the type of the first.
        function = np.vectorize(function.pyfunc, otypes=[float], excluded=function.excluded)
    advise = partial(advice_for_elements, lambda positions: function(positions, *others), x)
    with explaining_failure(f"{role} failed on an array of positions", advise):
        values = as_numbers(function(x, *others), role)
    if values.shape not in ((), x.shape):
        raise IntegrandError(f"{role} returned shape {values.shape} for positions of shape {x.shape}")
    return values
