"""Antithetic variates: each point together with its mirror images."""

import dataclasses
from typing import Any

import param

from workbench.common import signatures
from workbench.common.arrays import Floats, weighted_sum
from workbench.estimators.base import Context, Estimator, Rule, Terms
from workbench.estimators.pilot import Pilot
from workbench.problems.base import Problem
from workbench.transforms.mirrored import Mirrored, Mirroring


class _MirroredContext(Context):
    """The inner rule sees every image as a point, while the engine counts a point's images as one."""

    def __init__(self, outer: Context, images: int) -> None:
        self._outer, self._images = outer, images

    def trim(self, weights: Floats) -> None:
        by_point = weights.reshape(-1, self._images)
        self._outer.trim(means := by_point.mean(axis=1))
        by_point[means == 0] = 0


class Antithetic(signatures.Antithetic, Estimator, Mirroring):
    """The mean of an estimator over each point and its mirror images.

    Parameters
    ----------
    kind : {"center", "full", "first"}
        Mirror through the centre (2 nodes), in every coordinate separately (2^d), or in the first `k` (2^k).
    k : int, optional
    of : Estimator, optional
        The estimator whose uniforms are mirrored; by default the crude one. N then counts what that estimator
        counts, averaged over the images.

    Examples
    --------
    >>> import numpy as np
    >>> Antithetic(kind="first", k=1).nodes(np.array([[0.125, 0.25]]))
    array([[[0.125, 0.25 ],
            [0.875, 0.25 ]]])
    >>> import workbench as wb
    >>> paired = Antithetic(of=wb.SmoothedRejection())
    >>> round(wb.integrate(wb.catalogue["rejection-example"], n=1024, estimator=paired, seed=1).value, 3)
    0.752
    """

    title = "antithetic"
    of: Any = param.Parameter(doc="The estimator whose uniforms are mirrored.")

    def check(self) -> None:
        super().check()
        if self.of is not None and not isinstance(self.of, Estimator):
            raise TypeError(f"of must be an estimator such as wb.SmoothedRejection(), not {self.of!r:.80}")

    @property
    def takes_logarithms(self) -> bool:  # type: ignore[override]
        return self.of is None or bool(self.of.takes_logarithms)

    @property
    def learns(self) -> bool:
        return self.of is not None and bool(self.of.learns)

    def rule(self, problem: Problem) -> Rule:
        if self.of is not None:
            return self._mirrored(self.of.rule(problem), problem.is_logarithm)
        mirrored = Mirrored(problem, kind=self.kind, k=self.k)
        return Rule(problem.dimension, lambda u, _: Terms(mirrored.integrand(u)), nodes=mirrored.image_count)

    def learn(self, problem: Problem, pilot: Pilot) -> Rule:
        return (
            self._mirrored(self.of.learn(problem, pilot), problem.is_logarithm) if self.learns else self.rule(problem)
        )

    def _mirrored(self, inner: Rule, is_logarithm: bool) -> Rule:
        self.check()
        if inner.needs_whole_replicate:
            raise ValueError(f"the points of {type(self.of).__name__} work together, and cannot be mirrored one by one")
        images = self._count(inner.dimension)

        def terms(u: Floats, context: Context) -> Terms:
            found = inner.terms(self.nodes(u).reshape(-1, inner.dimension), _MirroredContext(context, images))
            values = weighted_sum(found.values.reshape(len(u), images, *found.values.shape[1:]), None, is_logarithm)
            if found.weights is None:
                return Terms(values)
            evaluated = found.weights > 0 if found.evaluated is None else found.evaluated
            return Terms(values, *(each.reshape(-1, images).mean(axis=1) for each in (found.weights, evaluated)))

        return dataclasses.replace(inner, terms=terms, nodes=inner.nodes * images)
