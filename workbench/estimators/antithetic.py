"""Antithetic variates: each point together with its mirror images."""

import numpy as np

from workbench.arrays import Floats, power_of_two_within
from workbench.errors import LimitError
from workbench.estimators.base import Estimator, Rule, Terms, combine, mean_over_nodes
from workbench.problems.base import Problem
from workbench.settings import Choice, Whole

GREATEST_MIRRORED = 16
_NUMBERS_AT_ONCE = 2**20


class Antithetic(Estimator):
    """Mirror through the centre (2 nodes), in all coordinates separately (2^d), or in the first k (2^k).

    >>> Antithetic(kind="first", k=1).nodes(np.array([[0.125, 0.25]]))
    array([[[0.125, 0.25 ],
            [0.875, 0.25 ]]])
    """

    title = "antithetic"
    takes_logarithms = True
    kind = Choice(objects=["center", "full", "first"], doc="Which mirror images are taken.")
    k = Whole(default=None, bounds=(1, None), allow_None=True, doc="For kind='first': how many coordinates.")

    def check(self) -> None:
        if (self.kind == "first") != (self.k is not None):
            raise ValueError("kind='first' and k= go together, as in Antithetic(kind='first', k=3)")
        if self.k is not None:
            self._count(self.k)

    def _count(self, dimension: int) -> int:
        if self.kind == "center":
            return 2
        mirrored = self.k or dimension
        if mirrored > dimension:
            raise ValueError(f"k = {mirrored} is more than the problem's {dimension} coordinates")
        if mirrored > GREATEST_MIRRORED:
            raise LimitError(
                f"mirroring {mirrored} coordinates takes 2^{mirrored} nodes, and the limit is 2^{GREATEST_MIRRORED}; "
                "use kind='first' with a smaller k, or kind='center'"
            )
        return 2**mirrored

    def nodes(self, u: Floats, images: range | None = None) -> Floats:
        """The orbit of each free node in the unit cube: (n, nodes, d)."""
        d = u.shape[1]
        numbers = np.array(images or range(self._count(d)))[:, None]
        flipped = numbers if self.kind == "center" else numbers >> np.arange(d).clip(max=GREATEST_MIRRORED) & 1
        return np.where(flipped.astype(bool), 1 - u[:, None], u[:, None])

    def rule(self, problem: Problem) -> Rule:
        self.check()
        images = range(self._count(problem.dimension))

        def terms(u: Floats, _: object) -> Terms:
            step = power_of_two_within(_NUMBERS_AT_ONCE // u.size)
            means = [mean_over_nodes(problem, self.nodes(u, images[first : first + step])) for first in images[::step]]
            return Terms(means[0] if len(means) == 1 else combine(np.stack(means, axis=1), None, problem.is_logarithm))

        return Rule(problem.dimension, terms, nodes=len(images))
