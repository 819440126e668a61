"""Means from the literature. No constant of the workbench was set on those of `set_aside`.

Every reference is good to 10⁻⁶ of itself. `python -m benchmarks.references` has the method of each, and runs it again.
"""

from functools import partial

import numpy as np
from scipy import stats

from benchmarks.comparison import Problem
from tests.engineering_models import MODELS

Z = stats.norm()


def cosines(x):
    return 1 / (3.75 - np.cos(np.pi * x).sum(axis=1))


def mortgage(z):
    """The present value of a pool of mortgages over 360 months (after Caflisch, Morokoff and Owen, 1997)."""
    interest = 0.007 * np.exp((0.02 * z - 0.02**2 / 2).cumsum(axis=1))
    repaid = 0.04 + 0.0222 * np.arctan(7 - 1500 * interest)
    still_owed = (1 - 1.007 ** -np.arange(359.0, -1, -1)) / 0.007
    payments, kept = 1 + repaid * still_owed, ((1 - repaid) / (1 + interest)).cumprod(axis=1)
    return (payments[:, 0] + (kept[:, :-1] * payments[:, 1:]).sum(axis=1)) / 1.007


def barrier(z):
    """A call at 100 for a fifth of a year, which is void if the price is below 95 on any of 50 dates."""
    prices = 100 * np.exp((0.055 * 0.004 + 0.3 * 0.004**0.5 * z).cumsum(axis=1))
    return np.exp(-0.02) * np.maximum(prices[:, -1] - 100, 0) * (prices > 95).all(axis=1)


def digital(z):
    """An option that pays 1 if the average price on 16 dates is above the price at the start."""
    return (np.exp((0.03 / 16 + 0.05 * z).cumsum(axis=1)).mean(axis=1) > 1).astype(float)


IN_VIEW = {
    "borehole": Problem(*MODELS["borehole"][:2], 72.895666),
    "wing": Problem(*MODELS["wing"][:2], 268.07524),
    "cosines": Problem(cosines, [stats.uniform()] * 3, 0.3078074096),
    "mortgage": Problem(mortgage, [Z] * 360, 130.71238),
    "barrier": Problem(barrier, [Z] * 50, 4.906789),
    "digital": Problem(digital, [Z] * 16, 0.5593467),
}

# Functions of uqtestfuns, which credits the source of each. Its SobolLevitan is left out, since that has mean 0.
SET_ASIDE_MEANS = {
    "Flood": 10.94449378,
    "Sulfur": -1.274111772,
    "RobotArm": 1.026080354,
    "Friedman6D": 14.41329734,
    "Dette8D": 35.84693874,
    "DetteCurved": 8.14279112,
    "UndampedOscillator": 0.5908594,
    "DampedOscillator": 188.508936,
    "Franke1": 0.2452412868,
    "Cheng2D": 0.5549648076,
    "Welch20D": 41 / 48,
}


class _TruncatedGumbel(stats.rv_continuous):
    """The standard Gumbel distribution between `a` and `b`."""

    def _ends(self):
        return np.exp(-np.exp(-self.a)), np.exp(-np.exp(-self.b))

    def _pdf(self, x):
        low, high = self._ends()
        return np.exp(-x - np.exp(-x)) / (high - low)

    def _cdf(self, x):
        low, high = self._ends()
        return (np.exp(-np.exp(-x)) - low) / (high - low)

    def _ppf(self, u):
        low, high = self._ends()
        return (-np.log(-np.log(low + u * (high - low)))).clip(self.a, self.b)


def _truncated_gumbel(mode, scale, low, high):
    return _TruncatedGumbel(a=(low - mode) / scale, b=(high - mode) / scale, name="truncated_gumbel")(mode, scale)


_IN_SCIPY = {
    "uniform": lambda low, high: stats.uniform(low, high - low),
    "normal": stats.norm,
    "lognormal": lambda mu, sigma: stats.lognorm(sigma, scale=np.exp(mu)),
    "triangular": lambda low, high, mode: stats.triang((mode - low) / (high - low), low, high - low),
    "trunc-normal": lambda mu, sigma, *ends: stats.truncnorm(*(np.array(ends) - mu) / sigma, mu, sigma),
    "trunc-gumbel": _truncated_gumbel,
}


def _on_its_domain(f, x):
    """uqtestfuns refuses a normal input beyond 8.2 standard deviations, so such a one is moved to the edge."""
    return f(np.clip(x, *np.transpose([(each.lower, each.upper) for each in f.prob_input.marginals])))


def set_aside():
    import uqtestfuns

    problems = {}
    for name, mean in SET_ASIDE_MEANS.items():
        f = getattr(uqtestfuns, name)()
        inputs = [_IN_SCIPY[each.distribution](*each.parameters) for each in f.prob_input.marginals]
        problems[name] = Problem(partial(_on_its_domain, f), inputs, mean)
    return problems
