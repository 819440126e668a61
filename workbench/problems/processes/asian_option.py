"""An Asian call option under geometric Brownian motion."""

import math
from statistics import NormalDist

import numpy as np
import param

from workbench.common import signatures
from workbench.common.arrays import Floats
from workbench.common.settings import Choice, Real, Whole
from workbench.common.types import Json
from workbench.problems.normals import quantiles
from workbench.problems.processes.markov_chain import MarkovChain
from workbench.problems.processes.paths import GREATEST_STEPS, PathProblem

_POSITIVE: Json = {"bounds": (0, None), "inclusive_bounds": (False, True)}


class AsianOption(signatures.AsianOption, PathProblem):
    """The discounted price of a call on the average of the asset at the times t/m, 2t/m, …, t.

    Parameters
    ----------
    t : float
        The length of the path in time.
    steps : int
        m, the number of dates averaged.
    discretization : {"standard", "bridge", "pca"}
        How a path is built.
    normals : {"inverse-cdf", "box-muller"}
        How uniforms become normals.
    spot : float
        The price today.
    strike : float
        The option pays what the average exceeds this by.
    rate : float
        The risk-free rate, continuously compounded.
    volatility : float
        Of the log price, over one unit of time.
    average : {"geometric", "arithmetic"}
        Only the geometric has a closed form.
    **settings
        `title`, `concurrent` and `block`, as for every `Problem`.

    Examples
    --------
    >>> round(AsianOption(steps=1).exact, 4)  # one date: the Black–Scholes price
    10.4506
    """

    spot = Real(default=100.0, doc="The price today.", **_POSITIVE)
    strike = Real(default=100.0, doc="The option pays what the average exceeds this by.", **_POSITIVE)
    rate = Real(default=0.05, doc="The risk-free rate, continuously compounded.")
    volatility = Real(default=0.2, doc="Of the log price, over one unit of time.", **_POSITIVE)
    average = Choice(objects=["geometric", "arithmetic"], doc="Only the geometric has a closed form.")
    steps = Whole(default=360, bounds=(1, GREATEST_STEPS), doc="m, the number of dates averaged.")
    concurrent = param.Boolean(default=True)

    @property
    def _drift(self) -> float:
        return self.rate - self.volatility**2 / 2

    @property
    def exact(self) -> float | None:  # type: ignore[override]
        """The geometric average is lognormal, so its call has a Black–Scholes form."""
        if self.average != "geometric":
            return None
        m, cdf = self.steps, NormalDist().cdf
        mean = math.log(self.spot) + self._drift * self.t * (m + 1) / (2 * m)
        spread = self.volatility * math.sqrt(self.t * (m + 1) * (2 * m + 1) / 6) / m
        margin = (mean - math.log(self.strike)) / spread
        payoff = math.exp(mean + spread**2 / 2) * cdf(margin + spread) - self.strike * cdf(margin)
        return math.exp(-self.rate * self.t) * payoff

    def _payoff(self, growth: Floats) -> Floats:
        return math.exp(-self.rate * self.t) * np.maximum(self.spot * growth - self.strike, 0)

    def _path_values(self, paths: Floats) -> Floats:
        trend = self._drift * self.t * np.arange(1, self.steps + 1) / self.steps
        if self.average == "geometric":
            return self._payoff(np.exp(trend.mean() + self.volatility * paths[1:].mean(axis=0)))
        return self._payoff(np.exp(trend[:, None] + self.volatility * paths[1:]).mean(axis=0))

    def log_growth(self, paths: Floats) -> Floats:
        """The logarithm of the price over the spot, along (m + 1, n) Brownian paths."""
        return self._drift * np.linspace(0, self.t, len(paths))[:, None] + self.volatility * paths

    def limit_values(self, paths: Floats) -> Floats:
        """The trapezoidal rule comes much closer to the continuous average than the mean of the dates does."""
        is_geometric, logs = self.average == "geometric", self.log_growth(paths)
        terms = logs if is_geometric else np.exp(logs)
        mean = (terms.sum(axis=0) - (terms[0] + terms[-1]) / 2) / (len(paths) - 1)
        return self._payoff(np.exp(mean) if is_geometric else mean)

    def as_chain(self) -> MarkovChain:
        """The state is the logarithm of the price over the spot, and the sum that is being averaged."""
        option, is_geometric = self.replace(), self.average == "geometric"
        mean, spread = self._drift * self.t / self.steps, self.volatility * math.sqrt(self.t / self.steps)

        def step(state: Floats, u: Floats, _: int) -> Floats:
            log_growth = state[:, 0] + (mean + spread * quantiles(u[:, 0]))
            return np.column_stack([log_growth, state[:, 1] + (log_growth if is_geometric else np.exp(log_growth))])

        def value(state: Floats) -> Floats:
            average = state[:, 1] / option.steps
            return option._payoff(np.exp(average) if is_geometric else average)

        return self._chain(start=[0.0, 0.0], step=step, value=value)
