"""The estimators that menus offer. One line here adds one to all of them."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from workbench.estimators.antithetic import Antithetic
from workbench.estimators.array_rqmc import ArrayRQMC
from workbench.estimators.base import Estimator, bind
from workbench.estimators.crude import Crude
from workbench.estimators.fixed_node import FixedNodeRule
from workbench.estimators.rejection import BSplineRejection, Rejection, SmoothedRejection, WeightedUniform
from workbench.estimators.six_node import SixNodeRule
from workbench.problems.base import Problem


class NamedEstimator(NamedTuple):
    title: str
    build: Callable[[], Estimator]


ESTIMATORS = {
    "crude": NamedEstimator(Crude.title, Crude),
    "center": NamedEstimator("antithetic, centre", Antithetic),
    "full": NamedEstimator("antithetic, all coordinates", partial(Antithetic, kind="full")),
    "six-node": NamedEstimator(SixNodeRule.title, SixNodeRule),
    "fixed-node": NamedEstimator(FixedNodeRule.title, FixedNodeRule),
    "rejection": NamedEstimator(Rejection.title, Rejection),
    "smoothed": NamedEstimator(SmoothedRejection.title, SmoothedRejection),
    "b-spline": NamedEstimator(BSplineRejection.title, BSplineRejection),
    "weighted-uniform": NamedEstimator(WeightedUniform.title, WeightedUniform),
    "array": NamedEstimator(ArrayRQMC.title, ArrayRQMC),
}


def applicable(problem: Problem, most_nodes: int, skip: tuple[str, ...] = ()) -> list[str]:
    """The estimators that take `problem`, with at most so many evaluations for a sample."""

    def takes(entry: NamedEstimator) -> bool:
        try:
            return bind(entry.build(), problem).nodes <= most_nodes
        except ValueError:
            return False

    return [name for name, entry in ESTIMATORS.items() if name not in skip and takes(entry)]
