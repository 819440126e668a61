"""What an estimator has learned, as JSON. A checkpoint keeps this, and so outlives changes to how it is learned.

The names and fields of the classes listed here are therefore part of the checkpoint's format.
"""

from typing import Any

import numpy as np

from workbench.common.settings import Settings
from workbench.common.stored_arrays import array_as_json, array_from_json
from workbench.common.types import Json
from workbench.estimators.adaptive.base import rule_of
from workbench.estimators.adaptive.components import Component, Mixture, Slab
from workbench.estimators.adaptive.controls import Polynomial, Ridge, Subtracted
from workbench.estimators.adaptive.fitted_control import Chaos
from workbench.estimators.adaptive.rotation import Rotated
from workbench.estimators.adaptive.separable import Grid
from workbench.estimators.base import Preferences, Rule
from workbench.points.base import PointSet
from workbench.points.lattice import Lattice
from workbench.points.sobol import Sobol
from workbench.problems.base import Problem
from workbench.transforms.defended import Defended
from workbench.transforms.periodized import Periodized
from workbench.transforms.preintegrated import Preintegrated

_PARTS = Component, Slab, Mixture, Grid, Polynomial, Ridge, Chaos
_KINDS: Json = {
    kind.__name__: kind for kind in (*_PARTS, Defended, Subtracted, Rotated, Periodized, Preintegrated, Lattice, Sobol)
}
_INHERITED = ("title", "concurrent", "block")


def _written(value: Any, problem: Problem) -> Any:
    if value is problem:
        return {"kind": "problem"}
    if isinstance(value, np.ndarray):
        return array_as_json(value) if value.dtype.kind in "fc" else value.tolist()
    if type(value) in _KINDS.values():
        fields = value.settings() if isinstance(value, Settings) else value._asdict()
        kept = {name: _written(each, problem) for name, each in fields.items() if name not in _INHERITED}
        return {"kind": type(value).__name__, "fields": kept}
    if isinstance(value, list | tuple):
        return [_written(each, problem) for each in value]
    return value.item() if isinstance(value, np.generic) else value


def _read(stored: Json, problem: Problem) -> Any:
    if isinstance(stored, list):
        return tuple(_read(each, problem) for each in stored)
    if not isinstance(stored, dict):
        return stored
    if "kind" not in stored:
        return array_from_json(stored)
    if stored["kind"] == "problem":
        return problem
    return _KINDS[stored["kind"]](**{name: _read(each, problem) for name, each in dict(stored["fields"]).items()})


def learned_as_json(rule: Rule, problem: Problem) -> Json | None:
    """None for the rule of a user's own estimator, which is learned again from its pilot's values."""
    preferences = rule.preferences
    if rule.transform is None:
        return None
    return {
        "transform": _written(rule.transform, problem),
        "points": _written(preferences.points, problem),
        "replicates": preferences.replicates,
        "least_points": preferences.least_points,
        "account": preferences.account,
        "evaluations": rule.fixed_nodes,
    }


def learned_from_json(stored: Json, problem: Problem) -> tuple[Rule, int]:
    """The rule, and the evaluations that it took to learn it."""
    transform, points = (_read(stored[name], problem) for name in ("transform", "points"))
    if not (isinstance(transform, Problem) and isinstance(points, PointSet | None)):
        raise ValueError("what was learned is damaged")
    replicates = stored["replicates"] and int(stored["replicates"])
    preferences = Preferences(points, replicates, int(stored["least_points"]), account=str(stored["account"]))
    return rule_of(transform, problem, preferences), int(stored["evaluations"])
