"""A function of many variables of fading importance, and the exact share of its variance that each one carries."""

from typing import NamedTuple

import numpy as np

from workbench.common.arrays import Floats
from workbench.plots import chart
from workbench.plots.chart import Axis, Chart
from workbench.plots.styles import FAULT, METHOD

_STRONGEST = 2.5


def _mean_cosine(weights: Floats) -> Floats:
    """The mean of cos(w·(x − ½)) for each weight w."""
    return np.sinc(weights / (2 * np.pi))


class FadingWaves(NamedTuple):
    """1 plus the sine of a weighted sum, or if it `is_additive` a sum of sines. Its integral is 1."""

    variables: int
    fading: float
    """Each weight is less than the one before by this share."""
    is_additive: bool = False
    is_reversed: bool = False

    @property
    def weights(self) -> Floats:
        return _STRONGEST * (1 - self.fading) ** np.arange(self.variables)[:: -1 if self.is_reversed else 1]

    @property
    def formula(self) -> str:
        term = f"{_STRONGEST} * {1 - self.fading:.12g}^({'d - i' if self.is_reversed else 'i - 1'}) * (x - 0.5)"
        if not self.is_additive:
            return f"1 + sin(sum({term}))"
        # The divisor keeps the variance near that of the other form.
        return f"1 + sum(sin({term})) / {np.linalg.norm(self.weights) / _STRONGEST:.4g}"

    def shares(self) -> tuple[Floats, Floats]:
        """Each variable's share alone, and with its part of every interaction, split equally (Shapley's value)."""
        hidden, doubled = _mean_cosine(self.weights) ** 2, _mean_cosine(2 * self.weights)
        if self.is_additive:
            return (alone := (1 - doubled) / (1 - doubled).sum()), alone
        # The variance that a set of variables explains is a difference of two products over all variables. So
        # Shapley's value is the integral of a polynomial in t, the chance that another variable is in the set.
        nodes, masses = np.polynomial.legendre.leggauss(self.variables // 2 + 1)
        t, whole = (nodes[:, None] + 1) / 2, np.zeros(self.variables)
        for sign, known in ((1, 1.0), (-1, doubled)):
            factors = t * known + (1 - t) * hidden
            whole += sign * (known - hidden) * (masses / 2 @ (factors.prod(axis=1, keepdims=True) / factors))
        total = 1 - doubled.prod()
        return hidden.prod() / hidden * (1 - doubled) / total, whole / total


def carriers(shares: Floats, goal: float) -> int:
    """How few variables have that much of the variance between them."""
    return int(np.searchsorted(np.sort(shares)[::-1].cumsum(), goal)) + 1


def shares_chart(alone: Floats, whole: Floats) -> Chart:
    j = np.arange(1, len(whole) + 1)
    layers = [
        chart.boxes(j - 0.4, 0, j + 0.4, 100 * alone, "alone", color=METHOD, line_color=None),
        chart.boxes(
            j - 0.4, 100 * alone, j + 0.4, 100 * whole, "with others", color=FAULT, fill_alpha=0.5, line_color=None
        ),
    ]
    x = Axis("variable", 0.3, len(j) + 0.7, integer_ticks=True)
    y = Axis("share of the variance (%)", 0, max(20, 110 * float(whole.max())))
    return Chart("How much each variable matters", x, y, layers)
