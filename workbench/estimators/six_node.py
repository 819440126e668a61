"""Ermakov's rule with six nodes in any dimension."""

import numpy as np

from workbench.common.arrays import Floats
from workbench.estimators.base import Estimator, Rule, Terms
from workbench.points.van_der_corput import VanDerCorput
from workbench.problems.base import Problem
from workbench.transforms.base import sum_over_nodes


class SixNodeRule(Estimator):
    """For each coordinate, a point on the unit sphere gives that coordinate of three nodes; their mirror
    images make six. Exact for constants, each x_k² and every term of odd degree about the centre.

    A sample takes 2d uniforms, each from a coordinate of its own: d heights, then d angles.

    Examples
    --------
    >>> import workbench as wb
    >>> round(wb.integrate(wb.formula("3*x1^2 + x2"), n=4, estimator=SixNodeRule(), seed=1).value, 9)
    1.5
    """

    title = "six-node rule"
    takes_logarithms = True

    def nodes(self, u: Floats) -> Floats:
        """(n, 2d) uniforms as (n, 6, d) nodes in the unit cube."""
        heights, turns = np.split(u, 2, axis=1)
        radius, angle = np.sqrt(heights * (1 - heights)), 2 * np.pi * turns
        offsets = np.stack([heights - 0.5, radius * np.cos(angle), radius * np.sin(angle)], axis=1)
        return 0.5 + np.concatenate([offsets, -offsets], axis=1)

    def rule(self, problem: Problem) -> Rule:
        return Rule(2 * problem.dimension, lambda u, _: Terms(sum_over_nodes(problem, self.nodes(u))), nodes=6)


def successive_terms(n: int, uniforms: int = 2) -> Floats:
    """The trap: each sample's uniforms are neighbouring terms of one sequence, as if they were independent."""
    return VanDerCorput().points(n * uniforms, start=1).reshape(n, uniforms)
