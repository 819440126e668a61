"""The states of chains, and checked calls to a user's functions of them."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from workbench.common.arrays import Floats, show_point
from workbench.common.types import Function
from workbench.errors import IntegrandError
from workbench.problems.functions.calling import as_numbers

_MANY_CHAINS = (
    "It gets many chains at once, one in each row: write state[:, 0] and u[:, 0] for a first column, join columns "
    "with np.column_stack, and use np.where and np.maximum rather than `if` and max"
)


def as_states(start: ArrayLike, chains: int = 1, may_be_infinite: bool = False) -> Floats:
    """`start` as a row for each chain. It is one state, or one for each."""
    try:
        states = np.array(start, ndmin=2)
    except ValueError:
        states = np.array([[None]])
    if states.dtype.kind not in "biuf" or states.ndim > 2 or not states.size or len(states) not in (1, chains):
        each = f", or {chains} such lists, one for each chain" if chains > 1 else ""
        raise ValueError(f"start must be a flat list of numbers such as [0.0, 1.0]{each}; got {start!r:.80}")
    if (np.isnan(states) if may_be_infinite else ~np.isfinite(states)).any():
        raise ValueError(f"start must be {'numbers, and not NaN' if may_be_infinite else 'finite'}; got {start!r:.80}")
    return np.repeat(states.astype(float), chains // len(states), axis=0)


class StateFunction:
    """A function of (n, k) states and further arguments, which gives (n, k) states, or with `keeps_shape=False` any
    number of columns. It may overwrite its arguments. `role` names it in messages."""

    def __init__(self, function: Function, role: str, keeps_shape: bool = True) -> None:
        self._function, self._role, self._keeps_shape, self._is_probed = function, role, keeps_shape, False

    def __call__(self, states: Floats, *others: Any, when: int) -> Floats:
        """`when` is the number of the step, for messages."""
        if not self._is_probed:
            self._probe(states, others, when)
        return self._checked(states, others, when)

    def _probe(self, states: Floats, others: tuple[object, ...], when: int) -> None:
        """A column that is added to a flat array makes a square one, which must be caught while it is small."""
        widths = {each.shape[1] for each in (states, *others) if isinstance(each, np.ndarray)}
        rows = np.arange(min({2, 3, 4} - widths)) % len(states)
        self._checked(states[rows], tuple(e[rows] if isinstance(e, np.ndarray) else e for e in others), when)
        self._is_probed = True

    def _checked(self, states: Floats, others: tuple[object, ...], when: int) -> Floats:
        n, k = states.shape
        try:
            returned = self._function(states, *others)
        except (TypeError, ValueError, IndexError) as error:
            shapes = " and ".join(str(each.shape) for each in (states, *others) if isinstance(each, np.ndarray))
            raise IntegrandError(
                f"{self._role} failed at step {when}, on arrays of shape {shapes}: {error}. {_MANY_CHAINS}"
            ) from error
        found = as_numbers(returned, self._role)
        result = found[:, None] if found.ndim == 1 else found
        if result.ndim != 2 or len(result) != n or not result.size or (self._keeps_shape and result.shape[1] != k):
            wanted = f"({n}, {k}), like the states" if self._keeps_shape else f"({n},) or ({n}, j)"
            raise IntegrandError(f"{self._role} returned shape {found.shape}, but must return {wanted}. {_MANY_CHAINS}")
        if np.isnan(result.min()):
            row = np.isnan(result).any(axis=1).argmax()
            origin = "" if np.isnan(states[row]).any() else f" from the state {show_point(states[row])}"
            raise IntegrandError(
                f"{self._role} gave NaN at step {when}: {show_point(result[row])}{origin}. "
                "0/0, inf − inf and the root or logarithm of a negative give NaN"
            )
        return result if result.flags.writeable else result.copy()
