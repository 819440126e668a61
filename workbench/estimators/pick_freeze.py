"""Pick-and-freeze terms, from which Sobol' indices follow.

Two independent points a and b are spliced: some coordinates of one are kept, and the others are drawn given those.
For independent variables that means taking the others from the second point, and the terms are Saltelli's and
Jansen's. For dependent ones it is the conditional sampling of Kucherenko, Tarantola and Annoni (2012).
"""

import itertools
from typing import NamedTuple

import numpy as np

from workbench.common.arrays import Floats
from workbench.errors import IntegrandError
from workbench.estimators.base import Rule, Terms
from workbench.problems.base import Problem
from workbench.problems.domains.base import Domain
from workbench.problems.models import response_of


class Standardized:
    """A model's values, measured from near their mean and in units of about their size.

    That leaves the indices as they are, makes them far less noisy, and keeps squares from overflowing.
    """

    def __init__(self, pilot: Floats, is_logarithm: bool) -> None:
        pilot = pilot.reshape(len(pilot), -1)
        self.log_scale = pilot.max(axis=0).clip(-np.finfo(float).max) if is_logarithm else None
        values = self._linear(pilot)
        self.centre = values.mean(axis=0)
        self.unit = 2.0 ** np.frexp(np.abs(values).max(axis=0))[1]

    def _linear(self, values: Floats) -> Floats:
        return values if self.log_scale is None else np.exp(values - self.log_scale)

    def __call__(self, values: Floats) -> Floats:
        values = values.reshape(len(values), -1)
        if self.log_scale is not None and (values - self.log_scale > 300).any():
            raise IntegrandError(
                "the function's variance comes from a peak that hardly any point reaches, so it cannot be shared "
                "out; narrow the ranges to the peak, or study the logarithm itself without log=True"
            )
        return (self._linear(values) - self.centre) / self.unit


class Parts(NamedTuple):
    """The terms of one output, or their sums. The last axis runs over the groups of variables."""

    variance: Floats
    unexplained: Floats
    """What is left when the groups up to this one are known."""
    total: Floats
    first_order: Floats
    second_order: Floats
    """For each pair of groups, in the order of np.triu_indices."""
    noise: Floats
    """Half the squared difference of two values at one point."""

    @classmethod
    def split(cls, columns: Floats, groups: int) -> "Parts":
        variance, unexplained, total, first_order, pairs = np.split(
            columns[..., :-1], 1 + groups * np.arange(4), axis=-1
        )
        return cls(variance[..., 0], unexplained, total, first_order, pairs, columns[..., -1])


class _Splices:
    """The points at which one sample evaluates the model, numbered as they are asked for."""

    def __init__(self) -> None:
        self._keeps_a: list[bool] = []
        self._kept: list[np.ndarray] = []

    def __len__(self) -> int:
        return len(self._kept)

    def add(self, keeps_a: bool, masks: np.ndarray) -> slice:
        self._keeps_a += [keeps_a] * len(masks)
        self._kept += list(masks)
        self._from_a = np.array(self._kept) == np.array(self._keeps_a)[:, None]
        return slice(len(self) - len(masks), len(self))

    def points(self, variables: Domain, u: Floats) -> Floats:
        a, b = (variables.from_unit(np.ascontiguousarray(u[:, first::2])) for first in (0, 1))
        if variables.has_independent_variables():
            return np.where(self._from_a, a[:, None], b[:, None])
        pairs = zip(self._keeps_a, self._kept, strict=True)
        return np.stack([variables.splice(*(a, b) if keeps_a else (b, a), kept) for keeps_a, kept in pairs], 1)


def pick_and_freeze(
    problem: Problem, standardized: Standardized, groups: np.ndarray, second_order: bool, is_noisy: bool
) -> Rule:
    """`groups` has a row of booleans for each group. The columns of the terms are the `Parts` of each output.

    Noise is measured at no cost if the groups hold all variables, and otherwise only if `is_noisy`.
    """
    count, d = groups.shape
    independent, splices = response_of(problem).variables.has_independent_variables(), _Splices()
    left, right = np.triu_indices(count if second_order else 0, 1)
    leading = splices.add(True, np.vstack([np.zeros(d, bool), np.logical_or.accumulate(groups)]))
    holds_all = groups.any(axis=0).all()
    a = count if holds_all else splices.add(True, np.ones((1, d), bool)).start
    without_group = splices.add(True, ~groups)
    group_of_b = without_group if independent else splices.add(False, groups)
    for_pairs = slice(0)
    if len(left):
        for_pairs = splices.add(True, groups) if independent else splices.add(False, groups[left] | groups[right])
    # All but the last group are the groups before the last, so these two splices are one point.
    twins = count - 1, without_group.stop - 1
    if not holds_all:
        twins = a, splices.add(True, np.ones((1, d), bool)).start if is_noisy else a

    def terms(u: Floats, _: object) -> Terms:
        variables, evaluate = response_of(problem)
        values = standardized(evaluate(splices.points(variables, u).reshape(-1, d))).reshape(len(u), len(splices), -1)
        at_b, change = values[:, :1], values - values[:, a, None]
        first_order = _product(at_b, change[:, group_of_b])
        if independent:
            # These two changes have nothing in common but the interaction of the two groups.
            towards_a, towards_b = values[:, for_pairs] - at_b, change[:, group_of_b]
            pairs = (
                sum(_product(towards_a[:, i], towards_b[:, j]) for i, j in itertools.permutations((left, right))) / 2
            )
        else:
            pairs = _product(at_b, change[:, for_pairs]) - first_order[:, left] - first_order[:, right]
        halved_squares = [_product(change[:, each], change[:, each]) / 2 for each in (leading, without_group)]
        scatter = values[:, twins[0], None] - values[:, twins[1], None]
        columns = np.concatenate([*halved_squares, first_order, pairs, _product(scatter, scatter) / 2], axis=1)
        return Terms(columns.transpose(0, 2, 1).reshape(len(u), -1))

    return Rule(2 * d, terms, nodes=len(splices))


def _product(x: Floats, y: Floats) -> Floats:
    """For complex values, the products of the real and of the imaginary parts together."""
    return (x * y.conj()).real
