"""The rule with one free node, for a finite group of maps."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import param

from workbench.common import signatures
from workbench.common.arrays import Floats
from workbench.common.types import Corners
from workbench.errors import IntegrandError, LimitError
from workbench.estimators.base import Estimator, Rule, Terms, box_of
from workbench.estimators.importance import NORMALIZATION_SLACK
from workbench.points.sobol import Sobol
from workbench.problems.base import Problem
from workbench.problems.domains.base import Box
from workbench.problems.functions.calling import UserFunction
from workbench.quality.boxes import box_sides
from workbench.transforms.base import sum_over_nodes

GREATEST_GROUP = 1024
_CLOSE, _STEP = 1e-7, 1e-6
# A piecewise map may be wrong on one small piece, so there are as many probes as are cheap.
_LEAST_PROBES, _MOST_PROBES, _PROBING_WORK = 16, 2048, 2**20
# The probes keep this far from the faces, where a map may be singular.
_MARGIN = 1e-3
_Function = Callable[[Floats], Any]


class RegionMapping(Estimator):
    """Σ φ₁(xᵢ)|Φᵢ|f(xᵢ) ÷ Σ φ₁²(xᵢ)|Φᵢ| over the orbit xᵢ = Tᵢ(x) of a free node, which estimates ∫ φ₁f.

    `maps` lists the group, with or without the identity; each takes (n, d) points of the problem's box
    to points of it. `jacobians` gives each one's determinant Φᵢ, unless all are ±1. `weight` is φ₁,
    by default 1. The free node is uniform and its term is weighted by φ₁², unless `free_node` maps
    uniforms to the density φ₁². The group, the Jacobians and that density are checked numerically.

    Parameters
    ----------
    maps : list of callables
        The elements Tᵢ of a finite group.
    jacobians : list
        For each map, a function or a number: its determinant.
    weight : list
        The weight function φ₁.
    free_node : list
        Maps (n, d) uniforms to points of the box with density φ₁².

    Examples
    --------
    >>> import workbench as wb
    >>> swap = RegionMapping([lambda x: (1 - x) / (1 + x)], jacobians=[lambda x: 2 / (1 + x) ** 2])
    >>> round(wb.integrate(np.exp, n=1024, dimension=1, estimator=swap, seed=1).value, 4)
    1.7183
    """

    title = "region mapping"
    takes_logarithms = True
    maps: Any = param.Parameter(doc="The elements Tᵢ of a finite group.")
    jacobians: Any = param.Parameter(doc="For each map, a function or a number: its determinant.")
    weight: Any = param.Parameter(doc="φ₁.")
    free_node: Any = param.Parameter(doc="Maps (n, d) uniforms to points of the box with density φ₁².")

    @signatures.RegionMapping
    def __init__(self, maps: Sequence[_Function], **settings: Any) -> None:
        super().__init__(maps=maps, **settings)

    def check(self) -> None:
        if not isinstance(self.maps, Sequence) or not self.maps or not all(map(callable, self.maps)):
            raise TypeError("maps must be a list of functions, such as [lambda x: 1 - x]")
        if len(self.maps) > GREATEST_GROUP:
            raise LimitError(f"a group may have {GREATEST_GROUP:,} maps, not {len(self.maps):,}")
        if self.jacobians is not None and (
            not isinstance(self.jacobians, Sequence) or len(self.jacobians) != len(self.maps)
        ):
            raise ValueError(f"jacobians must be a list with one entry for each of the {len(self.maps)} maps")
        if not all(each is None or callable(each) for each in (self.weight, self.free_node)):
            raise TypeError("weight and free_node must be functions of an (n, d) array")

    def rule(self, problem: Problem) -> Rule:
        box = box_of(problem, self.title)
        group = _Group(self.maps, self.jacobians or [1.0] * len(self.maps), box)
        caution = "" if self.free_node is None else self._check_free_node(box)

        def terms(u: Floats, _: object) -> Terms:
            nodes = group.orbit(u if self.free_node is None else _in_unit_cube(self.free_node, u, box, "free_node"))
            phi = self._phi(nodes.reshape(-1, problem.dimension), box).reshape(nodes.shape[:2])
            weights = phi * group.determinants(nodes[:, 0])
            # Dividing by a power of two changes no digit, and keeps the squares within a float's range.
            powers = -np.frexp(np.abs(phi).max(axis=1, keepdims=True))[1] if self.free_node is None else 0
            scaled = np.ldexp(phi, powers)
            scale = scaled[:, 0] ** 2 if self.free_node is None else 1 / box.volume
            weights *= (scale / (np.ldexp(weights, powers) * scaled).sum(axis=1).clip(1e-300))[:, None]
            return Terms(sum_over_nodes(problem, nodes, weights))

        return Rule(problem.dimension, terms, nodes=len(group.maps) + 1, caution=caution)

    def nodes(self, u: Floats, bounds: Corners | None = None) -> Floats:
        """The orbit of each free node, in the unit cube that stands for `bounds`: (n, nodes, d)."""
        return _Group(
            self.maps, self.jacobians or [1.0] * len(self.maps), Box.between(*box_sides(bounds, u.shape[1]))
        ).orbit(u)

    def _phi(self, u: Floats, box: Box) -> Floats:
        return _scalars(1.0 if self.weight is None else self.weight, box.from_unit(u), "weight")

    def _check_free_node(self, box: Box) -> str:
        """Compares the mass and two moments of the sampler with those of φ₁². A slight gap gives a caution."""
        gaps = []
        for seed in range(12):
            u = Sobol(len(box.lower), randomize="owen", seed=seed).points(1024)
            drawn, density = _in_unit_cube(self.free_node, u, box, "free_node"), self._phi(u, box) ** 2 * box.volume
            gaps.append([(drawn**k - density[:, None] * u**k).mean(axis=0) for k in range(3)])
        gap = (np.abs(np.mean(gaps, axis=0)) - 3 * np.std(gaps, axis=0)).max()
        if gap > 1e-3:
            raise IntegrandError("free_node must give the density weight², which must integrate to 1; or leave it out")
        if gap > NORMALIZATION_SLACK:
            return (
                f"free_node and the density weight² differ by about {gap:.1g}, a bias that the interval does not show; "
                "normalize the weight to more digits, or leave free_node out"
            )
        return ""


def _scalars(function: Any, x: Floats, role: str) -> Floats:
    values = UserFunction(function, role).on_batch(x) if callable(function) else np.full(len(x), float(function))
    if values.ndim != 1 or not np.isfinite(values).all():
        raise IntegrandError(f"{role} must return one finite number for each point")
    return values


def _in_unit_cube(function: _Function, x: Floats, box: Box, role: str) -> Floats:
    """The points that `function` returns, as unit coordinates."""
    images = UserFunction(function, role).on_batch(x.copy()).reshape(len(x), -1)
    if images.shape != x.shape or not (np.abs(box.to_unit(images) - 0.5) <= 0.5 + _CLOSE).all():
        raise IntegrandError(f"{role} must return an (n, d) array of points inside the problem's bounds")
    return box.to_unit(images).clip(0, 1)


class _Group:
    """The maps other than the identity, once they are known to form a group with it."""

    def __init__(self, maps: Sequence[_Function], jacobians: Sequence[Any], box: Box) -> None:
        self.maps, self._jacobians, self._box = dict(enumerate(maps)), jacobians, box
        d = len(box.lower)
        count = min(max(_PROBING_WORK // (len(maps) * d * (len(maps) + d)), _LEAST_PROBES), _MOST_PROBES)
        probes = Sobol(d, randomize="owen", seed=0).points(count) * (1 - 2 * _MARGIN) + _MARGIN
        orbit = self.orbit(probes)
        # One number stands for all that a map does to the probes.
        mixer = np.random.default_rng(0).random(probes.shape) / probes.size
        marks = np.einsum("pmd,pd->m", orbit, mixer)
        for i in range(len(maps)):
            same = np.flatnonzero(np.abs(orbit[:, : i + 1] - orbit[:, i + 1, None]).max(axis=(0, 2)) < _CLOSE)
            if len(same) and same[0]:
                raise IntegrandError(f"maps[{i}] repeats maps[{same[0] - 1}]; list each element of the group once")
            if len(same):
                del self.maps[i]
        orbit, marks = self.orbit(probes), np.sort(marks[[0, *(i + 1 for i in self.maps)]])
        for i in self.maps:
            composed = self._apply(i, orbit.reshape(-1, probes.shape[1])).reshape(orbit.shape)
            if np.abs(np.sort(np.einsum("pmd,pd->m", composed, mixer)) - marks).max() > _CLOSE:
                raise IntegrandError(f"the maps are not a group: maps[{i}] after one of them is not in the list")
            self._check_jacobian(i, probes)

    def _apply(self, i: int, u: Floats) -> Floats:
        return _in_unit_cube(self.maps[i], self._box.from_unit(u), self._box, f"maps[{i}]")

    def _determinant(self, i: int, u: Floats) -> Floats:
        return np.abs(_scalars(self._jacobians[i], self._box.from_unit(u), f"jacobians[{i}]"))

    def _check_jacobian(self, i: int, probes: Floats) -> None:
        d = probes.shape[1]
        ahead, behind = (
            self._apply(i, (probes[:, None] + step * np.eye(d)).reshape(-1, d)) for step in (_STEP, -_STEP)
        )
        measured = np.abs(np.linalg.det((ahead - behind).reshape(-1, d, d) / (2 * _STEP)))
        stated = self._determinant(i, probes)
        # Differences say nothing at a seam of a piecewise map, or where it bends sharply.
        bend = np.abs(ahead + behind - 2 * np.repeat(self._apply(i, probes), d, axis=0)).max(axis=1)
        rise = np.abs(ahead - behind).max(axis=1)
        is_smooth = (bend <= 1e-3 * rise + 1e-15).reshape(-1, d).all(axis=1)
        wrong = np.flatnonzero((np.abs(measured - stated) > 1e-4 * measured + 1e-9) & is_smooth)
        if len(wrong) > 1:
            raise IntegrandError(
                f"maps[{i}] has the Jacobian {measured[wrong[0]]:.5g} where jacobians= says {stated[wrong[0]]:.5g} "
                "(1 if it is left out); give each map's determinant"
            )

    def orbit(self, u: Floats) -> Floats:
        return np.stack([u, *(self._apply(i, u) for i in self.maps)], axis=1)

    def determinants(self, u: Floats) -> Floats:
        return np.column_stack([np.ones(len(u)), *(self._determinant(i, u) for i in self.maps)])
