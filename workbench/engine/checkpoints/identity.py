"""Tells whether a checkpoint belongs to a computation. A file cannot hold a function, so its values stand for it."""

import contextlib
import hashlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from workbench.common.arrays import Floats, real_columns
from workbench.common.settings import Settings
from workbench.common.types import Json
from workbench.engine.checkpoints.fingerprint import fingerprint
from workbench.errors import IntegrandError
from workbench.points.sobol import Sobol
from workbench.problems.base import Problem
from workbench.problems.integral import Integral
from workbench.problems.named.inputs import Inputs
from workbench.problems.named.model import Model

_PROBES, _PROBES_IF_TIED = 16, 1024
# These do not change what is summed, or are compared on their own.
_IGNORED = ("title", "concurrent", "exact", "seed", "f")
# Another processor may round a function's values differently.
_ROUNDING = 1e-9


def _probes(problem: Problem, n: int = _PROBES) -> Floats:
    points = Sobol(min(problem.dimension, 21_201), randomize="owen", seed=0).points(n)
    return np.resize(points, (n, problem.dimension))


def _as_list(values: Any) -> list[float]:
    # JSON has no infinity, which a logarithm may be.
    return np.nan_to_num(real_columns(np.atleast_1d(values))).ravel().tolist()


def integrand_values(problem: Problem) -> list[float]:
    """The integrand at a few fixed points."""
    try:
        return _as_list(problem.evaluate(_probes(problem)))
    except IntegrandError:
        return []


def further_values(problem: Problem, values: list[float]) -> list[float]:
    """Where `values` tie, as an indicator's do, they say little, and a weighted sum over more points is added."""
    if not values or len(set(values)) > len(values) // 2:
        return []
    with contextlib.suppress(IntegrandError), np.errstate(over="ignore"):
        return _as_list(np.linspace(1, 2, _PROBES_IF_TIED) @ problem.evaluate(_probes(problem, _PROBES_IF_TIED)))
    return []


def agree(stored: Any, fresh: list[float]) -> bool:
    return len(stored) == len(fresh) and np.allclose(stored, fresh, rtol=_ROUNDING, atol=0)


def _leaves(value: object) -> Iterator[object]:
    """All that `value` is made of, in a fixed order."""
    if isinstance(value, Model):
        yield from _leaves([value.block, value.named_inputs, value.stated_terms()])
    elif isinstance(value, Settings):
        yield type(value).__name__
        declared = type(value).param.objects(False)
        for name, setting in sorted(value.settings().items()):
            # A setting at its default is left out, so that a later release can add settings.
            is_default = type(setting) is type(declared[name].default) and np.array_equal(
                setting, declared[name].default
            )
            if name not in _IGNORED and not is_default:
                yield name
                yield from _leaves(setting)
    elif isinstance(value, list | tuple):
        yield len(value)
        for item in value:
            yield from _leaves(item)
    else:
        yield value


def settings_identity(problem: Problem, *method: Settings) -> Json:
    """A digest of every number and word in the settings, with the values of the functions among them."""
    digest, x = hashlib.sha256(), problem.variables_at(_probes(problem))
    values = _as_list(x[:, :64])
    for leaf in _leaves([problem, *method]):
        if isinstance(leaf, np.ndarray) and leaf.dtype.kind in "biufc":
            digest.update(
                repr(leaf.shape).encode() + leaf.astype("<c16" if leaf.dtype.kind == "c" else "<f8").tobytes()
            )
        elif isinstance(leaf, str | int | float | complex | np.generic):
            digest.update(f"{leaf};".encode())
        elif isinstance(leaf, Inputs):
            values += _as_list(np.concatenate([each.landmarks() for each in leaf.varying]))
    density = problem.density if isinstance(problem, Integral) else None
    functions = [density, *(leaf for leaf in _leaves(method) if callable(leaf))]
    for function in filter(None, functions):
        # A function that does not take such points is known by its place in the settings alone.
        with contextlib.suppress(Exception), np.errstate(all="ignore"):
            values += _as_list(function(x.copy()))[:256]
    return {"digest": digest.hexdigest(), "values": values}


def same_settings(stored: Json, fresh: Json) -> bool:
    return bool(stored["digest"] == fresh["digest"]) and agree(stored["values"], fresh["values"])


class IntegrandIdentity:
    """What a checkpoint keeps of the integrand."""

    def __init__(self, problem: Problem) -> None:
        # The function may change its own data as it runs, so this comes first.
        self.fingerprint = fingerprint(problem)
        self._problem, self._values = problem, integrand_values(problem)
        self._further, self.is_noisy = further_values(problem, self._values), False

    def as_json(self) -> Json:
        return {"values": self._values, "further_values": self._further, "fingerprint": self.fingerprint._asdict()}

    def matches(self, stored: Json) -> bool:
        """Values that the stored function failed to give say nothing, since the failure may have been cured."""
        pairs = (stored["values"], self._values), (stored.get("further_values", []), self._further)
        if all(old == [] or agree(old, new) for old, new in pairs):
            return True
        # A function that draws its own random numbers differs even from itself, and only its sums can be compared.
        self.is_noisy = not agree(self._values, integrand_values(self._problem))
        return len(stored["values"]) == len(self._values) and self.is_noisy
