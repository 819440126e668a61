"""The coordinates in which a model is fitted."""

import numpy as np

from workbench.common.arrays import Floats
from workbench.problems.domains.measures import Marginals
from workbench.problems.named.inputs import Input, Inputs, joint_measure
from workbench.problems.normals import from_scores

# Normal scores and their weights, which stand for an input's distribution.
_WIDEST_SIZES = 30
_NODES = np.linspace(-6, 6, 1201)
NODE_WEIGHTS = np.exp(-(_NODES**2) / 2) / np.exp(-(_NODES**2) / 2).sum()


def _is_scored(each: Input) -> bool:
    return not each.is_discrete and not np.isfinite(each.support).all()


def _is_a_size(each: Input) -> bool:
    """Whether it is positive, and bounded away from 0."""
    low, high = each.support
    return 0 < low < high <= _WIDEST_SIZES * low


def _spreads_by_factors(each: Input) -> bool:
    """Whether its median lies nearer the middle of its range on a logarithmic scale, as a log-uniform one's does."""
    (low, high), median = each.support, each.quantiles(np.array([0.5]))[0]
    if not 0 < low < high < np.inf:
        return False
    return abs(np.log(median / low) / np.log(high / low) - 0.5) < abs((median - low) / (high - low) - 0.5) - 0.1


class Coordinates:
    """An unbounded input is replaced by its normal score, which tames any tail, and the others stay as they are.

    A fit sees *features*: those coordinates with mean 0 and variance 1, and an indicator for each category.
    """

    def __init__(self, inputs: Inputs, prefers_logs: bool = False) -> None:
        from scipy import stats

        self.stated = inputs
        self.inputs, normal = inputs.varying, Marginals(stats.norm(), "score")
        self._is_scored = list(map(_is_scored, self.inputs))
        self._takes_log = [_spreads_by_factors(each) or (prefers_logs and _is_a_size(each)) for each in self.inputs]
        self.marginals = [normal if _is_scored(each) else each.measure for each in self.inputs]
        self.measure = joint_measure(self.marginals, inputs.correlation)
        raw = self._raw(np.hstack([each.from_unit(from_scores(_NODES)[:, None]) for each in self.marginals]))
        self._centre = NODE_WEIGHTS @ raw
        spread = np.sqrt(NODE_WEIGHTS @ (raw - self._centre) ** 2)
        self._spread = np.where(spread > 1e-14 * np.abs(self._centre), spread, 1.0)
        self.nodes = (raw - self._centre) / self._spread
        """With NODE_WEIGHTS, each column stands for the distribution of a feature."""

    def of(self, x: Floats) -> Floats:
        """The coordinates of the variables `x`."""
        columns = zip(self.inputs, self._is_scored, x.T, strict=True)
        return np.column_stack([each.measure.score_cells(v)[0] if scored else v for each, scored, v in columns])

    def _raw(self, coordinates: Floats) -> Floats:
        columns = []
        for each, takes_log, column in zip(self.inputs, self._takes_log, coordinates.T, strict=True):
            if len(each.categories) > 2:
                columns += [column == code for code in range(len(each.categories))]
            else:
                columns.append(np.log(column) if takes_log else column)
        return np.array(columns, float).T

    def features(self, coordinates: Floats) -> Floats:
        return (self._raw(coordinates) - self._centre) / self._spread
